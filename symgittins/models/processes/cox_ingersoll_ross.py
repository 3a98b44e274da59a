"""The Cox-Ingersoll-Ross process."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.evaluation.signs import sign
from symgittins.expressions.special_functions import KummerM, KummerU
from symgittins.models.domains import Positive
from symgittins.models.process import DiffusionProcess, Dynamics, Transition


@dataclass(frozen=True, repr=False)
class CIR(DiffusionProcess):
    """The Cox-Ingersoll-Ross process dY = kappa (mean - Y) dt + sigma √Y dB, on (0, ∞).

    If 2 kappa mean < sigma² it reaches 0, and is reflected there. Its fundamental solutions are Kummer functions.

    Args:
        kappa: The rate of mean reversion, positive.
        mean: The long-run mean, positive.
        sigma: The factor of √Y in the volatility, positive.

    >>> import symgittins as sg
    >>> sg.CIR(2, 3, 1).coefficients(4)  # the drift and the variance at 4
    (-2, 4)
    """

    kappa: Positive
    mean: Positive
    sigma: Positive

    natural_interval = (sp.S.Zero, sp.oo)
    is_reflected = True

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return self.kappa * (self.mean - x), self.sigma**2 * x

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        scale = 2 * self.kappa / self.sigma**2
        arguments = (rate / self.kappa, scale * self.mean, scale * x)
        return KummerM(*arguments), KummerU(*arguments)

    def fundamental_at_zero(self, rate: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        rest = 1 - 2 * self.kappa * self.mean / self.sigma**2
        return sp.S.One, sp.gamma(rest) / sp.gamma(rate / self.kappa + rest)

    def with_drift(self, extra: sp.Expr) -> DiffusionProcess:
        mean = self.mean + extra / self.kappa
        return super().with_drift(extra) if sign(mean) in (-1, 0) else CIR(self.kappa, mean, self.sigma)

    def sampler(self, dynamics: Dynamics) -> Transition | None:
        """The transition law is a scaled noncentral χ². There is none with barriers or refraction."""
        kappa, mean, variance = float(self.kappa), float(self.mean), float(self.sigma**2)

        def move(rng: np.random.Generator, x: np.ndarray, t: np.ndarray) -> np.ndarray:
            scale = -variance * np.expm1(-kappa * (t + 1e-15)) / (4 * kappa)
            return np.maximum(
                scale * rng.noncentral_chisquare(4 * kappa * mean / variance, x * np.exp(-kappa * t) / scale), 1e-100
            )

        return move if dynamics.is_free else None
