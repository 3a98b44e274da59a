"""Ruin before a horizon by Seal's formula, for claims whose law is made of atoms and of polynomial pieces.

The surplus either ends below 0, or rises through 0 for a last time and survives from there. With at most N claims, the
chance of each of these is exp(-rate t) times a piecewise polynomial in t, so every integral is exact. The Poisson law
bounds what more claims add.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cmp_to_key, reduce
from itertools import accumulate, pairwise
from typing import NamedTuple

from flint import acb_poly, arb, arb_poly, fmpq

from symgittins.numerics.ball import ZERO, Ball, Divergent, inexact, sign_of, size_bits, within
from symgittins.numerics.certified.elementary import floor
from symgittins.numerics.precision import extra_precision, tolerance

_MOST_TERMS, _MOST_CLAIMS = 25_000, 1500
_TOO_LONG = "Seal's formula has too many terms: use a shorter horizon, a smaller capital, or a smooth law of the claims"

Claims = Sequence[tuple[fmpq, int, Ball]]
"""The (d, m, a) for which the Lévy measure has the transform Σ a exp(-ds)/s**m."""

Terms = dict[int, arb_poly]
"""For each m, the polynomial in t that multiplies 1/s**m."""


class _Piece(NamedTuple):
    """exp(-decay t) poly(t) + constant."""

    poly: arb_poly
    constant: arb

    def plus(self, other: "_Piece") -> "_Piece":
        return _Piece(self.poly + other.poly, self.constant + other.constant)


def common_unit(claims: Claims) -> fmpq:
    """The largest length of which all their delays are multiples."""
    return reduce(fmpq.gcd, (delay for delay, _, _ in claims))


def _exponential(claims: Claims, reach: Ball, count: int, most: int) -> dict[fmpq, Terms]:
    """exp(t Σ a exp(-ds)/s**m) up to t**count, by its delays d up to `reach`, in increasing order."""
    unit = common_unit(claims)
    last = int(floor(inexact(reach / unit + fmpq(1, 2)).mid()))
    last -= not _is_at_most(last * unit, reach)
    steps = [(int(delay / unit), m, inexact(a)) for delay, m, a in claims]
    powers, size = [{(0, 0): arb(1)}], 1
    for n in range(1, count + 1):
        higher: dict[tuple[int, int], arb] = defaultdict(arb)
        for (place, m), a in powers[-1].items():
            for step, order, weight in steps:
                if place + step <= last:
                    higher[place + step, m + order] += a * weight
        powers.append({key: a / n for key, a in higher.items()})
        if (size := size + len(higher)) > most:
            raise Divergent(_TOO_LONG)
    found: dict[int, dict[int, dict[int, arb]]] = defaultdict(lambda: defaultdict(dict))
    for n, power in enumerate(powers):
        for (place, m), a in power.items():
            found[place][m][n] = a
    return {place * unit: {m: _poly(row) for m, row in found[place].items()} for place in sorted(found)}


def _poly(coefficients: dict[int, arb]) -> arb_poly:
    low = min(coefficients)
    return arb_poly([coefficients.get(n, 0) for n in range(low, max(coefficients) + 1)]).left_shift(low)


def _most_claims(mean: arb) -> tuple[int, arb]:
    """A number of claims that is very rarely passed, and a bound on the chance of that."""
    chance = (-mean).exp()
    for count in range(1, _MOST_CLAIMS):
        chance *= mean / count
        if mean < count and size_bits(tail := chance * mean / (count + 1 - mean)) < -tolerance() - 4:
            return count, tail
    raise Divergent(_TOO_LONG)


def _compared(a: Ball, b: Ball) -> int:
    return sign_of(a - b)


_ordered = cmp_to_key(_compared)


def _is_at_most(a: Ball, b: Ball) -> bool:
    return _compared(a, b) <= 0


def _along(terms: Terms, line: arb_poly, integrals: int) -> arb_poly:
    """The inverse transform, integrated so many times, at the point line(t). Its atom is left out."""
    total = arb_poly()
    for m in range(max(terms), -integrals, -1):
        total = total * (line * (1 / arb(m + integrals))) + terms.get(m, 0)
    return total


def _primitive(poly: arb_poly, decay: Ball) -> arb_poly:
    """The p for which -exp(-decay t) p is a primitive of exp(-decay t) poly."""
    found = [arb(0)]
    for k in range(poly.degree(), -1, -1):
        found.append((poly[k] + (k + 1) * found[-1]) / decay)
    return arb_poly(found[:0:-1])


def _discounted(steps: list[tuple[Ball, arb_poly]], q: Ball, decay: Ball) -> list[_Piece]:
    """exp(-qt) g(t) + q ∫₀ᵗ exp(-qv) g(v) dv after each step, which adds its polynomial times exp(-rate t) to g."""
    pieces = []
    for time, poly in steps:
        rest = _primitive(poly, decay) * inexact(q) if q != 0 else arb_poly()
        pieces.append(_Piece(poly - rest, inexact(-decay * time).exp() * rest(inexact(time))))
    return list(accumulate(pieces, _Piece.plus))


def scale_series(x: Ball, premium: Ball, rate: Ball, claims: Claims, integrals: int) -> list[tuple[Ball, acb_poly]]:
    """The (t, P) for which W(x), or its integral, is Σ exp(rt) P(1/r) at the discount rate r - `rate`. They cancel.

    1/(ψ(s) - p) is the integral of exp(t (ψ(s) - p)) over t < 0, so W is an integral of Seal's pieces at negative
    times. Claims that may be arbitrarily small are counted as far as the Poisson law gives them any weight.
    """
    least = min(delay for delay, _, _ in claims)
    count = _most_claims(inexact(rate * x / premium))[0] if least == 0 else int(float(x / least)) + 1
    parts, at_zero = [], arb_poly()

    def slopes(poly: arb_poly) -> arb_poly:
        return arb_poly([0, *(c * arb.fac_ui(k) for k, c in enumerate(poly.coeffs()))])

    most = _MOST_TERMS // 4 if any(m for _, m, _ in claims) else 4 * _MOST_TERMS
    for delay, part in _exponential(claims, x, count, most).items():
        time, poly = inexact((x - delay) / premium), _along(part, arb_poly([x - delay, premium]), integrals)
        atom = part[0](-time) / premium if 0 in part and not integrals else 0
        parts.append((time, acb_poly(slopes(poly(arb_poly([-time, 1]))) + atom)))
        at_zero -= slopes(poly)
    return [*parts, (ZERO, acb_poly(at_zero))]


def seal(x: Ball, horizon: Ball, premium: Ball, rate: Ball, q: Ball, claims: Claims, most: int = _MOST_TERMS) -> Ball:
    """E_x[exp(-qτ); τ ≤ horizon], with an absolute error, from `most` terms at most. `rate` is that of the claims."""
    count, left_out = _most_claims(inexact(rate * horizon))
    if count * (longest := max(delay for delay, _, _ in claims)) <= x:  # so few claims never ruin
        return within(left_out)
    cancelling = size_bits(sum(abs(a) * longest**m for _, m, a in claims) / rate)  # the ends of a narrow piece do
    with extra_precision(max(3, 2 * cancelling - 1) * count):
        decay, terms = rate + q, _exponential(claims, x + premium * horizon, count, most)
        times = {delay: ZERO if _is_at_most(delay, x) else (delay - x) / premium for delay in terms}
        lines = {delay: arb_poly([x - delay, premium]) for delay in terms}
        starts = [delay / premium for delay in terms if _is_at_most(delay, premium * horizon)]
        means = (_along(part, arb_poly([-delay, premium]), 2) for delay, part in terms.items())  # Takács's formula
        steps = [
            (start, mean.right_shift(1) * inexact(1 / premium)) for start, mean in zip(starts, means, strict=False)
        ]
        survivals = _discounted(steps, q, decay)

        def survival(time: Ball) -> _Piece:
            """From the capital 0, over what is left of the horizon."""
            return survivals[bisect_right(starts, _ordered(horizon - time), 1, key=_ordered) - 1]

        def discount(time: Ball) -> arb:
            return inexact(-decay * time).exp()

        above = _discounted([(times[d], _along(part, lines[d], 1)) for d, part in terms.items()], q, decay)[-1]
        total = 1 - discount(horizon) * above.poly(inexact(horizon)) - above.constant
        for delay, part in terms.items():
            if 0 in part and (time := times[delay]) != 0:
                poly, constant = survival(time)
                after = discount(horizon) * poly(inexact(horizon - time)) + discount(time) * constant
                total += part[0](inexact(time)) * after
        cuts = sorted([*times.values(), *(horizon - start for start in starts)], key=_ordered)
        density, waiting = arb_poly(), list(terms)[::-1]
        for low, high in (pair for pair in pairwise(cuts) if pair[0] < pair[1]):
            while waiting and _is_at_most(times[waiting[-1]], (low + high) / 2):
                density += _along(terms[waiting[-1]], lines[waiting.pop()], 0) * inexact(premium)
            if density.degree() < 0:
                continue
            poly, constant = survival((low + high) / 2)
            both = (density * poly(arb_poly([horizon, -1]))).integral()
            alone = _primitive(density, decay) if q != 0 else arb_poly()
            for end, way in ((inexact(high), 1), (inexact(low), -1)):
                total += way * (discount(horizon) * both(end) - constant * discount(end) * alone(end))
    return total + within(2 * left_out)
