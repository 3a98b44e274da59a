"""Rewrite an integrand so that its enclosures on complex boxes are finite and tight between two breakpoints."""

from functools import lru_cache

import sympy as sp

from symgittins.algebra.standard_forms import line
from symgittins.evaluation.kinks import linear_zero, own_switches
from symgittins.expressions.definitions import Use
from symgittins.expressions.indexed_sums import Over, SumOver
from symgittins.expressions.special import Special
from symgittins.expressions.special_functions import FallingCylinder, ParabolicCylinderD, RisingCylinder
from symgittins.expressions.substitution import cases, substitute
from symgittins.expressions.symbols import bound

ANCHOR = bound("anchor")
"""A point inside the piece. The kinks that cut the range take the branch that holds there."""


class _NoBound(Exception):
    pass


def _opened(expr: sp.Basic, y: sp.Symbol) -> sp.Basic:
    """With the definitions in y written out, and each switch that is linear in y decided at the anchor."""
    if y not in expr.free_symbols or expr == y:
        return expr
    if isinstance(expr, Use):
        return _opened(expr.unfold(), y)
    if isinstance(expr, sp.Integral) or (isinstance(expr, Special) and expr.on_boxes is None):
        raise _NoBound
    if isinstance(expr, sp.Piecewise):
        return cases(*((_opened(value, y), _opened(where, y)) for value, where in expr.args))
    switches = [switch for switch in own_switches(expr) if switch.has(y)]
    if not switches or any(linear_zero(switch, y) is None for switch in switches):
        return expr.func(*(_opened(part, y) for part in expr.args))

    def there(part: sp.Basic) -> sp.Basic:
        return substitute(part, {y: ANCHOR})

    if isinstance(expr, sp.Abs):
        return sp.sign(there(expr.args[0]), evaluate=False) * expr.args[0]
    if not isinstance(expr, sp.Max | sp.Min):
        return there(expr)
    beats, parts = sp.Ge if isinstance(expr, sp.Max) else sp.Le, expr.args
    wins = [sp.And(*(beats(there(part - other), 0) for other in parts[k + 1 :])) for k, part in enumerate(parts)]
    return cases(*((_opened(part, y), where) for part, where in zip(parts, wins, strict=True)))


def _centred(exponent: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """A quadratic with its square completed: far from 0, its terms would cancel on a box."""
    a, b = exponent.coeff(y, 2), exponent.coeff(y, 1)
    rest = sp.expand(exponent - a * y**2 - b * y)
    if not a.is_Rational or 0 in (a, b) or sp.Tuple(b, rest).has(y):
        return exponent
    return a * (y + b / (2 * a)) ** 2 + (rest - b**2 / (4 * a))


def _merged(expr: sp.Expr, y: sp.Symbol, exponent: sp.Expr = sp.S.Zero) -> sp.Expr:
    """expr * exp(exponent), with one exponential in each product: large factors would spoil each other's bounds."""
    if expr.is_Add and expr.has(y):
        return sp.Add(*(_merged(term, y, exponent) for term in expr.args))
    if isinstance(expr, SumOver) and expr.has(y) and not exponent.has(expr.index):
        return SumOver(sp.Lambda(expr.index, _merged(expr.term, y, exponent)), *expr.args[1:])
    if isinstance(expr, sp.Piecewise):
        return cases(*((_merged(value, y, exponent), where) for value, where in expr.args))
    factors = []
    for factor in sp.Mul.make_args(expr):
        if isinstance(factor, sp.exp) and factor.has(y):
            exponent += factor.args[0]
        else:
            factors.append(factor)
    for k, factor in enumerate(factors):
        is_sum = factor.is_Add or isinstance(factor, Over | sp.Piecewise)
        if is_sum and factor is not expr and any(part.has(y) for part in factor.atoms(sp.exp)):
            return sp.Mul(*factors[:k], _merged(factor, y, exponent), *factors[k + 1 :])
    if any(part.has(y) for part in sp.Mul(*factors).atoms(FallingCylinder, RisingCylinder)):
        exponent = _centred(sp.expand(exponent), y)
    elif (
        exponent.is_Add
        and not any(part.has(y) for part in exponent.atoms(sp.Function))
        and (found := line(exponent, y))
    ):
        exponent = found[0] * y + found[1]
    return sp.Mul(*factors, sp.exp(exponent, evaluate=False) if exponent != 0 else 1)


def _scaled(expr: sp.Expr, y: sp.Symbol) -> sp.Expr:
    """With the Gaussian factor taken out of each parabolic cylinder function, on either side of 0."""
    found = sorted((d for d in expr.atoms(ParabolicCylinderD) if d.args[1].has(y)), key=sp.default_sort_key)
    if not found:
        return expr
    if len(found) > 4:
        raise _NoBound
    order, z = found[0].args
    falling = sp.exp(-(z**2) / 4) * FallingCylinder(-order, z)
    rising = sp.exp(z**2 / 4) * RisingCylinder(-order, -z)
    sides = (falling, substitute(z, {y: ANCHOR}) > 0), (rising, True)
    return cases(*((_scaled(expr.xreplace({found[0]: form}), y), where) for form, where in sides))


@lru_cache(maxsize=256)
def on_one_piece(integrand: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """The integrand in y and ANCHOR. None if it holds a function of y that has no enclosure on boxes."""
    try:
        return _merged(_scaled(_opened(integrand, y), y), y)
    except _NoBound:
        return None
