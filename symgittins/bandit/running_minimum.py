"""An arm as a function of its running minimum z, by adaptive piecewise Chebyshev interpolation.

Three functions are tabulated as z falls from the start: the rank G(z), the discounted passage time H(z) = E exp(-qσ_z),
and the Gittins index Γ(z). Each new minimum starts an excursion that earns Γ(z) per unit of discounted time, so the arm
earns -Γ dH/q. Errors are estimated from the last Chebyshev coefficients, not bounded.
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
from symgittins.numerics.ball import Ball, Inexact, as_real, error_bits, rational
from symgittins.numerics.decimals import to_decimal
from symgittins.numerics.estimated.barycentric import Barycentric
from symgittins.numerics.precision import extra_precision, mp, tolerance


class _Noisy(Inexact):
    """The errors of the samples, and not the polynomials, limit the accuracy."""


class Panel(NamedTuple):
    """One interval of z, on which the rank falls from `top` to `bottom`, and H falls to `passage`.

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
    """The range of a variable t that is still to be tabulated, from `top` down to `end`, with z = state(t).

    `width` is that of the next panel to try. An open end is approached but never reached.
    """

    top: Decimal
    end: Decimal
    width: Decimal
    is_open: bool = False
    state: Callable[[np.ndarray], np.ndarray] = np.asarray


