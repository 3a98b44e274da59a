"""The Ornstein-Uhlenbeck process."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.expressions.special_functions import ParabolicCylinderD
from symgittins.models.domains import Positive
from symgittins.models.process import DiffusionProcess, Dynamics, Transition


@dataclass(frozen=True, repr=False)
class OU(DiffusionProcess):
    """The Ornstein-Uhlenbeck process dY = -gamma Y dt + dB. For another mean or volatility, use Diffusion.

    Its fundamental solutions are parabolic cylinder functions.

    Args:
        gamma: The rate of mean reversion, positive.

    >>> import symgittins as sg
    >>> arm = sg.Arm(sg.OU(1), "x", "continuous")
    >>> sg.gittins_index(arm, q=1).evaluate(x=0, digits=4)  # √π/4
    0.4431
    """

    gamma: Positive

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return -self.gamma * x, sp.S.One

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        weight = sp.exp(self.gamma * x**2 / 2)
        z = sp.sqrt(2 * self.gamma) * x
        return weight * ParabolicCylinderD(-rate / self.gamma, -z), weight * ParabolicCylinderD(-rate / self.gamma, z)

    def sampler(self, dynamics: Dynamics) -> Transition | None:
        """Gaussian transitions. The only barrier allowed is one at 0, where reflection is the absolute value."""
        gamma = float(self.gamma)
        barriers = (dynamics.lower, dynamics.upper)

        def move(rng: np.random.Generator, x: np.ndarray, t: np.ndarray) -> np.ndarray:
            y = x * np.exp(-gamma * t) + np.sqrt(-np.expm1(-2 * gamma * t) / (2 * gamma)) * rng.standard_normal(t.size)
            if dynamics.is_free:
                return y
            return np.abs(y) if dynamics.upper is None else -np.abs(y)

        return move if dynamics.refraction is None and barriers in ((None, None), (0, None), (None, 0)) else None
