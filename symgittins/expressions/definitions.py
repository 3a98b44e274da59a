"""Named subexpressions, such as Φ(q) or c(x), which a formula lists under 'where'.

A `Definition` gives a name to a body, and a `Use` stands for it in an expression. `inline` removes the names.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp
from sympy.core.symbol import Str
from sympy.printing.printer import Printer

from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.special import Special, latex_call
from symgittins.expressions.substitution import integral, substitute
from symgittins.expressions.symbols import X
from symgittins.numerics.ball import Ball

_LATEX_NAMES = {"Wbar": r"\overline{W}", "Zscript": r"\mathcal{Z}", "phi": r"\varphi"}


@dataclass(frozen=True)
class Definition:
    """name(parameters) = body. Calling it gives the expression that stands for it.

    `indexed` shows the first argument as a subscript, `tag` is a superscript in brackets, as in W^(q), and `primes`
    marks a derivative, which is not listed. A definition without a name is printed in place.
    `note` is a sentence shown instead of the body: {0} is the name, and {1}, ... are the expressions after it.
    `stable` is the same function in a form that doubles can evaluate, for export.
    """

    name: str
    parameters: tuple[sp.Symbol, ...]
    body: sp.Expr
    indexed: bool = False
    tag: sp.Basic | None = None
    primes: int = 0
    note: tuple[Any, ...] = ()
    stable: sp.Expr | None = field(default=None, compare=False)

    def __call__(self, *arguments: sp.Expr | int) -> sp.Expr:
        return Use(_Handle(self), *map(sp.S, arguments), *self.captured)

    def __hash__(self) -> int:
        return hash((self.name, self.body))

    @cached_property
    def free_symbols(self) -> frozenset[sp.Symbol]:
        return frozenset(self.body.free_symbols - {*self.parameters, *self.captured})

    @cached_property
    def captured(self) -> tuple[sp.Symbol, ...]:
        """Variables of the surroundings that the body uses. They are passed as hidden arguments."""
        outer = self.body.free_symbols - set(self.parameters)
        return tuple(sorted((s for s in outer if s.is_Dummy or s == X), key=sp.default_sort_key))

    def at(self, *arguments: sp.Expr) -> sp.Expr:
        """The body with arguments for the parameters."""
        return substitute(self.body, dict(zip(self.parameters, arguments, strict=True)))


class _Handle(sp.Atom):
    """Holds a Definition in an expression, without SymPy walking through its body at every step."""

    __slots__ = ("definition",)
    definition: Definition

    def __new__(cls, definition: Definition) -> _Handle:
        handle = super().__new__(cls)
        handle.definition = definition
        return handle

    def __getnewargs__(self) -> tuple[Definition]:
        return (self.definition,)

    def _hashable_content(self) -> tuple[Any, ...]:
        d = self.definition
        return d.name, d.primes, sp.Tuple(*d.parameters), sp.S.Zero if d.tag is None else d.tag, d.body

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set(self.definition.free_symbols)

    def _sympystr(self, printer: Printer) -> str:
        return self.definition.name + "'" * self.definition.primes


class Use(sp.Expr):
    """A Definition applied to arguments, as a SymPy expression. `unfold` gives the body at those arguments."""

    is_commutative = True
    is_number = False

    @property
    def definition(self) -> Definition:
        definition: Definition = self.args[0].definition
        return definition

    @property
    def arguments(self) -> tuple[sp.Expr, ...]:
        return tuple(self.args[1 : len(self.args) - len(self.definition.captured)])

    @property
    def values(self) -> dict[sp.Symbol, sp.Expr]:
        """What each symbol of the body stands for here."""
        return dict(zip((*self.definition.parameters, *self.definition.captured), self.args[1:], strict=True))

    def unfold(self, stable: bool = False) -> sp.Expr:
        d = self.definition
        return substitute(d.stable if stable and d.stable is not None else d.body, self.values)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return inline(self).diff(symbol)

    def _name(self, printer: Printer) -> str:
        return str(getattr(printer, "names", {}).get(self.definition, self.definition.name))

    def _tag(self, printer: Printer) -> str:
        tag = getattr(printer, "tidy", sp.S)(self.definition.tag)
        return f"({', '.join(map(printer._print, tag if isinstance(tag, sp.Tuple) else [tag]))})"

    def _sympystr(self, printer: Printer) -> str:
        d = self.definition
        shown = [printer._print(argument) for argument in self.arguments]
        text = self._name(printer)
        if d.indexed:
            text += f"_{shown.pop(0)}"
        text += "'" * d.primes
        if d.tag is not None:
            text += f"^{self._tag(printer)}"
        return f"{text}({', '.join(shown)})" if shown else text

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        d = self.definition
        name = self._name(printer)
        arguments = self.arguments
        text = _LATEX_NAMES.get(name) or sp.latex(sp.Symbol(name))
        if text.isalpha() and len(text) > 1:
            text = rf"\operatorname{{{text}}}"
        if d.indexed:
            if "_" in text:
                text = f"{{{text}}}"
            text += f"_{{{printer._print(arguments[0])}}}"
            arguments = arguments[1:]
        raised = ("" if d.tag is None else self._tag(printer)) + r"\prime" * d.primes
        return latex_call(f"{text}^{{{raised}}}" if raised else text, printer, arguments, exp)


class Alias(Special):
    """Alias(text, latex, value): a value that prints as its name. Roots keep their names in plain SymPy this way."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        return arguments[2]

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self.args[2].diff(symbol)

    def _sympystr(self, printer: Printer) -> str:
        return str(self.args[0].name)

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        return latex_call(self.args[1].name, printer, (), exp)


def inline(expr: sp.Expr, done: dict[sp.Basic, sp.Basic] | None = None) -> sp.Expr:
    """The expression with every name replaced by its meaning and every indexed sum written out."""
    done = {} if done is None else done
    if expr.args and expr not in done:
        if isinstance(expr, Use):
            result = inline(expr.unfold(), done)
            if expr.definition.note and not result.is_Rational and expr.definition.body.has(Special):
                result = Alias(Str(str(expr)), Str(sp.latex(expr)), result)
        elif isinstance(expr, Over):
            result = expr.combine(*(inline(term, done) for term in expr.terms()))
        elif isinstance(expr, sp.Integral) and len(expr.limits) == 1:
            result = integral(inline(expr.function, done), *inline(expr.limits[0], done))
        else:
            result = expr.func(*(inline(part, done) for part in expr.args))
            result = result.plain() if isinstance(result, Special) else result
        done[expr] = result
    return done.get(expr, expr)


def walk(expr: sp.Basic, seen: set[sp.Basic] | None = None, stable: bool = False) -> Iterator[sp.Basic]:
    """Every distinct part of an expression and of the definitions it uses, breadth first."""
    seen = set() if seen is None else seen
    waiting = [expr]
    for whole in waiting:
        for part in sp.preorder_traversal(whole):
            if part not in seen:
                seen.add(part)
                yield part
                if isinstance(part, _Handle):
                    d = part.definition
                    waiting.append(d.stable if stable and d.stable is not None else d.body)
