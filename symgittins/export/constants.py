"""The constants of exported code: rounded at export if they are numbers, else computed at run time to 448 bits."""

import textwrap
from collections.abc import Callable
from pprint import pformat
from typing import Any

import numpy as np
import sympy as sp

from symgittins.algebra.exponential_sums import Exponentials
from symgittins.evaluation.evaluator import Evaluator
from symgittins.export.kernels.exponentials import _regroup
from symgittins.export.kernels.multiprecision import _Wide
from symgittins.export.printer import ATOM, Arithmetic, Code, Names, NoKernel, call, comment, within
from symgittins.expressions.definitions import Definition, Use, walk
from symgittins.expressions.indexed_sums import Over, SumOver
from symgittins.expressions.roots import Crossing, PolyRoot
from symgittins.expressions.special_functions import RealPart, sigmoid, softplus
from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Undefined,
    error_bits,
    imaginary_part,
    may_be_zero,
    midpoint,
    real_part,
    size_bits,
)
from symgittins.numerics.precision import precision

_METHODS = {sp.exp: "exp", sp.log: "log"}
_WIDE_HEADS = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.floor, sp.Tuple, sp.Lambda, Use, Over, RealPart, PolyRoot)


class _NoValue(NoKernel):
    pass


def _is_wide(expr: sp.Basic) -> bool:
    return all(
        part.is_Atom or isinstance(part, (*_WIDE_HEADS, Crossing, sigmoid, softplus)) or part.is_number
        for part in walk(expr)
    )


def _to_wide(value: Any) -> _Wide:
    (s, a, i, _), (t, b, j, _) = value.real._mpf_, value.imag._mpf_
    return _Wide((-1) ** s * int(a), 0, i) + _Wide(0, (-1) ** t * int(b), j)


def literal(value: Any) -> str:
    return pformat(value, width=110, compact=True).replace("inf", "np.inf").replace("nan", "np.nan")


