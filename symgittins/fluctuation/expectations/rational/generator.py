"""The generator on one piece, as a function of θ: its roots, and its series about a point.

With s(θ) = killing - ψ(θ), the equation is (s(∂) - Q) v = f, where Q is the generator of the phases. Its homogeneous
solutions have the roots of E(s(θ)) as their rates, E being the determinant of s - Q. Without phases, E(s) = s.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import factorial
from typing import NamedTuple

import sympy as sp

from symgittins.algebra.laurent_series import Laurent
from symgittins.algebra.rational_functions import Coefficients, irreducible_factors, polynomial, rational_function
from symgittins.algebra.root_groups import Roots
from symgittins.evaluation.polynomial_roots import named_roots
from symgittins.expressions.definitions import Use
from symgittins.expressions.symbols import THETA, bound
from symgittins.fluctuation.expectations.rational.resolvent import R, Resolvent, S, Symbol, is_zero
from symgittins.fluctuation.exponent_roots import ExponentRoots, psi, roots_on_side
from symgittins.models.rational_exponent import RationalExponent

_theta = bound("theta")


class Family(NamedTuple):
    """Roots of E(s(θ)), in the half-plane `side`. `s` is s(θ) there, if that is known.

    The root 0 has the side to which it moves as the killing grows. If it is double, it moves to both, and has side 0.
    """

    roots: Roots
    side: int
    s: sp.Expr | None = None


def _series(exponent: RationalExponent, point: sp.Expr, name: str) -> Laurent:
    """That of ψ. It keeps its name unless its terms are numbers, or it has a pole at the point."""
    if not point.has(Use):
        bottom = Laurent.polynomial(exponent.denominator, point)
        is_long = point.has(sp.I) and not all(part.is_Rational for part in point.as_real_imag())
        if is_zero(bottom[0]) or not (exponent.has_symbols or point.free_symbols or is_long):
            return Laurent.polynomial(exponent.numerator, point) * bottom.stripped(is_zero).inverse()

    def coefficient(k: int) -> sp.Expr:
        named = psi(exponent, k, name)
        return (named.at if point == 0 or len(exponent.denominator) == 1 else named)(point) / factorial(k)

    return Laurent(coefficient)


@dataclass(frozen=True)
class Generator:
    """`claims` is the transform of a claim, less 1.

    `trend` is the sign of the long-run drift where the roots depend on it, and None if symbols may leave it open.
    `suffix` tells the names of its roots from those on a piece with another drift.
    """

    exponent: RationalExponent
    killing: sp.Expr
    resolvent: Resolvent
    claims: RationalExponent | None = None
    trend: int | None = None
    suffix: str = ""

    def _split(self, coefficients: Coefficients, right: int, has_zero: bool, *sides: sp.Expr) -> list[Family]:
        """The roots of a polynomial, at which the two `sides` are equal. If killed, it has `right` to the right."""
        found = []
        if has_zero:
            times = 2 if self.trend == 0 else 1
            found.append(Family(Roots(sp.S.Zero, 1, times), -1 if self.trend is None else self.trend))
            coefficients = coefficients[times:]
            if self.trend is None:
                note = ("{0} are the non-zero roots of {1}", sp.Eq(*sides, evaluate=False))
                return found + [Family(roots, -1) for roots in named_roots(f"zeta{self.suffix}", coefficients, note)]
            right -= self.trend >= 0
        names = "Phi" if right == 1 and not self.exponent.jumps_up and not self.claims else "rho", "xi"
        for side, first, count in ((1, 0, right), (-1, right, len(coefficients) - 1 - right)):
            equation = sp.Eq(sides[0].xreplace({_theta: side * _theta}), sides[1], evaluate=False)
            groups = roots_on_side(coefficients, side, first, count, names[side < 0] + self.suffix, equation)
            found += [Family(roots if side > 0 else -roots, side) for roots in groups]
        return found

    def _of_polynomial(self, factor: Coefficients) -> list[Family]:
        """The roots of a factor of E. For SparreAndersen alone they are shown as those of Lundberg's equation."""
        whole, claim = polynomial(factor, S), 1 + self.claims.psi if self.claims else sp.S.Zero
        ratio = rational_function(whole.xreplace({S: self.killing - self.exponent.psi, R: claim}), THETA)
        assert ratio is not None
        named, timers = psi(self.exponent, name=f"psi{self.suffix}"), self.resolvent.phases.timers
        left, right = (
            (timers[0].law.transform(S) * R, sp.S.One) if self.claims and not timers[1:] else (whole, sp.S.Zero)
        )
        there = {S: self.killing - (named.at if self.claims else named)(_theta), R: claim.xreplace({THETA: _theta})}
        has_zero = self.killing == 0 and sp.expand(whole.xreplace({S: 0, R: 1})) == 0
        count = (len(factor) - 1) * self.exponent.right_roots
        return self._split(ratio.numerator, count, has_zero, left.xreplace(there), right)

    def _of_level(self, s: sp.Expr) -> list[Family]:
        e, roots, level = self.exponent, ExponentRoots(self.exponent, self.suffix), self.killing - s
        if level == 0:
            found = self._split(e.numerator, e.right_roots, True, roots.psi(_theta), sp.S.Zero)
        else:
            found = [Family(r, 1) for r in roots.right(level)] + [Family(-r, -1) for r in roots.left(level)]
        return [family._replace(s=s) for family in found]

    @cached_property
    def _factors(self) -> list[tuple[Coefficients, int]]:
        ratio = rational_function(self.resolvent.determinant, S)
        assert ratio is not None
        return irreducible_factors(ratio.top)

    @cached_property
    def families(self) -> list[Family]:
        found = []
        for factor, power in self._factors:
            is_level = len(factor) == 2 and not self.claims
            own = self._of_level(sp.cancel(-factor[0] / factor[1])) if is_level else self._of_polynomial(factor)
            found += [f._replace(roots=Roots(f.roots.value, f.roots.count, f.roots.multiplicity * power)) for f in own]
        return found

    @property
    def has_real_roots(self) -> bool:
        return not self.claims and self.exponent.has_real_roots and all(len(factor) == 2 for factor, _ in self._factors)

    def about(self, point: sp.Expr, family: Family | None = None) -> Symbol:
        """`family` is that of the point, if it is one of the roots."""
        own = Laurent.constant(self.killing) + _series(self.exponent, point, f"psi{self.suffix}") * -1
        s = own if family is None or family.s is None else Laurent.constant(family.s) + own.dropped(1)
        claim = Laurent.sum([Laurent.constant(1), _series(self.claims, point, "chi")] if self.claims else [])
        return Symbol(self.resolvent, s, claim, family.roots.multiplicity if family else None)

    @property
    def far_out(self) -> Symbol:
        """The limit as θ grows, for a process without drift and Brownian part."""
        return Symbol(self.resolvent, Laurent.constant(self.killing + self.exponent.rate), Laurent.constant(0), 0)
