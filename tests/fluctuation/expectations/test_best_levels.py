"""Expected levels come from the scale function by partial fractions, or from closed forms, in plain mpmath."""

import pickle

import mpmath as mp
import pytest
import sympy as sp
from flint import arb
from oracles import agree

import symgittins as sg
from symgittins.evaluation.tails import Tails, least_size
from symgittins.fluctuation.expectations.best import levels, search
from symgittins.numerics.ball import Inexact

SNLP, ERLANG = "SNLP(3, 1, 2, 1)", "JumpDiffusion(21.4, 0, down=(10, Erlang(2, 1)))"
BARRIER = ["Stop(x < 0)", "Push(x > b, price=1)"]
slow = pytest.mark.slow


def scale(top, bottom):
    """From 1/(ψ - q) = bottom/top, by their coefficients, to W(x, order of the derivative)."""
    roots = mp.polyroots(top, extraprec=200)
    weights = [mp.polyval(bottom, r) / mp.polyval(top, r, derivative=True)[1] for r in roots]
    return lambda x, n=0: mp.re(sum(w * r**n * mp.exp(r * x) for w, r in zip(weights, roots, strict=True)))


def snlp_scale():
    return scale([mp.mpf(1) / 2, mp.mpf(7) / 2, mp.mpf(9) / 10, -mp.mpf(1) / 10], [1, 1])


def level(best, name="b", digits=30):
    return best.levels[name].evaluate(digits=digits)


def test_a_barrier_is_proved_best_and_certified_to_any_digits():
    W, best = snlp_scale(), sg.best_levels(SNLP, BARRIER, 0.1, "b", x=1)
    b = mp.findroot(lambda b: W(b, 2), 5)
    assert agree(level(best, digits=50), b, 50)
    assert agree(best.value.evaluate(x=9, digits=30), 9 - b + W(b) / W(b, 1), 30)
    assert best.is_proved_global
    assert level(best).certified
    assert best.equations == {"b": "v''(b-) = 0"}
    assert "solves v''(b-) = 0" in str(best.value)
    assert agree(best.value.lambdify()(2.0), W(2) / W(b, 1), 12)
    assert agree(pickle.loads(pickle.dumps(best.value)).diff().evaluate(x=2), W(2, 1) / W(b, 1), 15)


@pytest.mark.parametrize("x", [0.5, pytest.param(5, marks=slow), pytest.param(20, marks=slow)])
def test_two_levels_rest_on_a_grid_and_say_so(x):
    W, fee = snlp_scale(), mp.mpf(1) / 5
    a, b = mp.findroot(lambda a, b: (W(a, 1) - W(b, 1), W(b, 1) * (b - a - fee) - W(b) + W(a)), (3.5, 8))
    best = sg.best_levels(SNLP, ["Stop(x < 0)", "Push(x > b, to=a, price=1, fee=0.2)"], 0.1, ["a", "b"], x)
    assert agree(level(best, "a", 40), a, 40)
    assert agree(level(best, "b", 40), b, 40)
    assert best.equations == {"a": "v'(a) = 1", "b": "v'(b-) = 1"}
    assert not best.is_proved_global
    assert level(best).rests_on == ("the assumption that v has no higher maximum than a grid shows",)


@slow
def test_a_high_fee_puts_the_target_on_its_wall():
    W = snlp_scale()
    best = sg.best_levels(SNLP, ["Stop(x < 0)", "Push(x > b, to=a, price=1, fee=30)"], 0.1, "a b", 1)
    assert (level(best, "a"), best.equations["a"]) == (0, "a = 0")
    assert agree(level(best), mp.findroot(lambda b: W(b, 1) * (b - 30) - W(b), 42), 30)


def test_of_two_local_maxima_the_higher_depends_on_the_state():
    """Azcue and Muler's example."""
    c, q = mp.mpf(214) / 10, mp.mpf(1) / 10
    W = scale([c, 2 * c - 10 - q, c - 20 - 2 * q, -q], [1, 2, 1])
    low, high = (sg.best_levels(ERLANG, BARRIER, 0.1, "b", x) for x in (1, 15))
    assert level(low) == 0
    assert agree(low.value.evaluate(x=1, digits=30), 1 + c / (10 + q), 30)
    assert agree(level(high), mp.findroot(lambda b: W(b, 2), 10), 30)
    assert low.is_proved_global
    assert high.is_proved_global


