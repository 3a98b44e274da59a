"""The Cauchy integral that splits a function between two half-planes, for many arguments at once.

    F(θ) = 1/(2πi) ∫ K(z) θ / (z (z - θ)) dz,   upwards through c ≥ 0, for Re θ < c.

It is the trapezoid rule in t on a hyperbola z(t), whose arms may lean to one side so that K decays instead of
oscillating. For c = 0 the path is z = ±i exp(t), and K(0) must be 0. K is sampled once, and nodes far from θ are
summed through their moments, as in a multipole method. The rule with twice the step estimates the error.
"""

from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

from flint import acb, acb_poly, acb_series, arb

from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Undefined,
    bound_bits,
    error_bits,
    key_of,
    rational,
    size_bits,
    within,
)
from symgittins.numerics.precision import extra_precision, tolerance

_NEAR_OCTAVES = 3
"""Nodes within so many octaves of |θ| are summed one by one."""

_MOST_NODES = 30_000


class _Sum:
    """Σ w/(z - θ) over nodes (z, w) of increasing modulus, and over their conjugates."""

    def __init__(self, nodes: list[tuple[acb, acb]], bits: int) -> None:
        self._nodes, self._octaves = nodes, [size_bits(z) for z, _ in nodes]
        order = (bits + 16) // _NEAR_OCTAVES
        self._inner, self._outer = [acb_series([], order)], [acb_series([], order)]
        for (z, w), (far, weight) in zip(nodes, reversed(nodes), strict=True):
            self._inner.append(self._inner[-1] - w / acb_series([1, -z], order))
            self._outer.append(self._outer[-1] + weight / acb_series([far, -1], order))
        self._moments: dict[tuple[int, int], tuple[acb_poly, acb_poly]] = {}

    def __call__(self, theta: acb) -> acb:
        octave = size_bits(theta)
        i, j = (bisect_left(self._octaves, octave + k) for k in (-_NEAR_OCTAVES, _NEAR_OCTAVES + 1))
        if (i, j) not in self._moments:
            series = self._inner[i], self._outer[len(self._nodes) - j]
            inner, outer = (acb_poly([2 * c.real.mid() for c in part.coeffs()]) for part in series)
            self._moments[i, j] = inner, outer
        inner, outer = self._moments[i, j]
        mirror, upper, lower = theta.conjugate(), acb(0), acb(0)
        for z, w in self._nodes[i:j]:
            upper += w / (z - theta)
            lower += w / (z - mirror)
        return (upper + lower.conjugate() + inner(1 / theta) / theta + outer(theta)).mid()


class CauchyIntegral:
    """F at one working precision. Far out, the path moves sideways by `lean` for each unit of height."""

    def __init__(self, kernel: Callable[[Ball], Ball], c: Ball, lean: Ball) -> None:
        self._kernel, self._c, self._angle, self._bits = kernel, arb(c), arb(lean).atan(), tolerance() + 4
        self._level, self._first, self._last = 4, 0, 4  # the step is 2**-level, and t runs from first to last
        self._samples: dict[Fraction, tuple[acb, acb, Ball]] = {}
        self._is_spent = False
        self._sums: list[_Sum] = []
        self._known: dict[object, Ball] = {}
        while c == 0 and bound_bits(self._sample(Fraction(self._first))[2]) > -self._bits - 8 and self._first > -2000:
            self._first -= 4

    def _sample(self, t: Fraction) -> tuple[acb, acb, Ball]:
        """The node at t, its weight for a step of 1, and K there."""
        if t not in self._samples:
            c, place = self._c, acb(rational(t), -self._angle)
            if c == 0:
                speed = place.exp()
                z = speed * acb(0, 1)
            else:
                speed = c * place.cosh() / (1 if t else 2)
                z = c * (1 - self._angle.sin() + place.sinh() * acb(0, 1))
            with extra_precision(max(size_bits(z), 0) // 32 * 32):  # a phase such as z log z needs its fractional part
                value = self._kernel(z.mid())
            self._samples[t] = z.mid(), (value * speed / z / (2 * arb.pi())).mid(), value
        return self._samples[t]

    def _reach(self, theta: acb) -> None:
        """Go out until K θ/z is negligible, in large steps, since the sums must then be built again."""

        def matters(t: int) -> bool:
            size = max(bound_bits(self._sample(Fraction(t - k))[2]) for k in (0, 1, 2))
            return size + min(size_bits(theta) - size_bits(self._sample(Fraction(t))[0]), 0) > -self._bits - 4

        if matters(self._last):
            while matters(self._last) and self._last < 5000:
                self._last += 4 if self._angle == 0 else 1
            self._last, self._sums = self._last + self._last // 4 * (self._angle == 0), []

    def _pole(self, theta: acb) -> tuple[acb, Ball]:
        """Where in t the pole z = θ lies, and K(θ). What that pole does to the rule is known exactly, and is taken out.

        If K does not continue to θ, the term is wrong, but like the error it vanishes as the step falls.
        """
        if self._c == 0:
            place = (theta / acb(0, 1)).log()
        else:
            place = ((theta / self._c - 1 + self._angle.sin()) / acb(0, 1)).mid().asinh() + acb(0, self._angle)
        with suppress(Inexact, Undefined):
            if place.imag < 1.2:
                return place, self._kernel(theta)
        return place, acb(0)

    def _rule(self, theta: acb, place: acb, residue: Ball) -> list[acb]:
        """With the step 2h, and with h."""
        if not self._sums:
            steps = range(self._first << self._level, (self._last << self._level) + 1)
            nodes = [self._sample(Fraction(k, 1 << self._level))[:2] for k in steps]
            self._sums = [_Sum(nodes[start::2], self._bits) for start in (0, 1)]
            worst = max(error_bits(value) for _, _, value in self._samples.values())
            self._noise = worst + len(nodes).bit_length() - self._level + 3
        even, odd = (theta * part(theta) for part in self._sums)
        step, results = arb(2) ** -self._level, []
        for h, total in ((2 * step, even), (step, even + odd)):
            correction = 0 if residue == 0 else residue / ((-2 * place / h).exp_pi_i() - 1)
            results.append((h * total - correction).mid())
        return results

    def _value(self, theta: acb) -> Ball:
        """For Im θ ≥ 0. If K oscillates for ever the rule converges slowly, and the ball stays wide."""
        self._reach(theta)
        pole, last = self._pole(theta), None
        while True:
            coarse, fine = self._rule(theta, *pole)
            floor = max(self._noise, -self._bits)
            err = max(size_bits(fine - coarse) + 1, floor)
            self._is_spent |= (self._last - self._first) << self._level > _MOST_NODES // 2
            self._is_spent |= self._level > 7 and last is not None and err > max(last - 3, floor + 2)
            if err <= floor + 2 or self._is_spent:
                is_real = theta.imag == 0
                return (fine.real if is_real else fine) + within(arb(2) ** int(err), is_real)
            self._level, self._sums, last = self._level + 1, [], err

    def __call__(self, theta: Ball) -> Ball:
        """To an absolute error of the tolerance, or as near to it as the rule comes."""
        if theta == 0:
            return theta
        centre = acb(theta).mid()
        upper = acb(centre.real, abs(centre.imag))
        if (key := key_of(upper)) not in self._known:
            if len(self._known) > 20_000:
                self._known.clear()
            self._known[key] = self._value(upper)
        found = self._known[key].conjugate() if centre.imag < 0 else self._known[key]
        return found + within(acb(theta).rad() / abs(centre) * 4096 * (1 + abs(found)), centre.imag == 0)
