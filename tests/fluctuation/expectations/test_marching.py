"""Marching in W and Z: against the sums of exponentials where both apply, and against other routes for heavy tails."""

from functools import partial

import mpmath as mp
import numpy as np
import pytest
from flint import acb, fmpq
from oracles import agree

import symgittins as sg
from symgittins.evaluation.evaluator import Evaluator
from symgittins.expressions.symbols import X, bound
from symgittins.fluctuation.expectations import routes
from symgittins.fluctuation.expectations.statement import problem_of
from symgittins.models.process import Process
from symgittins.models.rules import read_rules
from symgittins.numerics.precision import precision

slow = partial(pytest.param, marks=pytest.mark.slow)
ROUGH, SMOOTH = "SNLP(3, 1, 2, 1)", "JumpDiffusion(2, 0, down=(1, Erlang(2, 2)))"
FAIR, LOSING, DUAL = "SNLP(2, 0, 2, 1)", "SNLP(1, 1, 2, 1)", "JumpDiffusion(-1, 0, up=(2, Exp(1)))"
PARETO = "JumpDiffusion(1.25, 0, down=(1, Pareto(5, 4)))"
BACK_ENDS = dict(routes.BACK_ENDS, inversion=partial(routes.BACK_ENDS["marching"], by_inversion=True))


