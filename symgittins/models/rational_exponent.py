"""A rational Laplace exponent: a Brownian motion with drift and matrix-exponential jumps."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Term
from symgittins.algebra.partial_fractions import quotient, residue, shifted
from symgittins.algebra.rational_functions import Coefficients, irreducible_factors, polynomial, rational_function
from symgittins.algebra.root_groups import Roots
from symgittins.errors import InputError, brief
from symgittins.evaluation.polynomial_roots import approximate_roots, named_roots
from symgittins.evaluation.signs import rough, sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import Use
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.symbols import THETA
from symgittins.models.exponent import Exponent, no_exponent
from symgittins.numerics.ball import may_be_zero, real_part


@dataclass(frozen=True)
class RationalExponent(Exponent):
    """ψ(θ) = drift θ + variance θ²/2 + a bounded rational function. Its properties follow by algebra.

    `numerator` and `denominator` are those of ψ. `up_poles` are its poles in the right half-plane, which come from the
    upward jumps, and `down_poles` those in the left. With symbols, the side of each pole must follow from their signs.
    """

    numerator: Coefficients
    denominator: Coefficients
    up_poles: tuple[Roots, ...]
    down_poles: tuple[Roots, ...]
    direction: int | None = None
    """The sign of a drift with symbols, if it was assumed."""

    @staticmethod
    def of(psi: sp.Expr) -> RationalExponent | None:
        """None if ψ is not rational in THETA, and an InputError if its degrees or ψ(0) rule out an exponent."""
        ratio = rational_function(psi, THETA)
        if ratio is None:
            return None
        top, bottom = ratio.numerator, ratio.denominator
        if bottom[0] == 0 or sign(top[0]) != 0:
            raise no_exponent(psi, "it must be 0 at theta = 0")
        if len(top) == 1:
            raise no_exponent(psi, "it is zero, so the process never moves")
        if len(top) > len(bottom) + 2:
            raise no_exponent(psi, "it must not grow faster than theta**2")
        if psi.xreplace({THETA: sp.S.Zero}).has(sp.nan, sp.zoo):
            psi = polynomial(top, THETA) / polynomial(bottom, THETA)
        poles: dict[int, list[Roots]] = {1: [], -1: []}
        for factor, power in irreducible_factors(ratio.bottom):
            groups = named_roots("eta", factor, ("{0} are the roots of {1}", sp.Eq(polynomial(factor, THETA), 0)))
            sides = _sides(psi, factor)
            if len(set(sides)) > 1:
                groups = [Roots(value) for group in groups for value in group.each()]
            for group, side in zip(groups, sides, strict=False):
                poles[side].append(Roots(group.value, group.count, power))
        top = (sp.S.Zero, *top[1:])
        up, down = tuple(poles[1]), tuple(poles[-1])
        return RationalExponent(psi, bool(up), bool(down), top, bottom, up, down)

    @cached_property
    def _growth(self) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        """The drift, the variance and the rate of the jumps, from the first terms of the expansion of ψ at infinity."""
        n = len(self.denominator)
        top = [sp.S(self.numerator[k]) if k < len(self.numerator) else sp.S.Zero for k in (n + 1, n, n - 1)]
        second, first, constant = quotient(top, [*reversed(self.denominator), sp.S.Zero, sp.S.Zero])
        return sp.cancel(first), sp.cancel(2 * second), -constant

    @property
    def drift(self) -> sp.Expr:
        return self._growth[0]

    @property
    def variance(self) -> sp.Expr:
        """σ², of the Brownian part."""
        return self._growth[1]

    @property
    def rate(self) -> sp.Expr:
        """That of the jumps."""
        return sp.cancel(self._growth[2])

    @cached_property
    def _direction(self) -> int:
        found = sign(self.drift) if self.direction is None else self.direction
        if found is None:
            raise InputError(f"the formulas depend on the sign of the drift {brief(self.drift)}. Give it a number")
        return found

    @property
    def creeps_up(self) -> bool:
        return bool(self.variance != 0 or self._direction > 0)

    @property
    def creeps_down(self) -> bool:
        return bool(self.variance != 0 or self._direction < 0)

    @cached_property
    def moves_up(self) -> bool:
        return self.jumps_up or self.creeps_up

    @cached_property
    def reach(self) -> sp.Expr:
        poles = [RealPart(value) for pole in self.up_poles for value in pole.each()]
        if any(pole.free_symbols for pole in poles):
            return sp.Min(*poles, evaluate=False) if poles[1:] else poles[0].args[0]  # the least pole is real
        return min(poles, key=rough, default=sp.oo)

    @property
    def right_roots(self) -> int:
        """How many roots ψ = s has in the right half-plane, for any s with positive real part."""
        return sum(pole.count * pole.multiplicity for pole in self.up_poles) + self.creeps_up

    @property
    def left_roots(self) -> int:
        return sum(pole.count * pole.multiplicity for pole in self.down_poles) + self.creeps_down

    @property
    def conditions(self) -> list[Condition]:
        leading = self.variance if self.variance != 0 else self._direction * self.drift
        return [leading > 0] if leading.free_symbols else []

    @property
    def mean_conditions(self) -> list[Condition]:
        return []

    def dual(self) -> RationalExponent:
        top = tuple((-1) ** k * c for k, c in enumerate(self.numerator))
        bottom = tuple((-1) ** k * c for k, c in enumerate(self.denominator))
        up = tuple(-pole for pole in self.down_poles)
        down = tuple(-pole for pole in self.up_poles)
        direction = self.direction and -self.direction
        return RationalExponent(self.at(-THETA), self.jumps_down, self.jumps_up, top, bottom, up, down, direction)

    def with_drift(self, extra: sp.Expr, direction: int | None = None) -> RationalExponent:
        """With `extra` added to the drift. `direction` is the sign of the sum, which may be 0."""
        pairs = zip_longest(self.numerator, (sp.S.Zero, *self.denominator), fillvalue=sp.S.Zero)
        top = [sp.expand(a + extra * b) for a, b in pairs]
        if direction == 0 and self.variance == 0:
            top = top[: len(self.denominator)]
        while len(top) > 1 and top[-1] == 0:
            top.pop()
        return replace(self, psi=self.psi + extra * THETA, numerator=tuple(top), direction=direction)

    def polynomial(self, s: sp.Expr) -> Coefficients:
        """The polynomial whose roots are those of ψ = s."""
        return tuple(a - s * b for a, b in zip_longest(self.numerator, self.denominator, fillvalue=sp.S.Zero))

    @cached_property
    def up_density(self) -> ExpSum:
        """The Lévy density on (0, ∞): minus the residues of ψ(θ) exp(-θ y) at the poles to the right."""
        terms: list[Term] = []
        for pole in self.up_poles:
            order = pole.multiplicity
            top, bottom = shifted(self.numerator, pole.value, order), shifted(self.denominator, pole.value, 2 * order)
            series = quotient(top, bottom[order:])
            terms += residue([-c for c in series], pole)
        return ExpSum(tuple(terms), any(pole.value.has(Use) for pole in self.up_poles)).mirrored()

    @cached_property
    def has_real_roots(self) -> bool:
        """Whether the roots of ψ = s are known to be real for s > 0: so they are for hyperexponential jumps."""
        if any(pole.multiplicity > 1 or pole.value.has(Use) for pole in self.up_poles + self.down_poles):
            return False
        return all(sign(m.coefficient) == 1 for side in (self, self.dual()) for m in side.up_density.terms)


def _sides(psi: sp.Expr, factor: Coefficients) -> list[int]:
    """The half-plane of each root of a factor of the denominator: 1 for the right, -1 for the left."""
    if len(factor) > 2 and not any(c.free_symbols for c in factor):
        parts = [real_part(root) for root in approximate_roots(factor)]
        if any(may_be_zero(part) for part in parts):
            raise no_exponent(psi, "it has a pole on the imaginary axis")
        return [1 if part > 0 else -1 for part in parts]
    # With symbols: the roots of a phase-type denominator lie on one side, which the signs of its coefficients tell.
    signs = [sign(c / factor[0]) for c in factor]
    for side in (1, -1):
        if all(found == (-side) ** k for k, found in enumerate(signs)):
            return [side] * (len(factor) - 1)
    raise InputError(
        f"the direction of the jumps depends on the signs of the roots of {brief(polynomial(factor, THETA))}. "
        "Give numbers for its symbols"
    )
