"""The parts of an expression at whose zeros it may cease to be analytic on the real line, or may change its sign."""

import sympy as sp
from sympy.functions.special.bessel import BesselBase

from symgittins.expressions.special_functions import ScaledExpint, sigmoid, softplus


def critical_parts(expr: sp.Expr, variable: sp.Symbol) -> set[sp.Expr]:
    """The factors of denominators, radicands and the like."""
    found = {power.base for power in expr.atoms(sp.Pow) if not (power.exp.is_Integer and power.exp > 0)}
    found |= {node.args[0] for node in expr.atoms(sp.log, sp.loggamma, sp.coth, sp.Ei)}
    found |= {node.args[-1] for node in expr.atoms(sp.expint, ScaledExpint, sp.uppergamma, BesselBase)}
    found |= {1 / node for node in expr.atoms(sp.gamma)}
    found |= {1 / sp.gamma(node.args[1]) for node in expr.atoms(sp.polygamma)}
    found |= {sp.cos(node.args[0]) for node in expr.atoms(sp.tan)}
    found |= {sp.sin(node.args[0]) for node in expr.atoms(sp.cot)}  # SymPy writes tan(x + π/2) so
    found |= {sp.sin(sp.pi * node.args[0], evaluate=False) for node in expr.atoms(sp.floor)}
    bounded = expr.atoms(sp.asin, sp.acos, sp.atanh, sp.acosh, sp.polylog)
    bounded |= {node for node in expr.atoms(sp.hyper) if len(node.ap) > len(node.bq)}
    found |= {1 - node.args[-1] ** 2 for node in bounded}
    return {factor for part in found for factor in factors(part, variable)}


def factors(expr: sp.Expr, variable: sp.Symbol) -> set[sp.Expr]:
    """Expressions whose zeros and poles include those of `expr`."""
    if not expr.has(variable) or isinstance(expr, sp.exp | sp.cosh | sp.erfc | sigmoid | softplus):
        return set()
    if expr.is_Mul:
        return {found for part in expr.args for found in factors(part, variable)}
    if expr.is_Pow or isinstance(expr, sp.Abs | sp.sign | sp.sinh | sp.tanh | sp.atan | sp.asinh | sp.erf):
        return factors(expr.args[0], variable)
    if expr.is_Add and expr.is_rational_function(variable) and not (split := sp.factor(expr)).is_Add:
        return {base for part in sp.Mul.make_args(split) if (base := part.as_base_exp()[0]).has(variable)}
    return {expr}
