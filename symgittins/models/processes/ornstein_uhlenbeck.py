"""The Ornstein-Uhlenbeck process."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.expressions.special_functions import ParabolicCylinderD
from symgittins.models.domains import Positive, Real
from symgittins.models.process import DiffusionProcess, Dynamics, Transition


@dataclass(frozen=True, repr=False)
class OU(DiffusionProcess):
    """The Ornstein-Uhlenbeck process dY = gamma (mean - Y) dt + sigma dB.

    Its fundamental solutions are parabolic cylinder functions.

    Args:
        gamma: The rate of mean reversion, positive.
        mean: The long-run mean.
        sigma: The volatility, positive.

    >>> import symgittins as sg
    >>> arm = sg.Arm(sg.OU(1), "x", "continuous")
    >>> sg.gittins_index(arm, q=1).evaluate(x=0, digits=4)  # √π/4
    0.4431
    """

    gamma: Positive
    mean: Real = 0
    sigma: Positive = 1

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return self.gamma * (self.mean - x), self.sigma**2

    def with_drift(self, extra: sp.Expr) -> DiffusionProcess:
        return OU(self.gamma, self.mean + extra / self.gamma, self.sigma)

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        standard = (x - self.mean) / self.sigma
        weight = sp.exp(self.gamma * standard**2 / 2)
        z = sp.sqrt(2 * self.gamma) * standard
        return weight * ParabolicCylinderD(-rate / self.gamma, -z), weight * ParabolicCylinderD(-rate / self.gamma, z)

    def sampler(self, dynamics: Dynamics) -> Transition | None:
        """Gaussian transitions. The only barrier allowed is one at the mean, where reflection is an absolute value."""
        gamma, mean, sigma = float(self.gamma), float(self.mean), float(self.sigma)
        barriers = [level for level in (dynamics.lower, dynamics.upper) if level is not None]

        def move(rng: np.random.Generator, x: np.ndarray, t: np.ndarray) -> np.ndarray:
            spread = sigma * np.sqrt(-np.expm1(-2 * gamma * t) / (2 * gamma))
            y = (x - mean) * np.exp(-gamma * t) + spread * rng.standard_normal(t.size)
            return mean + (y if dynamics.is_free else np.abs(y) if dynamics.upper is None else -np.abs(y))

        return move if dynamics.refraction is None and barriers in ([], [self.mean]) else None
