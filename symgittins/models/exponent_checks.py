"""Whether a typed expression is a Laplace exponent."""

from fractions import Fraction
from typing import Any

import sympy as sp

from symgittins.algebra.expsum import ExpSum
from symgittins.algebra.scan import negative_point, sample
from symgittins.algebra.signs import rough, sign
from symgittins.algebra.symbols import THETA, bound
from symgittins.algebra.unverified import Unverified
from symgittins.errors import brief
from symgittins.models.exponent import Exponent, RationalExponent, no_exponent
from symgittins.numerics.ball import to_fraction


def _negative_somewhere(density: ExpSum) -> str | None:
    """Where a Lévy density is negative, in words; None if it is nowhere found to be."""
    if not density.complex:
        signs = [sign(term.coefficient) for term in density.terms]
        if -1 not in signs:
            return None
        if set(signs) == {-1}:
            return "everywhere"
    y = bound("y")
    expr = density(y)
    if expr.free_symbols - {y}:
        return None
    rates = [rough(term.rate) for term in density.unrolled().terms]
    slowest, fastest = (to_fraction(pick(abs(r.real) for r in rates)) for pick in (min, max))
    reach = 10 + 2 * max(term.power for term in density.terms)
    points = {Fraction(k, 200) * reach / slowest for k in range(1, 200)} | {
        Fraction(k, 8) / fastest for k in range(1, 80)
    }
    for speed in {to_fraction(abs(r.imag)) for r in rates if r.imag}:
        points |= {Fraction(k, 2) / speed for k in range(1, 30)}
    point = Fraction(1, 2**30) / fastest
    while point < 2**30 / slowest:
        points.add(point)
        point *= 2
    found = negative_point(sample(expr, y), sorted(points))
    return None if found is None else f"at size {float(found):.3g}"


def check_rational(exponent: RationalExponent) -> None:
    """By the Lévy-Khintchine formula: the variance and the Lévy density must not be negative."""
    if sign(exponent.variance) == -1:
        raise no_exponent(exponent.psi, f"the variance of its Brownian part would be {brief(exponent.variance)}")
    for way, side in (("upward", exponent), ("downward", exponent.dual())):
        if where := _negative_somewhere(side.up_density):
            raise no_exponent(exponent.psi, f"the density of its {way} jumps would be negative {where}")


def typed_conditions(exponent: Exponent) -> list[Any]:
    """What is assumed of the symbols in a typed exponent."""
    symbols, conditions = exponent.psi.free_symbols - {THETA}, []
    if symbols and isinstance(exponent, RationalExponent):
        if exponent.variance != 0:
            symbols &= sp.cancel(exponent.psi - exponent.drift * THETA).free_symbols
        for density in (side.up_density for side in (exponent, exponent.dual())):
            signs = {weight: sign(weight) for weight in (sp.factor(term.coefficient) for term in density.terms)}
            if not density.complex and -1 not in signs.values():
                conditions += [weight >= 0 for weight, found in signs.items() if found is None]
            elif unknown := density(bound("y")).free_symbols - {bound("y")}:
                conditions.append(Unverified.of("psi is a Laplace exponent", unknown))
    return [symbol > 0 for symbol in sorted(symbols, key=str)] + conditions
