"""One arm on its way down: as its running minimum z falls from the start, its rank G(z), its discounted passage time
H(z) and its index Γ(z), as piecewise polynomials. Each new minimum starts an excursion that earns Γ(z) per unit of
discounted time, so the arm earns -Γ dH/q.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from symgittins.errors import InputError
from symgittins.numerics.ball import Ball, Inexact
from symgittins.numerics.decimals import to_decimal
from symgittins.numerics.estimated.barycentric import Barycentric
from symgittins.numerics.precision import mp, tolerance


class _Noisy(Inexact):
    """The errors of the samples, and not the polynomials, limit the accuracy."""


class Stage(NamedTuple):
    """The rank falls from `top` to `bottom`, and H to `passage`.

    If the rank stays level, the arm earns `earned`/q. Otherwise `rows` holds G, its slope, H and Γ at the nodes.
    """

    top: Decimal
    bottom: Decimal
    passage: Decimal
    largest_index: Decimal
    earned: Decimal = Decimal(0)
    rows: Any = None
    largest_reward: Decimal = Decimal(0)


Allowance = Callable[[Decimal], Decimal]
"""From the size of Γ to the relative error that can be borne at present."""


@dataclass
class _Span:
    """What is left of a range of some variable, from which `state` gives z. An open end is never quite reached."""

    top: Decimal
    end: Decimal
    width: Decimal
    is_open: bool = False
    state: Callable[[np.ndarray], np.ndarray] = np.asarray


@dataclass
class Descent:
    """`values(z)` gives G, H and Γ; H is that of passing strictly below z. `marks` fall from the start to the lower
    end, which is None if it is infinite, and `level[k]` says whether G is constant below marks[k].
    """

    values: Callable[[Ball], Sequence[Ball]]
    reward: Callable[[Ball], Ball]
    is_steep: bool
    marks: Sequence[Ball | None]
    level: Sequence[bool]
    has_barrier: bool
    is_optimal: bool
    """The rank is the index, so that an error in it costs no more than itself."""

    extra_bits: int = 0
    """Grows if this arm's formulas lose more to cancellation than the working precision allows for."""

    def _sample(self, z: Ball) -> tuple[list[Decimal], list[Decimal]]:
        with mp.extraprec(self.extra_bits):
            balls = [ball.as_real() for ball in self.values(z)]
        return [to_decimal(b.mid) for b in balls], [
            Decimal(0) if b.is_zero else Decimal(2) ** max(b.err, -(10**9)) for b in balls
        ]

    def _at_mark(self, z: Ball) -> list[Decimal]:
        """A value that is zero, or nearly, is as good as it can be after a few tries."""
        for _ in range(3):
            values, noise = self._sample(z)
            if all(error <= abs(value) / 2 ** tolerance() for value, error in zip(values, noise, strict=True)):
                return values
            self.extra_bits += 32
        if max(noise) > max(map(abs, values)) / 2 ** (tolerance() + 32):
            raise _Noisy("an arm's index or passage time has too few correct digits")
        self.extra_bits -= 96
        return [value if abs(value) > 4 * error else Decimal(0) for value, error in zip(values, noise, strict=True)]

    def outlook(self) -> list[tuple[Decimal, Decimal]]:
        """Pairs (H, a bound on |Γ| H further down), for a reward that falls so steeply that H alone says nothing."""
        start, found, last = self.marks[0], [], Decimal(1)
        for k in range(-2, 16) if self.is_steep and start is not None else ():
            assert start is not None
            (_, passage, index), (_, noise, _) = self._sample(start - Ball.of(Fraction(2) ** k))
            if passage <= 4 * noise:
                break
            found.append((passage, abs(index) * passage * (1 + abs((last / passage).ln()))))
            last = passage
        if len(found) == 18 and found[-1][1] > 4 * found[-2][1] > 4:
            raise InputError("a reward falls so fast that an arm's expected loss is infinite. Bound it from below")
        return found

    def largest_reward(self, z: Decimal) -> Decimal:
        """About the most that the arm earns or loses a unit of time, in the states that matter once it is at z.

        The index lies between the reward and the first index, and H falls too fast for a power of z to make up for it.
        """
        start, *inner, end = self.marks
        assert start is not None
        depth = 3 * (to_decimal(start.mid) - z) + 4
        points = [start, *(mark - 1 for mark in inner if mark is not None), start - Ball.of(Fraction(depth))]
        if end is not None:
            points = [start, end if self.has_barrier else end + (Ball.of(Fraction(z)) - end) / 64]
        return max(abs(to_decimal(self.reward(point).mid)) for point in points[: 1 if self.is_steep else None])

    def _panel(self, grid: Barycentric, points: np.ndarray, is_level: bool, allowed: Allowance) -> Stage | None:
        """None if the polynomials miss the accuracy."""
        samples = [self._sample(Ball.of(Fraction(z))) for z in points]
        (rank, passage, index), noise = (
            np.array([s[0] for s in samples]).T,
            np.array([s[1] for s in samples]).max(axis=0),
        )
        largest, falls = np.abs(index).max(), -np.diff(rank)
        accuracy = allowed(largest)
        is_level = is_level or (self.is_optimal and rank[0] - rank[-1] <= accuracy * largest)
        bounds = [
            Decimal("Infinity"),
            accuracy * passage[0],
            accuracy
            * largest
            * passage[0]
            / max(passage[0] - passage[-1], accuracy * passage[0], Decimal("1e-999999")),
        ]
        if not is_level:  # an error in the rank moves H by its slope against the rank
            if falls.min() <= 4 * noise[0] and rank[0] - rank[-1] < noise[0] / accuracy:
                raise Inexact("the ranks of nearby states cannot be told apart")
            if falls.min() <= 0:
                return None
            bounds[0] = bounds[1] / max((-np.diff(passage) / falls).max(), Decimal("1e-999999"))
        tails = [grid.unresolved(row) for row in (rank, passage, index)]
        if any(bound < error and tail <= 8 * error for tail, error, bound in zip(tails, noise, bounds, strict=True)):
            raise _Noisy("an arm's index or passage time has too few correct digits")
        if any(tail > bound for tail, bound in zip(tails, bounds, strict=True)):
            return None
        if is_level:
            return Stage(rank[0], rank[0], passage[-1], largest, grid.weights @ (index * (grid.slopes @ passage)))
        return Stage(rank[0], rank[-1], passage[-1], largest, rows=np.array([rank, grid.slopes @ rank, passage, index]))

    def _panels(
        self, grid: Barycentric, span: _Span, is_level: bool, allowed: Allowance, patience: int = 10**6
    ) -> Iterator[Stage]:
        """Cover the span from its top down and note how far that got. Give up after `patience` failures in a row."""
        failures = 0
        while span.top > span.end and failures < patience:
            bottom = max(span.top - span.width, (3 * span.end + span.top) / 4 if span.is_open else span.end)
            hair = (abs(span.top) + abs(bottom)) * Decimal(2) ** (-tolerance() - 40)  # a jump may sit at either end
            points = span.top + (grid.nodes - 1) * (span.top - bottom) / 2
            points[0], points[-1] = span.top - hair, bottom + hair
            try:
                stage = self._panel(grid, span.state(points), is_level, allowed)
            except _Noisy:
                if self.extra_bits > 300:
                    raise
                self.extra_bits = 2 * self.extra_bits + 32
                continue
            if stage is None:
                span.width, failures = (span.top - bottom) / (2 if failures < 8 else 8), failures + 1
                if span.width < (abs(span.top) + Decimal(2) ** -mp.prec) * Decimal(2) ** (-tolerance() - 30):
                    raise Inexact("an arm's index or passage time could not be resolved")
                continue
            span.top, span.width, failures, patience = bottom, max(span.width, (span.top - bottom) * 3 / 2), 0, 10**6
            yield stage._replace(largest_reward=self.largest_reward(span.state(points)[-1]))
            if stage.passage <= 0:
                return

    def _steep_start(self, grid: Barycentric, span: _Span, is_level: bool, allowed: Allowance) -> Iterator[Stage]:
        """Just below the start, H may fall like a fractional power or in a thin layer. That is smooth in the logarithm
        of the distance. The very first part, in which the order among tied arms no longer matters, counts as level.
        """
        start, reach = span.top, min(Decimal(1), (span.top - span.end) / 2)
        first, depth = self._sample(Ball.of(Fraction(start)))[0][1], Decimal(2) ** (-tolerance() // 2)
        while True:
            rank, passage, index = self._sample(Ball.of(Fraction(start) - Fraction(depth)))[0]
            if (first - passage) * (depth if self.is_optimal else max(first - passage, depth)) < allowed(abs(index)):
                break
            depth *= Decimal(2) ** -8
            if depth < Decimal(2) ** (-tolerance() - 16):
                raise Inexact("an arm's passage time is too steep at its start")
        yield Stage(rank, rank, passage, abs(index), index * (first - passage))
        logarithmic = _Span(-depth.ln(), -reach.ln(), Decimal(4), state=lambda t: start - np.exp(-t))
        yield from self._panels(grid, logarithmic, is_level, allowed)
        span.top, span.width = start - reach, reach

    def stages(self, grid: Barycentric, allowed: Allowance) -> Iterator[Stage]:
        assert self.marks[0] is not None
        rank, passage, index = self._at_mark(self.marks[0])
        last = Stage(
            rank,
            rank,
            passage,
            abs(index),
            index * (1 - passage),
            None,
            self.largest_reward(to_decimal(self.marks[0].mid)),
        )
        yield last
        span = _Span(to_decimal(self.marks[0].mid), Decimal(0), Decimal(2))
        for k, (mark, is_level) in enumerate(zip(self.marks[1:], self.level, strict=True)):
            span.end = Decimal("-Infinity") if mark is None else to_decimal(mark.mid)
            span.is_open = mark is self.marks[-1] and not self.has_barrier
            steps: list[Any] = [partial(self._panels, patience=5), self._steep_start] if k == 0 else []
            for step in (*steps, self._panels):
                for stage in step(grid, span, is_level, allowed) if span.top > span.end and last.passage > 0 else ():
                    yield (last := stage)
        if self.has_barrier and last.passage > 0 and self.marks[-1] is not None:  # the arm now stays at this rank
            rank, _, index = self._at_mark(self.marks[-1])
            yield Stage(rank, rank, Decimal(0), abs(index), index * last.passage)


def position(grid: Barycentric, stage: Stage, ranks: np.ndarray) -> np.ndarray:
    """Where in [-1, 1] the stage has these ranks: Newton's method on the polynomial, kept between two nodes."""
    known, slope = stage.rows[:2]
    k = np.clip(np.searchsorted(-known, -ranks), 1, known.size - 1)
    upper, lower = grid.nodes[k - 1], grid.nodes[k]
    u = np.clip(lower + (upper - lower) * (ranks - known[k]) / (known[k - 1] - known[k]), lower, upper)
    for _ in range(mp.prec):
        shares = grid.shares(u)
        miss, steepness = shares @ known - ranks, np.abs(shares @ slope) + Decimal("1e-999999")
        step = miss / steepness
        if np.minimum(np.abs(step), upper - lower).max() < Decimal(2) ** (-tolerance() - 8):
            break
        upper, lower = np.where(miss > 0, u, upper), np.where(miss > 0, lower, u)
        u = np.where(
            (lower <= u - step) & (u - step <= upper),
            u - step,
            np.clip(u - np.sign(step) * (upper - lower) / 2, lower, upper),
        )
    return u
