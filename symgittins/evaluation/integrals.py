"""Definite integrals of a function of balls, cut at its kinks."""

from collections.abc import Callable, Sequence
from functools import cmp_to_key
from typing import Any

import sympy as sp

from symgittins.numerics.ball import Ball, Inexact
from symgittins.numerics.certified.root_isolation import sign_changes
from symgittins.numerics.estimated.clenshaw_curtis import integrate
from symgittins.numerics.estimated.running_integrals import RunningIntegrals
from symgittins.numerics.precision import mp, nested, tolerance


def definite_integral(f: Callable[[Ball], Ball], low: Any, high: Any, breaks: Sequence[Ball], *switches: Any) -> Ball:
    """∫ f from low to high, each a Ball or ±oo, split at `breaks` and at the zeros of `switches`."""

    def order(a: Any, b: Any) -> int:
        if a is sp.oo or b is -sp.oo or a is -sp.oo or b is sp.oo:
            return 0 if a is b else 1 if a is sp.oo or b is -sp.oo else -1
        gap = (a - b).as_real()
        return 0 if gap.may_be_zero else gap.sign()

    direction = order(high, low)
    if not direction:
        if low is high or (high - low).is_zero:
            return Ball.of(0)
        raise Inexact("the limits of an integral cannot be told apart")
    if direction < 0:
        return -definite_integral(f, high, low, breaks, *switches)
    memo = getattr(f, "memo", {})
    if len(memo) > 32:
        memo.clear()
    moving, fixed, way = (low, high, 1) if isinstance(low, Ball) else (high, low, -1)
    tails = memo.setdefault((fixed, tolerance()), RunningIntegrals())
    if isinstance(moving, Ball) and not switches and (found := tails.continued(nested(f), moving.as_real(), breaks)):
        return found if way > 0 else -found
    ends = [end.as_real().mid if isinstance(end, Ball) else mp.mpf(float(end)) for end in (low, high)]
    points, breaks = [low], [*breaks, *(zero for switch in switches for zero in sign_changes(switch, *ends))]
    for point in sorted((b for b in breaks if b.is_real), key=cmp_to_key(order)):
        if order(points[-1], point) < 0 < order(high, point):
            points.append(point)
    if points[-1] is -sp.oo and high is sp.oo:
        points.append(Ball.of(0))
    result = integrate(nested(f), [p.as_real() if isinstance(p, Ball) else None for p in (*points, high)])
    if isinstance(moving, Ball):
        tails.add(moving.as_real(), result if way > 0 else -result)
    return result
