"""The renewal equation of ruin for heavy-tailed claims, as the arguments of `estimated.renewal`.

With D(s) = (ψ(s) - q)/(s - Φ) = as + b - (the transform of k), ruin has the transform (1 - D(0)/D(s))/s.
"""

from collections.abc import Sequence

import sympy as sp

from symgittins.expressions.symbols import THETA, bound
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.exponent import Exponent

_y = bound("y")


def has_heavy_density(e: Exponent) -> bool:
    """Whether the claims have a density and a heavy tail."""
    if not isinstance(e, CompoundExponent) or e.psi.free_symbols - {THETA}:
        return False
    return e.dual().reach == 0 and e.jumps[0].law.density(_y) is not None


def renewal_equation(
    e: Exponent, margin: sp.Expr, rates: Sequence[sp.Expr], weights: Sequence[sp.Expr]
) -> tuple[sp.Lambda, sp.Lambda]:
    """The Lévy density, and the parts of a `renewal.Equation`. `margin` is D(0), and the first of the rates is Φ."""
    assert isinstance(e, CompoundExponent)
    (rate, law, _), a = e.jumps[0], e.variance / 2
    b, kinks = e.drift + a * rates[0], [delay for delay in e.delays or () if delay != 0]
    ratios = [ratio for kink in kinks if (ratio := kink / kinks[0]).is_Rational]
    unit = kinks[0] / sp.lcm([ratio.q for ratio in ratios]) if kinks else 1
    scale = b / (rate + (b**2 / a if a != 0 else 0))
    parts = sp.Tuple(a, b, margin, unit, scale, sp.Tuple(*rates), sp.Tuple(*weights), sp.Tuple(*law.peaks))
    return sp.Lambda(_y, rate * law.density(_y)), sp.Lambda(_y, parts)
