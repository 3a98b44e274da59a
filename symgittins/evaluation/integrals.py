"""Definite integrals of a function of balls, cut at its kinks: with a proved bound where that can be had, and else
with an estimate of the error.
"""

from collections.abc import Callable, Sequence
from functools import cmp_to_key
from itertools import pairwise
from typing import TypeAlias

import sympy as sp
from flint import arb

from symgittins.expressions.special import Closure
from symgittins.numerics.ball import (
    ZERO,
    Ball,
    Divergent,
    Inexact,
    Undefined,
    as_real,
    hull,
    imaginary_part,
    inexact,
    key_of,
    may_be_zero,
    midpoint,
    radius,
    real_part,
    sign_of,
    to_fraction,
)
from symgittins.numerics.certified.gauss_legendre import Integrand, Quadrature, Unbounded
from symgittins.numerics.estimated import clenshaw_curtis
from symgittins.numerics.estimated.grid_search import zeros_on_grid
from symgittins.numerics.precision import is_nested, nested, tolerance
from symgittins.numerics.standing import note

Limit: TypeAlias = Ball | sp.Expr
"""A real ball, or ±oo."""
_Estimate: TypeAlias = Callable[[Ball | None, Ball | None], Ball]


def _order(a: Limit, b: Limit) -> int:
    """The sign of a - b, or 0 if they cannot be told apart."""
    if a is sp.oo or b is -sp.oo or a is -sp.oo or b is sp.oo:
        return 0 if a is b else 1 if a is sp.oo or b is -sp.oo else -1
    return 0 if may_be_zero(a - b) else sign_of(a - b)


def _cuts(low: Limit, high: Limit, breaks: Sequence[Ball]) -> list[Limit]:
    """The ends and the breaks between them. Points that cannot be told apart become one ball around them all."""
    points = [low]
    for point in sorted(breaks, key=cmp_to_key(_order)):
        if not _order(point, points[-1]):
            points[-1] = hull(points[-1], point)
        elif not _order(point, high):
            high = hull(high, point)
        elif _order(points[-1], point) < 0 < _order(high, point):
            points.append(point)
    if points[-1] is -sp.oo and high is sp.oo:
        points.append(ZERO)
    return [*points, high]


def _piece(smooth: Closure, anchor: Ball) -> Integrand:
    return Integrand(
        lambda y: smooth(y, anchor), lambda y: smooth.on_boxes(y, anchor), lambda y: smooth.far_out(y, anchor)
    )


def _certified(smooth: Closure, points: Sequence[Limit], estimate: _Estimate, scale: Ball = ZERO) -> Ball:
    """Each piece is integrated between balls around its true ends, which also covers any sliver inside one of them."""
    quadrature, total = Quadrature(estimate, scale), ZERO
    for a, b in pairwise(points):
        if not isinstance(a, Ball):
            total += quadrature.to_infinity(_piece(smooth, b - 1 - abs(b)), b, -1)
        elif not isinstance(b, Ball):
            total += quadrature.to_infinity(_piece(smooth, a + 1 + abs(a)), a, 1)
        else:
            total += quadrature.between(_piece(smooth, (3 * a + 4 * b) / 7), a, b)
    return total


def _continued(smooth: Closure, points: Sequence[Limit], estimate: _Estimate) -> Ball:
    """Integrals up to one end from many starts: each is continued from a known one on its first piece, if any."""
    way = 1 if isinstance(points[0], Ball) else -1
    start, bend, *_ = ordered = points[::way]
    if not isinstance(start, Ball):
        return _certified(smooth, points, estimate)
    if len(smooth.memo) > 32:
        smooth.memo.clear()
    known = smooth.memo.setdefault((tolerance(), *(key_of(p) if isinstance(p, Ball) else p for p in ordered[1:])), [])
    result = None
    if known:
        place, value = min(known[-40:], key=lambda entry: abs(float(entry[0] - start)))
        if (side := _order(place, start)) and abs(place - start) < 8 and _order(bend, place) == way:
            result = value + way * side * _certified(smooth, (start, place)[::side], estimate, value)
    if result is None or not radius(result) < abs(inexact(result)) * arb(2) ** (10 - tolerance()):
        result = _certified(smooth, points, estimate)
    if "failed" not in smooth.memo:
        known[:] = [*known[-40:], (start, result)]
    return result


def _slivers(f: Closure, points: Sequence[Limit], breaks: Sequence[Ball]) -> Ball:
    """A bound for the pieces that lie inside one of the points, between breaks that could not be told apart."""
    total = ZERO
    for point in points:
        if isinstance(point, Ball) and radius(point) > 0 and not any(point is own for own in breaks):
            total += f(point) * arb(0, 2 * radius(point))
    return total


def definite_integral(
    f: Closure, smooth: Closure | bool, low: Limit, high: Limit, breaks: Sequence[Ball], *switches: Closure
) -> Ball:
    """∫ f from low to high, cut at `breaks`.

    `smooth` is f in the form of `integrands.on_one_piece`, or False. `switches` change sign at further kinks.
    """
    low, high = (as_real(end) if isinstance(end, Ball) else end for end in (low, high))
    # Only a break that is certainly not real may go. A real one can have a complex ball, as asin(2) + acos(2) has.
    breaks = [real_part(point) for point in breaks if may_be_zero(imaginary_part(point))]
    direction = _order(high, low)
    if not direction:
        return ZERO if low is high or low == high else f(hull(low, high)) * (high - low)
    if direction < 0:
        return -definite_integral(f, smooth, high, low, breaks, *switches)

    def estimate(a: Ball | None, b: Ball | None) -> Ball:
        if isinstance(smooth, Closure):
            smooth.memo["failed"] = True
        return _estimated(f, -sp.oo if a is None else a, sp.oo if b is None else b, breaks, switches)

    if isinstance(smooth, Closure) and not (is_nested() and "failed" in smooth.memo):
        try:
            points = _cuts(low, high, breaks)
            return _continued(smooth, points, estimate) + _slivers(f, points, [low, high, *breaks])
        except (Divergent, Unbounded):
            raise
        except (Inexact, Undefined):
            pass
    return estimate(*(end if isinstance(end, Ball) else None for end in (low, high)))


def _estimated(f: Closure, low: Limit, high: Limit, breaks: Sequence[Ball], switches: Sequence[Closure]) -> Ball:
    note(["adaptive quadrature"])
    ends = [to_fraction(midpoint(end)) if isinstance(end, Ball) else float(end) for end in (low, high)]
    points = _cuts(low, high, [*breaks, *(zero for switch in switches for zero in zeros_on_grid(switch, *ends))])
    return clenshaw_curtis.integrate(nested(f), [point if isinstance(point, Ball) else None for point in points])
