"""Sums and products over an index, so that a formula with fifty roots is as short as one with two."""

from typing import Any, ClassVar

import sympy as sp
from sympy.printing.precedence import PRECEDENCE


class Over(sp.Expr):
    """Arguments: Lambda(i, term), the last index n, and one index to leave out (0 for none). i starts at 1."""

    is_commutative = True
    precedence = PRECEDENCE["Func"]
    combine: ClassVar[Any]
    word: ClassVar[str]

    @classmethod
    def of(cls, term: sp.Expr, index: sp.Symbol, count: int, skip: Any = 0) -> sp.Expr:
        if count == 1 or term == cls.combine():
            return term.xreplace({index: sp.S.One}) if skip == 0 else cls.combine()
        return cls(sp.Lambda(index, term), sp.Integer(count), sp.S(skip))

    @property
    def index(self) -> sp.Symbol:
        return self.args[0].variables[0]

    @property
    def term(self) -> sp.Expr:
        return self.args[0].expr

    def terms(self) -> list[sp.Expr]:
        _, count, skip = self.args
        return [self.term.xreplace({self.index: sp.Integer(k)}) for k in range(1, count + 1) if k != skip]

    def _sympystr(self, printer: Any) -> str:
        index, (_, count, skip) = printer._print(self.index), self.args
        but = f", {index} != {printer._print(skip)}" if skip != 0 else ""
        return f"{self.word}({printer._print(self.term)}, {index} = 1..{count}{but})"

    def _latex(self, printer: Any) -> str:
        index, (_, count, skip) = printer._print(self.index), self.args
        start = rf"{index} = 1,\, {index} \ne {printer._print(skip)}" if skip != 0 else f"{index} = 1"
        return rf"\{self.word}_{{{start}}}^{{{count}}} {printer.parenthesize(self.term, PRECEDENCE['Add'])}"


class SumOver(Over):
    combine, word = sp.Add, "sum"


class ProductOver(Over):
    combine, word = sp.Mul, "prod"
