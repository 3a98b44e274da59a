"""The value of a dividend barrier, the best one, and the sufficient condition."""

import runpy

import mpmath as mp
import numpy as np
import pytest
from oracles import agree, inverse, phi

import symgittins as sg
from symgittins.expressions.transforms import AtInfinity
from symgittins.numerics.ball import Undefined


def slope_of_w(premium, sigma, rate, phases, q):
    """W' and its derivatives for Erlang(phases, 1) claims, from the roots of psi = q."""
    bottom = [mp.binomial(phases, k) for k in range(phases + 1)]
    top = np.polyadd(np.polymul([mp.mpf(sigma) ** 2 / 2, mp.mpf(premium), -rate - mp.mpf(q)], bottom), [rate])
    top = list(np.trim_zeros(top, "f"))
    roots = mp.polyroots(top, maxsteps=500, extraprec=300)
    weights = [mp.polyval(bottom, r) / mp.polyval(top, r, derivative=True)[1] for r in roots]
    return lambda x, k=1: mp.fsum(w * r**k * mp.exp(r * x) for w, r in zip(weights, roots, strict=True)).real


def test_exported_code_takes_the_barrier_zero(tmp_path):
    """The premiums are paid out until the first claim."""
    sg.dividends("SNLP(2, 0, 1, 1)", 0.25, "b").export(path := tmp_path / "paid.py")
    assert agree(runpy.run_path(str(path))["dividends"](x=1, b=0), 1 + mp.mpf(2) / 1.25, 13)


@pytest.mark.parametrize("shape", ["2", "2 + 1e-25"])
@pytest.mark.parametrize(("sigma", "near", "holds"), [("1.4", 0.4, False), ("2", 10.5, True), ("0.001", 8.5e-7, False)])
def test_the_lower_of_two_minima(shape, sigma, near, holds):
    slope = slope_of_w("21.4", sigma, 10, 2, "0.1")
    want = mp.findroot(lambda x: slope(x, 2), (near, near * 1.001))
    process = f"JumpDiffusion(21.4, {sigma}, down=(10, Gamma({shape}, 1)))"
    barrier = sg.optimal_barrier(process, 0.1)
    assert agree(barrier(), want, 15)
    assert barrier().certified == (shape == "2")
    assert ("holds" in barrier.remark, "grid" in barrier.remark) == (holds, holds and shape != "2")
    assert agree(sg.dividends(process, 0.1)(12), 12 - want + slope(want, 0) / slope(want), 15)


def test_a_barrier_at_zero_pays_the_premiums_until_the_first_claim():
    value = sg.dividends("JumpDiffusion(21.4, 0, down=(10, Erlang(2, 1)))", 0.1)
    assert "fails" in value.remark
    assert agree(value(3), 3 + mp.mpf("21.4") / mp.mpf("10.1"), 15)
    assert value(-1) == 0


@pytest.mark.parametrize("process", ["BM(1, mu=1)", "GammaProcess(1, 0, 2, 3)", "Stable(3/2)"])
def test_with_infinitely_many_falls_a_barrier_at_zero_pays_the_capital(process):
    assert sg.dividends(process, 0.1, 0)(3) == 3


def test_the_best_barrier_may_be_a_kink():
    """For claims of size 1, W'(x) rises on [0, 1) from 1/6, drops to 0.1637, and never comes back to that."""
    process = "JumpDiffusion(3, 0, down=(1, Fixed(1)))"
    assert sg.optimal_barrier(process, 0.5)() == 1
    assert agree(sg.dividends(process, 0.5)(1), mp.exp(0.5) / (mp.exp(0.5) / 2 - mp.mpf(1) / 3), 15)


@pytest.mark.parametrize(
    ("process", "psi"),
    [("Stable(3/2)", lambda s: s**1.5), ("GammaProcess(1, 0, 2, 3)", lambda s: s - 2 * mp.log(1 + s / 3))],
)
def test_log_convex_jumps_satisfy_the_condition(process, psi):
    q = mp.mpf("0.1")
    barrier = sg.optimal_barrier(process, 0.1)
    bends = [inverse(lambda s: s * s / (psi(s) - q), barrier() * (1 + e), phi(psi, q) + 1) for e in (-1e-14, 1e-14)]
    assert bends[0] < 0 < bends[1]
    assert barrier.remark.endswith("holds.")


