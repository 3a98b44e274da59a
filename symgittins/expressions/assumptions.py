"""What a formula assumes of its symbols: SymPy relations, and conditions that can be stated only in words."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean
from sympy.printing.printer import Printer

_ASSUMED = "the assumption that "


class Unverified(sp.Basic):
    """A condition in words, such as "the index is finite". It is tested once its symbols have values.

    Exported code cannot test it, so a formula that has one cannot be exported with symbols.
    """

    @staticmethod
    def of(words: str, symbols: Iterable[sp.Symbol]) -> "Unverified":
        return Unverified(Str(words), *sorted(symbols, key=str))

    def _sympystr(self, printer: Printer) -> str:
        return str(self.args[0].name)


class Unproved(sp.Basic):
    """A statement about numbers that was at most tested at points. Values that need it are estimates."""

    @staticmethod
    def of(words: str) -> "Unproved":
        return Unproved(Str(words))

    @staticmethod
    def again(printed: str) -> "Unproved":
        """The one that prints so."""
        return Unproved.of(printed.removeprefix(_ASSUMED))

    def _sympystr(self, printer: Any) -> str:
        return f"{_ASSUMED}{self.args[0].name}"


Condition: TypeAlias = Boolean | Unverified | Unproved | bool
"""Something assumed of symbols, or the condition of a branch: a SymPy relation, a truth value, or words."""