def test_a_lower_local_maximum_is_not_proved_global(monkeypatch):
    """The search is made to miss the barrier near 10, and to settle for 0."""
    found = search.searched
    monkeypatch.setattr(levels, "searched", lambda one, lengths: [] if one.cell.ranges else found(one, lengths))
    assert not sg.best_levels(ERLANG, BARRIER, 0.1, "b", 15).is_proved_global


def test_a_kink_of_the_payment_is_a_wall():
    """Payments from beyond 40 make the best stop lie there, and not at the local maximum near 2."""
    best = sg.best_levels("BM(1)", "Stop(x > b, pays=x + 1e9*max(min(x - 40, 1), 0))", 0.125, "b", 0)
    assert (level(best), best.equations["b"]) == (41, "b = 41")


@pytest.mark.parametrize("unit", ["1e-6", 1, pytest.param("1e6", marks=slow)])
def test_in_any_unit_of_money(unit):
    up, down = -1 + mp.sqrt(mp.mpf(6) / 5), -1 - mp.sqrt(mp.mpf(6) / 5)
    best = sg.best_levels(f"BM({unit}, mu={unit})", BARRIER, 0.1, "b", 1)
    assert agree(level(best), mp.mpf(unit) * 2 * mp.log(-down / up) / (up - down), 30)


def test_a_wall_at_which_the_slope_vanishes():
    best = sg.best_levels("BM(1, mu=-1)", BARRIER, 0.1, "b", 1)
    assert (level(best), best.is_proved_global) == (0, True)


def test_a_pole_at_a_wall_and_one_name_in_two_levels():
    """v = A cosh x - 2x² - 4 with v'(b) = -1, so A = (4b - 1)/sinh b."""
    rules = ["Push(x > b, price=-1)", "Push(x < -b, price=-1)", "Earn(rate=-x^2)"]
    best = sg.best_levels("BM(1)", rules, 0.5, "b", 0)
    assert agree(level(best), mp.findroot(lambda b: 4 * mp.tanh(b) - 4 * b + 1, 1), 30)
    assert best.is_proved_global


def test_a_put_has_smooth_fit():
    best = sg.best_levels("BM(1)", "Stop(x < b, pays=max(1 - exp(x), 0))", 2, "b", 0)
    assert agree(level(best), mp.log(mp.mpf(2) / 3), 30)
    assert (best.equations, best.is_proved_global) == ({"b": "v'(b+) = -exp(b)"}, True)


@slow
def test_a_level_of_the_process():
    """Threshold dividends for BM(√2, mu=1), by Gerber and Shiu's formula."""
    up, down, above = ((m + way * mp.sqrt(m * m + mp.mpf(2) / 5)) / 2 for m, way in ((-1, 1), (-1, -1), (-0.5, -1)))
    best = sg.best_levels("Refracted(BM(sqrt(2), mu=1), b, 1/2)", ["Stop(x < 0)", "Earn(x > b, rate=1/2)"], 0.1, "b", 1)
    assert agree(level(best), mp.log(down * (down - above) / (up * (up - above))) / (up - down), 30)
    assert best.equations == {"b": "v'(b) = 1"}


@slow
@pytest.mark.parametrize(("process", "digits"), [("OU(1)", 25), ("Diffusion(-x, 1 + 1e-30*tanh(x))", 10)])
def test_a_diffusion(process, digits):
    def rising(x):
        return mp.exp(x * x / 2) * mp.pcfd(-mp.mpf(1) / 2, -mp.sqrt(2) * x)

    best = sg.best_levels(process, "Stop(x > b, pays=x)", 0.5, "b", 0)
    assert agree(level(best, digits=digits), mp.findroot(lambda b: b * mp.diff(rising, b) - rising(b), 1), digits)


@slow
def test_with_a_horizon():
    """b P(the maximum passes b before 1) = b erfc(b/√2)."""
    best = sg.best_levels("BM(1)", "Stop(x > b, pays=x)", 0, "b", 0, horizon=1)
    want = mp.findroot(lambda b: mp.diff(lambda t: t * mp.erfc(t / mp.sqrt(2)), b), 0.75)
    assert agree(level(best, digits=12), want, 12)


