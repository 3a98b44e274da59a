"""Read the sides and the conditions of a claim, from text or SymPy objects.

The language is that of the package's ordinary formulas, with definite integrals, derivatives up to order 8, and the
functions of `process_functions.FUNCTIONS`. The result is a SymPy expression in which those functions are `Call`s.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import sympy as sp

from symgittins.algebra.standard_forms import line
from symgittins.errors import InputError, brief
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import integral, substitute
from symgittins.formula import Formula
from symgittins.parsing.exact import Scalar, exact
from symgittins.parsing.reader import Reader, Vocabulary
from symgittins.parsing.syntax import Syntax, parse
from symgittins.verify.calls import Call, ProcessFunction, as_lambda, bind
from symgittins.verify.process_functions import FUNCTIONS

_Argument: TypeAlias = sp.Expr | tuple[sp.Expr, ...]
"""An argument as the reader hands it over: a formula, or a bracketed list such as (y, 0, x)."""


def _integral(integrand: sp.Expr, *ranges: _Argument) -> sp.Expr:
    """Integral(f, (y, a, b)), with further ranges for outer integrals."""
    if not ranges or any(not isinstance(limits, tuple) or len(limits) != 3 for limits in ranges):
        raise InputError(f"the integral of {brief(integrand)} needs its limits. Write Integral(f, (y, a, b))")
    for variable, low, high in ranges:
        own, body = bind(integrand, variable)
        integrand = integral(body, own, low, high)
    return integrand


def _derivative(expr: sp.Expr, *steps: _Argument) -> sp.Expr:
    """diff(f, x), diff(f, x, 2), diff(f, (x, 2)) or diff(f, x, y)."""
    waiting: list[sp.Expr] = []
    for step in steps:
        waiting.extend(step if isinstance(step, tuple) else [step])
    if not waiting:
        raise InputError(f"the derivative of {brief(expr)} needs its variable. Write diff(f, x)")
    while waiting:
        variable = waiting.pop(0)
        order = sp.S.One
        if waiting and waiting[0].is_Integer:
            order = waiting.pop(0)
        if not 1 <= order <= 8:
            raise InputError(f"a derivative has order {order}, but it must be from 1 to 8")
        expr = Slope(as_lambda(expr, variable), variable, order)
    return expr


def _primed(function: ProcessFunction, order: int, *arguments: sp.Expr) -> sp.Expr:
    """f'(q, x, ...) or f'(x): the derivative in x, which is the second argument or the only one."""
    position = 1 if len(arguments) > 1 else 0
    t = sp.Dummy("t", real=True)
    at_t = list(arguments)
    at_t[position] = t
    return Slope(sp.Lambda(t, function(*at_t)), arguments[position], order)


def _vocabulary(extra: Sequence[ProcessFunction] = ()) -> Vocabulary:
    """What the reader needs to know of integrals, derivatives, the table of functions, and the `extra` ones."""
    words: dict[str, tuple[Callable[..., sp.Expr], tuple[int, ...]]] = {
        "integral": (_integral, ()),
        "integrate": (_integral, ()),
        "derivative": (_derivative, ()),
        "diff": (_derivative, ()),
    }
    for function in (*FUNCTIONS.values(), *extra):
        word = function.name.lower()
        words[word] = (function, function.arities)
        if function.derivative_of:
            words[function.derivative_of.lower() + "'"] = (function, function.arities)
        if function.primes:
            for order in (1, 2, 3):  # a derivative with a record of its own, such as W', takes precedence
                words.setdefault(word + "'" * order, (partial(_primed, function, order), function.arities))
    return words


def _tree(value: Scalar | Condition) -> Syntax:
    """SymPy objects go through their text, so that a Function called W means W."""
    if isinstance(value, str):
        return parse(value)
    if isinstance(value, sp.Eq | sp.Ne):
        return parse(f"{value.lhs} {value.rel_op} {value.rhs}")
    if isinstance(value, sp.Rel | sp.And | sp.Or):
        return parse(str(value))
    return parse(sp.sstr(exact(value).xreplace({sp.E: sp.Symbol("exp(1)")})))


def plain_symbols(expr: sp.Basic) -> sp.Basic:
    """The same without SymPy's assumptions on its symbols, so that symbols of one name are equal."""
    return substitute(expr, {symbol: sp.Symbol(symbol.name) for symbol in expr.free_symbols})


def read_side(value: Scalar | Formula, extra: Sequence[ProcessFunction] = ()) -> sp.Expr:
    """One side of a claim. It may use the `extra` functions besides those of the table."""
    if isinstance(value, Formula):
        return plain_symbols(value.expr)
    tree = _tree(value)
    expr = Reader(tree, _vocabulary(extra)).expression(tree)
    if abs(expr) is sp.oo:
        raise InputError(f"a side is {expr}, but only finite values can be compared. Compare the reciprocals")
    return expr


def _as_bounds(condition: Condition) -> list[Condition]:
    """The same with a symbol alone on one side, if it is linear in one symbol or bounds an absolute value."""
    if not isinstance(condition, sp.Gt | sp.Ge | sp.Lt | sp.Le):
        return [condition]
    greater = sp.Gt if isinstance(condition, sp.Gt | sp.Lt) else sp.Ge
    big, small = condition.gts, condition.lts
    if big is sp.oo or small is -sp.oo:
        return [big] if big.is_Symbol else []  # x > -oo says that x is real
    if isinstance(small, sp.Abs):
        inside = small.args[0]
        return _as_bounds(greater(big, inside)) + _as_bounds(greater(big, -inside))
    if big.is_Symbol or small.is_Symbol or condition.has(Call, Slope):
        return [condition]
    for symbol in sorted(condition.free_symbols, key=str):
        coefficients = line(big - small, symbol)
        if not coefficients:
            continue
        slope, intercept = coefficients
        if slope.is_number and slope != 0:
            zero = -intercept / slope
            return [greater(symbol, zero) if slope > 0 else greater(zero, symbol)]
    return [condition]


def read_conditions(value: str | Condition) -> list[Condition]:
    """Relations, joined by 'and' or commas; and 'x real', which is kept as the bare symbol."""
    says_real = False
    if isinstance(value, str):
        text = re.sub(r"(?i)(\w)\s+(?:is\s+|are\s+)?real\b", r"\1", value)
        says_real = text != value
        tree = parse(re.sub(r"(?<![<>!=])=(?!=)", "==", f"[{text}]"))  # a lone = is an equation
    else:
        tree = _tree(value)
    reader = Reader(tree, _vocabulary())
    found: list[Condition] = []
    waiting = [tree]
    while waiting:
        node = waiting.pop(0)
        if node.kind in ("list", "&"):
            waiting.extend(node.parts)
        elif node.kind == "name" and says_real:
            found.append(reader.expression(node))
        else:
            found.extend(_as_bounds(reader.condition(node)))
    return found
