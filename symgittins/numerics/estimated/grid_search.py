"""Changes of sign on a grid at all scales. This finds zeros, but cannot show that there are no others."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

from symgittins.numerics.ball import Ball, Inexact, Undefined, as_real, midpoint, rational, sign_of
from symgittins.numerics.certified.root_isolation import crossing

End = Fraction | float
"""A rational number, or ±inf."""


def grid(low: End, high: End, centres: Iterable[Fraction] = ()) -> list[Fraction]:
    """Points strictly between the ends, at every scale around them, around 0 and around `centres`."""
    origins = {Fraction(0), *centres, *(end for end in (low, high) if isinstance(end, Fraction))}
    steps = [m * Fraction(2) ** k for k in range(-30, 78) for m in ((4, 5, 6, 7) if -6 < k < 10 else (4,))]
    points = {origin + side * step for origin in origins for step in steps for side in (1, -1)}
    return sorted(point for point in points if low < point < high)


def known_signs(f: Callable[[Ball], Ball], points: Iterable[Fraction]) -> list[tuple[Fraction, int]]:
    """The points at which f is certainly positive or negative, each with that sign."""
    known = []
    for point in points:
        with suppress(Inexact, Undefined):
            if found := sign_of(f(rational(point))):
                known.append((point, found))
    return known


def changes_among(signs: Iterable[tuple[Fraction, int]]) -> list[tuple[Fraction, Fraction, bool]]:
    """(a, b, whether the sign rises) for consecutive points with opposite signs."""
    return [(a, b, after > 0) for (a, before), (b, after) in pairwise(signs) if before != after]


def sign_changes(f: Callable[[Ball], Ball], points: Iterable[Fraction]) -> list[tuple[Fraction, Fraction, bool]]:
    return changes_among(known_signs(f, points))


def _dips(f: Callable[[Ball], Ball], points: list[Fraction]) -> Iterator[Fraction]:
    """Where |f| has a clear minimum on the grid, a search by thirds for a point at which f has the other sign."""

    def value(point: Fraction) -> float:
        with suppress(Inexact, Undefined, OverflowError):
            return float(midpoint(as_real(f(rational(point)))))
        return math.nan

    values = list(map(value, points))
    for k in range(1, len(points) - 1):
        if values[k] and min(values[k - 1] / values[k], values[k + 1] / values[k]) > 1 + 1e-9:
            low, high = points[k - 1], points[k + 1]
            for _ in range(70):
                thirds = [Fraction(float(low + (high - low) * n / 3)) for n in (1, 2)]
                first, second = (value(point) / values[k] for point in thirds)
                if min(first, second) < 0:
                    yield thirds[second < first]
                    break
                low, high = (low, thirds[1]) if first < second else (thirds[0], high)


def zeros_on_grid(f: Callable[[Ball], Ball], low: End, high: End, *, with_dips: bool = False) -> list[Ball]:
    """An enclosure of one zero for each change of sign on the grid. `with_dips` looks for pairs between its points."""
    points = grid(low, high)
    points = sorted({*points, *_dips(f, points)}) if with_dips else points
    return [
        crossing(f if rises else lambda t: -f(t), rational(a), rational(b)) for a, b, rises in sign_changes(f, points)
    ]
