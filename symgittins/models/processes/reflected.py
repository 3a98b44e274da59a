"""Processes reflected at barriers."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.signs import sign
from symgittins.models.domains import NonNegative, Positive, Real
from symgittins.models.process import Dynamics, Process
from symgittins.models.processes.brownian import BM
from symgittins.models.processes.jump_diffusion import SNLP


@dataclass(frozen=True, repr=False)
class Reflected(Process):
    """`process`, pushed up at `lower` and down at `upper` just enough to stay between them."""

    process: Annotated[Any, Process.read]
    lower: Real = None
    upper: Real = None

    @property
    def dynamics(self) -> Dynamics:
        barriers = {side: level for side, level in (("lower", self.lower), ("upper", self.upper)) if level is not None}
        inner: Dynamics = self.process.dynamics
        return inner._replace(**barriers)

    def _gaps(self) -> list[sp.Expr]:
        """The distances between consecutive ends and barriers, which must all be positive."""
        low, high = self.process.dynamics.interval
        level = (self.process.dynamics.refraction or [None])[0]
        ends = [end for end in (low, self.lower, level, self.upper, high) if end is not None and abs(end) is not sp.oo]
        return [b - a for a, b in pairwise(ends)]

    def check(self) -> None:
        inner = self.process.dynamics
        if self.lower is None and self.upper is None:
            raise InputError(f"Reflected({self.process}) has no barrier. Give lower=, upper= or both")
        if None not in (self.lower, inner.lower) or None not in (self.upper, inner.upper):
            raise InputError(f"{self.process} has a barrier on that side already. Give each barrier once")
        if any(sign(gap) in (-1, 0) and not gap.free_symbols for gap in self._gaps()):
            raise InputError(
                f"{self} has its barriers out of order: lower must be below upper, "
                f"both strictly inside the state space {inner.interval}, with any level of refraction between them"
            )

    def own_conditions(self) -> list[Any]:
        return [gap > 0 for gap in self._gaps() if gap.free_symbols]


@dataclass(frozen=True, repr=False)
class _ReflectedBelow(Process, abstract=True):
    b: Real

    def check(self) -> None:
        self.dynamics.free.check()

    def own_conditions(self) -> list[Any]:
        conditions: list[Any] = self.dynamics.free.own_conditions()
        return conditions


@dataclass(frozen=True, repr=False)
class RBM(_ReflectedBelow):
    """BM(sigma), reflected from below at b."""

    sigma: Positive

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(BM(self.sigma), lower=self.b)


@dataclass(frozen=True, repr=False)
class RSNLP(_ReflectedBelow):
    """SNLP(mu, sigma, ell, r), reflected from below at b."""

    mu: Real
    sigma: NonNegative
    ell: NonNegative
    r: Positive

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(SNLP(self.mu, self.sigma, self.ell, self.r), lower=self.b)
