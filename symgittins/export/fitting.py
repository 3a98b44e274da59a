"""Fit piecewise Chebyshev series to a formula that NumPy cannot compute, or not accurately."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from symgittins.errors import InputError, PrecisionError, SymgittinsError
from symgittins.export.comparison import Reference
from symgittins.export.kernels.fitted import _fitted
from symgittins.numerics.precision import mp, precision

_DEGREE = 24
_MOST_PANELS = 70
_TOLERANCE = 3e-13
_MOST_OCTAVES = 1000
_FAR = 64.0
"""Beyond so many units, a long range is fitted in the logarithm of x."""


def tail_end(tail: Reference, floor: float, is_relative: bool = False) -> float:
    """A point at which a falling function has just passed below `floor`, or below that share of its value at 0."""

    @cache
    def depth(power: float) -> float:
        with precision(80):
            return float(-mp.log(abs(mp.convert(tail([Fraction(2.0**power)])))))

    goal, power = -math.log(floor) + (depth(-math.inf) if is_relative else 0), 0.0
    while power > -60 and depth(power) >= goal:
        power -= 1
    if power == -60 or depth(power) == 0 == depth(60):  # it is constant
        return 10.0
    here, step = depth(power), 1.0
    while here < goal and power + step <= _MOST_OCTAVES and step > 1 / 32:
        try:
            before, here, power = here, depth(power + step), power + step
        except PrecisionError:
            step /= 2
            continue
        if goal > here > max(before, 27) and before > 0:  # the depth is taken to go on rising like a power of x
            ahead = math.log(min(2, 1.02 * goal / here)) / math.log(here / before)
            step = max(min(step * min(ahead, 2), _MOST_OCTAVES - power), 1 / 16)
    return float(f"{2.0**power:.4g}")


@dataclass
class Fit:
    """Panels for the kernel `_fitted`, and the largest relative error at points that were not fitted."""

    reference: Reference
    ends: tuple[float, float]
    unit: float = 1.0
    """The length over which the function changes near 0."""
    panels: list[Any] = field(default_factory=list)
    error: float = 0.0
    checked: int = 0

    def _values(self, points: Any) -> list[Any]:
        return [self.reference([Fraction(float(point))]) for point in points[::-1]][::-1]

    def _attempt(self, low: float, high: float, origin: float | None) -> bool:
        """Fit one panel. The nodes lie inside it, so that a jump at its end does no harm; so do the checks."""
        a, b = (end if origin is None else np.log(abs(end - origin)) for end in (low, high))
        units = np.append(-np.cos(np.pi * (np.arange(_DEGREE) + 0.5) / _DEGREE), [-0.99999, 0.0, 0.99999])
        points = (a + b) / 2 + (b - a) / 2 * units
        if origin is not None:
            points = origin + np.sign(low - origin) * np.exp(points)
        units = (2 * (points if origin is None else np.log(np.abs(points - origin))) - a - b) / (b - a)
        exact = self._values(points)
        if any(value.imag for value in exact):
            raise InputError("the formula is not real there")
        values = np.array(exact, dtype=float)
        forms = [(0, values)]
        if all(value > 0 for value in exact) or all(value < 0 for value in exact):
            with precision(80):
                logarithms = np.array([mp.log(abs(mp.convert(value))) for value in exact], dtype=float)
            forms.append((1 if exact[0] > 0 else -1, logarithms))
        for sign, data in forms:
            if not np.isfinite(data).all() or len(set(units)) < units.size:
                continue
            series = np.linalg.solve(np.polynomial.chebyshev.chebvander(units[:-3], _DEGREE - 1), data[:-3] - data[-2])
            series[0] += data[-2]
            crossing = values.min() < 0 < values.max()
            sizes = np.maximum(np.abs(values), np.abs(values).max() / 20 if crossing else 1e-300)
            panel = (
                float(low),
                float(high),
                origin,
                sign,
                np.polynomial.chebyshev.chebtrim(series, 1e-17 * (1 if sign else sizes.min())).tolist(),
            )
            miss = float(np.max(np.where(np.isinf(values), 0, np.abs(_fitted([panel], points) - values) / sizes)))
            if miss < _TOLERANCE and np.abs(series[-2:]).max() <= _TOLERANCE * (1 if sign else sizes.min()):
                self.panels.append(panel)
                self.error, self.checked = max(self.error, miss), self.checked + 3
                return True
        return False

    def cover(self, landmarks: Sequence[float]) -> None:
        """Bisect, widest panels first. At a landmark that resists, go over to the logarithm of the distance."""
        low, high = self.ends
        marks = sorted({mark for mark in landmarks if low <= mark <= high})
        usual, far = (c * self.unit for c in (-12, -4, 0, 4, 12, _FAR)), _FAR * self.unit
        cuts = sorted({low, high, *marks, *(c for c in usual if low < c < high)})
        waiting: deque[tuple[float, float, float | None, int]] = deque(
            (a, b, 0.0 if a >= far and b > 4 * a else None, 0) for a, b in pairwise(cuts)
        )
        for _ in range(_MOST_PANELS):
            if not waiting:
                break
            a, b, origin, depth = waiting.popleft()
            try:
                with np.errstate(all="ignore"):
                    if self._attempt(a, b, origin):
                        continue
            except SymgittinsError:
                if depth > 1:
                    continue  # beyond the domain or beyond reach: the exported function refuses there
            if origin is None and depth > 0 and (a in marks) != (b in marks):
                origin = a if a in marks else b
                near = origin + (1 if a in marks else -1) * max(1e-20 * min(self.unit, 1), 1e-13 * abs(origin))
                waiting.append((*sorted((near, a + b - origin)), origin, depth + 1))  # type: ignore[arg-type]
                continue
            if origin == 0 and a >= far and b < 8 * a:  # the rounding of the logarithm would show
                origin = None
            middle = (a + b) / 2
            if origin is not None:
                middle = origin + float(np.sign(a - origin)) * abs(a - origin) ** 0.5 * abs(b - origin) ** 0.5
            waiting += [(a, middle, origin, depth + 1), (middle, b, origin, depth + 1)]
        self.panels.sort(key=lambda panel: panel[0])
        for mark in marks:
            try:
                self.panels.append((mark, mark, None, 0, [float(self.reference([Fraction(repr(mark))]))]))
            except SymgittinsError:
                continue

    def covered(self) -> str:
        spans: list[list[float]] = []
        for low, high, *_ in sorted(self.panels, key=lambda panel: panel[:2]):
            if spans and low <= spans[-1][1]:
                spans[-1][1] = max(high, spans[-1][1])
            else:
                spans.append([low, high])
        return ", ".join(f"[{low:.15g}, {high:.15g}]" for low, high in spans)
