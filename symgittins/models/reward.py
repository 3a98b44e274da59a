"""Rewards: non-decreasing functions of the state, split at their kinks and steps into smooth pieces.

Sums of standard monotone terms are accepted by algebra, and other pieces by the zeros of their slope. If only a grid
could search for those, the reward carries an assumption.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import mpmath
import sympy as sp

from symgittins.algebra.standard_forms import line, summands, with_logistics
from symgittins.errors import InputError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.kinks import curved_switches, own_switches
from symgittins.evaluation.pieces import Piece, Splitter, inside
from symgittins.evaluation.signs import clear_sign, proved_sign, rough, sign, vanishes
from symgittins.evaluation.singularities import critical_parts
from symgittins.evaluation.zeros import between, negative_point, singular_points
from symgittins.expressions.assumptions import Condition, Unproved, Unverified
from symgittins.expressions.roots import Crossing
from symgittins.expressions.special_functions import Unknown, sigmoid, softplus
from symgittins.expressions.symbols import X, bound
from symgittins.expressions.transforms import AtInfinity
from symgittins.numerics.ball import Inexact, Undefined, as_real, exact_value, radius, rational
from symgittins.numerics.precision import precision
from symgittins.parsing.exact import Scalar, function_of
from symgittins.parsing.syntax import Syntax

_NAMED = {"identity": X, "sigmoid": sigmoid(X), "softplus": softplus(X)}
_DISCONTINUOUS = (sp.Heaviside, sp.sign, sp.Piecewise)
_INCREASING = (sigmoid, softplus, sp.exp, sp.tanh, sp.atan, sp.erf, sp.sinh, sp.asinh)


def read_reward(value: Scalar | Syntax, what: str) -> sp.Expr:
    """A reward as an expression in x, from such an expression or the name identity, sigmoid or softplus."""
    expr = function_of(value, X, what)
    if expr.is_Symbol and expr != X and len(expr.name) > 1:
        if expr.name.lower() not in _NAMED:
            raise InputError(f"{what} = {expr}, but it must be {', '.join(_NAMED)} or an expression in x")
        return _NAMED[expr.name.lower()]
    expr = expr.xreplace({f.args[0]: _NAMED[name] for f in expr.atoms(Unknown) if (name := f.args[0].name) in _NAMED})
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
    jumps: tuple[sp.Expr, ...] = ()
    """The rise at each kink."""

    def __call__(self, state: sp.Expr) -> sp.Expr:
        return self.expr.xreplace({X: state})

    @property
    def has_jumps(self) -> bool:
        """Whether it may be discontinuous, because it is written with Heaviside, sign or Piecewise."""
        return bool(self.expr.has(*_DISCONTINUOUS)) or any(jump != 0 for jump in self.jumps)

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
            pieces = splitter.pieces(expr, *widest)
            jumps = [(right.expr - left.expr).xreplace({X: left.high}) for left, right in pairwise(pieces)]
            return Reward(expr, tuple(pieces), (*splitter.assumed, _unverified(symbols)), tuple(jumps))


def _unverified(symbols: Iterable[sp.Symbol]) -> Unverified:
    return Unverified.of("the reward does not decrease", symbols)


def _is_finite(constant: sp.Expr) -> bool:
    try:
        with precision(300):
            Evaluator(constant)()
    except (Inexact, Undefined, InputError):
        return False
    return True


def _jump(whole: sp.Expr, left: Piece, right: Piece) -> sp.Expr:
    """The limit from the right less that from the left. Max, Min and Abs alone cannot make it differ from 0."""
    kink = left.high
    before, after = (piece.expr.xreplace({X: kink}) for piece in (left, right))
    if (after - before).free_symbols or kink.free_symbols:
        return sp.expand(after - before) if whole.has(*_DISCONTINUOUS) else sp.S.Zero
    if _is_finite(before) and _is_finite(after):
        steps = [s for node in whole.atoms(sp.Heaviside, sp.sign, sp.Rel) for s in own_switches(node)]
        steps = [sp.Abs(part.xreplace({X: kink})) for part in (*steps, *critical_parts(whole, X))]
        is_continuous = all(part.free_symbols or clear_sign(part) for part in steps)
        return sp.S.Zero if is_continuous or vanishes(after - before) else after - before
    return _limit(whole, right.expr, kink, -1) - _limit(whole, left.expr, kink, 1)


def _limit(whole: sp.Expr, expr: sp.Expr, kink: sp.Expr, way: int) -> sp.Expr:
    """The limit from below (`way` = 1) or from above (-1), which an asymptotic expansion must show to exist."""
    enclosure = Approach(expr, X, kink, way).limit()
    if isinstance(enclosure, float):
        raise _decreasing(whole, rough(kink, 6))
    if enclosure is None or radius(enclosure) > 1e-30:
        raise Undefined(f"its limits at x = {rough(kink, 6)} were not found")
    if (value := exact_value(enclosure)) is not None:
        return sp.S(value)
    t = bound("t")
    return AtInfinity(sp.Lambda(t, expr.xreplace({X: kink - way / t})))


def _analytic_pieces(piece: Piece) -> tuple[list[Piece], bool]:
    """The piece cut at its poles and branch points, and whether those were all found."""
    if sp.Tuple(*piece).free_symbols - {X}:
        return [piece], True
    points, is_complete = singular_points(piece.expr, X, piece.low, piece.high)
    return [Piece(a, b, piece.expr) for a, b in pairwise([piece.low, *points, piece.high])], is_complete


def _checked(expr: sp.Expr, low: sp.Expr, high: sp.Expr) -> Reward:
    splitter, pieces, jumps = Splitter(X), [], []
    conditions: list[Condition] = []
    try:
        for piece in splitter.pieces(expr, low, high):
            parts, is_complete = _analytic_pieces(piece)
            pieces += parts
            conditions += [] if is_complete else [_unproved(expr)]
        conditions += splitter.assumed + [condition for piece in pieces for condition in _check_piece(expr, piece)]
        for left, right in pairwise(pieces):
            jumps.append(_jump(expr, left, right))
            conditions += _check_rise(expr, jumps[-1], left.high)
            if jumps[-1] != 0 or expr.has(sp.Eq, sp.Ne):  # the value at the kink lies between the limits
                for piece, way in ((left, -1), (right, 1)):
                    conditions += _check_rise(expr, way * (piece.expr - expr).xreplace({X: left.high}), left.high)
        for point, formula in splitter.joints if expr.has(*_DISCONTINUOUS) else ():
            for way in (1, -1):
                conditions += _check_rise(expr, way * (formula - expr).xreplace({X: point}), point)
        for end, piece, way in ((low, pieces[0], 1), (high, pieces[-1], -1)):
            if abs(end) is not sp.oo and expr.has(*_DISCONTINUOUS):
                conditions += _check_rise(expr, way * (piece.expr - expr).xreplace({X: end}), end)
    except Undefined as error:
        raise InputError(
            f"the reward {brief(expr)} is not defined on all of the state space ({low}, {high}): {error}. "
            "Extend it, for instance with Max or Piecewise"
        ) from error
    return Reward(expr, tuple(pieces), tuple(conditions), tuple(jumps))


def _unproved(expr: sp.Expr) -> Unproved:
    return Unproved.of(f"the reward {brief(expr)} does not decrease")


def _check_rise(whole: sp.Expr, rise: sp.Expr, place: sp.Expr) -> list[Condition]:
    """Refuse a fall at one point. A single value that is undefined, as that of abs(x)/x at 0, is none."""
    if rise.free_symbols:
        return [] if rise.has(*_DISCONTINUOUS, sp.nan, sp.zoo) else [rise >= 0]
    if rise == 0 or rise.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds):
        return []
    if not (found := clear_sign(rise) or proved_sign(rise)):
        return [] if vanishes(rise) else [_unproved(whole)]
    if found < 0:
        raise _decreasing(whole, place if place.free_symbols else rough(place, 6))
    return []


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
            if any(_checked(function, *ends).conditions for _, function in rest):
                return [_unverified(symbols)]
        except (InputError, Undefined):
            return [_unverified(symbols)]
        return [slope >= 0 for slope in (*slopes, *(factor for factor, _ in rest)) if slope.free_symbols]
    with precision(200), suppress(Inexact):
        as_real(Evaluator(expr, [X])(rational(between(low, high))))
    point, is_proved = negative_point(expr.diff(X), X, low, high)
    if point is not None:
        raise _decreasing(whole, f"{float(point):.6g}" if abs(point) < 1e300 else rough(sp.S(point), 6))
    return [] if is_proved else [_unproved(whole)]
