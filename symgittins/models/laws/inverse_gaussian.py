"""The inverse Gaussian law."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.models.domains import Positive
from symgittins.models.law import Law


@dataclass(frozen=True, repr=False)
class InverseGaussian(Law):
    """The inverse Gaussian law, with Laplace transform exp(shape/mean (1 - √(1 + 2 mean² s/shape))).

    Args:
        mean: The mean, positive.
        shape: The shape parameter, positive. The variance is mean³/shape.

    >>> import symgittins as sg
    >>> sg.InverseGaussian(1, 1).transform(4)
    exp(-2)
    """

    mean: Positive
    shape: Positive

    def transform(self, s: sp.Expr) -> sp.Expr:
        return sp.exp(self.shape / self.mean * (1 - sp.sqrt(1 + 2 * self.mean**2 * s / self.shape)))

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.wald(float(self.mean), float(self.shape), size)
