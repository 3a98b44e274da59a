"""Compare exported code with the formula's own digits, before it is handed out."""

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from symgittins.errors import SymgittinsError

Reference = Callable[[Sequence[Fraction]], Any]
"""The formula at a point, to 16 digits."""

_OFFSETS = (9.37, 2.71, 0.173, 311.7, 41.3, 0.81, 1.3e-3, 1.1e-8)


def probes(landmarks: Sequence[float], count: int, costly: bool) -> list[tuple[float, ...]]:
    """Points at all scales around 0 and the landmarks, highest first."""
    offsets = _OFFSETS[: 3 if costly or count > 1 else None]
    line = {centre + way * offset for centre in {0.0, *landmarks[:4]} for offset in offsets for way in (1, -1)}
    line |= set(landmarks[:4])
    return sorted(itertools.product(line, repeat=count), reverse=True)[:: 1 if count < 2 else len(line) // 3 + 1]


def worst_error(
    function: Callable[..., Any], reference: Reference, points: Sequence[tuple[float, ...]]
) -> tuple[float, int]:
    """The largest relative error beyond what moving the point by two ulps explains, and the number of points used."""
    worst, used = 0.0, 0
    for point in points:
        try:
            want = float(reference([Fraction(repr(value)) for value in point]))
        except SymgittinsError:
            continue  # outside the domain, or beyond mpmath too
        try:
            got = float(function(*point))
            miss = 0.0 if got == want else abs(got - want)
            if miss > 1e-13 * abs(want):
                miss -= 4e-7 * abs(float(function(*(value * (1 + 1e-9) for value in point))) - got)
        except ArithmeticError:
            if max(map(abs, point), default=0) > 30:
                continue  # far out, a refusal is acceptable
            miss = math.inf
        error = miss / (abs(want) + 1e-290) if miss else 0.0
        worst, used = max(worst, math.inf if math.isnan(error) else error), used + 1
    return worst, used
