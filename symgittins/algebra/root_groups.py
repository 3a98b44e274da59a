"""Indexed families of roots, so that a formula can sum or multiply over them without listing each."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from symgittins.expressions.definitions import Definition
from symgittins.expressions.indexed_sums import Over, ProductOver, SumOver
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import bound

INDEX, OTHER_INDEX = bound("i"), bound("j")


@dataclass(frozen=True)
class Roots:
    """`count` distinct roots, each of this `multiplicity`.

    `value` is the root numbered INDEX = 1..count, or simply the root if count is 1.
    """

    value: sp.Expr
    count: int = 1
    multiplicity: int = 1

    @staticmethod
    def family(definition: Definition, count: int, *arguments: sp.Expr) -> Roots:
        """The roots definition(i, *arguments), for i = 1..count."""
        return Roots(definition(INDEX if count > 1 else 1, *arguments), count)

    def __neg__(self) -> Roots:
        return Roots(-self.value, self.count, self.multiplicity)

    def each(self) -> list[sp.Expr]:
        return [substitute(self.value, {INDEX: sp.Integer(k)}) for k in range(1, self.count + 1)]

    def _over(self, kind: type[Over], term: Callable[..., sp.Expr], skip: bool) -> sp.Expr:
        if self.count == 1:
            return kind.combine() if skip else term(self.value)
        value = substitute(self.value, {INDEX: OTHER_INDEX})
        return kind.of(term(value), OTHER_INDEX, self.count, INDEX if skip else 0)

    def product(self, term: Callable[..., sp.Expr], skip: bool = False) -> sp.Expr:
        """The product of term(root) over the distinct roots. `skip` leaves out the one numbered INDEX."""
        return self._over(ProductOver, term, skip)

    def sum(self, term: Callable[..., sp.Expr], skip: bool = False) -> sp.Expr:
        return self._over(SumOver, term, skip)
