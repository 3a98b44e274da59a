"""Rewards: non-decreasing functions of the state, split at their kinks and steps into smooth pieces.

Sums of standard monotone terms are accepted by algebra. Other pieces are sampled on a grid, which can miss a decrease.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import mpmath
import sympy as sp

from symgittins.algebra.standard_forms import line, summands, with_logistics
from symgittins.errors import InputError, brief
from symgittins.evaluation.kinks import curved_switches
from symgittins.evaluation.pieces import Piece, Splitter, inside
from symgittins.evaluation.signs import clear_sign, rough, sign
from symgittins.evaluation.zeros import grid, negative_point, sample
from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.roots import Crossing
from symgittins.expressions.special_functions import sigmoid, softplus
from symgittins.expressions.symbols import X
from symgittins.numerics.ball import Undefined, mag
from symgittins.parsing.exact import Scalar, function_of
from symgittins.parsing.syntax import Syntax

_NAMED = {"identity": X, "sigmoid": sigmoid(X), "softplus": softplus(X)}
_INCREASING = (sigmoid, softplus, sp.exp, sp.tanh, sp.atan, sp.erf, sp.sinh, sp.asinh)


def read_reward(value: Scalar | Syntax, what: str) -> sp.Expr:
    """A reward as an expression in x, from such an expression or the name identity, sigmoid or softplus."""
    expr = function_of(value, X, what)
    if expr.is_Symbol and expr != X and len(expr.name) > 1:
        if expr.name.lower() not in _NAMED:
            raise InputError(f"{what} = {expr}, but it must be {', '.join(_NAMED)} or an expression in x")
        return _NAMED[expr.name.lower()]
    if expr.free_symbols and not expr.has(X):
        raise InputError(f"{what} = {brief(expr)}, but the state is called x. Write the reward in x")
    return with_logistics(expr, X)


def _slope(function: sp.Expr, piece: Piece) -> sp.Expr | None:
    """A constant with the sign of the slope of one term of a reward, if the term is plainly monotone."""
    odd = function.is_Pow and function.exp.is_Integer and function.exp > 0 and function.exp.is_odd
    if found := line(function.args[0] if isinstance(function, _INCREASING) or odd else function, X):
        return found[0]
    if function.is_Pow and function.exp.is_positive and sp.expand(function.base - X + piece.low) == 0:
        return sp.S.One  # a power of x - K, on the piece that starts at K
    return None


@dataclass(frozen=True)
class Reward:
    """The reward `expr` in x, with its smooth `pieces` on the state space and the `conditions` on its symbols."""

    expr: sp.Expr
    pieces: tuple[Piece, ...]
    conditions: tuple[Condition, ...] = ()

    def __call__(self, state: sp.Expr) -> sp.Expr:
        return self.expr.xreplace({X: state})

    @property
    def has_jumps(self) -> bool:
        """Whether it may be discontinuous, because it is written with Heaviside, sign or Piecewise."""
        return bool(self.expr.has(sp.Heaviside, sp.sign, sp.Piecewise))

    def inside(self, state: sp.Expr) -> sp.Expr:
        """The value at `state` by the formula of its piece. At a kink, the piece to the right counts."""
        branches = [*((piece.expr, piece.high > X) for piece in self.pieces[:-1]), (self.pieces[-1].expr, True)]
        return sp.Piecewise(*branches).xreplace({X: state})

    @property
    def explicit(self) -> sp.Expr:
        """The reward, as a Piecewise in x if a kink is given only implicitly, as in Max(x**3, 2)."""
        if not curved_switches(self.expr, X):
            return self.expr
        places = [end for end in (self.pieces[0].low, *self.kinks, self.pieces[-1].high) if abs(end) is not sp.oo]
        at_kinks = [(value, sp.Eq(X, k)) for k in places if not k.has(Crossing) and (value := self(k)).is_Number]
        return sp.Piecewise(*at_kinks, *((p.expr, p.high > X) for p in self.pieces[:-1]), (self.pieces[-1].expr, True))

    @property
    def kinks(self) -> list[sp.Expr]:
        return [piece.low for piece in self.pieces[1:]]

    @staticmethod
    def on(expr: sp.Expr, low: sp.Expr, high: sp.Expr) -> "Reward":
        """The reward between low and high, where it must be real and must not decrease."""
        if not (low.free_symbols or high.free_symbols):
            return _checked(expr, low, high)
        widest = (-sp.oo if low.free_symbols else low, sp.oo if high.free_symbols else high)
        try:
            return _checked(expr, *widest)
        except InputError:  # it may do on the part of the line that the barriers leave
            splitter, symbols = Splitter(X), sp.Tuple(expr, low, high).free_symbols - {X}
            return Reward(expr, tuple(splitter.pieces(expr, *widest)), (*splitter.assumed, _unverified(symbols)))


def _unverified(symbols: Iterable[sp.Symbol]) -> Unverified:
    return Unverified.of("the reward does not decrease", symbols)


def _checked(expr: sp.Expr, low: sp.Expr, high: sp.Expr) -> Reward:
    splitter, hair = Splitter(X), sp.Rational(1, 10**40)
    try:
        pieces = splitter.pieces(expr, low, high)
        conditions = splitter.assumed + [condition for piece in pieces for condition in _check_piece(expr, piece)]
        for left, right in pairwise(pieces):
            kink = left.high
            if (step := (right.expr - left.expr).xreplace({X: kink})).free_symbols:
                conditions.append(sp.expand(step) >= 0)
            elif not kink.free_symbols and not (right.expr + left.expr).free_symbols - {X}:
                step = right.expr.xreplace({X: kink + hair}) - left.expr.xreplace({X: kink - hair})
            if not step.free_symbols and clear_sign(step) < 0:
                raise _decreasing(expr, kink if kink.free_symbols else rough(kink, 6))
        for end, piece, way in ((low, pieces[0], 1), (high, pieces[-1], -1)):
            step = way * (piece.expr - expr).xreplace({X: end}) if abs(end) is not sp.oo else sp.S.Zero
            if step.is_number and step.is_negative:
                raise _decreasing(expr, end)
    except Undefined as error:
        raise InputError(
            f"the reward {brief(expr)} is not defined on all of the state space ({low}, {high}): {error}. "
            "Extend it, for instance with Max or Piecewise"
        ) from error
    return Reward(expr, tuple(pieces), tuple(conditions))


def _decreasing(expr: sp.Expr, near: sp.Expr | Fraction | mpmath.mpf) -> InputError:
    return InputError(
        f"the reward {brief(expr)} decreases at x = {near}, but the index formulas hold only for "
        "non-decreasing rewards. Use one that does not decrease on the state space"
    )


def _check_piece(whole: sp.Expr, piece: Piece) -> list[Condition]:
    """Refuse a piece that decreases. With symbols, return the conditions under which it does not."""
    low, high, expr = piece
    if expr.has(sp.nan):
        raise Undefined("none of its cases applies")
    terms = [(factor, function, _slope(function, piece)) for factor, function in summands(expr, X)]
    slopes = [factor * slope for factor, _, slope in terms if slope is not None]
    signs, rest = [sign(slope) for slope in slopes], [(factor, f) for factor, f, slope in terms if slope is None]
    if not rest and -1 not in signs:
        return [slope >= 0 for slope in slopes if slope.free_symbols]
    if not rest and set(signs) <= {-1, 0}:
        raise _decreasing(whole, inside(low, high))
    symbols = sp.Tuple(*piece).free_symbols - {X}
    if symbols:
        try:  # term by term, a symbol may be just a factor
            if -1 in signs or any(f.free_symbols - {X} or sign(factor) == -1 for factor, f in rest):
                return [_unverified(symbols)]
            ends = -sp.oo if low.free_symbols else low, sp.oo if high.free_symbols else high
            for _, function in rest:
                _check_piece(whole, Piece(*ends, function))
        except (InputError, Undefined):
            return [_unverified(symbols)]
        return [slope >= 0 for slope in (*slopes, *(factor for factor, _ in rest)) if slope.free_symbols]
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
