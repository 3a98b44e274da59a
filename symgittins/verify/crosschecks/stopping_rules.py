"""The index of an arm by the largest-remaining-index algorithm (Varaiya, Walrand and Buyukkoc, 1985), in floats.

The process is replaced by a Markov chain on a grid, whose states are eliminated in the order of their indices. Nothing
is assumed about the shape of the best stopping rule, so this also tests the paper's claim that it is a threshold.
Richardson extrapolation over three grids gives about four digits, and an estimate of the error.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import comb, factorial

import numpy as np

from symgittins.verify.crosschecks.generator import Function, Generator, JumpTerm
from symgittins.verify.crosschecks.generator_equation import Estimate


def _excess(terms: list[JumpTerm], d: np.ndarray) -> np.ndarray:
    """∫ (s - d)⁺ ν(ds) over the jump sizes s, for d ≥ 0."""
    total = np.zeros(d.shape)
    for c, p, k in terms:
        moments = sum(comb(k, j) * d**j * factorial(k - j + 1) / p ** (k - j + 2) for j in range(k + 1))
        total += (c * np.exp(-p * d) * moments).real
    return total


def _upward_jump_rates(terms: list[JumpTerm], y: np.ndarray) -> np.ndarray:
    """The rates of jumps from each state to each higher one. A jump is shared between the two states around its end."""
    distances = np.maximum(y - y[:, None], 0)
    # passing[i, j] is the rate of jumps from state i beyond a point, averaged over the cell from state j to j + 1.
    passing = -np.diff(_excess(terms, distances), axis=1) / np.diff(y)
    landing = np.zeros((y.size, y.size))
    landing[:, 1:] += passing
    landing[:, :-1] -= passing
    return np.triu(landing, 1)


def transition_rates(generator: Generator, y: np.ndarray) -> np.ndarray:
    """The rate matrix of the chain on the states y. Moves to neighbours match the drift and the variance."""
    steps = np.diff(y)
    below = np.concatenate([[steps[0]], steps])
    above = np.concatenate([steps, [steps[-1]]])
    drift = (generator.drift(y - 1e-9 * below) + generator.drift(y + 1e-9 * above)) / 2  # the mean, where it jumps
    least_variance = np.maximum(drift * above, -drift * below)  # with less, a rate would be negative
    variance = np.maximum(generator.variance(y), least_variance)
    up = (variance + drift * below) / above / (below + above)
    down = (variance - drift * above) / below / (below + above)
    if np.any(generator.variance(y)):  # a move off the grid is reflected
        up[0] += down[0]
        down[-1] += up[-1]
    rates = np.diag(up[:-1], 1) + np.diag(down[1:], -1)
    rates += _upward_jump_rates(generator.jumps[1], y)
    rates += np.flip(_upward_jump_rates(generator.jumps[-1], -np.flip(y)))  # downward ones, in the mirror image
    return rates - np.diag(rates.sum(axis=1))


def _index(moves: np.ndarray, rewards: np.ndarray, target: int) -> tuple[float, np.ndarray]:
    """The index of one state, and the states from which its best rule goes on.

    `moves` are the discounted transition probabilities from one decision to the next.
    """
    states = np.arange(rewards.size)
    left = states
    # A row for each state that is left: its moves to those states, then the reward and the time until it gets there.
    table = np.column_stack([moves, rewards, np.ones(rewards.size)])
    while True:
        ratios = table[:, -2] / table[:, -1]
        last = left.size - 1
        best = last - np.flip(ratios).argmax()  # of equal ratios, the highest state
        if left[best] == target:
            return float(ratios[best]), np.setdiff1d(states, left)
        from_best = np.delete(table[best], best) / (1 - table[best, best])
        to_best = np.delete(table[:, best], best)
        other_rows = table[:last] if best == last else np.delete(table, best, axis=0)  # the usual case needs no copy
        table = np.delete(other_rows, best, axis=1) + np.outer(to_best, from_best)
        left = np.delete(left, best)


def index_by_search(
    generator: Generator, reward: Function, kinks: Sequence[float], q: float, rate: float, x: float, running: bool
) -> tuple[Estimate, bool]:
    """The index, extrapolated from three grids; and whether the best rule goes on exactly from the states above x."""
    length = generator.length(x, q + rate)

    def attempt(reach: float, cells: int) -> tuple[float, bool]:
        low, high = generator.window(x, x, reach, length)
        inner_kinks = [kink for kink in (*kinks, *generator.kinks) if low < kink < high]
        # The grid is even in u = arcsinh((y - x)/length) between the marks, so it is finest around x.
        marks = np.arcsinh((np.array(sorted({low, x, high, *inner_kinks})) - x) / length)
        pieces = []
        for a, b in pairwise(marks):
            count = cells * int(np.ceil(8 * (b - a) / (marks[-1] - marks[0])))
            pieces.append(np.linspace(a, b, count + 1))
        u = np.unique(np.concatenate(pieces))
        y = np.clip(x + length * np.sinh(u), low, high)
        target = int(np.abs(u).argmin())
        resolvent = np.linalg.inv((q + rate) * np.eye(y.size) - transition_rates(generator, y))
        rewards = (q + rate) * resolvent @ reward(y) if running else reward(y)
        value, going_on = _index(rate * resolvent, rewards, target)
        flat = np.flatnonzero(np.abs(rewards - value) <= 1e-12 * abs(value))  # there, stopping or not is all the same
        return value, set(going_on) - set(flat) == set(range(target + 1, y.size)) - set(flat)

    reach = 6 * length
    for _ in range(12):
        near, _ = attempt(reach, 10)
        far, _ = attempt(1.5 * reach, 10)
        if abs(near - far) < 3e-4 * abs(far - float(reward(np.array(x)))) + 1e-12:
            break
        reach *= 2
    coarse, _ = attempt(1.5 * reach, 11)
    medium, _ = attempt(1.5 * reach, 22)
    fine, threshold = attempt(1.5 * reach, 44)
    gain = 3 if np.any(generator.variance(np.array([x]))) else 1  # second order, or first without a Brownian part
    value = fine + (fine - medium) / gain
    disagreement = abs(value - medium - (medium - coarse) / gain)  # with the extrapolation from the coarser pair
    error = 2 * disagreement + abs(fine - medium) / 4 + 1e-11 * abs(value)
    return Estimate(value, error), threshold
