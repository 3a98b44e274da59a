"""Adaptive Clenshaw-Curtis quadrature with an estimate of its error, for integrands that have no rigorous bound.

The rule samples both ends of every panel, so that it sees a step next to an end, and a panel's error is read
from its last Chebyshev coefficients. At the ends of the range the integrand is also probed at all scales, for a thin
layer. An infinite range, and an end that does not settle, become a *ray*:
y = origin + width * exp(±t), t ≥ 0, which turns powers into exponentials.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import count, pairwise
from typing import Any

from flint import fmpq

from symgittins.numerics.ball import (
    NOTHING,
    Ball,
    Divergent,
    Inexact,
    bound_bits,
    error_bits,
    from_mpmath,
    mag,
    may_be_zero,
    midpoint,
    rational,
    size_bits,
    to_fraction,
    total,
)
from symgittins.numerics.estimated.chebyshev import interpolation_row, rule
from symgittins.numerics.precision import mp, tolerance

Integrand = Callable[[Ball], Ball]
_FIRST_ORDER = 16
_DEPTH_BEFORE_RAY = 6


def _beside(origin: Ball, width: Ball, factor: Any) -> Ball:
    """origin + width * factor, exactly if it can be, so that the integrand may subtract the origin again."""
    if isinstance(origin, fmpq) and origin != 0 and -20_000 < mag(factor) < -16:
        return origin + rational(to_fraction(midpoint(width) * factor))
    return origin + width * from_mpmath(factor)


def _probes(f: Integrand, origin: Ball, width: Ball) -> Iterator[tuple[int, int, Ball]]:
    """(the depth before, a depth, f at origin + width * 2**-depth), ever closer, for as long as f can be told."""
    step = max(12, tolerance() // 12)
    for before, depth in pairwise([0, *range(step + 1, tolerance() * 2 // 3, step), mp.prec, 3 * mp.prec]):
        try:
            yield before, depth, f(_beside(origin, width, mp.ldexp(1, -depth)))
        except Inexact:
            return


class _Panel:
    """The integral of `sample` over [low, high], from its values at Chebyshev points."""

    def __init__(self, sample: Callable[[Any], Ball], low: Any, high: Any, known: Sequence[Ball] = ()) -> None:
        self.sample, self.low, self.high = sample, low, high
        n = 2 * (len(known) - 1) if known else _FIRST_ORDER
        nodes, weights, tails = rule(n, mp.prec)
        width = high - low
        self.values = [
            known[k // 2] if known and k % 2 == 0 else sample(high if k == n else low + width * node)
            for k, node in enumerate(nodes)
        ]
        mids = [midpoint(value) for value in self.values]
        peak = max(map(size_bits, self.values))
        noise = max(peak - mp.prec + 4, *map(error_bits, self.values))
        tail = max(mag(mp.fdot(row, mids)) for row in tails)
        self.value = mp.fdot(weights, mids) * width
        self.size = max(mag(self.value), peak + mag(width) - 2 * n.bit_length())
        self.err = max(tail + n.bit_length() - 2, noise) + mag(width) + 1
        self.is_noise = tail <= noise + 1
        self.is_smooth = peak != NOTHING and (tail == NOTHING or peak - tail > (0.7 if n < 64 else 1) * (n - 3))
        self.is_probed = False

    def refined(self) -> Iterator[_Panel]:
        if self.is_smooth and len(self.values) < tolerance():
            yield _Panel(self.sample, self.low, self.high, self.values)
        else:
            middle = (self.low + self.high) / 2
            yield _Panel(self.sample, self.low, middle)
            yield _Panel(self.sample, middle, self.high)


class _Segment:
    """The integrand on a finite range, as a function of u in [0, 1]. It may be singular at the u in `ends`."""

    def __init__(self, f: Integrand, start: Ball, end: Ball, ends: tuple[int, ...] = (0, 1)) -> None:
        self.f, self.start, self.end, self.ends = f, start, end, ends
        self.width = end - start

    def __call__(self, u: Any) -> Ball:
        if 0 < u < 1:
            return self.f(self.start + self.width * from_mpmath(u)) * self.width
        # Just inside the end, where a jump or a singularity may sit.
        origin, inward = (self.end, -self.width) if u else (self.start, self.width)
        for nudge in (-3 * mp.prec, 20 - mp.prec, 40 - mp.prec, 60 - mp.prec):
            try:
                value = self.f(_beside(origin, inward, mp.ldexp(1, nudge))) * self.width
            except Inexact:
                continue
            if nudge > -mp.prec or error_bits(value) < size_bits(value) - tolerance() or value == 0:
                return value
        return from_mpmath(mp.zero, 2 * mp.prec)  # unknown: the panel will give way to a ray

    def _touched(self, panel: _Panel) -> Iterator[tuple[int, Ball, Ball]]:
        """For each end that the panel touches: which, where, and the panel's width pointing inwards."""
        width = self.width * rational(to_fraction(panel.high - panel.low))
        if panel.low == 0 and 0 in self.ends:
            yield 0, self.start, width
        if panel.high == 1 and 1 in self.ends:
            yield 1, self.end, -width

    def hidden(self, panel: _Panel) -> Any:
        """log2 of the mass that lies close to an end and that the panel's polynomial does not have."""
        worst, n = NOTHING, len(panel.values) - 1
        for end, origin, inward in self._touched(panel):
            mids = [midpoint(value) for value in panel.values[:: -1 if end else 1]]
            for before, depth, value in _probes(self.f, origin, inward):
                value *= self.width
                miss = mag(midpoint(value) - mp.fdot(interpolation_row(n, depth, mp.prec), mids))
                if miss > max(error_bits(value), panel.err - mag(panel.high - panel.low)) + 2:
                    worst = max(worst, miss + mag(panel.high - panel.low) - before)
        return worst

    def instead(self, panel: _Panel) -> list[Part]:
        """Parts that cover the same range better; none, if only more precision would help."""
        errs = [error_bits(value) for value in panel.values]
        troubled = panel.is_probed or (panel.is_noise and max(errs[0], errs[-1]) > max(errs[1:-1]) + 8)
        touched, narrow = list(self._touched(panel)), mag(panel.high - panel.low) <= -_DEPTH_BEFORE_RAY
        if len(touched) == 1 and (troubled or (narrow and not (panel.is_smooth or panel.is_noise))):
            _, origin, inward = touched[0]
            probes = _probes(self.f, origin, inward)
            deep = [
                (before, depth, size_bits(value) + size_bits(inward))
                for before, depth, value in probes
                if not may_be_zero(value)
            ]
            return [_Ray(self.f, origin, inward, -1, 0, deep)]
        panel.is_smooth &= not troubled
        return [] if panel.is_noise and not (troubled and touched) else list(panel.refined())


