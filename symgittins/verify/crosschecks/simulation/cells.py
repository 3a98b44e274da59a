"""What the rules do in each place. The levels cut the line into cells: open pieces, and the levels themselves.

The cell 2i + 1 is the level number i, and the cell 2i is the piece below it. Each table has an entry for each cell.
"""

import math

import numpy as np
import sympy as sp

from symgittins.errors import InputError
from symgittins.export.module import array_function
from symgittins.expressions.symbols import X
from symgittins.models.law import Law
from symgittins.models.process import Dynamics
from symgittins.models.rules import Drift, Earn, Kill, Push, Rule, Stop

NONE, CONFLICT = -1, -2
"""In place of the number of the rule that stops or pushes."""


def _rate(law: Law | None) -> float:
    """That of an exponential law, and else 0."""
    return float(law.exponential_rate or 0) if law else 0.0


class Cells:
    """Tables of the rules.

    Attributes:
        holds: For each rule and cell, whether the rule's region holds the cell.
        at_once, at_rings, at_random: The rule that stops or pushes at once, at a ring of the renewal clock, or at
            Poisson times. An exponential delay has no memory, so its rule acts at Poisson times too.
        rates: For each rule, the rate of its Poisson times, or 0.
        delays: The laws of the other delays, by the number of the rule.
        walls: For each level, 1 if it reflects upwards, -1 if downwards, and else 0. `prices` are paid for that.
        entered: For each level, the rule that a path sets off when it goes on into a piece next to the level.
    """

    def __init__(self, dynamics: Dynamics, rules: tuple[Rule, ...], q: float) -> None:
        self.rules = rules
        self.lower = -math.inf if dynamics.lower is None else float(dynamics.lower)
        self.upper = math.inf if dynamics.upper is None else float(dynamics.upper)
        levels = {self.lower, self.upper, *(float(edge) for rule in rules for edge in rule.region.edges)}
        levels |= {float(dynamics.refraction.level)} if dynamics.refraction else set()
        self.levels = np.array(sorted(levels - {-math.inf, math.inf}))
        self.count = 2 * self.levels.size + 1
        self._padded = np.append(self.levels, math.nan)
        self.holds = np.array([self._between(*vars(rule.region).values()) for rule in rules])
        self.holds &= self._between(self.lower, self.upper, True, True)
        self.drift, self.killing = self._total(Drift, "by"), q + self._total(Kill, "rate")
        if dynamics.refraction:
            self.drift -= float(dynamics.refraction.delta) * self._between(dynamics.refraction.level, math.inf)
        self.payoffs = {k: array_function(f, X) for k, f in enumerate(map(self._payoff, rules)) if f != 0}
        self._read_times()
        self._find_walls()

    def of(self, x: np.ndarray) -> np.ndarray:
        """The cell of each state."""
        above = np.searchsorted(self.levels, x)
        return 2 * above + (self._padded[above] == x)

    def _between(self, low: float, high: float, has_low: bool = False, has_high: bool = False) -> np.ndarray:
        first, last = self.of(np.array([float(low), float(high)]))
        cells = np.arange(self.count)
        return (first + (first % 2 and not has_low) <= cells) & (cells <= last - (last % 2 and not has_high))

    def _total(self, kind: type[Rule], name: str) -> np.ndarray:
        amounts = [getattr(rule, name) if isinstance(rule, kind) else 0 for rule in self.rules]
        return np.array(amounts, float) @ self.holds

    @staticmethod
    def _payoff(rule: Rule) -> sp.Expr:
        if isinstance(rule, Push):
            return rule.price * abs(X - rule.target) - rule.fee
        if isinstance(rule, Earn) and rule.pays is None:
            return rule.rate
        return getattr(rule, "pays", sp.S.Zero)

    def _read_times(self) -> None:
        laws = [getattr(rule, "observed", None) or getattr(rule, "delay", None) for rule in self.rules]
        self.rates = np.array([_rate(law) for law in laws])
        renewals = {k: law for k, law in enumerate(laws) if law and not self.rates[k]}
        self.delays = {k: law for k, law in renewals.items() if getattr(self.rules[k], "delay", None)}
        ringing = [k for k in renewals if k not in self.delays]
        if len(clocks := {renewals[k] for k in ringing}) > 1:
            names = " and ".join(sorted(map(str, clocks)))
            raise InputError(f"the rules are observed by {names}, but they share one clock. Name one law")
        self.clock = next(iter(clocks), None)
        acting = [k for k, rule in enumerate(self.rules) if isinstance(rule, Stop | Push)]
        self.at_once = self._only([k for k in acting if not laws[k]])
        self.at_rings = self._only([k for k in acting if k in ringing])
        self.at_random = [k for k in acting if self.rates[k]]
        earning = [k for k in self.payoffs if k not in acting]
        self.paid_at_rings = [k for k in earning if k in ringing]
        self.paid_over_time = [k for k in earning if k not in ringing]
        self.most_hazard = float((self.killing + self.rates[self.at_random] @ self.holds[self.at_random]).max())

    def _only(self, numbers: list[int]) -> np.ndarray:
        table = np.full(self.count, NONE)
        for k in numbers:
            table[self.holds[k]] = np.where(table[self.holds[k]] == NONE, k, CONFLICT)
        return table

    def _find_walls(self) -> None:
        size = self.levels.size
        self.walls, self.prices = np.zeros(size, int), np.zeros(size)
        self.reflecting, self.entered = np.full(size, NONE), np.full((size, 2), NONE)
        for i, level in enumerate(self.levels):
            if self._pushes_to(self.at_once[2 * i + 1], level):  # a push of length 0
                self.at_once[2 * i + 1] = NONE
            for side, (barrier, way) in enumerate(((self.lower, 1), (self.upper, -1))):
                k = self.at_once[2 * (i + side)]
                if level != barrier and not self._pushes_to(k, level):
                    self.entered[i, side] = k
                elif self.walls[i]:
                    raise InputError(f"the state is reflected at {level:g} from both sides. Move one of the levels")
                else:
                    self.walls[i], self.reflecting[i] = way, k
                    self.prices[i] = 0 if k == NONE else float(self.rules[k].price)

    def _pushes_to(self, number: int, level: float) -> bool:
        return number >= 0 and isinstance(rule := self.rules[number], Push) and float(rule.target) == level

    def conflict(self, x: float) -> InputError:
        cell = int(self.of(np.array(x)))
        near = np.flatnonzero(self.holds[:, cell - cell % 2 : cell + cell % 2 + 1].any(axis=1))
        names = " and ".join(str(self.rules[k]) for k in near if isinstance(self.rules[k], Stop | Push))
        return InputError(f"{names} would act at the same moment at x = {x:g}. Move their regions apart")
