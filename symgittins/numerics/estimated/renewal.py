"""Ruin from its renewal equation, for claims with a density f. Its error is an estimate.

    a u' + b u = k * u + Σ w_j K_j,   where k(y) = ∫₀^∞ exp(-Φz) f(y + z) dz, and K(y) is its integral from y to ∞.

K_j has the rate Φ_j in place of Φ = Φ_0. No terms cancel, so a far tail keeps its relative accuracy at a low precision,
which Laplace inversion cannot do for a heavy tail. The equation is solved octave by octave, each on an even grid,
until u has met its asymptote.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import arb, arb_poly

from symgittins.numerics.ball import Ball, Inexact, Undefined, as_real, held_bits, inexact, size_bits, within
from symgittins.numerics.estimated.galerkin import Basis, Dyadic, Panel
from symgittins.numerics.precision import precision, tolerance

_LEAST = 2.0**-1020
"""A smaller value is only known to be that small."""
_FINEST = 8
"""An octave has at most 2 to this power of panels."""
_MOST_FITS = 6000
_HAIR = 2.0**-60
_LOOK_AHEAD = 64
"""The density must be negligible at so many octaves in a row."""


class Equation(NamedTuple):
    """`margin` is b less the mass of k. `scale` is at most a/b, if that is not 0, and b over the mass of f.

    Every kink of f should be a multiple of `unit`. `marks` are the places of its steps and narrow peaks. No number
    may have a radius, for flint would then round the products in which it stands.
    """

    a: arb
    b: arb
    margin: arb
    unit: arb
    scale: arb
    rates: Sequence[arb]
    weights: Sequence[arb]
    marks: Sequence[arb]


class _Tails:
    """k and K for one rate, from k' = Φk - f and K' = -k, which are stable from the right."""

    def __init__(
        self, f: Callable[[arb], arb], rate: arb, equation: Equation, basis: Basis, error: arb, lowest: int
    ) -> None:
        self._f, self._rate, self._equation, self._basis, self._error = f, rate, equation, basis, error
        self.k, self.K = Dyadic(basis, lowest), Dyadic(basis, lowest)
        self._marks = [mark * (1 + side * arb(_HAIR)) for mark in equation.marks for side in (-1, 1)]
        self._solvers: dict[int, Callable[[arb_poly], arb_poly]] = {}

    def _size(self, level: int) -> arb:
        """About that of K at 2**level."""
        y = self._equation.unit * arb(2) ** level
        return abs(self._f(y * 1.03)) * y * y / (1 + self._rate * y)

    def _fit(self, level: int, index: int, k_end: arb, K_end: arb, floor: arb) -> tuple[Panel, Panel] | None:
        """Mirrored, so that they start from their values at the right end. None if the panel must be halved."""
        basis, width = self._basis, self._equation.unit * arb(2) ** level
        high = width * (index + 1)
        if self._rate > 0 and level not in self._solvers:
            self._solvers[level] = basis.solver(basis.unit * arb_poly([self._rate * width, 1]))
        f = basis.moments([self._f(high - width * t) for t in basis.nodes])
        k = Panel(basis, self._solvers.get(level, basis.primitive)(f * width + basis.unit * k_end))
        allowed = self._error * abs(k_end).max(floor / high)
        probes = [high - width * _HAIR, high - width + width * _HAIR, *(m for m in self._marks if 0 < high - m < width)]
        fitted, missed = basis.projection(f), allowed * 2**16 * (1 / width + self._rate)
        if k.roughness > allowed or any(abs(fitted((high - y) / width) - self._f(y)) > missed for y in probes):
            return None
        return k, Panel(basis, basis.primitive(k.moments * width + basis.unit * K_end))

    def cover(self, low: int, high: int) -> tuple[arb, arb]:
        """Make the leaves between 2**low and 2**high, and give k and K at the first of those."""
        floor = self._size(high + 1).max(self._equation.b * _LEAST)
        start = ahead = int(max([high, *(size_bits(mark / self._equation.unit) for mark in self._marks)]))
        while ahead < min(start + _LOOK_AHEAD, high + _MOST_FITS):
            start, ahead = ahead + 1 if self._size(ahead) > floor * self._error / 256 else start, ahead + 1
        waiting = [(level - 1, index) for level in range(low, start) for index in (2, 3)]
        k_end, K_end, mirror = arb(0), arb(0), arb_poly([1, -1])
        for _ in range(_MOST_FITS - len(waiting)):
            if not waiting:
                return k_end, K_end
            level, index = waiting.pop()
            if (found := self._fit(level, index, k_end, K_end, floor)) is None:
                waiting += [(level - 1, 2 * index), (level - 1, 2 * index + 1)]
                if index.bit_length() > _FINEST + 3:
                    break
                continue
            k_end, K_end = (panel.poly(arb(1)).mid() for panel in found)
            if level + index.bit_length() <= high:
                for function, panel in zip((self.k, self.K), found, strict=True):
                    function.leaves[level, index] = Panel(self._basis, panel.poly(mirror))
        raise Inexact("the density of the claims is too rough for the renewal equation")


class Renewal:
    """The solution u to about `bits` bits. `given` makes the equation at the working precision."""

    def __init__(self, f: Callable[[Ball], Ball], given: Callable[[], Equation], bits: int) -> None:
        with precision(bits + 128):
            equation = self._equation = given()
            cancelling = sum(map(abs, equation.weights)) / sum(equation.weights, arb(0)).min(1)
            spare = int(size_bits(cancelling * equation.b / equation.margin)) + 12  # so errors are magnified
            self._mass = equation.b - equation.margin
        if not equation.margin > 0 or spare > 48 or not self._mass > equation.b * 2**-40:
            raise Inexact("the loading is too small, or too large, for the renewal equation")
        self.bits, self._error, n = bits, arb(2) ** -(bits + spare), (bits + spare) // 3 + 2
        self._working = bits + spare + 8 * n + 16

        def density(y: arb) -> arb:
            return inexact(as_real(f(y.mid()))).mid()

        least = equation.scale * self._mass / equation.b  # it is also below the sizes of the claims that count
        self._lowest = int(size_bits(least / equation.unit)) - (bits + spare) // 2 - 6
        """Below 2 to this power of units, k is taken as constant."""
        with precision(self._working):
            self._basis = Basis(n, self._working)
            while density(y := equation.unit * arb(2) ** self._lowest) * y * y > self._mass * self._error / 1024:
                self._lowest -= 1
        self._tails = [_Tails(density, r, equation, self._basis, self._error, self._lowest) for r in equation.rates]
        self._u, self._fineness = Dyadic(self._basis, self._lowest), 2
        self._level = self._covered = self._lowest
        """u is known up to 2**_level units, where it is `_end`, and the tails up to 2**_covered."""
        self._end, self._is_asymptotic = arb(1), False

    def _cover(self, level: int) -> None:
        e, basis, low = self._equation, self._basis, self._covered
        ends, width = [tails.cover(low, level) for tails in self._tails], e.unit * arb(2) ** low
        if low == self._lowest:
            for tails, (k, K) in zip(self._tails, ends, strict=True):
                tails.k.leaves[low, 0] = Panel(basis, arb_poly([k]))
                tails.K.leaves[low, 0] = Panel(basis, arb_poly([K + k * width, -k * width]))
            if not abs(self._tails[0].K[low, 0].poly[0] / self._mass - 1) < self._error * 1024:
                raise Inexact("a part of the density of the claims was missed")
            self._u.leaves[low, 0] = Panel(basis, self._solver(low)(self._forcing(low, 0, sum(e.weights))))
            self._end = self._u[low, 0].poly(arb(1)).mid()
        self._covered = level

    def _solver(self, level: int) -> Callable[[arb_poly], arb_poly]:
        """For the terms in which u on a panel acts on that panel itself."""
        e, basis, width = self._equation, self._basis, self._equation.unit * arb(2) ** level
        return basis.solver(basis.unit * arb_poly([e.b, e.a / width]) - self._tails[0].k[level, 0].moments * width)

    def _forcing(self, level: int, index: int, start: arb) -> arb_poly:
        """The moments of Σ w_j K_j, and of the mass that makes u begin the panel at `start`."""
        e, width = self._equation, self._equation.unit * arb(2) ** level
        terms = (tails.K[level, index].moments * w for tails, w in zip(self._tails, e.weights, strict=True))
        return sum(terms, self._basis.unit * (start * e.a / width))

    def _octave(self, fineness: int) -> list[Panel] | None:
        """u on the next octave, in 2**fineness panels. None if they are too wide.

        They must resolve u on this octave and the last. Before that u may be rough, where it meets a smooth part of k.
        """
        e, basis, level, count = self._equation, self._basis, self._level - fineness, 2**fineness
        width = e.unit * arb(2) ** level
        k, u = [self._tails[0].k[level, i] for i in range(2 * count)], [self._u[level, i] for i in range(count)]
        if any(panel.roughness > 16 * self._error * panel.poly(arb(1)).max(_LEAST) for panel in u[count // 2 :]):
            return None
        solve, end = self._solver(level), self._end

        def pairs(i: int) -> list[tuple[Panel, Panel]]:
            """Those whose convolution starts on panel i, as far as u is known, and is not negligible."""
            least = size_bits(end * e.b * self._error / width) - 64
            return [(panel, k[i - j]) for j, panel in enumerate(u) if panel.mass_bits + k[i - j].mass_bits > least]

        spilt = basis.convolutions(pairs(count - 1))[1]
        for i in range(count, 2 * count):
            here, beyond = basis.convolutions(pairs(i))
            panel = Panel(basis, solve((spilt + here) * width + self._forcing(level, i, end)))
            end = panel.poly(arb(1)).mid()
            crossed = sum(u[j].roughness * (k[i - j].roughness + k[i - 1 - j].roughness) for j in range(count // 2))
            if not panel.roughness + crossed * width / e.b < self._error * end.max(_LEAST):
                return None
            spilt = beyond + basis.convolutions([(panel, k[0])])[1]
            u.append(panel)
        return u[count:]

    def _one_claim(self, place: arb, order: int = 0) -> arb:
        """Σ w_j K_j over the margin, which u approaches if the tail is subexponential, or a derivative of that."""
        e, error = self._equation, arb(2) ** -self.bits if order else arb(0)
        terms = (w * tails.K.slope(place, order, error) for tails, w in zip(self._tails, e.weights, strict=True))
        return sum(terms, arb(0)) / e.margin

    def _march(self) -> None:
        for fineness in range(max(self._fineness - 1, 2), _FINEST + 1):
            if (panels := self._octave(fineness)) is not None:
                break
        else:
            raise Inexact("ruin is too rough for the renewal equation")
        self._u.leaves |= {(self._level - fineness, i): panel for i, panel in enumerate(panels, 2**fineness)}
        self._level, self._fineness, self._end = self._level + 1, fineness, panels[-1].poly(arb(1)).mid()
        place, tails, small = arb(2) ** self._level * 0.77, self._tails[0], arb(2) ** -(self.bits + 2)
        y, asymptote = place * self._equation.unit, self._one_claim(place)
        is_falling = 64 * y * tails.k.at(place) > tails.K.at(place)  # where K is flat, u meets it for no good reason
        if is_falling and asymptote < small and all(y > 1024 * mark for mark in self._equation.marks):
            self._is_asymptotic = abs(asymptote / self._u.at(place) - 1) < small

    def has_died_by(self, x: Ball) -> bool:
        """Whether u is already known to be too small at x. It never rises."""
        with precision(self._working):
            place = (x / self._equation.unit).mid()
            return bool(self._end < _LEAST and (size_bits(place) > self._level or self._u.at(place) < _LEAST))

    def __call__(self, x: Ball, order: int = 0) -> Ball:
        """u or a derivative, at the centre of x."""
        with precision(self._working):
            place = (x / self._equation.unit).mid()
            top = int(max(size_bits(place), self._lowest + 1))
            if top > self._covered and not self._end < _LEAST:
                self._cover(max(top + 1, self._covered + 16))
            while self._level < top and not (self._is_asymptotic or self._end < _LEAST):
                self._march()
            value = arb(0) if self.has_died_by(x) else (self._u.at if top <= self._level else self._one_claim)(place)
            error = arb(2) ** -self.bits
            if value < _LEAST:
                return within(2 * _LEAST * (2**16 / self._equation.scale) ** order)
            if order:
                slope = self._u.slope(place, order, error) if top <= self._level else self._one_claim(place, order)
                return slope / self._equation.unit**order
            return value * (1 + within(error))


@dataclass
class Solutions:
    """Those of one equation, at several precisions."""

    found: list[Renewal] = field(default_factory=list)
    calls: int = 0
    has_failed: bool = False

    def _is_quicker(self, x: Ball, f: Callable[[Ball], Ball], given: Callable[[], Equation], is_costly: bool) -> bool:
        """Than inversion. So it is for many values, and where a costly transform would need half as many bits again."""
        if self.calls > (5 if is_costly else 12) and tolerance() <= 96:
            return True
        if not is_costly or tolerance() > 256:
            return False
        e = given()
        tail = as_real(f(x)) * x * x / (1 + e.rates[0] * x)
        return bool(x > e.scale and tail < e.b * arb(2) ** -(tolerance() // 2))

    def at(
        self, x: Ball, f: Callable[[Ball], Ball], given: Callable[[], Equation], is_costly: bool, order: int = 0
    ) -> Ball | None:
        """u or a derivative at x, or None to leave it to inversion. With `is_costly`, the transform is a quadrature."""
        bits, self.calls = tolerance() + -tolerance() % 8, self.calls + 1
        if not self.has_failed and held_bits(x) > bits + 16 - 32 * order:
            try:
                serving = [solution for solution in self.found if solution.bits >= bits or solution.has_died_by(x)]
                if not serving and self._is_quicker(x, f, given, is_costly):
                    self.found += (serving := [Renewal(f, given, bits)])
                return serving[0](x, order) if serving else None
            except (Inexact, Undefined):
                self.has_failed = True
        return None
