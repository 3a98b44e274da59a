"""Solutions of equations as expressions: a diffusion's differential equations, and linear systems."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import sympy as sp

from symgittins.expressions.indexed_sums import ListOver, SumOver
from symgittins.expressions.special import Slope, Special
from symgittins.expressions.substitution import integral, substitute
from symgittins.numerics.ball import Ball, key_of
from symgittins.numerics.certified.linear_systems import solve
from symgittins.numerics.estimated.riccati import RiccatiSolution, accurately
from symgittins.numerics.estimated.two_point import TwoPointSolution
from symgittins.numerics.precision import mp, tolerance

DECAY, MEAN, LOG_RATIO, LOG_WEIGHT_RATIO = map(sp.Integer, range(4))


class Riccati(Special):
    """Riccati(Lambda(x, (p, k, R)), barrier or oo, kinks, column, x[, origin]): see `estimated.collocation`."""

    costly, estimate = True, "a differential equation solved by collocation"

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        coefficients, barrier, kinks, column, *points = arguments
        key = (mp.prec, barrier if barrier is sp.oo else key_of(barrier), *map(key_of, kinks))
        if key not in coefficients.lasting:
            coefficients.lasting[key] = RiccatiSolution(coefficients, None if barrier is sp.oo else barrier, kinks)
        value: Ball = coefficients.lasting[key](int(column), *points)
        return value

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        """In its points and its barrier, from the equations."""
        equation, barrier, kinks, column, *points = self.args
        moves = symbol in barrier.free_symbols
        if symbol in sp.Tuple(equation, kinks if moves else ()).free_symbols or (moves and column == MEAN):
            return Slope.of(self, symbol)
        slopes = [self._in_barrier() * of(barrier)] if moves else []
        for point, way in zip(points, (1, -1), strict=False):
            p, k, reward = substitute(equation.expr, {equation.variables[0]: point})
            a = Riccati(equation, barrier, kinks, DECAY, point)
            slopes.append(way * (a * a - p * a - k, k * (self - reward) / a, -a, p - a)[column] * of(point))
        return sp.Add(*slopes)

    def _in_barrier(self) -> sp.Expr:
        """The decay a is 0 there. So its derivative in the barrier is k there, and solves δ' = (2a - p) δ."""
        equation, barrier, kinks, column, *points = self.args
        t = points[0] if column == DECAY else sp.Dummy("t")
        logarithms = (Riccati(equation, barrier, kinks, own, barrier, t) for own in (LOG_RATIO, LOG_WEIGHT_RATIO))
        change = substitute(equation.expr[1], {equation.variables[0]: barrier}) * sp.exp(sp.Add(*logarithms))
        return change if column == DECAY else -integral(change, t, points[1], points[0])


class TwoPoint(Special):
    """TwoPoint(Lambda(u, (p, κ, F...)), K, ends, edges, kinks, column, phase, order, u): see `two_point`."""

    costly, estimate = True, "a differential equation solved by collocation"

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        coefficients, matrix, ends, edges, kinks, column, phase, order, point = arguments
        places, memo = [end if isinstance(end, Ball) else None for end in ends], coefficients.lasting
        numbers = (*(entry for row in matrix for entry in row), *places, *edges, *kinks)
        if (key := (mp.prec, tolerance(), *(None if n is None else key_of(n) for n in numbers))) not in memo:
            if len(memo) > 2000:
                memo.clear()
            memo[key] = TwoPointSolution(partial(accurately, coefficients), matrix, places, edges, kinks, memo)
        value: Ball = memo[key](int(column), int(phase) - 1, int(order), point)
        return value

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        *others, order, point = self.args
        if order != 0 or symbol in sp.Tuple(*others).free_symbols:
            return Slope.of(self, symbol)
        return TwoPoint(*others, 1, point) * of(point)


_last: list[Any] = [None, None]
"""The rows that were solved last, and their solution: the unknowns are asked for one at a time."""


class LinearSolve(Special):
    """LinearSolve(k, rows): unknown k, from 1, of a sparse system.

    A row has pairs (column, coefficient), and last its right-hand side. A list of coefficients fills several columns.
    """

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        k, rows = arguments
        if _last[0] is not rows:
            _last[:] = rows, solve([_spread(pairs, tuple) for *pairs, _ in rows], [row[-1] for row in rows])
        return _last[1][int(k) - 1]

    def dense(self) -> sp.Tuple:
        """The rows written out, each with its right-hand side last."""
        rows, found = self.args[1], []
        for *pairs, right in rows:
            entries = _spread([(j, sp.Tuple(*a.terms()) if isinstance(a, ListOver) else a) for j, a in pairs], sp.Tuple)
            found.append(sp.Tuple(*(entries.get(j, 0) for j in range(len(rows))), right))
        return sp.Tuple(*found)

    def equations(self, unknown: Callable[[sp.Expr], sp.Expr]) -> list[tuple[sp.Expr, sp.Expr]]:
        """The two sides of each."""
        return [(_applied(pairs, unknown), right) for *pairs, right in self.args[1]]

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        return self.differentiated(of, lambda k: LinearSolve(k, self.args[1]))

    def differentiated(self, of: Callable[[sp.Expr], sp.Expr], unknown: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """The system for the derivatives of the unknowns."""
        rows = [(*pairs, of(right) - _applied(pairs, unknown, of)) for *pairs, right in self.args[1]]
        return LinearSolve(self.args[0], sp.Tuple(*rows))


def _spread(pairs: Iterable[Any], listed: type) -> dict[int, Any]:
    """The coefficients by their columns, from 0."""
    lists: list[Any] = [(int(first) - 1, entry if isinstance(entry, listed) else [entry]) for first, entry in pairs]
    return {first + j: entry for first, entries in lists for j, entry in enumerate(entries)}


def _applied(
    pairs: Iterable[Any], unknown: Callable[[sp.Expr], sp.Expr], change: Callable[[sp.Expr], sp.Expr] = sp.S
) -> sp.Expr:
    """The left side of a row, with `change` applied to its coefficients."""
    terms = []
    for first, a in pairs:
        if isinstance(a, ListOver):
            number, rest = change(a.term).as_coeff_Mul()
            terms.append(number * SumOver.of(rest * unknown(a.index + first - 1), a.index, a.args[1]))
        else:
            terms += (
                change(entry) * unknown(first + j) for j, entry in enumerate(a if isinstance(a, sp.Tuple) else [a])
            )
    return sp.Add(*terms)
