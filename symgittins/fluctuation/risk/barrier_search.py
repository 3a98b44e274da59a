"""The best dividend barrier b*, which is the last point at which W' is least, and whether W' only rises from there.

If it does, no strategy beats the barrier (Loeffen, 2008). If the jumps have a log-convex density, W' is convex (Loeffen
and Renaud, 2010), so the sign of W''(0+) says whether b* is 0 or the one root of W''. Otherwise all sign changes of W''
are isolated by enclosures for a rational exponent, and looked for on a grid for any other.
"""

from bisect import bisect
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

import sympy as sp

from symgittins.algebra.rational_functions import polynomial
from symgittins.errors import PrecisionError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import rough, sign
from symgittins.evaluation.zeros import nearby
from symgittins.expressions.definitions import Definition
from symgittins.expressions.roots import Crossing, LeastPoint
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import THETA, bound
from symgittins.fluctuation.one_sided_passage import OneSided
from symgittins.fluctuation.scale_by_residues import PartialFractions
from symgittins.fluctuation.scale_near_zero import ScaleNearZero, bend_at_zero, rational_bend, starts_steeply
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.exponent import Exponent
from symgittins.models.laws.mixture import Mixed
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.ball import Inexact, midpoint, rational
from symgittins.numerics.certified.sign_changes import Change, isolated_changes
from symgittins.numerics.estimated.grid_search import changes_among, known_signs
from symgittins.numerics.precision import precision

_t = bound("t")
_HAIR = Fraction(1, 10**9)


class Barrier(NamedTuple):
    """`rises` says whether W' never falls beyond `place`, and is None if symbols leave that open.

    With `by_grid`, a grid decided which minimum is the least, and that W' rises if it is said to. With `is_near`, the
    place is so near 0 that W' needs the form of `ScaleNearZero` there.
    """

    place: sp.Expr
    rises: bool | None
    by_grid: bool = False
    is_near: bool = False


class _Minimum(NamedTuple):
    """A local minimum of W', and a rational number at it or above it, with no other sign change of W'' between."""

    place: sp.Expr
    bound: Fraction
    is_near: bool = False


def _root(passage: OneSided, low: sp.Expr, high: sp.Expr, is_near: bool = False) -> sp.Expr:
    slope, bend = (ScaleNearZero(passage).derivative(order, is_near)(_t) for order in (1, 2))
    note = ("{0} is the root of {1} at which {2} is least", sp.Eq(bend, 0, evaluate=False), slope)
    return Definition("b" if high is not sp.oo else "b_0", (), Crossing(sp.Lambda(_t, bend), low, high), note=note)()


def _first_root(passage: OneSided, start: Fraction) -> _Minimum:
    """The root next to `start` of a W'' that is negative just above 0. It may be as small as 1e-300, or smaller."""
    near = ScaleNearZero(passage)

    def rises(t: Fraction) -> bool:
        return sign(near.derivative(2, near.covers(t))(sp.S(t))) == 1

    high = start
    while not rises(high):
        high *= 4
    while high <= start and not near.covers(high) and rises(high / 4):
        high /= 4
    is_near = near.covers(high)
    return _Minimum(_root(passage, sp.S(0 if is_near else high / 4), sp.S(high), is_near), high, is_near)


def _only_minimum(passage: OneSided, exponent: RationalExponent) -> sp.Expr:
    """For hyperexponential jumps or none, W' is convex. With two exponentials, the root of W'' is a logarithm."""
    bend = rational_bend(exponent, passage.q)
    falls = bend < 0 if bend.free_symbols else sign(bend) == -1
    if falls is False or not exponent.left_roots:
        return sp.S.Zero
    if exponent.left_roots > 1:
        return cases((_root(passage, sp.S.Zero, sp.oo), falls), (sp.S.Zero, True))
    phi, other = (term.rate for term in passage.residues(0).terms)
    top, bottom = (root**2 * polynomial(exponent.denominator, root) for root in (other, phi))
    return cases((sp.log(top / bottom) / (phi - other), falls), (sp.S.Zero, True))


