"""Rational functions of one variable in lowest terms, by SymPy's sparse polynomials.

Symbols and irrational constants in the coefficients are treated as independent, so a cancellation that rests on a
relation between them is missed. The degree is bounded.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy.polys.fields import FracElement
from sympy.polys.rings import PolyElement

from symgittins import limits
from symgittins.errors import InputError, brief

Coefficients = tuple[sp.Expr, ...]
"""A polynomial, constant term first."""

_MOST_TERMS = 20_000
_HIGHEST_DEGREE = limits.DEGREE + 2
"""A drift and a Brownian part each add one to the number of phases."""


def _leaves(expr: sp.Expr) -> Iterator[sp.Expr]:
    """The parts from which the expression is built by sums, products and whole powers, rationals aside."""
    if expr.is_Add or expr.is_Mul:
        for part in expr.args:
            yield from _leaves(part)
    elif expr.is_Pow and expr.exp.is_Integer:
        yield from _leaves(expr.base)
    elif not expr.is_Rational:
        yield expr


def _coefficients(poly: PolyElement) -> Coefficients:
    return tuple(poly.coeff_wrt(0, k).as_expr() for k in range(max(poly.degree(0), 0) + 1))


@dataclass(frozen=True)
class RationalFunction:
    """top/bottom in lowest terms. Both are sparse polynomials whose first generator is the variable."""

    top: PolyElement
    bottom: PolyElement

    @property
    def numerator(self) -> Coefficients:
        return _coefficients(self.top)

    @property
    def denominator(self) -> Coefficients:
        return _coefficients(self.bottom)


def irreducible_factors(poly: PolyElement) -> list[tuple[Coefficients, int]]:
    """The factors of `top` or `bottom` that hold the variable, with their multiplicities."""
    return [(_coefficients(factor), power) for factor, power in poly.factor_list()[1] if factor.degree(0) > 0]


def rational_function(expr: sp.Expr, variable: sp.Symbol) -> RationalFunction | None:
    """`expr` as a rational function of `variable`, or None if it is not one.

    >>> t = sp.Symbol("t")
    >>> rational_function(t - 2 * t / (t + 3), t).numerator
    (0, 1, 1)
    """
    others = sorted(set(_leaves(expr)) - {variable}, key=sp.default_sort_key)
    if any(leaf.has(variable) for leaf in others):
        return None
    field = sp.field([variable, *others], sp.ZZ)[0]
    generators = dict(zip([variable, *others], field.gens, strict=True))

    def within_limits(value: FracElement, power: int = 1) -> FracElement:
        degree = max(value.numer.degree(0), value.denom.degree(0)) * power
        terms = max(len(value.numer), len(value.denom))
        if degree > _HIGHEST_DEGREE or (others and math.comb(power + terms - 1, power) > _MOST_TERMS):
            raise InputError(
                f"{brief(expr)} is too large: the degree in {variable} may be {_HIGHEST_DEGREE}, and written out it "
                f"may have {_MOST_TERMS} terms. Use fewer phases, or numbers for the symbols"
            )
        return value

    def convert(part: sp.Expr) -> FracElement:
        if part.is_Rational:
            return field(part.p) / part.q
        if part in generators:
            return generators[part]
        if part.is_Pow:
            return within_limits(convert(part.base), abs(int(part.exp))) ** int(part.exp)
        values = deque(map(convert, part.args))
        while len(values) > 1:  # in pairs, so that few of the greatest common divisors are of a high degree
            a, b = values.popleft(), values.popleft()
            values.append(within_limits(a + b if part.is_Add else a * b))
        return values[0]

    try:
        value = convert(expr)
    except ZeroDivisionError as error:
        raise InputError(f"{brief(expr)} divides by zero. Check its denominators") from error
    return RationalFunction(value.numer, value.denom)


def polynomial(coefficients: Coefficients, variable: sp.Expr) -> sp.Expr:
    return sp.Add(*(coefficient * variable**k for k, coefficient in enumerate(coefficients)))
