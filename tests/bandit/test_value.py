"""The exact value of a policy."""

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg
from symgittins.bandit import brownian_value

POLICIES = ("gittins", "myopic", "continuous")


@pytest.mark.parametrize("policy", POLICIES)
def test_quadrature_against_the_closed_form(policy, monkeypatch):
    arms = [
        "Arm(BM(1), 2*x + 1, Exp(1), start=-1/2)",
        "Arm(SNLP(-1, 2, 0, 1), x, Exp(3))",
        "Arm(BM(3), x, continuous, start=-1)",
    ]
    bandit = sg.Bandit([*arms, arms[1]], 0.5)
    closed = bandit.value(policy)
    monkeypatch.setattr(brownian_value, "_MOST_ARMS", 0)
    numerical = bandit.value(policy)
    assert ("closed form" in closed.route, "closed form" in numerical.route) == (True, False)
    assert agree(numerical.evaluate(digits=25), closed.evaluate(digits=30), 24)


def test_two_equal_arms_with_symbols():
    """V = (M - k²/2a)/q with a = Φ(q), k = 1 - Φ(q)/Φ(q + λ) and M = k/a."""
    value = sg.Bandit([sg.Arm("BM(sigma)")] * 2).value()
    assert (
        sg.check(value, "(1 - sqrt(q/(q + lambda)))*(1 + sqrt(q/(q + lambda)))/2*sigma/sqrt(2*q)/q").status == "proved"
    )
    assert agree(value.lambdify()(sigma=1, q=0.5, lambda_=1.5), 0.75, 12)


@pytest.mark.parametrize(
    ("arm", "want"),
    [
        # One arm is never left, so the value is a resolvent. For R(x) = x, a decision-time state counts for 1/(q + λ).
        ("Arm(SNLP(1, 1, 6, 2), x, Exp(1), start=3)", "2/3"),  # 3/q + mean * λ/(q² (q + λ))
        ("Arm(SNLP(1, 1, 6, 2), x, Erlang(3, 2), start=3, running=True)", "-2"),  # 3/q + mean/q²
        ("Arm(OU(2), x, Exp(1), start=5, running=True)", "2"),  # 5/(q + γ)
        ("Arm(RBM(0, 1), x, Exp(1), running=True)", "2"),  # 1/(q Φ)
        ("Arm(Reflected(Levy(-theta), lower=0), x, Exp(1), start=-4)", "0"),
    ],
)
def test_one_arm(arm, want):
    assert agree(sg.Bandit([arm], 0.5).value("myopic").evaluate(digits=20), mp.mpmathify(want), 20)


@pytest.mark.slow
def test_a_hundred_arms():
    arms = [sg.Arm(sg.BM(1 + sp.Rational(j, 50)), "x", "Exp(1)") for j in range(100)]
    with mp.workdps(20):  # V = (M - ∫ ∏ h_j dm)/q
        k = 1 - 1 / mp.sqrt(3)
        sigmas = [1 + mp.mpf(j) / 50 for j in range(100)]

        def product(m):
            return mp.fprod(k * mp.exp(m / s - k) for s in sigmas if m < k * s)

        want = 2 * (k * sigmas[-1] - mp.quad(product, [k * s for s in sigmas[60:]], method="gauss-legendre"))
    assert agree(sg.Bandit(arms, 0.5).value().evaluate(digits=12), want, 12)


@pytest.mark.parametrize(
    ("arm", "want"),
    [
        ("Arm(BM(1), Min(x, 0), Exp(1))", "-2/3"),  # nothing is at stake at the start, but much later on
        ("Arm(Reflected(BM(3), upper=0), x, Exp(1))", "-4"),
        ("Arm(RBM(0, 1), sign(x), Exp(1))", "4/3"),  # the first decision is on the barrier, where the reward is 0
        ("Arm(BM(1), 0, Exp(1))", "0"),
    ],
)
def test_values_that_start_at_nothing(arm, want):
    assert agree(sg.Bandit([arm], 0.5).value().evaluate(), mp.mpmathify(want), 15)


def test_a_loss_that_grows_far_out():
    want = 2 - mp.exp(-20) / (mp.mpf(3) / 2) / (1 - 1 / (1.5 - mp.mpf("0.9") ** 2 / 2))  # a geometric series
    assert agree(sg.Bandit(["Arm(BM(1), 1 - exp(-0.9*x - 20), Exp(1))"], 0.5).value().evaluate(), want, 15)
    with pytest.raises(sg.InputError, match="infinite"):
        sg.Bandit(["Arm(BM(1), 1 - exp(-2*x - 80), Exp(1))"], 0.5).value().evaluate()


def test_a_symbolic_value_for_arms_that_differ():
    """A barrier too far away to matter sends the same bandit through the general method."""
    arms = ["Arm(BM(1), x, Exp(lambda))", "Arm(BM(5), x, Exp(lambda))"]
    closed = sg.Bandit(arms, "q").value().expr
    general = sg.Bandit([f"Arm(RBM(-900, {sigma}), x, Exp(0.1))" for sigma in (1, 5)], 0.5).value().evaluate(digits=10)
    values = {symbol: {"q": 0.5, "lambda": 0.1}[symbol.name] for symbol in closed.free_symbols}
    assert float(closed.subs(values)) == pytest.approx(float(general), rel=1e-9)
