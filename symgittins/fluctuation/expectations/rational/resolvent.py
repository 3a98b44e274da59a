"""(s - Q)⁻¹ for the generator Q of the phases, as polynomials and as series about a point.

Q may hold R, the transform of a claim of SparreAndersen. Unless two chains of phases share an eigenvalue, the last
column of the adjugate spans the kernel of s - Q at each root of its determinant E.
"""

from __future__ import annotations

from functools import cache, cached_property, reduce

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from symgittins.algebra.laurent_series import Laurent
from symgittins.errors import InputError
from symgittins.evaluation.signs import sign, vanishes
from symgittins.expressions.symbols import bound
from symgittins.fluctuation.expectations.phases import Phases

S, R = bound("s"), bound("R")


def is_zero(expr: sp.Expr) -> bool:
    return vanishes(expr) if expr.free_symbols or expr.has(sp.I) else sign(expr) == 0


class Resolvent:
    """`renews` is 1 if a ring of the clock only starts it anew, and else 0."""

    def __init__(self, phases: Phases, renews: sp.Expr) -> None:
        self.phases, self.size, after = phases, len(phases), {"waits": R, "clock": renews}
        self._matrix = DomainMatrix.from_Matrix(phases.generator(after)).to_sparse()  # type: ignore[arg-type]
        self.column = cache(self._column)
        if len(phases.timers) == 1:
            (timer,) = phases.timers
            self.determinant = timer.characteristic(S, after.get(timer.role, sp.S.Zero))  # type: ignore[arg-type]
        else:
            coefficients = map(self._matrix.domain.to_sympy, reversed(self._matrix.charpoly()))
            self.determinant = sp.Add(*(c * S**k for k, c in enumerate(coefficients)))
        if phases.timers[1:] and reduce(sp.gcd, self.column(self.size - 1), self.determinant).has(S):
            laws = " and ".join(str(timer.law) for timer in phases.timers)
            raise InputError(
                f"{laws} run side by side where their phases give one rate in two ways, which is not supported. "
                "Move the regions of their rules apart, or use Exp for one"
            )

    def _column(self, i: int) -> list[sp.Expr]:
        """Of the adjugate, by Horner's rule for (E(s) - E(Q))/(s - Q)."""
        domain = self._matrix.domain
        unit = DomainMatrix({i: {0: domain.one}}, (self.size, 1), domain)
        vector, found = unit * domain.zero, sp.zeros(self.size, 1)
        for k, c in enumerate(sp.Poly(self.determinant, S).all_coeffs()[:-1]):
            vector = self._matrix * vector + unit * domain.from_sympy(c)
            found += vector.to_Matrix() * S ** (self.size - 1 - k)
        return list(found)


class Symbol:
    """The resolvent about a point, from the series of s and R there. E vanishes to this `order`, or that is tested."""

    def __init__(self, resolvent: Resolvent, s: Laurent, claim: Laurent, order: int | None) -> None:
        self._resolvent, self.s, self.claim, self._order = resolvent, s, claim, order
        self._power, self.series, self.inverse = cache(self._raised), cache(self._series), cache(self._inverse)

    def _raised(self, k: int, n: int) -> Laurent:
        """s**k R**n."""
        if k + n < 2:
            return self.s if k else self.claim if n else Laurent.constant(1)
        return self._power(k - 1, n) * self.s if k else self._power(0, n - 1) * self.claim

    def _series(self, polynomial: sp.Expr) -> Laurent:
        terms = sp.Poly(polynomial, S, R).terms()
        return Laurent.sum([self._power(*powers) * c for powers, c in terms if c != 0])

    def kernel(self, j: int) -> Laurent:
        return self.series(self._resolvent.column(self._resolvent.size - 1)[j])

    @cached_property
    def _over_determinant(self) -> Laurent:
        whole = self.series(self._resolvent.determinant)
        return (whole.stripped(is_zero) if self._order is None else whole.dropped(self._order)).inverse()

    def _inverse(self, j: int, i: int, power: int | None = None) -> Laurent:
        """The entry in row j and column i.

        On x**power at a root, the later terms of 1/E only add a homogeneous solution, so they are left out.
        """
        over = self._over_determinant
        if power is not None and over.start < 0:
            over = over.cut(power + 1)
        return self.series(self._resolvent.column(i)[j]) * over
