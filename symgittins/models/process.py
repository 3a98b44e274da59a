"""The base classes of processes, and `Dynamics`, the normal form in which derivations read them.

A process is called free if it has no barrier and no refraction. A free process is a Lévy process or a diffusion.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated, Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from symgittins.errors import InputError
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import Definition
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.models.base import Model
from symgittins.models.domains import Real
from symgittins.models.exponent import Exponent
from symgittins.models.rational_exponent import RationalExponent
from symgittins.models.sampling import JumpProcess, density_sampler

Transition = Callable[[np.random.Generator, np.ndarray, np.ndarray], np.ndarray]
"""From states and times to the states after those times."""


class Refraction(NamedTuple):
    """Above `level`, the drift is lower by `delta`."""

    level: sp.Expr
    delta: sp.Expr


class Dynamics(NamedTuple):
    """The normal form of a process: the `free` process, its reflecting barriers and its refraction, or None."""

    free: Any  # a LevyProcess or a DiffusionProcess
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
        points = [end for end in self.interval if abs(end) is not sp.oo]
        if self.refraction:
            points.append(self.refraction.level)
        return tuple(points)


@dataclass(frozen=True, repr=False)
class Process(Model, abstract=True):
    """A Markov process on an interval. A subclass that is not free overrides `dynamics`."""

    noun = "a process"
    moves = True

    @classmethod
    def read(cls, value: Any, what: str = "") -> Any:
        """A Lévy process that was written in another family, such as Diffusion(1, 1), is read as what it is."""
        found = super().read(value, what)
        return (found.as_levy() or found) if cls is Process else found

    @property
    def dynamics(self) -> Dynamics:
        return Dynamics(self)

    @property
    def natural_interval(self) -> tuple[sp.Expr, sp.Expr]:
        """The open interval on which the process lives if no barrier holds it."""
        return -sp.oo, sp.oo

    @property
    def direction_conditions(self) -> list[Condition]:
        """What the formulas in Φ and ξ assume of the symbols: that jumps one way are not all the movement there is."""
        free = self.dynamics.free
        moves_back = free.moves_back if isinstance(free, LevyProcess) else sp.true
        if isinstance(moves_back, sp.Or):  # exported code tests single relations
            moves_back = sp.Max(*(part.gts - part.lts for part in moves_back.args)) > 0
        return [moves_back] if moves_back.free_symbols else []

    @property
    def path_conditions(self) -> list[Condition]:
        """The same, or more, for formulas that depend on what happens at a boundary."""
        return []

    def as_levy(self) -> LevyProcess | None:
        """The process as a Lévy process, if it is one."""
        return None

    def as_diffusion(self) -> DiffusionProcess | None:
        """The free process as a diffusion, if it is one."""
        return None

    def check_markov(self, purpose: str) -> None:
        """Refuse a process whose future depends on more than its state."""
        free = self.dynamics.free
        if free.as_levy() is None and free.as_diffusion() is None:
            raise InputError(
                f"{free} is no Markov process, since the time from its last claim matters, so it cannot serve for "
                f"{purpose}. Use Exp waits; or ask for expect, ruin, exit or dividends"
            )

    def sampler(self, dynamics: Dynamics) -> Transition | None:
        """For a free process: its exact transitions under `dynamics`, if they can be drawn without a time step."""
        return None

    def transition(self) -> Transition:
        """The exact sampler of the process, or an InputError if it has none."""
        found = self.dynamics.free.sampler(self.dynamics)
        if found is None:
            raise InputError(
                f"{self} cannot be simulated without a time step, which would bias it. Use the exact value"
            )
        return found


@dataclass(frozen=True, repr=False)
class LevyProcess(Process, abstract=True):
    """A Lévy process, known by its Laplace exponent ψ.

    A subclass defines `laplace_exponent`, and also `directions` if ψ is not rational and the jumps go one way only.
    A ψ that is not rational needs `jump_process` or `increments` to be simulated.
    """

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        """log E exp(θ Y(1))."""
        raise NotImplementedError

    @property
    def directions(self) -> tuple[bool, bool]:
        """Whether it jumps up, and whether it jumps down."""
        return True, True

    @property
    def moves_back(self) -> Boolean:
        """For a family with jumps one way and a ψ that is not rational: when it can also move the other way."""
        return sp.true

    @property
    def path_conditions(self) -> list[Condition]:
        return self.exponent.path_conditions or self.direction_conditions

    @property
    def has_log_convex_jumps(self) -> bool:
        """Whether the Lévy density of the downward jumps is known to be log-convex."""
        return isinstance(self.exponent, RationalExponent) and self.exponent.has_real_roots

    @cached_property
    def exponent(self) -> Exponent:
        if any(symbol.name == THETA.name for symbol in self.free_symbols):
            raise InputError(f"{self} has a parameter called theta, which is the argument of psi. Use another name")
        psi = self.laplace_exponent(THETA)
        return RationalExponent.of(psi) or self._general_exponent(psi)

    def _general_exponent(self, psi: sp.Expr) -> Exponent:
        return Exponent(psi, *self.directions)

    def check(self) -> None:
        self.exponent.conditions  # noqa: B018  # a faulty exponent is refused now, not at its first use

    def own_conditions(self) -> list[Condition]:
        return self.exponent.conditions

    def jump_process(self) -> JumpProcess | None:
        """The process in floats, if it has finitely many jumps and their sizes can be drawn."""
        e = self.exponent
        if not isinstance(e, RationalExponent):
            return None
        jumps = [density_sampler(side.up_density, way) for side, way in ((e, 1), (e.dual(), -1)) if side.jumps_up]
        return JumpProcess(float(e.drift), float(e.variance) ** 0.5, jumps)

    def increments(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        """A draw of Y(t) for each time in t. It is for families with infinitely many jumps."""
        raise NotImplementedError

    def levy_density(self, y: np.ndarray) -> np.ndarray | None:
        """The density of the Lévy measure at sizes of either sign, if a family without `jump_process` knows it."""
        return None

    def sampler(self, dynamics: Dynamics) -> Transition | None:
        process = self.jump_process()
        if process is None:
            known = dynamics.is_free and type(self).increments is not LevyProcess.increments
            return (lambda rng, x, t: x + self.increments(rng, t)) if known else None
        if dynamics.refraction or None not in (dynamics.lower, dynamics.upper):
            if process.sigma and (process.drift or dynamics.refraction):
                return None
            level, delta = map(float, dynamics.refraction or (0, 0))
            low, high = map(float, dynamics.interval)
            return partial(process.confined, ends=(low, high), level=level, delta=delta)
        if dynamics.lower is not None:
            return partial(process.reflected, barrier=float(dynamics.lower), way=1)
        if dynamics.upper is not None:
            return partial(process.reflected, barrier=float(dynamics.upper), way=-1)
        return process.free

    def as_levy(self) -> LevyProcess:
        return self

    def as_diffusion(self) -> DiffusionProcess | None:
        e = self.exponent
        if not isinstance(e, RationalExponent) or e.jumps_up or e.jumps_down or e.variance == 0:
            return None
        return BrownianDiffusion(e.drift, sp.powdenest(sp.sqrt(e.variance), force=True))


@dataclass(frozen=True, repr=False)
class DiffusionProcess(Process, abstract=True):
    """A diffusion dY = drift(Y) dt + σ(Y) dB.

    A subclass defines `coefficients`, and `natural_interval` if that is not the whole line. With `fundamental` it gets
    closed forms instead of numerical solutions, and with `sampler` it can be simulated.
    """

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The drift and the variance σ² at x."""
        raise NotImplementedError

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """The increasing and the decreasing positive solution of σ² u''/2 + drift u' = rate u."""
        return None

    def fundamental_at_zero(self, rate: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """Their limits at the lower end 0, for a process that reaches it."""
        return None

    @property
    def is_reflected(self) -> bool:
        """Whether the drift alone carries it back from a finite end, if it reaches that."""
        return False

    def with_drift(self, extra: sp.Expr) -> DiffusionProcess:
        """With a constant added to the drift, on the same state space."""
        return _Drifted(self, extra)

    def check_end(self, way: int) -> None:
        """Raise InputError if the upper (`way` = 1) or lower (-1) end is reached, and the model does not cover that."""

    def as_diffusion(self) -> DiffusionProcess | None:
        return self


@dataclass(frozen=True, repr=False)
class _Drifted(DiffusionProcess, abstract=True):
    process: Annotated[DiffusionProcess, lambda process, _: process]
    extra: Real

    @property
    def natural_interval(self) -> tuple[sp.Expr, sp.Expr]:
        return self.process.natural_interval

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        drift, variance = self.process.coefficients(x)
        return drift + self.extra, variance


@dataclass(frozen=True, repr=False)
class BrownianDiffusion(DiffusionProcess, abstract=True):
    """A Brownian motion with drift, seen as a diffusion: its fundamental solutions are exponentials."""

    drift: Real
    sigma: Real

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return self.drift, self.sigma**2

    def with_drift(self, extra: sp.Expr) -> DiffusionProcess:
        return BrownianDiffusion(self.drift + extra, self.sigma)

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        s = bound("s")
        if self.drift == 0:
            up = down = Definition("Phi", (s,), sp.sqrt(2 * s) / self.sigma)
        else:
            root = sp.sqrt(self.drift**2 + 2 * s * self.sigma**2)
            up, down = (
                Definition(name, (s,), (root + way * self.drift) / self.sigma**2)
                for name, way in (("Phi", -1), ("xi", 1))
            )
        return sp.exp(up(rate) * x), sp.exp(-down(rate) * x)


def clamped(dynamics: Dynamics) -> list[tuple[sp.Expr, Condition]]:
    """The state x moved to the barrier that it is beyond, if any, as the (value, condition) pairs of a Piecewise."""
    branches = []
    if dynamics.upper is not None:
        branches.append((dynamics.upper, dynamics.upper <= X))
    if dynamics.lower is not None:
        branches.append((dynamics.lower, dynamics.lower >= X))
    return [*branches, (X, True)]


def natural_domain(dynamics: Dynamics, state: sp.Symbol) -> tuple[Condition, ...]:
    """The conditions for `state` to lie strictly inside those finite ends that are not barriers."""
    low, high = dynamics.interval
    conditions = []
    if dynamics.lower is None and low is not -sp.oo:
        conditions.append(state > low)
    if dynamics.upper is None and high is not sp.oo:
        conditions.append(state < high)
    return tuple(conditions)