def by(name, process, rules, q, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(routes, "BACK_ENDS", {name: BACK_ENDS[name]})
        return sg.expectation(process, rules.split("; "), q, **options)


def assert_agreement(names, process, rules, q):
    want = by("rational", process, rules, q)
    for name in names:
        found = by(name, process, rules, q)
        for x in (-0.5, 0, 2.5, 4):
            assert (value := found(x, digits=10)) == want(x) == 0 or agree(value, want(x), 9), (name, x)


@pytest.mark.parametrize(
    ("process", "rules", "q"),
    [
        (ROUGH, "Stop(x < 0, pays=exp(2*x))", 0.1),
        (SMOOTH, "Stop(x < 0, pays=x^2)", 0),
        (FAIR, "Stop(x < 0, pays=x)", 0),
        (FAIR, "Stop(x < 0, pays=x); Stop(x > 3); Earn(rate=x)", 0),
        (LOSING, "Stop(x < 0); Earn(rate=1 + x)", 0),
        (LOSING, "Push(x < 0, price=1); Stop(x > 3)", 0),
        slow(LOSING, "Push(x < 0, price=1); Drift(x > 1, by=0.5); Stop(x > 3)", 0),
        slow(LOSING, "Drift(x < 1, by=2); Earn(x < 0, rate=1); Stop(x > 3)", 0),
        (SMOOTH, "Earn(x < 1, rate=1)", 0),
        (ROUGH, "Earn(rate=x^2)", 0.5),
        (ROUGH, "Push(x < 0, price=-1.5); Push(x > 3, price=1)", 0.1),
        (SMOOTH, "Stop(x < 0); Push(x > 3, to=2, price=1, fee=0.2)", 0.1),
        (SMOOTH, "Stop(x < 0); Push(x > 3, price=1); Earn(x < 3, rate=1)", 0.1),  # nothing is earned at the barrier
        (SMOOTH, "Stop(x < 0); Drift(x > 2, by=-0.5); Earn(x > 2, rate=0.5)", 0.1),
        (DUAL, "Stop(x < 0); Push(x > 4, price=1)", 0.05),
        (SMOOTH, "Push(x < 0, price=-2, fee=1); Push(x > 3, price=1)", 0.1),
        slow(DUAL, "Stop(x < 0); Push(x > 3, price=1, fee=0.2)", 0.05),
        ("SNLP(3/2, 1, 2, 1)", "Stop(x < 0, pays=exp(x)); Earn(rate=exp(x)); Stop(x > 3)", 1),  # Φ is 1
        (ROUGH, "Stop(x < 0, pays=Heaviside(x, 1))", 0.1),
        slow(ROUGH, "Stop(x < 0); Push(x > 3, price=1, observed=Exp(0.7))", 0.1),
        slow(ROUGH, "Stop(x < 0, pays=1, observed=Exp(2)); Stop(x > 3, observed=Exp(2))", 0.1),
        slow(SMOOTH, "Push(x < 0, to=1, price=-1, fee=1); Push(x > 3, to=2, price=1, observed=Exp(1))", 0.2),
        slow(SMOOTH, "Push(x < 0, price=1, observed=Exp(1)); Drift(x < 0, by=1); Stop(x > 3)", 0.3),
        slow(ROUGH, "Stop(x < -1, pays=1); Stop(-1 <= x < 0, pays=x^2)", 0.1),
        slow(SMOOTH, "Stop(x < 0, pays=1); Stop(1.5 < x < 2, pays=x); Stop(x > 5)", 0.1),
        slow("BM(1, mu=0.5)", "Kill(-1 < x < 1, rate=2); Kill(x < -1, rate=0.5); Stop(x > 2, pays=1)", 0),
        slow(ROUGH, "Stop(x < 0, pays=x, delay=Erlang(3, 2)); Push(x > 3, price=1)", 0.1),
        slow(DUAL, "Stop(x > 2, pays=1, delay=HyperExp([0.5, 0.5], [1, 3]))", 0.1),
    ],
)
def test_three_routes_agree(process, rules, q):
    assert_agreement(["marching", "inversion"], process, rules, q)


@pytest.mark.parametrize(
    ("name", "process", "rules"),
    [
        ("marching", SMOOTH, "Stop(x < 0); Push(x > 0, price=1)"),
        ("marching", SMOOTH, "Stop(x < 0); Earn(x < 3, rate=sqrt(3 - x)); Stop(x > 5)"),
        slow("marching", SMOOTH, "Stop(x < 0, pays=1/(1 + x^2))"),
        ("inversion", SMOOTH, "Stop(x < 0); Drift(x > 2, by=-3); Earn(x > 2, rate=2)"),
        slow("inversion", SMOOTH, "Stop(x < 0); Drift(x > 2, by=-2); Earn(x > 2, rate=2)"),
        ("inversion", "JumpDiffusion(-1, 0, down=(1, Exp(1)))", "Push(x < 0, price=1)"),
        slow("inversion", "JumpDiffusion(0, 0, down=(1, Exp(1)))", "Push(x < 0, price=1); Earn(x > 2, rate=1)"),
        slow("inversion", SMOOTH, "Stop(x < 0, pays=1); Kill(1 < x < 2, rate=1); Drift(x > 3, by=1)"),
    ],
)
def test_what_only_one_form_covers(name, process, rules):
    assert_agreement([name], process, rules, 0.1)


@pytest.mark.parametrize("x", [1500, slow(5)])
def test_nothing_cancels_far_out_or_in_a_wide_interval(x):
    for rules in ("Stop(x < 0, pays=x^2)", "Stop(x < 0, pays=1); Stop(x > 3000)"):
        assert agree(by("inversion", ROUGH, rules, 2)(x), by("rational", ROUGH, rules, 2)(x), 14)


@pytest.mark.slow
def test_a_horizon_and_derivatives():
    rules = "Stop(x < 0); Push(x > 3, price=1)"
    found, want = (by(name, ROUGH, rules, 0.1, horizon=2)(1, digits=6) for name in ("inversion", "rational"))
    assert agree(found, want, 5)
    rules = "Stop(x < 0); Push(x > b, price=1, observed=Exp(0.7))"
    for symbol in "xb":
        found, want = (by(name, ROUGH, rules, 0.1).diff(symbol)(4, b=3, digits=8) for name in ("inversion", "rational"))
        assert agree(found, want, 7)


def by_trapezoids(density, penalty, x, steps):
    """c v' = (1 + k) v - ∫ v(x - y) f(y) dy - penalty - earnings on [0, 4], with v(4) = 1. c, k and these step at 2."""
    h, n = 1 / steps, 4 * steps
    grid = h * np.arange(n + 1)
    f, paid, v = density(grid), np.outer(penalty(grid), [1, 0]), np.zeros((n + 1, 2))
    v[0] = 0, 1  # a particular solution, and one without payments
    for i in range(n):
        c, k, earns = (1.25, 0.1, 0) if i < 2 * steps else (1, 0.4, np.array([0.25, 0]))
        before = h * (f[i::-1] @ v[: i + 1] - (f[i] * v[0] + f[0] * v[i]) / 2)
        after = h * (f[i + 1 : 0 : -1] @ v[: i + 1] - f[i + 1] * v[0] / 2)
        known = (1 + k) * v[i] - before - after - paid[i] - paid[i + 1] - 2 * earns
        v[i + 1] = (c * v[i] + h / 2 * known) / (c - h / 2 * (1 + k - h * f[0] / 2))
    return v[int(x * steps)] @ [1, (1 - v[-1, 0]) / v[-1, 1]]


def lognormal(y):
    y = np.maximum(y, 1e-300)
    return np.exp(-((np.log(y) + 0.5) ** 2) / 2) / (y * np.sqrt(2 * np.pi))


@pytest.mark.parametrize(
    ("law", "density", "pays", "penalty"),
    [
        ("Pareto(5, 4)", lambda y: 1.25 * (1 + y / 4) ** -6, "-x", lambda y: (1 + y / 4) ** -4),
        slow("Pareto(5, 4)", lambda y: 1.25 * (1 + y / 4) ** -6, "Heaviside(-1 - x)", lambda y: (1.25 + y / 4) ** -5),
        slow("LogNormal(-1/2, 1)", lognormal, "0", lambda y: 0 * y),
        slow("FromDensity(Max(2 - y, 0)/2)", lambda y: np.maximum(2 - y, 0) / 2, "0", lambda y: 0 * y),
    ],
)
def test_other_claims_against_the_equation_on_a_grid(law, density, pays, penalty):
    rules = [f"Stop(x < 0, pays={pays})", "Stop(x > 4, pays=1)"]
    rules += ["Drift(x > 2, by=-0.25)", "Earn(x > 2, rate=0.25)", "Kill(x > 2, rate=0.3)"]
    formula = sg.expectation(f"JumpDiffusion(1.25, 0, down=(1, {law}))", rules, 0.1)
    for x in (1, 3):
        coarse, fine = (by_trapezoids(density, penalty, x, steps) for steps in (200, 400))
        assert agree(formula(x, digits=9), (4 * fine - coarse) / 3, 8)


def test_stable_processes():
    mean_time = sg.expectation("Stable(1.5)", ["Stop(x < 0)", "Stop(x > 3)", "Earn(rate=1)"], 0)(2)
    assert mean_time.certified
    assert agree(mean_time, mp.sqrt(2) / mp.gamma(2.5), 15)
    assert agree(sg.expectation("Stable(0.5)", "Stop(x < 0, pays=1)", 2)(1), mp.exp(4) * mp.erfc(2), 15)
    ruin = sg.expectation("Stable(1.5)", "Stop(x < 0, pays=1)", 1)
    for x in (1, 10**4):
        transform = lambda s: (s**1.5 - s) / (s * (s**1.5 - 1))  # noqa: E731
        assert agree(ruin(x), mp.invertlaplace(transform, x, method="talbot"), 13)


@pytest.mark.slow
def test_a_penalty_that_needs_the_levy_measure():
    """From 0, the surplus before ruin has the density exp(-Φy)/c times the tail of the claims."""
    rate = sg.right_inverse(PARETO, 0.1)()
    want = 8 * mp.beta(1.5, 4.5) * mp.quad(lambda y: mp.exp(-rate * y) * (1 + y / 4) ** -4.5, [0, mp.inf])
    assert agree(sg.expectation(PARETO, "Stop(x < 0, pays=sqrt(-x))", 0.1)(0, digits=8), want, 7)


@pytest.mark.slow
def test_a_power_of_the_deficit_near_the_tail_index():
    """From 0 and without discount, the deficit has the density of the claims' tail, over c."""
    found = sg.expectation(PARETO, "Stop(x < 0, pays=(-x)^3.9)", 0)(0, digits=12)
    assert agree(found, 4 ** mp.mpf("4.9") * mp.beta("4.9", "0.1") / 1.25, 11)


def parisian_scale(q, x):
    """∫ W(x + z) z P(X(1) ∈ dz) over z > 0, for premiums at the rate 3/2 and claims with the rate and the mean 1."""
    c = mp.mpf(3) / 2
    roots = mp.polyroots([c, c - 1 - q, -q])

    def weighted(z):
        return z * sum(mp.exp(r * (x + z)) / (c - (1 + r) ** -2) for r in roots)

    def density(y):
        return mp.exp(-1 - y) * mp.besseli(1, 2 * mp.sqrt(y)) / mp.sqrt(y)

    return mp.exp(-1) * weighted(c) + mp.quad(lambda y: weighted(c - y) * density(y), [0, c + min(x, 0)])


@pytest.mark.parametrize("x", [-1, 2])
@pytest.mark.slow
def test_a_fixed_delay_against_the_law_of_the_process(x):
    found = sg.expectation("SNLP(3/2, 0, 1, 1)", ["Stop(x < 0, delay=Fixed(1))", "Stop(x > 3, pays=1)"], 0.25)
    assert agree(found(x, digits=10), parisian_scale(mp.mpf(0.25), x) / parisian_scale(mp.mpf(0.25), 3), 9)
    assert found(-1.75) == 0  # it cannot come back in time


def above_zero(c, shape, rate, r, theta):
    """E[X exp(θX); X > 0] at the time r, for premiums at the rate c and gamma claims at the rate 1."""
    top, faster = c * r, rate + theta

    def given(a):
        below = [mp.gammainc(a + k, 0, faster * top, regularized=True) for k in (0, 1)]
        return (rate / faster) ** a * (top * below[0] - a / faster * below[1])

    return mp.exp(theta * top - r) * (top + sum(r**n / mp.factorial(n) * given(n * shape) for n in range(1, 80)))


def test_parisian_ruin_in_the_dual_model():
    """By Kendall's identity. Here Φ(1/2) = 1/2 for ψ(θ) = 5θ/3 - θ/(1 + θ)."""
    found = sg.expectation("JumpDiffusion(-5/3, 0, up=(1, Exp(1)))", "Stop(x < 0, pays=1, delay=Fixed(2))", 0.5)
    plain, tilted = (above_zero(mp.mpf(5) / 3, 1, mp.mpf(1), mp.mpf(2), theta) for theta in (0, 0.5))
    assert agree(found(3, digits=20), mp.exp(-1.5) * plain / tilted, 19)


@pytest.mark.slow
def test_a_long_delay_with_claims_of_nearly_one_size():
    """The value oscillates in the delay, faster than the usual samples of its transform show."""
    c, shape, r = mp.mpf(65) / 64, mp.mpf(200.5), mp.mpf(40.25)
    process = "JumpDiffusion(65/64, 0, down=(1, Gamma(200.5, 200.5)))"
    found = sg.expectation(process, "Stop(x < 0, pays=1, delay=Fixed(40.25))", 0)
    assert agree(found(0, digits=8), 1 - (c - 1) * r / above_zero(c, shape, shape, r, 0), 7)


@pytest.mark.slow
def test_fixed_delays_on_both_sides_of_a_level():
    """A stay outlasts r at the rate 1/sqrt(r), in local time."""
    found = sg.expectation("BM(1)", ["Stop(x < 0, delay=Fixed(1))", "Stop(x > 0, pays=1, delay=Fixed(4))"], 0)
    assert agree(found(0), mp.mpf(1) / 3, 14)
    assert agree(found(3, digits=12), 1 - 2 * mp.erfc(3 / mp.sqrt(8)) / 3, 11)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("process", "rules", "q"),
    [
        (ROUGH, "Stop(x < 0, pays=x); Stop(x > 2, pays=exp(x/2), delay={}); Earn(x > 2, rate=x)", 0),
        (SMOOTH, "Push(x < 2, price=-1); Stop(x > 2, pays=x, delay={}); Drift(x > 2, by=-1/2)", 0.5),
    ],
)
def test_a_fixed_delay_above_is_the_limit_of_erlang_ones(process, rules, q):
    def value(law):
        return sg.expectation(process, rules.format(law).split("; "), q)

    found, near = value("Fixed(1/4)"), {n: value(f"Erlang({n}, {4 * n})") for n in range(2, 7)}
    for x in (1, 2.5):
        limit = sum(v(x) * mp.fprod(mp.mpf(n) / (n - m) for m in near if m != n) for n, v in near.items())
        assert abs(found(x, digits=8) / limit - 1) < 3e-5


