"""Tempered stable processes: the CGMY process, and its spectrally negative half."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symgittins.models.domains import NonNegative, Positive, Real
from symgittins.models.process import LevyProcess
from symgittins.models.processes.stable import check_stability


def _jumps_down(c: sp.Expr, rate: sp.Expr, index: sp.Expr, theta: sp.Expr) -> sp.Expr:
    """For the Lévy density c exp(-rate y)/y**(1 + index)."""
    return c * sp.gamma(-index) * ((rate + theta) ** index - rate**index)


@dataclass(frozen=True, repr=False)
class CGMY(LevyProcess):
    """ψ(θ) = mu θ + C Γ(-Y) ((M - θ)**Y - M**Y + (G + θ)**Y - G**Y), of Carr, Geman, Madan and Yor."""

    C: Positive
    G: Positive
    M: Positive
    Y: Real
    mu: Real = 0

    def check(self) -> None:
        check_stability("CGMY: Y", self.Y)
        super().check()

    def own_conditions(self) -> list[Any]:
        return [self.Y < 2]

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return (
            self.mu * theta + _jumps_down(self.C, self.G, self.Y, theta) + _jumps_down(self.C, self.M, self.Y, -theta)
        )


@dataclass(frozen=True, repr=False)
class TemperedStable(LevyProcess):
    """ψ(θ) = mu θ + sigma² θ²/2 + C Γ(-Y) ((G + θ)**Y - G**Y): it jumps down only."""

    C: Positive
    G: Positive
    Y: Real
    mu: Real = 0
    sigma: NonNegative = 0

    directions = (False, True)

    def check(self) -> None:
        check_stability("TemperedStable: Y", self.Y)
        super().check()

    def own_conditions(self) -> list[Any]:
        return [self.Y < 2]

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self.mu * theta + self.sigma**2 * theta**2 / 2 + _jumps_down(self.C, self.G, self.Y, theta)
