"""An equation and its 'where' list, as terminal text and as LaTeX."""

from __future__ import annotations

import string
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from symgittins.expressions.definitions import Definition, Use
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.special import Special
from symgittins.expressions.special_functions import SigmoidMean
from symgittins.expressions.substitution import integral
from symgittins.expressions.symbols import unused
from symgittins.expressions.transforms import Remembered


class _Text(StrPrinter):
    names: dict[Definition | str, str]
    tidy = staticmethod(lambda expr: _shown(expr))

    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        return self.names.get(symbol.name, str(symbol.name))

    def _print_Relational(self, relation: sp.Rel) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op.replace('==', '=')} {self._print(relation.rhs)}"


class _Latex(LatexPrinter):
    names: dict[Definition | str, str]
    tidy = staticmethod(_Text.tidy)

    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        return str(self._print(sp.Symbol(self.names.get(symbol.name, symbol.name))))

    def _needs_mul_brackets(self, expr: sp.Expr, first: bool = False, last: bool = False) -> bool:
        return not last if isinstance(expr, Over) else bool(super()._needs_mul_brackets(expr, first, last))


def _varies(expr: sp.Expr) -> bool:
    return any(s.name in ("x", "y", "z", "t", "u", "theta") for s in expr.free_symbols)


def _factor_rank(factor: sp.Expr) -> tuple[Any, ...]:
    """Numbers, parameters and named constants come before what varies; sums and integrals come last."""
    base = factor.base if factor.is_Pow else factor
    kinds = (sp.Number, sp.Symbol, sp.Add, Use, sp.Function)
    kind = next((k for k, cls in enumerate(kinds) if isinstance(base, cls)), len(kinds))
    return (
        factor.has(Over, sp.Integral),
        not factor.is_Number,
        _varies(factor),
        kind,
        len(str(factor)),
        str(factor).swapcase(),
    )


def _term_rank(term: sp.Expr) -> tuple[Any, ...]:
    """So that one reads q + lambda, x + 10, 1 - c(x) and p sigmoid(x) + w S(a, x)."""
    text = str(term)
    late = term.has(Over, sp.Integral), term.could_extract_minus_sign(), len(term.atoms(Use, SigmoidMean))
    return *late, not _varies(term), term.is_Number, len(text), text


def _shown(expr: sp.Basic) -> sp.Basic:
    """The expression with nameless definitions in place, and its terms and factors in reading order."""
    if isinstance(expr, Use) and not expr.definition.name:
        return _shown(expr.unfold())
    if isinstance(expr, Remembered):
        return _shown(expr.plain())
    if not expr.args:
        return expr
    parts = [_shown(part) for part in expr.args]
    if expr.is_Add or expr.is_Mul:
        parts = [inner for part in parts for inner in expr.make_args(part)]
    if expr.is_Add:
        return sp.Add._from_args(sorted(parts, key=_term_rank))
    if expr.is_Mul:
        roots = [part for part in parts if part.is_Pow and part.exp == sp.S.Half]
        if len(roots) > 1:
            parts = [p for p in parts if p not in roots] + [sp.sqrt(sp.Mul(*(r.base for r in roots)), evaluate=False)]
        number = sp.Mul(*(part for part in parts if part.is_Number))
        factors = sorted((part for part in parts if not part.is_Number), key=_factor_rank)
        if number != 1:
            factors.insert(0, number)
        return sp.Mul._from_args(factors)
    if isinstance(expr, sp.Integral) and len(parts) == 2:
        return integral(parts[0], *parts[1])
    if isinstance(expr, sp.Rel) and _varies(expr.rhs) and not _varies(expr.lhs):
        return expr.reversed.func(*reversed(parts), evaluate=False)
    unevaluated = isinstance(expr, sp.Piecewise | sp.Rel | sp.Pow | sp.exp | sp.Max | sp.Min)
    return expr.func(*parts, evaluate=False) if unevaluated else expr.func(*parts)