def test_a_delay_does_not_reach_past_a_stop():
    above = ["Stop(0 < x < 1, pays=1)", "Kill(x > 2, rate=1)"]
    found = sg.expectation("BM(1)", ["Stop(x < 0, pays=3, delay=Fixed(1))", *above], 0.5)
    assert agree(found(3), sg.expectation("BM(1)", above, 0.5)(3), 15)


def test_parisian_ruin():
    found = sg.expectation("BM(1, mu=1/2)", "Stop(x < 0, pays=1, delay=Fixed(2))", 0)(1, digits=20)
    assert found.certified
    assert agree(found, mp.mpf("0.061221556738783478833"), 19)
    mirrored = sg.expectation("BM(1, mu=-1/2)", "Stop(x > 0, pays=1, delay=Fixed(2))", 0)(-1, digits=20)
    assert agree(mirrored, found, 19)


@pytest.mark.slow
@pytest.mark.parametrize("x", [-1, 1])
def test_a_payment_after_a_fixed_delay_by_inversion_and_in_closed_form(x):
    def value(pays):
        rules = [f"Stop(x < 0, pays={pays}, delay=Fixed(2))", "Push(x > 2, price=1)"]
        return sg.expectation("BM(1, mu=1/2)", rules, 0.25)

    want = value("10^8*sinh(x/10^8)")(x, digits=20)
    assert agree(value("x")(x, digits=12), want, 11)
    ruin = sg.expectation("SNLP(3/2, 0, 1, 1)", "Stop(x < 0, pays=1, delay=Fixed(1))", 0)
    assert agree(ruin(2, digits=12), mp.mpf("0.22017562010271348267"), 11)


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        ("Stop(x < 0); Push(x > b, price=1)", "= W(q, x)/W'(q, b) "),
        ("Stop(x < 0); Stop(x > b); Earn(rate=1)", "= Wbar(q, b)*W(q, x)/W(q, b) - Wbar(q, x) "),
        ("Stop(x < 0, observed=Exp(r)); Stop(x > b, pays=1)", "= Z(q, x, Phi(q + r))/Z(q, b, Phi(q + r)) "),
        ("Stop(x < 0, pays=exp(theta*x))", "= Z(q, x, theta) + (psi(theta) - q)*W(q, x)/(Phi(q) - theta) "),
        ("Stop(x < 0); Kill(x > a, rate=r); Stop(x > b, pays=1)", "r*Integral(W(q, y)*W(q + r, x - y), (y, a, x))"),
    ],
)
def test_the_formulas_of_the_papers(rules, text):
    assert text in str(sg.expectation("SpectrallyNegative", rules.split("; ")))


