"""The generator on one piece, as a function of θ: its roots, and its series about a point.

With s(θ) = killing - ψ(θ), the equation is (s(∂) - Q) v = f. Q is the companion matrix of E(s) = D(s) - R N(s), where R
says what follows a ring: 1 if the clock just begins anew, the transform of a claim for SparreAndersen, and 0 if the
ring stops or pushes. So v = (1, s, s², ...) w solves the homogeneous equation if E(s(∂)) w = 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from math import factorial
from typing import NamedTuple

import sympy as sp

from symgittins.algebra.laurent_series import Laurent
from symgittins.algebra.rational_functions import Coefficients, irreducible_factors, polynomial, rational_function
from symgittins.algebra.root_groups import Roots
from symgittins.evaluation.polynomial_roots import named_roots
from symgittins.evaluation.signs import sign, vanishes
from symgittins.expressions.definitions import Use
from symgittins.expressions.symbols import THETA, bound
from symgittins.fluctuation.expectations.phases import Phases
from symgittins.fluctuation.exponent_roots import ExponentRoots, psi, roots_on_side
from symgittins.models.rational_exponent import RationalExponent

_s, _theta = bound("s"), bound("theta")


def is_zero(expr: sp.Expr) -> bool:
    return vanishes(expr) if expr.free_symbols else sign(expr) == 0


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
        if is_zero(bottom[0]) or not (exponent.has_symbols or point.free_symbols):
            return Laurent.polynomial(exponent.numerator, point) * bottom.stripped(is_zero).inverse()

    def coefficient(k: int) -> sp.Expr:
        named = psi(exponent, k, name)
        return (named.at if point == 0 or len(exponent.denominator) == 1 else named)(point) / factorial(k)

    return Laurent(coefficient)


@dataclass(frozen=True)
class Generator:
    """`claims` is the transform of a claim, less 1. `renews` says whether a ring does nothing else.

    `trend` is the sign of the long-run drift where the roots depend on it, and None if symbols may leave it open.
    `suffix` tells the names of its roots from those on a piece with another drift.
    """

    exponent: RationalExponent
    killing: sp.Expr
    phases: Phases
    renews: bool = False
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

    def _of_polynomial(self, in_s: sp.Expr, degree: int, shown: sp.Eq) -> list[Family]:
        """The roots of a polynomial in s(θ). `shown` is an equation in s and θ that has the same."""
        ratio = rational_function(in_s.xreplace({_s: self.killing - self.exponent.psi}), THETA)
        assert ratio is not None
        named = psi(self.exponent, name=f"psi{self.suffix}")
        left = shown.lhs.xreplace({_s: self.killing - (named.at if self.claims else named)(_theta)})
        has_zero = self.claims is not None and self.killing == 0
        return self._split(ratio.numerator, degree * self.exponent.right_roots, has_zero, left, shown.rhs)

    def _of_level(self, s: sp.Expr) -> list[Family]:
        e, roots, level = self.exponent, ExponentRoots(self.exponent, self.suffix), self.killing - s
        if level == 0:
            found = self._split(e.numerator, e.right_roots, True, roots.psi(_theta), sp.S.Zero)
        else:
            found = [Family(r, 1) for r in roots.right(level)] + [Family(-r, -1) for r in roots.left(level)]
        return [family._replace(s=s) for family in found]

    @cached_property
    def _factors(self) -> list[tuple[Coefficients, int]]:
        whole = polynomial(self.phases.bottom, _s) - polynomial(self.phases.top, _s) * int(self.renews)
        ratio = rational_function(whole, _s)
        assert ratio is not None
        return irreducible_factors(ratio.top)

    @cached_property
    def families(self) -> list[Family]:
        if self.claims and self.phases.law:
            lundberg = self.phases.law.transform(_s) * (1 + self.claims.at(_theta))
            whole = polynomial(self.phases.bottom, _s) - polynomial(self.phases.top, _s) * (1 + self.claims.psi)
            return self._of_polynomial(whole, len(self.phases), sp.Eq(lundberg, 1, evaluate=False))
        found = []
        for factor, power in self._factors:
            if len(factor) == 2:
                own = self._of_level(sp.cancel(-factor[0] / factor[1]))
            else:
                own = self._of_polynomial(in_s := polynomial(factor, _s), len(factor) - 1, sp.Eq(in_s, 0))
            found += [f._replace(roots=Roots(f.roots.value, f.roots.count, f.roots.multiplicity * power)) for f in own]
        return found

    @property
    def has_real_roots(self) -> bool:
        return not self.claims and self.exponent.has_real_roots and all(len(factor) == 2 for factor, _ in self._factors)

    def about(self, point: sp.Expr, family: Family | None = None) -> Symbol:
        """`family` is that of the point, if it is one of the roots."""
        own = Laurent.constant(self.killing) + _series(self.exponent, point, f"psi{self.suffix}") * -1
        s = own if family is None or family.s is None else Laurent.constant(family.s) + own.dropped(1)
        after = Laurent.constant(int(self.renews))
        if self.claims:
            after = Laurent.constant(1) + _series(self.claims, point, "chi")
        return Symbol(self.phases, s, after, family and family.roots.multiplicity)

    @property
    def far_out(self) -> Symbol:
        """The limit as θ grows, for a process without drift and Brownian part."""
        s = self.killing + self.exponent.rate
        return Symbol(self.phases, Laurent.constant(s), Laurent.constant(int(self.renews)), 0)


class Symbol:
    """The series of s(θ) - Q(θ) about a point, at which E vanishes to this `order`. With None, that is tested."""

    def __init__(self, phases: Phases, s: Laurent, after: Laurent, order: int | None) -> None:
        pairs = zip(phases.bottom, (*phases.top, sp.S.Zero), strict=True)
        self._coefficients = [Laurent.constant(d) + after * -n for d, n in pairs]
        self._size, self._order = len(phases), order
        self.powers = [Laurent.constant(1), s]
        while len(self.powers) <= self._size:
            self.powers.append(self.powers[-1] * s)
        self.inverse = cache(self._inverse)

    def _part(self, terms: range, shift: int) -> Laurent:
        return sum((self._coefficients[k] * self.powers[k + shift] for k in terms), Laurent.constant(0))

    @cached_property
    def determinant(self) -> Laurent:
        """E."""
        return self._part(range(self._size + 1), 0)

    @cached_property
    def _over_determinant(self) -> Laurent:
        whole = self.determinant
        return (whole.stripped(is_zero) if self._order is None else whole.dropped(self._order)).inverse()

    def _inverse(self, j: int, i: int, power: int | None = None) -> Laurent:
        """The entry in row j and column i of the inverse matrix, by the adjugate of a companion matrix.

        On x**power at a root, the later terms of 1/E only add a homogeneous solution, so they are left out.
        """
        terms, way = (range(i + 1, self._size + 1), 1) if j <= i else (range(i + 1), -1)
        over = self._over_determinant
        if power is not None and over.start < 0:
            over = over.cut(power + 1)
        return self._part(terms, j - i - 1) * over * way
