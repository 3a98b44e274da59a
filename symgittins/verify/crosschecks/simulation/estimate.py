"""The mean of what simulated paths are paid, its standard error, and the reasons not to trust them."""

import math
from typing import NamedTuple

import numpy as np

from symgittins import progress
from symgittins.models.process import Process
from symgittins.models.rules import Rule
from symgittins.verify.crosschecks.simulation.bridges import Bridged
from symgittins.verify.crosschecks.simulation.cells import Cells
from symgittins.verify.crosschecks.simulation.motion import motion_of
from symgittins.verify.crosschecks.simulation.paths import Drifting, Paths

_FIRST, _BATCH, _USUAL = 2000, 25_000, 200_000
"""The paths of the first batch, which shows their cost; those of a later one; and the most that a default run takes."""
_WORK, _MOST_STEPS = 15_000_000, 4000
"""The steps of a default run in all, and those of the average path after which a batch is cut off."""
_ENOUGH = 50
"""A mean is taken to be normal if at least so many paths share in its variance."""


class Simulated(NamedTuple):
    """What the rules paid on simulated paths.

    Attributes:
        value: The mean. With a `step`, it is extrapolated from two runs.
        error: Its standard error.
        paths: How many there were.
        unfinished: How many of them were cut off, with what they had been paid so far.
        step: What is approximated, or "" if the paths are exact.
        bias: With a `step`, the difference between two runs, of which one has steps a quarter as long. Else 0.
        doubts: Why the standard error may say too little.
        rare: The rules that could pay, but did so too seldom to show what they add.
    """

    value: float
    error: float
    paths: int
    unfinished: int
    step: str
    bias: float
    doubts: tuple[str, ...]
    rare: tuple[str, ...]


class _Sample(NamedTuple):
    """`size` is the mean of |total|. It `is_wild` if a few paths make up the variance, as when that is infinite."""

    mean: float
    error: float
    size: float
    is_wild: bool
    paths: int
    unfinished: int


def _sample(walk: Paths, rng: np.random.Generator, paths: int | None, what: str) -> _Sample:
    """Only sums of powers are kept, about the first median and in a unit in which they neither overflow nor vanish."""
    done, unfinished, wanted, sums = 0, 0, paths or _FIRST, np.zeros(4)
    while done < wanted:
        steps = walk.run(rng, min(wanted - done, _BATCH if done else _FIRST), _MOST_STEPS)
        if not done:
            centre, unit = np.median(walk.totals), np.abs(walk.totals).max() or 1.0
            wanted = paths or min(max(_WORK * _FIRST // (steps + 1) // 1000 * 1000, _FIRST), _USUAL)
        gaps = (walk.totals - centre) / unit
        sums += [gaps.sum(), (gaps**2).sum(), (gaps**4).sum(), np.abs(walk.totals).sum()]
        done, unfinished = done + gaps.size, unfinished + walk.unfinished
        progress.report(f"{what} [{'#' * (20 * done // wanted):<20}] {done:,} of {wanted:,} paths")
    first, second, fourth, size = sums / done
    error = unit * np.sqrt(np.abs(second - first**2) / (done - 1))
    is_wild = not done * second**2 >= _ENOUGH * fourth
    return _Sample(float(centre + unit * first), float(error), float(size), is_wild, done, unfinished)


def simulated(
    process: Process,
    rules: tuple[Rule, ...],
    q: float,
    x: float,
    horizon: float = math.inf,
    paths: int | None = None,
    seed: int = 0,
) -> Simulated:
    """Without a number of `paths`, as many are taken as fit into a fixed count of steps, which takes a few seconds."""
    cells, rng = Cells(process.dynamics, rules, q), np.random.default_rng(seed)
    marks = np.unique([x, *cells.levels])
    length = float(np.ptp(marks)) or abs(x) or 1.0

    def walker(fineness: float) -> Paths:
        motion = motion_of(process, fineness * np.diff(marks).min(initial=length) / 10)
        return (Bridged if motion.sigma else Drifting)(motion, cells, x, horizon, length, fineness)

    with np.errstate(all="ignore"):
        fine = walker(0.25)
        step = "; ".join(filter(None, (fine.motion.approximation, fine.approximation)))
        samples = [found := _sample(fine, rng, paths, "simulating")]
        value, error, bias = found.mean, found.error, 0.0
        if step:  # the bias of Euler's scheme is proportional to the step (Talay and Tubaro, 1990)
            samples.append(coarse := _sample(walker(1), rng, found.paths, "simulating with longer steps"))
            bias = abs(found.mean - coarse.mean)
            value, error = (4 * found.mean - coarse.mean) / 3, math.hypot(4 * found.error, coarse.error) / 3
    unfinished = max(sample.unfinished for sample in samples)
    doubts = {
        f"{unfinished:,} of the paths were cut off before their end": unfinished,
        "a few paths make up the variance, which may be infinite": any(sample.is_wild for sample in samples),
        "the standard error or the bias is over a tenth of what a path is paid": max(error, bias) > found.size / 10,
    }
    rare = tuple(str(rules[k]) for k in cells.payoffs if fine.payments[k] < _ENOUGH and cells.holds[k].any())
    return Simulated(value, error, found.paths, unfinished, step, bias, tuple(filter(doubts.get, doubts)), rare)
