"""The simulation of rules, against values that are known without any solver."""

import math
from dataclasses import replace

import numpy as np
import pytest

import symgittins as sg
from symgittins import progress
from symgittins.models.process import Process
from symgittins.models.rules import read_rules
from symgittins.verify.crosschecks.simulation.estimate import simulated
from symgittins.verify.second_opinion import SimulatedOpinion

RUIN, CLAIMS, LINE = "Stop(x < 0, pays=1)", "SNLP(3/2, 0, 1, 1)", "JumpDiffusion(1, 0, up=(1e-9, Exp(1)))"
slow = pytest.mark.slow


def opinion(process, rules, q, x, value, horizon=math.inf, paths=6000):
    return SimulatedOpinion(
        value, simulated(Process.read(process), read_rules(rules.split("; ")), q, x, horizon, paths)
    )


def parisian(s):
    """For BM(1, mu=1/2) from 0 with the delay s (Dassios and Wu, 2008)."""
    a = math.sqrt(s) / 2
    below = math.exp(-a * a / 2) / math.sqrt(2 * math.pi) - a * math.erfc(a / math.sqrt(2)) / 2
    return below / (below + a)


@pytest.mark.parametrize(
    ("process", "rules", "q", "x", "value"),
    [
        ("BM(1)", "Stop(x < 0); Stop(x > 3); Earn(rate=1)", 0, 1, 2),
        ("BM(1)", "Stop(x < 0); Push(x > 2, price=1)", 0.5, 1, math.sinh(1) / math.cosh(2)),
        ("BM(1)", "Stop(x < 0); Push(x > 2, to=1, price=1, fee=1/2)", 0, 1, 0.5),
        ("RBM(0, 1)", "Stop(x < 0); Stop(x > 1, pays=1); Kill(rate=1/2)", 0, -1, 1 / math.cosh(1)),
        ("BM(1)", "Stop(x < 0, pays=1, observed=Exp(3/2))", 0.5, 0, 0.5),
        ("BM(1, mu=1/2)", "Stop(x < 0, pays=1, delay=Fixed(1/2))", 0, 0, parisian(0.5)),
        (CLAIMS, RUIN, 0, 0, 2 / 3),
        (CLAIMS, "Stop(x < 0); Push(x > 0, price=1)", 0.5, 0, 1),
        (CLAIMS, "Stop(x < 0); Drift(x > 0, by=-6); Earn(x > 0, rate=6)", 0.5, 0, 1),  # a quarter of the time above
        (LINE, "Drift(x > 0, by=-4); Earn(x > 0, rate=4); Kill(x < 0, rate=9)", 1, 0, 1),  # and none of it below
        ("SparreAndersen(1, Erlang(2, 2), Exp(2))", RUIN, 0, 0, (3 - 5**0.5) / 2),
        ("JumpDiffusion(1, 0, down=(1, Pareto(3, 1)))", "Stop(x <= 1, pays=x); Push(x > 2, to=1, price=1)", 1, 3, 3),
        (LINE, "Earn(x > 1/2, pays=x, observed=Fixed(1)); Stop(x > 5/2)", 1, 0, math.exp(-1) + 2 * math.exp(-2)),
        (LINE, "Stop(x > 1, pays=x, delay=Uniform(0, 2))", 0, 0, 2),
        pytest.param(
            "BM(1)",
            "Stop(x < 0); Stop(x > 2, pays=1); Drift(x < 1, by=1)",
            0,
            1,
            (1 - math.e**-2) / (1 + math.e**-2),
            marks=slow,
        ),
        ("GBM(0, 1)", "Stop(x < 1); Stop(x > 3, pays=1)", 0, 2, 0.5),
        ("Stable(3/2)", "Stop(x < 0); Stop(x > 2, pays=1)", 0, 1, 0.5**0.5),
        pytest.param("GammaProcess(1, 0, 1, 2)", RUIN, 0, 0, 0.5, marks=slow),
        pytest.param("Diffusion(0, sqrt(x*(1 - x)))", "Stop(x < 0); Stop(x > 1, pays=1)", 0, 0.4, 0.4, marks=slow),
        pytest.param("CIR(1, 1/4, 1)", "Earn(rate=x); Kill(rate=1)", 0, 1, 0.625, marks=slow),
    ],
)
def test_it_agrees_with_the_right_value_alone(process, rules, q, x, value):
    found = opinion(process, rules, q, x, value)
    assert found.status == "checked", found
    assert replace(found, formula=1.3 * value).status == ("refuted" if found.simulation.error else "undecided"), found


