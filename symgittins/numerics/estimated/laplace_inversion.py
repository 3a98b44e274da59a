"""Laplace inversion on the Bromwich line, and limits at infinity.

The Fourier series on Re s = γ/t alternates, and is summed with the weights of Cohen, Rodriguez Villegas and Zagier.
Unlike Talbot's contour, the line needs the transform nowhere but in the half-plane where it is defined. It suits
functions that grow no faster than a power: exponential growth must be shifted out first.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from symgittins.numerics.ball import Ball, Inexact, Undefined, mag
from symgittins.numerics.precision import mp, tolerance

_MOST_TERMS = 2500


@lru_cache(maxsize=64)
def _weights(n: int, bits: int) -> list[Any]:
    terms = [1]
    for k in range(n):
        terms.append(terms[-1] * 2 * (n + k) * (n - k) // ((2 * k + 1) * (k + 1)))
    whole = rest = sum(terms)
    return [(-1) ** k * mp.ldexp(((rest := rest - terms[k]) << bits) // whole, -bits) for k in range(n)]


def invert(transform: Callable[[Ball], Ball], t: Ball, frequency: Any = 0, most_terms: int = _MOST_TERMS) -> Ball:
    """f(t) for t > 0. `frequency` bounds the oscillations of f that the first terms of the series might not show.

    Next to a kink of f the series converges slowly, and the ball is then as wide as the last doubling shows.
    """
    if t.sign() <= 0:
        raise Undefined("a function that is known by its transform is taken at 0, where it may be infinite")
    bits = tolerance()
    lost = bits // 2 + 6
    with mp.extraprec(lost):
        gamma, samples = mp.ln2 * lost, []  # type: Any, list[Ball]
        n = int(0.6 * bits) + 16 + int(min(frequency * t.mid, 8 * bits))
        while True:
            samples += [transform(Ball.rounded(mp.mpc(gamma, mp.pi * k)) / t).real for k in range(len(samples), n + 1)]
            mids = [sample.mid for sample in samples]
            counts = (n, n - n // 5) if n < bits else (n, n - n // 4, n // 2)
            value, *others = (mids[0] / 2 - mp.fdot(_weights(m, mp.prec), mids[1 : m + 1]) for m in counts)
            noise = max(sample.err for sample in samples) + n.bit_length()
            floor = max(noise, mag(mids[0]) - 2 * lost - lost + 10)  # the second is from f(3t), which aliases f(t)
            change = max(mag(value - other) for other in others)
            if change <= max(floor, mag(value) - bits) or 2 * n > most_terms:
                break
            n *= 2
        result = Ball(value, max(change + 2, floor)) * Ball.of(2**lost) / t
    return Ball.rounded(+result.mid, result.err)


def at_infinity(f: Callable[[Ball], Ball]) -> Ball:
    """The limit of f, which must be approached like a power."""
    values = [f(Ball.of(Fraction(2) ** tolerance()))]
    for doubling in range(1, 20):
        values.append(f(Ball.rounded(mp.ldexp(1, tolerance() << doubling))))
        change = (values[-1] - values[-2]).bound
        if change <= max(max(values[-1].size, values[0].size) - tolerance(), values[-1].err + 4):
            return Ball(values[-1].mid, max(change, values[-1].err))
        if values[-1].size > values[-2].size + 4:
            raise Undefined("it is infinite there")
    raise Inexact("a limit is approached too slowly")
