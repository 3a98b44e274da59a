"""The gamma law."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.models.domains import Positive
from symgittins.models.law import Law


@dataclass(frozen=True, repr=False)
class Gamma(Law):
    """The gamma law with mean shape/rate."""

    shape: Positive
    rate: Positive

    def transform(self, s: sp.Expr) -> sp.Expr:
        return (1 + s / self.rate) ** -self.shape

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.standard_gamma(float(self.shape), size) / float(self.rate)
