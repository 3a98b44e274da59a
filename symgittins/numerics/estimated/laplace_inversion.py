"""Laplace inversion on the Bromwich line, and limits at infinity. Their errors are estimates.

The Fourier series on Re s = γ/t alternates. Its first terms are added, and the rest is summed with the weights of
Cohen, Rodriguez Villegas and Zagier. Exponential growth of the function must be shifted out first.

No change of resolution reveals a singularity at a - iω that lies above all the samples, although it adds an
oscillation of size exp(at). So `oscillations` searches for such first, and the series is taken beyond what is found.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

from flint import acb, arb, ctx, fmpq

from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Infinite,
    Undefined,
    bound_bits,
    dot,
    error_bits,
    held_bits,
    inexact,
    radius,
    sign_of,
    size_bits,
    within,
)
from symgittins.numerics.estimated.oscillations import Search
from symgittins.numerics.precision import extra_precision, precision, tolerance

T = TypeVar("T")

_MOST_EXTRA_BITS = 1100
"""Enough for a value of 1e-300."""


@lru_cache(maxsize=64)
def _weights(n: int, bits: int) -> list[arb]:
    terms = [1]
    for k in range(n):
        terms.append(terms[-1] * 2 * (n + k) * (n - k) // ((2 * k + 1) * (k + 1)))
    whole = rest = sum(terms)
    with precision(bits):
        return [arb((-1) ** k * (rest := rest - terms[k])) / whole for k in range(n)]


def alternating(samples: list[Ball], added: int, n: int, bits: int) -> Ball:
    """samples[0]/2 - samples[1] + ..., with `added` terms after the first as they are, and n more weighted."""
    head = samples[0] / 2 + sum(samples[2 : added + 1 : 2], arb(0)) - sum(samples[1 : added + 1 : 2], arb(0))
    return head - (-1) ** added * dot(_weights(n, bits), samples[added + 1 : added + n + 1])


def aliasing(transform: Callable[[Ball], Ball], t: Ball, gamma: arb, enough: float) -> float:
    """The base-2 logarithm of t exp(-3γ) f(3t), which the series adds to its sum. It matters if f rises steeply.

    For a rising f, Chernoff's bound gives t f(3t) ≤ c exp(3c) F(c/t) for every c. Several are tried, up to γ.
    """
    best, c = math.inf, (arb.pi() / 3).mid()  # a round number might meet a removable singularity
    while c < gamma and best > enough:
        bound = size_bits(transform((acb(c) / t).mid()) * c * (3 * (c - gamma)).exp())
        if bound > best:
            break
        best, c = bound, (c * 1.5).mid()
    return best


def lost_bits(bits: int) -> int:
    """To cancellation in the series, for a result of so many bits."""
    return bits // 2 + 6


def fixed_rule(t: Ball, bits: int, depth: int, searches: Sequence[Search]) -> list[tuple[acb, arb]]:
    """Points r and weights with f(t) ≈ Σ weight Re F(r). Its error is not estimated. Each depth has its own line."""
    if sign_of(t) <= 0:
        raise Undefined("a function that is known by its transform is taken at 0, where it may be infinite")
    n, gamma = int(0.6 * bits) + 16, arb.const_log2() * lost_bits(bits) + arb(depth + 2).log()
    seen = arb.pi() * n / (2 * t)
    height = max((search.height(arb.const_log2() * bits / t, seen) for search in searches), key=float)
    if (added := int(float((height - seen) * t / arb.pi()))) > 1000:
        raise Inexact("the function has kinks, or oscillates too fast, for its transform to be inverted")
    weights = [arb(0.5), *(arb((-1) ** k) for k in range(1, added + 1))]
    weights += [-((-1) ** added) * weight for weight in _weights(n, ctx.prec)]
    return [(acb(gamma, arb.pi() * k) / t, weight * gamma.exp() / t) for k, weight in enumerate(weights)]


def invert(
    transform: Callable[[Ball], Ball],
    t: Ball,
    searches: Sequence[Search] = (),
    most_terms: int = 2500,
    least_terms: int = 0,
) -> Ball:
    """f(t) for t > 0. Next to a kink of f, or if its oscillation needs too many terms, the ball is wide."""
    if sign_of(t) <= 0:
        raise Undefined("a function that is known by its transform is taken at 0, where it may be infinite")
    bits = free_bits = tolerance()
    lost, n, added = lost_bits(bits), max(int(0.6 * bits) + 16, least_terms), 0
    while searches:
        seen = arb.pi() * n / (2 * t)
        height = max((search.height(arb.const_log2() * free_bits / t, seen) for search in searches), key=float)
        if (height - seen) * t < arb.pi() * 8 * most_terms:
            added = int(float((height - seen) * t / arb.pi()))
            break
        free_bits = free_bits * 3 // 4
        if free_bits < 8:
            raise Inexact("the function has kinks, or oscillates too fast, for its transform to be inverted")
    with extra_precision(lost):
        gamma, working = (arb.const_log2() * lost).mid(), bits + lost + 80
        samples: list[Ball] = []
        slopes: list[Ball] = []
        spread, t = radius(t), t if isinstance(t, fmpq) else t.mid()
        while True:
            for k in range(len(samples), added + n + 1):
                sample = inexact(transform(point := (acb(gamma, arb.pi() * k) / t).mid()))
                samples.append(sample.real)
                slopes += [(point * sample).real] if spread > 0 else []
            counts = (n, n - n // 5) if n < bits else (n, n - n // 4, n // 2)
            value, *others = (alternating(samples, added, m, working) for m in counts)
            change = max(size_bits(value - other) for other in others)
            aliased = size_bits(samples[0]) - 3 * lost + 10  # if f grows no faster than a low power
            if change <= max(error_bits(value), aliased, size_bits(value) - free_bits) or 2 * n > most_terms:
                break
            n *= 2
        doubt = max(change + 2, aliased)
        doubt = max(doubt, aliasing(transform, t, gamma, max(doubt, size_bits(value) - bits)))
        if free_bits < bits:
            doubt = max(doubt, max(size_bits(value), size_bits(samples[0]) - lost) - free_bits + 6)
        value += within(2 * spread * alternating(slopes, added, n, working)) if slopes else 0  # t is a ball
        result = (value + within(arb(2) ** int(max(doubt, -(10**9))))) * gamma.exp() / t
    return +result


def remembered(f: Callable[[Ball], T], memo: dict[object, Any]) -> Callable[[Ball], T]:
    """f at exact points, for inversions that share their samples."""

    def call(point: Ball) -> T:
        known = memo.get(key := (complex(point), ctx.prec))
        if known is None or not known[0] == point:  # noqa: SIM201
            if len(memo) > 50_000:
                memo.clear()
            known = memo[key] = point, f(point)
        value: T = known[1]
        return value

    return call


def relatively(compute: Callable[[], Ball], spare: int = 0) -> Ball:
    """The result of a method with an absolute error, at the precision that makes its error relative to it.

    It may fall short of the tolerance by `spare` bits.
    """
    wanted, extra, value = tolerance() - spare, 0, compute()
    while (held := held_bits(value)) < wanted and not value == 0:  # noqa: SIM201
        step = wanted - int(held) + 16 if held > 0 else max(extra, 64)
        if extra + step // 2 > _MOST_EXTRA_BITS:
            break
        before, extra = value, min(extra + step + -step % 32, _MOST_EXTRA_BITS)
        with extra_precision(extra):
            value = compute()
        if error_bits(value) > error_bits(before) - 8 or extra == _MOST_EXTRA_BITS:
            return min(value, before, key=error_bits)
    return value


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
            raise Infinite
    raise Inexact("a limit is approached too slowly")
