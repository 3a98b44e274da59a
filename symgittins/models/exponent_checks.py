"""Tests that an expression is the Laplace exponent of a Lévy process.

A rational ψ must have a non-negative variance and Lévy density. Any other must satisfy Schoenberg's condition, and
jump only as stated. Most of these tests are on grids, so they can refute but not prove.
"""

from collections.abc import Callable
from fractions import Fraction
from math import comb
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.errors import InputError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import rough, sign
from symgittins.evaluation.zeros import negative_point, sample
from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.symbols import THETA, bound
from symgittins.models.exponent import Exponent, no_exponent
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.ball import Ball, Inexact, Undefined, to_fraction
from symgittins.numerics.precision import mp, precision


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


def _check_rational(exponent: RationalExponent) -> None:
    """By the Lévy-Khintchine formula: the variance and the Lévy density must not be negative."""
    if sign(exponent.variance) == -1:
        raise no_exponent(exponent.psi, f"the variance of its Brownian part would be {brief(exponent.variance)}")
    for way, side in (("upward", exponent), ("downward", exponent.dual())):
        if where := _negative_somewhere(side.up_density):
            raise no_exponent(exponent.psi, f"the density of its {way} jumps would be negative {where}")


def _is_negative_definite(psi: Callable[[mpmath.mpc], mpmath.mpc], scale: mpmath.mpf) -> bool:
    """Schoenberg's condition, on one set of points of the imaginary axis."""
    points = [scale * k for k in (1, 2, 3, 5, 8, 13, -4)]
    values = {u: psi(mp.mpc(0, u)) if u else 0 for u in {a - b for a in (0, *points) for b in (0, *points)}}
    matrix = mp.matrix([[values[a - b] - values[a] - values[-b] for b in points] for a in points])
    size = max(abs(entry) for entry in matrix)
    scaled = np.array((matrix / size).tolist(), dtype=complex) if size else np.zeros((1, 1))
    return bool(np.allclose(scaled, scaled.conj().T, atol=1e-11) and np.linalg.eigvalsh(scaled).min() > -1e-11)


def _has_no_jumps_up(psi: Callable[[mpmath.mpc], mpmath.mpc], point: mpmath.mpf) -> bool:
    """A necessary condition near `point` > 0: ψ is real, and its differences of order 2 and more alternate in sign."""
    values = [psi(point * (1 + mp.mpf(k) / 4)) for k in range(13)]
    slack = max(map(abs, values)) * mp.ldexp(1, -200)
    if any(abs(value.imag) > slack for value in values):
        return False
    differences = (mp.fsum((-1) ** k * comb(n, k) * values[k].real for k in range(n + 1)) for n in range(2, 13))
    return all(difference > -slack for difference in differences)


def _check_general(exponent: Exponent) -> None:
    """Necessary conditions, at scales from 4**-8 to 4**8."""
    evaluator = Evaluator(exponent.psi, [THETA])

    def psi(point: Any) -> Any:
        return evaluator(Ball.rounded(point)).mid

    try:
        if abs(exponent.rough(sp.I / sp.S(2) ** 1000)) > 1e-12 and not exponent.vanishes_at_zero:
            raise no_exponent(exponent.psi, "it must be 0 at theta = 0")
        with precision(600):
            scales = [mp.ldexp(1, 2 * k) for k in range(-8, 9)]
            if not all(_is_negative_definite(psi, scale) for scale in scales):
                raise no_exponent(exponent.psi, "exp(psi(i*u)) is not an infinitely divisible characteristic function")
            for way, allowed, name in ((1, exponent.jumps_up, "up"), (-1, exponent.jumps_down, "down")):
                if not allowed and not all(_has_no_jumps_up(lambda t, way=way: psi(way * t), s) for s in scales):  # type: ignore[misc]
                    raise InputError(
                        f'psi = {brief(exponent.psi)} has jumps {name}, which were ruled out. Write jumps="both"'
                    )
    except (Inexact, Undefined) as error:
        raise no_exponent(exponent.psi, f"it cannot be evaluated where it should be finite, as {error}") from error


def check_exponent(exponent: Exponent) -> None:
    """Raise InputError if a test fails. A ψ that is not rational is tested only if it has no symbolic parameters."""
    if isinstance(exponent, RationalExponent):
        _check_rational(exponent)
    elif not exponent.psi.free_symbols - {THETA}:
        _check_general(exponent)


def typed_conditions(exponent: Exponent) -> list[Condition]:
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
    elif symbols:
        conditions.append(Unverified.of("psi is a Laplace exponent", symbols))
    return [symbol > 0 for symbol in sorted(symbols, key=str)] + conditions
