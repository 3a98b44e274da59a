"""`Law`, the base class of the laws of holding times and jump sizes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from symgittins.algebra.rational_functions import RationalFunction, rational_function
from symgittins.errors import InputError
from symgittins.expressions.symbols import bound
from symgittins.models.base import Model


@dataclass(frozen=True, repr=False)
class Law(Model, abstract=True):
    """The law of a positive random variable W, known by its Laplace transform.

    A subclass defines `transform`, and `sample` if it can be simulated.
    """

    noun = "a law"

    def transform(self, s: sp.Expr) -> sp.Expr:
        """The Laplace transform E exp(-s W)."""
        raise NotImplementedError

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        """`size` independent draws of W."""
        raise InputError(f"{self} cannot be simulated: it has no sampler. Use the exact value, or another law")

    def complement(self, s: sp.Expr) -> sp.Expr:
        """1 - E exp(-s W), up to a constant factor. The index depends on the law through this alone."""
        return 1 - self.transform(s)

    @cached_property
    def rational(self) -> RationalFunction | None:
        """`complement` as a rational function of s, or None if it is not one."""
        return rational_function(self.complement(bound("s")), bound("s"))

    @cached_property
    def exponential_rate(self) -> sp.Expr | None:
        """λ if the law is exponential, however it was written; ∞ for no waiting; else None."""
        if self.rational is None or len(self.rational.numerator) != 2:
            return None
        bottom = self.rational.denominator
        return sp.oo if len(bottom) == 1 else sp.cancel(bottom[0] / bottom[1])
