"""Split an expression with Max, Min, Abs, Heaviside, sign or Piecewise into smooth pieces."""

from collections.abc import Iterator, Mapping
from functools import cmp_to_key
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.evaluation.kinks import linear_zero, own_switches
from symgittins.evaluation.signs import positive_symbols, sign
from symgittins.evaluation.zeros import MOST_ZEROS, between, by_algebra, zeros
from symgittins.expressions.assumptions import Unproved
from symgittins.expressions.unspecified import Unspecified


class Piece(NamedTuple):
    low: sp.Expr
    high: sp.Expr
    expr: sp.Expr


def inside(low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """A point between the two, off the middle, where a switch is unlikely to touch zero."""
    if low is -sp.oo:
        return sp.Rational(3, 7) if high is sp.oo else high - sp.Rational(8, 7)
    return low + sp.Rational(8, 7) if high is sp.oo else (3 * low + 4 * high) / 7


def _cancelled(expr: sp.Expr, node: sp.Basic) -> sp.Expr:
    """Where |u| has become ±u, a quotient such as |u|/u is a constant."""
    if not isinstance(node, sp.Abs):
        return expr

    def divides(part: sp.Basic) -> bool:
        return bool(part.is_Mul and any(p.is_Pow and p.exp.is_negative for p in part.args))

    return expr.replace(divides, lambda part: min(part, sp.factor(part), key=sp.count_ops))


class Splitter:
    """With symbols the pieces depend on their values: one case is taken, and `assumed` says which.

    `joints` are the pairs (point, formula) at which two pieces had one formula, and were merged.
    """

    def __init__(self, variable: sp.Symbol, near: Mapping[sp.Symbol, sp.Expr] | None = None) -> None:
        """The case is that in which the values `near` lie, if they are given."""
        self.variable, self._near = variable, near or {}
        self.assumed: list[Any] = []
        self.joints: list[tuple[sp.Expr, sp.Expr]] = []

    def _sign(self, expr: sp.Expr) -> int:
        if abs(expr) is sp.oo or expr.has(sp.oo, -sp.oo):
            return -1 if expr.has(-sp.oo) else 1
        expr = sp.expand_mul(expr)
        trial = {s: self._near.get(s, 1 + sp.Rational(sum(s.name.encode()), 997)) for s in expr.free_symbols}
        found = sign(expr.xreplace(trial)) or 0
        if trial:
            factor, rest = sp.factor_terms(expr).as_independent(*trial, as_Add=False)
            expr, way = (expr, 1) if factor.is_Rational and rest.is_Add else (rest, sign(factor) or 0)
            self.assumed.append((sp.Lt, sp.Eq, sp.Gt)[way * found + 1](expr, 0) if way else True)
        return found

    def _order(self, a: sp.Expr, b: sp.Expr) -> int:
        return self._sign(a - b)

    def _zeros(self, switch: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
        x = self.variable
        if not switch.has(x):
            return []
        if (zero := linear_zero(switch, x)) is not None:
            return [zero]
        stand_ins = positive_symbols(switch, but=[x])
        if switch.free_symbols != {x}:
            found = by_algebra(switch.xreplace(stand_ins), x, is_generic=True)
            if found is None:
                raise InputError(f"the zeros of {brief(switch)} depend on its symbols. Give them numbers")
            return [zero.xreplace({new: old for old, new in stand_ins.items()}) for zero in found]
        ends = -sp.oo if low.free_symbols else low, sp.oo if high.free_symbols else high
        points, is_complete = zeros(switch, x, *ends)
        if not is_complete:
            self.assumed.append(Unproved.of(f"{brief(switch)} changes its sign only where a grid shows it"))
        return points

    def _branch(self, node: Any, point: sp.Expr) -> Any:
        def side(expr: sp.Expr) -> int:
            return self._sign(expr.xreplace({self.variable: point}))

        if isinstance(node, sp.Max | sp.Min):
            best = node.args[0]
            for other in node.args[1:]:
                best = other if side(other - best) == (1 if isinstance(node, sp.Max) else -1) else best
            return best
        found = side(own_switches(node)[0])
        if isinstance(node, sp.Rel):
            return node.func(found, 0)
        return found * node.args[0] if isinstance(node, sp.Abs) else node.func(found, *node.args[1:])

    def _switches(self, node: sp.Basic) -> bool:
        """A step between constants is decided here too: if no ball can, an integral over it would search in vain."""
        is_step = isinstance(node, sp.Rel | sp.Heaviside | sp.sign)
        if is_step and not node.has(Unspecified) and all(part.is_number for part in node.args):
            return True
        return bool(own_switches(node) and node.has(self.variable))

    def _split(self, piece: Piece) -> Iterator[Piece]:
        low, high, expr = piece
        node = next(filter(self._switches, sp.postorder_traversal(expr)), None)
        if node is None:
            yield piece
            return
        found = {zero for switch in own_switches(node) for zero in self._zeros(switch, low, high)}
        if len(found) > MOST_ZEROS:
            raise InputError(f"{brief(expr)} has more than {MOST_ZEROS} pieces. Write it with fewer")
        cuts = [low]
        for zero in sorted(found, key=cmp_to_key(self._order)):
            if self._order(zero, cuts[-1]) > 0 and self._order(high, zero) > 0:
                cuts.append(zero)
        for a, b in pairwise([*cuts, high]):
            point = inside(a, b) if a.free_symbols or b.free_symbols else sp.S(between(a, b))
            yield from self._split(Piece(a, b, _cancelled(expr.xreplace({node: self._branch(node, point)}), node)))

    def pieces(self, expr: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[Piece]:
        """
        >>> x = sp.Symbol("x")
        >>> [tuple(piece) for piece in Splitter(x).pieces(sp.Max(sp.exp(x) - 2, 0), -sp.oo, sp.oo)]
        [(-oo, log(2), 0), (log(2), oo, exp(x) - 2)]
        """
        merged: list[Piece] = []
        for piece in self._split(Piece(low, high, expr)):
            if merged and merged[-1].expr == piece.expr:
                self.joints.append((piece.low, piece.expr))
                merged[-1] = merged[-1]._replace(high=piece.high)
            else:
                merged.append(piece)
        return merged