def _isolated(passage: OneSided, exponent: RationalExponent) -> list[Change] | None:
    """Beyond some point the term in exp(Φt) outweighs all others, and each of those only shrinks."""
    assert isinstance(passage.functions, PartialFractions)
    sums = [passage.functions.W_sum().derivative().derivative()]
    for _ in range(4):
        sums.append(sums[-1].derivative())
    first, *others = sums[0].unrolled().terms
    sizes = (sp.Abs(m.coefficient, evaluate=False) * _t**m.power * sp.exp(RealPart(m.rate) * _t) for m in others)
    lead = Evaluator(first.coefficient * sp.exp(first.rate * _t) - sp.Add(*sizes), [_t])
    falling = [2 * m.power / rough(RealPart(-m.rate)) for m in others if m.power]
    end = Fraction(float(max(falling, default=2**-40)))
    for bits in (200, 1000):
        with precision(bits), suppress(Inexact):
            while not lead(rational(end)) > 0:
                end *= 2
            series, last = Evaluator(sp.Tuple(*(part(_t) for part in sums[:-1])), [_t]), Evaluator(sums[-1](_t), [_t])
            return isolated_changes(series, last, sign(rational_bend(exponent, passage.q)) or 0, end)
    return None


def _kinks(exponent: Exponent) -> list[sp.Expr]:
    """Where W' or W'' may jump."""
    delays = list(exponent.delays or ())
    return sorted({a + b for a in delays for b in delays} - {0}, key=nearby)


def _drops(exponent: Exponent) -> list[sp.Expr]:
    """Where W' jumps down: at the atoms of the jumps, if the variation is bounded."""
    parts = exponent.delays.items() if exponent.delays and exponent.has_bounded_variation else ()
    return [delay for delay, part in parts if delay != 0 and sp.expand(part).as_independent(THETA, as_Add=True)[0] != 0]


def _sizes(exponent: Exponent) -> list[sp.Expr]:
    """The mean size of each kind of claim. W' may fall there, however far beyond its minimum."""
    laws = [law for _, law, _ in exponent.jumps] if isinstance(exponent, CompoundExponent) else []
    means = [part.moment(1) for law in laws for part in (law.parts if isinstance(law, Mixed) else [law])]
    return [mean for mean in means if mean not in (0, sp.oo)]


def _unit(passage: OneSided) -> Fraction:
    """About 1/Φ, in a few digits."""
    return Fraction(str(rough(1 / passage.functions.Phi, 3)))


def _grid(passage: OneSided) -> list[Fraction]:
    """Since W' ≥ ΦW, the least value comes before ΦW passes any value of W'. The grid goes down to every claim size."""
    functions = passage.functions
    value, slope = (Evaluator(getattr(functions, kind)(_t), [_t]) for kind in ("W", "dW"))
    phi, end, least = rough(functions.Phi, 6), _unit(passage) / 64, float("inf")
    while phi * midpoint(value(rational(end))) < (least := min(least, midpoint(slope(rational(end))))) * 0.999:
        end *= 2
    points = {end * Fraction(0.8**k) for k in range(-5, 50)} | {end * Fraction(k / 24.1) for k in range(1, 48)}
    start, sizes = min(points), [Fraction(str(rough(size, 6))) for size in _sizes(passage.exponent)]
    for size in sizes:
        points |= {size * Fraction(1 + step) for step in (-0.5, -0.2, -0.05, -0.01, 0.01, 0.2, 1)}
        points |= {point for k in range(-12, 12) if (point := size * Fraction(0.7**k * 1.03)) < start}
    e = passage.exponent
    for kink in (Fraction(nearby(kink)) for kink in _kinks(e)):
        points |= {kink * (1 - _HAIR), kink * (1 + _HAIR)}
        if isinstance(e, CompoundExponent) and e.variance != 0 and e.drift_sign > 0:
            points.add(kink + Fraction(nearby(e.variance / e.drift)))  # a drop of W' is spread over this length
    return sorted(points)


