"""A Brownian motion with drift, less a gamma or an inverse Gaussian process."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.models.domains import NonNegative, Positive, Real
from symgittins.models.process import LevyProcess


@dataclass(frozen=True, repr=False)
class _LessSubordinator(LevyProcess, abstract=True):
    mu: Real
    sigma: NonNegative
    a: Positive
    b: Positive

    directions = (False, True)

    def _brownian_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self.mu * theta + self.sigma**2 * theta**2 / 2

    def _brownian(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        return rng.normal(float(self.mu) * t, float(self.sigma) * np.sqrt(t))


@dataclass(frozen=True, repr=False)
class GammaProcess(_LessSubordinator):
    """ψ(θ) = mu θ + sigma² θ²/2 - a log(1 + θ/b)."""

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self._brownian_exponent(theta) - self.a * sp.log(1 + theta / self.b)

    def increments(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        return self._brownian(rng, t) - rng.standard_gamma(float(self.a) * t) / float(self.b)


@dataclass(frozen=True, repr=False)
class InverseGaussianProcess(_LessSubordinator):
    """ψ(θ) = mu θ + sigma² θ²/2 - a (√(b² + 2θ) - b)."""

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self._brownian_exponent(theta) - self.a * (sp.sqrt(self.b**2 + 2 * theta) - self.b)

    def increments(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        level = float(self.a) * t + 1e-100
        return self._brownian(rng, t) - rng.wald(level / float(self.b), level**2)
