"""The variance gamma process."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.models.domains import Positive, Real
from symgittins.models.process import LevyProcess


@dataclass(frozen=True, repr=False)
class VarianceGamma(LevyProcess):
    """The variance gamma process: mu t, plus a Brownian motion with drift that runs on a gamma clock.

    ψ(z) = mu z - log(1 - nu (theta z + sigma² z²/2))/nu.

    Args:
        sigma: The volatility of the Brownian motion, positive.
        nu: The variance of the clock at time 1, positive. Its mean is 1.
        theta: The drift of the Brownian motion. It cannot be a symbol called theta, which is the argument of ψ.
        mu: The drift in calendar time.

    >>> import symgittins as sg
    >>> sg.laplace_exponent(sg.VarianceGamma(1, 1, 0)).evaluate(theta=1, digits=3)  # log 2
    0.693
    """

    sigma: Positive
    nu: Positive
    theta: Real
    mu: Real = 0

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self.mu * theta - sp.log(1 - self.nu * (self.theta * theta + self.sigma**2 * theta**2 / 2)) / self.nu

    def levy_density(self, y: np.ndarray) -> np.ndarray:
        skew = float(self.theta / self.sigma**2)
        decay = (skew**2 + float(2 / (self.nu * self.sigma**2))) ** 0.5
        return np.exp(skew * y - decay * np.abs(y)) / (float(self.nu) * np.abs(y))

    def increments(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        clock = rng.standard_gamma(t / float(self.nu)) * float(self.nu)
        return rng.normal(float(self.mu) * t + float(self.theta) * clock, float(self.sigma) * np.sqrt(clock))
