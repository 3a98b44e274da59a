"""Groups of roots that a formula sums or multiplies over."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symgittins.expressions.definitions import Definition
from symgittins.expressions.indexed_sums import ProductOver, SumOver
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import bound

INDEX, OTHER_INDEX = bound("i"), bound("j")


@dataclass(frozen=True)
class Roots:
    """`count` roots that play the same part: `value` is an expression in INDEX, unless count is 1."""

    value: sp.Expr
    count: int = 1
    multiplicity: int = 1

    @staticmethod
    def family(definition: Definition, count: int, *arguments: sp.Expr) -> Roots:
        return Roots(definition(INDEX if count > 1 else 1, *arguments), count)

    def __neg__(self) -> Roots:
        return Roots(-self.value, self.count, self.multiplicity)

    def each(self) -> list[sp.Expr]:
        return [substitute(self.value, {INDEX: sp.Integer(k)}) for k in range(1, self.count + 1)]

    def _over(self, kind: Any, term: Any, skip: bool) -> sp.Expr:
        if self.count == 1:
            return kind.combine() if skip else term(self.value)
        value = substitute(self.value, {INDEX: OTHER_INDEX})
        return kind.of(term(value), OTHER_INDEX, self.count, INDEX if skip else 0)

    def product(self, term: Any, skip: bool = False) -> sp.Expr:
        """The product of term(root) over the distinct roots; with `skip`, but for the one numbered INDEX."""
        return self._over(ProductOver, term, skip)

    def sum(self, term: Any, skip: bool = False) -> sp.Expr:
        return self._over(SumOver, term, skip)
