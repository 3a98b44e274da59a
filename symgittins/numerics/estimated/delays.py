"""Laplace inversion of E(s) + N(s)/(D(s) + Σ g_j(s) exp(-d_j s)), by expanding it in the delays d_j.

The inverse has a kink at every sum of delays, which a Fourier series resolves slowly. In the expansion, only the
finitely many terms whose delay is at most t reach t, and the inverse of each is smooth.

Delays of very different lengths give too many terms. Then only the long ones are expanded. The short ones stay in the
denominator of each term that has so far to go to t that their kinks have faded.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from flint import acb, arb, fmpq, fmpq_poly

from symgittins.numerics.ball import (
    ONE,
    ZERO,
    Ball,
    Inexact,
    Undefined,
    dot,
    exact_value,
    hull,
    inexact,
    may_be_zero,
    real_part,
    size_bits,
)
from symgittins.numerics.certified.elementary import power
from symgittins.numerics.estimated.laplace_inversion import at_infinity, invert
from symgittins.numerics.estimated.oscillations import Singularities
from symgittins.numerics.precision import extra_precision, tolerance

_FEW_TERMS, _MOST_TERMS = 24, 130
_MOST_MASSES = 24

Parts = Callable[[Ball], Sequence[Ball]]
"""From s to E, N, D, g_1, g_2, ..."""


class _Term(NamedTuple):
    """`sources` are the pairs (an earlier term, j) from which the delay d_j leads here."""

    delay: Ball
    sources: list[tuple[int, int]]


def _terms(delays: Sequence[Ball], t: Ball) -> list[_Term] | None:
    """The sums of delays up to t, in increasing order. None if there are too many."""
    waiting = [(0.0, (0,) * len(delays))]
    sources: dict[object, list[tuple[int, int]]] = {}
    found: list[_Term] = []

    def total(counts: tuple[int, ...]) -> Ball:
        return sum((count * delay for count, delay in zip(counts, delays, strict=True)), ZERO)

    def key(counts: tuple[int, ...]) -> object:
        return exact_value(total(counts)) or counts

    while waiting:
        counts = heapq.heappop(waiting)[1]
        found.append(_Term(total(counts), sources.get(key(counts), [])))
        if len(found) > _MOST_TERMS:
            return None
        for j in range(len(delays)):
            later = (*counts[:j], counts[j] + 1, *counts[j + 1 :])
            if not total(later) > t:
                if key(later) not in sources:
                    heapq.heappush(waiting, (float(total(later)), later))
                sources.setdefault(key(later), []).append((len(found) - 1, j))
    return found


def _abscissa(denominator: Callable[[Ball], Ball], t: Ball, least: Ball, delay: Ball = ZERO) -> arb:
    """A line beyond `least` with no zero of D to its right. D grows like a power between 1 and 2, so it is enough
    that D/s^(3/2) has a positive real part along the line. `delay` is the longest that D still holds.
    """
    line = inexact(least + 1 / t).mid()
    for _ in range(400):
        points = [acb(line, line * arb(2) ** fmpq(k, 4)).mid() for k in range(-8, 48)]
        points += [acb(line, k / inexact(delay)).mid() for k in range(1, 200) if delay != 0]
        if all(acb(denominator(s) / s / s.sqrt()).real > 0 for s in (acb(line), *points)):
            return line
        line = (line * 1.5).mid()
    raise Inexact("no line was found to the right of the poles of a transform")


def _transform(parts: Parts, terms: list[_Term], s: Ball) -> Ball:
    """That of the last of the terms."""
    direct, numerator, denominator, *factors = parts(s)
    ratios = [-factor / denominator for factor in factors]
    if not terms[1:]:
        return direct + numerator / denominator
    if not ratios[1:]:
        return numerator / denominator * power(ratios[0], fmpq(len(terms) - 1))
    values = [numerator / denominator]
    for term in terms[1:]:
        values.append(sum((values[k] * ratios[j] for k, j in term.sources), ZERO))
    return values[-1]


def initial_value(transform: Callable[[Ball], Ball], line: arb) -> Ball:
    """The inverse just after 0, by the initial value theorem.

    A mass at 0 and its derivatives add powers of s, which are taken out by differences between s, 2s, 4s, ...
    """

    def far(weights: fmpq_poly, u: Ball) -> Ball:
        if (lost := weights.degree() * size_bits(line * u)) > 20_000:
            raise Inexact("the value at a kink is approached too slowly")
        with extra_precision(max(lost, 0)):
            points = [(line * u * 2**k).mid() for k in range(weights.length())]
            return dot(weights.coeffs(), [real_part(s * transform(s)) for s in points])

    weights = fmpq_poly([1])
    for order in range(1, _MOST_MASSES):
        with suppress(Undefined):
            return at_infinity(partial(far, weights))
        weights *= fmpq_poly([-(2**order), 1]) / (1 - 2**order)
    raise Undefined("it is infinite there")


class _Piece(NamedTuple):
    """A term without its delay, which leaves it `rest` to go. It has no pole beyond `line`, and `order` factors g_j."""

    transform: Callable[[Ball], Ball]
    rest: Ball
    order: float
    line: arb
    searches: Sequence[Singularities] = ()

    def inverse(self, way: Ball) -> Ball:
        if may_be_zero(self.rest):
            if self.rest == 0 and way < 0:
                return ZERO
            jump = initial_value(self.transform, self.line)
            return jump if self.rest == 0 and way > 0 else hull(ZERO, jump)
        shift = (self.line + arb(self.order) / self.rest).mid()  # the term may grow like rest**order
        return invert(lambda s: self.transform(s + shift), self.rest, self.searches) * (shift * self.rest).exp()


def _by_scales(parts: Parts, delays: Sequence[Ball], least: Ball, t: Ball, is_costly: bool) -> Iterator[_Piece]:
    """Expand in the longest delay, then each term that needs it in the next, and so on."""
    ranked = sorted(range(len(delays)), key=lambda j: -float(delays[j]))

    def kept(expanded: int, s: Ball, values: Sequence[Ball]) -> Ball:
        return sum((values[3 + j] * inexact(-delays[j] * s).exp() for j in ranked[expanded:]), values[2])

    @cache
    def poles(expanded: int) -> tuple[arb, Singularities]:
        longest = delays[ranked[expanded]] if ranked[expanded:] else ZERO
        line = _abscissa(lambda s: kept(expanded, s, parts(s)), t, least, longest)
        return line, Singularities(lambda u: [kept(expanded, u + line, parts(u + line))], is_costly)

    def transform(counts: tuple[int, ...], ways: int, s: Ball) -> Ball:
        denominator = kept(len(counts), s, values := parts(s))
        term = ways * values[1] / denominator
        for j, count in zip(ranked, counts, strict=False):
            term *= power(-values[3 + j] / denominator, fmpq(count))
        return term if any(counts) else term + values[0]

    def has_faded(expanded: int, rest: Ball) -> bool:
        delay = delays[ranked[expanded]]
        if not (expanded and delays[ranked[expanded - 1]] >= 2 * delay and rest > 6 * delay):
            return False
        height = poles(expanded)[1].height(arb.const_log2() * tolerance() / rest, tolerance() / inexact(rest))
        return bool(height * rest < 150 * rest / delay + 1000)  # the samples cost less than the terms would

    def expand(counts: tuple[int, ...], ways: int, rest: Ball) -> Iterator[_Piece]:
        expanded, order = len(counts), sum(counts)
        if expanded == len(delays) or has_faded(expanded, rest):
            line, search = poles(expanded)
            yield _Piece(partial(transform, counts, ways), rest, order + 1, line, [search] * (expanded < len(delays)))
            return
        count, delay = 0, delays[ranked[expanded]]
        while not count * delay > rest:
            yield from expand((*counts, count), ways * math.comb(order + count, count), rest - count * delay)
            count += 1

    return expand((), 1, t)


def invert_by_delays(
    parts: Parts, delays: Sequence[Ball], least: Ball, t: Ball, way: Ball = ONE, is_costly: bool = False
) -> Ball | None:
    """The inverse at t > 0. None if so many terms reach t that the kinks are faint.

    At a kink it is the limit from the right if `way` is positive, from the left if it is negative, and else either.

    E and N have no pole to the right of `least`. `is_costly` says that the parts hold a quadrature.
    """
    terms, pieces = _terms(delays, t), []
    if terms is None or len(terms) > _FEW_TERMS:
        most = 2 * _MOST_TERMS if terms is None else len(terms) - 1
        if len(pieces := list(islice(_by_scales(parts, delays, least, t, is_costly), most + 1))) > most:
            pieces = []
    if not pieces:
        if terms is None:
            return None
        line, shortest = _abscissa(lambda s: parts(s)[2], t, least), min(delays, key=float)
        for count, (delay, _) in enumerate(terms, 1):
            order = min(count, float(delay / shortest) + 1)
            pieces.append(_Piece(partial(_transform, parts, terms[:count]), t - delay, order, line))
    total = arb(0)
    for piece in pieces:
        spare = 0 if piece.searches or may_be_zero(piece.rest) else min(len(pieces) // 4, 4) * 12
        with extra_precision(spare):  # the terms cancel, and this spares a second attempt
            total += piece.inverse(way)
    return total
