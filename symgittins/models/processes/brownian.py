"""Brownian motion."""

from dataclasses import dataclass

import sympy as sp

from symgittins.models.domains import Positive
from symgittins.models.process import LevyProcess


@dataclass(frozen=True, repr=False)
class BM(LevyProcess):
    """Brownian motion sigma B(t), with ψ(θ) = sigma² θ²/2. For a drift, use JumpDiffusion(mu, sigma).

    Args:
        sigma: The volatility, positive.

    >>> import symgittins as sg
    >>> sg.laplace_exponent(sg.BM(2)).evaluate(theta=3, digits=3)
    18.0
    """

    sigma: Positive

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self.sigma**2 * theta**2 / 2
