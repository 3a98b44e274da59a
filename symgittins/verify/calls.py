"""Functions of a process as SymPy nodes, and their replacement by the formulas of one process.

A claim such as W(q, 0) = 0 is read before its process is known. Each function in it is then a `Call`, which holds the
`ProcessFunction` that describes it. `realize` turns the calls into expressions that can be evaluated.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp
from sympy.core.symbol import Str
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from symgittins.errors import InputError, brief
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import inline, walk
from symgittins.expressions.printing import heading
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import integral, substitute
from symgittins.models.process import Process


@dataclass(frozen=True, eq=False)
class ProcessFunction:
    """All that is needed to read, print, evaluate and prove claims about one function of a process.

    Attributes:
        name: How it is written. It is read in any letter case.
        arities: The numbers of arguments that it may take.
        meaning: Takes the process and the arguments, and gives an expression that can be evaluated.
        read_first: Turns the first argument into a Lambda, if that argument is a function, such as a reward.
        levels: How many leading arguments print as a superscript, like q in W^(q)(x).
        indexed: Whether the first argument prints as a subscript, like k in ξ_k(q).
        requires: Takes the arguments, and gives conditions on them, which are added to the assumptions of a claim.
        of_diffusion: Whether it belongs to diffusions. A claim without a process is then tried on diffusions.
        definition: Takes the arguments, and gives the function in terms of W, directly or through other calls.
            The prover uses this in place of `meaning`.
        primes: Whether f', f'' and f''' are read, as derivatives in the second argument, or in the only one.
        derivative_of: The name of the function f of which this is the derivative. It is then read and printed as f'.
        crosscheck: Whether it is a second route to a value. The prover leaves such a function alone.
    """

    name: str
    arities: tuple[int, ...]
    meaning: Callable[..., sp.Expr]
    read_first: Callable[[sp.Expr], sp.Lambda] | None = None
    levels: int = 0
    indexed: bool = False
    requires: Callable[..., list[Condition]] | None = None
    of_diffusion: bool = False
    definition: Callable[..., sp.Expr] | None = None
    primes: bool = False
    derivative_of: str | None = None
    crosscheck: bool = False

    def __call__(self, *arguments: sp.Expr) -> Call:
        """The call of this function, from the arguments as they are written in a claim."""
        if self.read_first is not None:
            arguments = (self.read_first(arguments[0]), *arguments[1:])
        return Call(_Head(self), *map(sp.S, arguments))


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
    """A ProcessFunction applied to arguments, for a process that is not yet known. Call the record to make one."""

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
        return tuple(self.args[1:])

    def _sympystr(self, printer: StrPrinter) -> str:
        return f"{self.name}({printer.stringify(self.arguments, ', ')})"

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        """As the literature writes it: W^(q)(x)."""
        function = self.function
        shown = [argument.expr if isinstance(argument, sp.Lambda) else argument for argument in self.arguments]
        levels, others = shown[: function.levels], shown[function.levels :]
        head = heading(
            function.derivative_of or function.name,
            *others,
            tag=sp.Tuple(*levels) if levels else None,
            primes=1 if function.derivative_of else 0,
            indexed=function.indexed,
        )
        return str(head._latex(printer, exp))


def bind(expr: sp.Expr, variable: sp.Basic) -> tuple[sp.Dummy, sp.Expr]:
    """A fresh real variable of the same name, and the expression in terms of it."""
    if not isinstance(variable, sp.Symbol):
        raise InputError(f"{brief(variable)} stands where a variable must. Write Integral(f, (y, a, b)) or diff(f, x)")
    own = sp.Dummy(variable.name, real=True)
    return own, substitute(expr, {variable: own})


def as_lambda(expr: sp.Expr, variable: sp.Basic) -> sp.Lambda:
    """The expression as a function of one of its symbols."""
    return sp.Lambda(*bind(expr, variable))


def implied_conditions(expr: sp.Basic) -> list[Condition]:
    """What the calls in an expression require of its free symbols. Conditions on bound variables are left out."""
    found = []
    for call in expr.atoms(Call):
        if call.function.requires is None:
            continue
        for condition in map(sp.S, call.function.requires(*call.arguments)):
            if condition.free_symbols and condition.free_symbols <= expr.free_symbols:
                found.append(condition)
    return sorted(found, key=str)


def _from_the_right(expr: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """At a kink, take the branch that holds just above it: a derivative is the one from the right, as W' is."""

    def just_above(relation: sp.Rel) -> Condition:
        if isinstance(relation, sp.Eq):
            return sp.false
        if isinstance(relation, sp.Ne):
            return sp.true
        slope = (relation.gts - relation.lts).diff(t)
        if not slope.is_Rational:
            return relation
        return sp.Ge(relation.gts, relation.lts) if slope > 0 else sp.Gt(relation.gts, relation.lts)

    return expr.replace(lambda part: isinstance(part, sp.Rel) and part.has(t), just_above)


def _is_numerical(expr: sp.Basic) -> bool:
    return any(isinstance(part, sp.Integral) or getattr(part, "costly", False) for part in walk(expr))


def realize(expr: sp.Basic, process: Process | None) -> sp.Basic:
    """An expression or a condition, with each call replaced by its formula for this process."""
    if not expr.has(Call, Slope):
        return expr
    if isinstance(expr, sp.Integral):
        return integral(realize(expr.function, process), *realize(expr.limits[0], process))
    if isinstance(expr, Call):
        return expr.function.meaning(process, *(realize(argument, process) for argument in expr.arguments))
    parts = [realize(part, process) for part in expr.args]
    if isinstance(expr, Slope):
        function, point, order = parts
        if not _is_numerical(function):
            (t,) = function.variables
            body = _from_the_right(inline(function.expr), t)
            return substitute(body.diff(t, order), {t: point})
    return expr.func(*parts)
