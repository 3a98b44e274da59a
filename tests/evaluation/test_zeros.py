"""The zeros of a function, and values that only algebra can tell to be zero."""

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg
from symgittins.evaluation.evaluator import digits_of
from symgittins.evaluation.zeros import zeros

x, R = sp.Symbol("x"), sp.Rational


def test_an_index_that_is_exactly_zero():
    assert sg.gittins_index(sg.Arm("BM(1)", "x", "continuous"), 0.5).evaluate(x=-1) == 0
    assert sg.gittins_index(sg.Arm("BM(1)", "x", "continuous"), 1).evaluate(x="-1/sqrt(2)") == 0


@pytest.mark.parametrize(
    ("expr", "want"),
    [
        (sp.exp(x) - R(272, 100) * x, lambda: [-mp.lambertw(-1 / mp.mpf("2.72"), k).real for k in (0, -1)]),
        (sp.cosh(x) - 1 - R(1, 10**30), lambda: [way * mp.acosh(1 + mp.mpf(10) ** -30) for way in (-1, 1)]),
        (x * sp.exp(-x) - R(1, 10**400), lambda: [-mp.lambertw(-(mp.mpf(10) ** -400), k).real for k in (0, -1)]),
        (x - sp.tanh(x), lambda: [0]),
        (sp.exp(x) - x - R(999, 1000), list),
    ],
)
def test_every_zero_is_found_however_close_or_far(expr, want):
    found = zeros(expr, x)
    assert found.is_complete
    assert all(agree(digits_of(point, 25), value, 24) for point, value in zip(found.points, want(), strict=True))


def test_a_search_on_a_grid_says_so():
    assert not zeros(sp.sin(x) + x / (1 + x**2), x).is_complete
