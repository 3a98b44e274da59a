"""Formulas for SpectrallyNegative, and with symbols, as they are printed, given processes of each kind.

The sweep draws more of them. Here are the ends of their ranges, and the conditions that they must state.
"""

import mpmath as mp
import pytest
from oracles import agree
from sweep.boundary_problems import Clock, Line, Rational, continuous
from sweep.draws import Draw
from sweep.general import specialised
from sweep.outcomes import outcomes
from sweep.risk import by_ballots, solution

import symgittins as sg

ANY = "SpectrallyNegative"
KINDS = [(2, 0), (1, 0), (0.5, 0), (2, 1), (1, 1), (-1, 1)]
"""The drift and the volatility, beside unit claims at the rate 1: each variation with each sign of the mean."""
CLOCKS = {
    None: None,
    "Exp(2)": Clock([1], [[-2]]),
    "HyperExp([1/4, 3/4], [1, 3])": Clock([0.25, 0.75], [[-1, 0], [0, -3]]),
}


def model(drift, sigma):
    return f"SNLP({drift}, {sigma}, 1, 1)", Rational(mp.mpf(drift), mp.mpf(sigma), ((1, 1, -mp.mpf(1)),))


def meets(formula, process, want, **point):
    """1 is added to both, since a value of 0 may come from terms that cancel."""
    return agree((specialised(formula, process) + 1).evaluate(digits=8, **point), 1 + mp.re(want), 7)


def slow_but_first(values):
    return [values[0], *(pytest.param(value, marks=pytest.mark.slow) for value in values[1:])]


@pytest.mark.parametrize("kind", slow_but_first(KINDS), ids=str)
@pytest.mark.parametrize("q", slow_but_first([0, 0.5]))
def test_ruin_exit_and_dividends_at_their_ends(kind, q):
    process, exact = model(*kind)
    with mp.workdps(150):
        for law, clock in CLOCKS.items():
            for x in (-1, 0, 1):
                want = solution(exact, clock, q, x, 0, mp.inf, 1, 0)
                assert meets(sg.ruin_probability(ANY, q, observed=law), process, want, x=x), (law, x)
        line = Line(continuous(exact, q, 0, 2, 0, 1), None)
        for x in (-1, 0, 1, 2, 3):
            for side, paid in (("up", (0, 1)), ("down", (1, 0))):
                want = solution(exact, None, q, x, 0, 2, *paid)
                assert meets(sg.exit_transform(ANY, 0, 2, side, q), process, want, x=x), (side, x)
            assert meets(sg.resolvent(ANY, 0, 2, q), process, solution(exact, None, q, x, 0, 2, 0, 0, 0.5), x=x, y=0.5)
            for barrier in (0, 2):
                assert meets(sg.dividends(ANY, q, barrier), process, line.dividends(x, barrier), x=x), (barrier, x)


@pytest.mark.parametrize("kind", slow_but_first(KINDS[:4]), ids=str)
@pytest.mark.parametrize(("q", "law"), [(0, None), (0.5, None), (0, "Exp(2)")])
def test_ruin_from_zero_before_a_horizon(kind, q, law):
    process, exact = model(*kind)
    with mp.workdps(15):
        want = mp.invertlaplace(
            lambda p: solution(exact, CLOCKS[law], q + p, 0, 0, mp.inf, 1, 0) / p, 2, method="cohen"
        )
    assert meets(sg.ruin_probability(ANY, q, 2, law), process, want, x=0)


@pytest.mark.parametrize("kind", slow_but_first(KINDS), ids=str)
@pytest.mark.parametrize("law", slow_but_first(["Exp(2)", None, "HyperExp([1/4, 3/4], [1, 3])"]))
def test_the_index_its_measure_and_the_passage_time(kind, law):
    """The tail of the measure is the discounted chance of being seen above a level."""
    (process, exact), arm = model(*kind), f"Arm({ANY}, x, {law or 'continuous'})"
    measure = sg.index_measure(arm, 0.5)

    def tail(y):
        return solution(exact, CLOCKS[law], 0.5, 0, -mp.inf, y, 0, 1)

    assert meets(measure.atom, process, 1 - tail(0))
    for y in (-1, 0, 1):
        assert meets(measure.distribution, process, 1 - tail(y), y=y)
    with mp.workdps(20):
        mean = mp.quad(tail, [0, 4, 20, 120], method="gauss-legendre", maxdegree=3)
    assert meets(sg.gittins_index(arm, 0.5), process, mean, x=0)
    for x in (-1, 1):
        assert meets(
            sg.passage_time(arm, 0.5), process, solution(exact, CLOCKS[law], 0.5, x, 0, mp.inf, 1, 0), x=x, z=0
        )


