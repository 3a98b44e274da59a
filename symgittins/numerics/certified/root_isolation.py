"""Enclosures of roots: all those of a polynomial, the one in a bracket of a real function, and one of a system."""

from collections.abc import Callable, Sequence
from functools import cmp_to_key, lru_cache

import numpy as np
from flint import acb, acb_poly, arb, arb_mat, fmpq, fmpq_poly, fmpz, fmpz_poly

from symgittins.numerics.ball import (
    ZERO,
    Ball,
    Inexact,
    Undefined,
    as_real,
    imaginary_part,
    inexact,
    is_real,
    may_be_zero,
    real_part,
    size_bits,
    within,
)
from symgittins.numerics.precision import extra_precision, mp, precision

_TOO_CLOSE = "two roots of a polynomial cannot be told apart"


@lru_cache(maxsize=32)
def _isolated(coefficients: tuple[fmpz, ...], bits: int) -> list[Ball]:
    """For a high degree the cost hardly depends on the precision, so several precisions share one result."""
    with precision(bits):
        return [root.real if root.imag == 0 else root for root, _ in fmpz_poly(list(coefficients)).complex_roots()]


def _of_rationals(coefficients: Sequence[fmpq]) -> list[Ball]:
    roots: list[Ball] = []
    for factor, power in fmpq_poly(list(coefficients)).numer().factor()[1]:
        if factor.degree() == 1:
            simple = [fmpq(-factor[0], factor[1])]
        else:
            bits = mp.prec if factor.degree() < 20 else 2 ** max(mp.prec.bit_length(), 9)
            simple = _isolated(tuple(factor.coeffs()), bits)
        roots += [root for root in simple for _ in range(power)]
    return roots


_latest: dict[int, list[acb]] = {}
"""For a high degree, the last roots that were found. An inversion in time asks for many that lie close to them."""


