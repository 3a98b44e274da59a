"""The Mittag-Leffler function E_{α,β}(z) = Σ zᵏ/Γ(αk + β) on balls, for α > 0 and real β."""

from flint import arb

from symgittins.numerics.ball import Ball, Inexact, Undefined, hull, inexact, is_real, key_of, radius, within
from symgittins.numerics.certified.elementary import exp, is_wide, power
from symgittins.numerics.precision import extra_precision, mp

_MOST_TERMS = 200_000
_coefficients: dict[object, list[arb]] = {}


def _series(alpha: Ball, beta: Ball, z: arb) -> Ball:
    """Γ is log-convex, so the ratios of the terms fall once αk + β > 0, and a geometric series bounds the rest."""
    if len(_coefficients) > 64:
        _coefficients.clear()
    known = _coefficients.setdefault((key_of(alpha), key_of(beta), mp.prec), [])
    total, raised, size, largest = arb(0), arb(1), z.abs_upper(), arb(0)
    for k in range(_MOST_TERMS):
        while len(known) < k + 2:
            known.append(arb(alpha * len(known) + beta).rgamma())
        term = raised * known[k]
        largest = largest.max(term.abs_upper())
        if term.abs_upper() <= largest * arb(2) ** -mp.prec and alpha * k + beta > 0:
            ratio = size * known[k + 1] / known[k]
            if ratio < 1:
                return total + within(term / (1 - ratio), is_real(z))
        total, raised = total + term, raised * z
    raise Inexact("the series of a Mittag-Leffler function needs too many terms")


def mittag_leffler(alpha: Ball, beta: Ball, z: Ball) -> Ball:
    """For 1 < α < 2, β > 0 and large z it is the residue of Hankel's integral at z^(1/α). What is left, on the unit
    circle and the rays at ±2π/3, is at most 8/(z - 1).
    """
    if not (is_real(alpha) and is_real(beta) and alpha > 0):
        raise Undefined("a Mittag-Leffler function is taken outside alpha > 0 and real beta")
    z = inexact(z)
    if beta > 0 and is_wide(z) and z > 0:
        return hull(mittag_leffler(alpha, beta, z.lower()), mittag_leffler(alpha, beta, z.upper()))
    if beta > 0 and radius(z) > 0.25:
        return within(mittag_leffler(alpha, beta, z.abs_upper()), is_real(z))
    growth = inexact(power(z.abs_upper(), 1 / alpha))
    if is_real(z) and z > 2 and 1 < alpha < 2 and beta > 0 and growth > mp.prec:
        root = power(z, 1 / alpha)
        return power(root, 1 - beta) * exp(root) / alpha + within(8 / (z - 1))
    if growth > _MOST_TERMS:
        raise Inexact("the series of a Mittag-Leffler function needs too many terms")
    with extra_precision(0 if is_real(z) and z > 0 else 3 * float(growth) // 64 * 64 + 64):
        return _series(alpha, beta, z)
