"""Exact algebra on quotients of exponential sums Σ c exp(e): the test for zero, and definite integrals.

A sum vanishes if the coefficient of each distinct exponent does. An integrand must be a sum of polynomials times
exponentials that are linear in the variable of integration.
"""

from collections.abc import Callable
from math import perm

import sympy as sp

from symgittins.verify.provers.zero_test import GiveUp, ZeroTest

Form = dict[sp.Expr, sp.Expr]
"""Σ coefficient * exp(exponent), by exponent."""

_ONE: Form = {sp.S.Zero: sp.S.One}


def _sum(a: Form, b: Form) -> Form:
    return a | {exponent: a.get(exponent, sp.S.Zero) + c for exponent, c in b.items()}


def _product(a: Form, b: Form) -> Form:
    if len(a) * len(b) > 3000:
        raise GiveUp
    result: Form = {}
    for u, c in a.items():
        result = _sum(result, {u + v: c * d for v, d in b.items()})
    return result


def _expression(form: Form) -> sp.Expr:
    return sp.Add(*(c * sp.exp(exponent) for exponent, c in form.items()))


def _polynomial(expr: sp.Expr, y: sp.Symbol) -> Form:
    """The coefficients by power of y, without multiplying them out."""
    if not expr.has(y) or expr == y:
        return {sp.S.One: sp.S.One} if expr == y else {sp.S.Zero: expr}
    if not (expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp < 20)):
        raise GiveUp
    first, *rest = (_polynomial(part, y) for part in ([expr.base] * expr.exp if expr.is_Pow else expr.args))
    for part in rest:
        first = (_sum if expr.is_Add else _product)(first, part)
    return first


def quotient(expr: sp.Expr) -> tuple[Form, Form]:
    """The numerator and the denominator."""
    if not expr.has(sp.exp, sp.sinh, sp.cosh, sp.tanh, sp.E):
        return {sp.S.Zero: expr}, _ONE
    if isinstance(expr, sp.exp) or expr is sp.E:
        return {sp.expand(expr.as_base_exp()[1]): sp.S.One}, _ONE
    if isinstance(expr, sp.sinh | sp.cosh | sp.tanh):
        return quotient(expr.rewrite(sp.exp))
    if expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) < 8:
        parts = [quotient(expr.base)[:: 1 if expr.exp > 0 else -1]] * abs(expr.exp)
    elif expr.is_Add or expr.is_Mul:
        parts = [quotient(part) for part in expr.args]
    else:
        return {sp.S.Zero: expr}, _ONE
    top, bottom = parts[0]
    for other, below in parts[1:]:
        if not expr.is_Add:
            top, bottom = _product(top, other), _product(bottom, below)
        elif below == bottom:
            top = _sum(top, other)
        else:
            top, bottom = _sum(_product(top, below), _product(other, bottom)), _product(bottom, below)
    if len(bottom) == 1:
        return _product(top, {-exponent: 1 / c for exponent, c in bottom.items()}), _ONE
    return top, bottom


class Algebra:
    """Tests and integrates exponential sums whose coefficients and exponents hold the roots of a RootSystem."""

    def __init__(self, relations: dict[sp.Symbol, sp.Expr], traces: dict[sp.Symbol, sp.Expr]) -> None:
        self._traces, self.is_zero = traces, ZeroTest(relations)

    def _pruned(self, form: Form) -> Form:
        """Exponents that the roots' equations make equal are merged, and terms that they make zero are dropped."""
        merged: dict[sp.Expr, tuple[sp.Expr, sp.Expr]] = {}
        for exponent, c in form.items():
            key = sp.expand(exponent.xreplace(self._traces))
            first, total = merged.get(key, (exponent, sp.S.Zero))
            merged[key] = first, total + c
        return {exponent: c for exponent, c in merged.values() if not self.is_zero(c)}

    def vanishes(self, expr: sp.Expr) -> bool:
        top, bottom = quotient(expr)
        return not self._pruned(top) and bool(self._pruned(bottom))

    def integral(
        self,
        expr: sp.Expr,
        limits: tuple[sp.Symbol, sp.Expr, sp.Expr],
        positive: Callable[[sp.Expr], bool],
        divide: Callable[[sp.Expr], None],
    ) -> sp.Expr:
        """At an infinite limit, `positive` must show that every term that is left decays. `divide` gets the rates."""
        y, low, high = limits
        top, bottom = quotient(expr)
        divisor, total = _expression(bottom), []
        if divisor.has(y):
            raise GiveUp
        for exponent, coefficient in (self._pruned(top) if {low, high} & {sp.oo, -sp.oo} else top).items():
            line = _polynomial(exponent, y)
            rate = line.get(sp.S.One, sp.S.Zero)
            if max(line) > 1 or (high is sp.oo and not positive(-rate)) or (low is -sp.oo and not positive(rate)):
                raise GiveUp
            if not (flat := self.is_zero(rate)) and not {low, high} & {sp.oo, -sp.oo}:
                divide(rate)
            for n, c in _polynomial(coefficient, y).items():
                series = (
                    y ** (n + 1) / (n + 1)
                    if flat
                    else sp.Add(*((-1) ** k * perm(n, k) * y ** (n - k) / rate ** (k + 1) for k in range(n + 1)))
                )
                primitive = c * series * sp.exp(exponent)
                total += [
                    way * primitive.xreplace({y: end}) for way, end in ((1, high), (-1, low)) if abs(end) is not sp.oo
                ]
        return sp.Add(*total) / divisor
