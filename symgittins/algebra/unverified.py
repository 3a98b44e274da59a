"""An assumption in words."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.core.symbol import Str


class Unverified(sp.Basic):
    """What is assumed of some symbols, but can be tested only once they have values. Exported code cannot test it."""

    @staticmethod
    def of(words: str, symbols: Iterable[sp.Symbol]) -> "Unverified":
        return Unverified(Str(words), *sorted(symbols, key=str))

    def _sympystr(self, printer: Any) -> str:
        return str(self.args[0].name)
