from fractions import Fraction

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

from symgittins import ParabolicCylinderD, PrecisionError
from symgittins.evaluation.signs import rough
from symgittins.expressions.roots import PolyRoot
from symgittins.expressions.special_functions import SigmoidMean
from symgittins.numerics.ball import Ball
from symgittins.numerics.digits import Digits
from symgittins.numerics.estimated.special.kummer import kummer
from symgittins.numerics.precision import precision

y, R = sp.Symbol("y"), sp.Rational
TINY = R(1, 10**200)


@pytest.mark.parametrize(
    ("integrand", "low", "high", "want"),
    [
        (abs(y - R(1, 3)), 0, 1, "5/18"),
        (abs(y**2 - R(1, 9)), 0, 1, "22/81"),  # a kink that is not announced
        ((y - R(1, 10)) ** R(-9, 10), R(1, 10), R(11, 10), "10"),
        (sp.log(y), 0, 1, "-1"),
        (sp.exp(-y) + 10**12 * sp.exp(-(10**12) * y), 0, sp.oo, "2"),  # a boundary layer
        (sp.exp(-y / 10**12), 0, sp.oo, "1000000000000"),
        ((1 + y) ** R(-101, 100), 0, sp.oo, "100"),
        (sp.Heaviside(y - 500) * sp.exp(500 - y), 0, sp.oo, "1"),
        (sp.exp(-abs(y)), sp.oo, -sp.oo, "-2"),
        (sp.exp(-y) + 10**12 * y * sp.exp(-(10**12) * y), 0, sp.oo, "1.000000000001"),  # one that vanishes at the end
        (sp.Heaviside(y**2 - 900) * sp.exp(30 - y), 0, sp.oo, "1"),
    ],
)
def test_quadrature_where_mpmath_fails_in_silence(integrand, low, high, want):
    assert agree(rough(sp.Integral(integrand, (y, low, high)), 40), mp.mpmathify(Fraction(want)), 40)


@pytest.mark.parametrize("integrand", [1 / (1 + y), sp.exp(-y) / y])
def test_a_divergent_integral_is_refused(integrand):
    with pytest.raises(PrecisionError):
        rough(sp.Integral(integrand, (y, 0, sp.oo)), 10)


def test_cancellation_that_two_precisions_would_both_miss():
    assert agree(rough(sp.exp(TINY) - 1 + sp.sqrt(2) * TINY**2, 30), mp.mpf(10) ** -200, 30)


def test_a_zero_in_disguise_is_refused():
    with pytest.raises(PrecisionError, match="cannot be told from zero"):
        rough(sp.sin(1) ** 2 + sp.cos(1) ** 2 - 1)


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        ("123456", 3, "1.23e+5"),
        ("0.99996", 4, "1.000"),
        ("-0.00012", 3, "-0.000120"),
        ("1e-9", 1, "1e-9"),
        ("12", 2, "12"),
    ],
)
def test_only_digits_that_hold_are_printed(value, digits, text):
    assert str(Digits(mp.mpf(value), digits)) == text


def test_rounding_is_decided_next_to_a_tie():
    assert str(rough(R(1, 8) + sp.exp(-70), 2)) == "0.13"
    assert str(rough(R(1, 8) - sp.exp(-70), 2)) == "0.12"


@pytest.mark.parametrize("a", [1, 2, 40, R(1, 10**12), 1 + R(1, 10**30), R(7, 2), 2 + 30 * sp.I])
@pytest.mark.parametrize("x", [-600, R(-11, 10), 0, 5])
def test_sigmoid_mean(a, x):
    a_, x_ = (sp.S(value)._to_mpmath(300) for value in (a, x))
    with mp.workprec(300):
        want = mp.hyp2f1(1, a_, a_ + 1, -mp.exp(-x_))
    assert agree(rough(SigmoidMean(a, x), 50), want, 50)


@pytest.mark.parametrize("nu", [R(1, 10**20), R(1, 2), 19, 21, 1100])
@pytest.mark.parametrize("z", [-40, -9, R(1, 3), 17, 400])
def test_parabolic_cylinder(nu, z):
    want = mp.pcfd(-sp.S(nu)._to_mpmath(300), sp.S(z)._to_mpmath(300), maxprec=30000)
    for _ in range(3):  # the third comes from the Taylor series
        assert agree(rough(ParabolicCylinderD(-nu, z), 50), want, 50)


def test_parabolic_cylinder_in_sympy():
    d = ParabolicCylinderD(R(-1, 2), y)
    assert sp.latex(d) == r"D_{- \frac{1}{2}}\!\left(y\right)"
    assert agree(d.diff(y).subs(y, 1).evalf(35), mp.diff(lambda z: mp.pcfd(-0.5, z), 1), 30)
    assert agree(sp.lambdify(y, d, "mpmath")(mp.mpf(1)), mp.pcfd(-0.5, 1), 30)


def test_roots_at_all_scales_and_nearly_equal():
    roots = [10**12, 1 + R(1, 10**40), 1, 1, R(-1, 10**15)]
    coefficients = sp.Tuple(*sp.Poly(sp.prod(y - root for root in roots)).all_coeffs()[::-1])
    for rank, root in enumerate(roots, 1):
        assert agree(rough(PolyRoot(rank, coefficients), 55), sp.S(root)._to_mpmath(300), 55)


@pytest.mark.parametrize("a", [0.5, 21.5, 430.25])
@pytest.mark.parametrize(("b", "z"), [(0.375, 15.125), (1.125, 2.0**-30), (700.5, 3), (2.5, 10**6)])
def test_kummer_u(a, b, z):
    with precision(200):
        found = kummer("hyperu", *(Ball.of(Fraction(v)) for v in (a, b, z))).mid
    assert agree(mp.mpf(found), mp.hyperu(a, b, z), 50)


def test_a_logarithm_next_to_one():
    z = 1 + sp.I * sp.exp(-(10**12))
    assert agree(rough(sp.log(z, evaluate=False) + 1, 20).real, 1, 19)
