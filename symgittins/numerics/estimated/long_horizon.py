"""Ruin before a horizon T over many claims, whose law is made of atoms and polynomial pieces. Its error is an estimate.

Ruin at the discount rate p is Z_p(x) - p W_p(x)/Φ(p). Invert that in time, and put p = ψ(s). Z_p is entire in p, so

    E_x[exp(-qτ); τ ≤ T] = Z_q(x) - 1/(2πi) ∫ exp((p - q) T) W_p(x) ψ'(s) p/((p - q) s) ds,   on a line Re s > Φ(q).

The factor exp(pT) is the transform of the surplus at T. Over many claims it is negligible but for a few narrow peaks,
so the work grows only like the square root of their number.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from flint import acb, acb_poly, arb, fmpq

from symgittins.numerics.ball import (
    ZERO,
    Ball,
    Divergent,
    Inexact,
    error_bits,
    held_bits,
    inexact,
    radius,
    size_bits,
    within,
)
from symgittins.numerics.certified.root_isolation import crossing
from symgittins.numerics.certified.seal import Claims, common_unit, scale_series, seal
from symgittins.numerics.estimated.laplace_inversion import invert, remembered
from symgittins.numerics.precision import extra_precision, mp, precision, tolerance
from symgittins.numerics.standing import note

_FEW_TERMS = {True: 25_000, False: 3000}
"""Seal's sum is quick up to so many terms: for atoms alone, and with polynomial pieces."""
_MOST_ATOMS = 1_000_000
"""It takes a few seconds for so many terms of atoms alone."""
_MOST_SAMPLES = 25_000
_MOST_STEPS = 400_000
_MOST_WORK = 1_000_000
"""In samples of an inversion."""
_MOST_EXTRA_BITS = 6000
_MOST_GROWTH = 50
_TOO_LONG = (
    "ruin before this horizon needs too many terms: use a smaller capital, sizes of the claims that have a larger "
    "common unit, or a smooth law"
)


class _Surplus(NamedTuple):
    premium: Ball
    rate: Ball
    claims: Claims

    @property
    def has_only_atoms(self) -> bool:
        return all(m == 0 for _, m, _ in self.claims)

    def psi(self, s: arb | acb) -> arb | acb:
        return sum((a * (-d * s).exp() / s**m for d, m, a in self.claims), self.premium * s - self.rate)

    def slope(self, s: arb | acb) -> arb | acb:
        return self.premium - sum(a * (d + m / s) * (-d * s).exp() / s**m for d, m, a in self.claims)

    def spare_bits(self, horizon: Ball) -> float:
        """For what the other factors add to a negligible exp(pT). On the line, c/ψ' is at most about λT."""
        return 16 + size_bits(1 + self.rate * horizon)

    def envelope(self, depth: arb, height: arb) -> arb:
        """A bound on the transform of the Lévy measure, above that height and no further left than -depth."""
        return sum((abs(a) * (d * depth).exp() / height**m for d, m, a in self.claims), arb(0))


class _Above(NamedTuple):
    """The search for oscillations, where `is_clear`(depth, height) shows that there is none above a height."""

    is_clear: Callable[[arb, arb], bool]

    def height(self, depth: arb, seen: arb) -> arb:
        heights = ((seen * arb(2) ** fmpq(k, 4)).mid() for k in range(120))
        return next((height for height in heights if self.is_clear(depth, height)), seen * 2**30)


