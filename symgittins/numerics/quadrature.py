"""Adaptive Clenshaw-Curtis quadrature that reports its error.

The rule samples both ends of every panel, so a kink, a step or a boundary layer cannot hide between the last node
and the end. A panel's error is read from its last Chebyshev coefficients. An infinite range, and an end at which
bisection does not settle, become a *ray*: y = origin + width * exp(±t), t ≥ 0, which turns powers into exponentials.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, pairwise
from typing import Any

from symgittins.numerics.ball import NOTHING, Ball, Inexact, mag, to_fraction, total
from symgittins.numerics.context import mp, tolerance

Integrand = Callable[[Ball], Ball]
_FIRST_ORDER = 16
_DEPTH_BEFORE_RAY = 6


@lru_cache(maxsize=64)
def _rule(n: int, bits: int) -> tuple[list[Any], list[Any], list[list[Any]]]:
    """Nodes and weights on [0, 1], and the rows that give the last four Chebyshev coefficients."""
    cosines = [mp.cospi(mp.mpf(k) / n) for k in range(n + 1)]
    cosines += cosines[-2:0:-1]
    factors = [mp.mpf(1 if 2 * j in (0, n) else 2) / (1 - 4 * j * j) / n for j in range(n // 2 + 1)]
    half = [mp.fdot(factors, (cosines[2 * j * k % (2 * n)] for j in range(n // 2 + 1))) for k in range(n // 2 + 1)]
    half[0] /= 2
    tails = [
        [cosines[j * k % (2 * n)] * (2 if 0 < k < n else 1) / n for k in range(n + 1)] for j in range(n - 3, n + 1)
    ]
    return [(1 - cosine) / 2 for cosine in cosines[: n + 1]], half + half[-2::-1], tails


class _Panel:
    """The integral of `sample` over [low, high], from its values at Chebyshev points."""

    def __init__(self, sample: Callable[[Any], Ball], low: Any, high: Any, known: Sequence[Ball] = ()) -> None:
        self.sample, self.low, self.high = sample, low, high
        n = 2 * (len(known) - 1) if known else _FIRST_ORDER
        nodes, weights, tails = _rule(n, mp.prec)
        width = high - low
        self.values = [
            known[k // 2] if known and k % 2 == 0 else sample(high if k == n else low + width * node)
            for k, node in enumerate(nodes)
        ]
        mids = [value.mid for value in self.values]
        peak = max(value.size for value in self.values)
        noise = max(peak - mp.prec + 4, *(value.err for value in self.values))
        tail = max(mag(mp.fdot(row, mids)) for row in tails)
        self.value = mp.fdot(weights, mids) * width
        self.size = mag(mp.fdot(weights, map(abs, mids)) * width)
        self.err = max(tail + n.bit_length() - 2, noise) + mag(width) + 1
        self.is_noise = tail <= noise + 1
        self.is_smooth = peak != NOTHING and (tail == NOTHING or peak - tail > 1.4 * (n - 3))

    def refined(self) -> Iterator[_Panel]:
        if self.is_smooth and len(self.values) < tolerance():
            yield _Panel(self.sample, self.low, self.high, self.values)
        else:
            middle = (self.low + self.high) / 2
            yield _Panel(self.sample, self.low, middle)
            yield _Panel(self.sample, middle, self.high)


@dataclass
class _Segment:
    """The integrand on a finite range, as a function of u in [0, 1]."""

    f: Integrand
    start: Ball
    end: Ball

    def __post_init__(self) -> None:
        self.width = self.end - self.start
        self.blur = max(self.start.err, self.width.err) + 3

    def __call__(self, u: Any) -> Ball:
        if 0 < u < 1:
            return self.f(Ball(self.start.mid + self.width.mid * u, self.blur)) * self.width
        # Just inside the end, where a jump or a singularity may sit.
        origin, inward = (self.end, -self.width) if u else (self.start, self.width)
        for nudge in (-3 * mp.prec, 12 - mp.prec, 30 - mp.prec):
            try:
                value = self.f(_beside(origin, inward, mp.ldexp(1, nudge))) * self.width
            except Inexact:
                continue
            if nudge > -mp.prec + 12 or value.err < value.size - tolerance():
                return value
        return Ball(mp.zero, 2 * mp.prec)  # unknown: the panel will give way to a ray

    def ray(self, panel: _Panel) -> _Ray | None:
        """What replaces a panel at an end that does not settle."""
        if panel.low != 0 and panel.high != 1:
            return None
        share = panel.high - panel.low
        if share == 1 or not (panel.is_noise or mag(share) <= -_DEPTH_BEFORE_RAY):
            return None
        width = self.width * Ball.of(to_fraction(share))
        return _Ray(self.f, self.start, width, -1) if panel.low == 0 else _Ray(self.f, self.end, -width, -1)


def _beside(origin: Ball, width: Ball, factor: Any) -> Ball:
    """origin + width * factor, exactly if it can be, so that the integrand may subtract the origin again."""
    if origin.exact and -20_000 < mag(factor) < 0:
        return origin + Ball.of(to_fraction(width.mid * factor))
    return origin + Ball.rounded(width.mid * factor)


class _Ray:
    """What remains beyond t = `reached` of the integral along y = origin + width * exp(direction * t)."""

    value, size, is_noise = 0, NOTHING, False

    def __init__(self, f: Integrand, origin: Ball, width: Ball, direction: int, reached: int = 0) -> None:
        self.f, self.origin, self.width, self.direction, self.reached = f, origin, width, direction, reached
        near, middle, far = (self(mp.mpf(reached + step)) for step in (0, 1, 3))
        self.err = max(near.bound, middle.bound, far.bound)
        self.is_noise = reached > 8 and near.may_be_zero
        if far.size != NOTHING and not far.may_be_zero and not near.may_be_zero:
            decay = mp.log(abs(near.mid / far.mid)) / 3
            self.err += max(2 - mag(decay), 2) if decay > 0 else mp.prec

    def __call__(self, t: Any) -> Ball:
        factor = mp.exp(self.direction * t)
        return self.f(_beside(self.origin, self.width, factor)) * Ball.rounded(abs(self.width.mid) * factor)

    def refined(self) -> Iterator[_Panel | _Ray]:
        if self.reached > 2**20:
            raise Inexact("an integral does not converge")
        end = self.reached + max(1, self.reached // (2 if self.direction > 0 else 1))
        yield _Panel(self, mp.mpf(self.reached), mp.mpf(end))
        yield _Ray(self.f, self.origin, self.width, self.direction, end)


def _first_parts(f: Integrand, points: Sequence[Ball | None]) -> Iterator[_Panel | _Ray]:
    for start, end in pairwise(points):
        if start is None or end is None:
            origin, unit = (end, Ball.of(-1)) if start is None else (start, Ball.of(1))
            assert origin is not None
            yield _Ray(f, origin, unit, 1)
            start, end = (origin + unit, origin) if start is None else (origin, origin + unit)
        yield _Panel(_Segment(f, start, end), mp.zero, mp.one)


def integrate(f: Integrand, points: Sequence[Ball | None]) -> Ball:
    """The integral of f over increasing `points`, between which it should be smooth. None stands for ∓∞.

    If the tolerance is out of reach, the ball is wider: it is never narrower than the evidence allows.
    """
    order = count()
    waiting: list[tuple[Any, int, _Panel | _Ray]] = []
    settled: list[_Panel | _Ray] = []
    budget = 30_000 + 100 * mp.prec
    fresh = list(_first_parts(f, points))
    while True:
        for part in fresh:
            heapq.heappush(waiting, (-part.err, next(order), part))
            budget -= len(part.values) if isinstance(part, _Panel) else 3
        parts = settled + [entry[2] for entry in waiting]
        floor = max((part.err for part in settled), default=NOTHING)
        goal = max(max(part.size for part in parts) - tolerance(), floor) - len(parts).bit_length()
        if not waiting or waiting[0][2].err <= goal or budget < 0:
            return total([Ball(mp.convert(part.value), part.err) for part in parts])
        worst = heapq.heappop(waiting)[2]
        try:
            fresh = _replacement(worst)
        except Inexact:
            if isinstance(worst, _Panel) or worst.direction > 0:
                raise
            fresh = []  # the end itself is not known well enough to come closer
        if not fresh:
            settled.append(worst)


def _replacement(part: _Panel | _Ray) -> list[_Panel | _Ray]:
    """Parts that cover the same range better; none, if only more precision would help."""
    if isinstance(part, _Panel) and isinstance(part.sample, _Segment):
        errs = [value.err for value in part.values]
        blamed_on_end = part.is_noise and max(errs[0], errs[-1]) > max(errs[1:-1]) + 8
        if blamed_on_end or not (part.is_smooth or part.is_noise):
            ray = part.sample.ray(part)
            return [ray] if ray else list(part.refined())
    return [] if part.is_noise else list(part.refined())
