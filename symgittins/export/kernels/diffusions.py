"""The Riccati equation of a diffusion, solved by collocation on arrays of floats."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symgittins.export.kernels.bounded import _Bounded, _bounded
from symgittins.numerics.estimated.collocation import _Collocation


def _solver(coefficients: Callable[..., Any], numbers: tuple[float, ...], kinks: tuple[float, ...], top: float) -> Any:
    """A solver, kept from call to call, that starts above `top` or at the barrier, which is `numbers[0]`."""
    known = _solver.__dict__.setdefault("known", {})
    if (found := known.get(key := (coefficients.__code__, numbers, kinks, top))) is None:
        if len(known) > 256:
            known.clear()
        barrier, nodes = numbers[0] if np.isfinite(numbers[0]) else None, np.cos(np.pi * np.arange(15) / 14)

        def plain(u: Any) -> list[Any]:
            return [getattr(value, "value", value) for value in coefficients(u, *numbers[1:])]

        found = known[key] = _Collocation(plain, barrier, kinks, nodes, 3e-15)
    return found


def _riccati(
    coefficients: Callable[..., Any], parameters: Any, barrier: Any, kinks: Any, column: int, *points: Any
) -> Any:
    """A column of `_Collocation`, with an estimate of its error; nan beyond the barrier, or where the solver fails.

    The line is cut at the powers of 2, and each part has a solution of its own, which is extended in fixed steps.
    """
    numbers = tuple(float(np.real(_bounded(number).value)) for number in (barrier, *parameters))
    cuts = tuple(cut for kink in kinks if np.isfinite(cut := float(np.real(_bounded(kink).value))))
    places = np.array(np.broadcast_arrays(*(np.real(_bounded(p).value) for p in points)), dtype=float)
    tops = np.exp2(np.ceil(np.log2(np.maximum(places.max(axis=0), 2)))) if np.isinf(numbers[0]) else numbers[0]
    tops = np.where((np.isfinite(places) & (places <= numbers[0])).all(axis=0), tops, np.nan)
    value, error = np.full(tops.shape, np.nan), np.zeros(tops.shape)
    for top in np.unique(tops[np.isfinite(tops)]):
        solver, here, goal = _solver(coefficients, numbers, cuts, top), tops == top, top
        there = [place[here] for place in places]
        try:
            while solver.cover(goal, top)[-1][1] > np.min(there):
                goal -= (1 + abs(goal)) / 2
            if column < 2:
                value[here] = solver.value(column, *there)
            else:
                value[here] = solver.log_ratio(column, *there)
                error[here] = 1e-16 * np.abs(there).sum(axis=0) * solver.value(0, there[0]) - 8e-15 * abs(value[here])
        except (ArithmeticError, np.linalg.LinAlgError):
            continue
    if column == 1:  # the mean of a reward is no more accurate than the reward
        reward = _bounded(coefficients(_Bounded(places[0]), *numbers[1:])[2])
        error = reward.error + 2e-15 * abs(reward.value)
    return _Bounded(value, error + 8.5e-15 * abs(value))