def test_poisson_exit_has_no_integral_and_a_route_names_its_theorems():
    formula = sg.exit_transform("SpectrallyNegative", 0, "b", "down", "q", "Exp(r)")
    assert "Integral" not in str(formula)
    assert "Z(q, x, Phi(q + r))" in str(formula)
    assert "Loeffen, Renaud and Zhou" in formula.route
    assert (
        "Kyprianou and Loeffen"
        in sg.expectation("SpectrallyNegative", ["Stop(x < 0, pays=1)", "Drift(x > 1, by=1)"]).route
    )


@pytest.mark.parametrize(
    ("process", "rules", "q", "words"),
    [
        (PARETO, "Stop(x < 0, pays=x^5)", 1, r"infinite for Stop\(x < 0, pays=x\*\*5\): the jumps have no such moment"),
        (PARETO, "Stop(x < 0, pays=x^4)", 0, r"infinite for Stop\(x < 0, pays=x\*\*4\): .* moment 5"),
        (PARETO, "Stop(x < 0, pays=(-x)^(9/2))", 0, "one moment less"),
        ("Stable(1.5)", "Stop(x < 0, pays=sqrt(-x))", 0, "one moment less"),
        (PARETO, "Stop(x < 0, pays=exp(-x/100))", 1, "no such moment"),
        (PARETO, "Stop(x < 0, pays=(-x)^(11/2))", 1, "no such moment"),
        (
            PARETO,
            "Stop(x < 0); Earn(rate=exp(x))",
            0.1,
            r"infinite for Earn\(rate=exp\(x\)\): .* outgrows the discount",
        ),
        (PARETO, "Stop(x < 0); Earn(rate=1)", 0, "infinite for Earn"),
        ("Stable(1.5)", "Stop(x > 0); Earn(rate=1)", 0, "infinite for Earn"),
        ("JumpDiffusion(2, 0, down=(1, Gamma(1/2, 1)))", "Earn(rate=exp(-0.9*x))", 0.1, "outgrows the discount"),
        ("SpectrallyNegative", "Stop(x < 0, pays=sqrt(-x))", 1, "needs the Lévy measure"),
        (PARETO, "Stop(x > 0, pays=1, delay=Erlang(2, 1))", 1, "needs a region x < a, into"),
        (SMOOTH, "Stop(x > 0, pays=1, delay=Fixed(1)); Kill(x > 1, rate=1)", 1, "the same rules all over it"),
        (SMOOTH, "Stop(x > 0, pays=1, delay=Fixed(1)); Drift(x > 0, by=-3)", 1, "no drift against the jumps"),
        ("JumpDiffusion(2, 0, down=(1, Fixed(1)))", "Stop(x < 0, pays=1, delay=Fixed(1))", 1, "atoms or steps"),
    ],
)
def test_refusals(process, rules, q, words):
    with pytest.raises(sg.InputError, match=words):
        sg.expectation(process, rules.split("; "), q)


