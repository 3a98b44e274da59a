"""The Erlang law."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.models.domains import Count, Positive
from symgittins.models.law import Law


@dataclass(frozen=True, repr=False)
class Erlang(Law):
    """The sum of n independent Exp(rate) variables, with Laplace transform (rate/(rate + s))**n.

    Args:
        n: The number of phases, a whole number from 1 to 200. It cannot be a symbol.
        rate: The rate of each phase, positive. The mean is n/rate.

    >>> import symgittins as sg
    >>> sg.Erlang(2, 3).transform(1)
    9/16
    """

    n: Count
    rate: Positive

    def transform(self, s: sp.Expr) -> sp.Expr:
        return (self.rate / (self.rate + s)) ** self.n

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.standard_gamma(int(self.n), size) / float(self.rate)
