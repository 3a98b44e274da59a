"""The Laplace exponent ψ(θ) = log E exp(θ Y(1)) of a Lévy process, and the path properties that it implies."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

import sympy as sp
from flint import fmpq

from symgittins.algebra.standard_forms import split_by_delay
from symgittins.errors import InputError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.kinks import sums_of
from symgittins.evaluation.signs import rough, sign
from symgittins.evaluation.singularities import critical_parts
from symgittins.evaluation.zeros import singular_points
from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.operations import constant
from symgittins.expressions.special_functions import RealPart, ScaledExpint
from symgittins.expressions.symbols import THETA, bound
from symgittins.expressions.transforms import AtInfinity
from symgittins.numerics.ball import (
    ZERO,
    Ball,
    Inexact,
    Undefined,
    as_real,
    exact_value,
    imaginary_part,
    may_be_zero,
    midpoint,
    real_part,
    sign_of,
    to_fraction,
)
from symgittins.numerics.certified.asymptotics import LOG, Expansion
from symgittins.numerics.precision import precision

T = TypeVar("T")


class Undetermined(InputError):
    """No expansion of ψ answers a question, which says nothing against ψ."""


def _by_loggamma(product: sp.Expr) -> sp.Expr:
    """A product with its gamma functions of θ as one exponential."""
    rest, logarithm = [], sp.S.Zero
    for factor in product.args:
        base, power = factor.as_base_exp()
        if isinstance(base, sp.gamma) and base.has(THETA):
            logarithm += power * sp.loggamma(base.args[0])
        else:
            rest.append(factor)
    return sp.Mul(*rest, sp.exp(logarithm))


@dataclass(frozen=True)
class Exponent:
    """A general exponent `psi`, in the symbol THETA, with the directions in which the process jumps.

    Properties such as bounded variation are read from asymptotic expansions of ψ at 0 and at infinity.
    If ψ has symbolic parameters, the process is taken to move up, and its variation is left open.
    """

    psi: sp.Expr
    jumps_up: bool
    jumps_down: bool

    @property
    def conditions(self) -> list[Condition]:
        """What the derived formulas assume of the symbols in ψ."""
        return []

    @property
    def path_conditions(self) -> list[Condition]:
        """What `moves_up`, `has_bounded_variation` and `drift_sign` assume of them besides, where that is known."""
        return []

    @property
    def mean_conditions(self) -> list[Condition]:
        """What `mean` assumes of them: that it is finite."""
        orders = [node.args[0] for node in self.psi.atoms(ScaledExpint) if node.args[1].subs(THETA, 0) == 0]
        known = [order - 1 > 1 for order in orders if order.free_symbols]
        return known or [Unverified.of("the jumps have a finite mean", self.psi.free_symbols - {THETA})]

    @cached_property
    def delays(self) -> dict[sp.Expr, sp.Expr] | None:
        """{d: g} with ψ = Σ g(θ) exp(-dθ), if jumps with atoms or with kinks in their density make it such a sum."""
        powers = {p for p in self.psi.atoms(sp.Pow) if p.base.is_positive and p.exp.has(THETA)}
        as_exp = {p: sp.exp(p.exp * sp.log(p.base), evaluate=False) for p in powers}
        return split_by_delay(self.psi.xreplace(as_exp), THETA)

    @cached_property
    def kinks(self) -> list[sp.Expr]:
        """The first few that the delays give to the scale functions, in increasing order."""
        return sorted(sums_of(delay for delay in self.delays or () if not delay.free_symbols), key=rough)[:16]

    @property
    def plain_end(self) -> sp.Expr | None:
        """That of the law of its jumps, if it has just one law."""
        return None

    @cached_property
    def has_symbols(self) -> bool:
        return bool(self.psi.free_symbols - {THETA})

    def _ask(self, unit: sp.Expr, end: sp.Expr, question: Callable[[Expansion], T]) -> T:
        """The answer about ψ(unit * u) as u tends to oo or 0. Constants equal to 900 digits cancel."""
        psi = self.at(unit * THETA)
        if end is sp.oo:  # the phases of large gamma functions cancel in their logarithms
            psi = psi.replace(lambda part: part.is_Mul and part.has(sp.gamma), _by_loggamma)
        found = Approach(psi, THETA, end, 1 if end is sp.oo else -1, lenient=True).eventually(question)
        if found is None:
            raise Undetermined(
                f"the behaviour of psi = {brief(self.psi)} as theta tends to {end} could not be determined. "
                "Write it in another form"
            )
        return found

    def _far_out(self, question: Callable[[Expansion], T]) -> T:
        """On the real half-line on which ψ is finite, and else on the imaginary one."""
        return self._ask(self._unit, sp.oo, question)

    @property
    def _unit(self) -> sp.Expr:
        return sp.S.One if not self.jumps_up else sp.I if self.jumps_down else -sp.S.One

    @cached_property
    def moves_up(self) -> bool:
        """False if -Y is a subordinator."""
        return self.jumps_up or self.has_symbols or self._far_out(Expansion.sign) > 0

    @cached_property
    def _plain_mean(self) -> sp.Expr | None:
        """ψ'(0), if it can be had by putting in 0."""
        mean = self.psi.diff(THETA).xreplace({THETA: sp.S.Zero})
        return None if mean.has(sp.nan, sp.zoo, sp.oo, -sp.oo) else mean

    @cached_property
    def mean(self) -> sp.Expr:
        """E Y(1), which may be ±oo. It is nan if the jumps have an infinite mean both ways."""
        if self._plain_mean is not None:
            return self._plain_mean
        if self.has_symbols or self._ask(sp.I, sp.S.Zero, lambda psi: (psi * psi.line.variable()).is_bounded()):
            with suppress(InputError):
                return self.derivative_at_zero(1)
            t = bound("t")
            return RealPart(AtInfinity(sp.Lambda(t, t / self._unit * self.at(self._unit / t))))
        return sp.oo if not self.jumps_down else -sp.oo if not self.jumps_up else sp.nan

    @property
    def drifts_down(self) -> bool:
        """Whether the mean is negative, for a process without upward jumps."""
        if self._plain_mean is None:
            return self._ask(sp.S.One, sp.S.Zero, Expansion.sign) < 0
        return sign(self._plain_mean) == -1

    @property
    def has_positive_real_part(self) -> bool:
        """Whether Re ψ(iu) is seen to be positive for small or for large u, as that of no Laplace exponent is."""
        for end in (sp.S.Zero, sp.oo):
            with suppress(InputError):
                if self._ask(sp.I, end, lambda psi: psi.map(real_part).sign()) > 0:
                    return True
        return False

    @property
    def vanishes_at_zero(self) -> bool:
        return self._ask(sp.I, sp.S.Zero, lambda psi: psi.is_bounded() and psi.limit() == 0)

    @property
    def outgrows_a_square(self) -> bool:
        return self._far_out(lambda psi: not (psi * psi.line.variable(-2)).is_bounded())

    @cached_property
    def has_bounded_variation(self) -> bool | None:
        """For jumps one way, whether ψ(θ)/θ is bounded. For both, whether Re ψ(iu)/u² is integrable.

        None if ψ has symbols, on which it may depend.
        """
        if self.has_symbols:
            return None
        if self._unit is sp.I:
            return self._far_out(lambda psi: (psi.map(real_part) * psi.line.variable(-2)).is_integrable())
        return self._far_out(lambda psi: (psi * psi.line.variable(-1)).is_bounded())

    @cached_property
    def drift_sign(self) -> int:
        """The sign of the drift lim ψ(θ)/θ, for a process of bounded variation."""
        unit = 1 / constant(self._unit)
        return self._far_out(lambda psi: sign_of((psi * psi.line.variable(-1) * unit).map(real_part).limit()))

    @property
    def limit_far_out(self) -> Ball | float:
        """For a process that jumps one way: the limit of ψ on the half-line on which it is finite."""
        return self._far_out(Expansion.limit)

    @cached_property
    def is_bounded(self) -> bool:
        """Whether ψ is bounded on the imaginary axis: the process is then compound Poisson, without drift."""
        return not self.has_symbols and self._far_out(Expansion.is_bounded)

    @cached_property
    def tail_index(self) -> Fraction | float:
        """The order from which on the moments of the upward jumps are infinite, or inf.

        It is the first power of θ whose coefficient in ψ is not real, as θ falls to 0. If ψ is typed with |θ|, the
        tails are alike, and it is the first power in Re ψ(iu).
        """

        def first_power(psi: Expansion) -> Fraction | float:
            if not psi.terms:
                return math.inf
            coefficient, monomial = psi.collapsed()
            if may_be_zero(coefficient):
                raise Inexact("the first power cannot be told")
            power = -sum((c for c, m in monomial.exponent if m.key == LOG.key), ZERO)
            return exact_value(power) or to_fraction(midpoint(power))

        if not self.jumps_up:
            return math.inf
        if self.psi.has(sp.Abs, sp.sign):
            return self._ask(sp.I, sp.S.Zero, lambda psi: first_power(psi.map(real_part)))
        if not any(part.xreplace({THETA: sp.S.Zero}) == 0 for part in critical_parts(self.psi, THETA)):
            return math.inf
        return self._ask(sp.S.One, sp.S.Zero, lambda psi: first_power(psi.map(imaginary_part)))

    @property
    def has_known_reach(self) -> bool:
        """Whether `reach` is the same for all values of the symbols."""
        return not self.has_symbols

    @cached_property
    def reach(self) -> sp.Expr:
        """The supremum of the θ ≥ 0 with E exp(θ Y(1)) finite: the first singularity of ψ on the positive axis."""
        if not self.jumps_up:
            return sp.oo
        integrals = (node.args[1].xreplace({THETA: sp.S.Zero}) for node in self.psi.atoms(ScaledExpint))
        if 0 in integrals or self.tail_index < math.inf:
            return sp.S.Zero
        # 1/Γ is entire.
        regular = self.psi.replace(lambda e: e.is_Pow and isinstance(e.base, sp.gamma) and e.exp < 0, lambda _: sp.pi)
        for high in (sp.S(2), sp.S(32), sp.oo):
            for point in singular_points(regular, THETA, sp.S.Zero, high).points:
                if not self._continues_past(point):
                    return point
        return sp.oo

    def _continues_past(self, point: sp.Expr) -> bool:
        """Whether a point only looks singular: ψ is real just beyond it, and stays bounded on the way to it."""
        with precision(1000), suppress(Inexact, Undefined):
            as_real(Evaluator(self.psi, [THETA])(Evaluator(point)() * fmpq(1025, 1024)))
            return bool(Approach(self.psi, THETA, point, lenient=True).eventually(Expansion.is_bounded))
        return False

    def derivative_at_zero(self, order: int) -> sp.Expr:
        value = self.psi.diff(THETA, order)
        found = sp.powsimp(value).xreplace({THETA: sp.S.Zero})
        if found.has(sp.nan, sp.zoo):
            found = sp.limit(value.xreplace({THETA: sp.I * (u := sp.Dummy(positive=True))}), u, 0)
        if found.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Limit, sp.AccumBounds):
            raise self._infinite_moment(order)
        return found

    def _infinite_moment(self, order: int) -> InputError:
        return InputError(f"this needs moment {order} of the jumps of psi = {brief(self.psi)}, which is infinite")

    def at(self, theta: sp.Expr) -> sp.Expr:
        return self.psi.xreplace({THETA: theta})

    def with_drift(self, extra: sp.Expr) -> Exponent:
        return replace(self, psi=self.psi + extra * THETA)

    def dual(self) -> Exponent:
        """The exponent of -Y."""
        return Exponent(self.at(-THETA), self.jumps_down, self.jumps_up)


def no_exponent(psi: sp.Expr, reason: str) -> InputError:
    return InputError(
        f"psi = {brief(psi)} is no Laplace exponent: {reason}. "
        "Write log E exp(theta*Y(1)), as in theta + theta**2/2 - 6*theta/(2 + theta)"
    )
