"""The best value of all policies for a bandit of two arms, by value iteration on a grid. It uses no index.

Each arm becomes a Markov chain, as in `stopping_rules`. Richardson extrapolation gives about four digits.
"""

import numpy as np

from symgittins.bandit.bandit import Bandit
from symgittins.models.arm import Arm
from symgittins.verify.crosschecks.generator import numerical_problem
from symgittins.verify.crosschecks.generator_equation import Estimate
from symgittins.verify.crosschecks.stopping_rules import transition_rates

_REACH = 60.0
"""How far the grid goes either side of the start. It suits parameters of about 1."""


def _chain(arm: Arm, bandit: Bandit, cells: int) -> tuple[np.ndarray, np.ndarray, int]:
    """The discounted moves and rewards of one holding time, and the place of the starting state."""
    generator, reward, _, q, rate, x, _ = numerical_problem(arm, bandit.q, arm.start)
    low, high = np.arcsinh(2 * (np.array(generator.window(x, x, _REACH, 1)) - x))
    below = np.linspace(low, 0, cells * int(np.ceil(-low)), endpoint=False)
    y = x + np.sinh(np.append(below, np.linspace(0, high, cells * int(np.ceil(high)) + 1))) / 2
    moves = rate * np.linalg.inv((q + rate) * np.eye(y.size) - transition_rates(generator, y))
    return moves, reward(y) / (q + rate), below.size


def _value(bandit: Bandit, cells: int) -> float:
    (first, pays, i), (second, other_pays, j) = (_chain(arm, bandit, cells) for arm in bandit.arms)
    values, contraction = np.zeros((pays.size, other_pays.size)), max(first[0].sum(), second[0].sum())
    for _ in range(int(np.log(1e-9) / np.log(contraction)) + 1):
        values = np.maximum(pays[:, None] + first @ values, other_pays + values @ second.T)
    return float(values[i, j])


def best_value(bandit: Bandit) -> Estimate:
    coarse, medium, fine = (_value(bandit, cells) for cells in (8, 16, 32))
    value = fine + (fine - medium) / 3
    return Estimate(value, 2 * abs(value - medium - (medium - coarse) / 3) + abs(fine - medium) / 16)
