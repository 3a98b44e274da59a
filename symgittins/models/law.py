"""`Law`, the base class of the laws of holding times and jump sizes."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy as sp

from symgittins.algebra.rational_functions import RationalFunction, rational_function
from symgittins.errors import InputError
from symgittins.expressions.symbols import THETA, bound
from symgittins.models.base import Model
from symgittins.models.exponent import Exponent
from symgittins.models.rational_exponent import RationalExponent

SIZE = bound("w")
"""The variable in which a density is integrated."""


@dataclass(frozen=True, repr=False)
class Law(Model, abstract=True):
    """The law of a positive random variable W, known by its Laplace transform.

    A subclass defines `transform`, and `sample` if it can be simulated. `moment`, `tail_index` and `reach` are read
    from the transform, unless it states them.
    """

    noun = "a law"

    def transform(self, s: sp.Expr) -> sp.Expr:
        """The Laplace transform E exp(-s W)."""
        raise NotImplementedError

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        """`size` independent draws of W."""
        raise InputError(f"{self} cannot be simulated: it has no sampler. Use the exact value, or another law")

    @cached_property
    def as_jumps(self) -> Exponent:
        """The exponent of a compound Poisson process that jumps up by W at the rate 1."""
        psi = self.transform(-THETA) - 1
        return RationalExponent.of(psi) or Exponent(psi, True, False)

    def moment(self, order: int) -> sp.Expr:
        """E W**order, which may be oo."""
        if order == 1:
            return self.as_jumps.mean
        return self.as_jumps.derivative_at_zero(order) if order < self.tail_index else sp.oo

    @property
    def tail_index(self) -> Fraction | float:
        """The order from which on the moments are infinite, or inf."""
        return self.as_jumps.tail_index

    @property
    def reach(self) -> sp.Expr:
        """The supremum of the θ with E exp(θ W) finite. It is 0 for a heavy tail."""
        return self.as_jumps.reach

    def density(self, y: sp.Expr) -> sp.Expr | None:
        """At y > 0. None if it is not known, or if the law has an atom there."""
        return self.as_jumps.up_density(y) if isinstance(self.as_jumps, RationalExponent) else None

    @property
    def peaks(self) -> list[sp.Expr]:
        """Where the density may have a narrow peak or a step."""
        return [mean] if (mean := self.moment(1)) is not sp.oo else []

    @property
    def plain_end(self) -> sp.Expr | None:
        """h, if it is known to live on (0, h) and to have no other kink, nor any feature narrower than h/20."""
        return None

    @property
    def is_log_convex(self) -> bool:
        """Whether it is known to have a log-convex density on (0, ∞), as any mixture of exponential laws has."""
        return isinstance(self.as_jumps, RationalExponent) and self.as_jumps.has_real_roots

    @property
    def atom(self) -> sp.Expr:
        """The mass at 0."""
        return sp.S.Zero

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
