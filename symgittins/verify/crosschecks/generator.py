"""The infinitesimal generator of a process in floats: the input of `generator_equation` and `stopping_rules`.

It covers diffusions and Lévy processes with a rational exponent, with barriers and refraction. Every parameter must
be a number.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import factorial
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.errors import InputError, PrecisionError, brief
from symgittins.evaluation.kinks import breakpoints
from symgittins.evaluation.signs import rough
from symgittins.export.module import array_function
from symgittins.expressions.symbols import X
from symgittins.models.arm import Arm
from symgittins.models.process import DiffusionProcess, LevyProcess, Process
from symgittins.models.rational_exponent import RationalExponent

Function: TypeAlias = Callable[..., np.ndarray]
"""A function of the state, on floats or arrays of them."""

JumpTerm = tuple[complex, complex, int]
"""(c, p, k) for the Lévy density c y**k exp(-p y)."""


def _terms(density: ExpSum) -> list[JumpTerm]:
    return [(complex(rough(m.coefficient)), -complex(rough(m.rate)), m.power) for m in density.unrolled().terms]


@dataclass(frozen=True)
class Generator:
    """The coefficients and the boundaries of a generator.

    Attributes:
        drift: The drift as a function of the state, refraction included.
        variance: The variance of the Brownian part, as a function of the state.
        jumps: The terms of the Lévy density of the jumps up (key 1) and down (key -1).
        ends: The lower and the upper end of the state space.
        barriers: For each end, whether it reflects.
        kinks: The states at which the drift or the variance is not smooth.
    """

    drift: Function
    variance: Function
    jumps: dict[int, list[JumpTerm]]
    ends: tuple[float, float]
    barriers: tuple[bool, bool]
    kinks: list[float]

    @staticmethod
    def of(process: Process) -> "Generator":
        dynamics = process.dynamics
        free = dynamics.free
        jumps: dict[int, list[JumpTerm]] = {1: [], -1: []}
        if process.free_symbols:
            raise InputError(f"a second opinion needs numbers, but {process} has symbols")
        if isinstance(free, DiffusionProcess):
            drift, variance = free.coefficients(X)
        elif isinstance(free, LevyProcess) and isinstance(free.exponent, RationalExponent):
            exponent = free.exponent
            drift, variance = exponent.drift, exponent.variance
            jumps = {1: _terms(exponent.up_density), -1: _terms(exponent.dual().up_density)}
        else:
            raise InputError(f"a second opinion is available for diffusions and rational exponents, not for {process}")
        if dynamics.refraction is not None:
            drift -= dynamics.refraction.delta * sp.Heaviside(X - dynamics.refraction.level, 0)
        low, high = map(float, dynamics.interval)
        kinks = [float(rough(point)) for point in breakpoints(drift + variance, X)]
        barriers = (dynamics.lower is not None, dynamics.upper is not None)
        return Generator(array_function(drift, X), array_function(variance, X), jumps, (low, high), barriers, kinks)

    def length(self, x: float, rate: float) -> float:
        """The shortest distance over which a solution changes near x, when the process is killed at `rate`."""
        terms = self.jumps[1] + self.jumps[-1]
        jump_rate = sum(abs(c) * factorial(k) / abs(p) ** (k + 1) for c, p, k in terms)
        rate += jump_rate
        drift = abs(float(self.drift(x)))
        variance = float(self.variance(x))
        if variance:
            local = (drift + np.sqrt(2 * rate * variance)) / variance
        elif drift:
            local = rate / drift
        else:
            local = 0
        return 1 / max([local, *(abs(p) for _, p, _ in terms)])

    def window(self, low: float, high: float, reach: float, length: float) -> tuple[float, float]:
        """[low, high] widened by `reach` within the state space. A finite natural end is approached geometrically."""
        found = []
        for point, end, barrier, way in zip((low, high), self.ends, self.barriers, (-1, 1), strict=True):
            room = (end - point) * way
            if not barrier:
                room *= 1 - min(0.5, length / reach) ** 2
            found.append(point + way * min(reach, room))
        return found[0], found[1]


class NumericalProblem(NamedTuple):
    """The arguments of `index_by_generator` and `index_by_search`, in their order. `kinks` are the reward's."""

    generator: Generator
    reward: Function
    kinks: list[float]
    q: float
    rate: float
    x: float
    running: bool


def numerical_problem(arm: Arm, q: sp.Expr, x: sp.Expr) -> NumericalProblem:
    """The index of an arm at x as a problem in floats. A state beyond a barrier is put on the barrier."""
    rate = arm.holding.exponential_rate
    if rate is None or rate is sp.oo:
        raise InputError(f"a second opinion needs exponential holding times, not {arm.holding}")
    if symbols := arm.free_symbols | q.free_symbols | x.free_symbols:
        raise InputError(f"a second opinion needs numbers. Give values for {', '.join(sorted(map(str, symbols)))}")
    generator = Generator.of(arm.process)
    kinks = [float(rough(kink)) for kink in arm.payoff.kinks]
    state = min(max(float(x), generator.ends[0]), generator.ends[1])
    if generator.length(state, float(q + rate)) < 1e-7 * abs(state):
        raise PrecisionError(
            f"a grid of floats cannot resolve this arm at x = {brief(x)}, so there is no second opinion"
        )
    return NumericalProblem(generator, array_function(arm.reward, X), kinks, float(q), float(rate), state, arm.running)