class _Ray:
    """What remains beyond t = `reached` of the integral along y = origin + width * exp(direction * t).

    `deep` has the results of `_probes`, with log2 |f * width| for the value.
    """

    value, size = 0, NOTHING

    def __init__(
        self, f: Integrand, origin: Ball, width: Ball, direction: int, reached: int = 0, deep: Sequence[Any] = ()
    ) -> None:
        self.f, self.origin, self.width, self.direction, self.reached = f, origin, width, direction, reached
        self.deep = [probe for probe in deep if probe[1] * 0.7 > reached]
        near, middle, far = (self(mp.mpf(reached + step)) for step in (0, 1, 3))
        self.err = max(map(bound_bits, (near, middle, far)))
        self.is_rising = direction > 0 and size_bits(far) > bound_bits(near) + 64
        if not may_be_zero(far) and not may_be_zero(near):
            decay = mp.log(abs(midpoint(near) / midpoint(far))) / 3
            self.err += max(2 - mag(decay), 2) if decay > 0 else mp.prec
        unseen = max((size - max(before, int(1.44 * reached)) for before, _, size in self.deep), default=NOTHING)
        lost = may_be_zero(near) and (reached > 8 or (may_be_zero(middle) and may_be_zero(far)))
        self.is_noise, self.err = lost and unseen <= self.err, max(self.err, unseen)

    def __call__(self, t: Any) -> Ball:
        factor = mp.exp(self.direction * t)
        return self.f(_beside(self.origin, self.width, factor)) * abs(self.width) * from_mpmath(factor)

    def refined(self) -> Iterator[Part]:
        if self.reached > 2**20 or (self.reached > 50 and self.is_rising):
            raise Divergent("an integral converges too slowly, or not at all")
        end = self.reached + max(1, self.reached // (2 if self.direction > 0 else 1))
        yield _Panel(self, mp.mpf(self.reached), mp.mpf(end))
        yield _Ray(self.f, self.origin, self.width, self.direction, end, self.deep)


Part = _Panel | _Ray


def _reach(f: Integrand, origin: Ball, way: int) -> Ball:
    """Where a ray to infinity starts. A tail that falls exponentially is left to panels, which suit it better."""
    sizes: list[Any] = []
    for power in range(-2, 11):
        reach = rational(way * Fraction(2) ** power)
        value = f(origin + reach)
        sizes.append((NOTHING if may_be_zero(value) else size_bits(value)) + power)
        if sizes[-1] < max(sizes) - tolerance() - 8:
            return reach
    return rational(way * 2 ** int(max(size_bits(origin), 0)))


def _first_parts(f: Integrand, points: Sequence[Ball | None]) -> Iterator[Part]:
    for start, end in pairwise(points):
        if start is not None and end is not None:
            yield _Panel(_Segment(f, start, end), mp.zero, mp.one)
            continue
        origin = end if start is None else start
        assert origin is not None
        reach = _reach(f, origin, -1 if start is None else 1)
        yield _Ray(f, origin, reach, 1)
        segment = (
            _Segment(f, origin + reach, origin, (1,)) if start is None else _Segment(f, origin, origin + reach, (0,))
        )
        yield _Panel(segment, mp.zero, mp.one)


def _instead(part: Part) -> list[Part]:
    try:
        if isinstance(part, _Panel) and isinstance(part.sample, _Segment):
            return part.sample.instead(part)
        return [] if part.is_noise else list(part.refined())
    except Inexact:
        if isinstance(part, _Panel) or part.direction > 0:
            raise
        return []  # the end itself is not known well enough to come closer


def integrate(f: Integrand, points: Sequence[Ball | None]) -> Ball:
    """The integral of f over increasing `points`, between which it should be smooth. None stands for ∓∞.

    If the tolerance is out of reach, the ball is wider: it is never narrower than the evidence allows.
    """
    return _adaptive(list(_first_parts(f, points)))


def _adaptive(fresh: list[Part]) -> Ball:
    order, budget = count(), 30_000 + 100 * mp.prec
    waiting: list[tuple[Any, int, Part]] = []
    settled: list[Part] = []
    while True:
        for part in fresh:
            heapq.heappush(waiting, (-part.err, next(order), part))
            budget -= len(part.values) if isinstance(part, _Panel) else 3
        parts = settled + [entry[2] for entry in waiting]
        floor = max((part.err for part in settled), default=NOTHING)
        goal = max(max(part.size for part in parts) - tolerance(), floor) - len(parts).bit_length()
        if waiting and waiting[0][2].err > goal and budget > 0:
            worst = heapq.heappop(waiting)[2]
            fresh = _instead(worst)
            settled += [] if fresh else [worst]
            continue
        fresh = []
        for part in parts:
            if isinstance(part, _Panel) and isinstance(part.sample, _Segment) and not part.is_probed:
                part.is_probed, hidden = True, part.sample.hidden(part)
                fresh += [part] if hidden > max(goal, part.err) else []
                part.err = max(part.err, hidden)
        if not fresh or budget <= 0:
            return total(*(from_mpmath(mp.convert(part.value), part.err) for part in parts))
        settled = [part for part in settled if part not in fresh]
        waiting = sorted(entry for entry in waiting if entry[2] not in fresh)
