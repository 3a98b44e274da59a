"""Where each ordinary function is real and analytic. The prover assumes nothing of a function that is not listed."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from symgittins.expressions import special_functions as special

_ENTIRE = (
    *(sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf, sp.erfc, sp.erfi),
    *(special.ParabolicCylinderD, special.FallingCylinder, special.RisingCylinder),
)
_ON_THE_REAL_LINE = (sp.atan, sp.asinh, special.sigmoid, special.softplus)
_FOR_A_POSITIVE_LAST_ARGUMENT = (
    *(sp.log, sp.gamma, sp.loggamma, sp.polygamma, sp.Ei, sp.expint, sp.uppergamma),
    *(sp.besseli, sp.besselj, sp.besselk, sp.bessely, special.ScaledExpint, special.KummerU),
)
_DENOMINATORS = {sp.tan: sp.cos, sp.cot: sp.sin, sp.tanh: sp.cosh, sp.coth: sp.sinh}


class Domain(NamedTuple):
    """A function is analytic where the `nonzero` parts do not vanish, the `positive` ones are positive, and the `real`
    ones are real. It is then real too, if its arguments are.
    """

    nonzero: tuple[sp.Expr, ...] = ()
    positive: tuple[sp.Expr, ...] = ()
    real: tuple[sp.Expr, ...] = ()


def domain_of(head: type, arguments: Sequence[sp.Expr]) -> Domain | None:
    """None if the function is not known."""
    first, last = arguments[0], arguments[-1]
    if head in _ENTIRE:
        return Domain()
    if head is sp.Pow:
        return Domain(nonzero=(first,) if last < 0 else ()) if last.is_Integer else Domain(positive=(first,))
    if head in _DENOMINATORS:
        return Domain(nonzero=(_DENOMINATORS[head](last),))
    if head in _ON_THE_REAL_LINE:
        return Domain(real=(last,))
    if head in _FOR_A_POSITIVE_LAST_ARGUMENT:
        return Domain(positive=(last,))
    if head in (sp.asin, sp.acos, sp.atanh):
        return Domain(positive=(1 - last, 1 + last))
    if head in (sp.acosh, sp.polylog):
        return Domain(positive=(last - 1 if head is sp.acosh else 1 - last,))
    if head is sp.hyper:
        return {-1: Domain(), 0: Domain(), 1: Domain(positive=(1 - last,))}.get(len(first) - len(arguments[1]))
    if head is special.SigmoidMean:
        return Domain(positive=(first,), real=(last,))
    if head in (special.MittagLeffler, special.KummerM):
        return Domain(positive=(first if head is special.MittagLeffler else arguments[1],))
    return None
