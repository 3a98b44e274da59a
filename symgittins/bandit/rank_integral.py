"""The value of an index policy as one Stieltjes integral over the rank, which generalises Whittle's formula.

With h_j(m) = E exp(-qσ) for the time σ that arm j takes to fall to the rank m, and Γ_j its Gittins index there,

    V = Σ_j ∫ Γ_j ∏_{k≠j} h_k dh_j / q.

Adaptive Clenshaw-Curtis quadrature goes down through m, and stops once the discount makes the rest negligible. An arm
is tabulated only as far and as accurately as that needs. The error is an estimate, not a bound.
"""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from symgittins.bandit.running_minimum import Panel, RunningMinimum, position
from symgittins.numerics.ball import Ball, Inexact, from_mpmath, mag
from symgittins.numerics.decimals import decimal_context, from_decimal
from symgittins.numerics.estimated.barycentric import barycentric
from symgittins.numerics.precision import mp, tolerance

_MOST_STEPS = 3000
"""For each distinct arm."""


class _ArmGroup:
    """Identical arms, which share one table. `places` are their numbers in the bandit, and `passage` is their h."""

    def __init__(self, minimum: RunningMinimum, quadrature: "_RankIntegral") -> None:
        self.places: list[int] = []
        self.panels = minimum.panels(quadrature.grid, quadrature.allowed)
        self.passage = Decimal(1)
        self.size = Decimal(0)
        self._outlook = minimum.outlook()
        self.panel: Panel | None = None
        self.advance()

    def advance(self) -> None:
        if self.panel:
            self.passage = self.panel.passage
        self.panel = next(self.panels, None)
        if self.panel:
            self.size = max(self.size, self.panel.largest_index, self.panel.largest_reward)

    @property
    def at_stake(self) -> Decimal:
        """An estimated bound on the mean of |Γ| at the ranks that are still to come."""
        later = (stake / self.passage for passage, stake in self._outlook if passage < self.passage)
        return max([self.size, *later])


