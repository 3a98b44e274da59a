"""An equation and its 'where' list, as terminal text and as LaTeX."""

from __future__ import annotations

import re
import string
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpz
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from symgittins.expressions.definitions import Definition, Use
from symgittins.expressions.equations import LinearSolve
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.latex_width import width
from symgittins.expressions.reading_order import shown
from symgittins.expressions.special import Special
from symgittins.expressions.substitution import rebuilt
from symgittins.expressions.symbols import X, latex_name, unused

Names = dict[Definition | str, str]
_ROOM = 425
"""Points for a line. An article with margins of one inch has 452 on A4, and 470 on letter paper."""


class _Text(StrPrinter):
    tidy = staticmethod(shown)

    def __init__(self, names: Names) -> None:
        super().__init__({"order": "none"})
        self.names = names

    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        return self.names.get(symbol.name, str(symbol.name))

    def _print_Relational(self, relation: sp.Rel) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op.replace('==', '=')} {self._print(relation.rhs)}"

    def _print_Float(self, number: sp.Float) -> str:
        return str(sp.sstr(number, full_prec=False))


class _Latex(LatexPrinter):
    tidy = staticmethod(shown)

    def __init__(self, names: Names) -> None:
        super().__init__({"order": "none"})
        self.names = names

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "") -> str:
        return latex_name(self.names.get(symbol.name, symbol.name) if symbol.is_Dummy else symbol.name)

    _print_Dummy = _print_Symbol

    def _print_Rational(self, number: sp.Rational) -> str:
        """By flint, since Python declines to print integers of thousands of digits."""
        if number.q == 1:
            return str(fmpz(number.p))
        return rf"{'- ' * (number.p < 0)}\frac{{{fmpz(abs(number.p))}}}{{{fmpz(number.q)}}}"

    def _needs_mul_brackets(self, expr: sp.Expr, first: bool = False, last: bool = False) -> bool:
        return not last if isinstance(expr, Over) else bool(super()._needs_mul_brackets(expr, first, last))


class _Equation(NamedTuple):
    left: sp.Expr
    right: sp.Expr
    depth: int = 1


class _Sentence(NamedTuple):
    """`words` has {0}, {1}, ... for the parts."""

    words: str
    parts: Sequence[sp.Basic]


def _entries(d: Definition) -> Iterator[_Equation | _Sentence]:
    """The lines that explain one name."""
    head = d(*d.parameters)
    if not d.note:
        yield _Equation(head, shown(d.body))
    elif d.note[0]:
        yield _Sentence(d.note[0], [head, *map(shown, d.note[1:])])
    if isinstance(d.body, LinearSolve):
        for left, right in d.body.equations(lambda k: d(k, *d.parameters[1:])):
            yield _Equation(shown(left), shown(right), 2)


class Statement:
    """The equation left = right, with a 'where' list that explains each name once, in order of first use.

    It also explains the names in `conditions`, which are printed beside it.
    """

    def __init__(self, left: sp.Expr, right: sp.Expr, conditions: Sequence[sp.Basic] = ()) -> None:
        self.first = _Equation(shown(left), shown(right), 0)
        self.entries: dict[Definition, list[_Equation | _Sentence]] = {}
        self.functions: dict[type[Special], None] = {}
        dummies: set[str] = set()
        for whole in (self.first.right, *(shown(condition) for condition in conditions if condition.has(Use))):
            self._explain(whole, dummies)
        self._symbols = {
            s.name for s in sp.Tuple(right, *conditions).free_symbols - set(getattr(left, "arguments", ()))
        }
        self.names = self._distinct_names(dummies)

    def _explain(self, expr: sp.Basic, dummies: set[str]) -> None:
        waiting = [expr]
        for whole in waiting:  # the list grows as definitions are met
            for part in sp.preorder_traversal(whole):
                if isinstance(part, Use) and (d := part.definition) not in self.entries:
                    self.entries[d] = list(_entries(d))
                    waiting += [e for entry in self.entries[d] if isinstance(entry, _Equation) for e in entry[:2]]
                    waiting += [*d.note[1:], *d.parameters]
                elif isinstance(part, Special) and part.glossary:
                    self.functions[type(part)] = None
                elif part.is_Dummy:
                    dummies.add(part.name)

    def _distinct_names(self, dummies: set[str]) -> Names:
        """Rename whatever would be mistaken for one of the user's symbols, or for another definition."""
        symbols = self._symbols
        names: Names = {name: unused(name, symbols | dummies) for name in dummies & symbols}
        taken: dict[tuple[sp.Basic | None, int, int], set[str]] = {}
        for d in self.entries:
            alike = taken.setdefault((d.tag, d.primes, len(d.parameters)), set(symbols))
            names[d] = unused(d.name, alike)
            alike.add(names[d])
        return names

    def text(self) -> str:
        printer = _Text(self.names)

        def lines(entry: _Equation | _Sentence) -> list[str]:
            if isinstance(entry, _Sentence):
                return ["  " + entry.words.format(*map(printer.doprint, entry.parts))]
            left = "  " * entry.depth + printer.doprint(entry.left)
            if not isinstance(entry.right, sp.Piecewise):
                return [f"{left} = {printer.doprint(entry.right)}"]
            return [
                f"{' ' * len(left) if k else left} = {printer.doprint(value)}"
                + ("   otherwise" if condition is sp.true else f"   for {printer.doprint(condition)}")
                for k, (value, condition) in enumerate(entry.right.args)
            ]

        where = [line for entries in self.entries.values() for entry in entries for line in lines(entry)]
        where += [f"  {function.glossary[0]}" for function in self.functions if function.glossary]
        return "\n".join(lines(self.first) + (["where", *where] if where else []))

    def latex(self) -> str:
        """Math-mode LaTeX, in lines that fit a page. It needs amsmath."""
        page = _Page(self.names, self._symbols)
        rows = page.rows(self.first)
        where = [row for entries in self.entries.values() for entry in entries for row in page.rows(entry)]
        for entry in page.abbreviations:  # the list grows as they are set
            where += page.rows(entry)
        where += [rf"\quad {function.glossary[1]}" for function in self.functions if function.glossary]
        rows += [r"\text{where}", *where] if where else []
        return "\\begin{aligned}\n& " + " \\\\\n& ".join(rows) + "\n\\end{aligned}" if rows[1:] else rows[0]


