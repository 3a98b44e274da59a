"""Roots with error bounds: all those of a polynomial, and the one in a bracket of a real function."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

from symgittins.numerics.ball import NOTHING, Ball, Inexact, Undefined, mag
from symgittins.numerics.certified.aberth import _aberth, _starting_points
from symgittins.numerics.precision import mp

_recent: dict[tuple[str, ...], list[Any]] = {}
"""The last roots found for each polynomial: the starting points when the precision goes up."""


def _log2(value: Any) -> Any:
    size = mag(value)
    return size if size == NOTHING else size + math.log2(abs(complex(value * mp.ldexp(1, -size))))


def _first_guess(coefficients: list[Any]) -> list[Any]:
    points = _starting_points([_log2(coefficient) for coefficient in coefficients])
    try:
        rough = _aberth(
            [complex(coefficient) for coefficient in coefficients],
            [unit * 2.0**power for unit, power in points],
            lambda z: math.log2(abs(z)) if z else NOTHING,
            53,
        )
        if all(0 < abs(z) < math.inf for z in rough) and len(set(rough)) == len(rough):
            return [mp.mpc(z) for z in rough]
    except (ArithmeticError, ValueError):
        pass  # beyond the range of doubles
    return [mp.mpc(unit) * mp.ldexp(1, power) for unit, power in points]


def _radius(coefficients: Sequence[Ball], z: Any) -> Any:
    """log2 of a radius within which every polynomial in the balls has a root: degree * |P(z) / P'(z)|."""
    value, slope = mp.polyval([c.mid for c in reversed(coefficients)], z, derivative=True)
    reach, count = _log2(z), len(coefficients).bit_length()
    noise = max(max(c.err, c.size - mp.prec + count) + k * reach for k, c in enumerate(coefficients)) + count
    if mag(slope) < noise - reach + count + 4:
        raise Inexact("two roots of a polynomial cannot be told apart")
    return math.ceil(max(mag(value), noise)) - mag(slope) + count + 3


def polynomial_roots(coefficients: Sequence[Ball]) -> list[Ball]:
    """The roots of Σ coefficients[k] z**k by decreasing real part, then imaginary part. Only 0 may be repeated."""
    if coefficients[-1].is_zero:
        raise Undefined("the leading coefficient of a polynomial vanishes")
    zeros = next(k for k, coefficient in enumerate(coefficients) if not coefficient.is_zero)
    coefficients = coefficients[zeros:]
    if coefficients[0].may_be_zero or coefficients[-1].may_be_zero:
        raise Inexact("a coefficient cannot be told from zero")
    mids = [coefficient.mid for coefficient in coefficients]
    key = tuple(mp.nstr(mid, 12) for mid in mids)
    try:
        found = _aberth(mids, _recent.pop(key, []) or _first_guess(mids), _log2, mp.prec)
    except ZeroDivisionError as error:
        raise Inexact("two roots of a polynomial cannot be told apart") from error
    if len(_recent) > 64:
        _recent.clear()
    _recent[key] = [z * mp.mpc(1, mp.ldexp(k + 1, -mp.prec)) for k, z in enumerate(found)]
    roots = [Ball(z, _radius(coefficients, z)) for z in found]
    for k, root in enumerate(roots):
        if any(mag(root.mid - other.mid) < max(root.err, other.err) + 5 for other in roots[:k]):
            raise Inexact("two roots of a polynomial cannot be told apart")
    if all(coefficient.is_real for coefficient in coefficients):  # an isolated disc on the axis holds a real root
        upper = [root for root in roots if mag(root.mid.imag) > root.err + 1 and root.mid.imag > 0]
        real = [root.real for root in roots if mag(root.mid.imag) <= root.err + 1]
        roots = real + upper + [Ball(root.mid.conjugate(), root.err) for root in upper]
        if len(roots) != len(found):
            raise Inexact("the roots of a real polynomial do not pair up")
    return sorted(roots + [Ball.of(0)] * zeros, key=lambda root: (-root.mid.real, -root.mid.imag))


def crossing(f: Callable[[Ball], Ball], low: Any, high: Any = None) -> Ball:
    """The point above `low` where f turns from negative to positive. Without `high`, a bracket is searched for.

    The result is certain: the signs of f on both sides of it are known.
    """

    def at(point: Any) -> Ball:
        return f(Ball.rounded(point)).as_real()

    if high is None:
        step = mp.one
        while (value := at(low + step)).may_be_zero or value.mid < 0:
            if mag(step) > 4000:
                raise Undefined("a root that should exist does not")
            step *= max(2, mp.sqrt(step))
        high = low + step
    a, b = low, high
    known: list[tuple[Any, Any]] = []
    for attempt in range(4 * mp.prec + 200):
        point = (a + b) / 2
        if low == 0 and mag(b) - mag(a) > 2:  # bisect the exponent
            point = mp.sqrt(a * b) if a else b * min(b, mp.mpf(0.25))
        elif len(known) > 1 and known[-1][1] != known[-2][1] and attempt % 8 != 7:
            (u, fu), (v, fv) = known[-2:]
            secant = v - fv * (v - u) / (fv - fu)
            point = secant if a <= secant <= b else point
        value = at(point)
        if value.may_be_zero or mag(b - a) < mag(point) - mp.prec + 4:
            break
        a, b = (point, b) if value.mid < 0 else (a, point)
        known.append((point, value.mid))
    base = mag(point) if point else mag(high - low)
    for err in range(base - mp.prec + 8, base - 4, 6):
        below, above = at(point - mp.ldexp(1, err)), at(point + mp.ldexp(1, err))
        if not below.may_be_zero and not above.may_be_zero and below.mid < 0 < above.mid:
            return Ball(point, err + 1)
    raise Inexact("a root cannot be located")


def sign_changes(f: Callable[[Ball], Ball], low: Any, high: Any) -> list[Ball]:
    """The zeros of f that a grid at all scales shows, between ends that may be infinite."""
    steps = [
        m * mp.ldexp(1, k) for k in (*range(-30, -4, 2), *range(-4, 12), *range(12, 80, 2)) for m in (1, 1.25, 1.5)
    ]
    centres = [centre for centre in (low, high, mp.zero) if mp.isfinite(centre)]
    known = []
    for point in sorted({c + way * step for c in centres for step in steps for way in (1, -1)}):
        with suppress(Inexact, Undefined):
            if low < point < high and not (value := f(Ball.rounded(point)).as_real()).may_be_zero:
                known.append((point, value.mid > 0))
    changes = [(a, b, rising) for (a, before), (b, rising) in pairwise(known) if before != rising]
    return [crossing(f if rising else lambda t: -f(t), a, b) for a, b, rising in changes]
