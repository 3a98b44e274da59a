"""Build and substitute into SymPy expressions without SymPy's automatic rewriting."""

from __future__ import annotations

from typing import Any

import sympy as sp


def substitute(expr: sp.Expr, values: dict[Any, Any]) -> sp.Expr:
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


def integral(integrand: sp.Expr, variable: sp.Symbol, low: Any, high: Any) -> sp.Expr:
    """The Integral exactly as given: SymPy's constructor would fold the pieces of the integrand, and merge nests."""
    result = sp.Expr.__new__(sp.Integral, integrand, sp.Tuple(variable, low, high))
    result.is_commutative = True
    return result


def cases(*branches: tuple[sp.Expr, Any]) -> sp.Expr:
    """Piecewise, left as it is written."""
    kept: list[tuple[sp.Expr, Any]] = []
    for value, where in branches:
        inner = value.args if isinstance(value, sp.Piecewise) else [(value, True)]
        kept += [(part, both) for part, condition in inner if (both := sp.And(where, condition)) is not sp.false]
    return kept[0][0] if kept[0][1] is sp.true else sp.Piecewise(*kept, evaluate=False)