def test_a_horizon_counts_a_ring_at_its_end():
    assert opinion("BM(1)", RUIN, 0, 1, math.erfc(0.5), horizon=2).status == "checked"
    assert opinion("BM(1)", "Earn(pays=1, observed=Fixed(0.1))", 0, 0, 3, horizon=0.3, paths=9).status == "checked"


@pytest.mark.parametrize(
    ("process", "rules", "q", "value", "reason"),
    [
        ("BM(1)", "Earn(rate=exp(0.95*x))", 0.5, math.exp(0.95) / (0.5 - 0.95**2 / 2), "variance"),
        ("BM(1)", "Earn(rate=1); Stop(x > 21, pays=1e9)", 0.5, 2 + (1e9 - 2) * math.exp(-20), "seldom"),
        pytest.param("JumpDiffusion(2, 0, down=(1, Pareto(3/2, 1)))", RUIN, 0, 1, "cut off", marks=slow),
    ],
)
def test_a_sample_that_misses_a_part_of_the_value_decides_nothing(process, rules, q, value, reason):
    found = opinion(process, rules, q, 1, value, paths=2000)
    assert found.status == "undecided" and reason in str(found)


@pytest.mark.parametrize(
    "process",
    [
        "NIG(3, 1, 1)",
        "VarianceGamma(1, 1/2, -1/4)",
        "CGMY(1, 4, 5, 1/2)",
        "TemperedStable(1, 2, 3/2)",
        "GammaProcess(1, 0, 2, 3)",
        "InverseGaussianProcess(1, 0, 2, 3)",
    ],
)
def test_a_levy_density_has_the_cumulants_of_its_exponent(process):
    model, y = Process.read(process), np.outer([1, -1], np.exp(np.arange(-60, 4, 0.05)))
    for order in (2, 3):
        integral = (model.levy_density(y) * y**order * np.abs(y)).sum() * 0.05
        assert integral == pytest.approx(float(model.exponent.derivative_at_zero(order)), rel=1e-7)


def test_the_command(run):
    words = "expect", "BM(1)", RUIN, "--q", 2, "--x", 1, "--second-opinion", "--paths", 3000, "--json"
    progress.listeners.append((heard := []).append)
    try:
        first, again, other = run(*words), run(*words), run(*words, "--seed", 1)
    finally:
        progress.listeners.pop()
    found = first.json["values"][0]["second_opinion"]
    assert (first.code, found["status"], found["simulation"]["step"]) == (0, "checked", "")
    assert abs(found["simulation"]["value"] - math.exp(-2)) < 4 * found["simulation"]["error"] < 0.03
    assert first.out == again.out != other.out
    assert any("####] 3,000 of 3,000 paths" in text for text in heard)


def test_it_stands_alone_where_there_is_no_formula(run):
    rules = "Earn(pays=x, observed=Weibull(2, 1))", "Stop(x > 1, pays=x, delay=Uniform(1, 2))"
    result = run("expect", "Merton(0, 0, 1, 0, 1)", *rules, "--q", 1, "--x", 0, "--second-opinion", "--paths", 3000)
    assert result.code == 3 and "formula      none" in result.out and "from 3,000 paths" in result.out


@pytest.mark.parametrize(
    ("process", "named", "message"),
    [
        ("BM(s)", {}, "Give values for s"),
        ("BM(1)", {"paths": 1}, "paths"),
        ("BM(1)", {"rules": [RUIN, "Push(x < 0, to=1)"]}, "same moment"),
        ("GBM(0, 1)", {"x": -1, "rules": "Earn(rate=1)"}, "state space"),
        ("Arm(BM(1), x, Exp(1))", {"rules": None, "paths": 100}, "Give rules="),
    ],
)
def test_bad_input(process, named, message):
    with pytest.raises(sg.InputError, match=message):
        sg.second_opinion(process, **{"q": 1, "x": 1, "rules": RUIN} | named)


@slow
def test_a_formula_for_claims_of_one_size_and_no_floor():
    rules = "Stop(x < -1, observed=Exp(5/2), pays=1)", "Push(x > 3, to=1, price=1)", "Drift(-1 < x < 1/2, by=-1/4)"
    assert sg.second_opinion("JumpDiffusion(2, 0, down=(1, Fixed(3/4)))", 0.5, -1.5, rules=rules).status == "checked"
