"""The Erlang law."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.models.domains import Count, Positive
from symgittins.models.law import Law


@dataclass(frozen=True, repr=False)
class Erlang(Law):
    """The sum of n independent Exp(rate) variables."""

    n: Count
    rate: Positive

    def transform(self, s: sp.Expr) -> sp.Expr:
        return (self.rate / (self.rate + s)) ** self.n

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.standard_gamma(int(self.n), size) / float(self.rate)
