"""A diffusion given by its drift and its volatility."""

from dataclasses import dataclass
from typing import Annotated, Any

import sympy as sp

from symgittins.algebra.exact import function_of
from symgittins.algebra.symbols import X
from symgittins.models.process import DiffusionProcess

_InX = Annotated[Any, lambda value, what: function_of(value, X, what)]


@dataclass(frozen=True, repr=False)
class Diffusion(DiffusionProcess):
    """dY = drift dt + sigma dB, both written in x."""

    variable = X

    drift: _InX
    sigma: _InX

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return self.drift.xreplace({X: x}), self.sigma.xreplace({X: x}) ** 2

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        if self.drift.has(X) or self.sigma.has(X):
            return None
        root = sp.sqrt(2 * rate) * self.sigma if self.drift == 0 else sp.sqrt(self.drift**2 + 2 * rate * self.sigma**2)
        return sp.exp((root - self.drift) / self.sigma**2 * x), sp.exp(-(root + self.drift) / self.sigma**2 * x)
