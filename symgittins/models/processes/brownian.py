"""Brownian motion."""

from dataclasses import dataclass

import sympy as sp

from symgittins.models.domains import Positive
from symgittins.models.process import LevyProcess


@dataclass(frozen=True, repr=False)
class BM(LevyProcess):
    """sigma B(t)."""

    sigma: Positive

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self.sigma**2 * theta**2 / 2
