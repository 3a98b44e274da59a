"""Only digits that hold are given, and they are rounded rightly."""

import mpmath as mp
import pytest
import sympy as sp
from flint import arb
from oracles import agree

import symgittins as sg
from symgittins import PrecisionError
from symgittins.evaluation.signs import rough
from symgittins.numerics.digits import Digits, certain
from symgittins.numerics.standing import note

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


@pytest.mark.parametrize("hair", [R(1, 10**45), R(1, 10**3000), sp.exp(-300), sp.exp(-5000)])
def test_however_near_the_tie(hair):
    for tie, digits, below, above in [(R(1, 8), 2, "0.12", "0.13"), (R(-35, 10**9), 1, "-4e-8", "-3e-8")]:
        assert (str(rough(tie - hair, digits)), str(rough(tie + hair, digits))) == (below, above)


def test_a_tie_that_only_algebra_shows_and_one_that_nothing_does():
    psi = sg.laplace_exponent("BM(1)")
    assert str(psi.evaluate(theta="1/2", digits=2)) in ("0.12", "0.13")
    assert str(psi.evaluate(theta="sqrt(3/10)", digits=1)) in ("0.1", "0.2")
    assert str(psi.evaluate(theta="(sin(1)^2 + cos(1)^2)/2", digits=2)) == "0.125"


def test_each_part_of_a_complex_value_is_rounded_rightly():
    hair = sp.exp(-200)
    assert str(rough(R(25, 100) + hair + sp.I * (R(35, 100) - hair), 1)) == "(0.3 + 0.3j)"


def test_an_estimate_next_to_a_tie_has_no_wrong_digit():
    def estimate():
        note(["a method that stalls"])
        return arb("0.125", "1e-9") - arb("1e-10")

    assert str(certain(estimate, 2, costly=True)) == "0.125"


def test_fewer_digits_are_not_rounded_twice():
    for tie, below, above in [(R(135, 1000), "0.13", "0.14"), (R(125, 1000), "0.12", "0.13")]:
        assert [f"{rough(tie + side * sp.exp(-45), 15):.2f}" for side in (-1, 1)] == [below, above]
    assert f"{rough(R(1, 10**9), 2)}" == "1.0e-9"


def test_a_float_is_the_nearest_double_and_a_numeric_form_is_rounded_once():
    for side, double, short in [("-", 1.0, "0.12"), ("+", 1 + 2.0**-52, "0.13")]:
        value = sg.right_inverse("BM(1)", "1/2")  # it is 1
        assert float(value + f"2^-53 {side} exp(-300)") == double
        assert str((value * f"1/8 {side} exp(-300)").numeric(2)) == short


def test_an_exponent_of_thousands_of_digits():
    figures, exponent = str(sg.ruin_probability("BM(1, mu=1/2)").evaluate(x="1e3999", digits=10)).split("e")
    with mp.workdps(4050):
        logarithm = -(mp.mpf(10) ** 3999) / mp.log(10)
        assert int(exponent) == int(mp.floor(logarithm))
        assert agree(figures, 10 ** mp.frac(logarithm), 9)
