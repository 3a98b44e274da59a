import dataclasses

import numpy as np
import pytest
import sympy as sp

import symgittins as sg

theta = sp.Symbol("theta")


@pytest.mark.parametrize(
    ("process", "message"),
    [
        ("BM(-1)", "sigma = -1, but it must be positive"),
        ("SNLP(1, -1, 6, 2)", "sigma = -1, but it must be non-negative"),
        ("OU(0)", "gamma = 0"),
        ("BM(x)", "x is the state"),
        ("SNLP(1, 1)", r"does not fit SNLP\(mu, sigma, ell, r\)"),
        ("SNPL(1, 1, 6, 2)", "such as SNLP"),
        ("SNLP(0, 0, 0, 1)", "never moves"),
        ("Levy(theta**3)", "faster than theta"),
        ("Levy(theta + 1)", "must be 0 at theta = 0"),
        ("Levy(theta - theta**2)", "variance"),
        ("Levy(theta + theta/(1 + theta))", "downward jumps would be negative"),
        ("Levy(theta + 1/(1 + theta**2) - 1)", "imaginary axis"),
        ("Levy(theta + 2/((theta + 1)**2 + 1) - 1)", "negative at size"),  # exp(-y) sin(y)
        ("Levy(theta + 4/(2 + theta) - 1/(1 + theta) - 1)", "negative at size"),  # negative only far out
        ("Reflected(BM(1), lower=1, upper=0)", "out of order"),
        ("JumpDiffusion(1, 1, down=Exp(2))", "pair"),
        ("JumpDiffusion(1, 1, down=(1, HyperExp([0.5, 0.6], [1, 2])))", "sum to 1"),
        ("JumpDiffusion(1, 1, down=(1, PhaseType([1, 0], [[-1, 2], [0, -1]])))", "cannot be negative"),
        ("JumpDiffusion(1, 1, down=(1, PhaseType([1, 0], [[-1, 1], [1, -1]])))", "never ends"),
    ],
)
def test_a_bad_process_is_refused(process, message):
    with pytest.raises(sg.InputError, match=message):
        sg.Arm(process)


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


@pytest.mark.parametrize(
    ("process", "reward"),
    [
        ("BM(1)", "exp(x)"),
        ("RBM(0, 1)", "2**(2*x)"),
        ("BM(1)", "exp(x)*sigmoid(x)"),
        ("BM(1)", "exp(exp(x))"),
        ("OU(1)", "exp(x**3)"),
    ],
)
def test_an_infinite_index_is_refused(process, reward):
    with pytest.raises(sg.InputError, match="infinite"):
        sg.gittins_index(sg.Arm(process, reward, "Exp(1)"), 0.5)


@pytest.mark.parametrize(
    ("law", "transform"),
    [
        (sg.Erlang(2, 3), 9 / (3 + theta) ** 2),
        (
            sg.HyperExp(np.array([0.25, 0.75]), (1, "r")),
            1 / (4 + 4 * theta) + 3 * sp.Symbol("r") / (sp.Symbol("r") + theta) / 4,
        ),
        (sg.PhaseType([1, 0], np.array([[-1, 0.5], [0, -2]])), (1 + 2 / (2 + theta)) / (2 + 2 * theta)),
    ],
)
def test_exponents_from_jump_laws(law, transform):
    psi = sg.laplace_exponent(sg.JumpDiffusion(1, 2, down=(3, law))).expr
    assert sp.cancel(psi - theta - 2 * theta**2 - 3 * (transform - 1)) == 0
    psi = sg.laplace_exponent(sg.JumpDiffusion(1, 0, up=(3, law))).expr
    assert sp.cancel(psi - theta - 3 * (transform.subs(theta, -theta) - 1)) == 0


def test_models_are_immutable_values_that_print_as_they_are_typed():
    arm = sg.Arm(sg.Reflected(sg.JumpDiffusion(1, "s", down=(2, sg.Erlang(2, 3))), lower=-1), "softplus", start=0.5)
    assert sg.Arm.read(repr(arm)) == arm
    assert len({arm, sg.Arm.read(repr(arm))}) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        arm.start = 1