@pytest.mark.parametrize("law", ["Fixed(1)", "Fixed(30)", "Uniform(0.999, 1.001)"])
def test_a_fall_far_beyond_the_minimum_breaks_the_condition(law):
    """W' drops by rate W(0)/premium at a claim's one size, or within 0.002 of it."""
    assert "fails" in sg.optimal_barrier(f"JumpDiffusion(2, 0, down=(1, {law}))", 1).remark


def test_a_small_barrier_is_the_root_of_w_bend():
    process, psi = "JumpDiffusion(1.2, 0, down=(1, Gamma(0.95, 1)))", lambda s: 6 * s / 5 + (1 + s) ** -shape - 1
    shape, barrier = mp.mpf("0.95"), sg.optimal_barrier(process, 0.5)()
    w = lambda order, x: inverse(lambda s: s**order / (psi(s) - 0.5), x, 3)  # noqa: E731
    assert w(2, barrier * (1 - 1e-14)) < 0 < w(2, barrier * (1 + 1e-14))
    assert not barrier.certified
    assert agree(sg.dividends(process, 0.5)(1), 1 - barrier + w(0, barrier) / w(1, barrier), 15)


@pytest.mark.parametrize(
    ("process", "power", "factor"),
    [
        ("JumpDiffusion(1.2, 0, down=(1, Gamma(0.999, 1)))", "0.999", 1),
        ("JumpDiffusion(1.2, 0, down=(1, Gamma(0.99999, 1)))", "0.99999", 1),
        ("JumpDiffusion(1.2, 0, down=(1, Mixture([1/2, 1/2], [Gamma(0.99, 1), Fixed(1)])))", "0.99", 0.5),
        ("TemperedStable(1/gamma(0.999), 1, -0.999, 1.2)", "0.999", 1),
        ('Levy(1.2*theta + (1 + theta)^(-0.99) - 1, jumps="down")', "0.99", 1),
        pytest.param("JumpDiffusion(1.2, 0, down=(1, Weibull(0.999, 1)))", "0.999", None, marks=pytest.mark.slow),
    ],
)
def test_a_tiny_barrier_where_the_density_of_the_claims_is_unbounded(process, power, factor):
    """Near 0, c³ W'' is (λ + q)² - cλ f, up to the chance of so small a claim, and f is a multiple of a power."""
    power = mp.mpf(power)
    multiple = factor / mp.gamma(power) if factor else power
    assert agree(sg.optimal_barrier(process, 0.5)(), (mp.mpf(15) / 8 / multiple) ** (1 / (power - 1)), 15)
    assert agree(sg.dividends(process, 0.5)(1), mp.mpf("1.8"), 15)


@pytest.mark.parametrize(("law", "start"), [("Pareto(5, 4)", 1.25), ("Gamma(1.5, 1)", 0), ("Erlang(2, 1)", 0)])
def test_a_tiny_brownian_part_gives_a_tiny_barrier(law, start):
    """It adds -4c exp(-2ct/σ²)/σ⁴ to the W''(0+) of the process without it."""
    c, variance = mp.mpf("1.2"), mp.mpf("1e-300")
    want = variance / (2 * c) * mp.log(4 * c**4 / variance**2 / (2.25 - c * start))
    assert agree(sg.optimal_barrier(f"JumpDiffusion(1.2, 1e-150, down=(1, {law}))", 0.5)(), want, 15)


