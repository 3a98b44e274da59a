"""Parabolic cylinder functions D_{-ν}(z) for ν > 0 and real z, at any order and quickly at many points.

mpmath's pcfd is slow, and fails at large orders. Here moderate orders come from the Taylor series at 0 or from the
asymptotic series, and large ones from the defining integral. Where a quadrature asks for many points close
together, they come from one Taylor series about their midst.
"""

import math
from functools import lru_cache, partial
from typing import Any

from symgittins.numerics.ball import Ball, Inexact, mag
from symgittins.numerics.certified.elementary import apply
from symgittins.numerics.estimated.special.taylor import GROWTH, Cell
from symgittins.numerics.estimated.special.trapezoid import area_under_peak
from symgittins.numerics.precision import mp

_LARGE_ORDER = 20


def _by_integral(nu: Any, z: Any) -> Any:
    """exp(-z²/4)/Γ(ν) ∫ t**ν exp(-z t - t²/2) du, t = exp(u), by the trapezoid rule about the peak."""
    bits = mp.prec
    with mp.extraprec(30 + 2 * max(mag(z), 0) + mag(nu)):
        root = mp.sqrt(z * z + 4 * nu)
        peak = 2 * nu / (z + root) if z > 0 else (root - z) / 2

        def height(u: Any) -> Any:
            rise = peak * mp.expm1(u)
            return mp.exp(nu * u - rise * (z + peak + rise / 2))

        area = area_under_peak(height, 1 / mp.sqrt(peak * root), bits)
        return area * mp.exp(nu * mp.log(peak) - peak * (z + peak / 2) - z * z / 4 - mp.loggamma(nu))


def _asymptotic(nu: Any, z: Any) -> Any:
    """For |z| so large that the terms fall below the last bit before they start to grow."""
    with mp.extraprec(20 + 2 * mag(z)):
        order, way = (nu, -1) if z > 0 else (1 - nu, 1)
        bits = mp.prec
        shift, ratio = int(mp.ldexp(order, bits)), int(mp.ldexp(way / (2 * z * z), bits))
        term = total = one = 1 << bits
        k = 0
        while abs(term) > 4:
            factor = (shift + 2 * k * one) * (shift + (2 * k + 1) * one) >> bits
            k += 1
            term = (term * factor * ratio >> 2 * bits) // k
            total += term
        value = mp.exp(way * z * z / 4) * abs(z) ** -order * mp.ldexp(total, -bits)
        return value if z > 0 else value * mp.sqrt(2 * mp.pi) * mp.rgamma(nu)


def _taylor(nu: Any, centre: Any, radius: Any, slope: Any, bits: int) -> list[int]:
    """The series of D/D(centre) in (z - centre)/radius, times 2**bits, from D'' = (z²/4 + ν - 1/2) D."""
    c, r = centre, radius
    parts = (r * r * (c * c / 4 + nu - 0.5), r**3 * c / 2, r**4 / 4, slope * r)
    p0, p1, p2, first = (int(mp.ldexp(part, bits)) for part in parts)
    common = p0 | p1 | p2 | 1 << bits
    zeros = (common & -common).bit_length() - 1  # at the centre of a cell the factors are short
    p0, p1, p2, shift = p0 >> zeros, p1 >> zeros, p2 >> zeros, bits - zeros
    terms, k = [0, 0, 1 << bits, first], 2
    while k < 6 or abs(terms[-1]) + abs(terms[-2]) + abs(terms[-3]) + abs(terms[-4]) > 16:
        terms.append((p0 * terms[-2] + p1 * terms[-3] + p2 * terms[-4] >> shift) // (k * (k - 1)))
        k += 1
    return terms[2:]


def _gamma(s: Any) -> Any:
    """Γ(s) for 0 < s < 12, as the lower incomplete function far out. mpmath first builds tables that cost more."""
    if mp.prec > 3000:
        return mp.gamma(s)
    far, unit = int(0.7 * mp.prec) + 120, 1 << max(-int(s.exp), 0)
    term = total = 1 << mp.prec + 20
    divisor = int(s * unit)
    while term > total >> mp.prec + 10:
        divisor += unit
        term = term * (far * unit) // divisor
        total += term
    return mp.ldexp(total, -mp.prec - 20) * mp.exp(-far) * mp.power(far, s) / s


@lru_cache(maxsize=256)
def _at_zero(nu: Any, bits: int) -> tuple[Any, Any]:
    """D(0) and D'(0)/D(0)."""
    with mp.workprec(bits + 20):
        even, odd = 1 / _gamma((nu + 1) / 2), 1 / _gamma(nu / 2)
        return mp.sqrt(mp.pi / 2**nu) * even, -mp.sqrt(2) * odd / even


def _direct(nu: Any, z: Any) -> Any:
    if z * z > 1.5 * (mp.prec + abs(mag(nu)) + 60) + 4 * nu * (nu + 5):
        return _asymptotic(nu, z)
    if nu > _LARGE_ORDER:
        return _by_integral(nu, z)
    lost = 0.75 * z * z + 3 * abs(z) * mp.sqrt(nu + 1)  # the terms grow as much as the function falls
    bits = mp.prec + int(lost) + abs(mag(nu)) + 40
    value, slope = _at_zero(nu, bits // 256 * 256 + 256)
    with mp.workprec(bits):
        return value * mp.ldexp(sum(_taylor(nu, mp.zero, z, slope, bits)), -bits)


@lru_cache(maxsize=4096)
def _cell(nu: Any, power: int, number: int, bits: int) -> Cell:
    centre, radius = mp.ldexp(2 * number + 1, power), mp.ldexp(1, power)

    def series(value: Any, bits: int) -> list[int]:
        with mp.extraprec(max(-mag(nu), 0)):
            return _taylor(nu, centre, radius, -centre / 2 - nu * _direct(nu + 1, centre) / value, bits)

    return Cell(partial(_direct, nu), series, centre, radius, patience=2 if nu > _LARGE_ORDER else 0)


def parabolic_cylinder(order: Ball, z: Ball) -> Ball:
    """Whittaker's D_order(z)."""
    if not (order.is_real and z.is_real and order.mid < 0 and not order.may_be_zero):
        return apply(mp.pcfd, (order, z))
    nu = -order.mid
    if max(z.size, order.size) > 60:
        mid = _direct(nu, z.mid)
    else:
        power = math.floor(math.log2(GROWTH / (abs(float(z.mid)) / 2 + math.sqrt(nu) + 6)))
        mid = _cell(nu, power, int(mp.floor(mp.ldexp(z.mid, -power - 1))), mp.prec)(z.mid)
    # The logarithmic derivatives: at most |z| + √ν + 1 in z, and 1/ν + log(2 + |z| + ν) + |z| in ν.
    steepness = max(z.size, order.size // 2, 0) + 2
    relative = max(z.err + steepness, order.err + max(2 - order.size, steepness))
    if relative > -4:
        raise Inexact("the argument of a parabolic cylinder function has too few correct digits")
    return Ball.rounded(mid, mag(mid) + max(relative, 3 - mp.prec) + 1)
