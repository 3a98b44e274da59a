"""The renewal risk model of Sparre Andersen."""

from dataclasses import dataclass
from typing import Annotated

import sympy as sp

from symgittins.errors import InputError
from symgittins.models.domains import NonNegative, Real
from symgittins.models.law import Law
from symgittins.models.process import LevyProcess, Process
from symgittins.models.processes.jump_diffusion import JumpDiffusion


@dataclass(frozen=True, repr=False)
class SparreAndersen(Process):
    """c t + sigma B(t), less a claim at each time of a renewal clock. The first wait starts at time 0.

    It is no Lévy process unless the waits are exponential, so it serves `expectation`, ruin, exit and dividends only.

    Args:
        c: The rate of the premiums.
        waits: The law of the times between claims.
        claims: The law of their sizes.
        sigma: The volatility of the Brownian part, 0 or more.

    >>> import symgittins as sg
    >>> process = sg.SparreAndersen(1, sg.Erlang(2, 2), sg.Exp(2))
    >>> sg.expectation(process, "Stop(x < 0, pays=1)", q=0).evaluate(x=0, digits=5)  # (3 - √5)/2
    0.38197
    """

    c: Real
    waits: Annotated[Law, Law.read]
    claims: Annotated[Law, Law.read]
    sigma: NonNegative = sp.S.Zero

    def check(self) -> None:
        for name, law in (("waits", self.waits), ("claims", self.claims)):
            if law.exponential_rate is sp.oo or law.atom != 0:
                raise InputError(f"SparreAndersen: {name} = {law}, but they must be positive. Use a law such as Exp(2)")

    def as_levy(self) -> LevyProcess | None:
        rate = self.waits.exponential_rate
        return None if rate is None else JumpDiffusion(self.c, self.sigma, down=(rate, self.claims))
