"""The back end for rational exponents at its edges, against formulas that were derived by other means."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg
from symgittins.fluctuation.expectations import routes


@pytest.fixture(autouse=True)
def only_this_back_end(monkeypatch):
    monkeypatch.setattr(routes, "BACK_ENDS", {"rational": routes.BACK_ENDS["rational"]})


def value(process, rules, q, x):
    found = sg.expectation(process, rules, q).evaluate(x=x, digits=25)
    assert found.certified
    return found


@pytest.mark.parametrize(
    ("text", "f"),
    [
        ("x*exp(x)", lambda y: y * mp.exp(y)),  # it resonates with the root 1
        ("cosh(x) + x^2", lambda y: mp.cosh(y) + y**2),
        ("sqrt(x)", mp.sqrt),
        ("Max(x - 1, 0)", lambda y: max(y - 1, 0)),
    ],
)
def test_a_running_payment_against_the_green_function(text, f):
    x = mp.mpf(1) / 2
    want = mp.quad(lambda y: 2 * mp.sinh(min(x, y)) * mp.sinh(2 - max(x, y)) / mp.sinh(2) * f(y), [0, x, 1, 2])
    assert agree(value("BM(1)", ["Stop(x < 0)", "Stop(x > 2)", f"Earn(rate={text})"], 0.5, 0.5), want, 24)


@pytest.mark.parametrize("rate", ["exp(-x)", "x*exp(-x)", "exp(-2*x)", "1 - sigmoid(x)"])
@pytest.mark.parametrize("premium", [2, 1, 0.5])
def test_a_payment_that_resonates_with_the_claims_for_each_sign_of_the_mean(rate, premium):
    """The resolvent of the half-line is exp(-Φy) W(x) - W(x - y), and ψ(θ) = cθ - θ/(1 + θ) has its pole at -1."""
    c, f = mp.mpf(premium), lambda y: eval(rate, {"x": y, "exp": mp.exp, "sigmoid": mp.sigmoid})

    def w(x):
        return 0 if x < 0 else 1 + x if c == 1 else (1 - mp.exp((1 / c - 1) * x) / c) / (c - 1)

    want = mp.quad(lambda y: (mp.exp(-max(1 / c - 1, 0) * y) * w(1) - w(1 - y)) * f(y), [0, 1, 10, 100])
    assert agree(value(f"SNLP({premium}, 0, 1, 1)", ["Stop(x < 0)", f"Earn(rate={rate})"], 0, 1), want, 24)


def test_the_time_at_a_barrier_is_not_time_in_an_open_region():
    """An M/M/1 workload is idle for the discounted time exp(-ξx)/ξ, where ξ - ξ/(2 + ξ) = 4/3."""
    process, xi = "JumpDiffusion(-1, 0, up=(1, Exp(2)))", mp.findroot(lambda t: t - t / (2 + t) - mp.mpf(4) / 3, 2)
    idle = mp.exp(-xi) / xi
    assert agree(value(process, ["Push(x < 0)", "Earn(x > 0, rate=1)"], "4/3", 1), 0.75 - idle, 24)
    assert agree(value(process, ["Push(x < 0)", "Earn(x <= 0, rate=1)"], "4/3", 1), idle, 24)
    assert agree(value(process, ["Push(x < 0, price=1)"], "4/3", 1), idle, 24)


@pytest.mark.parametrize("rate", [2, 5])
def test_dividends_at_the_rate_of_the_premiums_or_more_hold_the_surplus_at_the_threshold(rate):
    """Then they are those of a barrier, W(x)/W'(b). ψ = 3/2 has the roots 1 and -3/4."""
    rules = ["Stop(x < 0)", f"Drift(x > 2, by=-{rate})", f"Earn(x > 2, rate={rate})"]
    want = (2 * mp.e - mp.exp(-0.75) / 4) / (2 * mp.exp(2) + 3 * mp.exp(-1.5) / 16)
    assert agree(value("SNLP(2, 0, 1, 1)", rules, 1.5, 1), want, 24)


def test_a_payment_with_a_step_tells_creeping_from_a_jump():
    """The chance to creep down is σ² W'(x)/2, for a positive mean. ψ(θ) = θ (θ + 1)(θ + 4)/(2 (θ + 2))."""
    creeping = (mp.exp(-1) + 2 * mp.exp(-4)) / 3
    assert agree(value("SNLP(3/2, 1, 1, 2)", "Stop(x < 0, pays=Heaviside(x, 1))", 0, 1), creeping, 24)


@pytest.mark.parametrize(
    ("law", "density"),
    [
        ("Erlang(3, 2)", lambda t: 4 * t**2 * mp.exp(-2 * t)),
        ("HyperExp([0.25, 0.75], [1, 3])", lambda t: (mp.exp(-t) + 9 * mp.exp(-3 * t)) / 4),
    ],
)
def test_parisian_ruin_against_the_excursions_of_brownian_motion(law, density):
    """Excursions of each sign outlast t at the rate 1/√(2πt). The first to be ruined competes with the discount."""

    def mean(g):
        return mp.quad(lambda u: 2 * u * density(u * u) * g(u * u), [0, 1, 3, 10])

    ruined = mean(lambda t: mp.exp(-t / 2) / mp.sqrt(2 * mp.pi * t))
    discounted = mean(lambda t: mp.erf(mp.sqrt(t / 2))) / 2 + mp.mpf(1) / 2
    want = mp.exp(-1) * ruined / (ruined + discounted)
    assert agree(value("BM(1)", f"Stop(x < 0, pays=1, delay={law})", 0.5, 1), want, 24)


