"""Mixtures of exponential laws."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import sympy as sp

from symgittins.errors import InputError
from symgittins.models.domains import ListOf, Weights, positive
from symgittins.models.law import Law


@dataclass(frozen=True, repr=False)
class HyperExp(Law):
    """The hyperexponential law: Exp(rates[k]) with probability weights[k].

    Args:
        weights: A list of probabilities. A sum within 0.002 of 1 is normalised, with a warning.
        rates: A list of as many positive rates.

    >>> import symgittins as sg
    >>> sg.HyperExp([0.5, 0.5], [1, 3]).transform(1)  # (1/2 + 3/4)/2
    5/8
    """

    weights: Weights
    rates: Annotated[Sequence[sp.Expr], ListOf(positive)]

    def check(self) -> None:
        if len(self.weights) != len(self.rates):
            raise InputError(
                f"HyperExp has {len(self.weights)} weights and {len(self.rates)} rates. Give as many of each"
            )

    def transform(self, s: sp.Expr) -> sp.Expr:
        """Symbolic weights are taken relative to their sum."""
        return sp.Add(*(w * r / (r + s) for w, r in zip(self.weights, self.rates, strict=True))) / sp.Add(*self.weights)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        rates = rng.choice(np.array(self.rates, dtype=float), size, p=np.array(self.weights, dtype=float))
        return rng.standard_exponential(size) / rates