class _Scale:
    """W_p(x), or its integral: by its series if few claims reach x, and else by inversion."""

    def __init__(self, surplus: _Surplus, x: Ball, level: arb, integrals: int = 0, height: Ball = ZERO) -> None:
        """`level` is about the largest real part of p, and `height` the largest imaginary part of s."""
        self._surplus, self._x, self._integrals = surplus, x, integrals
        self._psi, self._work = remembered(surplus.psi, {}), 0
        self._series: list[tuple[Ball, acb_poly]] = []
        self._on_lattice: acb_poly | None = None
        near = (60 if surplus.has_only_atoms else 8) * max(d for d, _, _ in surplus.claims)
        if not x > near or height * x > 4000:
            with suppress(Divergent):
                self._expand(level.mid())

    def _expand(self, level: arb) -> None:
        premium, rate, claims = self._surplus
        self._extra, wanted = 32 + int(1.5 * float((2 * rate + level) * self._x / premium)), mp.prec
        while self._extra < _MOST_EXTRA_BITS:
            with extra_precision(self._extra):
                self._series = scale_series(self._x, premium, rate, claims, self._integrals)
                self._on_lattice = self._as_polynomial()
                if held_bits(value := self._sum(level)) > wanted:
                    return
            self._extra += max(self._extra, int(wanted + error_bits(value) - size_bits(value)))

    def _as_polynomial(self) -> acb_poly | None:
        """For atoms whose sums fill much of their lattice, the series in the powers of exp(-r unit/c)."""
        premium, _, claims = self._surplus
        unit = common_unit(claims)
        if self._integrals or not self._surplus.has_only_atoms or self._x > 8 * len(self._series) * unit:
            return None
        known = {round(float((self._x - premium * time) / unit)): poly[0] for time, poly in self._series[:-1]}
        return acb_poly([known.get(k, 0) for k in range(max(known) + 1)])

    def _sum(self, p: Ball) -> Ball:
        premium, rate, claims = self._surplus
        inverse = 1 / (r := inexact(rate + p))
        if self._on_lattice is not None:
            return (r * self._x / premium).exp() * self._on_lattice((-r * common_unit(claims) / premium).exp())
        return sum(((r * time).exp() * poly(inverse) for time, poly in self._series), arb(0))

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _MOST_WORK:
            raise Divergent(_TOO_LONG)

    def times(self, factor: Ball, s: Ball, p: Ball, bits: float) -> Ball:
        """The real part of the product, to at least so many bits of its size. s is exact, and p = ψ(s)."""
        s, factor = acb(s), acb(factor)
        if self._series:
            self._spend(8 + len(self._series) // (3 if self._on_lattice is None else 12))
            with extra_precision(self._extra):  # the series magnifies the rounding of p
                return (factor * self._sum(p if self._integrals else self._surplus.psi(s))).real
        shift, factor, level = s.real, factor.mid(), acb(p).mid()  # the inversion would magnify their rounding
        other_factor, other_level = factor.conjugate(), level.conjugate()
        size = abs(self._surplus.rate + level)

        def transform(u: Ball) -> Ball:
            self._spend(1)
            psi = self._psi(point := (u + shift).mid())
            return (factor / (psi - level) + other_factor / (psi - other_level)) / (2 * point if self._integrals else 2)

        def is_clear(depth: arb, height: arb) -> bool:
            return bool(self._surplus.premium * height > size + 2 * self._surplus.envelope(depth, height))

        # ψ takes no value twice to the right of its minimum, so no pole lies beyond s.
        with extra_precision(32 * math.ceil(max(bits, 24) / 32) - tolerance()):
            found = invert(transform, self._x, [_Above(is_clear)])
        return found * (shift * self._x).exp()


def _peaks(surplus: _Surplus, horizon: Ball, line: arb, step: fmpq, count: int, bits: float) -> Iterator[int]:
    """The j up to count/2 for which exp(Tψ) at line + 2πij/(count step) is above 2**-bits of its value at j = 0.

    The logarithm of that ratio is minus a sum of squares, whose root changes no faster than `speed`.
    """
    atoms = [(int(d / step), 2 * float(horizon * a * (-d * line).exp())) for d, _, a in surplus.claims]
    speed = math.sqrt(sum(weight * size**2 for size, weight in atoms)) * math.pi / count
    j, limit = 0, math.sqrt(bits * math.log(2))
    for _ in range(_MOST_STEPS):
        if 2 * j > count:
            return
        root = math.sqrt(sum(weight * math.sin(math.pi * (size * j % count) / count) ** 2 for size, weight in atoms))
        if root < limit:
            yield j
        j += max(int((root - limit) / speed), 1)
    raise Divergent(_TOO_LONG)


def _on_a_lattice(surplus: _Surplus, x: Ball, horizon: Ball, q: Ball, start: arb) -> Ball:
    """The integrand is periodic but for exp(sy) p/((p - q) s), with y = x + cT, whose sum over the periods is
    elementary. One period is then left, on which the trapezoidal rule adds only the value at a larger y, damped.
    """
    step, end = common_unit(surplus.claims), x + surplus.premium * horizon
    whole = int(inexact(end / step).mid().floor().unique_fmpz())  # ruin is continuous in y, so either side will do
    count, rest, bits = 2 * whole + 2, end - whole * step, tolerance()
    damping = bits + 20 + int(size_bits(count * (1 + q * horizon)))
    with extra_precision(damping // 2):
        line = (start + arb.const_log2() * damping / (count * step)).mid()
        level, spacing = surplus.psi(line), 2 * arb.pi() / (count * step)
        peak = size_bits(((level - q) * horizon + (line - start) * x).exp())
        nodes = list(_peaks(surplus, horizon, line, step, count, bits + peak + surplus.spare_bits(horizon)))
        if 8 * len(nodes) > _MOST_WORK:
            raise Divergent(_TOO_LONG)
        scale, total = _Scale(surplus, x, level, height=spacing * nodes[-1]), arb(0)
        for j in nodes:
            p = surplus.psi(s := acb(line, spacing * j).mid())
            gap = (p - q) / surplus.premium
            share = q / (surplus.premium * (s - gap))  # p/((p - q) s) is (1 - share)/s + share/gap
            periods = sum(w * (-v * rest).exp() / -(-v * step).expm1() for w, v in ((1 - share, s), (share, gap)))
            factor = ((p - q) * horizon).exp() * surplus.slope(s) * periods * (1 if 2 * j in (0, count) else 2)
            total += scale.times(factor, s, p, bits + size_bits(((p - q) * horizon + (line - start) * x).exp()) + 8)
        return total / count + within((start * x).exp() * arb(2) ** -bits)


def _on_the_line(surplus: _Surplus, x: Ball, horizon: Ball, q: Ball, start: arb) -> Ball:
    """The integral is a Laplace inversion at y = x + cT, where the kinks are faint since many claims lie before it."""
    end, income, bits = inexact(x + surplus.premium * horizon).mid(), surplus.premium * horizon, tolerance()
    with extra_precision(bits // 2 + 6):
        scale = _Scale(surplus, x, surplus.psi(start + bits / end))
    spare = surplus.spare_bits(horizon)

    def transform(u: Ball) -> Ball:
        p = surplus.psi(s := acb(u + start).mid())
        if (needed := bits + size_bits(((p - q) * horizon + u * x).exp())) < -spare:
            return ZERO
        factor = ((p - q) * horizon - s * end).exp() * surplus.slope(s) * p / ((p - q) * s)
        return scale.times(factor, s, p, needed + 8)

    def is_clear(depth: arb, height: arb) -> bool:
        """Chernoff's bound on what the higher frequencies add, against the peak at 0."""
        peak = surplus.psi(start) + surplus.rate - surplus.premium * start
        shifts = [depth * end / income * fmpq(k, 8) for k in (0, 1, 2, 4, 8, 16)]
        return any((surplus.envelope(v, height) - peak) * horizon - v * income < -depth * end - 8 for v in shifts)

    found = invert(transform, end, [_Above(is_clear)], _MOST_SAMPLES)
    return found * (start * end).exp() + within((start * x).exp() * arb(2) ** -bits)


def _by_contour(surplus: _Surplus, x: Ball, horizon: Ball, q: Ball) -> Ball:
    with precision(max(mp.prec, 256)):
        start = inexact(crossing(lambda s: surplus.psi(inexact(s)) - q - 1 / horizon, ZERO)).mid()
    if (lost := 1.5 * float(start * x)) > _MOST_EXTRA_BITS:  # W grows like exp(Φx)
        raise Divergent(_TOO_LONG)
    with extra_precision(lost + 8):
        z: Ball = arb(1)
        if q != 0 and not x == 0:  # noqa: SIM201
            with extra_precision(16):
                root = inexact(crossing(lambda s: surplus.psi(inexact(s)) - q, ZERO))
            z += _Scale(surplus, x, inexact(q), 1).times(q, root.mid(), q, tolerance())
        return z - (_on_a_lattice if surplus.has_only_atoms else _on_the_line)(surplus, x, horizon, q, start)


def _at_centres(x: Ball, horizon: Ball, premium: Ball, rate: Ball, q: Ball, claims: Claims) -> Ball:
    """Terms cancel by far more than the result moves with its arguments, so their radii are accounted for apart."""
    numbers = x, horizon, premium, q
    spread = sum((radius(number) / abs(number) for number in numbers if radius(number) > 0), arb(0))
    x, horizon, premium, q = (number if isinstance(number, fmpq) else number.mid() for number in numbers)
    steepness = (2 + (rate + q) * (horizon + x / premium)) ** 2
    return _by_contour(_Surplus(premium, rate, claims), x, horizon, q) + within(spread * steepness)


def ruin_before(x: Ball, horizon: Ball, premium: Ball, rate: Ball, q: Ball, claims: Claims) -> Ball:
    """As `certified.seal`, and by that if it is quick, or if the contour falls short. The error is absolute."""
    surplus, found = _Surplus(premium, rate, claims), None
    # W grows like exp(Φx), which a negative loading or a discount makes large, and the contour must cancel that.
    is_steep = surplus.has_only_atoms and x > 0 and surplus.psi(inexact(_MOST_GROWTH / x)) < q
    with suppress(Divergent):
        most = _MOST_ATOMS if is_steep else _FEW_TERMS[surplus.has_only_atoms]
        return seal(x, horizon, premium, rate, q, claims, most)
    try:
        found = _at_centres(x, horizon, premium, rate, q, claims)
    except Inexact:
        if surplus.has_only_atoms:
            raise
    if found is None or (error_bits(found) > 16 - tolerance() and not surplus.has_only_atoms):
        try:
            return seal(x, horizon, premium, rate, q, claims)
        except Divergent:
            if found is None:
                raise
    note(["a contour integral"])
    return found
