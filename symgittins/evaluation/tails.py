"""Bounds on a whole half-line, or next to a pole, for quotients of sums of exponentials and linear systems of them.

Unlike an asymptotic expansion, this need not put the rates in order, so it takes pairs of complex roots.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache, reduce
from operator import add, mul
from typing import NamedTuple

import sympy as sp
from flint import acb, acb_mat, arb

from symgittins.evaluation.derivatives import derivative
from symgittins.evaluation.evaluator import Evaluator
from symgittins.expressions.definitions import Use
from symgittins.expressions.equations import LinearSolve
from symgittins.expressions.indexed_sums import Over, SumOver
from symgittins.expressions.special_functions import RealPart
from symgittins.numerics.ball import Inexact, Undefined, Unsupported, within


class _Growth(NamedTuple):
    """A real rate. Only its expression can show that two cancel."""

    exact: sp.Expr = sp.S.Zero
    rate: arb = arb(0)

    def plus(self, other: _Growth, way: int = 1) -> _Growth:
        exact = self.exact + way * other.exact
        return _Growth() if exact == 0 else _Growth(exact, self.rate + way * other.rate)


_STEADY = _Growth()


class _Tail(NamedTuple):
    """At the distance s from the start, a function over exp(growth * s) is within size * exp(rate * s) of `limit`."""

    limit: acb
    size: arb = arb(0)
    rate: arb = arb(0)
    growth: _Growth = _STEADY

    @staticmethod
    def of(limit: acb, *parts: tuple[arb, arb], growth: _Growth = _STEADY) -> _Tail:
        if growth.exact != 0 and (limit == 0 or not growth.rate > 0):
            return _Tail.of(acb(0), (limit.abs_upper(), growth.rate), *((a, r + growth.rate) for a, r in parts))
        kept = [(size.upper(), rate.upper()) for size, rate in parts if not size == 0]  # noqa: SIM201
        size, rate = sum((size for size, _ in kept), arb(0)), max((rate for _, rate in kept), default=arb(0))
        return _Tail(limit, size, rate, growth)

    def __add__(self, other: _Tail) -> _Tail:  # type: ignore[override]
        if other.growth.rate > self.growth.rate:
            return other + self
        lag = other.growth.plus(self.growth, -1)
        lower = _Tail.of(other.limit, other[1:3]) if lag.exact == 0 else other._bounded(lag.rate)
        return _Tail.of(self.limit + lower.limit, self[1:3], lower[1:3], growth=self.growth)

    def _bounded(self, growth: arb) -> _Tail:
        return _Tail.of(acb(0), (self.limit.abs_upper(), growth), (self.size, self.rate + growth))

    def __mul__(self, other: _Tail) -> _Tail:  # type: ignore[override]
        parts = [(a.limit.abs_upper() * b.size, b.rate) for a, b in ((self, other), (other, self))]
        parts.append((self.size * other.size, self.rate + other.rate))
        return _Tail.of(self.limit * other.limit, *parts, growth=self.growth.plus(other.growth))

    def range(self) -> acb:
        """That of the function over its growth."""
        if not self.rate <= 0:
            raise Inexact("a function may grow without bound")
        return self.limit + within(self.size, real=False)

    def inverse(self) -> _Tail:
        if not (least := self.range().abs_lower()) > 0:
            raise Inexact("a divisor may vanish far out")
        size = self.size / (least * self.limit.abs_lower())
        return _Tail(1 / self.limit, size.upper(), self.rate, _STEADY.plus(self.growth, -1))


def _solved(rows: list[list[_Tail]]) -> list[_Tail]:
    """By Gauss-Jordan elimination. Each row ends with its right-hand side."""
    for k in range(len(rows)):
        rows[k:] = sorted(rows[k:], key=lambda row: row[k].limit.abs_lower(), reverse=True)
        scale = rows[k][k].inverse()
        rows[k] = pivot = [entry * scale for entry in rows[k]]
        for row in (row for row in rows if row is not pivot):
            factor = row[k] * _Tail(acb(-1))
            row[k:] = [entry + factor * above for entry, above in zip(row[k:], pivot[k:], strict=True)]
    return [row[-1] for row in rows]


class Tails:
    """Expressions in `variable` alone, as it goes up (`way` = 1) or down without bound."""

    def __init__(self, variable: sp.Symbol, way: int) -> None:
        self._variable, self._way = variable, way
        self._evaluator = Evaluator(sp.S.Zero, [variable])
        self._unfolded, self._dense = cache(Use.unfold), cache(lambda rows: LinearSolve(1, rows).dense())

    def range(self, expr: sp.Expr, start: arb) -> arb:
        """A ball around its real part from `start` on, at the working precision. It raises Inexact if there is none.

        >>> t = sp.Symbol("t")
        >>> 0.99 < Tails(t, 1).range(1 / (1 + t * sp.exp(-t)), arb(10)) < 1.01
        True
        """
        variable = self._variable
        self._evaluator(start)

        def at_start(part: sp.Expr) -> acb:
            return acb(self._evaluator.part(part)())

        @cache
        def unknowns(rows: sp.Tuple) -> list[_Tail]:
            return _solved([[tail(entry) for entry in row] for row in self._dense(rows)])

        def own(part: sp.Expr) -> _Tail:
            if variable not in part.free_symbols:
                return _Tail(at_start(part))
            if part == variable:  # s ≤ L exp(s/L - 1) for any length L
                length = start.abs_upper() + 1
                return _Tail.of(acb(start), (length, 1 / length))
            if isinstance(part, sp.exp) and not (rate := derivative(part.args[0], variable)).free_symbols:
                outward = self._way * at_start(rate)
                if outward.imag == 0:
                    return _Tail.of(at_start(part), growth=_Growth(rate * self._way, outward.real))
                return _Tail.of(acb(0), (at_start(part).abs_upper(), outward.real))
            if isinstance(part, Use):
                return tail(self._unfolded(part))
            if part.is_Add or part.is_Mul or (isinstance(part, Over) and part.combine in (sp.Add, sp.Mul)):
                inner = map(tail, part.terms() if isinstance(part, Over) else part.args)
                return reduce(add if getattr(part, "combine", part.func) is sp.Add else mul, inner)
            if part.is_Pow and part.exp.is_Integer:
                base = tail(part.base)
                return reduce(mul, [base if part.exp > 0 else base.inverse()] * abs(int(part.exp)))
            if isinstance(part, RealPart):
                return (inside := tail(part.args[0]))._replace(limit=acb(inside.limit.real))
            if isinstance(part, LinearSolve):
                return unknowns(part.args[1])[int(part.args[0]) - 1]
            raise Unsupported(f"{type(part).__name__} has no bound far out")

        tail: Callable[[sp.Expr], _Tail] = cache(own)
        whole = _Tail(acb(0)) + tail(expr)
        if whole.growth.exact != 0:
            raise Inexact("a function grows without bound")
        return whole.range().real


def least_size(expr: sp.Expr, variable: sp.Symbol, stretch: arb) -> arb:
    """A lower bound of |a + b/D| on a stretch where the one divisor or determinant D may vanish.

    Each real part in the expression must be that of a sum which is real already.

    >>> t = sp.Symbol("t")
    >>> least_size(2 - 1 / (sp.exp(t) - 1), t, arb(0, 0.01)) > 90
    True
    """
    divisors: dict[sp.Basic, acb] = {}
    evaluator = Evaluator(sp.S.Zero, [variable])
    evaluator(stretch)

    def times(first: tuple[acb, acb], second: tuple[acb, acb]) -> tuple[acb, acb]:
        if not (first[1] == 0 or second[1] == 0):
            raise Unsupported("a pole may be multiple")
        return first[0] * second[0], first[0] * second[1] + first[1] * second[0]

    @cache
    def split(part: sp.Expr) -> tuple[acb, acb]:
        with suppress(Inexact, Undefined):
            return acb(evaluator.part(part)()), acb(0)
        if isinstance(part, Use | RealPart):
            return split(part.unfold() if isinstance(part, Use) else part.args[0])
        if part.is_Add or isinstance(part, SumOver):
            pairs = map(split, part.args if part.is_Add else part.terms())
            return reduce(lambda a, b: (a[0] + b[0], a[1] + b[1]), pairs)
        if part.is_Mul:
            return reduce(times, map(split, part.args))
        if part.is_Pow and part.exp == -1:
            divisors[part.base] = acb(evaluator.part(part.base)())
            return acb(0), acb(1)
        if isinstance(part, LinearSolve):  # by Cramer's rule
            rows, k = evaluator.part(part.dense())(), int(part.args[0]) - 1
            divisors[part.args[1]] = acb_mat([row[:-1] for row in rows]).det()
            return acb(0), acb_mat([[*row[:k], row[-1], *row[k + 1 : -1]] for row in rows]).det()
        raise Unsupported(f"{type(part).__name__} has no bound next to a pole")

    steady, over = split(expr)
    if len(divisors) != 1:
        raise Unsupported("there is no single pole")
    return over.abs_lower() / divisors.popitem()[1].abs_upper() - steady.abs_upper()
