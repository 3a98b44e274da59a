"""Only digits that hold are given, and they are rounded rightly."""

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

from symgittins import PrecisionError
from symgittins.evaluation.signs import rough
from symgittins.numerics.digits import Digits

R = sp.Rational
TINY = R(1, 10**200)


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