def test_a_clock_with_complex_levels_pays_its_renewal_sum():
    """E exp(-qT + Y(T)) is the clock's transform at q - ψ(1) = 1."""
    ring = (mp.mpf(4) / 5) ** 4
    assert agree(value("SNLP(1, 1, 1, 1)", "Earn(pays=exp(x), observed=Erlang(4, 4))", 2, 0), ring / (1 - ring), 24)


@pytest.mark.parametrize("q", [0, 0.5])
def test_renewal_arrivals_with_exponential_claims(q):
    """Ruin is (1 - R) exp(-Rx), where R solves Lundberg's equation."""
    root = mp.findroot(lambda r: (3 / (3 + q + 2 * r)) ** 3 / (1 - r) - 1, (0.3, 0.99), solver="anderson")
    got = value("SparreAndersen(2, Erlang(3, 3), Exp(1))", "Stop(x < 0, pays=1)", q, 2)
    assert agree(got, (1 - root) * mp.exp(-2 * root), 24)


def test_jumps_cross_a_region_that_stops():
    """Without drift, the jumps from 2 fall at the points of a Poisson process. None may fall in (0, 1)."""
    rules = ["Stop(0 < x < 1)", "Stop(x < -1, pays=1)"]
    assert agree(value("JumpDiffusion(0, 0, down=(1, Exp(2)))", rules, 0, 2), mp.exp(-2), 24)
    rules[1] = "Stop(x < 0, pays=1)"  # every second point counts, and an even number lies in (1, 2)
    want = mp.exp(-2) * ((1 + mp.exp(-4)) / 2 * 3 + (1 - mp.exp(-4)) / 2)
    assert agree(value("JumpDiffusion(0, 0, down=(1, Erlang(2, 2)))", rules, 0, 2), want, 24)


def test_symbols_survive_derivatives_and_export():
    process = "JumpDiffusion(m, 0.5, down=(1, Erlang(2, 3)), up=(2, Exp(5)))"
    formula = sg.expectation(process, ["Stop(x < 0)", "Push(x > b, price=1, observed=Exp(2))"], 0.1)

    def at(b):
        return formula.evaluate(x=1, m=0.3, b=b, digits=30)

    slope = (at("2 + 1e-10") - at("2 - 1e-10")) * 5 * 10**9
    assert agree(formula.diff("b").evaluate(x=1, m=0.3, b=2), slope, 14)
    module = {}
    exec(formula.source(), module)
    assert np.isclose(module["expectation"](1.0, b=2.0, m=0.3), float(at(2)), rtol=1e-11, atol=0)


def test_waves_are_paid_in_closed_form():
    """E exp(iwX) decays at the rate w²/2 - iwμ, and a deficit after exponential claims is exponential."""
    earned = sg.expectation("BM(1, mu=-1/2)", "Earn(rate=sin(2*x + 1))", 1)
    assert agree(earned.evaluate(x=1, digits=25), mp.im(mp.expj(3) / (3 + 1j)), 24)
    deficit = sg.expectation("SNLP(2, 0, 1, 1)", "Stop(x < 0, pays=cos(u*x))", 0)
    assert deficit.lambdify()(1, u=3) == pytest.approx(np.exp(-0.5) / 20, rel=1e-12)
    assert not any(word in f"{earned}{deficit}" for word in ("I", "Re"))


@pytest.mark.parametrize(
    ("process", "rule"),
    [("BM(1, mu=-1/2)", "Earn(x < 1/2, rate=cos(x))"), ("SNLP(2, 0, 1, 1)", "Stop(x < 0, pays=exp(-x)*sin(x))")],
)
def test_waves_that_do_not_die_out_have_no_value(process, rule):
    with pytest.raises(sg.InputError, match=r"infinite or undefined: for (Earn|Stop)"):
        sg.expectation(process, rule, 0)


def test_without_a_mean_a_payment_need_only_be_integrable():
    """The Green function is 2 min(x, y)."""
    found = sg.expectation("BM(1)", ["Stop(x < 0)", "Earn(rate=1/(1 + x)^2)"], 0).evaluate(x=1, digits=20)
    assert agree(found, 2 * mp.log(2), 19)


def test_a_symbolic_rate_of_growth_may_have_either_sign():
    """The derivative at k = 0 pays x, which is a martingale that ends at 0."""
    earned = sg.expectation("BM(1)", ["Stop(x < 0)", "Earn(rate=exp(k*x))"], 0.5)
    assert agree(earned.diff("k").evaluate(x=3, k=0, digits=25), 6, 24)
    assert earned.lambdify()(1, k=-2) == pytest.approx((np.exp(-1) - np.exp(-2)) / 1.5, rel=1e-12)


def test_a_symbolic_volatility_between_claims_is_assumed_positive():
    ruin = sg.expectation("SparreAndersen(1, Erlang(2, 2), Exp(2), sigma=s)", "Stop(x < 0, pays=1)", 0)
    assert "s > 0" in map(str, ruin.assumptions)
    assert agree(ruin.evaluate(x=0, s=0, digits=25), (3 - mp.sqrt(5)) / 2, 24)


@pytest.mark.parametrize("unit", [sp.Rational(1, 1000), 1000])
def test_a_plot_has_the_scale_of_the_process(unit):
    """The chance of ruin is exp(-x/(2 unit))/2."""
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    sg.expectation(sg.SNLP(2 * unit, 0, 1, 1 / sp.S(unit)), "Stop(x < 0, pays=1)", 0).plot(ax=axes)
    states = axes.lines[0].get_xdata()
    assert -2 * unit < min(states) < 0
    assert 5 * unit < max(states) < 20 * unit


def test_each_assumption_is_stated_once():
    earned = sg.expectation("Levy(b*theta^2)", "Earn(rate=Abs(a*x - 1))", 1)
    assert sorted(map(str, earned.assumptions)) == ["a > 0", "b > 0"]