class Statement:
    """The equation left = right, with a 'where' list that explains each name once, in order of first use."""

    def __init__(self, left: sp.Expr, right: sp.Expr) -> None:
        self.left, self.right = _shown(left), _shown(right)
        self.entries: dict[Definition, list[sp.Expr]] = {}
        self.functions: dict[type[Special], None] = {}
        dummies: set[str] = set()
        waiting = [self.right]
        for whole in waiting:  # the list grows as definitions are met
            for part in sp.preorder_traversal(whole):
                if isinstance(part, Use) and part.definition not in self.entries:
                    d = part.definition
                    self.entries[d] = [_shown(e) for e in (d.note[1:] if d.note else [d.body])]
                    waiting += [*self.entries[d], *d.parameters]
                elif isinstance(part, Special) and part.glossary:
                    self.functions[type(part)] = None
                elif part.is_Dummy:
                    dummies.add(part.name)
        self.names = self._distinct_names(dummies)

    def _distinct_names(self, dummies: set[str]) -> dict[Definition | str, str]:
        """Rename whatever would be mistaken for one of the user's symbols, or for another definition."""
        symbols = {s.name for s in self.right.free_symbols - set(getattr(self.left, "arguments", ()))}
        names: dict[Definition | str, str] = {name: unused(name, symbols | dummies) for name in dummies & symbols}
        taken: dict[tuple[sp.Basic | None, int, int], set[str]] = {}
        for d in self.entries:
            alike = taken.setdefault((d.tag, d.primes, len(d.parameters)), set(symbols))
            names[d] = unused(d.name, alike)
            alike.add(names[d])
        return names

    def _where(
        self, printer: Printer, words: Callable[[str], str], spelling: int
    ) -> Iterator[tuple[str, sp.Expr | None]]:
        """Pairs (left side, expression), or (sentence, None).

        `words` typesets the prose of a sentence. `spelling` picks the glossary's text (0) or its LaTeX (1).
        """
        for d, parts in self.entries.items():
            head = printer.doprint(d(*d.parameters))
            if not d.note:
                yield head, parts[0]
            elif d.note[0]:
                slots = [head, *map(printer.doprint, parts)]
                pieces = string.Formatter().parse(d.note[0])
                yield "".join(words(text) + (slots[int(slot)] if slot else "") for text, slot, _, _ in pieces), None
        yield from ((function.glossary[spelling], None) for function in self.functions if function.glossary)

    def text(self) -> str:
        printer = _Text({"order": "none"})
        printer.names = self.names

        def equation(left: str, right: sp.Expr | None) -> list[str]:
            if not isinstance(right, sp.Piecewise):
                return [left if right is None else f"{left} = {printer.doprint(right)}"]
            return [
                f"{' ' * len(left) if k else left} = {printer.doprint(value)}"
                + ("   otherwise" if condition is sp.true else f"   for {printer.doprint(condition)}")
                for k, (value, condition) in enumerate(right.args)
            ]

        where = [f"  {line}" for entry in self._where(printer, str, 0) for line in equation(*entry)]
        return "\n".join(equation(printer.doprint(self.left), self.right) + (["where", *where] if where else []))

    def latex(self) -> str:
        """Math-mode LaTeX. It needs amsmath."""
        printer = _Latex({"order": "none"})
        printer.names = self.names
        rows = [f"{printer.doprint(self.left)} = {printer.doprint(self.right)}"]
        where = [
            rf"\quad {left}" + ("" if right is None else f" = {printer.doprint(right)}")
            for left, right in self._where(printer, lambda text: rf"\text{{{text}}}" if text else "", 1)
        ]
        if not where:
            return rows[0]
        return "\\begin{aligned}\n& " + " \\\\\n& ".join([*rows, r"\text{where}", *where]) + "\n\\end{aligned}"


def latex_of(expr: sp.Expr) -> str:
    """One expression, without a 'where' list."""
    printer = _Latex({"order": "none"})
    printer.names = {}
    return str(printer.doprint(_shown(expr)))


def heading(name: str, *variables: sp.Expr, **style: Any) -> sp.Expr:
    """The left side of an equation, such as W^(q)(x). `style` is as for Definition."""
    return replace(Definition(name, (), sp.S.Zero), **style)(*variables)