@pytest.mark.parametrize("process", [SMOOTH, slow(ROUGH)])
def test_a_complex_discount(process):
    """A horizon asks for those."""
    rules = read_rules(["Stop(x < 0, pays=x)", "Kill(x > 1, rate=1)", "Earn(x > 1, rate=1)", "Stop(x > 3)"])
    problem = problem_of(Process.read(process), rules, p := bound("p"), is_complex=True)
    with precision(60):
        found, want = (
            Evaluator(problem.joined(BACK_ENDS[name](problem).values), [p, X])(acb(1, 30), fmpq(2))
            for name in ("marching", "rational")
        )
    assert abs(found - want) < 1e-10 * abs(want)


def test_a_barrier_at_the_edge_of_a_fixed_delay():
    """The premiums are paid until a claim comes. The deficit is then made good in the busy period of an M/M/1 queue."""
    back = mp.quad(lambda t: mp.sqrt(1.5) * mp.exp(-5.125 * t) * mp.besseli(1, mp.sqrt(24) * t) / t, [0, 1])
    value = sg.expectation("SNLP(3, 0, 2, 1)", ["Stop(x < 0, delay=Fixed(1))", "Push(x > 0, price=1)"], q=0.125)
    assert agree(value.evaluate(x=0, digits=10), 3 / (2.125 - 2 * back), 10)