def _on_a_grid(passage: OneSided, at_zero: int | None) -> list[Change]:
    """The sign changes of W''. If its sign at 0 is not known, W' at 0 and at the first point stand in for it."""
    near = ScaleNearZero(passage)
    bend = cache(lambda is_near: Evaluator(near.derivative(2, is_near)(_t), [_t]))
    with precision(120):
        points = _grid(passage)
        first_far = bisect(points, False, key=lambda point: not near.covers(point))
        signs = known_signs(bend(True), points[:first_far]) if first_far else []
        signs += known_signs(bend(False), points[first_far:])
        if not signs:
            raise PrecisionError("the sign of W'' cannot be told anywhere, so no best barrier is found. Give one")
        if at_zero is None:
            slope = passage.named("dW")
            at_zero = -1 if starts_steeply(passage.functions) else sign(slope(sp.S(signs[0][0])) - slope(0))
    return changes_among([(Fraction(0), at_zero or signs[0][1]), *signs])


def _least(passage: OneSided, minima: list[_Minimum]) -> _Minimum:
    slopes = {minimum: ScaleNearZero(passage).derivative(1, minimum.is_near)(minimum.place) for minimum in minima}
    for digits in (8, 30):
        values = {minimum: rough(slope, digits) for minimum, slope in slopes.items()}
        best, second, *_ = sorted(values, key=values.__getitem__)
        if values[second] - values[best] > values[best] / 10 ** (digits - 2):
            return best
    raise PrecisionError("two local minima of W' agree to 28 digits, so neither is seen to be best. Move q a little")


def _among(passage: OneSided, changes: list[Change], by_grid: bool) -> Barrier:
    """The best of 0, the kinks and the roots at which W'' rises."""
    minima = [_Minimum(kink, Fraction(nearby(kink))) for kink in _kinks(passage.exponent)]
    kinks = [minimum.bound for minimum in minima]
    for a, b, rises in changes:
        if rises and by_grid and a == 0:
            minima.append(_first_root(passage, b))
        elif rises and not any(a <= kink <= b for kink in kinks):
            is_near = ScaleNearZero(passage).covers(b)
            minima.append(_Minimum(_root(passage, sp.S(a), sp.S(b), is_near), b, is_near))
    if not changes or not changes[0][2]:  # W' rises at first
        minima.append(_Minimum(sp.S.Zero, Fraction(0)))
    best = _least(passage, minima) if len(minima) > 1 else minima[0]
    falls = [*(a if rises else b for a, b, rises in changes), *map(nearby, _drops(passage.exponent))]
    return Barrier(best.place, all(point <= best.bound for point in falls), by_grid, best.is_near)


@lru_cache(maxsize=32)
def best_barrier(exponent: Exponent, q: sp.Expr, is_log_convex: bool) -> Barrier:
    passage = OneSided(exponent, q)
    if isinstance(exponent, RationalExponent) and exponent.has_real_roots:
        return Barrier(_only_minimum(passage, exponent), True)
    if exponent.has_symbols or q.free_symbols:
        slope = passage.named("dW")(_t)
        note = ("{0} is the last point at which {1} is least", slope)
        return Barrier(Definition("b", (), LeastPoint(sp.Lambda(_t, slope)), note=note)(), is_log_convex or None)
    at_zero = bend_at_zero(exponent, q)
    if is_log_convex and at_zero == -1:
        root = _first_root(passage, _unit(passage))
        return Barrier(root.place, True, is_near=root.is_near)
    if is_log_convex and at_zero is not None:
        return Barrier(sp.S.Zero, True)
    if isinstance(exponent, RationalExponent) and (changes := _isolated(passage, exponent)) is not None:
        return _among(passage, changes, by_grid=False)
    return _among(passage, _on_a_grid(passage, at_zero), by_grid=True)