@pytest.mark.parametrize(
    "process",
    [
        "JumpDiffusion(1.8, 0, down=(1, Pareto(5, 4)))",  # W''(0+) = 0
        "JumpDiffusion(1.8 - 1e-20, 0, down=(1, Pareto(5, 4)))",
        "JumpDiffusion(0, 1, down=(1, Pareto(5, 4)))",  # W''(0+) = 0
        "GammaProcess(0, 1, 2, 3)",
        "TemperedStable(1, 1, 0.5, -1, 1)",
    ],
)
def test_a_barrier_at_zero_is_proved_for_log_convex_jumps(process):
    barrier = sg.optimal_barrier(process, 0.5)()
    assert barrier == 0
    assert barrier.certified


def test_just_beyond_a_tie_the_barrier_is_positive():
    """With c = 1.8 + ε, c³ W''(t) = -1.25 ε + 1.5 t + ..., by the series of W."""
    barrier = sg.optimal_barrier("JumpDiffusion(1.8 + 1e-20, 0, down=(1, Pareto(5, 4)))", 0.5)
    assert agree(barrier(), mp.mpf("1.25e-20") / 1.5, 15)


def test_a_barrier_at_zero_that_a_grid_chose_is_an_estimate(run):
    found = run("dividends", "JumpDiffusion(1.2, 0, down=(1, Gamma(1.5, 1)))", "--q=0.5", "--x=1", "--json").json
    assert found["barrier"]["value"] == "0"
    assert (found["barrier"]["certified"], found["values"][0]["certified"]) == (False, False)
    assert found["sufficient_condition"] == "holds on a grid"


def test_a_density_with_a_pole_between_log_convex_parts_is_not_log_convex():
    assert not sg.FromDensity("exp(-y)/(y^2 - 2*y + 1)^(1/4)/1.7282083459988290").is_log_convex
    assert sg.FromDensity("exp(-y)/sqrt(pi*y)").is_log_convex


def test_a_tiny_barrier_that_is_given():
    assert agree(sg.dividends("JumpDiffusion(2, 0, down=(1, Gamma(0.5, 1)))", 1, "1e-300")(1), 2, 15)


def test_symbols():
    root = mp.sqrt(1 + 2 * mp.mpf("0.2") / 16)
    want = mp.log((root + 1) / (root - 1)) / 16 / root
    got = sg.optimal_barrier("BM(sigma, mu)").lambdify()(mu=[1, 0, -1], sigma=0.25, q=0.2)
    assert agree(got[0], want, 12)
    assert list(got[1:]) == [0, 0]
    for sigma in (0, 1):
        slope = slope_of_w(4, sigma, 3, 1, "0.1")
        want = mp.findroot(lambda x, slope=slope: slope(x, 2), 5)
        value = sg.dividends(f"SNLP(c, {sigma}, 3, 1)").lambdify()(1, c=4, q=0.1)
        assert agree(value, slope(1, 0) / slope(want), 12)
    assert "open" in sg.optimal_barrier("JumpDiffusion(c, 0, down=(1, Erlang(2, 1)))").remark


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("BM(1)", 0), "q = 0"), (("BM(1)", 1, -1), "barrier = -1"), (("NIG(2, 1, 1)", 1), "jumps one way")],
)
def test_bad_input(arguments, words):
    with pytest.raises(sg.InputError, match=words):
        sg.dividends(*arguments)


@pytest.mark.parametrize(
    ("process", "first"), [("GammaProcess(2, 0, 1, 1)", 0), ("Levy(2*theta - 1 + 1/sqrt(1 + theta), jumps=down)", 4)]
)
def test_a_barrier_at_zero_pays_the_premiums_up_to_the_first_claim(process, first):
    assert agree(sg.dividends(process, 0.5, barrier=0)(1), 1 + mp.mpf(first) / 3, 15)  # c/(q + rate of the claims)


def test_a_slope_at_zero_that_has_no_value_is_not_taken_as_infinite(monkeypatch):
    def fails(*_):
        raise Undefined("it is not real")

    monkeypatch.setattr(AtInfinity, "enclose", staticmethod(fails))
    with pytest.raises(sg.InputError, match="not real"):
        sg.dividends("TemperedStable(1, 1, -1/3, mu=7)", 0.5, barrier=0)
