"""Ruin of the processes that are not Lévy, against closed forms."""

import mpmath as mp
import pytest
from oracles import agree

import symgittins as sg


def test_a_diffusion_before_a_horizon():
    """OU is a Brownian motion on the clock (exp(2t) - 1)/2, shrunk."""
    value = sg.ruin_probability("OU(1)", horizon=1).evaluate(x=1, digits=12)
    assert agree(value, 2 * mp.ncdf(-1 / mp.sqrt(mp.expm1(2) / 2)), 12)


def test_a_barrier_and_observations():
    """Below 0, v = 3/4 + A exp(2x). Above, it is a multiple of cosh(2 - x). Time 0 is an observation."""
    ruin = sg.ruin_probability("Reflected(BM(1), upper=2)", 0.5, observed="Exp(3/2)")
    at_zero = mp.mpf(3) / 2 / (2 + mp.tanh(2))
    assert ruin.evaluate(x=-1) == 1
    assert agree(ruin.evaluate(x=0, digits=30), at_zero, 30)
    assert agree(ruin.evaluate(x=3, digits=30), at_zero / mp.cosh(2), 30)
    assert sg.ruin_probability("Reflected(BM(1), lower=1)", observed="Exp(1)").evaluate(x=-1) == 0


def test_refraction():
    """The scale density is exp(-2x) up to 1, and falls like exp(-x) from there."""
    value = sg.ruin_probability("Refracted(BM(1, mu=1), level=1, delta=1/2)").evaluate(x=2, digits=30)
    assert agree(value, mp.exp(-3) / ((1 - mp.exp(-2)) / 2 + mp.exp(-2)), 30)


@pytest.mark.parametrize("q", [0, 0.5])
def test_renewal_arrivals_of_exponential_claims(q, run):
    R = mp.findroot(lambda r: (2 / (2 + q + r)) ** 2 * 2 / (2 - r) - 1, 1.5)
    found = run("ruin", "SparreAndersen(1, Erlang(2, 2), Exp(2))", "--q", q, "--x", 3, "--json").json
    assert agree(mp.mpf(found["adjustment_coefficient"]["value"]), R, 15)
    assert agree(mp.mpf(found["values"][0]["value"]), (1 - R / 2) * mp.exp(-3 * R), 14)


@pytest.mark.parametrize(
    ("process", "words"),
    [
        ("OU(1)", "needs a Lévy process"),
        ("SparreAndersen(1/2, Erlang(2, 2), Exp(2))", "ruin is certain"),
        ("SparreAndersen(2, Erlang(2, 2), Pareto(5, 4))", "heavy"),
        ("SparreAndersen(2, Fixed(1), Fixed(1))", "no positive root"),
    ],
)
def test_without_an_adjustment_coefficient(process, words):
    with pytest.raises(sg.InputError, match=words):
        sg.adjustment_coefficient(process)


def test_a_negative_drift_just_before_it_arrives():
    """Ruin before T is then that the drift and the claims up to T exceed the capital."""
    T, gap = mp.mpf("1.95"), mp.mpf("0.05")
    stays = sum(T**n / mp.factorial(n) * mp.gammainc(n, 0, gap, regularized=True) for n in range(1, 30))
    assert agree(sg.ruin_probability("SNLP(-1, 0, 1, 1)", horizon=1.95).evaluate(x=2), 1 - mp.exp(-T) * (1 + stays), 15)
