"""The text of a marched formula, worked out with scale functions of our own, against the generator equation."""

import random
from fractions import Fraction as F

import mpmath as mp
import pytest
from oracles import agree
from sweep.expectations import Process, rules_for, spelled
from sweep.fluid import Law, Model, expected
from sweep.printed import Reader, parsed

import symgittins as sg

ANY = "SpectrallyNegative"
CLAIMS = Law("Gamma(2 + 1e-30, 2)", [1, 0], [[F(-2), F(2)], [0, F(-2)]])
"""It has the values of the Erlang law, but its ψ is not rational."""


def reader(formula, drift, sigma, q, shape=2):
    """For claims with the rate and the mean 1."""
    return Reader(str(formula), (mp.mpf(drift), mp.mpf(sigma) ** 2, 1, mp.mpf(shape), shape), q=mp.mpf(q))


def is_compared(draw, named):
    """False if the rules are refused, or if the formula assumes what the process does not meet."""
    drift = draw.choice([2, 2, 1.5 if named else 1, 0.75])  # the named process cannot have the mean 0 exactly
    sigma, q = draw.choice([0, 1]), draw.choice([0, 0.25, 0.5, 1])
    way, side = draw.choice([(-1, "down"), (1, "up")]) if named else (-1, "down")
    text = f"JumpDiffusion({-way * drift}, {sigma}, {side}=(1, {CLAIMS.text}))" if named else ANY
    process = Process(text, Model([-way * F(drift)], [F(sigma)], ((F(1), CLAIMS, way),)))
    timers = draw.choice(["", "Exp"]), draw.choice(["", "", "", "Exp Erlang HyperExp"])
    rules, x = rules_for(draw, process, *timers, payoffs="constant polynomial exponential")
    rules = [r._replace(amount=r.amount / (4 * abs(r.amount) + 1)) if r.kind == "Drift" else r for r in rules]
    texts = [spelled(rule, lambda number, _: str(number)) for rule in rules]
    want = expected(process.model, rules, F(q), x)
    try:
        formula = sg.expectation(text, texts, q if named or not q else draw.choice([q, "q"]))
    except sg.InputError as error:
        assert want is None or "is not supported" in str(error), texts
        return False
    printed = reader(formula, drift, sigma, q)
    inequalities = [str(c) for c in formula.assumptions if getattr(c, "rel_op", "") in ("<", ">")]
    if not all(printed.value(parsed(c), {}) for c in inequalities):
        return False
    found = printed.call("v", mp.mpf(x.numerator) / x.denominator)
    assert abs(found - want) < 1e-8 * (1 + abs(want)), (text, drift, sigma, texts, q, x)
    return True


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("seeds", [[30, 31], pytest.param([9, *range(13, 30)], marks=pytest.mark.slow)])
def test_random_rules(named, seeds):
    assert sum(is_compared(random.Random(f"{named} {seed}"), named) for seed in seeds) >= len(seeds) / 2


def test_a_fixed_delay():
    formula = sg.expectation(ANY, "Stop(x < 0, pays=1, delay=Fixed(1))", 0)
    assert agree(reader(formula, 1.5, 0, 0, shape=1).call("v", 2), mp.mpf("0.22017562010271348267"), 10)


def test_a_drift_with_a_number_for_the_discount():
    """Far from the floor, the rate x is paid on the mean path x + t/2."""
    formula = sg.expectation(ANY, ["Stop(x < 0, observed=Exp(1))", "Drift(by=-1/2)", "Earn(x > 0, rate=x)"], 1)
    assert agree(reader(formula, 2, 0, 1).call("v", 30), 30.5, 10)


def test_an_open_sign_of_the_mean_is_taken_so_that_the_value_is_finite():
    """By Wald's identity, since the mean deficit is 1; and the mean path crosses each height at the speed 1."""
    time_to_ruin = sg.expectation(ANY, ["Stop(x < 0)", "Earn(rate=1)"], 0)
    assert "psi'(0) < 0" in map(str, time_to_ruin.assumptions)
    assert agree(reader(time_to_ruin, 0.5, 0, 0, shape=1).call("v", 2), 6, 10)
    for process in ("SNLP(c, 0, 1, 1)", "BM(1, mu=c - 1)", "JumpDiffusion(c, 0, down=(1, Pareto(3, 2)))"):
        assert agree(sg.expectation(process, ["Push(x < 0)", "Earn(rate=exp(-k*x))"], 0)(0, c=2, k=4), 0.25, 12)
