"""One arm on its way down: as its running minimum z falls from the start, its rank G(z), its discounted passage time
H(z) and its index Γ(z), as piecewise polynomials. Each new minimum starts an excursion that earns Γ(z) per unit of
discounted time, so the arm earns -Γ dH/q.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from symgittins.numerics.ball import Ball, Inexact
from symgittins.numerics.context import mp, tolerance
from symgittins.numerics.decimals import to_decimal
from symgittins.numerics.spectral import Spectral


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


@dataclass
class Descent:
    """`values(z)` gives G, H and Γ; H is that of passing strictly below z. `marks` fall from the start to the lower
    end, which is None if it is infinite, and `level[k]` says whether G is constant below marks[k].
    """

    values: Callable[[Ball], Sequence[Ball]]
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

    def largest_index(self) -> Decimal:
        """The most that the arm is known to earn or lose for each unit of discounted time."""
        marks = [mark for mark in self.marks[1:-1] if mark is not None]
        points = [self.marks[0], *(mark - 1 for mark in marks if self.has_barrier or self.marks[-1] is None)]
        return max(abs(self._sample(z)[0][2]) for z in points if z is not None)

    def _panel(
        self, grid: Spectral, top: Decimal, bottom: Decimal, is_level: bool, allowed: Callable[[Decimal], Decimal]
    ) -> Stage | None:
        """None if the polynomials miss the accuracy. The ends are taken from inside, as a jump may sit there."""
        hair = (abs(top) + abs(bottom)) * Decimal(2) ** (-tolerance() - 40)
        points = top + (grid.nodes - 1) * (top - bottom) / 2
        points[0], points[-1] = top - hair, bottom + hair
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

    def stages(self, grid: Spectral, allowed: Callable[[Decimal], Decimal]) -> Generator[Stage, None, None]:
        """allowed(size of Γ) is the relative error that can be borne at present."""
        assert self.marks[0] is not None
        rank, passage, index = self._at_mark(self.marks[0])
        yield Stage(rank, rank, passage, abs(index), index * (1 - passage))
        z, width = to_decimal(self.marks[0].mid), Decimal(2)
        for mark, is_level in zip(self.marks[1:], self.level, strict=True):
            end = Decimal("-Infinity") if mark is None else to_decimal(mark.mid)
            open_end = mark is self.marks[-1] and not self.has_barrier
            while z > end and passage > 0:
                bottom = max(z - width, (3 * end + z) / 4 if open_end else end)
                try:
                    stage = self._panel(grid, z, bottom, is_level, allowed)
                except _Noisy:
                    if self.extra_bits > 300:
                        raise
                    self.extra_bits = 2 * self.extra_bits + 32
                    continue
                if stage is None:
                    width = (z - bottom) / (2 if z - bottom > 1e-3 * (1 + float(abs(z))) else 8)
                    if width < (abs(z) + Decimal(2) ** -mp.prec) * Decimal(2) ** (-tolerance() - 30):
                        raise Inexact("an arm's index or passage time could not be resolved")
                    continue
                z, width, passage = bottom, max(width, (z - bottom) * 3 / 2), stage.passage
                yield stage
        if self.has_barrier and passage > 0 and self.marks[-1] is not None:  # from here on the arm stays at this rank
            rank, _, index = self._at_mark(self.marks[-1])
            yield Stage(rank, rank, Decimal(0), abs(index), index * passage)


def position(grid: Spectral, stage: Stage, ranks: np.ndarray) -> np.ndarray:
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
