"""The solution on one piece: unknown multiples of the exponentials that may occur, and a particular solution."""

from collections.abc import Iterator
from functools import cache, partial
from math import factorial
from typing import NamedTuple

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Term
from symgittins.algebra.linear_systems import Linear, System
from symgittins.algebra.standard_forms import as_expsum
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import integral, substitute
from symgittins.expressions.symbols import X, bound
from symgittins.fluctuation.expectations.phases import Vector
from symgittins.fluctuation.expectations.problem import Piece
from symgittins.fluctuation.expectations.rational import waves
from symgittins.fluctuation.expectations.rational.functionals import SLOPE, VALUE, Functional
from symgittins.fluctuation.expectations.rational.generator import Family, Generator

_y = bound("y")


class Payment(NamedTuple):
    """A formula in x: an exponential polynomial, or else `rest`. It is not split, since parts may cancel far out."""

    closed: ExpSum
    rest: sp.Expr

    @staticmethod
    def of(expr: sp.Expr) -> "Payment":
        closed = as_expsum(waves.as_exponentials(expr), X)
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
        self.scale = timers[0].ones[0] if len(timers) == 1 else sp.S.One  # so that v has no needless factor
        self._modes = [
            (family, power, system.unknown(family.roots.count))
            for family in generator.families
            for power in range(self._powers(family))
        ]

    def _powers(self, family: Family) -> int:
        """Of a double root at 0, the constant belongs to the finite end."""
        infinite = [way for way in (-1, 1) if abs(self.piece.end(way)) is sp.oo]
        return 0 if family.side in infinite else family.roots.multiplicity - len(infinite) * (family.side == 0)

    @property
    def is_real(self) -> bool:
        """Whether it has only real roots. One that is alone in its half-plane is its own conjugate."""
        is_closed = all(source.payment.rest == 0 for source in self.sources)
        used = [f for f in self.generator.families if f.roots.value != 0 and (self._powers(f) or not is_closed)]
        counts = (sum(f.roots.count for f in used if f.side == side) for side in (-1, 1))
        return self.generator.has_real_roots or max(counts) < 2

    @property
    def length(self) -> sp.Expr:
        """On a half-line, about the distance over which its exponentials fall by the factor e."""
        rates = {f.side * root for f, _, _ in self._modes for root in f.roots.each()[:: max(f.roots.count - 1, 1)]}
        return sp.Add(*(1 / RealPart(rate) for rate in rates if rate != 0))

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
            yield unknown * (shape * self.scale)

    def _centred(self, source: ExpSum) -> list[tuple[ExpSum, sp.Expr]]:
        """Parts of a source, each as a function of x - origin. Powers are taken about an end, unless that is longer."""
        powers, rest = (source.map(lambda m, kind=kind: [m] * ((m.rate == 0) == kind)) for kind in (True, False))  # type: ignore[misc]
        origins = [end for end in self.piece[:2] if abs(end) is not sp.oo]
        forms = [(powers.shifted(origin), origin) for origin in (*origins, sp.S.Zero)]
        return [min(forms, key=lambda form: sp.count_ops(form[0](X))), (rest, sp.S.Zero)]

    def _of_exponentials(self, functional: Functional, j: int, i: int, source: ExpSum, x: sp.Expr) -> sp.Expr:
        def term(t: sp.Expr, m: Term) -> sp.Expr:
            series = functional.about(m.rate) * self._about(m.rate).inverse(j, i, m.power)
            return m.coefficient * factorial(m.power) * series.residue(m.power, t)

        return sp.Add(
            *(waves.total(part, partial(term, x - origin), x - origin) for part, origin in self._parts(source))
        )

    def _by_green(self, functional: Functional, j: int, i: int, source: sp.Expr, x: sp.Expr) -> sp.Expr:
        """By partial fractions. Each root's integral starts at the end from which its exponential falls.

        For a double root at 0 on a half-line, x - y is split at the finite end, from which the part in y is integrated.
        That only adds a constant, and the integrals then converge whenever that of the source does.
        """

        def up_to_x(weight: sp.Expr, side: int) -> sp.Expr:
            integrand, start = weight * substitute(source, {X: _y}), self.piece.end(side)
            return sp.S.Zero if start == x else -side * integral(integrand, _y, *(x, start)[::side])

        e, parts = self.generator.exponent, []
        for family in self.generator.families:
            root, origin = family.roots.value, self._origin(family)
            side = family.side or (1 if self.piece.high is sp.oo else -1)
            series = functional.about(root) * self._about(root, family).inverse(j, i)
            for k in range(family.roots.multiplicity):
                if k and family.side == 0 and abs(self.piece.end(side)) is sp.oo:
                    area = (x - origin) * up_to_x(sp.S.One, side) + up_to_x(origin - _y, -side)
                else:
                    area = up_to_x((x - _y) ** k * sp.exp(root * (x - _y)), side)
                if area != 0:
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