@dataclass
class RunningMinimum:
    """The functions G, H and Γ of one arm, which `panels` tabulates on demand from the start downwards.

    Attributes:
        values: From z to G, H and Γ. H is that of passing strictly below z.
        reward: From a state to its reward.
        is_steep: Whether the reward falls like -|z|**7 or faster, so that unlikely low states may matter.
        marks: The start, the states at which a formula changes, and the lower end, which is None if it is infinite.
        level: Whether G is constant between marks[k] and the next mark.
        has_barrier: Whether the lower end reflects.
        is_optimal: Whether the rank is the Gittins index. An error in it then costs no more than itself.
        extra_bits: Added to the working precision. It grows if the arm's formulas cancel badly.
    """

    values: Callable[[Ball], Sequence[Ball]]
    reward: Callable[[Ball], Ball]
    is_steep: bool
    marks: Sequence[Ball | None]
    level: Sequence[bool]
    has_barrier: bool
    is_optimal: bool
    extra_bits: int = 0

    def _sample(self, z: Ball) -> tuple[list[Decimal], list[Decimal]]:
        """G, H and Γ at z, and their errors."""
        with extra_precision(self.extra_bits):
            balls = [as_real(ball) for ball in self.values(z)]
        values = [to_decimal(ball) for ball in balls]
        noise = [Decimal(0) if ball == 0 else Decimal(2) ** int(max(error_bits(ball), -(10**9))) for ball in balls]
        return values, noise

    def _at_mark(self, z: Ball) -> list[Decimal]:
        """G, H and Γ to the tolerance. A value that three tries cannot tell from zero is taken as zero."""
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
        """Pairs (H, an estimated bound on |Γ| H further down) at doubling depths, if the reward `is_steep`."""
        start = self.marks[0]
        if not self.is_steep or start is None:
            return []
        found = []
        last = Decimal(1)
        for k in range(-2, 16):
            (_, passage, index), (_, noise, _) = self._sample(start - rational(Fraction(2) ** k))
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
        depth = 3 * (to_decimal(start) - z) + 4
        points = [start, *(mark - 1 for mark in inner if mark is not None), start - rational(Fraction(depth))]
        if end is not None:
            points = [start, end if self.has_barrier else end + (rational(Fraction(z)) - end) / 64]
        if self.is_steep:  # `outlook` accounts for the lower states
            points = [start]
        return max(abs(to_decimal(self.reward(point))) for point in points)

    def _interpolate(self, grid: Barycentric, points: np.ndarray, is_level: bool, allowed: Allowance) -> Panel | None:
        """The panel through these states, or None if its polynomials miss the accuracy."""
        samples = [self._sample(rational(Fraction(z))) for z in points]
        rank, passage, index = np.array([values for values, _ in samples]).T
        noise = np.array([errors for _, errors in samples]).max(axis=0)
        largest = np.abs(index).max()
        falls = -np.diff(rank)
        accuracy = allowed(largest)
        is_level = is_level or (self.is_optimal and rank[0] - rank[-1] <= accuracy * largest)
        drop = max(passage[0] - passage[-1], accuracy * passage[0], Decimal("1e-999999"))
        bounds = [Decimal("Infinity"), accuracy * passage[0], accuracy * largest * passage[0] / drop]  # for G, H and Γ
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
            return Panel(rank[0], rank[0], passage[-1], largest, grid.weights @ (index * (grid.slopes @ passage)))
        return Panel(rank[0], rank[-1], passage[-1], largest, rows=np.array([rank, grid.slopes @ rank, passage, index]))

    def _cover(
        self, grid: Barycentric, span: _Span, is_level: bool, allowed: Allowance, patience: int = 10**6
    ) -> Iterator[Panel]:
        """Cover the span from its top down and note how far that got. Give up after `patience` failures in a row."""
        failures = 0
        while span.top > span.end and failures < patience:
            bottom = max(span.top - span.width, (3 * span.end + span.top) / 4 if span.is_open else span.end)
            hair = (abs(span.top) + abs(bottom)) * Decimal(2) ** (-tolerance() - 40)  # a jump may sit at either end
            points = span.top + (grid.nodes - 1) * (span.top - bottom) / 2
            points[0], points[-1] = span.top - hair, bottom + hair
            try:
                panel = self._interpolate(grid, span.state(points), is_level, allowed)
            except _Noisy:
                if self.extra_bits > 300:
                    raise
                self.extra_bits = 2 * self.extra_bits + 32
                continue
            if panel is None:
                span.width = (span.top - bottom) / (2 if failures < 8 else 8)
                failures += 1
                if span.width < (abs(span.top) + Decimal(2) ** -mp.prec) * Decimal(2) ** (-tolerance() - 30):
                    raise Inexact("an arm's index or passage time could not be resolved")
                continue
            span.width = max(span.width, (span.top - bottom) * 3 / 2)
            span.top = bottom
            failures = 0
            patience = 10**6  # only a failure at the very top ends the attempt early
            yield panel._replace(largest_reward=self.largest_reward(span.state(points)[-1]))
            if panel.passage <= 0:
                return

    def _steep_start(self, grid: Barycentric, span: _Span, is_level: bool, allowed: Allowance) -> Iterator[Panel]:
        """Just below the start, H may fall like a fractional power or in a thin layer. That is smooth in the logarithm
        of the distance. The very first part, in which the order among tied arms no longer matters, counts as level.
        """
        start = span.top
        reach = min(Decimal(1), (span.top - span.end) / 2)
        (_, first, _), _ = self._sample(rational(Fraction(start)))
        depth = Decimal(2) ** (-tolerance() // 2)
        while True:
            rank, passage, index = self._sample(rational(Fraction(start) - Fraction(depth)))[0]
            if (first - passage) * (depth if self.is_optimal else max(first - passage, depth)) < allowed(abs(index)):
                break
            depth *= Decimal(2) ** -8
            if depth < Decimal(2) ** (-tolerance() - 16):
                raise Inexact("an arm's passage time is too steep at its start")
        yield Panel(rank, rank, passage, abs(index), index * (first - passage))
        logarithmic = _Span(-depth.ln(), -reach.ln(), Decimal(4), state=lambda t: start - np.exp(-t))
        yield from self._cover(grid, logarithmic, is_level, allowed)
        span.top, span.width = start - reach, reach

    def panels(self, grid: Barycentric, allowed: Allowance) -> Iterator[Panel]:
        """The panels from the start downwards, until H is 0 or the state space ends."""
        assert self.marks[0] is not None
        start = to_decimal(self.marks[0])
        rank, passage, index = self._at_mark(self.marks[0])
        last = Panel(rank, rank, passage, abs(index), index * (1 - passage), largest_reward=self.largest_reward(start))
        yield last
        span = _Span(start, Decimal(0), Decimal(2))
        for k, (mark, is_level) in enumerate(zip(self.marks[1:], self.level, strict=True)):
            span.end = Decimal("-Infinity") if mark is None else to_decimal(mark)
            span.is_open = mark is self.marks[-1] and not self.has_barrier
            methods: list[Callable[..., Iterator[Panel]]] = [self._cover]
            if k == 0:
                methods = [partial(self._cover, patience=5), self._steep_start, self._cover]
            for method in methods:  # each goes on from where the one before it stopped
                if span.top > span.end and last.passage > 0:
                    for last in method(grid, span, is_level, allowed):
                        yield last
        if self.has_barrier and last.passage > 0 and self.marks[-1] is not None:  # the arm now stays at this rank
            rank, _, index = self._at_mark(self.marks[-1])
            yield Panel(rank, rank, Decimal(0), abs(index), index * last.passage)


def position(grid: Barycentric, panel: Panel, ranks: np.ndarray) -> np.ndarray:
    """Where in [-1, 1] the panel has these ranks: Newton's method on the polynomial, kept between two nodes."""
    known, slope = panel.rows[:2]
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
