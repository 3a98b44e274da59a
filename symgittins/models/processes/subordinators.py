"""Spectrally negative processes: Brownian motion with drift, minus a gamma or inverse Gaussian subordinator."""

from dataclasses import dataclass

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from symgittins.models.domains import NonNegative, Positive, Real
from symgittins.models.process import LevyProcess


@dataclass(frozen=True, repr=False)
class _LessSubordinator(LevyProcess, abstract=True):
    """The base of mu t + sigma B(t) - S(t), for a subordinator S with the parameters a and b."""

    mu: Real
    sigma: NonNegative
    a: Positive
    b: Positive

    directions = (False, True)
    has_log_convex_jumps = True

    @property
    def moves_back(self) -> Boolean:
        return (self.mu > 0) | (self.sigma > 0)

    def _brownian_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self.mu * theta + self.sigma**2 * theta**2 / 2

    def _brownian(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        return rng.normal(float(self.mu) * t, float(self.sigma) * np.sqrt(t))


@dataclass(frozen=True, repr=False)
class GammaProcess(_LessSubordinator):
    """mu t + sigma B(t) minus a gamma subordinator S: ψ(θ) = mu θ + sigma² θ²/2 - a log(1 + θ/b).

    Args:
        mu: The drift.
        sigma: The volatility of the Brownian part, 0 or more.
        a: The shape of the gamma law of S(1), positive.
        b: Its rate, positive. The mean of S(1) is a/b.

    >>> import symgittins as sg
    >>> sg.laplace_exponent(sg.GammaProcess(2, 0, 1, 1)).evaluate(theta=1, digits=3)  # 2 - log 2
    1.31
    """

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self._brownian_exponent(theta) - self.a * sp.log(1 + theta / self.b)

    def levy_density(self, y: np.ndarray) -> np.ndarray:
        return (y < 0) * float(self.a) * np.exp(-float(self.b) * np.abs(y)) / np.abs(y)

    def increments(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        return self._brownian(rng, t) - rng.standard_gamma(float(self.a) * t) / float(self.b)


@dataclass(frozen=True, repr=False)
class InverseGaussianProcess(_LessSubordinator):
    """mu t + sigma B(t) minus an inverse Gaussian subordinator S: ψ(θ) = mu θ + sigma² θ²/2 - a (√(b² + 2θ) - b).

    Args:
        mu: The drift.
        sigma: The volatility of the Brownian part, 0 or more.
        a: Positive. S(t) is the time at which a standard Brownian motion with drift b first reaches a t.
        b: That drift, positive. The mean of S(1) is a/b.

    >>> import symgittins as sg
    >>> sg.laplace_exponent(sg.InverseGaussianProcess(2, 0, 1, 1)).evaluate(theta=4, digits=3)  # 8 - (3 - 1)
    6.00
    """

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self._brownian_exponent(theta) - self.a * (sp.sqrt(self.b**2 + 2 * theta) - self.b)

    def levy_density(self, y: np.ndarray) -> np.ndarray:
        return (y < 0) * float(self.a) * np.exp(-float(self.b**2) * np.abs(y) / 2) / np.sqrt(2 * np.pi * np.abs(y) ** 3)

    def increments(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        level = float(self.a) * t + 1e-100
        return self._brownian(rng, t) - rng.wald(level / float(self.b), level**2)