def _polished(poly: acb_poly, guesses: Sequence[acb]) -> list[acb] | None:
    """By Newton's method. None unless each guess leads to a root of its own."""
    found, small = [], arb(2) ** -(mp.prec // 2 + 8)
    with extra_precision(2 * poly.degree()):
        slope = poly.derivative()
        for z in guesses:
            for _ in range(16):
                z = (z - (step := poly(z) / slope(z))).mid()
                if abs(step.mid()) < abs(z) * small:
                    break
            else:
                return None
            found.append(z)
    points = np.array([complex(z) for z in found])
    return found if np.isclose(points, points[:, None], rtol=1e-9, atol=0).sum() == len(found) else None


def _of_balls(coefficients: Sequence[Ball]) -> list[Ball]:
    """Every polynomial P of degree n has a root within n |P(z)/P'(z)| of z. If n such discs are disjoint, each holds
    one. With real coefficients, one whose mirror image meets no other holds a real root.
    """
    if may_be_zero(coefficients[0]) or may_be_zero(coefficients[-1]):
        raise Inexact("a coefficient cannot be told from zero")
    whole, centres = acb_poly([*map(acb, coefficients)]), [acb(c).mid() for c in coefficients]
    smallest = 1 / acb_poly(centres[::-1]).root_bound()
    slope, degree = whole.derivative(), whole.degree()
    found = (
        _polished(acb_poly(centres), _latest[degree])
        if degree in _latest and not all(map(is_real, coefficients))
        else None
    )
    try:
        found = found or acb_poly(centres).roots(tol=smallest * arb(2) ** -mp.prec, maxprec=8 * mp.prec + 2000)
    except ValueError as error:
        raise Inexact(_TOO_CLOSE) from error
    if degree > 12 and not all(map(is_real, coefficients)):
        _latest[degree] = [root.mid() for root in found]
    discs = [z + within(degree * whole(z) / slope(z), real=False) for z in (root.mid() for root in found)]
    if any(not disc.is_finite() or any(map(disc.overlaps, discs[:k])) for k, disc in enumerate(discs)):
        raise Inexact(_TOO_CLOSE)
    if not all(map(is_real, coefficients)):
        return discs
    on_axis = [disc for disc in discs if may_be_zero(disc.imag)]
    if any(sum(map(disc.conjugate().overlaps, discs)) > 1 for disc in on_axis):
        raise Inexact(_TOO_CLOSE)
    return [disc.real if may_be_zero(disc.imag) else disc for disc in discs]


def _order(a: Ball, b: Ball) -> int:
    for part in (real_part, imaginary_part):
        gap = part(b) - part(a)
        if not may_be_zero(gap):
            return 1 if gap > 0 else -1
    return 0


def polynomial_roots(coefficients: Sequence[Ball]) -> list[Ball]:
    """The roots of Σ coefficients[k] z**k, by decreasing real part, then imaginary part.

    A repeated root is the same object several times. Only with rational coefficients may any but 0 be repeated.
    """
    if coefficients[-1] == 0:
        raise Undefined("the leading coefficient of a polynomial vanishes")
    zeros = next(k for k, coefficient in enumerate(coefficients) if not coefficient == 0)  # noqa: SIM201
    rest = coefficients[zeros:]
    roots = _of_rationals(rest) if all(isinstance(c, fmpq) for c in rest) else _of_balls(rest)
    return sorted(roots + [ZERO] * zeros, key=cmp_to_key(_order))


def crossing(f: Callable[[Ball], Ball], low: Ball, high: Ball | None = None) -> Ball:
    """The point above `low` at which f turns from negative to positive, for an f that does so once before `high`.

    Secant steps and bisection find it, and the signs of f on its two sides prove the enclosure.
    """

    def at(point: arb) -> arb:
        return inexact(as_real(f(point)))

    start = a = arb(low).mid()
    if high is None:
        step = arb(1)
        while not at(start + step) > 0:
            if size_bits(step) > 4000:
                raise Undefined("a root that should exist does not")
            step = (step * step.sqrt().max(arb(2))).mid()
        high = start + step
    b = arb(high).mid()
    known: list[tuple[arb, arb]] = []
    for attempt in range(4 * mp.prec + 200):
        point = ((a + b) / 2).mid()
        if start == 0 and size_bits(b) - size_bits(a) > 2:  # bisect the exponent
            point = ((a * b).sqrt() if a > 0 else b * b.min(arb(0.25))).mid()
        elif len(known) > 1 and known[-1][1] != known[-2][1] and attempt % 8 != 7:
            (u, fu), (v, fv) = known[-2:]
            secant = (v - fv * (v - u) / (fv - fu)).mid()
            point = secant if a <= secant <= b else point
        value = at(point)
        if may_be_zero(value) or size_bits(b - a) < size_bits(point) - mp.prec + 4:
            break
        a, b = (point, b) if value < 0 else (a, point)
        known.append((point, value.mid()))
    scale = int(size_bits(point if point != 0 else high - low))
    for error in range(scale - mp.prec + 8, scale - 4, 6):
        below, above = (point - arb(2) ** error).mid(), (point + arb(2) ** error).mid()
        if below >= low and at(below) < 0 and at(above) > 0:
            return below.union(above)
    raise Inexact("a root cannot be located")


def common_zero(
    f: Callable[..., Sequence[Ball]], jacobian: Callable[..., Sequence[Sequence[Ball]]], near: Sequence[Ball]
) -> list[Ball]:
    """The simple zero of a real system to which Newton's method leads from `near`.

    If a step with the Jacobian enclosed on a box stays inside that box, it encloses the one zero that the box holds.
    """

    def step(values: Sequence[Ball], box: Sequence[Ball]) -> list[arb]:
        matrix = arb_mat([[as_real(entry) for entry in row] for row in jacobian(*box)])
        try:
            return list(matrix.solve(arb_mat([[as_real(value)] for value in values])).entries())
        except ZeroDivisionError as error:
            raise Inexact("a zero cannot be told from a multiple one") from error

    point = [arb(entry).mid() for entry in near]
    for _ in range(mp.prec.bit_length() + 8):
        steps = step(values := f(*point), point)
        if all(
            abs(s.mid()) <= 4 * s.rad() + abs(p) * arb(2) ** (4 - mp.prec) for p, s in zip(point, steps, strict=True)
        ):
            reach = [4 * abs(s) + abs(p) * arb(2) ** (8 - mp.prec) for p, s in zip(point, steps, strict=True)]
            box = [p + within(r) for p, r in zip(point, reach, strict=True)]
            found = [p - s for p, s in zip(point, step(values, box), strict=True)]
            if all(map(arb.contains, box, found)):
                return found
        point = [(p - s).mid() for p, s in zip(point, steps, strict=True)]
    raise Inexact("a zero of a system cannot be located")
