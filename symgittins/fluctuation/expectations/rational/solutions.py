"""The solution on one piece: unknown multiples of the exponentials that may occur, and a particular solution."""

from collections.abc import Iterator
from functools import cache, partial
from math import factorial
from typing import NamedTuple

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Term
from symgittins.algebra.linear_systems import Linear, System
from symgittins.algebra.standard_forms import as_expsum
from symgittins.expressions.substitution import integral, substitute
from symgittins.expressions.symbols import X, bound
from symgittins.fluctuation.expectations.phases import Vector
from symgittins.fluctuation.expectations.problem import Piece
from symgittins.fluctuation.expectations.rational.functionals import SLOPE, VALUE, Functional
from symgittins.fluctuation.expectations.rational.generator import Family, Generator

_y = bound("y")


class Payment(NamedTuple):
    """A formula in x: an exponential polynomial, or else `rest`. It is not split, since parts may cancel far out."""

    closed: ExpSum
    rest: sp.Expr

    @staticmethod
    def of(expr: sp.Expr) -> "Payment":
        closed = as_expsum(expr, X)
        return Payment(ExpSum(), expr) if closed is None else Payment(closed, sp.S.Zero)


class Source(NamedTuple):
    """`weight` times `payment`, in one entry of the vector f."""

    entry: int
    weight: Linear
    payment: Payment


class GeneralSolution:
    """Towards an infinite end, no exponential may grow: each root's belongs to the end from which it falls."""

    def __init__(self, piece: Piece, generator: Generator, sources: list[Source], system: System) -> None:
        self.piece, self.generator, self.sources = piece, generator, sources
        self._about, self._parts = cache(generator.about), cache(self._centred)
        timers = generator.resolvent.phases.timers
        self._scale = timers[0].ones[0] if len(timers) == 1 else sp.S.One  # so that v has no needless factor
        self._modes = [
            (family, power, system.unknown(family.roots.count))
            for family in generator.families
            for power in range(self._powers(family))
        ]

    def _powers(self, family: Family) -> int:
        """Of a double root at 0, the constant belongs to the finite end."""
        infinite = [way for way in (-1, 1) if abs(self.piece.end(way)) is sp.oo]
        return 0 if family.side in infinite else family.roots.multiplicity - len(infinite) * (family.side == 0)

    def _origin(self, family: Family) -> sp.Expr:
        finite = self.piece.high if self.piece.low is -sp.oo else self.piece.low
        return finite if family.roots.value == 0 else self.piece.end(family.side)

    def _homogeneous(self, functional: Functional, j: int, x: sp.Expr) -> Iterator[Linear]:
        series = {
            f: functional.about(f.roots.value) * self._about(f.roots.value, f).kernel(j)
            for f in self.generator.families
        }
        for family, power, unknown in self._modes:
            t = x - self._origin(family)
            shape = series[family].residue(power, t) * sp.exp(family.roots.value * t)
            yield unknown * (shape * self._scale)

    def _centred(self, source: ExpSum) -> list[tuple[ExpSum, sp.Expr]]:
        """Parts of a source, each as a function of x - origin. Powers are taken about an end, unless that is longer."""
        powers, rest = (source.map(lambda m, kind=kind: [m] * ((m.rate == 0) == kind)) for kind in (True, False))  # type: ignore[misc]
        origins = [end for end in self.piece[:2] if abs(end) is not sp.oo]
        forms = [(powers.shifted(origin), origin) for origin in (*origins, sp.S.Zero)]
        return [min(forms, key=lambda form: sp.count_ops(form[0](X))), (rest, sp.S.Zero)]

    def _of_exponentials(self, functional: Functional, j: int, i: int, source: ExpSum, x: sp.Expr) -> sp.Expr:
        def term(t: sp.Expr, m: Term) -> sp.Expr:
            series = functional.about(m.rate) * self._about(m.rate).inverse(j, i, m.power)
            return m.coefficient * factorial(m.power) * series.residue(m.power, t) * sp.exp(m.rate * t)

        return sp.Add(*(part.total(partial(term, x - origin)) for part, origin in self._parts(source)))

    def _by_green(self, functional: Functional, j: int, i: int, source: sp.Expr, x: sp.Expr) -> sp.Expr:
        """By partial fractions. Each root's integral starts at the end from which its exponential falls."""
        e, parts = self.generator.exponent, []
        for family in self.generator.families:
            root = family.roots.value
            side = family.side or (1 if self.piece.high is sp.oo else -1)
            if (start := self.piece.end(side)) != x:
                series = functional.about(root) * self._about(root, family).inverse(j, i)
                for k in range(family.roots.multiplicity):
                    integrand = (x - _y) ** k * sp.exp(root * (x - _y)) * substitute(source, {X: _y})
                    area = integral(integrand, _y, start, x) if side < 0 else -integral(integrand, _y, x, start)
                    parts.append(Term(sp.S.One, count=family.roots.count).summed(series[-1 - k] / factorial(k) * area))
        if e.variance == 0 and functional == SLOPE and i == j:
            parts.append(-substitute(source, {X: x}) / e.drift)
        if functional == VALUE and not (e.creeps_up or e.creeps_down):
            parts.append(substitute(source, {X: x}) * self.generator.far_out.inverse(j, i)[0])
        return sp.Add(*parts)

    def _particular(self, functional: Functional, j: int, x: sp.Expr) -> Iterator[Linear]:
        for i, weight, (closed, rest) in self.sources:
            yield weight * self._of_exponentials(functional, j, i, closed, x)
            if rest != 0:
                yield weight * self._by_green(functional, j, i, rest, x)

    def __call__(self, functional: Functional, x: sp.Expr) -> Vector:
        """The functional at x, in each phase."""
        return [
            Linear.sum([*self._homogeneous(functional, j, x), *self._particular(functional, j, x)])
            for j in range(self.generator.resolvent.size)
        ]
