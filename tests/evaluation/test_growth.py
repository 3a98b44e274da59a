"""Limits, signs and convergence at an end, where values at large arguments would mislead."""

import math

import mpmath as mp
import pytest
import sympy as sp
from sympy import Rational as R
from sympy import exp, gamma, log, oo, sqrt

from symgittins.evaluation.growth import Approach
from symgittins.numerics.ball import midpoint, radius

x = sp.Symbol("x")


@pytest.mark.parametrize(
    ("expr", "want"),
    [
        (sqrt(x**2 + x) - x, lambda: mp.mpf(1) / 2),
        ((1 + 1 / x) ** x, lambda: mp.e),
        (gamma(x + R(3, 2)) / gamma(x) / x ** R(3, 2), lambda: 1),
        (x * exp(x**2) * sp.erfc(x), lambda: 1 / mp.sqrt(mp.pi)),
        (sp.atan(x) + sp.coth(x), lambda: mp.pi / 2 + 1),
        (sp.asinh(x) - log(x), lambda: mp.log(2)),
        (sp.digamma(2 * x) - log(x) + sp.sin(x) / log(x), lambda: mp.log(2)),
    ],
)
def test_limits(expr, want):
    limit = Approach(expr, x).limit()
    assert abs(midpoint(limit) - want()) < 1e-50
    assert radius(limit) < 1e-50


def test_irrational_constants_cancel_only_on_request():
    expr = x * (gamma(x + R(1, 2)) / gamma(x) / sqrt(x) - 1)
    assert Approach(expr, x).limit() is None
    assert abs(midpoint(Approach(expr, x, lenient=True).limit()) + 0.125) < 1e-50


def test_the_term_that_wins_late_decides():
    assert Approach(x ** R(1001, 1000) / 2 - x, x).sign() == 1  # negative up to 2^1000
    assert Approach(log(x) ** 100 - x ** R(1, 1000), x).limit() == -math.inf
    assert Approach(x - x**2 / 10**140, x).settling() > 10**140


def test_what_oscillates_is_left_undecided():
    assert Approach(sp.sin(x) + R(1, 2), x).sign() is None
    assert Approach(sp.sin(x) + 2, x).sign() == 1


@pytest.mark.parametrize(
    ("expr", "end", "way", "converges"),
    [
        (1 / (x * log(x)), oo, 1, False),
        (1 / (x * log(x) ** 2), oo, 1, True),
        (exp(x ** R(1001, 1000) / 2 - x), oo, 1, False),
        (exp(-sqrt(-x)) * x**300, -oo, -1, True),
        (1 / sp.sin(x), sp.S.Zero, -1, False),
        (1 / sqrt(1 - x**2), sp.S.One, 1, True),
    ],
)
def test_convergence(expr, end, way, converges):
    assert Approach(expr, x, end, way).is_integrable() is converges
