"""Simulation against exact values."""

import pytest

import symgittins as sg

POLICIES = ("gittins", "myopic", "continuous")

BANDITS = {
    "running rewards, different laws": [
        "Arm(RSNLP(-1, 1, 1, 2, 2), sigmoid, Exp(1), running=True)",
        "Arm(JumpDiffusion(0, 1, up=(1, Exp(2))), x/4 + 1/4, Erlang(2, 1), running=True)",
        "Arm(OU(1), softplus, Exp(2), start=-0.5, running=True)",
    ],
    "flat rewards that tie": [
        "Arm(BM(2), Min(Max(x, 0), 1), Exp(1), start=2)",
        "Arm(SNLP(1, 1, 1, 1), Min(Max(x - 1, 0), 1), Exp(2), start=0.5)",
        "Arm(BM(1), Heaviside(x - 1), Exp(1/2))",
    ],
    "atoms at barriers": [
        "Arm(Reflected(JumpDiffusion(-1, 0, up=(1, Exp(1))), lower=0), x, Exp(1), start=1)",
        "Arm(Reflected(SNLP(1, 0, 1, 1), upper=1), x, Exp(1), start=1)",
        "Arm(Levy(2*theta/(3 - theta) - theta/(1 + theta)), x^3, Exp(1), start=1)",
    ],
    "jumps that are typed": ["Arm(Levy(theta + 2/(1 + theta)/(2 + theta) - 1), x, HyperExp([0.5, 0.5], [1, 3]))"] * 3,
}


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("name", BANDITS)
def test_simulation_agrees_with_the_exact_value(name, policy):
    bandit = sg.Bandit(BANDITS[name], 1)
    result = bandit.simulate(policy, paths=60_000, horizon=14)
    assert abs(result.mean - bandit.value(policy).evaluate(digits=6)) < 3.5 * result.se


def test_tiny_rewards_keep_their_spread():
    tiny, usual = (sg.Bandit([f"Arm(BM(1), x*{unit}, Exp(1))"], 0.5).simulate(paths=100) for unit in ("1e-200", 1))
    assert tiny.sd == pytest.approx(usual.sd * 1e-200, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "arm",
    [
        "Arm(GBM(-1, 1), x, Exp(1), start=1)",
        "Arm(Reflected(GBM(0, 1), upper=2), x, Exp(1), start=1)",
        "Arm(CIR(1, 1, 1), x, Exp(1), start=1)",
        "Arm(Reflected(Diffusion(1 - x, 2), lower=1), x, Exp(1), start=1.2)",
        "Arm(Reflected(BM(1), lower=0, upper=3/2), x, Exp(1), start=1)",
        "Arm(Reflected(Refracted(SNLP(2, 0, 1, 1), level=1, delta=3/2), upper=2), x, Exp(1), start=1)",
    ],
)
@pytest.mark.slow
def test_value_against_simulation(arm):
    bandit = sg.Bandit([arm, "Arm(BM(1/2), x, Exp(2), start=0.9)"], 1)
    result = bandit.simulate(paths=60_000, horizon=14)
    assert abs(result.mean - bandit.value().evaluate(digits=6)) < 3.5 * result.se
