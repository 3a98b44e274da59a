"""Many paths at once, from event to event.

The events are jumps, rings, ends of delays, the horizon, and probes. Probes come at a Poisson rate that is chosen anew
for each step. A probe collects rate/(its own rate) of what is earned over time, and by thinning it decides on the
discount, on killing and on Poisson observations. So no integral along a path is approximated.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from symgittins.errors import InputError
from symgittins.models.rules import Push
from symgittins.verify.crosschecks.simulation.cells import CONFLICT, NONE, Cells
from symgittins.verify.crosschecks.simulation.motion import Motion

_TIE = 1 + 1e-12
"""Times that differ by less are the same: three waits of 0.1 end at the horizon 0.3."""


class Paths(ABC):
    """The arrays hold the paths that still run. A subclass moves them between events.

    Attributes:
        totals: What each path has been paid, those that have ended too. `number` is the place of a running one in it.
        payments: For each rule, how often it has paid.
        approximation: What makes the steps inexact, if anything. They are then `fineness` times as long as by default.
    """

    approximation = ""

    def __init__(
        self, motion: Motion, cells: Cells, start: float, horizon: float, length: float, fineness: float
    ) -> None:
        self.motion, self.cells, self.start, self.horizon = motion, cells, start, horizon
        self.length, self.fineness = length, fineness
        self.at_once = cells.at_once.copy()  # a subclass adds what a path sets off as it leaves a level
        self.payments = np.zeros(len(cells.rules), int)
        self.escapes = [self._escape(way) for way in (-1, 1)]

    def _escape(self, way: int) -> float:
        """The state beyond which nothing more is paid, as no rule pays there and paths do not come back."""
        cells, outer = self.cells, 0 if way < 0 else -1
        acts = any(
            k in cells.payoffs or isinstance(cells.rules[k], Push) for k in np.flatnonzero(cells.holds[:, outer])
        )
        is_shut = cells.at_once[outer] != NONE or math.isfinite(cells.lower if way < 0 else cells.upper)
        if acts or is_shut or not cells.levels.size:
            return way * math.inf
        return self.motion.escape(cells.levels[outer], way, cells.drift[outer], self.length)

    @abstractmethod
    def longest_step(self) -> np.ndarray:
        """How long `move` may take each path."""

    @abstractmethod
    def move(self, time: np.ndarray) -> np.ndarray:
        """Move each path for that time, or until it sets off a rule. The result is the time that this took."""

    def seen(self, which: np.ndarray) -> np.ndarray:
        """The cells whose rules apply to these paths."""
        return self.cells.of(self.x[which])

    def run(self, rng: np.random.Generator, size: int, most_steps: int) -> int:
        """Run new paths until all have ended, or have taken `most_steps` on average. The result is the steps taken."""
        motion, cells, never = self.motion, self.cells, np.full(size, math.inf)
        self.rng, self.totals, self.number = rng, np.zeros(size), np.arange(size)
        self.x, self.t, self.runs = np.full(size, self.start, float), np.zeros(size), np.ones(size, bool)
        self.jump = motion.waits(rng, size) if motion.waits else never.copy()
        self.ring = cells.clock.sample(rng, size) if cells.clock else never.copy()
        self.deadlines = np.full((len(cells.delays), size), math.inf)
        self.settle(np.arange(size))
        self._watch_stays()
        steps = self.unfinished = 0
        while True:
            self.runs &= (self.escapes[0] < self.x) & (self.x < self.escapes[1]) | ~np.isfinite(self.x)
            is_lost = self.runs & ~((np.abs(self.x) < 1e100) & (self.t < 1e100))
            self.unfinished += int(is_lost.sum())
            kept = np.flatnonzero(self.runs & ~is_lost)
            for name in ("number", "x", "t", "jump", "ring", "deadlines", "runs"):
                setattr(self, name, getattr(self, name).take(kept, axis=-1))
            if not kept.size or steps > most_steps * size:
                self.unfinished += kept.size
                return steps
            steps += kept.size + 500  # what a step costs however few paths take it
            self._step()

    def _step(self) -> None:
        cells, rng = self.cells, self.rng
        event = np.minimum(np.minimum(self.jump, self.ring), self.deadlines.min(axis=0, initial=self.horizon))
        time = np.minimum(self.longest_step(), np.maximum(event - self.t, 0))
        rate = cells.most_hazard + 1 / time if cells.paid_over_time else np.full(time.size, cells.most_hazard)
        probe = rng.standard_exponential(time.size) / rate
        is_probed = probe < time
        time = np.minimum(time, probe)
        taken = self.move(time)
        self.t += taken
        self._probe(which := np.flatnonzero(is_probed & (taken == time) & self.runs), rate[which])
        self._watch_stays()
        if self.motion.waits and self.motion.sizes:
            which = self._due(self.jump)
            self.x[which] += self.motion.sizes(rng, which.size)
            self.jump[which] += self.motion.waits(rng, which.size)
            self.settle(which)
        if cells.clock:
            which = self._due(self.ring)
            self.ring[which] += cells.clock.sample(rng, which.size)
            seen = self.seen(which)
            for k in cells.paid_at_rings:
                self.pay(k, which[cells.holds[k, seen]])
            self.settle(self.act(cells.at_rings[seen], which))
        self._watch_stays()
        self.runs &= self.t * _TIE < self.horizon

    def _due(self, times: np.ndarray) -> np.ndarray:
        return np.flatnonzero((times <= self.t * _TIE) & self.runs)

    def _probe(self, which: np.ndarray, rate: np.ndarray) -> None:
        cells, seen = self.cells, self.seen(which)
        for k in cells.paid_over_time:
            holds = cells.holds[k, seen]
            self.pay(k, which[holds], (cells.rates[k] or 1) / rate[holds])
        lot = self.rng.random(which.size) * rate - cells.killing[seen]
        self.runs[which[lot < 0]] = False
        chosen = np.full(which.size, NONE)
        for k in cells.at_random:
            own = cells.rates[k] * cells.holds[k, seen]
            chosen[(lot >= 0) & (lot < own)] = k
            lot -= own
        if cells.at_random:
            self.settle(self.act(chosen, which))

    def _watch_stays(self) -> None:
        """Draw a delay for each stay that has begun, forget those of stays that are over, and stop where one is up."""
        for deadline, (k, law) in zip(self.deadlines, self.cells.delays.items(), strict=True):
            stays = self.cells.holds[k, self.seen(np.arange(self.x.size))]
            deadline[~stays] = math.inf
            begun = np.flatnonzero(stays & np.isinf(deadline))
            deadline[begun] = self.t[begun] + law.sample(self.rng, begun.size)
            self.act(np.full((which := self._due(deadline)).size, k), which)

    def pay(self, k: int, which: np.ndarray, weight: np.ndarray | float = 1.0) -> None:
        if which.size and k in self.cells.payoffs:
            amounts = weight * self.cells.payoffs[k](self.x[which])
            self.totals[self.number[which]] += amounts
            self.payments[k] += np.count_nonzero(amounts)

    def reflect(self, levels: np.ndarray, which: np.ndarray, distance: np.ndarray) -> None:
        """Pay for the distance by which the walls at these levels have pushed these paths."""
        cells = self.cells
        self.totals[self.number[which]] += cells.prices[levels] * distance
        for level in np.flatnonzero(counts := np.bincount(levels)):
            if (k := cells.reflecting[level]) != NONE:
                self.payments[k] += counts[level]
                if cells.rules[k].fee != 0:
                    raise InputError(f"{cells.rules[k]} reflects, so its fee is paid infinitely often. Give to=")

    def act(self, chosen: np.ndarray, which: np.ndarray) -> np.ndarray:
        """Let the chosen rules stop or push these paths. The result is those that were pushed."""
        which, chosen = which[chosen != NONE], chosen[chosen != NONE]
        if (chosen == CONFLICT).any():
            raise self.cells.conflict(self.x[which[chosen == CONFLICT][0]])
        for k in np.flatnonzero(np.bincount(chosen)):
            rule, own = self.cells.rules[k], which[chosen == k]
            self.pay(int(k), own)
            if isinstance(rule, Push):
                self.x[own] = float(rule.target)
            else:
                self.runs[own] = False
        return which[self.runs[which]]

    def settle(self, which: np.ndarray) -> None:
        """Apply the barriers, and then the rules that act at once, to states that are new."""
        for _ in range(2 * len(self.cells.rules) + 2):
            if not which.size:
                return
            self.x[which] = np.clip(self.x[which], self.cells.lower, self.cells.upper)
            which = self.act(self.at_once[self.cells.of(self.x[which])], which)
        raise InputError(f"the pushes from x = {self.x[which[0]]:g} go round without end. Give a target outside them")


class Drifting(Paths):
    """Without a Brownian part a path is straight up to the next level, so every step is exact.

    On a level it sets out the way of the drift there. A wall holds it back, with a `pressure`. A piece whose drift
    sends it back has such a `share` of its time that the two drifts cancel.
    """

    def __init__(self, motion: Motion, cells: Cells, *arguments: float) -> None:
        super().__init__(motion, cells, *arguments)
        free = motion.drift + cells.drift
        free[np.abs(free) < 1e-14 * abs(motion.drift)] = 0
        self.velocity = free.copy()
        self.pressure, self.share, self.ways = np.zeros(cells.count), np.zeros(cells.count), np.sign(free).astype(int)
        for i, wall in enumerate(cells.walls):
            cell = 2 * i + 1
            way, own = self.ways[cell], free[cell]
            if not way or self.at_once[cell] != NONE:
                continue
            if way == -wall:
                self.velocity[cell], self.pressure[cell] = 0, abs(own)
            elif (rule := cells.entered[i, int(way > 0)]) != NONE:
                self.at_once[cell] = rule
            elif self.ways[cell + way] == way:
                self.velocity[cell], self.share[cell] = free[cell + way], 1
            else:
                self.velocity[cell], self.share[cell] = 0, own / (own - free[cell + way])
        every = np.arange(cells.count)
        ahead = np.where(self.velocity > 0, (every + 1) // 2 + 1, every // 2)
        self.ahead = np.array([-math.inf, *cells.levels, math.inf])[ahead]

    def seen(self, which: np.ndarray) -> np.ndarray:
        cell = self.cells.of(self.x[which])
        return cell + self.ways[cell] * (self.rng.random(which.size) < self.share[cell])

    def longest_step(self) -> np.ndarray:
        self._cell = cell = self.cells.of(self.x)
        self._arrival = np.where(self.velocity[cell] == 0, math.inf, (self.ahead[cell] - self.x) / self.velocity[cell])
        if self.motion.waits:
            return self._arrival
        return np.where(np.isinf(self._arrival), self.t + 1 / (self.cells.most_hazard or 1), self._arrival)

    def move(self, time: np.ndarray) -> np.ndarray:
        cell = self._cell
        self.x += self.velocity[cell] * time
        pressed = np.flatnonzero(self.pressure[cell] * time)
        self.reflect(cell[pressed] // 2, pressed, self.pressure[cell[pressed]] * time[pressed])
        arrived = np.flatnonzero(self._arrival <= time * _TIE)
        self.x[arrived] = self.ahead[cell[arrived]]
        self.deadlines[:, arrived] = np.where(self._is_inside(arrived), self.deadlines[:, arrived], math.inf)
        self.settle(arrived)
        return time

    def _is_inside(self, which: np.ndarray) -> np.ndarray:
        """For each delay, whether its region holds the state itself. To touch an edge ends a stay."""
        return self.cells.holds[list(self.cells.delays)][:, self.cells.of(self.x[which])]
