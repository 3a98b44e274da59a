"""The exact value of a policy that ranks the arms by increasing functions of their states.

As the highest rank m falls, arm j earns Γ_j dh_j(m)/q, discounted by the time ∏ h_k(m) that the others have taken:

    V = Σ_j ∫ Γ_j ∏_{k≠j} h_k dh_j / q.

The sweep goes down through m. An arm is looked at only once its rank is reached, and only as accurately as the
discount so far requires, so the cost grows no faster than the number of arms that matter.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from symgittins.bandit.running_minimum import Descent, Stage, position
from symgittins.numerics.ball import Ball, Inexact, mag
from symgittins.numerics.decimals import decimal_context, from_decimal
from symgittins.numerics.estimated.barycentric import barycentric
from symgittins.numerics.precision import mp, tolerance

_MOST_STEPS = 3000
"""For each distinct arm."""


class _Runner:
    """Equal arms go down together. `places` are their numbers in the bandit."""

    def __init__(self, descent: Descent, sweep: "_Sweep") -> None:
        self.places: list[int] = []
        self.stages = descent.stages(sweep.grid, sweep.allowed)
        self.passage, self.size, self._outlook = Decimal(1), Decimal(0), descent.outlook()
        self.stage: Stage | None = None
        self.advance()

    def advance(self) -> None:
        self.passage = self.stage.passage if self.stage else self.passage
        self.stage = next(self.stages, None)
        if self.stage:
            self.size = max(self.size, self.stage.largest_index, self.stage.largest_reward)

    @property
    def at_stake(self) -> Decimal:
        """A bound on the mean of |Γ| over what is left of the descent."""
        later = (stake / self.passage for passage, stake in self._outlook if passage < self.passage)
        return max([self.size, *later])


class _Sweep:
    def __init__(self, descents: Sequence[Descent]) -> None:
        self.grid = barycentric(2 * (3 + tolerance() // 6), mp.prec)
        self.tolerance = Decimal(2) ** -tolerance()
        self.total, self.turnover, self.discount, self.steps = Decimal(0), Decimal(0), Decimal(1), 0
        runners: dict[int, _Runner] = {}
        for place, descent in enumerate(descents):
            if id(descent) not in runners:
                runners[id(descent)] = _Runner(descent, self)
            runners[id(descent)].places.append(place)
        self.runners = list(runners.values())

    def allowed(self, size: Decimal) -> Decimal:
        """The relative error that can be borne in what is still to come, if that is earned at about this rate."""
        return min(self.tolerance * max(Decimal(1), self.turnover / (self.discount * size or 1)), Decimal("1e-3"))

    def _add(self, amount: Decimal, size: Decimal) -> None:
        self.total, self.turnover, self.steps = self.total + amount, self.turnover + size, self.steps + 1
        if self.steps > _MOST_STEPS * len(self.runners):
            raise Inexact("the value does not converge: a reward may fall too fast for it to be finite")

    def _ties(self, rank: Decimal) -> None:
        """Arms that stay at this rank for a while take their turns in order."""
        turns: list[tuple[int, Decimal, Decimal]] = []
        for runner in self.runners:
            before, earned = runner.passage, Decimal(0)
            while runner.stage and runner.stage.rows is None and runner.stage.top >= rank:
                earned += runner.stage.earned
                self._add(Decimal(0), abs(runner.stage.earned) * self.discount / before)
                if self._is_over(runner.stage.passage / before):
                    runner.passage, runner.stage = runner.stage.passage, None
                else:
                    runner.advance()
            turns += [
                (place, earned / before, runner.passage / before) for place in runner.places if runner.passage != before
            ]
        for _, earned, share in sorted(turns):
            self.total, self.discount = self.total + self.discount * earned, self.discount * share

    def _between(self, high: Decimal, low: Decimal, moving: list[_Runner]) -> None:
        """Integrate over ranks at which the `moving` arms are each within one stage.

        The variable is the state of one of them, in which a rank that flattens out is no singularity.
        """
        grid, waiting = self.grid, [(high, low, moving[0])]
        while waiting and not self._is_over():
            high, low, pivot = waiting.pop()
            assert pivot.stage is not None
            top, bottom = position(grid, pivot.stage, np.array([high, low]))
            own = grid.shares(top + (grid.nodes - 1) * (top - bottom) / 2)
            ranks = np.array([high, *(own @ pivot.stage.rows[0])[1:-1], low])
            share, earning, ends, rough = ranks * 0 + 1, ranks * 0, [], (Decimal(0), pivot)
            for runner in moving:
                assert runner.stage is not None
                shares = own if runner is pivot else grid.shares(position(grid, runner.stage, ranks))
                passage, index = shares @ runner.stage.rows[2], shares @ runner.stage.rows[3]
                h, count = passage / runner.passage, len(runner.places)
                others = h ** (count - 1) if count > 1 else 1
                earning = earning * others * h + share * count * others * index * (grid.slopes @ h)
                share, rough = (
                    share * others * h,
                    max(rough, (grid.unresolved(h) * count, runner), key=lambda pair: pair[0]),
                )
                ends.append(max(passage[-1], Decimal(0)))
            size = max(runner.stage.largest_index for runner in moving if runner.stage)
            accuracy = 16 * self.allowed(size)
            resolved = rough[0] <= accuracy and grid.unresolved(earning) <= 16 * accuracy * size
            if not resolved and 1 - share[-1] > accuracy and high - low > abs(high) * self.tolerance**2:
                middle = ranks[ranks.size // 2]
                waiting += [(middle, low, rough[1]), (high, middle, rough[1])]
                continue
            if not resolved and 1 - share[-1] > accuracy:
                raise Inexact("the ranks of nearby states cannot be told apart")
            self._add(self.discount * (grid.weights @ earning), self.discount * (grid.weights @ np.abs(earning)))
            self.discount *= max(share[-1], Decimal(0))
            for runner, end in zip(moving, ends, strict=True):
                runner.passage = end

    def _is_over(self, share: Any = 1) -> bool:
        size = max(runner.at_stake for runner in self.runners)
        return bool(not self.discount * share or 16 * self.discount * share * size <= self.tolerance * self.turnover)

    def run(self) -> Ball:
        rank = max(runner.stage.top for runner in self.runners if runner.stage)
        while not self._is_over():
            slack = abs(rank) * self.tolerance / 2**24  # ranks as close as this are equal
            self._ties(rank - slack)
            live = [(runner, runner.stage) for runner in self.runners if runner.stage]
            moving = [runner for runner, stage in live if stage.top >= rank - slack]
            if self._is_over() or not live:
                break
            low = max(stage.bottom if runner in moving else stage.top for runner, stage in live)
            if moving and low < rank:
                self._between(rank, low, moving)
            rank = min(rank, low)
            for runner in moving:
                if runner.stage and runner.stage.bottom >= rank and not self._is_over():
                    runner.advance()
        error = from_decimal(self.turnover * self.tolerance * (8 + self.steps))
        return Ball(from_decimal(self.total), mag(error))


def discounted_reward(descents: Sequence[Descent]) -> Ball:
    """q times the value. Ties go to the arm that comes first."""
    with decimal_context():
        return _Sweep(descents).run()
