"""Refracted processes, whose drift changes at a level."""

from dataclasses import dataclass
from typing import Annotated

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
from symgittins.models.domains import Real
from symgittins.models.process import Dynamics, Process, Refraction
from symgittins.models.rational_exponent import RationalExponent


@dataclass(frozen=True, repr=False)
class Refracted(Process):
    """A refracted process: dU = dY - delta 1{U > level} dt. For barriers too, use Reflected(Refracted(...), ...).

    Args:
        process: The process Y, or its text, without barriers or refraction.
        level: The state above which the drift changes.
        delta: What is taken off the drift there. Without a Brownian part, the drift must keep its sign.

    >>> import symgittins as sg
    >>> arm = sg.Arm(sg.Refracted(sg.BM(1), level=0, delta=1), "x", "continuous")
    >>> sg.gittins_index(arm, q=1.5).evaluate(x=1, digits=4)  # x + 1/Φ, where Φ²/2 - Φ = q
    1.333
    """

    process: Annotated[Process, Process.read]
    level: Real
    delta: Real

    @property
    def dynamics(self) -> Dynamics:
        inner = self.process.dynamics
        return inner if self.delta == 0 else inner._replace(refraction=Refraction(self.level, self.delta))

    def own_conditions(self) -> list[Condition]:
        """Without a Brownian part, a drift that turns round at the level leaves the process undefined there."""
        exponent = getattr(self.dynamics.free, "exponent", None)
        if not isinstance(exponent, RationalExponent) or exponent.variance != 0 or self.delta == 0:
            return []
        return [(sign(exponent.drift) or 0) * (exponent.drift - self.delta) > 0]

    def check(self) -> None:
        inner = self.process.dynamics
        if inner.refraction is not None:
            raise InputError(f"{self.process} is refracted already. Give one level")
        if not inner.is_free:
            raise InputError(f"{self.process} has barriers. Put them outside: Reflected(Refracted(...), lower=...)")
        if sp.false in (inner.interval[0] < self.level, self.level < inner.interval[1]):
            raise InputError(f"Refracted: level = {self.level}, but it must lie in the state space {inner.interval}")
        if sp.false in self.own_conditions():
            raise InputError(
                f"Refracted: delta = {self.delta}, but without a Brownian part the drift must keep its sign, and not "
                "be zero, on both sides of the level. Use a smaller delta"
            )
