"""The arm as a Markov chain on a grid, and the best of all its stopping rules, found by search.

States are taken in the order of their indices (Varaiya, Walrand and Buyukkoc, 1985). Nothing is assumed about the
shape of the best rule, so this also tests the paper's claim that it is a threshold.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import comb, factorial

import numpy as np

from symgittins.verify.crosschecks.generator import Generator, JumpTerm
from symgittins.verify.crosschecks.generator_equation import Estimate, Function


def _excess(terms: list[JumpTerm], d: np.ndarray) -> np.ndarray:
    """∫ (s - d)⁺ ν(ds) over the jump sizes s, for d ≥ 0."""
    total = np.zeros(d.shape)
    for c, p, k in terms:
        moments = sum(comb(k, j) * d**j * factorial(k - j + 1) / p ** (k - j + 2) for j in range(k + 1))
        total += (c * np.exp(-p * d) * moments).real
    return total


def _rates(generator: Generator, y: np.ndarray) -> np.ndarray:
    """Moves to neighbours match the drift and the variance. A jump is shared between the two states around its end."""
    rates, h = np.zeros((y.size, y.size)), np.diff(y)
    below, above = np.r_[h[0], h], np.r_[h, h[-1]]
    drift = (generator.drift(y - 1e-9 * below) + generator.drift(y + 1e-9 * above)) / 2 + 0 * y
    variance = np.maximum(generator.variance(y), np.maximum(drift * above, -drift * below))
    up, down = (
        (variance + drift * below) / above / (below + above),
        (variance - drift * above) / below / (below + above),
    )
    if np.any(generator.variance(y)):
        up[0], down[-1] = up[0] + down[0], down[-1] + up[-1]
    rates += np.diag(up[:-1], 1) + np.diag(down[1:], -1)
    for way, terms in generator.jumps.items():
        points = way * y[::way]
        passing = -np.diff(_excess(terms, np.maximum(points - points[:, None], 0)), axis=1) / np.diff(points)
        rates += np.triu(np.c_[0 * y, -np.diff(np.c_[passing, 0 * y], axis=1)], 1)[::way, ::way]
    return rates - np.diag(rates.sum(axis=1))


def _index(moves: np.ndarray, rewards: np.ndarray, target: int) -> tuple[float, np.ndarray]:
    """The index of one state, and the states from which its best rule goes on."""
    table, left = np.column_stack([moves, rewards, np.ones(rewards.size)]), np.arange(rewards.size)
    while True:
        ratios = table[:, -2] / table[:, -1]
        k = left.size - 1 - ratios[::-1].argmax()
        if left[k] == target:
            return float(ratios[k]), np.setdiff1d(np.arange(rewards.size), left)
        row, column = np.delete(table[k], k) / (1 - table[k, k]), np.delete(table[:, k], k)
        table = table[:-1] if k == left.size - 1 else np.delete(table, k, axis=0)
        table, left = np.delete(table, k, axis=1) + np.outer(column, row), np.delete(left, k)


def index_by_search(
    generator: Generator, reward: Function, kinks: Sequence[float], q: float, rate: float, x: float, running: bool
) -> tuple[Estimate, bool]:
    """The index, extrapolated from three grids; and whether the best rule goes on exactly from the states above x."""
    length = generator.length(x, q + rate)

    def attempt(reach: float, cells: int) -> tuple[float, bool]:
        low, high = generator.window(x, x, reach, length)
        marks = np.arcsinh(
            (np.array(sorted({low, x, high, *(k for k in (*kinks, *generator.kinks) if low < k < high)})) - x) / length
        )
        counts = [cells * int(np.ceil(8 * (b - a) / (marks[-1] - marks[0]))) for a, b in pairwise(marks)]
        u = np.unique(
            np.concatenate([np.linspace(a, b, n + 1) for (a, b), n in zip(pairwise(marks), counts, strict=True)])
        )
        y, target = np.clip(x + length * np.sinh(u), low, high), int(np.abs(u).argmin())
        resolvent = np.linalg.inv((q + rate) * np.eye(y.size) - _rates(generator, y))
        rewards = (q + rate) * resolvent @ reward(y) if running else reward(y)
        value, going_on = _index(rate * resolvent, rewards, target)
        flat = np.flatnonzero(np.abs(rewards - value) <= 1e-12 * abs(value))  # there, stopping or not is all the same
        return value, set(going_on) - set(flat) == set(range(target + 1, y.size)) - set(flat)

    reach = 6 * length
    for _ in range(12):
        near, far = attempt(reach, 10)[0], attempt(1.5 * reach, 10)[0]
        if abs(near - far) < 3e-4 * abs(far - float(reward(np.array(x)))) + 1e-12:
            break
        reach *= 2
    (a, _), (b, _), (c, threshold) = (attempt(1.5 * reach, cells) for cells in (11, 22, 44))
    gain = 3 if np.any(generator.variance(np.array([x]))) else 1  # second order, or first without a Brownian part
    value = c + (c - b) / gain
    return Estimate(value, 2 * abs(value - b - (b - a) / gain) + abs(c - b) / 4 + 1e-11 * abs(value)), threshold
