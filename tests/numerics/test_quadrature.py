"""Integrals on which plain quadrature goes wrong."""

from fractions import Fraction

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

from symgittins import PrecisionError
from symgittins.evaluation.evaluator import digits_of
from symgittins.evaluation.signs import rough

y, R = sp.Symbol("y"), sp.Rational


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


@pytest.mark.parametrize(
    "integrand", [1 / (1 + y), sp.exp(-y) / y, sp.exp(-(y**2)) / (y - 20) ** 2, sp.exp(-(y**2)) / (y**2 - 401) ** 2]
)
def test_a_divergent_integral_is_refused(integrand):
    with pytest.raises(PrecisionError):
        rough(sp.Integral(integrand, (y, 0, sp.oo)), 10)


@pytest.mark.parametrize(
    ("integrand", "low", "high", "want"),
    [
        (sp.exp(-(y**2)), -sp.oo, sp.oo, lambda: mp.sqrt(mp.pi)),
        (sp.exp(-y) + sp.exp(-(10**8) * (y - 77) ** 2), 0, sp.oo, lambda: 1 + mp.sqrt(mp.pi) / 10**4),
        (sp.exp(-y) * (1 + (y / 110) ** 301), 0, sp.oo, lambda: 1 + mp.factorial(301) / mp.mpf(110) ** 301),
        (sp.exp(-y) * sp.sqrt(y), 0, sp.oo, lambda: mp.sqrt(mp.pi) / 2),
        (sp.exp(-y) * sp.asinh(y), 0, sp.oo, lambda: mp.pi / 2 * (mp.struveh(0, 1) - mp.bessely(0, 1))),
        (sp.exp(-y) * sp.cos(3 * y), 0, sp.oo, lambda: mp.mpf(1) / 10),
        (sp.sqrt(1 - y**2), -1, 1, lambda: mp.pi / 2),
    ],
)
def test_an_explicit_integral_is_certified(integrand, low, high, want):
    found = digits_of(sp.Integral(integrand, (y, low, high)), 25)
    assert found.certified
    assert agree(found, want(), 25)


def test_a_narrow_peak_is_found_beside_a_singular_end():
    peak = sp.exp(-(10**8) * sp.sin(y - R(3, 10)) ** 2) * sp.cos(y - R(3, 10))
    for singular, area in ((1 / sp.sqrt(1 - y), 2), ((1 - y) ** R(-99, 100), 100)):
        assert agree(digits_of(sp.Integral(singular + peak, (y, 0, 1)), 10), area + mp.sqrt(mp.pi) / 10**4, 10)
