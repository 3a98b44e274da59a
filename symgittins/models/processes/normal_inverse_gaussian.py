"""The normal inverse Gaussian process."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.errors import InputError
from symgittins.expressions.assumptions import Condition
from symgittins.models.domains import Positive, Real
from symgittins.models.process import LevyProcess


@dataclass(frozen=True, repr=False)
class NIG(LevyProcess):
    """The normal inverse Gaussian process: ψ(θ) = mu θ + delta (√(alpha² - beta²) - √(alpha² - (beta + θ)²)).

    Args:
        alpha: The steepness of the tails, positive.
        beta: The asymmetry, with |beta| < alpha.
        delta: The scale, positive.
        mu: The drift.

    >>> import symgittins as sg
    >>> sg.laplace_exponent(sg.NIG(5, 0, 1)).evaluate(theta=3, digits=3)  # 5 - 4
    1.00
    """

    alpha: Positive
    beta: Real
    delta: Positive
    mu: Real = 0

    def own_conditions(self) -> list[Condition]:
        return [self.alpha**2 > self.beta**2]

    def check(self) -> None:
        if sp.false in self.own_conditions():
            raise InputError(
                f"NIG: beta = {self.beta}, but |beta| must be below alpha = {self.alpha}. Use a smaller beta"
            )
        super().check()

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        at_zero = sp.sqrt(self.alpha**2 - self.beta**2)
        at_theta = sp.sqrt(self.alpha**2 - (self.beta + theta) ** 2)
        return self.mu * theta + self.delta * (at_zero - at_theta)

    def levy_density(self, y: np.ndarray) -> np.ndarray:
        """It holds z K₁(z) = ∫ exp(-u - z²/4u) du at z = alpha |y|, by the trapezoidal rule in log u."""
        z = float(self.alpha) * np.abs(y)
        exponents = (float(self.beta) * y - u - z * z / (4 * u) + np.log(u) for u in np.exp(np.arange(-20, 9, 0.1)))
        return float(self.delta) / (np.pi * y * y) * 0.1 * sum(map(np.exp, exponents))

    def increments(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        level = float(self.delta) * t + 1e-100
        clock = np.maximum(rng.wald(level / float(self.alpha**2 - self.beta**2) ** 0.5, level**2), 0)
        return rng.normal(float(self.mu) * t + float(self.beta) * clock, np.sqrt(clock))
