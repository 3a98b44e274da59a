"""The inverse Gaussian law."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.models.domains import Positive
from symgittins.models.law import Law


@dataclass(frozen=True, repr=False)
class InverseGaussian(Law):
    """The inverse Gaussian law with this mean and the variance mean³/shape."""

    mean: Positive
    shape: Positive

    def transform(self, s: sp.Expr) -> sp.Expr:
        return sp.exp(self.shape / self.mean * (1 - sp.sqrt(1 + 2 * self.mean**2 * s / self.shape)))

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.wald(float(self.mean), float(self.shape), size)
