"""The exponential law, and its limit of no waiting."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.errors import InputError
from symgittins.models.domains import Positive
from symgittins.models.law import Law


@dataclass(frozen=True, repr=False)
class Exp(Law):
    """The exponential law with mean 1/rate."""

    rate: Positive

    def transform(self, s: sp.Expr) -> sp.Expr:
        return self.rate / (self.rate + s)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.standard_exponential(size) / float(self.rate)


@dataclass(frozen=True, repr=False)
class Continuous(Law):
    """The limit of Exp(λ) as λ → ∞: decisions are taken at every instant."""

    def transform(self, s: sp.Expr) -> sp.Expr:
        raise InputError(
            "continuous is a limit of holding times, and not a law of jump sizes. Use a law such as Exp(2)"
        )

    def complement(self, s: sp.Expr) -> sp.Expr:
        return s

    def __repr__(self) -> str:
        return "continuous"
