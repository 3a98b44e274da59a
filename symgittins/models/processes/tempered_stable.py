"""Tempered stable processes: the CGMY process, and its spectrally negative half."""

from dataclasses import dataclass

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from symgittins.expressions.assumptions import Condition
from symgittins.models.domains import NonNegative, Positive, Real
from symgittins.models.process import LevyProcess
from symgittins.models.processes.stable import check_stability


def _jumps_down(c: sp.Expr, rate: sp.Expr, index: sp.Expr, theta: sp.Expr) -> sp.Expr:
    """The part of ψ that comes from downward jumps with the Lévy density c exp(-rate y)/y**(1 + index).

    At the index 1 it is the limit without its infinite multiple of θ, which that of the upward jumps cancels.
    """
    if index == 0:
        return -c * sp.log(1 + theta / rate)
    if index == 1:
        return c * ((rate + theta) * sp.log(1 + theta / rate) + theta * sp.log(rate))
    return c * sp.gamma(-index) * ((rate + theta) ** index - rate**index)


@dataclass(frozen=True, repr=False)
class CGMY(LevyProcess):
    """The process of Carr, Geman, Madan and Yor, with a drift and a Brownian part.

    ψ(θ) = mu θ + sigma² θ²/2 + C Γ(-Y) ((M - θ)**Y - M**Y + (G + θ)**Y - G**Y), and its limit at Y = 0 and Y = 1.

    Args:
        C: The overall intensity of the jumps, positive.
        G: The exponential decay rate of the downward jumps, positive.
        M: That of the upward jumps, positive.
        Y: The index of stability: below 2. With 0 it is a variance gamma process.
        mu: The coefficient of θ in ψ.
        sigma: The volatility of the Brownian part, 0 or more.

    >>> import symgittins as sg
    >>> sg.laplace_exponent(sg.CGMY(1, 2, 2, 0.5)).evaluate(theta=1, digits=3)  # -2√π (1 + √3 - 2√2)
    0.342
    """

    C: Positive
    G: Positive
    M: Positive
    Y: Real
    mu: Real = 0
    sigma: NonNegative = 0

    def check(self) -> None:
        check_stability("CGMY: Y", self.Y, but=())
        super().check()

    def own_conditions(self) -> list[Condition]:
        return [self.Y < 2]

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        jumps = _jumps_down(self.C, self.G, self.Y, theta) + _jumps_down(self.C, self.M, self.Y, -theta)
        return self.mu * theta + self.sigma**2 * theta**2 / 2 + jumps

    def levy_density(self, y: np.ndarray) -> np.ndarray:
        decay = np.where(y > 0, float(self.M), float(self.G))
        return float(self.C) * np.exp(-decay * np.abs(y) - float(1 + self.Y) * np.log(np.abs(y)))


@dataclass(frozen=True, repr=False)
class TemperedStable(LevyProcess):
    """The spectrally negative tempered stable process: ψ(θ) = mu θ + sigma² θ²/2 + C Γ(-Y) ((G + θ)**Y - G**Y).

    Args:
        C: The overall intensity of the jumps, positive.
        G: The exponential decay rate of the downward jumps, positive.
        Y: The index of stability: below 2, and neither 0 nor 1.
        mu: The coefficient of θ in ψ.
        sigma: The volatility of the Brownian part, 0 or more.

    >>> import symgittins as sg
    >>> sg.laplace_exponent(sg.TemperedStable(1, 1, 1.5)).evaluate(theta=3, digits=3)  # 4√π/3 * (8 - 1)
    16.5
    """

    C: Positive
    G: Positive
    Y: Real
    mu: Real = 0
    sigma: NonNegative = 0

    directions = (False, True)

    @property
    def moves_back(self) -> Boolean:
        return (self.mu > 0) | (self.sigma > 0) | (self.Y > 1)

    @property
    def has_log_convex_jumps(self) -> bool:
        return (self.Y >= -1) is sp.true

    def check(self) -> None:
        check_stability("TemperedStable: Y", self.Y)
        super().check()

    def own_conditions(self) -> list[Condition]:
        return [self.Y < 2]

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self.mu * theta + self.sigma**2 * theta**2 / 2 + _jumps_down(self.C, self.G, self.Y, theta)

    def levy_density(self, y: np.ndarray) -> np.ndarray:
        return (y < 0) * float(self.C) * np.exp(-float(self.G) * np.abs(y) - float(1 + self.Y) * np.log(np.abs(y)))
