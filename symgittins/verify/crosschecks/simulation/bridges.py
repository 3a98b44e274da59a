"""Paths with a Brownian part. The end of a step is drawn first, and then what the bridge to it did at one level.

A step is so short that, of the levels at which a touch matters, only the nearest is within five standard deviations.
The bridge's least distance from it, and the time of a touch, have known laws. So constant coefficients leave no bias.
"""

import math

import numpy as np

from symgittins.verify.crosschecks.simulation.cells import CONFLICT, NONE, Cells
from symgittins.verify.crosschecks.simulation.motion import Diffusing, Motion
from symgittins.verify.crosschecks.simulation.paths import Paths


def _time_to_cover(distance: np.ndarray, drift: np.ndarray | float, sigma: np.ndarray | float) -> np.ndarray:
    """The t with 5 sigma √t + |drift| t = distance."""
    return (2 / (5 * sigma / distance + np.sqrt((5 * sigma / distance) ** 2 + 4 * np.abs(drift) / distance))) ** 2


def _first_touch(rng: np.random.Generator, start: np.ndarray, end: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The share of its time after which a bridge touches a level, given that it does, from the distances of its ends.

    The ratio of the times before and after is inverse Gaussian, drawn as Michael, Schucany and Haas (1976) do.
    """
    noise = variance * rng.standard_normal(start.size) ** 2 / (2 * start)
    root = end + noise + np.sqrt(noise * (noise + 2 * end))
    ratio = np.where(rng.random(start.size) * (root + end) <= root, start / root, start * root / end**2)
    return np.nan_to_num(1 / (1 + 1 / ratio))


class Bridged(Paths):
    """Steps are short near the `rough` levels: where the drift changes, and at the edges of regions with a delay."""

    def __init__(self, motion: Motion, cells: Cells, *arguments: float) -> None:
        super().__init__(motion, cells, *arguments)
        for i, entered in enumerate(cells.entered):  # from a level, a path enters both sides at once
            if len(acting := set(entered) - {NONE}) and self.at_once[2 * i + 1] == NONE:
                self.at_once[2 * i + 1] = CONFLICT if len(acting) > 1 else acting.pop()
        delayed = cells.holds[list(cells.delays)]
        self.edges = (delayed[:, :-1:2] | delayed[:, 2::2]) & ~delayed[:, 1::2]
        is_closed = (self.at_once[1::2] != NONE) | (cells.walls != 0)
        matters = is_closed | self.edges.any(axis=0)
        if isinstance(motion, Diffusing):
            low, high = motion.ends
            matters &= (low <= cells.levels) & (cells.levels <= high) & ~np.isin(cells.levels, motion.open_ends)
            # Steps shrink with the distance to an end. At one that reflects they must stop shrinking, or time would.
            reflects = [end not in (*motion.open_ends, *cells.levels[matters]) for end in motion.ends]
            self.paced = motion.ends + np.array([1, -1]) * reflects * self.fineness * self.length / 100
        self.watched = np.flatnonzero(matters)
        self.marks = np.array([-math.inf, *cells.levels[self.watched], math.inf])
        self.rough = self._rough_levels(is_closed)

    def _rough_levels(self, is_closed: np.ndarray) -> list[tuple[float, float]]:
        """Each with the length of a step near it."""
        cells, motion, rng, found = self.cells, self.motion, np.random.default_rng(0), []
        clocks = [draw for draw in (motion.waits, cells.clock and cells.clock.sample) if draw]
        self.tempo = cells.most_hazard + 1 / self.horizon + sum(1 / np.median(draw(rng, 99)) for draw in clocks)
        changes = dict(zip(cells.levels[~is_closed], np.diff(cells.drift[::2])[~is_closed], strict=True))
        kinks = motion.kinks if isinstance(motion, Diffusing) else []
        levels = sorted({*kinks, *(level for level, change in changes.items() if change)})
        for level in levels:
            drift, sigma = motion.at(level + 1e-9 * self.length * np.array([-1, 1]))
            speed, sigma = np.abs(drift).max() + np.abs(cells.drift).max(), np.min(sigma)
            gap = min(abs(other - level) for other in (*self.marks, *levels) if other != level)
            if sigma > 0:
                pace = (3 * speed / sigma) ** 2 + (5 * sigma / gap) ** 2 + 3 * self.tempo
                found.append((level, self.fineness / pace))
                self.approximation = "steps near a change of the drift keep the drift of their start"
        for edges, law in zip(self.edges, cells.delays.values(), strict=True):
            delays = law.sample(rng, 2000)
            if delays.min() == delays.max() and not cells.walls[edges].any():
                step = delays[0]  # a stay that begins and ends within a step is then too short to matter
            else:
                step = self.fineness * min(np.quantile(delays, 0.05), delays.mean() / 8)
                self.approximation = "a stay that is shorter than a step is overlooked"
            found += [(level, step) for level in cells.levels[edges]]
        return found

    def longest_step(self) -> np.ndarray:
        x, marks, cells = self.x, self.marks, self.cells
        drift, sigma = self.motion.at(x)
        if cells.drift.any():
            cell = cells.of(x)
            on_wall = (cell % 2) * np.append(cells.walls, 0)[cell // 2]
            drift = drift + cells.drift[cell + on_wall]
        self._drift, self._sigma = drift, sigma
        # A step of the size of the problem, and growing with the time, is as exact as any. It bounds a probe's weight.
        step = _time_to_cover(3 * (self.length + np.abs(x - self.start)), drift, sigma)
        if not isinstance(self.motion, Diffusing):
            step = np.maximum(step, self.t / 8)
        if self.watched.size:
            self._nearest = near = np.searchsorted((marks[1:-2] + marks[2:-1]) / 2, x)
            if self.watched.size > 1:
                step = np.minimum(step, _time_to_cover(np.minimum(x - marks[near], marks[near + 2] - x), drift, sigma))
        if isinstance(self.motion, Diffusing):
            pace = 6 * self.motion.pace(np.clip(x, *self.paced), self.length) + 2 * self.tempo
            step = self.fineness / (1 / step + np.nan_to_num(pace))
        for level, least in self.rough:
            step = np.minimum(step, np.fmax(least, _time_to_cover(np.abs(x - level), drift, sigma)))
        return step

    def move(self, time: np.ndarray) -> np.ndarray:
        rng, cells, x = self.rng, self.cells, self.x
        variance = self._sigma**2 * time
        self.x = x + self._drift * time + np.sqrt(variance) * rng.standard_normal(x.size)
        if self.watched.size:
            level, mark = self.watched[self._nearest], self.marks[self._nearest + 1]
            side = np.sign(x - mark) + (x == mark) * np.where(cells.walls < 0, -1, 1)[level]
            start, end = side * (x - mark), side * (self.x - mark)
            noise = 2 * variance * rng.standard_exponential(x.size)
            touched = np.flatnonzero(4 * start * end <= noise)
            time = time.copy()
            parts = (part[touched] for part in (level, side, start, end, noise, variance))
            self._touch(touched, time, *parts)
        if isinstance(self.motion, Diffusing):
            self._keep_within(*self.motion.ends)
        self.settle(np.flatnonzero((self.at_once[cells.of(self.x)] != NONE) & self.runs))
        return time

    def _touch(self, which: np.ndarray, time: np.ndarray, level: np.ndarray, *bridge: np.ndarray) -> None:
        """A touch sets off a rule, which cuts the `time` short; or it is reflected; and it ends a stay."""
        cells, (side, start, end, noise, variance) = self.cells, bridge
        acts = self.at_once[2 * level + 1] != NONE
        # Just short of the whole step, so that the event at its end is known not to have come.
        time[which[acts]] *= _first_touch(self.rng, start[acts], np.abs(end[acts]), variance[acts]) * (1 - 1e-15)
        walled = ~acts & (cells.walls[level] != 0)
        depth = walled * (np.sqrt((start - end) ** 2 + noise) - start - end) / 2
        self.reflect(level[walled], which[walled], depth[walled])
        self.x[which] = cells.levels[level] + ~acts * side * (end + depth)
        for deadline, edges, law in zip(self.deadlines, self.edges, cells.delays.values(), strict=True):
            own = edges[level]
            age = ~acts[own] * _first_touch(self.rng, np.abs(end + depth)[own], start[own], variance[own])  # backwards
            paths = which[own]
            deadline[paths] = self.t[paths] + time[paths] * (1 - age) + law.sample(self.rng, paths.size)

    def _keep_within(self, low: float, high: float) -> None:
        """A step beyond an end is mirrored. Very near an end that is watched and can be reached, a path is there."""
        for end, way in ((low, 1), (high, -1)):
            if math.isfinite(end):
                hair = 1e-9 * self.length if end in self.marks else 1e-13 * abs(end) + 1e-90
                gap = np.abs(self.x - end)
                self.x = np.where(gap < hair, end if end in self.marks else end + way * hair, self.x)
                self.x = np.where(way * (self.x - end) < 0, end + way * gap, self.x)
