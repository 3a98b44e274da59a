"""A reward must not decrease on the state space."""

import pytest
import sympy as sp

import symgittins as sg


@pytest.mark.parametrize(
    "reward",
    [
        *("-x", "x**2", "Abs(x)", "x + 1.0001*sin(x)", "-1/x", "x**3 - x/10**9", "Min(x, 2000 - x)", "-sigmoid(x)"),
        *("Piecewise((x, x < 0), (x - 1, True))", "sqrt(x)", "Piecewise((x, x > 0))", "sigmod", "y", "tan(x)"),
    ],
)
def test_a_bad_reward_is_refused(reward):
    with pytest.raises(sg.InputError, match="reward"):
        sg.Arm("BM(1)", reward)


@pytest.mark.parametrize("reward", ["x**2", "sqrt(x)", "log(1 + x)"])
def test_a_reward_need_only_rise_on_the_state_space(reward):
    assert sg.Arm("RBM(0, 1)", reward).reward == sp.sympify(reward)
