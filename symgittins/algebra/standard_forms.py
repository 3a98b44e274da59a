"""Pattern matching for the terms that have closed-form integrals: t**k exp(r t), the sigmoid and the softplus.

The matching is by form, so an expression that is one of these only after simplification may be missed.
"""

from itertools import product

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Term
from symgittins.expressions.special_functions import sigmoid, softplus


def line(expr: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(slope, intercept), if the expression is linear."""
    if not expr.is_polynomial(variable):
        return None
    slope = expr.diff(variable)
    return None if slope.has(variable) else (slope, expr.xreplace({variable: sp.S.Zero}))


def as_expsum(expr: sp.Expr, variable: sp.Symbol) -> ExpSum | None:
    """The expression as a sum of exponentials times polynomials, if it is one."""
    if not expr.has(variable):
        return ExpSum() + ExpSum((Term(expr),))
    if expr == variable:
        return ExpSum((Term(sp.S.One, power=1),))
    if isinstance(expr, sp.sinh | sp.cosh):
        return as_expsum(expr.rewrite(sp.exp), variable)
    base, exponent = expr.as_base_exp()
    if not base.has(variable):
        found = line(exponent, variable) if not base.is_negative else None
        if found is None:
            return None
        slope, intercept = found
        return ExpSum((Term(base**intercept, slope * sp.log(base)),))
    if expr.is_Pow and not (exponent.is_Integer and exponent > 0):
        return None
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow):
        return None
    parts = [as_expsum(part, variable) for part in ([base] if expr.is_Pow else expr.args)]
    sums = [part for part in parts if part is not None]
    if len(sums) < len(parts):
        return None
    if expr.is_Add:
        return sum(sums, ExpSum())
    result = ExpSum((Term(sp.S.One),))
    for factor in sums * int(exponent if expr.is_Pow else 1):
        result = result.times(factor)
        if len(result.terms) > 200:
            return None
    return result


def with_logistics(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Rewrite 1/(1 + exp(-u)) and exp(u)/(1 + exp(u)) as sigmoid(u), and log(1 + exp(u)) as softplus(u).

    1 ± tanh(u) and 1 ± erf(u), which cancel in one tail, become a sigmoid and an erfc.
    """

    def exponent(total: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """(a, u) for a * (1 + exp(u))."""
        constant, rest = total.as_independent(variable, as_Add=True)
        factor, power = rest.as_independent(variable, as_Add=False)
        if isinstance(power, sp.exp) and constant.is_positive and factor.is_positive:
            return constant, power.args[0] + sp.log(factor / constant)
        return None

    def rename(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.log) and (found := exponent(node.args[0])):
            return sp.log(found[0]) + softplus(found[1])
        if node.is_Pow and node.exp == -1 and (found := exponent(node.base)):
            return sigmoid(-found[1]) / found[0]
        if node.is_Add:  # 1 + tanh(u) cancels in its tail
            constant, rest = node.as_independent(variable, as_Add=True)
            factor, function = rest.as_independent(variable, as_Add=False)
            if isinstance(function, sp.tanh | sp.erf) and constant in (factor, -factor):
                u = function.args[0] * constant / factor
                return constant * (2 * sigmoid(2 * u) if isinstance(function, sp.tanh) else sp.erfc(-u, evaluate=False))
        if node.is_Mul:
            for factor, power in product(node.args, repeat=2):
                if isinstance(factor, sigmoid) and isinstance(power, sp.exp):
                    shift = sp.expand(factor.args[0] + power.args[0])
                    if not shift.has(variable):
                        return node / factor / power * sp.exp(shift) * sigmoid(-factor.args[0])
        return node

    return expr.replace(lambda node: isinstance(node, sp.log | sp.Pow | sp.Mul | sp.Add), rename)


def summands(expr: sp.Expr, variable: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """Pairs (constant factor, function) whose products add up to the expression."""
    factor, rest = expr.as_independent(variable, as_Add=False)
    if not rest.is_Add:
        return [(factor, rest)]
    return [(factor * inner, function) for term in rest.args for inner, function in summands(term, variable)]


def delays_in(expr: sp.Expr, s: sp.Symbol) -> set[sp.Expr]:
    """The factors exp(-d s + ...) with d > 0 in a Laplace transform."""
    return {node for node in expr.atoms(sp.exp) if (found := line(node.args[0], s)) and found[0].is_negative}


def split_by_delay(expr: sp.Expr, s: sp.Symbol) -> dict[sp.Expr, sp.Expr] | None:
    """{d: g} with expr = Σ g(s) exp(-d s), if it is a polynomial in its delays and has some."""
    stand_ins = {node: sp.Dummy() for node in sorted(delays_in(expr, s), key=sp.default_sort_key)}
    hidden = expr.xreplace(stand_ins)
    if not stand_ins or not hidden.is_polynomial(*stand_ins.values()):
        return None
    found = {sp.S.Zero: sp.S.Zero}
    for powers, factor in sp.Poly(hidden, *stand_ins.values(), domain=sp.EXRAW).terms():
        slope, level = line(sp.Add(*(n * node.args[0] for n, node in zip(powers, stand_ins, strict=True))), s) or (0, 0)
        found[-slope] = found.get(-slope, sp.S.Zero) + factor * sp.exp(level)
    return found
