"""The variance gamma process."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.models.domains import Positive, Real
from symgittins.models.process import LevyProcess


@dataclass(frozen=True, repr=False)
class VarianceGamma(LevyProcess):
    """A Brownian motion with drift `theta` and volatility `sigma` on a gamma clock of variance rate `nu`, plus mu t."""

    sigma: Positive
    nu: Positive
    theta: Real
    mu: Real = 0

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self.mu * theta - sp.log(1 - self.nu * (self.theta * theta + self.sigma**2 * theta**2 / 2)) / self.nu

    def increments(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        clock = rng.standard_gamma(t / float(self.nu)) * float(self.nu)
        return rng.normal(float(self.mu) * t + float(self.theta) * clock, float(self.sigma) * np.sqrt(clock))
