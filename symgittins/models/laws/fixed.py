"""A time, or a size of jumps, that is not random."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.models.domains import Positive
from symgittins.models.law import Law


@dataclass(frozen=True, repr=False)
class Fixed(Law):
    """Always `length`."""

    length: Positive

    def transform(self, s: sp.Expr) -> sp.Expr:
        return sp.exp(-self.length * s)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return np.full(size, float(self.length))
