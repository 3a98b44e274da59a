"""The Ornstein-Uhlenbeck process."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.expressions.special_functions import ParabolicCylinderD
from symgittins.models.domains import Positive
from symgittins.models.process import DiffusionProcess, Dynamics, Transition


@dataclass(frozen=True, repr=False)
class OU(DiffusionProcess):
    """dY = -gamma Y dt + dB: gamma is the rate of mean reversion."""

    gamma: Positive

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return -self.gamma * x, sp.S.One

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        weight, z = sp.exp(self.gamma * x**2 / 2), sp.sqrt(2 * self.gamma) * x
        return weight * ParabolicCylinderD(-rate / self.gamma, -z), weight * ParabolicCylinderD(-rate / self.gamma, z)

    def sampler(self, dynamics: Dynamics) -> Transition | None:
        """By symmetry, reflection at 0 is the absolute value."""
        gamma, barriers = float(self.gamma), (dynamics.lower, dynamics.upper)

        def move(rng: np.random.Generator, x: np.ndarray, t: np.ndarray) -> np.ndarray:
            y = x * np.exp(-gamma * t) + np.sqrt(-np.expm1(-2 * gamma * t) / (2 * gamma)) * rng.standard_normal(t.size)
            return y if dynamics.is_free else np.abs(y) if dynamics.upper is None else -np.abs(y)

        return move if dynamics.refraction is None and barriers in ((None, None), (0, None), (None, 0)) else None
