"""The Mittag-Leffler function E_{α,β}(z), for 1 < α < 2, β > 0 and z ≥ 0."""

from functools import lru_cache
from typing import Any

from symgittins.numerics.ball import Ball, Undefined, mag
from symgittins.numerics.precision import mp


@lru_cache(maxsize=50_000)
def _coefficient(alpha: Any, beta: Any, k: int, bits: int) -> Any:
    return mp.rgamma(alpha * k + beta)


def mittag_leffler(alpha: Ball, beta: Ball, z: Ball) -> Ball:
    """The terms of the series are positive. Far out, the exponential term is all that the precision can hold."""
    if not (1 < alpha.mid < 2 and beta.mid > 0) or (not z.may_be_zero and z.sign() < 0):
        raise Undefined("a Mittag-Leffler function is taken outside 1 < alpha < 2, beta > 0, z >= 0")
    a, b, point = alpha.mid, beta.mid, abs(z.mid)
    growth = point ** (1 / a)
    if growth > mp.prec:
        mid = growth ** (1 - b) * mp.exp(growth) / a
    else:
        terms, power = [_coefficient(a, b, 0, mp.prec)], point
        while len(terms) < growth + 2 or mag(terms[-1]) > mag(terms[int(growth / a)]) - mp.prec - 4:
            terms.append(power * _coefficient(a, b, len(terms), mp.prec))
            power *= point
        mid = mp.fsum(terms)
    sensitivity = max(mag(growth), 0) + max(z.size, 1).bit_length() + 4
    relative = max(alpha.err, beta.err - beta.size, z.err - max(z.size, min(beta.size, 0)), 4 - mp.prec) + sensitivity
    return Ball.rounded(mid, mag(mid) + relative)