@pytest.mark.parametrize(
    ("rules", "q", "names", "x", "words"),
    [
        (BARRIER, 0.5, "b", 0, "for b > 0, v does not depend on it"),
        ("Stop(x < b, pays=1 - exp(x))", 2, "b", -3, "for -3 < b < 0, v does not depend on it"),
        (["Stop(x > b)", "Earn(rate=1)"], 0.5, "b", 0, "rising as b tends to oo"),
        ("Stop(x > b, pays=exp(x) - 1)", 0.1, "b", 0, "rising as b tends to oo"),
        (["Stop(x < 0)", "Push(x > b, to=1, price=1, fee=-1)"], 0.5, "b", 1, "rising as b tends to 1"),
        (BARRIER, 0.5, "b", None, "Give it as a number"),
        (["Stop(x < b)", "Stop(x < b + 1)"], 0.5, "b", 0, "conflict wherever b may lie"),
        (["Stop(x > b)", "Earn(rate=1)"], 0, "b", 0, "for b < 0, the value is infinite"),
        (BARRIER, "q", "b", 1, "no value for q"),
        (BARRIER, 0.5, "c", 1, "c is to be made best, but it is in no level of the rules. Name b"),
        (BARRIER, 0.5, [], 1, "0 levels are named"),
        ("Stop(x > b^2, pays=x)", 0.5, "b", 0, "linear in the names"),
    ],
)
def test_no_silent_guess(rules, q, names, x, words):
    with pytest.raises(sg.InputError, match=words):
        sg.best_levels("BM(1)", rules, q, names, x)


def test_two_equal_maxima_are_refused():
    with pytest.raises(sg.InputError, match="pay the same for b = -"):
        sg.best_levels("BM(1)", "Earn(b - 1/2 < x < b + 1/2, rate=x^2)", 0.5, "b", 0)


def test_the_command(run, tmp_path):
    """v = A exp(2x) below b, and 3x/4 + B exp(-4x) above. They join smoothly, which gives A."""
    words = ["expect", "BM(1)", "Stop(x > b, pays=x, observed=Exp(6))", "--q", 2, "--best", "b", "--x", -1, 1]
    b = mp.findroot(lambda b: mp.diff(lambda t: (3 * t + mp.mpf(3) / 4) / 6 * mp.exp(-2 * t), b), 0.3)
    data = run(*words, "--json", "--plot", tmp_path / "v.svg").json
    assert agree(mp.mpf(data["best"]["b"]["value"]), b, 15)
    assert agree(mp.mpf(data["values"][0]["value"]), b * mp.exp(-2 * (1 + b)), 15)
    assert (data["best"]["b"]["certified"], data["best"]["b"]["equation"]) == (True, "v(b) = b")
    assert (data["proved_global"], data["best_from"]) == (True, "-1")
    assert "best b = 0.25" in (tmp_path / "v.svg").read_text(encoding="utf-8")
    assert "Only v(-1) is maximised" in run(*words).out


def test_dividends_of_the_dual_model_have_the_mean_over_q_at_the_best_barrier():
    """Avanzi, Gerber and Shiu's identity."""
    process = "JumpDiffusion(-1, 0, up=(2, Exp(1)))"
    barrier = sg.optimal_barrier(process, 0.05)
    assert agree(sg.dividends(process, 0.05).evaluate(x=str(barrier.evaluate(digits=40)), digits=30), 20, 30)
    assert "not the best of all strategies" in barrier.remark


def test_bounds_far_out_and_at_a_pole_hold_the_values():
    t = sp.Symbol("t")
    f = (1 + t**2 * sp.exp(-t / 2)) / (2 + sp.exp((sp.I - 1) * t) + sp.exp((-sp.I - 1) * t))
    bound = Tails(t, 1).range(f, arb(20))
    assert bound.rad() < 0.1
    assert all(bound.contains(complex(f.subs(t, 20 + k)).real) for k in range(40))
    with pytest.raises(Inexact):
        Tails(t, -1).range(f, arb(-20))
    assert 40 < least_size(3 - 1 / (sp.exp(2 * t) - 1), t, arb(0, 0.01)) <= float(1 / mp.expm1(0.02) - 3)


