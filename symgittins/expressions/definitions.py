"""Named subexpressions, such as Φ(q) or c(x), which a formula lists under 'where'.

A `Definition` gives a name to a body, and a `Use` stands for it in an expression. `inline` removes the names.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import sympy as sp
from sympy.core.symbol import Str
from sympy.printing.printer import Printer

from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.special import Special, latex_call
from symgittins.expressions.substitution import integral, rebuilt, substitute
from symgittins.expressions.symbols import X, latex_name
from symgittins.numerics.ball import Ball

_LATEX_NAMES = {"Wbar": r"\overline{W}", "Zbar": r"\overline{Z}", "Zscript": r"\mathcal{Z}", "phi": r"\varphi"}


@dataclass(frozen=True)
class Definition:
    """name(parameters) = body. Calling it gives the expression that stands for it.

    `indexed` shows the first argument as a subscript, `tag` is the level, as q in W(q, x), which LaTeX raises or
    lowers, and `primes` marks a derivative. A definition without a name is printed in place.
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

    def _levels(self, printer: Printer) -> list[str]:
        tag = self.definition.tag
        tag = sp.Tuple() if tag is None else getattr(printer, "tidy", sp.S)(tag)
        return [printer._print(level) for level in (tag if isinstance(tag, sp.Tuple) else [tag])]

    def _sympystr(self, printer: Printer) -> str:
        d = self.definition
        shown = [printer._print(argument) for argument in self.arguments]
        index = ("_{}" if self.arguments[0].is_Atom else "_({})").format(shown.pop(0)) if d.indexed else ""
        text = self._name(printer) + index + "'" * d.primes
        shown = self._levels(printer) + shown
        return f"{text}({', '.join(shown)})" if shown else text

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        d, name, arguments = self.definition, self._name(printer), self.arguments
        stem, _, number = name.partition("_")
        text = latex_name(name, r"\operatorname")
        if stem in _LATEX_NAMES and (not number or number.isdecimal()):
            text = _LATEX_NAMES[stem] + f"_{{{number}}}" * bool(number)
        levels, is_scale = ", ".join(self._levels(printer)), d.name[:1] in "WZ"
        lowered = [printer._print(arguments[0])] if d.indexed else [levels] if levels and not is_scale else []
        if lowered:
            text = f"{{{text}}}_{{{lowered[0]}}}" if "_" in text else f"{text}_{{{lowered[0]}}}"
        raised = (f"({levels})" if levels and is_scale else "") + r"\prime" * d.primes
        return latex_call(f"{text}^{{{raised}}}" if raised else text, printer, arguments[d.indexed :], exp)


class Alias(Special):
    """Alias(text, latex, arguments, value): a value that prints as its name, as roots do in `Formula.expr`."""

    @staticmethod
    def of(use: Use, value: sp.Expr, arguments: list[sp.Expr]) -> sp.Expr:
        d = use.definition
        name = replace(d, tag=None)(*use.arguments[: d.indexed])
        levels = [] if d.tag is None else [d.tag]
        return Alias(Str(str(name)), Str(sp.latex(name)), sp.Tuple(*levels, *arguments[d.indexed :]), value)

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        return arguments[-1]

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        return of(self.args[-1])

    def _sympystr(self, printer: Printer) -> str:
        text, _, arguments, _ = self.args
        return f"{text.name}({printer.stringify(arguments, ', ')})" if arguments else str(text.name)

    def _pretty(self, printer: Printer) -> Any:
        text, _, arguments, _ = self.args
        return printer._print(sp.Function(text.name)(*arguments) if arguments else sp.Symbol(text.name))

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        return latex_call(self.args[1].name, printer, self.args[2], exp)


def inline(expr: sp.Expr, done: dict[sp.Basic, sp.Basic] | None = None) -> sp.Expr:
    """The expression with every name replaced by its meaning and every indexed sum written out."""
    done = {} if done is None else done
    if expr.args and expr not in done:
        if isinstance(expr, Use):
            result = inline(expr.unfold(), done)
            if expr.definition.note and not result.is_Rational and expr.definition.body.has(Special):
                result = Alias.of(expr, result, [inline(argument, done) for argument in expr.arguments])
        elif isinstance(expr, Over):
            result = expr.combine(*(inline(term, done) for term in expr.terms()))
        elif isinstance(expr, sp.Integral) and len(expr.limits) == 1:
            result = integral(inline(expr.function, done), *inline(expr.limits[0], done))
        else:
            result = expr.func(*(inline(part, done) for part in expr.args))
            result = result.plain() if isinstance(result, Special) else result
        done[expr] = result
    return done.get(expr, expr)


def everywhere(expr: sp.Basic, values: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Substitute for free symbols, also inside the definitions that the expression uses."""

    @cache
    def renewed(d: Definition) -> Definition:
        parts = {name: put(part) for name in ("body", "tag", "stable") if (part := getattr(d, name)) is not None}
        return replace(d, note=(*d.note[:1], *map(put, d.note[1:])), **parts)

    def put(part: sp.Basic) -> sp.Basic:
        uses = {u for u in part.atoms(Use) if u.definition.free_symbols & set(values)}
        if not uses:
            return substitute(part, values)
        if part in uses:
            d = renewed(part.definition)
            return substitute(d(*d.parameters), {symbol: put(value) for symbol, value in part.values.items()})
        return rebuilt(part, [put(inner) for inner in part.args])

    return put(expr)


def parametrised(expr: sp.Expr, symbol: sp.Symbol, formal: sp.Symbol) -> sp.Expr:
    """With the symbol passed to each definition that depends on it, as the parameter `formal`. It then shows there."""

    @cache
    def renewed(d: Definition) -> Definition:
        def inner(part: sp.Basic) -> sp.Basic:
            return substitute(put(part), {symbol: formal})

        parts = {name: inner(part) for name in ("body", "tag", "stable") if (part := getattr(d, name)) is not None}
        return replace(d, parameters=(*d.parameters, formal), note=(*d.note[:1], *map(inner, d.note[1:])), **parts)

    @cache
    def put(part: sp.Basic) -> sp.Basic:
        if not isinstance(part, Use):
            return rebuilt(part, [put(inner) for inner in part.args])
        values, d = {name: put(value) for name, value in part.values.items()}, part.definition
        if symbol in d.body.free_symbols - set(d.parameters):
            values[formal], d = values.pop(symbol, symbol), renewed(d)
        return substitute(d(*d.parameters), values)

    return put(expr)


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
