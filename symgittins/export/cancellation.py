"""Which formulas doubles can evaluate as they stand, because nothing in them can cancel or overflow on the way."""

import sympy as sp

from symgittins.export.constants import Constants
from symgittins.expressions.definitions import Use
from symgittins.expressions.indexed_sums import SumOver
from symgittins.expressions.special_functions import SigmoidMean, sigmoid, softplus

_POSITIVE = (sp.exp, sp.cosh, sigmoid, softplus)
_ODD = (sp.sinh, sp.tanh, sp.atan, sp.asinh)


class _MayCancel(Exception):
    pass


def is_linear(expr: sp.Expr, variable: sp.Symbol) -> bool:
    """Whether it is a constant times the variable, plus a constant. Rounding the constants just moves the variable."""
    moving = [term for term in sp.Add.make_args(expr) if term.free_symbols]
    return len(moving) == 1 and [f for f in sp.Mul.make_args(moving[0]) if f.free_symbols] == [variable]


def _sign(expr: sp.Expr, variable: sp.Symbol, constants: Constants) -> int:
    """The sign that it always has, or 0."""

    def of(part: sp.Expr) -> int:
        return _sign(part, variable, constants)

    if not expr.free_symbols:
        value = constants.double(expr)
        if isinstance(value, complex) or not (value == 0 or 1e-18 < abs(value) < 1e18):
            raise _MayCancel
        return -1 if value < 0 else 1
    if is_linear(expr, variable):
        for term in sp.Add.make_args(expr):
            of(term.xreplace({variable: sp.S.One}))
        return 0
    if isinstance(expr, Use):
        return of(expr.unfold(stable=True))
    if isinstance(expr, sp.Piecewise):
        signs = {of(value) for value, _ in expr.args}
        if all(is_linear(r.lhs - r.rhs, variable) for _, where in expr.args for r in where.atoms(sp.Rel)):
            return signs.pop() if len(signs) == 1 else 0
    terms = expr.args if expr.is_Add else expr.terms() if isinstance(expr, SumOver) else ()
    if (signs := set(map(of, terms))) in ({1}, {-1}):
        return signs.pop()
    if expr.is_Mul and len(moving := [factor for factor in expr.args if factor.free_symbols]) == 1:
        return of(sp.Mul(*(factor for factor in expr.args if not factor.free_symbols))) * of(moving[0])
    if expr.is_Pow and expr.base == variable and expr.exp.is_Integer:
        return int(expr.exp.is_even)
    if isinstance(expr, SigmoidMean) and not expr.args[0].free_symbols and of(expr.args[0]) > 0:
        return of(sigmoid(expr.args[1]))
    if isinstance(expr, _POSITIVE + _ODD) and is_linear(expr.args[0], variable):
        offset = expr.args[0].xreplace({variable: sp.S.Zero})
        if offset == 0 or (isinstance(expr, _POSITIVE) and abs(constants.double(offset)) < 500):
            return int(isinstance(expr, _POSITIVE))
    raise _MayCancel


def may_cancel(expr: sp.Expr, constants: Constants) -> bool:
    """False only for a formula in at most one symbol that is a sum of simple terms of one sign, or is linear."""
    if len(symbols := expr.free_symbols) != 1:
        return bool(symbols)
    try:
        _sign(expr, next(iter(symbols)), constants)
    except _MayCancel:
        return True
    return False
