"""Monte Carlo estimates of a policy's value: the paper's Algorithm 1, vectorised over paths.

Transitions are drawn exactly, with no time step. Ranks come from exported NumPy code, and paths end at a horizon.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp

from symgittins.bandit.policies import ranking, state_of
from symgittins.errors import InputError, PrecisionError
from symgittins.export.module import array_function
from symgittins.export.program import ArrayFunction
from symgittins.expressions.symbols import X
from symgittins.models.arm import Arm
from symgittins.models.process import Transition

_STATES = 400_000
"""Paths are simulated in batches with about this many states in all."""
_MOST_DECISIONS = 1_000_000
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Simulation:
    """The mean discounted reward, the standard deviation of one path, the standard error, and the 95% interval."""

    mean: float
    sd: float
    se: float
    ci: tuple[float, float]
    paths: int
    horizon: float
    seed: int


class FloatArm(NamedTuple):
    """An arm for simulation: its rank and reward as NumPy functions, and `move`, which draws its transitions."""

    arm: Arm
    start: float
    first_rank: float
    rank: ArrayFunction
    reward: Callable[[np.ndarray], np.ndarray]
    move: Transition

    @staticmethod
    def of(arm: Arm, q: sp.Expr, policy: str) -> "FloatArm":
        """The first rank is rounded from the exact one, so that arms that tie at the start do so in floats too."""
        move = arm.process.transition()
        formula = ranking(arm, q, policy)
        start = state_of(arm)
        first = float(formula.evaluate(x=start, digits=20))
        return FloatArm(arm, float(start), first, formula.lambdify(), array_function(arm.reward, X), move)


def _batch(
    arms: Sequence[FloatArm], q: float, horizon: float, size: int, rng: np.random.Generator
) -> tuple[np.ndarray, float]:
    """The reward of each path, and the discounted count of choices that may be wrong.

    A fitted rank is taken at the nearest state of its range. A choice may then be wrong if an arm below its range is
    chosen, or an arm above its range is not.
    """
    states = np.tile([arm.start for arm in arms], (size, 1))
    ranks = np.tile([arm.first_rank for arm in arms], (size, 1))
    ranges = np.array([arm.rank.fitted_range for arm in arms])
    doubt = 0.0
    clock, rewards = np.zeros(size), np.zeros(size)
    alive = np.arange(size)
    while alive.size:
        chosen = ranks[alive].argmax(axis=1)
        if np.isfinite(ranges).any() and len(arms) > 1:
            is_chosen = chosen[:, None] == np.arange(len(arms))
            unsure = np.where(is_chosen, states[alive] < ranges[:, 0], states[alive] > ranges[:, 1]).any(axis=1)
            doubt += float(np.exp(-q * clock[alive[unsure]]).sum())
        for j in np.unique(chosen):
            arm, paths = arms[j], alive[chosen == j]
            now, x = clock[paths], states[paths, j]
            wait = np.minimum(arm.arm.holding.sample(rng, paths.size), 2 * horizon)
            share = -np.expm1(-q * np.minimum(wait, horizon - now))
            clock[paths] += wait
            if arm.arm.running:  # the reward at one time, drawn by its discount, has the mean of the whole integral
                early = np.minimum(-np.log1p(-share * rng.random(paths.size)) / q, wait)
                x = arm.move(rng, x, early)
                wait = wait - early
            rewards[paths] += np.exp(-q * now) * share / q * arm.reward(x)
            going_on = clock[paths] < horizon
            if going_on.any():
                x = states[paths[going_on], j] = arm.move(rng, x[going_on], wait[going_on])
                ranks[paths[going_on], j] = arm.rank(np.clip(x, *ranges[j]))
        alive = alive[clock[alive] < horizon]
    return rewards, doubt


def simulate(
    arms: Sequence[FloatArm], q: float, paths: int, horizon: float, seed: int, progress: Progress | None
) -> Simulation:
    for holding in {arm.arm.holding for arm in arms}:
        if holding.sample(np.random.default_rng(0), 1000).mean() * _MOST_DECISIONS < horizon:
            raise InputError(
                f"{holding} makes too many decisions by time {horizon:g}. Use a shorter horizon, or the exact value"
            )
    rng = np.random.default_rng(seed)
    batch_size = max(_STATES // (len(arms) + 3), 100)
    done = 0
    mean = squares = unit = 0.0
    while done < paths:
        try:
            with np.errstate(all="ignore"):
                rewards, doubt = _batch(arms, q, horizon, min(paths - done, batch_size), rng)
                if not unit:  # rewards are rescaled, so that their squares neither overflow nor vanish
                    unit = float(np.abs(rewards).max()) or 1.0
                rewards /= unit
                size = rewards.size
                shift = float(rewards.mean()) - mean  # for Chan's update of the sum of squares
                squares += float(rewards.var()) * size + shift * shift * done * size / (done + size)
        except (ArithmeticError, ValueError) as error:
            raise PrecisionError(
                f"a path reached a state that floats cannot serve: {error}. Use a shorter horizon"
            ) from error
        if doubt / size > 0.02 / paths**0.5:
            raise PrecisionError("too many paths leave the range on which an index is fitted. Use the exact value")
        mean += shift * size / (done + size)
        done += size
        if not np.isfinite(squares):
            raise PrecisionError("the rewards overflow in floats. Use a shorter horizon, or the exact value")
        if progress:
            progress(done, paths)
    mean *= unit
    sd = unit * (squares / (paths - 1)) ** 0.5
    se = sd / paths**0.5
    return Simulation(mean, sd, se, (mean - 1.96 * se, mean + 1.96 * se), paths, horizon, seed)
