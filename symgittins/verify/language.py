"""The language of identities: ordinary formulas, integrals, derivatives, and the functions of a process."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from symgittins.algebra.standard_forms import line
from symgittins.errors import InputError, brief
from symgittins.expressions.printing import heading
from symgittins.expressions.special import Special
from symgittins.expressions.substitution import integral, substitute
from symgittins.expressions.symbols import X
from symgittins.formula import Formula
from symgittins.models.reward import read_reward
from symgittins.numerics.ball import Ball
from symgittins.numerics.estimated.finite_differences import derivative
from symgittins.parsing.exact import exact
from symgittins.parsing.reader import Reader, Vocabulary
from symgittins.parsing.syntax import Syntax, parse


class Call(sp.Expr):
    """Call(name, arguments...): a function of the process, which is not yet known."""

    is_commutative = True
    is_number = False

    @staticmethod
    def of(name: str, *arguments: Any) -> sp.Expr:
        return Call(Str(name), *map(sp.S, arguments))

    @property
    def name(self) -> str:
        return str(self.args[0].name)

    def _sympystr(self, printer: Any) -> str:
        return f"{self.name}({printer.stringify(self.args[1:], ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        """As the literature writes it: W^(q)(x)."""
        arguments = [argument.expr if isinstance(argument, sp.Lambda) else argument for argument in self.args[1:]]
        levels = {"W": 1, "dW": 1, "Wbar": 1, "Z": 1, "Zscript": 2}.get(self.name, 0)
        tag = sp.Tuple(*arguments[:levels]) if levels else None
        style = {"tag": tag, "primes": int(self.name == "dW"), "indexed": self.name == "xi"}
        return str(heading("W" if self.name == "dW" else self.name, *arguments[levels:], **style)._latex(printer, exp))


class Slope(Special):
    """Slope(Lambda(t, f), point, n): the n-th derivative at a point. As it stands, it is taken by differences."""

    costly = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, point, order = arguments
        return derivative(f, point, int(order.exact))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        function, point, order = self.args
        text = printer._print(sp.Derivative(function.expr, (*function.variables, order), evaluate=False))
        if str(point) != function.variables[0].name:
            text = rf"\left. {text} \right|_{{{printer._print(function.variables[0])} = {printer._print(point)}}}"
        return str(text) if exp is None else rf"\left({text}\right)^{{{exp}}}"


def bind(expr: sp.Expr, variable: Any) -> tuple[sp.Dummy, sp.Expr]:
    if not isinstance(variable, sp.Symbol):
        raise InputError(f"{brief(variable)} stands where a variable must. Write Integral(f, (y, a, b)) or diff(f, x)")
    own = sp.Dummy(variable.name, real=True)
    return own, substitute(expr, {variable: own})


def _integral(integrand: sp.Expr, *ranges: Any) -> sp.Expr:
    if not ranges or any(not isinstance(limits, tuple) or len(limits) != 3 for limits in ranges):
        raise InputError(f"the integral of {brief(integrand)} needs its limits. Write Integral(f, (y, a, b))")
    for variable, low, high in ranges:
        own, body = bind(integrand, variable)
        integrand = integral(body, own, low, high)
    return integrand


def _derivative(expr: sp.Expr, *steps: Any) -> sp.Expr:
    """diff(f, x), diff(f, x, 2), diff(f, (x, 2)) or diff(f, x, y)."""
    flat = [item for step in steps for item in (step if isinstance(step, tuple) else (step,))]
    if not flat:
        raise InputError(f"the derivative of {brief(expr)} needs its variable. Write diff(f, x)")
    while flat:
        variable = flat.pop(0)
        order = flat.pop(0) if flat and flat[0].is_Integer else sp.S.One
        if not 1 <= order <= 8:
            raise InputError(f"a derivative has order {order}, but it must be from 1 to 8")
        expr = Slope(sp.Lambda(*bind(expr, variable)), variable, order)
    return expr


def _primed(name: str, order: int, *arguments: sp.Expr) -> sp.Expr:
    """f'(..., x): the derivative in the state, which is the second argument of a scale function."""
    t, k = sp.Dummy("t", real=True), min(1, len(arguments) - 1)
    return Slope(sp.Lambda(t, Call.of(name, *arguments[:k], t, *arguments[k + 1 :])), arguments[k], order)


