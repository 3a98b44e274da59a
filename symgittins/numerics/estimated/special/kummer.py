"""Kummer's functions M(a, b, z) and U(a, b, z) for positive arguments, quickly at many points."""

import bisect
import math
from functools import lru_cache, partial
from typing import Any

from mpmath.libmp import NoConvergence

from symgittins.numerics.ball import Ball, Inexact, mag
from symgittins.numerics.certified.elementary import apply
from symgittins.numerics.estimated.special.taylor import GROWTH, Cell
from symgittins.numerics.estimated.special.trapezoid import area_under_peak
from symgittins.numerics.precision import mp

_MOST_STEPS = 3000
_LARGE_ORDER = 20


def _by_mpmath(name: str, a: Any, b: Any, z: Any) -> Any:
    try:
        return getattr(mp, name)(a, b, z, maxprec=20 * mp.prec + 4000)
    except (NoConvergence, ValueError) as error:
        raise Inexact("mpmath's series for a Kummer function did not converge") from error


def _by_integral(a: Any, b: Any, z: Any) -> Any:
    """U = 1/Γ(a) ∫ t**a (1 + t)**(b - a - 1) exp(-z t) du, with t = exp(u). For large a, mpmath's series cancel."""
    bits = mp.prec
    with mp.extraprec(30 + 2 * mag(a + b + z) + abs(mag(z))):
        linear = z - b + 1
        root = mp.sqrt(linear**2 + 4 * a * z)
        peak = 2 * a / (linear + root) if linear > 0 else (root - linear) / (2 * z)
        share = peak / (1 + peak)

        def height(u: Any) -> Any:
            rise = mp.exp(u) - 1
            return mp.exp(a * u + (b - a - 1) * mp.log(1 + share * rise) - z * peak * rise)

        area = area_under_peak(height, 1 / mp.sqrt(4 + share * root), bits)
        return area * mp.exp(a * mp.log(peak) + (b - a - 1) * mp.log1p(peak) - z * peak - mp.loggamma(a))


def _taylor(a: Any, b: Any, c: Any, r: Any, slope: Any, bits: int) -> list[int]:
    """The series of w/w(c) in (z - c)/r, times 2**bits, from z w'' + (b - z) w' = a w."""
    first, p0, p1, p2, p3 = (
        int(mp.ldexp(v, bits)) for v in (slope * r, (c - b) * r / c, r / c, a * r * r / c, r * r / c)
    )
    terms, k = [1 << bits, first], 0
    while k < 4 or abs(terms[-1]) + abs(terms[-2]) > 16:
        terms.append((((p0 - k * p1) * (k + 1) * terms[-1] + (p2 + k * p3) * terms[-2]) >> bits) // ((k + 1) * (k + 2)))
        k += 1
    return terms


def _radius(a: Any, b: Any, z: Any) -> float:
    point = float(z)
    return min(GROWTH / (1 + float(b) / point + math.sqrt(float(a) / point)), point / 4)


@lru_cache(maxsize=64)
def _descent(a: Any, b: Any, bits: int) -> list[tuple[Any, Any, Any]]:
    """Triples (z, U, U'/U) at falling z, from where mpmath's asymptotic series is quick."""
    z = mp.ceil(bits + 3 * (a + b))
    value = _by_mpmath("hyperu", a, b, z)
    return [(z, value, -a * _by_mpmath("hyperu", a + 1, b + 1, z) / value)]


def _value_and_slope(name: str, a: Any, b: Any, z: Any) -> tuple[Any, Any]:
    """w and w'/w. At small z mpmath takes long over U, which is instead continued downwards: that way it grows."""
    if name == "hyperu" and a > _LARGE_ORDER:
        with mp.extraprec(40):
            value = _by_integral(a, b, z)
            return value, -a * _by_integral(a + 1, b + 1, z) / value
    bits = mp.prec // 64 * 64 + 192
    with mp.workprec(bits):
        known = _descent(a, b, bits) if name == "hyperu" and a + b < _MOST_STEPS else []
        if not known or z >= known[0][0]:
            value = _by_mpmath(name, a, b, z)
            return value, (-a if name == "hyperu" else a / b) * _by_mpmath(name, a + 1, b + 1, z) / value
        c, value, slope = known[bisect.bisect_right(known, -z, key=lambda entry: -entry[0]) - 1]
        while c > z:
            step = max(z - c, -mp.mpf(_radius(a, b, c)))
            terms = _taylor(a, b, c, step, slope, bits)
            c, value = z if step == z - c else c + step, value * mp.ldexp(sum(terms), -bits)
            slope = sum(k * term for k, term in enumerate(terms)) / step / sum(terms)
            if z < c < known[-1][0]:
                known.append((c, value, slope))
        return value, slope


@lru_cache(maxsize=4096)
def _cell(name: str, a: Any, b: Any, power: int, number: int, bits: int) -> Cell:
    centre, radius = mp.ldexp(2 * number + 1, power), mp.ldexp(1, power)
    both = partial(_value_and_slope, name, a, b)
    return Cell(
        lambda z: both(z)[0], lambda _, bits: _taylor(a, b, centre, radius, both(centre)[1], bits), centre, radius
    )


def kummer(name: str, a: Ball, b: Ball, z: Ball) -> Ball:
    """`name` is mpmath's: hyp1f1 or hyperu."""
    if not all(v.is_real and v.mid > 0 and not v.may_be_zero and abs(v.size) < 60 for v in (a, b, z)):
        return apply(partial(_by_mpmath, name), (a, b, z))
    power = math.floor(math.log2(_radius(a.mid, b.mid, z.mid)))
    mid = _cell(name, a.mid, b.mid, power, int(mp.floor(mp.ldexp(z.mid, -power - 1))), mp.prec)(z.mid)
    sensitivity = max(a.size, b.size, z.size, 0) + abs(z.size).bit_length() + 6  # of log f, to the logs of a, b and z
    return Ball.rounded(mid, mag(mid) + max(max(v.err - v.size for v in (a, b, z)) + sensitivity, 4 - mp.prec))
