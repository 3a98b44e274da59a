"""Numbers and text become exact expressions, and text is never executed."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

import symgittins as sg
from symgittins.parsing.exact import exact

x, theta = sp.symbols("x theta")


@pytest.mark.parametrize(
    "value",
    [
        0.1,
        "0.1",
        "1/10",
        "1e-1",
        " .1 ",
        Fraction(1, 10),
        Decimal("0.1"),
        np.float32(0.1),
        np.array(0.1),
        sp.Float(0.1),
    ],
)
def test_a_tenth_is_a_tenth(value):
    assert exact(value) == sp.Rational(1, 10)


@pytest.mark.parametrize("dps", [15, 50])
def test_an_mpmath_tenth(dps):
    with mpmath.workdps(dps):
        assert exact(mpmath.mpf("0.1")) == exact(sp.Float("0.1", dps)) == sp.Rational(1, 10)


@pytest.mark.parametrize("dps", [15, 50])
@pytest.mark.parametrize("double", [2.0**-60, 2.0**70, 1 + 2.0**-25, 1 / 3, 0.1 + 0.2, 622790365308742.25])
def test_a_binary_number_that_is_no_rounded_decimal_is_not_changed(double, dps):
    with mpmath.workdps(dps):
        assert exact(mpmath.mpf(double)) == exact(sp.Float(double, dps)) == sp.Rational(*double.as_integer_ratio())


def test_a_double_in_a_longer_number_keeps_its_digits():
    assert exact(mpmath.mpf(0.1)) == exact(sp.Float(0.1, 40)) == sp.Rational(*(0.1).as_integer_ratio())


@pytest.mark.parametrize(
    ("text", "want"),
    [
        (
            "lambda + gamma*beta - S*N*I*E",
            sp.Symbol("lambda") + sp.prod(sp.symbols("gamma beta")) - sp.prod(sp.symbols("S N I E")),
        ),
        ("-x^2", -(x**2)),
        ("2^3^2", 512),
        ("2^-1", sp.S.Half),
        ("1/2/4", sp.Rational(1, 8)),
        ("σθ² − 2θ", sp.Symbol("sigma") * theta**2 - 2 * theta),
        ("e^x", sp.exp(x)),
        ("gamma(5)*gamma", 24 * sp.Symbol("gamma")),
        ("MAX(x, 0)", sp.Max(x, 0)),
        ("Piecewise((0, x < 1), (x, True))", sp.Piecewise((0, x < 1), (x, True))),
    ],
)
def test_text_means_what_a_mathematician_means(text, want):
    assert exact(text) == want


@pytest.mark.parametrize(
    "text", ["__import__('os').mkdir('ran')", "open('ran', 'w')", "x.__class__", "(lambda: 1)()", "x; y"]
)
def test_text_is_never_executed(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for attempt in (lambda: sg.Arm(text), lambda: sg.Arm("BM(1)", text), lambda: sg.BM(text), lambda: sg.Levy(text)):
        with pytest.raises(sg.InputError):
            attempt()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "value",
    [
        "1/2x",
        "e^2x",
        "1/0",
        "nan",
        float("inf"),
        "sqrt(-1)",
        "1 + polylog(2, 1 + exp(-100))",
        1j,
        True,
        None,
        "",
        "1 000",
        [1],
    ],
)
def test_what_is_ambiguous_or_no_real_number_is_refused(value):
    with pytest.raises(sg.InputError):
        exact(value)
