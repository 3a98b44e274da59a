"""An assumption in words."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean


class Unverified(sp.Basic):
    """What is assumed of some symbols, but can be tested only once they have values. Exported code cannot test it."""

    @staticmethod
    def of(words: str, symbols: Iterable[sp.Symbol]) -> "Unverified":
        return Unverified(Str(words), *sorted(symbols, key=str))

    def _sympystr(self, printer: Any) -> str:
        return str(self.args[0].name)


Condition: TypeAlias = Boolean | Unverified | bool
"""Something assumed of symbols, or the condition of a branch: a SymPy relation, a truth value, or words."""
