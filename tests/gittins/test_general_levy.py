"""Exponents that are not rational, and holding times that are not exponential."""

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg
from symgittins.evaluation.signs import rough
from symgittins.expressions.substitution import substitute
from symgittins.gittins.routes import contour

KOU = "Levy(theta/5 + theta**2/2 + 2*theta/(3 - theta) - theta/(2 + theta))"
HALF = sp.S.Half


@pytest.mark.parametrize(
    ("process", "reward", "holding"),
    [
        (KOU, "sigmoid", "Erlang(4, 3)"),
        (KOU, "-softplus(-x/2)", "HyperExp([1/4, 3/4], [1, 5])"),
        (KOU, "x^3 + exp(x/10)", "continuous"),
        (KOU, "x", "PhaseType([1, 0, 0], [[-2, 2, 0], [0, -3, 2], [1, 0, -4]])"),
        ("JumpDiffusion(-2, 0, up=(1, Erlang(3, 2)))", "x", "Erlang(5, 1)"),
        ("BM(1)", "Max(x - 1, 0) + Heaviside(x - 1/2)", "Erlang(2, 1)"),
        ("Stable(3/2, down=0, up=1)", "sigmoid", "Exp(1)"),  # a heavy tail
    ],
)
def test_the_contour_integral_against_the_closed_form(process, reward, holding):
    arm = sg.Arm(process, reward, holding)
    index = sg.gittins_index(arm, HALF)
    assert "contour" not in index.route
    other = contour.index_route(arm, HALF).branches[0][0].mean_of(arm.payoff)
    assert agree(
        rough(substitute(other, {sp.Symbol("x"): sp.Rational(1, 4)}), 12), index.evaluate(x=0.25, digits=20), 12
    )


@pytest.mark.parametrize(
    ("process", "holding"),
    [
        (KOU, "Erlang(2, 1)"),
        ("JumpDiffusion(-2, 0, up=(1, Exp(1)))", "continuous"),
        ("Levy(2*theta/(3 - theta) - theta/(1 + theta))", "Exp(1)"),  # it only waits and jumps
        ("Stable(3/2, down=0, up=1)", "Exp(1)"),
        ("Stable(1/2, down=0, up=1, mu=-1)", "continuous"),
    ],
)
def test_atoms_both_ways(process, holding):
    arm = sg.Arm(process, holding=holding)
    other = contour.index_route(arm, HALF).branches[0][0].atom
    assert agree(rough(other, 12), sg.index_measure(arm, HALF).atom.evaluate(), 12)


def test_the_measure_for_fixed_times_by_spitzers_series():
    measure = sg.index_measure("Arm(BM(1), x, Fixed(1))", 2)

    def transform(s):  # E[exp(-s S_n) - 1; S_n > 0] is known for Brownian motion
        terms = (
            mp.exp(-2 * n) / n * (mp.exp(s * s * n / 2) * mp.erfc(s * mp.sqrt(n / 2)) - 1) / 2
            for n in map(mp.mpf, range(1, 22))
        )
        return mp.exp(mp.fsum(terms))

    with mp.workdps(20):
        assert agree(measure.atom.evaluate(), mp.sqrt(1 - mp.exp(-2)), 15)
        assert agree(measure.transform.evaluate(theta=1), transform(1), 15)
        assert measure.transform.evaluate(theta=0) == 1
        for formula, function in ((measure.density, transform), (measure.distribution, lambda s: transform(s) / s)):
            assert agree(formula.evaluate(y=0.5, digits=10), mp.invertlaplace(function, 0.5, method="dehoog"), 10)


def test_fixed_times_without_a_brownian_part():
    """The kernel then oscillates for ever. Spitzer's series needs E (n - Gamma(k, 2))⁺, by the number k of jumps."""

    def positive_part(n):
        def given(k):
            return (
                n * mp.gammainc(k, 0, 2 * n, regularized=True) - k * mp.gammainc(k + 1, 0, 2 * n, regularized=True) / 2
            )

        return mp.exp(-n) * (n + mp.fsum(mp.mpf(n) ** k / mp.factorial(k) * given(k) for k in range(1, 60)))

    with mp.workdps(20):
        want = mp.fsum(mp.exp(-3 * n) * positive_part(n) / n for n in range(1, 14))
    assert agree(sg.gittins_index("Arm(SNLP(1, 0, 1, 2), x, Fixed(1))", 3).evaluate(x=0), want, 15)


def test_a_law_by_its_transform():
    """Uniform on (0, 1): for BM(1) the terms of Spitzer's series are E[exp(-q T_n) √(T_n/2π)]/n."""
    index = sg.gittins_index("Arm(BM(1), x, FromTransform((1 - exp(-s))/s))", 4)
    with mp.workdps(20):  # √t = ∫ (1 - exp(-u² t))/u² du/√π, and the sum over n is a logarithm

        def k(s):
            return -mp.log(1 + mp.expm1(-s) / s)

        want = (
            mp.quad(lambda u: (k(4) - k(4 + u * u)) / u**2, [0, 1, 10, mp.inf], method="gauss-legendre")
            / mp.pi
            / mp.sqrt(2)
        )
    assert agree(index.evaluate(x=0), want, 13)


@pytest.mark.parametrize(
    ("arm", "message"),
    [
        ("Arm(Levy(theta^1.5))", "state its jumps"),
        ('Arm(Levy(theta^2.5, jumps="down"))', "no Laplace exponent"),
        ('Arm(Levy(sqrt(theta), jumps="down"))', "no Laplace exponent"),
        ('Arm(Levy(theta^1.5 + 1, jumps="down"))', "must be 0"),
        ('Arm(Levy(theta^2 + exp(theta^2) - 1, jumps="down"))', "has jumps up"),
        ("Arm(BM(1), x, FromTransform(exp(-s^2)))", "not the Laplace transform"),
        ("Arm(BM(1), x, FromTransform((1 + exp(-s))/2))", "not the Laplace transform"),
        ("Arm(NIG(1, 2, 1))", "beta"),
        ("Arm(Stable(1/2, up=1), x, Exp(1))", "infinite"),
        ("Arm(Stable(3/2, up=1), x^3, Exp(1))", "infinite"),
        ("Arm(NIG(3, -1, 1), exp(5*x), Exp(1))", "infinite"),
        ("Arm(BM(1), exp(x), Fixed(1))", "infinite"),
        ("Arm(RBM(0, 1), x, Gamma(3/2, 1))", "not supported"),
        ("Arm(OU(1), x, Fixed(1))", "not supported"),
        ("Arm(Reflected(NIG(3, -1, 1), lower=0), x, Exp(1))", "not supported"),
        ("Arm(Refracted(Stable(3/2), 0, 1), x, Exp(1))", "not supported"),
        ("Arm(NIG(3, -1, 1), x, Exp(1), running=True)", "not supported"),
    ],
)
def test_refusals(arm, message):
    with pytest.raises(sg.InputError, match=message):
        sg.gittins_index(arm, 0.5)
