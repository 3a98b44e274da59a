"""The phases of a clock, of a delay or of the waits between claims.

A law with the transform N(s)/D(s) = α (s - T)⁻¹ t is taken in companion form: T shifts, and has -D as its last row; t
is the last unit vector; α lists the coefficients of N. That needs no phase-type representation, and is the smallest
there is. The entries of a vector are then not values in states of a chain, but linear combinations of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy as sp

from symgittins.algebra.linear_systems import Linear
from symgittins.algebra.rational_functions import Coefficients, rational_function
from symgittins.expressions.symbols import bound
from symgittins.models.law import Law
from symgittins.models.rules import Rule

Vector = Sequence[Linear]


@dataclass(frozen=True)
class Phases:
    """`top` is N, and `bottom` is D, whose last coefficient is 1. `stay` is the rule whose delay it is, if any."""

    top: Coefficients = (sp.S.One,)
    bottom: Coefficients = (sp.S.Zero, sp.S.One)
    stay: Rule | None = None
    law: Law | None = field(default=None, compare=False)

    @staticmethod
    def of(law: Law, stay: Rule | None = None) -> Phases:
        ratio = rational_function(law.transform(bound("s")), bound("s"))
        assert ratio is not None
        top, bottom = ([sp.cancel(c / ratio.denominator[-1]) for c in p] for p in (ratio.numerator, ratio.denominator))
        return Phases((*top, *[sp.S.Zero] * (len(bottom) - len(top) - 1)), tuple(bottom), stay, law)

    def __len__(self) -> int:
        return len(self.top)

    def in_each(self, value: Linear) -> Vector:
        """The vector of a value that does not depend on the phase: -T⁻¹t times it."""
        return [value * (1 / self.top[0]), *[Linear()] * (len(self) - 1)]

    def at_start(self, vector: Vector) -> Linear:
        """The value when the clock has just begun."""
        return Linear.sum(entry * weight for entry, weight in zip(vector, self.top, strict=True) if weight != 0)

    def entering(self, other: Phases, vector: Vector) -> Vector:
        """A vector of `other`, as seen from these phases. Between two kinds, a stay ends or begins."""
        return vector if self == other else self.in_each(other.at_start(vector))


NO_PHASES = Phases()
