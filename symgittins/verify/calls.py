"""The parts of a claim that SymPy lacks: functions of a process that is not yet known, limits, and lost conditions.

A claim such as W(q, 0) = 0 is read before its process is known. Each function in it is then a `Call`, which holds the
`ProcessFunction` that describes it. `realization` turns the calls into expressions that can be evaluated.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.symbol import Str
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from symgittins.errors import InputError, brief
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.printing import heading
from symgittins.expressions.special import Slope, Special
from symgittins.expressions.substitution import rebuilt, substitute
from symgittins.numerics.ball import Divergent, real_part, sign_of
from symgittins.numerics.certified.asymptotics import Expansion

CHANGES = ("drift", "tilt")
"""The keywords by which a function is taken for another process."""


@dataclass(frozen=True, eq=False)
class ProcessFunction:
    """All that is needed to read, print, evaluate and prove claims about one function of a process.

    Attributes:
        name: How it is written. It is read in any letter case.
        arities: The numbers of arguments that it may take.
        meaning: Takes the process and the arguments, and gives an expression that can be evaluated.
        read_first: Turns the first argument into a Lambda, if that argument is a function, such as a reward.
        levels: How many leading arguments print as a superscript, like q in W^(q)(x). A single level may be left out,
            and is then 0.
        indexed: Whether the first argument prints as a subscript, like k in ξ_k(q).
        requires: Takes the arguments, and gives conditions on them, which are added to the assumptions of a claim.
        of_diffusion: Whether it belongs to diffusions. A claim without a process is then tried on diffusions.
        of_exponent: Whether ψ alone determines it. It then takes the keywords in CHANGES, and ignores barriers.
        definition: Takes the arguments, and gives the function in terms of W, directly or through other calls.
            The provers use this in place of `meaning`.
        primes: Whether f', f'' and f''' are read, as derivatives in the second argument, or in the only one.
        derivative_of: The name of the function f of which this is the derivative. It is then read and printed as f'.
        may_diverge: Whether it is an integral that is infinite for some arguments. Its meaning is then a `FiniteIf`.
        crosscheck: Whether it is a second route to a value. The provers leave such a function alone.
    """

    name: str
    arities: tuple[int, ...]
    meaning: Callable[..., sp.Expr]
    read_first: Callable[[sp.Expr], sp.Lambda] | None = None
    levels: int = 0
    indexed: bool = False
    requires: Callable[..., list[Condition]] | None = None
    of_diffusion: bool = False
    of_exponent: bool = False
    definition: Callable[..., sp.Expr] | None = None
    primes: bool = False
    derivative_of: str | None = None
    may_diverge: bool = False
    crosscheck: bool = False

    def __call__(self, *arguments: sp.Expr) -> Call:
        """The call of this function, from the arguments as they are written in a claim."""
        if self.read_first is not None:
            arguments = (self.read_first(arguments[0]), *arguments[1:])
        if self.levels == len(arguments) == 1:
            arguments = (sp.S.Zero, *arguments)
        return Call(_Head(self), *map(sp.S, arguments), sp.Tuple(sp.S.Zero, sp.S.Zero), sp.Tuple())


class _Head(Str):
    """A ProcessFunction as a SymPy atom, so that it can be the first part of a Call. It sorts by its name."""

    __slots__ = ("function",)
    function: ProcessFunction

    def __new__(cls, function: ProcessFunction) -> _Head:
        head: _Head = super().__new__(cls, function.name)
        head.function = function
        return head

    def __getnewargs__(self) -> tuple[ProcessFunction]:
        return (self.function,)

    def _hashable_content(self) -> tuple[str, int]:
        return (self.name, id(self.function))


class Call(sp.Expr):
    """A ProcessFunction applied to arguments. Call the record to make one.

    It also holds the drift and the tilt by which its process is changed, and the value of each parameter of that
    process. So a derivative or an integral can bind a parameter like any other symbol.
    """

    is_commutative = True
    is_number = False

    @property
    def function(self) -> ProcessFunction:
        head: _Head = self.args[0]
        return head.function

    @property
    def name(self) -> str:
        return self.function.name

    @property
    def arguments(self) -> tuple[sp.Expr, ...]:
        return tuple(self.args[1:-2])

    @property
    def drift(self) -> sp.Expr:
        return self.args[-2][0]

    @property
    def tilt(self) -> sp.Expr:
        return self.args[-2][1]

    @property
    def parameters(self) -> dict[str, sp.Expr]:
        return {name.name: value for name, value in self.args[-1]}

    def changed(self, drift: sp.Expr = sp.S.Zero, tilt: sp.Expr = sp.S.Zero) -> Call:
        return Call(*self.args[:-2], sp.Tuple(drift, tilt), self.args[-1])

    def given(self, parameters: Mapping[str, sp.Expr]) -> Call:
        return Call(*self.args[:-1], sp.Tuple(*((Str(name), parameters[name]) for name in sorted(parameters))))

    def alike(self, function: Callable[..., sp.Basic]) -> sp.Basic:
        """`function` of the arguments. The calls that it makes are for the process of this one."""
        stand_ins = [sp.Dummy(real=True) for _ in self.arguments]

        found = Call.everywhere(function(*stand_ins), lambda call: Call(*call.args[:-2], *self.args[-2:]))
        return substitute(found, dict(zip(stand_ins, self.arguments, strict=True)))

    @staticmethod
    def everywhere(expr: sp.Basic, change: Callable[[Call], sp.Basic]) -> sp.Basic:
        """The expression with each call changed, from the inside out."""
        found = rebuilt(expr, [Call.everywhere(part, change) for part in expr.args])
        return change(found) if isinstance(found, Call) else found

    def text(self, printer: StrPrinter, primes: int = 0) -> str:
        function = self.function
        shown = [printer._print(a.expr if isinstance(a, sp.Lambda) else a) for a in self.arguments]
        shown += [f"{word}={printer._print(v)}" for word, v in zip(CHANGES, self.args[-2], strict=True) if v != 0]
        marks = "'" * (primes + bool(function.derivative_of))
        return f"{function.derivative_of or function.name}{marks}({', '.join(shown)})"

    _sympystr = text

    def _latex(self, printer: LatexPrinter, exp: str | None = None, primes: int = 0) -> str:
        """As the literature writes it: W^(q)(x)."""
        function = self.function
        shown = [argument.expr if isinstance(argument, sp.Lambda) else argument for argument in self.arguments]
        levels, others = shown[: function.levels], shown[function.levels :]
        others += [
            sp.Eq(sp.Symbol(w), v, evaluate=False) for w, v in zip(CHANGES, self.args[-2], strict=True) if v != 0
        ]
        head = heading(
            function.derivative_of or function.name,
            *others,
            tag=sp.Tuple(*levels) if levels else None,
            primes=primes + bool(function.derivative_of),
            indexed=function.indexed,
        )
        return str(head._latex(printer, exp))


class Primed(Slope):
    """The Slope of a call in its state, which is written with primes."""

    @property
    def _there(self) -> sp.Expr:
        return substitute(self.args[0].expr, {self.args[0].variables[0]: self.args[1]})

    def _sympystr(self, printer: Any) -> str:
        there = self._there
        return there.text(printer, int(self.args[2])) if isinstance(there, Call) else super()._sympystr(printer)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        there = self._there
        return (
            there._latex(printer, exp, int(self.args[2])) if isinstance(there, Call) else super()._latex(printer, exp)
        )


class LimitOf(Special):
    """LimitOf(Lambda(t, f), point): the limit as t falls to a finite point, or grows to oo."""

    costly = True

    def _sympystr(self, printer: Any) -> str:
        function, point = self.args
        return f"limit({printer.stringify([function.expr, *function.variables, point], ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        t, body, point = (printer._print(part) for part in (*self.args[0].variables, self.args[0].expr, self.args[1]))
        arrow = r"\to" if self.args[1] is sp.oo else r"\downarrow"
        text = rf"\lim_{{{t} {arrow} {point}}} \left({body}\right)"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class Provided(Special):
    """Provided(value, parts...): the value, if the parts have values too. They cancelled while the text was read."""

    enclose = on_boxes = far_out = staticmethod(lambda value, *_: value)

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        return self.func(of(self.args[0]), *self.args[1:])

    def _sympystr(self, printer: Any) -> str:
        return str(printer.parenthesize(self.args[0], 50, strict=False))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = str(printer.parenthesize(self.args[0], 50))
        return text if exp is None else f"{{{text}}}^{{{exp}}}"


def _if_positive(value: Any, *margins: Any) -> Any:
    if any((m.sign() if isinstance(m, Expansion) else sign_of(real_part(m))) <= 0 for m in margins):
        raise Divergent("an index or a transform is infinite")
    return value


class FiniteIf(Provided):
    """FiniteIf(value, margins...): the value of an integral that converges only where the margins are positive.

    Elsewhere the formula still gives a number, which means nothing. A margin nan stands for a condition that can be
    tested only once the symbols have values.
    """

    enclose = on_boxes = far_out = staticmethod(_if_positive)


def at_risk(expr: sp.Basic) -> Iterator[sp.Expr]:
    """The parts that may have no value."""
    is_call = isinstance(expr, Call) and (expr.has(sp.oo, -sp.oo) or expr.function.may_diverge)
    if is_call or isinstance(expr, sp.Integral | LimitOf | Slope):
        yield expr
    elif not isinstance(expr, sp.Piecewise | sp.Lambda):
        if expr.is_Pow and expr.exp.is_negative and not expr.base.is_Rational:
            yield sp.Pow(expr.base, -1)
        for part in expr.args:
            yield from at_risk(part)


def guarded(expr: sp.Basic, *kinds: type) -> sp.Basic:
    """A side, or a pair of them, that keeps its parts of these kinds that may have no value.

    The formulas of a process may cancel them, as they do the divisor of (1 - Z(0, x))/ψ(0).
    """
    if isinstance(expr, sp.Tuple):
        return sp.Tuple(*(guarded(side, *kinds) for side in expr))
    parts = [part for part in at_risk(expr) if part.has(Call) and part != expr and isinstance(part, kinds)]
    return Provided(expr, *parts) if parts else expr


def with_values_kept(side: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The side with values for symbols. What then cancels, as in W(x)/W(b) at x = b, must still have a value."""
    found = substitute(side, values)
    kept = set(at_risk(found))
    lost = {there for part in at_risk(side) if not (there := substitute(part, values)).is_Rational} - kept
    return Provided(found, *sorted(lost, key=str)) if any(not set(at_risk(p)) <= kept for p in lost) else found


def bind(expr: sp.Expr, variable: sp.Basic) -> tuple[sp.Dummy, sp.Expr]:
    """A fresh real variable of the same name, and the expression in terms of it."""
    if not isinstance(variable, sp.Symbol):
        raise InputError(f"{brief(variable)} stands where a variable must. Write Integral(f, (y, a, b)) or diff(f, x)")
    own = sp.Dummy(variable.name, real=True)
    return own, substitute(expr, {variable: own})


def as_lambda(expr: sp.Expr, variable: sp.Basic) -> sp.Lambda:
    """The expression as a function of one of its symbols."""
    return sp.Lambda(*bind(expr, variable))
