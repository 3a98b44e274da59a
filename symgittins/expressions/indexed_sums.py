"""Sums and products over an index, so that a formula with fifty roots is as short as one with two."""

from typing import ClassVar

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.printer import Printer


class Over(sp.Expr):
    """A sum or product over i = 1, ..., n. Its arguments are Lambda(i, term), n, and an index to skip (0 for none)."""

    is_commutative = True
    precedence = PRECEDENCE["Func"]
    combine: ClassVar[type[sp.Expr]]
    word: ClassVar[str]

    @classmethod
    def of(cls, term: sp.Expr, index: sp.Symbol, count: int, skip: sp.Expr | int = 0) -> sp.Expr:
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

    def _sympystr(self, printer: Printer) -> str:
        index = printer._print(self.index)
        _, count, skip = self.args
        but = f", {index} != {printer._print(skip)}" if skip != 0 else ""
        return f"{self.word}({printer._print(self.term)}, {index} = 1..{count}{but})"

    def _latex(self, printer: Printer) -> str:
        index = printer._print(self.index)
        _, count, skip = self.args
        start = rf"{index} = 1,\, {index} \ne {printer._print(skip)}" if skip != 0 else f"{index} = 1"
        return rf"\{self.word}_{{{start}}}^{{{count}}} {printer.parenthesize(self.term, PRECEDENCE['Add'])}"


class SumOver(Over):
    combine = sp.Add
    word = "sum"


class ProductOver(Over):
    combine = sp.Mul
    word = "prod"


class ListOver(Over):
    """The terms side by side, as the coefficients of a family of unknowns."""

    combine = sp.Tuple
    word = "list"
