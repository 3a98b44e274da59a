"""The part of a formula that depends on its variables, as NumPy statements."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from functools import reduce
from typing import Any

import sympy as sp

from symgittins.algebra.exponential_sums import Exponentials
from symgittins.evaluation.kinks import breakpoints
from symgittins.export.constants import Constants
from symgittins.export.printer import ATOM, SUM, Arithmetic, Code, Names, NoKernel, call, listing, within
from symgittins.expressions.definitions import Use
from symgittins.expressions.equations import LinearSolve, Riccati
from symgittins.expressions.indexed_sums import Over, SumOver
from symgittins.expressions.special_functions import MittagLeffler, RealPart, SigmoidMean, sigmoid, softplus

_FUNCTIONS: dict[Any, str] = (
    {getattr(sp, name): f"np.{name}" for name in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sign")}
    | {getattr(sp, f"a{name}"): f"np.arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}
    | {sp.Abs: "np.abs", sp.re: "np.real", sp.im: "np.imag", sp.Heaviside: "np.heaviside", sp.floor: "np.floor"}
    | {sp.erf: "_erf", sp.erfc: "_erfc", sigmoid: "_sigmoid", softplus: "_softplus"}
)
_FOLDS = {sp.Max: "np.maximum", sp.Min: "np.minimum", sp.And: "np.logical_and", sp.Or: "np.logical_or"}


def _is_series(expr: sp.Expr) -> bool:
    return isinstance(expr, Exponentials) or (isinstance(expr, Use) and _is_series(expr.unfold(stable=True)))


class Verbatim(sp.Symbol):
    """A symbol whose name is finished Python code, which is printed as it is."""


class Function(Arithmetic):
    """Prints an expression as one Python function of arrays. Helpers that it needs go to the lines of `constants`."""

    def __init__(
        self, variables: dict[sp.Symbol, str], constants: Constants, names: Names, shared: dict[Any, str]
    ) -> None:
        self._variables, self._constants, self._names, self._shared = variables, constants, names, shared
        self._lines: list[str] = []
        self._known: dict[Any, Code] = {}

    def define(self, name: str, last_lines: Sequence[str]) -> str:
        body = textwrap.indent("\n".join([*self._lines, *last_lines]), "    ")
        return f"def {name}({', '.join(self._variables.values())}):\n{body}"

    def _name(self, wish: str, code: Code) -> Code:
        if code[0].isidentifier() or len(code[0]) < 12:
            return code
        name = self._names.new(wish)
        self._lines.append(f"{name} = {code[0]}")
        return name, ATOM

    def _helper(self, wish: str, variables: Sequence[sp.Symbol], body: Sequence[sp.Expr]) -> str:
        names = {v: self._variables.get(v) or self._names.new(v.name) for v in variables}
        inner = Function(names, self._constants, self._names, self._shared)
        result, name = ", ".join(inner.code(expr)[0] for expr in body), self._names.new(wish)
        self._constants.lines.append(inner.define(name, [f"return {result}"]))
        return name

    def code(self, expr: Any) -> Code:
        if expr not in self._known:
            self._known[expr] = self._code(expr)
        return self._known[expr]

    def _code(self, expr: Any) -> Code:
        if expr in self._variables or isinstance(expr, Verbatim):
            return self._variables.get(expr, expr.name), ATOM
        if expr in (sp.oo, -sp.oo, sp.true, sp.false):
            return {sp.oo: "np.inf", -sp.oo: "-np.inf"}.get(expr, str(expr)), ATOM
        if self._constants.holds(expr):
            return self._constants.double(expr)
        if isinstance(expr, Use):
            code = self.code(expr.unfold(stable=True))
            return self._name(expr.definition.name, code) if expr.definition.name else code
        if expr.is_Add or isinstance(expr, SumOver | RealPart):
            return self._sum(expr)
        if expr.is_Mul or isinstance(expr, Over):
            return self.product(self._gathered(sp.Mul, expr.args if expr.is_Mul else expr.terms()))
        if expr.is_Pow:
            if expr.exp == sp.S.Half:
                return call("np.sqrt", [self.code(expr.base)])
            return self.product([expr]) if expr.exp.is_Rational and expr.exp < 0 else self.power(*expr.args)
        if isinstance(expr, sp.Rel):
            return f"{self.code(expr.lhs)[0]} {expr.rel_op} {self.code(expr.rhs)[0]}", -1
        if isinstance(expr, sp.Piecewise):
            result: Code = ("np.nan", ATOM)
            for value, condition in reversed(expr.args):
                branch = self._name("branch", self.code(value))
                result = branch if condition == sp.true else call("np.where", [self.code(condition), branch, result])
            return result
        if expr.func in _FOLDS:
            return reduce(lambda a, b: call(_FOLDS[expr.func], [a, b]), map(self.code, expr.args))
        if expr.func in _FUNCTIONS:
            return call(_FUNCTIONS[expr.func], map(self.code, expr.args))
        return self._kernel(expr)

    def _gathered(self, kind: Any, parts: Sequence[sp.Expr]) -> list[sp.Expr]:
        """The constant parts as one, so that they are rounded once."""
        constant = [part for part in parts if self._constants.holds(part)]
        rest = [part for part in parts if part not in constant]
        if not constant or (len(constant) == 1 and not constant[0].is_Pow):
            return [*constant, *rest] if kind is sp.Mul else [*rest, *constant]
        whole = Verbatim(within(self.code(kind(*constant)), ATOM))
        return [whole, *rest] if kind is sp.Mul else [*rest, whole]

    def _sum(self, expr: Any) -> Code:
        def terms(part: sp.Expr) -> list[sp.Expr]:
            if self._constants.holds(part) or not (part.is_Add or isinstance(part, SumOver)):
                return [part]
            return [term for inner in (part.args if part.is_Add else part.terms()) for term in terms(inner)]

        real = isinstance(expr, RealPart)
        parts = self._gathered(sp.Add, terms(expr.args[0] if real else expr))
        # With numbers the export is compared with mpmath. With symbols, a sum that can cancel must watch itself.
        if self._constants.has_parameters and parts[1:] and (real or any(map(_is_series, parts))):
            scale = ("0", ATOM) if real else (next(iter(self._variables.values()), "0"), ATOM)
            code = call("_sum", [scale, *map(self.code, parts)])
        else:
            code = self.sum(parts) if parts[1:] else (self.code(parts[0])[0], SUM)
        return call("np.real", [code]) if real else code

    def _kernel(self, expr: Any) -> Code:
        if isinstance(expr, SigmoidMean) and self._constants.holds(expr.args[0]):
            return call("_sigmoid_mean", map(self.code, expr.args))
        if isinstance(expr, MittagLeffler) and all(map(self._constants.holds, expr.args[:2])):
            return call("_mittag_leffler", map(self.code, expr.args))
        if isinstance(expr, Exponentials):
            t, *terms = expr.args
            if len(terms) > 1 and all(self._constants.holds(part) for term in terms for part in term):
                return self._name("series", self._constants.exponentials(tuple(terms), self.code(t)))
            return self.code(RealPart(sp.Add(*(c * t**k * sp.exp(r * t) for c, r, k in terms))))
        if isinstance(expr, sp.Integral) and len(expr.limits) == 1:
            y, low, high = expr.limits[0]
            others = [v for v in self._variables if v in expr.function.free_symbols and v != y]
            integrand = self._helper("integrand", [y, *others], [expr.function])
            ends, sign = ((high, low), "-") if low is -sp.oo else ((low, high), "")
            breaks = listing(map(self.code, breakpoints(expr.function, y)))
            return call(
                f"{sign}_integrate", [(integrand, ATOM), *map(self.code, ends), breaks, *map(self.code, others)]
            )
        if isinstance(expr, LinearSolve):
            rank, rows = expr.args
            if rows not in self._known:
                lines = "".join(f"    {listing(map(self.code, row))[0]},\n" for row in rows)
                self._known[rows] = self._name("solved", (f"_solve([\n{lines}])", ATOM))
            return f"{self._known[rows][0]}[{rank - 1}]", ATOM
        if isinstance(expr, Riccati):
            equation, barrier, kinks, column, *points = expr.args
            if expr.args[:3] not in self._shared:
                helper = self._helper("coefficients", equation.variables, equation.expr)
                self._shared[expr.args[:3]] = self._names.new("solution")
                solver = call("_riccati", [(helper, ATOM), self.code(barrier), listing(map(self.code, kinks))])
                self._constants.lines.append(f"{self._shared[expr.args[:3]]} = {solver[0]}")
            return call(self._shared[expr.args[:3]], [(str(column), ATOM), *map(self.code, points)])
        raise NoKernel(f"NumPy has no {type(expr).__name__}")
