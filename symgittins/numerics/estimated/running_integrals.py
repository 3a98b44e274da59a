"""Integrals of one function up to one end, from many starting points: each is continued from a known one nearby."""

import bisect
from collections.abc import Sequence
from typing import Any

from symgittins.numerics.ball import Ball, mag
from symgittins.numerics.estimated.clenshaw_curtis import Integrand, integrate_smooth
from symgittins.numerics.precision import mp, tolerance

_FARTHEST = 8


class RunningIntegrals:
    """Errors are kept as numbers and not as powers of two, so that they add up and do not double at each step."""

    def __init__(self) -> None:
        self._known: list[tuple[Any, Ball, Any, Any]] = []

    def _keep(self, low: Ball, value: Any, error: Any) -> None:
        if len(self._known) > 2000:
            self._known.clear()
        bisect.insort(self._known, (low.mid, low, value, error), key=lambda entry: entry[0])

    def add(self, low: Ball, result: Ball) -> None:
        self._keep(low, result.mid, mp.zero if result.is_zero else mp.ldexp(1, result.err))

    def continued(self, f: Integrand, low: Ball, breaks: Sequence[Ball]) -> Ball | None:
        """None if nothing known is near enough, or if the result would not be as good as a fresh one."""
        k = bisect.bisect_right(self._known, low.mid, key=lambda entry: entry[0])
        if not self._known:
            return None
        place, start, value, error = min(self._known[max(k - 1, 0) : k + 1], key=lambda entry: abs(entry[0] - low.mid))
        distance = abs(place - low.mid)
        if (start - low).may_be_zero or distance > _FARTHEST:
            return None
        if any(abs(2 * point.mid.real - place - low.mid) <= 1.03 * distance for point in breaks):
            return None
        part = integrate_smooth(f, low, start) if place > low.mid else -integrate_smooth(f, start, low)
        value += part.mid
        error += (0 if part.is_zero else mp.ldexp(1, part.err)) + mp.ldexp(abs(value), 1 - mp.prec)
        if mag(error) > mag(value) - tolerance() + 6:
            return None
        self._keep(low, value, error)
        return Ball(value, mag(error))
