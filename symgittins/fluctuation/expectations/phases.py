"""The phases of the timers that run beside the process: the waits between claims, the clock, and a delay.

A law with the transform N(s)/D(s) = α (s - T)⁻¹ t is taken in companion form: T shifts, and has -D as its last row; t
is the last unit vector; α lists the coefficients of N. That needs no phase-type representation, and is the smallest
there is. The entries of a vector are then not values in states of a chain, but linear combinations of them. Timers
are independent, so the vectors of several are Kronecker products.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from math import prod

import sympy as sp

from symgittins.algebra.linear_systems import Linear
from symgittins.algebra.rational_functions import Coefficients, polynomial, rational_function
from symgittins.expressions.symbols import bound
from symgittins.models.law import Law
from symgittins.models.rules import Rule

Vector = Sequence[Linear]


@dataclass(frozen=True)
class Timer:
    """`role` is "waits" or "clock", or the rule whose delay it is."""

    role: str | Rule
    law: Law = field(compare=False)

    @cached_property
    def _polynomials(self) -> tuple[Coefficients, Coefficients]:
        """N, filled up to the degree of D less one, and D, whose last coefficient is 1."""
        ratio = rational_function(self.law.transform(bound("s")), bound("s"))
        assert ratio is not None
        top, bottom = ([sp.cancel(c / ratio.denominator[-1]) for c in p] for p in (ratio.numerator, ratio.denominator))
        return (*top, *[sp.S.Zero] * (len(bottom) - len(top) - 1)), tuple(bottom)

    def __len__(self) -> int:
        return len(self._polynomials[0])

    @property
    def start(self) -> sp.Matrix:
        """The row α."""
        return sp.Matrix([self._polynomials[0]])

    @property
    def ring(self) -> sp.Matrix:
        """The column t."""
        return sp.eye(len(self))[:, -1]

    @property
    def ones(self) -> sp.Matrix:
        """The column -T⁻¹t, of a value that is 1 in every phase."""
        return sp.eye(len(self))[:, 0] / self._polynomials[1][0]

    def generator(self, after: sp.Expr) -> sp.Matrix:
        """T + after t α: a ring starts it anew, with the weight `after`."""
        top, bottom = self._polynomials
        return sp.Matrix(
            [*sp.eye(len(self))[1:, :].tolist(), [after * n - d for n, d in zip(top, bottom, strict=False)]]
        )

    def characteristic(self, s: sp.Expr, after: sp.Expr) -> sp.Expr:
        """The determinant of s - `generator`."""
        top, bottom = (polynomial(part, s) for part in self._polynomials)
        return bottom - after * top


def _applied(matrix: sp.Matrix, vector: Vector) -> Vector:
    return [Linear.sum(v * a for a, v in zip(row, vector, strict=True) if a != 0) for row in matrix.tolist()]


@dataclass(frozen=True)
class Phases:
    """A delay comes last of the `timers`."""

    timers: tuple[Timer, ...] = ()

    def __len__(self) -> int:
        return prod(map(len, self.timers))

    def _product(self, factor: Callable[[Timer], sp.Matrix]) -> sp.Matrix:
        return reduce(sp.kronecker_product, map(factor, self.timers)) if self.timers else sp.eye(1)

    def _on(self, role: str | Rule | None, factor: Callable[[Timer], sp.Matrix]) -> sp.Matrix:
        """The matrix that is `factor` for one timer, and leaves the others as they are."""
        return self._product(lambda timer: factor(timer) if timer.role == role else sp.eye(len(timer)))

    @property
    def stay(self) -> Rule | None:
        """The rule whose delay runs."""
        return role if self.timers and isinstance(role := self.timers[-1].role, Rule) else None

    def without(self, role: str | Rule | None) -> Phases:
        return replace(self, timers=tuple(timer for timer in self.timers if timer.role != role))

    def generator(self, after: Mapping[str | Rule, sp.Expr]) -> sp.Matrix:
        """`after` has the weight for each role, as for one timer."""
        parts = (self._on(timer.role, lambda t: t.generator(after.get(t.role, sp.S.Zero))) for timer in self.timers)
        return sum(parts, sp.zeros(len(self)))

    @cached_property
    def _ones(self) -> sp.Matrix:
        return self._product(lambda timer: timer.ones)

    def in_each(self, value: Linear) -> Vector:
        """The vector of a value that does not depend on the phase."""
        return _applied(self._ones, [value])

    def at_start(self, vector: Vector) -> Linear:
        """The value when all timers have just begun."""
        return _applied(self._product(lambda timer: timer.start), vector)[0]

    def restarted(self, role: str | Rule | None, vector: Vector) -> Vector:
        """The vector, in the phases of the others, when one timer has just begun."""
        return _applied(self._on(role, lambda timer: timer.start), vector) if role else vector

    def at_ring(self, role: str | Rule, vector: Vector) -> Vector:
        """The source that comes from receiving this vector of the others whenever one timer rings."""
        return _applied(self._on(role, lambda timer: timer.ring), vector)

    def entering(self, other: Phases, vector: Vector) -> Vector:
        """A vector of `other`, as seen from these phases. If they differ, a stay ends or begins."""
        if self == other:
            return vector
        return _applied(self._on(self.stay, lambda timer: timer.ones), other.restarted(other.stay, vector))

    def of_stay(self, vector: Vector) -> Vector:
        """The entries that vanish if it does not depend on the phase of the delay."""
        return [entry for k, entry in enumerate(vector) if self.stay and k % len(self.timers[-1])]
