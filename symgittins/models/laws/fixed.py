"""The degenerate law: a holding time or a jump size that is not random."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.models.domains import Positive
from symgittins.models.law import Law


@dataclass(frozen=True, repr=False)
class Fixed(Law):
    """The point mass at `length`, with Laplace transform exp(-length s).

    Args:
        length: The holding time or the size of a jump, positive.

    >>> import symgittins as sg
    >>> sg.Fixed(2).transform(1)
    exp(-2)
    """

    length: Positive

    def transform(self, s: sp.Expr) -> sp.Expr:
        return sp.exp(-self.length * s)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return np.full(size, float(self.length))