def with_function(name: str, function: sp.Expr, *arguments: sp.Expr) -> sp.Expr:
    """A call whose first argument is a reward: a name, or an expression in x."""
    return Call.of(name, sp.Lambda(*bind(read_reward(function, "the reward"), X)), *arguments)


_ARITIES = {
    "W": (2,), "dW": (2,), "Wbar": (2,), "Z": (2, 3), "Zscript": (4,), "Phi": (1,), "xi": (2,), "psi": (1,),
    "atom": (3,), "density": (4,), "transform": (4,), "passage": (4,),
    "speed": (1,), "increasing": (2,), "decreasing": (2,), "Green": (3,),
}  # fmt: skip
VOCABULARY: dict[str, tuple[Callable[..., Any], tuple[int, ...]]] = {
    **{name.lower(): (partial(Call.of, name), counts) for name, counts in _ARITIES.items()},
    **{
        name.lower() + "'" * order: (partial(_primed, name, order), _ARITIES[name])
        for name in ("W", "Z", "Phi", "psi", "increasing", "decreasing")
        for order in (1, 2, 3)
    },
    "w'": (partial(Call.of, "dW"), (2,)),
    "runningindex": (partial(with_function, "RunningIndex"), (4,)),
    "index": (partial(with_function, "Index"), (4,)),
    **dict.fromkeys(("integral", "integrate"), (_integral, ())),
    **dict.fromkeys(("derivative", "diff"), (_derivative, ())),
}


def _tree(value: Any) -> Syntax:
    """SymPy objects go through their text, so that a Function called W means W."""
    if isinstance(value, sp.Rel | sp.And | sp.Or):
        return parse(str(value) if not isinstance(value, sp.Eq | sp.Ne) else f"{value.lhs} {value.rel_op} {value.rhs}")
    if not isinstance(value, str):
        value = sp.sstr(exact(value).xreplace({sp.E: sp.Symbol("exp(1)")}))
    return parse(value)


def plain_symbols(expr: sp.Basic) -> sp.Basic:
    return substitute(expr, {symbol: sp.Symbol(symbol.name) for symbol in expr.free_symbols})


def read_side(value: Any, extra: Vocabulary) -> sp.Expr:
    if isinstance(value, Formula):
        return plain_symbols(value.expr)
    tree = _tree(value)
    expr = Reader(tree, {**VOCABULARY, **extra}).expression(tree)
    if abs(expr) is sp.oo:
        raise InputError(f"a side is {expr}, but only finite values can be compared. Compare the reciprocals")
    return expr


def _plainly(condition: Any) -> list[Any]:
    """The same with a symbol alone on one side, if it is linear in one symbol or bounds an absolute value."""
    if not isinstance(condition, sp.Gt | sp.Ge | sp.Lt | sp.Le):
        return [condition]
    greater, (big, small) = sp.Gt if isinstance(condition, sp.Gt | sp.Lt) else sp.Ge, (condition.gts, condition.lts)
    if big is sp.oo or small is -sp.oo:
        return [big] if big.is_Symbol else []
    if isinstance(small, sp.Abs):
        return [found for way in (1, -1) for found in _plainly(greater(big, way * small.args[0]))]
    if big.is_Symbol or small.is_Symbol:
        return [condition]
    for symbol in sorted(condition.free_symbols, key=str):
        if (
            not condition.has(Call, Slope)
            and (found := line(big - small, symbol))
            and found[0].is_number
            and found[0] != 0
        ):
            return [greater(*(symbol, -found[1] / found[0])[:: 1 if found[0] > 0 else -1])]
    return [condition]


def read_conditions(value: Any) -> list[Any]:
    """Relations, joined by 'and' or commas; and 'x real', which is kept as the bare symbol."""
    if isinstance(value, str):
        text = re.sub(r"(?i)(\w)\s+(?:is\s+|are\s+)?real\b", r"\1", value)
        tree = parse(re.sub(r"(?<![<>!=])=(?!=)", "==", f"[{text}]"))
    else:
        tree, text = _tree(value), value
    reader, waiting, found = Reader(tree, VOCABULARY), [tree], []
    for node in waiting:
        if node.kind in ("list", "&"):
            waiting += node.parts
        else:
            found += (
                [reader.expression(node)] if node.kind == "name" and text != value else _plainly(reader.condition(node))
            )
    return found
