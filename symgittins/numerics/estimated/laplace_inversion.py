"""Laplace inversion on the Bromwich line, and limits at infinity. Their errors are estimates.

The Fourier series on Re s = γ/t alternates. Its first terms are added, and the rest is summed with the weights of
Cohen, Rodriguez Villegas and Zagier. Exponential growth of the function must be shifted out first.

No change of resolution reveals a singularity at a - iω that lies above all the samples, although it adds an
oscillation of size exp(at). So the strip in which that would matter is searched first, by the argument principle
at sample points, and the series is taken beyond what is found.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise

from flint import acb, arb, fmpq

from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Undefined,
    bound_bits,
    dot,
    error_bits,
    inexact,
    radius,
    real_part,
    sign_of,
    size_bits,
    within,
)
from symgittins.numerics.precision import extra_precision, precision, tolerance

_OCTAVES = 24
_PLACES = (0, 0.113, 0.237, 0.331, 0.458, 0.561, 0.679, 0.771, 0.893, 1)
"""Uneven, so that no period divides them all."""


class Singularities:
    """Where the transform may be singular: at the zeros of the functions that `denominators` gives."""

    def __init__(self, denominators: Callable[[Ball], Sequence[Ball]]) -> None:
        self._denominators = denominators
        self._known: dict[tuple[int, int], bool] = {}

    def _is_clear(self, depth: int, octave: int) -> bool:
        """Whether each function turns slowly, and not once round, along the edge of one rectangle of the strip."""
        if (depth, octave) not in self._known:
            left, low = -(arb(2) ** fmpq(depth, 4)), arb(2) ** octave
            heights = [low * (1 + place) for place in _PLACES]
            path = [
                *(acb(0, height) for height in heights),
                *(acb(left * place, 2 * low) for place in (0.3, 0.7)),
                *(acb(left, height) for height in reversed(heights)),
                *(acb(left * place, low) for place in (0.7, 0.3, 0)),
            ]
            try:
                columns = zip(*(self._denominators(point.mid()) for point in path), strict=True)
                turns = [[(acb(b) / acb(a)).arg() for a, b in pairwise(column)] for column in columns]
                is_clear = all(abs(sum(steps)) < 1 and all(abs(step) < 0.8 for step in steps) for steps in turns)
            except (Inexact, Undefined):
                is_clear = False
            self._known[depth, octave] = is_clear
        return self._known[depth, octave]

    def height(self, depth: arb, seen: arb) -> arb:
        """A height, at least `seen`, above which none was found with a real part between -depth and 0."""
        first, rounded = int(size_bits(seen)) - 1, int(size_bits(depth**4))
        for octave in range(first + _OCTAVES, first - 1, -1):
            if not self._is_clear(rounded, octave):
                return arb(2) ** (octave + 1)
        return seen


@lru_cache(maxsize=64)
def _weights(n: int, bits: int) -> list[arb]:
    terms = [1]
    for k in range(n):
        terms.append(terms[-1] * 2 * (n + k) * (n - k) // ((2 * k + 1) * (k + 1)))
    whole = rest = sum(terms)
    with precision(bits):
        return [arb((-1) ** k * (rest := rest - terms[k])) / whole for k in range(n)]


def _alternating(samples: list[Ball], added: int, n: int, bits: int) -> Ball:
    """samples[0]/2 - samples[1] + ..., with `added` terms after the first as they are, and n more weighted."""
    head = samples[0] / 2 + sum(samples[2 : added + 1 : 2], arb(0)) - sum(samples[1 : added + 1 : 2], arb(0))
    return head - (-1) ** added * dot(_weights(n, bits), samples[added + 1 : added + n + 1])


def invert(
    transform: Callable[[Ball], Ball], t: Ball, singularities: Singularities | None = None, most_terms: int = 2500
) -> Ball:
    """f(t) for t > 0. Next to a kink of f, or if its oscillation needs too many terms, the ball is wide."""
    if sign_of(t) <= 0:
        raise Undefined("a function that is known by its transform is taken at 0, where it may be infinite")
    bits = free_bits = tolerance()
    lost, n, added = bits // 2 + 6, int(0.6 * bits) + 16, 0
    while singularities is not None:
        seen = arb.pi() * n / (2 * t)
        height = singularities.height(arb.const_log2() * free_bits / t, seen)
        if (height - seen) * t < arb.pi() * 8 * most_terms:
            added = int(float((height - seen) * t / arb.pi()))
            break
        free_bits = free_bits * 3 // 4
        if free_bits < 8:
            raise Inexact("the function has kinks, or oscillates too fast, for its transform to be inverted")
    with extra_precision(lost):
        gamma, working = (arb.const_log2() * lost).mid(), bits + lost + 80
        samples: list[Ball] = []
        while True:
            points = (acb(gamma, arb.pi() * k) / t for k in range(len(samples), added + n + 1))
            samples += [inexact(real_part(transform(point))) for point in points]
            counts = (n, n - n // 5) if n < bits else (n, n - n // 4, n // 2)
            value, *others = (_alternating(samples, added, m, working) for m in counts)
            change = max(size_bits(value - other) for other in others)
            aliased = size_bits(samples[0]) - 3 * lost + 10  # from f(3t)
            if change <= max(error_bits(value), aliased, size_bits(value) - free_bits) or 2 * n > most_terms:
                break
            n *= 2
        doubt = max(change + 2, aliased)
        if free_bits < bits:
            doubt = max(doubt, max(size_bits(value), size_bits(samples[0]) - lost) - free_bits + 6)
        result = (value + within(arb(2) ** int(max(doubt, -(10**9))))) * gamma.exp() / t
    return +result


def at_infinity(f: Callable[[Ball], Ball]) -> Ball:
    """The limit of f, which must be approached like a power."""
    values = [f(fmpq(2) ** tolerance())]
    for doubling in range(1, 20):
        values.append(f(arb(2) ** (tolerance() << doubling)))
        change = values[-1] - values[-2]
        noise = max(size_bits(values[-1]), size_bits(values[0])) - tolerance()
        if bound_bits(change) <= noise or abs(change).lower() <= 16 * radius(values[-1]):
            return values[-1] + within(change)
        if size_bits(values[-1]) > size_bits(values[-2]) + 4:
            raise Undefined("it is infinite there")
    raise Inexact("a limit is approached too slowly")
