"""Tests that an expression is the Laplace exponent of a Lévy process.

A rational ψ must have a non-negative variance and Lévy density. Any other must satisfy Schoenberg's condition, and
jump only as stated. Most of these tests are on grids, so they can refute but not prove.
"""

from collections.abc import Callable
from functools import lru_cache
from math import comb
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.errors import InputError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import sign
from symgittins.evaluation.zeros import negative_point
from symgittins.expressions.assumptions import Condition, Unproved, Unverified
from symgittins.expressions.definitions import inline
from symgittins.expressions.symbols import THETA, bound
from symgittins.models.exponent import Exponent, no_exponent
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.ball import Inexact, Undefined, from_mpmath, midpoint
from symgittins.numerics.precision import mp, precision


def _check_rational(exponent: RationalExponent) -> bool:
    """By the Lévy-Khintchine formula: the variance and the Lévy density must not be negative."""
    if sign(exponent.variance) == -1:
        raise no_exponent(exponent.psi, f"the variance of its Brownian part would be {brief(exponent.variance)}")
    y, is_proved = bound("y"), True
    for way, density in (("upward", exponent.up_density), ("downward", exponent.dual().up_density)):
        signs = {None} if density.complex else {sign(term.coefficient) for term in density.terms}
        if signs == {-1}:
            raise no_exponent(exponent.psi, f"the density of its {way} jumps would be negative everywhere")
        if signs <= {0, 1} or density(y).free_symbols - {y}:
            continue
        found = negative_point(_real_form(density, y), y, sp.S.Zero, sp.oo)
        if found.point is not None:
            problem = f"the density of its {way} jumps would be negative at size {float(found.point):.3g}"
            raise no_exponent(exponent.psi, problem)
        is_proved &= found.is_proved
    return is_proved


def _real_form(density: ExpSum, y: sp.Symbol) -> sp.Expr:
    return inline(density.unrolled()(y))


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
        return midpoint(evaluator(from_mpmath(point)))

    try:
        if not exponent.vanishes_at_zero:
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


@lru_cache(maxsize=64)
def check_exponent(exponent: Exponent) -> bool:
    """Refuse what is seen to be no Laplace exponent. The result says whether the rest is proved to be one."""
    if isinstance(exponent, RationalExponent):
        return _check_rational(exponent)
    if not exponent.psi.free_symbols - {THETA}:
        _check_general(exponent)
        if exponent.outgrows_a_square:
            raise no_exponent(exponent.psi, "it must not grow faster than theta**2")
        if exponent.has_positive_real_part:
            raise no_exponent(exponent.psi, "exp(psi(i*u)) exceeds 1 in modulus for very small or very large u")
    return False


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
    if not check_exponent(exponent):
        conditions.append(Unproved.of(f"{brief(exponent.psi)} is a Laplace exponent"))
    return [symbol > 0 for symbol in sorted(symbols, key=str)] + conditions
