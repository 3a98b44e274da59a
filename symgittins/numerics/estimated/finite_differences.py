"""Derivatives by central differences, for functions that have no formula to differentiate."""

from collections.abc import Callable
from fractions import Fraction
from math import comb

from symgittins.numerics.ball import Ball, may_be_zero, rational, size_bits, total, within
from symgittins.numerics.precision import tolerance


def derivative(f: Callable[[Ball], Ball], point: Ball, order: int) -> Ball:
    """Two step sizes give the error of truncation, and the balls that of rounding. About 2/(order + 2) of the
    working precision is left.
    """

    def quotient(step: Fraction) -> Ball:
        values = [
            f(point + rational((order - 2 * k) * step / 2)) * ((-1) ** k * comb(order, k)) for k in range(order + 1)
        ]
        return total(*values) / rational(step**order)

    step = Fraction(2) ** ((0 if may_be_zero(point) else int(size_bits(point))) - tolerance() // (order + 2))
    fine, coarse = quotient(step), quotient(2 * step)
    return fine + within(2 * (fine - coarse))