def test_the_printed_form_of_a_fixed_delay_holds_for_complex_roots():
    """It gives the digits. Z(x, θ) is taken at complex θ there, so it must not be written as a real part."""
    process, rule = "JumpDiffusion(3, 0, down=(2, Erlang(3, 3)))", "Stop(x < 0, pays=1, delay=Fixed(1))"
    ruin = sg.expectation(process, rule, q=0)
    assert "theta) = Re(" not in repr(ruin)

    def after(n):  # Loeffen, Czarna and Palmowski: from 0, the chance to survive is E[X(1)]/E[max(X(1), 0)]
        below = (mp.gammainc(3 * n + k, 0, 9, regularized=True) if n else 1 for k in (0, 1))
        return mp.exp(-2) * 2**n / mp.factorial(n) * (3 * next(below) - n * next(below))

    assert agree(ruin.evaluate(x="1e-12", digits=10), 1 - 1 / sum(map(after, range(30))), 10)


@pytest.mark.parametrize(
    ("way", "rules", "value"),
    [
        (1, "Stop(x <= 0, pays=1); Push(x > 1)", 0.5),
        (-1, "Stop(x >= 0); Push(x < -1, price=1)", 1),
        slow(1, "Stop(x < 1/2, pays=Heaviside(x, 1/4)); Push(x > 1)", 0.125),
        slow(1, "Stop(x <= 0, pays=1); Stop(0 < x < 1/2, pays=3); Push(x > 1)", 0.5),
    ],
)
def test_a_jump_from_a_barrier_exactly_onto_an_edge(way, rules, value):
    """From the barrier the first claim ends it, and has the mean discount 1/2."""
    process = f"JumpDiffusion({2 * way}, 0, {'down' if way > 0 else 'up'}=(1, Fixed(1)))"
    assert agree(sg.expectation(process, rules.split("; "), 1)(way), value, 14)


def test_two_barriers_at_one_level():
    """All premiums are paid out, and each claim costs the fee, or its size."""
    assert sg.expectation(PARETO, ["Push(x < 0, fee=1)", "Push(x > 0, price=1)"], 1)(0) == 0.25
    assert sg.expectation("GammaProcess(2, 0, 1, 4)", ["Push(x < 0, price=-1)", "Push(x > 0, price=1)"], 1)(0) == 1.75
