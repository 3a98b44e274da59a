"""Laurent series whose coefficients are expressions, each made when it is first asked for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from math import factorial

import sympy as sp

from symgittins.algebra.partial_fractions import shifted
from symgittins.algebra.root_groups import INDEX
from symgittins.expressions.definitions import Definition, Use


def _named(terms: Sequence[sp.Expr]) -> sp.Expr:
    """Their sum. Unless a long one has a name, products of series grow exponentially with their order."""
    total = sp.Add(*terms)
    if total.has(sp.I) and not total.has(Use) and all(atom.is_Rational or atom is sp.I for atom in total.atoms()):
        return sp.expand(total)  # SymPy does not multiply out complex numbers by itself
    if len(sp.Add.make_args(total)) < 3 or not total.has(Use, sp.I):
        return total
    return Definition("h", (INDEX,), total, indexed=True)(INDEX) if total.has(INDEX) else Definition("h", (), total)()


class Laurent:
    """Σ coefficient(k) u**k for k ≥ start, u being the distance from some point.

    >>> series = Laurent.polynomial([0, 1, 1], sp.S.Zero).dropped(1).inverse()  # 1/(u + u²)
    >>> [series[k] for k in range(-2, 2)]
    [0, 1, -1, 1]
    """

    def __init__(self, coefficient: Callable[[int], sp.Expr], start: int = 0) -> None:
        self._coefficient, self.start = cache(coefficient), start

    @staticmethod
    def constant(value: sp.Expr | int) -> Laurent:
        return Laurent(lambda k: sp.S(value if k == 0 else 0))

    @staticmethod
    def polynomial(coefficients: Sequence[sp.Expr], point: sp.Expr) -> Laurent:
        """The polynomial, whose constant term comes first, about `point`."""
        exact = [sp.S(c) for c in coefficients]
        return Laurent(lambda k: shifted(exact, point, k + 1)[k])

    def __getitem__(self, k: int) -> sp.Expr:
        return self._coefficient(k) if k >= self.start else sp.S.Zero

    @staticmethod
    def sum(terms: Sequence[Laurent]) -> Laurent:
        return Laurent(lambda k: sp.Add(*(term[k] for term in terms)), min((term.start for term in terms), default=0))

    def __add__(self, other: Laurent) -> Laurent:
        return Laurent.sum([self, other])

    def __mul__(self, other: Laurent | sp.Expr | int) -> Laurent:
        if not isinstance(other, Laurent):
            return Laurent(lambda k: self[k] * other if other != 0 else sp.S.Zero, self.start)
        return Laurent(
            lambda k: _named([self[j] * other[k - j] for j in range(self.start, k - other.start + 1) if self[j] != 0]),
            self.start + other.start,
        )

    def dropped(self, count: int) -> Laurent:
        """Without its first terms, which are known to vanish."""
        return Laurent(self.__getitem__, self.start + count)

    def cut(self, count: int) -> Laurent:
        """With only its first terms."""
        return Laurent(lambda k: self[k] if k < self.start + count else sp.S.Zero, self.start)

    def stripped(self, is_zero: Callable[[sp.Expr], bool]) -> Laurent:
        """Without the terms before the first that is not zero. There must be one."""
        return self.dropped(1).stripped(is_zero) if is_zero(self[self.start]) else self

    def inverse(self) -> Laurent:
        """Its first term must not be zero."""
        first = self.start

        def coefficient(k: int) -> sp.Expr:
            earlier = [-found[j] * self[k + first - j] for j in range(-first, k)]
            return (_named(earlier) if earlier else 1) / self[first]

        found = Laurent(coefficient, -first)
        return found

    def residue(self, power: int, t: sp.Expr) -> sp.Expr:
        """The coefficient of u**power in its product with exp(ut)."""
        terms = range(1 if t == 0 else power - self.start + 1)
        return sp.Add(*(self[power - k] * t**k / factorial(k) for k in terms))
