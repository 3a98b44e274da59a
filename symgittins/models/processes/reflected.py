"""Processes reflected at barriers."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Annotated

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
from symgittins.models.domains import NonNegative, Positive, Real
from symgittins.models.process import Dynamics, Process
from symgittins.models.processes.brownian import BM
from symgittins.models.processes.jump_diffusion import SNLP


@dataclass(frozen=True, repr=False)
class Reflected(Process):
    """A process with Skorokhod reflection at one or two barriers. A state beyond a barrier is moved to it at once.

    Args:
        process: The process to reflect, or its text. It may be refracted, at a level between the barriers.
        lower: The barrier at which it is pushed up, or None.
        upper: The barrier at which it is pushed down, or None. At least one barrier is needed.

    >>> import symgittins as sg
    >>> arm = sg.Arm(sg.Reflected(sg.BM(1), lower=0, upper=1), "x", "continuous")
    >>> sg.gittins_index(arm, q=0.5).evaluate(x=0, digits=4)  # tanh(1/2)
    0.4621
    """

    process: Annotated[Process, Process.read]
    lower: Real = None
    upper: Real = None

    @property
    def dynamics(self) -> Dynamics:
        barriers = {side: level for side, level in (("lower", self.lower), ("upper", self.upper)) if level is not None}
        return self.process.dynamics._replace(**barriers)

    def _gaps(self) -> list[sp.Expr]:
        """The distances between consecutive ends and barriers, which must all be positive."""
        inner = self.process.dynamics
        low, high = inner.interval
        level = inner.refraction.level if inner.refraction else None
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

    def own_conditions(self) -> list[Condition]:
        return [gap > 0 for gap in self._gaps() if gap.free_symbols]


@dataclass(frozen=True, repr=False)
class _ReflectedBelow(Process, abstract=True):
    """The base of RBM and RSNLP: a free process, which `dynamics` names, with a lower barrier at b."""

    b: Real

    def check(self) -> None:
        self.dynamics.free.check()

    def own_conditions(self) -> list[Condition]:
        return self.dynamics.free.own_conditions()


@dataclass(frozen=True, repr=False)
class RBM(_ReflectedBelow):
    """Brownian motion reflected from below: short for Reflected(BM(sigma), lower=b).

    Args:
        b: The barrier.
        sigma: The volatility, positive.

    >>> import symgittins as sg
    >>> arm = sg.Arm(sg.RBM(0, 1), "x", sg.Exp(1.5))
    >>> sg.gittins_index(arm, q=0.5).evaluate(x=0, digits=4)  # at the barrier, λ/(q + λ) / √(2q)
    0.7500
    """

    sigma: Positive

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(BM(self.sigma), lower=self.b)


@dataclass(frozen=True, repr=False)
class RSNLP(_ReflectedBelow):
    """SNLP reflected from below: short for Reflected(SNLP(mu, sigma, ell, r), lower=b).

    Args:
        b: The barrier.
        mu: The drift.
        sigma: The volatility of the Brownian part, 0 or more.
        ell: The rate at which downward jumps arrive, 0 or more.
        r: The rate of the exponential law of their size, positive. The mean size is 1/r.

    >>> import symgittins as sg
    >>> arm = sg.Arm(sg.RSNLP(0, 1, 1, 6, 2), "x", sg.Exp(1))
    >>> sg.gittins_index(arm, q=1).evaluate(x=0, digits=4)  # at the barrier, λ/(q + λ) / Φ(q), and Φ(1) = 2
    0.2500
    """

    mu: Real
    sigma: NonNegative
    ell: NonNegative
    r: Positive

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(SNLP(self.mu, self.sigma, self.ell, self.r), lower=self.b)
