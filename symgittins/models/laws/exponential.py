"""The exponential law, and its limit of no waiting."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.errors import InputError
from symgittins.models.domains import Positive
from symgittins.models.law import Law


@dataclass(frozen=True, repr=False)
class Exp(Law):
    """The exponential law, with Laplace transform rate/(rate + s). As a holding law it gives Poisson decision times.

    Args:
        rate: The reciprocal of the mean, positive.

    >>> import symgittins as sg
    >>> sg.Exp(2).transform(1)
    2/3
    """

    rate: Positive

    def transform(self, s: sp.Expr) -> sp.Expr:
        return self.rate / (self.rate + s)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.standard_exponential(size) / float(self.rate)


@dataclass(frozen=True, repr=False)
class Continuous(Law):
    """Decisions at every instant: the limit of Exp(λ) as λ → ∞. As text it is "continuous".

    It takes no arguments, and is a holding law only, not a law of jump sizes.

    >>> import symgittins as sg
    >>> arm = sg.Arm(sg.BM(1), "x", sg.Continuous())
    >>> sg.gittins_index(arm, q=2).evaluate(x=0, digits=4)  # x + 1/√(2q)
    0.5000
    """

    def transform(self, s: sp.Expr) -> sp.Expr:
        raise InputError(
            "continuous is a limit of holding times, and not a law of jump sizes. Use a law such as Exp(2)"
        )

    def complement(self, s: sp.Expr) -> sp.Expr:
        return s

    def __repr__(self) -> str:
        return "continuous"
