"""The Ornstein-Uhlenbeck process."""

from dataclasses import dataclass

import sympy as sp

from symgittins.algebra.functions import ParabolicCylinderD
from symgittins.models.domains import Positive
from symgittins.models.process import DiffusionProcess


@dataclass(frozen=True, repr=False)
class OU(DiffusionProcess):
    """dY = -gamma Y dt + dB: gamma is the rate of mean reversion."""

    gamma: Positive

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return -self.gamma * x, sp.S.One

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        weight, z = sp.exp(self.gamma * x**2 / 2), sp.sqrt(2 * self.gamma) * x
        return weight * ParabolicCylinderD(-rate / self.gamma, -z), weight * ParabolicCylinderD(-rate / self.gamma, z)