class Constants(Arithmetic):
    """Collects the `lines` that define the constants. `code` prints an expression in the 448-bit type `_Wide`."""

    def __init__(self, names: Names, parameters: dict[str, str]) -> None:
        self.lines: list[str] = []
        self._names, self._parameters = names, parameters
        self.has_parameters = bool(parameters)
        self._known: dict[Any, str] = {}
        self._bound: dict[sp.Symbol, str] = {}
        self._numbers = Evaluator(sp.S.Zero)

    def holds(self, expr: sp.Basic) -> bool:
        """Whether `expr` is a constant that can be computed here."""
        symbols = expr.free_symbols
        if any(symbol.is_Dummy or symbol.name not in self._parameters for symbol in symbols):
            return False
        return isinstance(expr, sp.Expr) and not isinstance(expr, Exponentials) and (not symbols or _is_wide(expr))

    def _number(self, expr: sp.Expr, bits: int) -> Any:
        """The value to `bits`. What cannot be told from zero with 1000 more is taken as zero."""
        compute: Callable[[], Ball] = self._numbers.part(expr)
        for extra in (80, 300, 1000):
            try:
                with precision(bits + extra):
                    ball = compute()
                    if ball == 0 or error_bits(ball) < size_bits(ball) - bits or (extra == 1000 and may_be_zero(ball)):
                        ball = real_part(ball) if may_be_zero(imaginary_part(ball)) else ball
                        return 0 * midpoint(ball) if may_be_zero(ball) else midpoint(ball)
            except Undefined as error:
                raise _NoValue(f"the constant {expr} has no value") from error
            except Inexact:
                continue
        raise NoKernel(f"the constant {expr} could not be computed")

    def _define(self, key: Any, wish: str, value: Callable[[], str], about: Any = None) -> Code:
        if key not in self._known:
            text = value()
            self._known[key] = self._names.new(wish)
            self.lines.append(f"{self._known[key]} = {text}{'' if about is None else comment(about)}")
        return self._known[key], ATOM

    def double(self, expr: sp.Expr) -> Code:
        """A constant as a float."""
        if expr.is_Rational and max(abs(expr.p), expr.q) < 1e15:
            return repr(expr.p / expr.q), ATOM if expr >= 0 else 0

        def value() -> str:
            if expr.free_symbols:
                return f"_plain({self.code(expr)[0]})"
            try:
                number = complex(self._number(expr, 60))
            except _NoValue:  # such as an infinite W'(0): the function refuses where it is needed
                return "np.nan"
            return literal(number if number.imag else number.real)

        return self._define(
            expr, str(expr) if expr.is_Symbol or (isinstance(expr, Use) and expr.definition.name) else "k", value, expr
        )

    def exponentials(self, terms: tuple[sp.Tuple, ...], t: Code) -> Code:
        """A sum of exponentials at t, regrouped so that its terms do not cancel in floats."""
        if any(term.free_symbols for term in terms):
            rows = "".join(f"    ({self._wide(c)[0]}, {self._wide(r)[0]}, {k}),\n" for c, r, k in terms)
            return call("_exponentials", [self._define(terms, "terms", lambda: f"_regroup([\n{rows}])"), t])
        wide = [(_to_wide(self._number(c, 330)), _to_wide(self._number(r, 330)), int(k)) for c, r, k in terms]
        with np.errstate(all="ignore"):
            ranges = _builtin(_regroup(wide))
        plain = ranges[0][1]
        if not ranges[1:] and all(isinstance(r, float) and r <= 0 and not c[1:] for r, _, c in plain):
            parts = [f"{c[0]!r} * np.exp({r!r} * {within(t, ATOM)})" if r else repr(c[0]) for r, _, c in plain]
            return " + ".join(parts).replace("+ -", "- "), 0
        rows = "".join(f"    ({literal(limit)}, [\n{_rows(group)}    ]),\n" for limit, group in ranges)
        return call(
            "_exponentials",
            [self._define(terms, "terms", lambda: f"[  # (largest t, [(rate, unit, polynomial)])\n{rows}]"), t],
        )

    def _function(self, variables: Any, body: sp.Expr) -> tuple[str, str]:
        """The parameter list and the code of the body."""
        outer = dict(self._bound)
        for variable in variables:
            self._bound[variable] = self._known.setdefault((variable,), "") or self._names.new(variable.name)
            self._known[variable,] = self._bound[variable]
        result = ", ".join(self._bound[variable] for variable in variables), self._wide(body)[0]
        self._bound = outer
        return result

    def _definition(self, d: Definition) -> str:
        def value() -> str:
            parameters, body = self._function((*d.parameters, *d.captured), d.body)
            return f"_remembered(lambda {parameters}: {body})" if parameters else body

        return self._define(d, "d" * d.primes + (d.name or "f"), value)[0]

    def _wide(self, expr: sp.Expr) -> Code:
        """An integer is otherwise left as Python's own."""
        return call("_wide", [self.code(expr)]) if expr.is_Integer else self.code(expr)

    def code(self, expr: Any) -> Code:
        if expr.is_Symbol:
            return self._bound.get(expr) or self._parameters[expr.name], ATOM
        if expr.is_Rational:
            return (str(expr), ATOM if expr >= 0 else 0) if expr.is_Integer else (f"_wide({expr.p}, {expr.q})", ATOM)
        if expr.is_number:
            wide = _to_wide(self._number(expr, 440))
            return self._define((expr, "wide"), "k", lambda: f"_Wide({wide.real}, {wide.imag}, {wide.shift})", expr)
        if expr.is_Add or expr.is_Mul:
            return (self.sum if expr.is_Add else self.product)(expr.args)
        if expr.is_Pow:
            base = within(self._wide(expr.base), ATOM)
            if expr.exp.is_Rational and expr.exp.q <= 2:
                return base + ".sqrt()" * (expr.exp.q - 1) + ("" if expr.exp.p == 1 else f" ** {expr.exp.p}"), 2
            return f"{base} ** {within(self.code(expr.exp), ATOM)}", 2
        if isinstance(expr, Use):
            name = self._definition(expr.definition)
            return call(name, map(self._wide, expr.args[1:])) if expr.args[1:] else (name, ATOM)
        if isinstance(expr, Over):
            skip = "" if expr.args[2] == 0 else f"_whole({self.code(expr.args[2])[0]})"
            index, body = self._function([expr.index], expr.term)
            loop = f"{body} for {index} in map(_wide, range(1, {expr.args[1] + 1}))"
            loop += f" if _whole({index}) != {skip}" if skip else ""
            return f"{'sum' if isinstance(expr, SumOver) else '_product'}({loop})", ATOM
        return self._special(expr)

    def _special(self, expr: Any) -> Code:
        if isinstance(expr, PolyRoot):
            rank = expr.args[0] - 1
            place = str(rank) if rank.is_Integer else f"_whole({self.code(rank)[0]})"
            return f"{call('_roots', map(self.code, expr.args[1]))[0]}[{place}]", ATOM
        if isinstance(expr, Crossing):
            function = "lambda {}: {}".format(*self._function(expr.args[0].variables, expr.args[0].expr))
            return call(
                "_crossing", [(function, 0), *(("None", 0) if e is sp.oo else self.code(e) for e in expr.args[1:])]
            )
        if isinstance(expr, sigmoid | softplus):
            return self.code(expr.plain())
        (argument,) = map(self._wide, expr.args)
        if expr.func in _METHODS:
            return f"{within(argument, ATOM)}.{_METHODS[expr.func]}()", ATOM
        return call("_real", [argument]) if isinstance(expr, RealPart) else call("_wide", [call("_whole", [argument])])


def _rows(items: list[Any]) -> str:
    return "".join(textwrap.indent(f"{literal(item)},\n", " " * 8) for item in items)


def _builtin(value: Any) -> Any:
    """The same with Python's own numbers, which print without NumPy's wrappers."""
    if isinstance(value, list | tuple):
        return type(value)(map(_builtin, value))
    return value.item() if isinstance(value, np.generic) else value