class _RankIntegral:
    """The state of the quadrature at the rank reached so far.

    `total` is the integral, `turnover` that of the absolute value of its integrand, and `discount` is ∏ h_k.
    """

    def __init__(self, minima: Sequence[RunningMinimum]) -> None:
        self.grid = barycentric(2 * (3 + tolerance() // 6), mp.prec)
        self.tolerance = Decimal(2) ** -tolerance()
        self.total = Decimal(0)
        self.turnover = Decimal(0)
        self.discount = Decimal(1)
        self.steps = 0
        groups: dict[int, _ArmGroup] = {}
        for place, minimum in enumerate(minima):
            if id(minimum) not in groups:
                groups[id(minimum)] = _ArmGroup(minimum, self)
            groups[id(minimum)].places.append(place)
        self.groups = list(groups.values())

    def allowed(self, size: Decimal) -> Decimal:
        """The relative error that can be borne in what is still to come, if that is earned at about this rate."""
        return min(self.tolerance * max(Decimal(1), self.turnover / (self.discount * size or 1)), Decimal("1e-3"))

    def _add(self, amount: Decimal, size: Decimal) -> None:
        self.total += amount
        self.turnover += size
        self.steps += 1
        if self.steps > _MOST_STEPS * len(self.groups):
            raise Inexact("the value does not converge: a reward may fall too fast for it to be finite")

    def _ties(self, rank: Decimal) -> None:
        """Arms that stay at this rank for a while take their turns in order."""
        turns: list[tuple[int, Decimal, Decimal]] = []
        reached = self.discount  # at most this is left when the first arm of a group has its turn
        for group in self.groups:
            before = group.passage
            earned = Decimal(0)
            while reached and group.panel and group.panel.rows is None and group.panel.top >= rank:
                earned += group.panel.earned
                self._add(Decimal(0), abs(group.panel.earned) * reached / before)
                if self._is_over(reached / self.discount * group.panel.passage / before):
                    group.passage = group.panel.passage
                    group.panel = None
                else:
                    group.advance()
            if group.passage != before:
                turns += [(place, earned / before, group.passage / before) for place in group.places]
                reached *= group.passage / before
        for _, earned, share in sorted(turns):
            self.total += self.discount * earned
            self.discount *= share

    def _between(self, high: Decimal, low: Decimal, moving: list[_ArmGroup]) -> None:
        """Integrate over ranks at which the `moving` arms are each within one panel.

        The variable is the state of one of them, in which a rank that flattens out is no singularity.
        """
        grid = self.grid
        waiting = [(high, low, moving[0])]
        while waiting and not self._is_over():
            high, low, pivot = waiting.pop()
            assert pivot.panel is not None
            top, bottom = position(grid, pivot.panel, np.array([high, low]))
            own = grid.shares(top + (grid.nodes - 1) * (top - bottom) / 2)
            ranks = np.array([high, *(own @ pivot.panel.rows[0])[1:-1], low])
            share = ranks * 0 + 1  # the product of the h, each relative to its value at `high`
            earning = ranks * 0  # the integrand
            ends = []
            worst_error, roughest = Decimal(0), pivot
            for group in moving:
                assert group.panel is not None
                shares = own if group is pivot else grid.shares(position(grid, group.panel, ranks))
                passage, index = shares @ group.panel.rows[2], shares @ group.panel.rows[3]
                h = passage / group.passage
                count = len(group.places)
                others = h ** (count - 1) if count > 1 else 1
                earning = earning * others * h + share * count * others * index * (grid.slopes @ h)
                share = share * others * h
                error = grid.unresolved(h) * count
                if error > worst_error:
                    worst_error, roughest = error, group
                ends.append(max(passage[-1], Decimal(0)))
            size = max(group.panel.largest_index for group in moving if group.panel)
            accuracy = 16 * self.allowed(size)
            resolved = worst_error <= accuracy and grid.unresolved(earning) <= 16 * accuracy * size
            if not resolved and 1 - share[-1] > accuracy and high - low > abs(high) * self.tolerance**2:
                middle = ranks[ranks.size // 2]
                waiting += [(middle, low, roughest), (high, middle, roughest)]
                continue
            if not resolved and 1 - share[-1] > accuracy:
                raise Inexact("the ranks of nearby states cannot be told apart")
            self._add(self.discount * (grid.weights @ earning), self.discount * (grid.weights @ np.abs(earning)))
            self.discount *= max(share[-1], Decimal(0))
            for group, end in zip(moving, ends, strict=True):
                group.passage = end

    def _is_over(self, share: Decimal | int = 1) -> bool:
        """Whether the rest of the integral is negligible, once the discount is multiplied by `share`."""
        size = max(group.at_stake for group in self.groups)
        return bool(not self.discount * share or 16 * self.discount * share * size <= self.tolerance * self.turnover)

    def run(self) -> Ball:
        rank = max(group.panel.top for group in self.groups if group.panel)
        while not self._is_over():
            slack = abs(rank) * self.tolerance / 2**24  # ranks as close as this are equal
            self._ties(rank - slack)
            live = [(group, group.panel) for group in self.groups if group.panel]
            moving = [group for group, panel in live if panel.top >= rank - slack]
            if self._is_over() or not live:
                break
            low = max(panel.bottom if group in moving else panel.top for group, panel in live)
            if moving and low < rank:
                self._between(rank, low, moving)
            rank = min(rank, low)
            for group in moving:
                if group.panel and group.panel.bottom >= rank and not self._is_over():
                    group.advance()
        error = from_decimal(self.turnover * self.tolerance * (8 + self.steps))
        return from_mpmath(from_decimal(self.total), mag(error))


def discounted_reward(minima: Sequence[RunningMinimum]) -> Ball:
    """q times the value. Ties go to the arm that comes first."""
    with decimal_context():
        return _RankIntegral(minima).run()
