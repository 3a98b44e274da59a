"""Where on the real line an expression may cease to be analytic."""

import sympy as sp

from symgittins.evaluation.kinks import linear_zero
from symgittins.evaluation.zeros import sign_changes


def critical_parts(expr: sp.Expr, variable: sp.Symbol) -> set[sp.Expr]:
    """The factors of denominators, radicands and the like."""
    found = {power.base for power in expr.atoms(sp.Pow) if not (power.exp.is_Integer and power.exp > 0)}
    found |= {node.args[0] for node in expr.atoms(sp.log, sp.gamma, sp.loggamma)}
    found |= {sp.cos(node.args[0]) for node in expr.atoms(sp.tan)}
    found |= {1 - node.args[0] ** 2 for node in expr.atoms(sp.asin, sp.acos, sp.atanh)}
    return {factor for part in found for factor in factors(part, variable)}


def factors(expr: sp.Expr, variable: sp.Symbol) -> set[sp.Expr]:
    """Expressions whose zeros, each a change of sign, include the zeros and poles of `expr`."""
    if expr.is_Mul or expr.is_Pow or isinstance(expr, sp.Abs):
        return {found for part in (expr.args if expr.is_Mul else expr.args[:1]) for found in factors(part, variable)}
    if expr.is_Add and expr.is_rational_function(variable) and not (split := sp.factor(expr)).is_Add:
        return {base for part in sp.Mul.make_args(split) if (base := part.as_base_exp()[0]).has(variable)}
    return {expr} if expr.has(variable) and not isinstance(expr, sp.exp | sp.cosh) else set()


def zeros(parts: set[sp.Expr], variable: sp.Symbol, low: sp.Expr = -sp.oo, high: sp.Expr = sp.oo) -> set[sp.Expr]:
    """All zeros of the linear parts, and those in (low, high) of the others, if they have no symbols."""
    found = set()
    for part in parts:
        if (zero := linear_zero(part, variable)) is not None:
            found.add(zero)
        elif part.free_symbols == {variable}:
            found.update(sign_changes(part, variable, low, high))
    return found
