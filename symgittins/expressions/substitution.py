"""Build and substitute into SymPy expressions without SymPy's automatic rewriting."""

from __future__ import annotations

import sympy as sp

from symgittins.expressions.assumptions import Condition


def substitute(expr: sp.Expr, values: dict[sp.Basic, sp.Basic]) -> sp.Expr:
    """Replace free symbols, renaming any bound variable that is in the way."""
    if not expr.args:
        return values.get(expr, expr)
    own = expr.variables if isinstance(expr, sp.Lambda | sp.Integral) else ()
    inner = values
    if own:
        incoming = set().union(*(value.free_symbols for value in values.values()))
        inner = {**values, **{v: sp.Dummy(v.name) if v in incoming else v for v in own}}
    if isinstance(expr, sp.Integral):
        ranges = [(inner[v], substitute(a, values), substitute(b, values)) for v, a, b in expr.limits]
        return integral(substitute(expr.function, inner), *ranges[0]) if len(ranges) == 1 else expr.xreplace(values)
    parts = [substitute(part, inner) for part in expr.args]
    return expr if all(new is old for new, old in zip(parts, expr.args, strict=True)) else expr.func(*parts)


def rebuilt(expr: sp.Basic, parts: list[sp.Basic]) -> sp.Basic:
    """The expression with other arguments."""
    if all(new is old for new, old in zip(parts, expr.args, strict=True)):
        return expr
    if isinstance(expr, sp.Integral) and len(parts) == 2:
        return integral(parts[0], *parts[1])
    return expr.func(*parts, evaluate=False) if isinstance(expr, sp.Piecewise) else expr.func(*parts)


def integral(integrand: sp.Expr, variable: sp.Symbol, low: sp.Expr | int, high: sp.Expr | int) -> sp.Expr:
    """The Integral exactly as given: SymPy's constructor would fold the pieces of the integrand, and merge nests."""
    result = sp.Expr.__new__(sp.Integral, integrand, sp.Tuple(variable, low, high))
    result.is_commutative = True
    return result


def cases(*branches: tuple[sp.Expr, Condition]) -> sp.Expr:
    """A Piecewise of (value, condition) pairs in the order given, with nested ones flattened and nothing simplified."""
    kept: list[tuple[sp.Expr, Condition]] = []
    for value, where in branches:
        inner = value.args if isinstance(value, sp.Piecewise) else [(value, True)]
        for part, condition in inner:
            both = sp.And(where, condition)
            if both is not sp.false:
                kept.append((part, both))
    first_value, first_condition = kept[0]
    return first_value if first_condition is sp.true else sp.Piecewise(*kept, evaluate=False)
