"""Laplace inversion of a real function that may have steps and kinks anywhere. Its error is an estimate.

The Fourier series of `laplace_inversion` is summed under a smooth filter, to which a kink at some distance from t is
invisible. One just at t leaves powers of the resolution, which are extrapolated away.

At a step, the real parts of two resolutions agree on the mean of its two sides. So the imaginary parts are compared
too: their difference is about the height of any step that the samples do not resolve.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, repeat
from operator import mul

from flint import acb, arb, arb_mat, ctx, fmpq

from symgittins.errors import PrecisionError
from symgittins.numerics.ball import ZERO, Ball, dot, error_bits, radius, size_bits, within
from symgittins.numerics.estimated.laplace_inversion import aliasing, alternating
from symgittins.numerics.estimated.oscillations import Search
from symgittins.numerics.precision import extra_precision, precision, tolerance

Summation = Callable[[list[acb]], acb]
SPARE = 12
"""The bits of the tolerance that a value can do without."""


@lru_cache(maxsize=64)
def _filter(n: int, bits: int) -> list[arb]:
    """Alternating weights that fall from 1 to 0 as the tail of a bell curve does, which is 2**-bits at its ends.

    A kink at a distance d fades like exp(-(nd)²) under them.
    """
    with precision(bits + 120):
        unit = arb(2) ** fmpq(-bits, n * n)
        ratios = accumulate(repeat(unit**8, n - 2), mul, initial=unit ** (8 - 4 * n))
        tails = list(accumulate(accumulate(ratios, mul, initial=arb(1))))[::-1]
        scales = (1 / tails[0], -1 / tails[0])
        return [arb(1) / 2, *(tails[k] * scales[k % 2] for k in range(1, n))]


def _accelerated(n: int) -> Summation:
    """It needs the fewest samples, if there is no kink near t."""
    return lambda samples: acb(alternating(samples, 0, n, ctx.prec))


def _filtered(n: int, bits: int) -> Summation:
    return lambda samples: dot(_filter(n, bits), samples[:n])


def _extrapolated(counts: Sequence[int], bits: int) -> Summation:
    """A jump of the j-th derivative at t adds a multiple of (in)**-j, which is real for an odd j."""

    def limit(values: list[arb], first: int) -> arb:
        rows = [[1, *(fmpq(counts[0], n) ** (first + 2 * j) for j in range(len(counts) - 1))] for n in counts]
        return arb_mat(rows).solve(arb_mat([[value] for value in values]))[0, 0]

    def summed(samples: list[acb]) -> acb:
        sums = [_filtered(n, bits)(samples) for n in counts]
        with extra_precision(16 * len(counts)):
            return acb(limit([s.real for s in sums], 1), limit([s.imag for s in sums], 2))

    return summed


def _resolutions(n: int, least: int, most: int, bits: int) -> Iterator[tuple[int, Summation, Summation]]:
    """The samples that are needed, with a finer and a coarser sum of them.

    With `least`, there is an oscillation. The two are then an octave apart, so that a harmonic lies between them.
    """
    if not least:
        yield from ((m + 1, _accelerated(m), _accelerated(m - m // 5)) for m in (n, 3 * n // 2))
    count = max(least, 4 * n)
    while True:
        yield count, _filtered(count, bits), _filtered(count // 2 if least else 2 * count // 3, bits)
        if count > 8 * n:
            counts = [int(count * 0.9**j) for j in range(min(bits // 16, 12) + 4)]
            yield count, _extrapolated(counts[:-4], bits + 32), _extrapolated(counts[4:], bits + 32)
        if count >= most:
            return
        count = min(3 * count // 2, most)


def invert_with_kinks(transform: Callable[[Ball], Ball], t: Ball, searches: Sequence[Search], is_costly: bool) -> Ball:
    """f(t) for t > 0. It raises a PrecisionError at a step, or near a step or a kink."""
    most_terms = 700 if is_costly else 16_000
    bits = tolerance()
    lost, n = bits // 2 + 6, int(0.65 * bits) + 20
    seen = arb.pi() * n / (2 * t)
    height = max((search.height(arb.const_log2() * bits / t, seen) for search in searches), key=float)
    if (least := int(float(2 * height * t / arb.pi())) if height > seen else 0) > most_terms:
        raise PrecisionError("the value oscillates in time too often to be inverted. Give a shorter horizon")
    with extra_precision(lost):
        gamma, spread, t = (arb.const_log2() * lost).mid(), radius(t), t if isinstance(t, fmpq) else t.mid()
        points: list[acb] = []
        samples: list[acb] = []
        tried = []
        for count, finer, coarser in _resolutions(n, least, most_terms, bits + lost):
            points += [(acb(gamma, arb.pi() * k) / t).mid() for k in range(len(points), count)]
            samples += [acb(transform(point)) for point in points[len(samples) :]]
            if all(sample == 0 for sample in samples):
                return ZERO
            whole, aliased = finer(samples), size_bits(samples[0]) - 3 * lost + 16
            if is_costly and error_bits(whole) > size_bits(samples[0]) - lost:
                raise PrecisionError(
                    "the transform in time cannot be computed at the frequencies that this horizon needs. "
                    "Use phase-type jumps, a Brownian part, or a longer horizon"
                )
            change = size_bits(whole - coarser(samples)) + 4
            tried.append((max(change, aliased), whole.real, finer))
            if change <= max(error_bits(whole) + 6, aliased, size_bits(whole.real) - bits + 8):
                doubt, value, finer = tried[-1]
                break
        else:
            doubt, value, finer = min(tried[-2:], key=lambda one: one[0])
            if (held := size_bits(value) - doubt) < bits - SPARE:
                fewer = f", or ask for {int(0.3 * held) - 2} digits" if held > 20 else ""
                raise PrecisionError(
                    "the value has a step, a kink or a steep rise in time at or near the horizon, which the inversion "
                    f"does not resolve. Move the horizon by a percent or two{fewer}"
                )
        doubt = max(doubt, aliasing(transform, t, gamma, max(doubt, size_bits(value) - bits)))
        if spread > 0:  # t is a ball
            value += within(2 * spread * finer([p * s for p, s in zip(points, samples, strict=True)]).real)
        result = (value + within(arb(2) ** int(max(doubt, -(10**9))))) * gamma.exp() / t
    return +result
