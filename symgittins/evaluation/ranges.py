"""Exact bounds on an expression from its form alone. Unlike balls, they can show that 1 + cos(x) is never negative."""

from fractions import Fraction
from functools import reduce
from math import inf

import sympy as sp

from symgittins.evaluation.signs import clear_sign
from symgittins.expressions.special_functions import sigmoid, softplus
from symgittins.numerics.estimated.grid_search import End

Range = tuple[End, End]

_EVERYTHING: Range = (-inf, inf)
_OF_FUNCTIONS: dict[type, Range] = {
    **dict.fromkeys((sp.sin, sp.cos, sp.tanh, sp.erf, sp.sign), (Fraction(-1), Fraction(1))),
    **dict.fromkeys((sp.exp, sp.Abs, softplus), (Fraction(0), inf)),
    sigmoid: (Fraction(0), Fraction(1)),
    sp.erfc: (Fraction(0), Fraction(2)),
    sp.cosh: (Fraction(1), inf),
}


def _of_constant(expr: sp.Expr) -> Range:
    if expr.is_Rational:
        return Fraction(int(expr.p), int(expr.q)), Fraction(int(expr.p), int(expr.q))
    if abs(expr) is sp.oo:
        return float(expr), float(expr)
    side = 0 if expr.free_symbols else clear_sign(expr)
    return (Fraction(0) if side > 0 else -inf), (Fraction(0) if side < 0 else inf)


def _plus(a: Range, b: Range) -> Range:
    return -inf if -inf in (a[0], b[0]) else a[0] + b[0], inf if inf in (a[1], b[1]) else a[1] + b[1]


def _times(a: Range, b: Range) -> Range:
    def corner(u: End, v: End) -> End:
        if u and v and inf in (abs(u), abs(v)):
            return inf if (u > 0) == (v > 0) else -inf
        return u * v if u and v else Fraction(0)

    corners = [corner(u, v) for u in a for v in b]
    return min(corners), max(corners)


def bounds(expr: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Range:
    """Rational or infinite bounds that hold between the ends, wherever all parts of the expression are real."""
    if expr == variable:
        return _of_constant(low)[0], _of_constant(high)[1]
    if not expr.has(variable):
        return _of_constant(expr)
    if expr.is_Add or expr.is_Mul:
        return reduce(_plus if expr.is_Add else _times, (bounds(part, variable, low, high) for part in expr.args))
    if not expr.is_Pow:
        return _OF_FUNCTIONS.get(expr.func, _EVERYTHING)
    least, most = bounds(expr.base, variable, low, high)
    if expr.exp == 2:
        return max(least, -most, Fraction(0)) ** 2, max(-least, most) ** 2
    if least >= 1 and expr.exp.is_negative:
        return Fraction(0), Fraction(1)
    return (Fraction(0), inf) if least >= 0 or expr.exp.is_even else _EVERYTHING
