"""The two kinds of free process, Lévy and diffusion, and what every process tells the derivations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symgittins.errors import InputError
from symgittins.expressions.symbols import THETA, X
from symgittins.models.base import Model
from symgittins.models.domains import Real
from symgittins.models.exponent import Exponent
from symgittins.models.rational_exponent import RationalExponent
from symgittins.models.sampling import JumpProcess, density_sampler

Transition = Callable[[np.random.Generator, np.ndarray, np.ndarray], np.ndarray]
"""From states and times to the states after those times."""


class Refraction(NamedTuple):
    level: sp.Expr
    delta: sp.Expr


class Dynamics(NamedTuple):
    """The normal form of a process: a free one, reflecting barriers, and a change of drift above a level."""

    free: Any
    lower: sp.Expr | None = None
    upper: sp.Expr | None = None
    refraction: Refraction | None = None

    @property
    def is_free(self) -> bool:
        return self.lower is None and self.upper is None and self.refraction is None

    @property
    def interval(self) -> tuple[sp.Expr, sp.Expr]:
        """The ends of the state space."""
        low, high = self.free.natural_interval
        return low if self.lower is None else self.lower, high if self.upper is None else self.upper

    @property
    def landmarks(self) -> tuple[sp.Expr, ...]:
        """The finite ends, and the level of refraction."""
        return (*(end for end in self.interval if abs(end) is not sp.oo), *(self.refraction or ())[:1])


@dataclass(frozen=True, repr=False)
class Process(Model, abstract=True):
    """A Markov process on an interval."""

    noun = "a process"

    @property
    def dynamics(self) -> Dynamics:
        return Dynamics(self)

    @property
    def natural_interval(self) -> tuple[sp.Expr, sp.Expr]:
        """The open interval on which the process lives if no barrier holds it."""
        return -sp.oo, sp.oo

    def as_diffusion(self) -> DiffusionProcess | None:
        """The free process as a diffusion, if it is one."""
        return None

    def sampler(self, dynamics: Dynamics) -> Transition | None:
        """For a free process: its exact transitions under `dynamics`, if they can be drawn without a time step."""
        return None

    def transition(self) -> Transition:
        found: Transition | None = self.dynamics.free.sampler(self.dynamics)
        if found is None:
            raise InputError(
                f"{self} cannot be simulated without a time step, which would bias it. Use the exact value"
            )
        return found


@dataclass(frozen=True, repr=False)
class LevyProcess(Process, abstract=True):
    """A new family states `laplace_exponent`; if that is not rational and jumps one way only, also `directions`."""

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        """log E exp(θ Y(1))."""
        raise NotImplementedError

    @property
    def directions(self) -> tuple[bool, bool]:
        """Whether it jumps up, and whether it jumps down."""
        return True, True

    @cached_property
    def exponent(self) -> Exponent:
        if any(symbol.name == THETA.name for symbol in self.free_symbols):
            raise InputError(f"{self} has a parameter called theta, which is the argument of psi. Use another name")
        psi = self.laplace_exponent(THETA)
        return RationalExponent.of(psi) or Exponent(psi, *self.directions)

    def check(self) -> None:
        self.exponent.conditions  # noqa: B018  # a faulty exponent is refused now, not at its first use

    def own_conditions(self) -> list[Any]:
        return self.exponent.conditions

    def jump_process(self) -> JumpProcess | None:
        """The process in floats, if it has finitely many jumps and their sizes can be drawn."""
        e = self.exponent
        if not isinstance(e, RationalExponent):
            return None
        jumps = [density_sampler(side.up_density, way) for side, way in ((e, 1), (e.dual(), -1)) if side.jumps_up]
        return JumpProcess(float(e.drift), float(e.variance) ** 0.5, jumps)

    def increments(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        """Y(t), for a family that has infinitely many jumps and can be drawn all the same."""
        raise NotImplementedError

    def sampler(self, dynamics: Dynamics) -> Transition | None:
        process = self.jump_process()
        if process is None:
            known = dynamics.is_free and type(self).increments is not LevyProcess.increments
            return (lambda rng, x, t: x + self.increments(rng, t)) if known else None
        if dynamics.refraction or None not in (dynamics.lower, dynamics.upper):
            if process.sigma and (process.drift or dynamics.refraction):
                return None
            level, delta = map(float, dynamics.refraction or (0, 0))
            return partial(
                process.confined,
                ends=(float(dynamics.interval[0]), float(dynamics.interval[1])),
                level=level,
                delta=delta,
            )
        if dynamics.is_free:
            return process.free
        way = 1 if dynamics.upper is None else -1
        return partial(process.reflected, barrier=float(dynamics.interval[way < 0]), way=way)

    def as_diffusion(self) -> DiffusionProcess | None:
        e = self.exponent
        if not isinstance(e, RationalExponent) or e.jumps_up or e.jumps_down or e.variance == 0:
            return None
        return BrownianDiffusion(e.drift, sp.powdenest(sp.sqrt(e.variance), force=True))


@dataclass(frozen=True, repr=False)
class DiffusionProcess(Process, abstract=True):
    """dY = drift(Y) dt + σ(Y) dB. A new family states `coefficients`, and `fundamental` if it has a closed form."""

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The drift and the variance σ² at x."""
        raise NotImplementedError

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """The increasing and the decreasing positive solution of σ² u''/2 + drift u' = rate u."""
        return None

    def check_end(self, way: int) -> None:
        """Refuse the end in this direction if the process is lost there."""

    def as_diffusion(self) -> DiffusionProcess | None:
        return self


@dataclass(frozen=True, repr=False)
class BrownianDiffusion(DiffusionProcess, abstract=True):
    """A Brownian motion with drift, seen as a diffusion: its fundamental solutions are exponentials."""

    drift: Real
    sigma: Real

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return self.drift, self.sigma**2

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        root = sp.sqrt(2 * rate) * self.sigma if self.drift == 0 else sp.sqrt(self.drift**2 + 2 * rate * self.sigma**2)
        return sp.exp((root - self.drift) / self.sigma**2 * x), sp.exp(-(root + self.drift) / self.sigma**2 * x)


def clamped(dynamics: Dynamics) -> list[tuple[sp.Expr, Any]]:
    """The state that counts, with its condition: one beyond a barrier is put on it at once."""
    found = [] if dynamics.upper is None else [(dynamics.upper, dynamics.upper <= X)]
    return found + ([] if dynamics.lower is None else [(dynamics.lower, dynamics.lower >= X)]) + [(X, True)]


def natural_domain(dynamics: Dynamics, state: sp.Symbol) -> tuple[Any, ...]:
    """A state must lie inside the ends that are not barriers."""
    low, high = dynamics.interval
    return (
        *([state > low] if dynamics.lower is None and low is not -sp.oo else []),
        *([state < high] if dynamics.upper is None and high is not sp.oo else []),
    )
