"""A process in floats, as its generator: drift, variance, jump densities and barriers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.errors import InputError, PrecisionError, brief
from symgittins.evaluation.kinks import breakpoints
from symgittins.evaluation.signs import rough
from symgittins.export.module import array_function
from symgittins.expressions.symbols import X
from symgittins.models.arm import Arm
from symgittins.models.process import LevyProcess, Process
from symgittins.models.rational_exponent import RationalExponent

JumpTerm = tuple[complex, complex, int]
"""(c, p, k) for the Lévy density c y**k exp(-p y)."""


def _terms(density: ExpSum) -> list[JumpTerm]:
    return [(complex(rough(m.coefficient)), -complex(rough(m.rate)), m.power) for m in density.unrolled().terms]


@dataclass(frozen=True)
class Generator:
    """`ends` are those of the state space, and `barriers` says which of them reflect."""

    drift: Callable[[Any], Any]
    variance: Callable[[Any], Any]
    jumps: dict[int, list[JumpTerm]]
    ends: tuple[float, float]
    barriers: tuple[bool, bool]
    kinks: list[float]

    @staticmethod
    def of(process: Process) -> "Generator":
        dynamics, jumps = process.dynamics, {1: [], -1: []}  # type: Any, dict[int, list[JumpTerm]]
        if process.free_symbols:
            raise InputError(f"a second opinion needs numbers, but {process} has symbols")
        if not isinstance(dynamics.free, LevyProcess):
            drift, variance = dynamics.free.coefficients(X)
        elif isinstance(exponent := dynamics.free.exponent, RationalExponent):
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
        rate += sum(abs(c) * np.prod(np.arange(1.0, k + 1)) / abs(p) ** (k + 1) for c, p, k in terms)
        drift, variance = abs(float(self.drift(x))), float(self.variance(x))
        local = (drift + np.sqrt(2 * rate * variance)) / variance if variance else rate / drift if drift else 0
        return 1 / max([local, *(abs(p) for _, p, _ in terms)])

    def window(self, low: float, high: float, reach: float, length: float) -> tuple[float, float]:
        """[low, high] widened by `reach` within the state space. A finite natural end is approached geometrically."""
        found = []
        for point, end, barrier, way in zip((low, high), self.ends, self.barriers, (-1, 1), strict=True):
            room = (end - point) * way
            found.append(point + way * min(reach, room if barrier else room * (1 - min(0.5, length / reach) ** 2)))
        return found[0], found[1]


def numerical_problem(arm: Arm, q: sp.Expr, x: sp.Expr) -> tuple[Any, ...]:
    """The arguments of `index_by_generator` and `index_by_search`."""
    rate = arm.holding.exponential_rate
    if rate is None or rate is sp.oo:
        raise InputError(f"a second opinion needs exponential holding times, not {arm.holding}")
    if symbols := arm.free_symbols | q.free_symbols | x.free_symbols:
        raise InputError(f"a second opinion needs numbers. Give values for {', '.join(sorted(map(str, symbols)))}")
    generator, kinks = Generator.of(arm.process), [float(rough(kink)) for kink in arm.payoff.kinks]
    state = min(max(float(x), generator.ends[0]), generator.ends[1])
    if generator.length(state, float(q + rate)) < 1e-7 * abs(state):
        raise PrecisionError(
            f"a grid of floats cannot resolve this arm at x = {brief(x)}, so there is no second opinion"
        )
    return generator, array_function(arm.reward, X), kinks, float(q), float(rate), state, arm.running