def test_no_dividend_leaves_the_capital_where_ruin_waits():
    """v is a multiple of h, which rises like exp(√5 x - x) below 0. The best barrier is where h'' = 0."""
    up, down, below = -1 + mp.sqrt(mp.mpf(6) / 5), -1 - mp.sqrt(mp.mpf(6) / 5), mp.sqrt(5) - 1
    best = sg.best_levels("BM(1, mu=1)", ["Stop(x < 0, delay=Exp(1.9))", BARRIER[1]], 0.1, "b", 1)
    assert agree(level(best), mp.log(down**2 * (below - up) / (up**2 * (below - down))) / (up - down), 30)


@slow
def test_a_summit_that_is_reached_twice_is_no_tie():
    """Dividends at the rate 0.3 that are worth 1.2 each begin where v' = 1.2."""
    rules = [*BARRIER, "Drift(x > a, by=-0.3)", "Earn(x > a, rate=0.36)"]
    best = sg.best_levels("SNLP(1.13, 1.25, 1.12, 3)", rules, 0.24, "a b", 0.78)
    assert agree(best.value.diff().evaluate(x=str(level(best, "a")), digits=20), mp.mpf(6) / 5, 20)
    assert best.equations == {"a": "v'(a) = 6/5", "b": "v''(b-) = 0"}


def test_a_best_level_that_is_just_0():
    best = sg.best_levels("BM(1)", "Stop(x > b, pays=x + 2)", 0.125, "b", -1)
    assert (level(best), best.is_proved_global) == (0, True)


@slow
def test_claims_of_one_size_put_the_barrier_on_a_kink():
    """The least slope of W, which is a finite sum here."""

    def W(x):
        return sum((-(x - k) / 2) ** k / mp.factorial(k) * mp.exp(0.6 * (x - k)) for k in range(int(x) + 1))

    lowest = min((mp.mpf(k) / 20 for k in range(120)), key=lambda b: mp.diff(W, b, direction=1))
    best = sg.best_levels("JumpDiffusion(2, 0, down=(1, Fixed(1)))", BARRIER, 0.2, "b", 0)
    assert level(best, digits=8) == lowest == 2


@slow
def test_a_maximum_beside_a_plateau():
    """So low a level is hardly ever reached. At the best ones, v' is what a unit costs."""
    rules = ["Push(x < a, to=b, price=-0.1, fee=1.47)", "Earn(rate=-abs(x))"]
    best = sg.best_levels("OU(0.92, mean=0.9)", rules, 0.13, "a b", 0.38)
    assert agree(best.value.diff().evaluate(x=str(level(best)), digits=12), mp.mpf(1) / 10, 12)


@pytest.mark.slow
def test_the_best_barrier_under_a_fixed_delay():
    """Czarna and Palmowski: it is where the second derivative of ∫ W(x + z) z P(X(1) in dz) vanishes."""

    def part(s):  # that of the term exp(sx)/ψ'(s) of W, at x = 0
        claims = mp.quad(
            lambda y: (3 - y) * mp.exp(-s * y - y) * mp.sqrt(2 / y) * mp.besseli(1, mp.sqrt(8 * y)), [0, 3]
        )
        return mp.exp(3 * s) * (3 + claims) / (3 - 2 / (1 + s) ** 2)

    low, high = sorted(mp.polyroots([30, 9, -1]))
    best = sg.best_levels("SNLP(3, 0, 2, 1)", ["Stop(x < 0, delay=Fixed(1))", "Push(x > b, price=1)"], 0.1, "b", x=1)
    b = mp.log(-part(low) * low**2 / (part(high) * high**2)) / (high - low)
    value = sum(part(s) * mp.exp(s) for s in (low, high)) / sum(s * part(s) * mp.exp(s * b) for s in (low, high))
    assert agree(best.levels["b"].evaluate(digits=6), b, 6)
    assert agree(best.value.evaluate(x=1, digits=6), value, 6)


def test_the_value_at_the_best_level_is_exported_in_closed_form():
    rules = ["Stop(x < 0)", "Push(x > b, price=1, observed=Exp(0.7))"]
    value, module = sg.best_levels("SNLP(3, 1, 2, 1)", rules, 0.1, "b", 1).value, {}
    exec(value.source(), module)
    assert "FITTED_RANGE" not in module
    assert all(agree(module["expectation"](x), value(x), 12) for x in (1e-12, 1, 1000))