class _Page:
    """Breaks sums between their terms. A part that is too wide by itself gets a name, and a line of its own."""

    def __init__(self, names: Names, symbols: set[str]) -> None:
        self._printer, self._taken = _Latex(names), symbols | set(names.values())
        self.abbreviations: list[_Equation] = []

    def _named(self, part: sp.Expr) -> sp.Expr:
        symbols = sorted((s for s in part.free_symbols if s.is_Dummy or s == X), key=str)
        self._taken.add(name := unused("T", self._taken | {"T"}))
        head = Definition(name, tuple(symbols), part)(*symbols)
        self.abbreviations.append(_Equation(head, part))
        return head

    def _narrowed(self, expr: sp.Basic) -> sp.Basic:
        """With its widest sum named, or else half the factors of its longest product."""
        inner = [p for p in sp.preorder_traversal(expr) if p.is_Add or p.is_Mul or isinstance(p, sp.Piecewise)]
        sums = [p for p in inner if not p.is_Mul and p is not expr and width(self._printer.doprint(p)) > 90]
        old = max(
            sums or [p for p in inner if len(p.args) > 2] or [expr], key=lambda p: width(self._printer.doprint(p))
        )
        if old is expr and not (expr.is_Mul and len(expr.args) > 2):
            return expr
        half = len(old.args) // 2
        new = (
            self._named(old)
            if sums or not old.is_Mul
            else sp.Mul(*old.args[:half], self._named(shown(sp.Mul(*old.args[half:]))))
        )

        def put(part: sp.Basic) -> sp.Basic:
            return new if part == old else rebuilt(part, [put(inner) for inner in part.args])

        return shown(put(expr))

    def _fitted(self, expr: sp.Basic, room: float) -> str:
        for _ in range(12):
            if width(text := self._printer.doprint(expr)) <= room or (narrow := self._narrowed(expr)) is expr:
                break
            expr = narrow
        return str(self._printer.doprint(expr) if width(text) > room else text)

    def _terms(self, expr: sp.Expr) -> list[str]:
        found = []
        for k, term in enumerate(sp.Add.make_args(expr)):
            text = self._fitted(term, _ROOM - 45)
            found.append(f"+ {text}" if k and not text.startswith("-") else text)
        return found

    @staticmethod
    def _packed(pieces: Sequence[str], depth: int) -> list[str]:
        rows = [r"\quad " * depth + pieces[0]]
        for piece in pieces[1:]:
            if width(rows[-1]) + width(piece) > _ROOM:
                rows.append(r"\quad " * (depth + 2) + "{}")
            rows[-1] += f" {piece}"
        return rows

    def rows(self, entry: _Equation | _Sentence) -> list[str]:
        if isinstance(entry, _Sentence):
            pieces = []
            for text, slot, _, _ in string.Formatter().parse(entry.words):
                pieces += [rf"\text{{{word}}}" for word in re.findall(r"\s*\S+\s*|\s+", text)]
                pieces += [self._fitted(entry.parts[int(slot)], _ROOM - 45)] if slot else []
            return [
                re.sub(r"(\\text\{[^{}]*)((?:\} \\text\{[^{}]*)+)", lambda m: m[1] + m[2].replace(r"} \text{", ""), row)
                for row in self._packed(pieces, 1)
            ]
        left, right, depth = entry
        whole = r"\quad " * depth + f"{self._printer.doprint(left)} = {self._printer.doprint(right)}"
        if width(whole) <= _ROOM:
            return [whole]
        rows = []
        for k, (value, where) in enumerate(right.args if isinstance(right, sp.Piecewise) else [(right, None)]):
            first, *others = self._terms(value)
            tail = (
                []
                if where is None
                else [
                    r"\quad \text{otherwise}"
                    if where is sp.true
                    else rf"\quad \text{{for }} {self._fitted(where, _ROOM - 80)}"
                ]
            )
            rows += self._packed(
                [*(["{}"] if k else self._terms(left)), f"= {first}", *others, *tail], depth + 2 * bool(k)
            )
        return rows


def text_of(expr: sp.Basic, names: Names | None = None) -> str:
    """One expression, without a 'where' list. `names` are those of a Statement beside which it stands."""
    return str(_Text(names or {}).doprint(shown(expr)))


def latex_of(expr: sp.Expr) -> str:
    """The same in LaTeX."""
    return str(_Latex({}).doprint(shown(expr)))


def heading(name: str, *variables: sp.Expr, **style: Any) -> sp.Expr:
    """The left side of an equation, such as W(q, x). `style` is as for Definition."""
    return replace(Definition(name, (), sp.S.Zero), **style)(*variables)
