"""Rational functions in lowest terms, against SymPy's cancel."""

import pytest
import sympy as sp

from symgittins import InputError
from symgittins.algebra.rational_functions import polynomial, rational_function

t, a = sp.symbols("t a")


@pytest.mark.parametrize(
    "f", [t / 2 - 6 * t / (t + 2), (t**2 - a**2) / (t + a) / (t + 1), sp.exp(a) * t + (1 + t / a) ** -3], ids=str
)
def test_lowest_terms(f):
    found = rational_function(f, t)
    top, bottom = sp.fraction(sp.cancel(f))
    assert sp.expand(polynomial(found.numerator, t) * bottom - polynomial(found.denominator, t) * top) == 0
    assert len(found.denominator) - 1 == sp.degree(bottom, t)


@pytest.mark.parametrize("f", [sp.sqrt(t), sp.exp(t) / t, t**a], ids=str)
def test_what_is_not_rational(f):
    assert rational_function(f, t) is None


def test_a_denominator_that_is_zero_in_disguise():
    with pytest.raises(InputError, match="divides by zero"):
        rational_function(1 / ((t + 1) ** 2 - t**2 - 2 * t - 1), t)