@pytest.mark.parametrize("n", [0, 1])
def test_bounded_variation_with_infinitely_many_claims_meets_the_ballot_theorem(n):
    assert [outcome for outcome, _ in outcomes(by_ballots(Draw("ballots", n), True, "general"))] == ["estimated"]


@pytest.mark.parametrize("options", [{"observed": "Erlang(2, 1)"}, {"observed": "Fixed(1)"}, {"horizon": 1}])
def test_ruin_needs_no_exponential_moment(options):
    text = str(sg.ruin_probability(ANY, 1, **options))
    assert "root of psi(-theta)" not in text
    assert "any number" not in text
    assert "psi1" not in text


@pytest.mark.parametrize("process", ["Stable(3/2)", "Stable(5/4, down=2)"])
def test_the_passage_time(process):
    """From just above the level, by Sparre Andersen's theorem: a stable process is below 0 with the chance 1 - 1/α."""
    want = 1 - (mp.mpf(1) / 3) ** (1 - 1 / mp.mpf(sg.Stable.read(process).alpha))
    assert meets(sg.passage_time(f"Arm({ANY}, x, Exp(2))", 1), process, want, x="1e-12", z=0)


@pytest.mark.parametrize(
    ("formula", "assumed"),
    [
        (lambda: sg.adjustment_coefficient(ANY, 1), "the root exists"),
        (lambda: sg.gittins_index(f"Arm({ANY}, exp(x), Fixed(1))", 1), "the index is finite"),
        (lambda: sg.ruin_probability(ANY, "q", observed="Fixed(1)"), "q > 0"),
        (lambda: sg.scale_function("Stable(1/2, mu=m)", 1), "m > 0"),
        (lambda: sg.index_measure("Arm(GammaProcess(m, s, 1, 1), x, continuous)", 1).atom, "Max(m, s) > 0"),
        (lambda: sg.gittins_index("Arm(JumpDiffusion(m, 0, up=(1, Gamma(1/2, 1))), x, Exp(1))", 1), "-m > 0"),
        (lambda: sg.gittins_index("Arm(JumpDiffusion(-3, 0, up=(1, Pareto(a, 1))), x, Exp(1))", 1), "a > 1"),
        (lambda: sg.gittins_index("Arm(Stable(a, 0, 1), x^3, Exp(1))", 1), "the index is finite"),
    ],
)
def test_a_condition_is_stated(formula, assumed):
    assert assumed in map(str, formula().assumptions)


def test_the_atom_with_symbols_holds_for_bounded_variation():
    """A process that drifts down at the speed m never rises with the chance q/(m ξ), and here ξ = 1."""
    atom = sg.index_measure(
        'Arm(Levy(-m*theta + sqrt(2) - sqrt(2 - 2*theta), jumps="up"), x, continuous)', "sqrt(2)"
    ).atom
    assert agree(specialised(atom, {"m": "2"})(), mp.sqrt(2) / 2, 15)


def test_a_derivative_in_the_premium_without_a_discount():
    """W(0) is 1/c, and Φ(0) is 0 for a positive mean."""
    w = sg.scale_function("JumpDiffusion(c, 0, down=(1, Gamma(1/2, 1)))", 0)
    assert agree(w.diff("c")("1e-9", c=2, digits=7), -0.25, 6)


def test_an_estimate_stays_one_as_the_argument_of_another_formula():
    theta = sg.optimal_barrier("JumpDiffusion(1.2, 0, down=(1, Gamma(1.5, 1)))", 0.5)
    assert sg.scale_function("BM(1)", 1, "Z", theta=theta)(1).rests_on == theta().rests_on != ()
