"""Rewards: non-decreasing functions of the state."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import sympy as sp

from symgittins.algebra.exact import function_of
from symgittins.algebra.functions import sigmoid, softplus
from symgittins.algebra.pieces import Piece, Splitter, inside
from symgittins.algebra.scan import grid, negative_point, sample
from symgittins.algebra.signs import rough, sign
from symgittins.algebra.symbols import X
from symgittins.algebra.terms import line, summands, with_logistics
from symgittins.errors import InputError, brief
from symgittins.numerics.ball import Undefined, mag

_NAMED = {"identity": X, "sigmoid": sigmoid(X), "softplus": softplus(X)}
_INCREASING = (sigmoid, softplus, sp.exp, sp.tanh, sp.atan, sp.erf, sp.sinh, sp.asinh)


def read_reward(value: Any, what: str) -> sp.Expr:
    expr = function_of(value, X, what)
    if expr.is_Symbol and expr != X and len(expr.name) > 1:
        if expr.name.lower() not in _NAMED:
            raise InputError(f"{what} = {expr}, but it must be {', '.join(_NAMED)} or an expression in x")
        return _NAMED[expr.name.lower()]
    if expr.free_symbols and not expr.has(X):
        raise InputError(f"{what} = {brief(expr)}, but the state is called x. Write the reward in x")
    return with_logistics(expr, X)


def _slopes(expr: sp.Expr) -> list[sp.Expr] | None:
    """For a sum of monotone functions of linear arguments: constants with the signs of their slopes."""
    slopes = []
    for factor, function in summands(expr, X):
        found = line(function.args[0] if isinstance(function, _INCREASING) else function, X)
        if found is None:
            return None
        slopes.append(factor * found[0])
    return slopes


@dataclass(frozen=True)
class Reward:
    """A reward on a state space: its smooth `pieces`, and the `conditions` on its symbols."""

    expr: sp.Expr
    pieces: tuple[Piece, ...]
    conditions: tuple[Any, ...] = ()

    def __call__(self, state: sp.Expr) -> sp.Expr:
        return self.expr.xreplace({X: state})

    @property
    def kinks(self) -> list[sp.Expr]:
        return [piece.low for piece in self.pieces[1:]]

    @staticmethod
    def on(expr: sp.Expr, low: sp.Expr, high: sp.Expr) -> "Reward":
        """The reward between low and high, where it must be real and must not decrease."""
        known_ends = not (low.free_symbols or high.free_symbols)
        splitter = Splitter(X)
        try:
            pieces = splitter.pieces(expr, -sp.oo if low.free_symbols else low, sp.oo if high.free_symbols else high)
            conditions = splitter.assumed + [c for piece in pieces for c in _check_piece(expr, piece, known_ends)]
            for left, right in pairwise(pieces):
                step = (right.expr - left.expr).xreplace({X: left.high})
                if step.has(sp.nan, sp.zoo):
                    raise Undefined(f"it has a pole at {left.high}")
                if step.free_symbols:
                    conditions.append(sp.expand(step) >= 0)
                elif step != 0 and known_ends and sign(step + sp.Rational(1, 10**60)) == -1:
                    raise _decreasing(expr, rough(left.high))
        except Undefined as error:
            raise InputError(
                f"the reward {brief(expr)} is not defined on all of the state space ({low}, {high}): {error}. "
                "Extend it, for instance with Max or Piecewise"
            ) from error
        return Reward(expr, tuple(pieces), tuple(conditions))


def _decreasing(expr: sp.Expr, near: Any) -> InputError:
    return InputError(
        f"the reward {brief(expr)} decreases at x = {float(near):.6g}, but the index formulas hold only for "
        "non-decreasing rewards. Use one that does not decrease on the state space"
    )


def _check_piece(whole: sp.Expr, piece: Piece, known_ends: bool) -> list[Any]:
    """Refuse a piece that decreases. With symbols, return the conditions under which it does not."""
    low, high, expr = piece
    if expr.has(sp.nan):
        raise Undefined("none of its cases applies")
    slopes = _slopes(expr)
    signs = [sign(slope) for slope in slopes or ()]
    if slopes is not None and -1 not in signs:
        return [slope >= 0 for slope in slopes if slope.free_symbols]
    if slopes is not None and set(signs) <= {-1, 0} and not inside(low, high).free_symbols:
        raise _decreasing(whole, rough(inside(low, high)))
    if expr.free_symbols - {X} or low.free_symbols or high.free_symbols or not known_ends:
        return [symbol > 0 for symbol in sorted(expr.free_symbols - {X}, key=str)]
    points, slope = grid(expr, X, low, high), expr.diff(X)
    if slope.is_polynomial(X) and all(c.is_Rational for c in sp.Poly(slope, X).coeffs()):
        brackets = sp.Poly(slope, X).intervals(eps=sp.Rational(1, 10**30)) if sp.degree(slope, X) < 40 else []
        between = ((a[1] + b[0]) / 2 for (a, _), (b, _) in pairwise(brackets))
        points = sorted({*points, *(Fraction(int(p.p), int(p.q)) for p in between if points[0] < p < points[-1])})
    at = sample(expr, X)
    values = [(point, value) for point in points if (value := at(point)) is not None]
    if (found := negative_point(sample(slope, X), points)) is not None:
        raise _decreasing(whole, found)
    for (point, a), (_, b) in pairwise(values):  # across a pole the slope says nothing
        if b.mid < a.mid and mag(a.mid - b.mid) > max(a.err, b.err) + 2:
            raise _decreasing(whole, point)
    return []
