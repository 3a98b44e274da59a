"""The normal inverse Gaussian process."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symgittins.errors import InputError
from symgittins.models.domains import Positive, Real
from symgittins.models.process import LevyProcess


@dataclass(frozen=True, repr=False)
class NIG(LevyProcess):
    """ψ(θ) = mu θ + delta (√(alpha² - beta²) - √(alpha² - (beta + θ)²))."""

    alpha: Positive
    beta: Real
    delta: Positive
    mu: Real = 0

    def own_conditions(self) -> list[Any]:
        return [self.alpha**2 > self.beta**2]

    def check(self) -> None:
        if sp.false in self.own_conditions():
            raise InputError(
                f"NIG: beta = {self.beta}, but |beta| must be below alpha = {self.alpha}. Use a smaller beta"
            )
        super().check()

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        roots = [sp.sqrt(self.alpha**2 - (self.beta + shift) ** 2) for shift in (0, theta)]
        return self.mu * theta + self.delta * (roots[0] - roots[1])

    def increments(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        level = float(self.delta) * t + 1e-100
        clock = np.maximum(rng.wald(level / float(self.alpha**2 - self.beta**2) ** 0.5, level**2), 0)
        return rng.normal(float(self.mu) * t + float(self.beta) * clock, np.sqrt(clock))
