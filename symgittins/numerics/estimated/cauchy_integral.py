"""The Cauchy integral that splits a function between two half-planes, for many arguments at once.

    F(θ) = 1/(2πi) ∫ K(z) θ / (z (z - θ)) dz,   on Re z = c ≥ 0, for Re θ < c.

It is the trapezoid rule in t, with z = c + i c sinh t, or z = i exp(t) if c = 0, where K(0) must be 0. K is sampled
once. Conjugate nodes combine to (a - bθ)/(r + δ) with real a, b, r and δ = θ² - 2cθ, and those whose r is far from
|δ| are summed through their moments. The rule with twice the step gives the error.
"""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np

from symgittins.numerics.ball import Ball, Inexact, Undefined, mag
from symgittins.numerics.decimals import decimal_context, from_decimal, to_decimal
from symgittins.numerics.precision import mp, tolerance

_NEAR_BITS = 5
"""Nodes with r within this many bits of |δ| are summed one by one."""
_MOST_NODES = 30_000


class _Sums:
    """Σ (a - bθ)/(r + δ) over one set of nodes, with increasing r."""

    def __init__(self, rows: list[Any], order: int) -> None:
        self.r, self.weights = np.array([row[0] for row in rows]), np.array([row[1:] for row in rows]).T
        zeros = 0 * self.weights[:, :1]
        below, above, rising, falling = [], [], self.weights, self.weights / self.r
        for _ in range(order):
            below.append(np.hstack([zeros, np.cumsum(rising, axis=1)]))
            above.append(np.hstack([np.cumsum(falling[:, ::-1], axis=1)[:, ::-1], zeros]))
            rising, falling = rising * self.r, falling / self.r
        self.below, self.above = np.array(below).T, np.array(above).T

    def __call__(self, real: Decimal, imag: Decimal, inverse_powers: np.ndarray, powers: np.ndarray) -> np.ndarray:
        """Rows a and b, columns real and imaginary part. The powers are -(-δ)**-(m + 1) and (-δ)**m."""
        size = (real * real + imag * imag).sqrt()
        i, j = np.searchsorted(self.r, np.array([size / 2**_NEAR_BITS, size * 2**_NEAR_BITS]))
        shifted = self.r[i:j] + real
        inverse = 1 / (shifted * shifted + imag * imag)
        near = self.weights[:, i:j] @ np.array([shifted * inverse, -imag * inverse]).T if i < j else 0
        return np.asarray(near + self.below[i] @ inverse_powers + self.above[j] @ powers)


def _powers(first: tuple[Any, Any], ratio: tuple[Any, Any], count: int) -> np.ndarray:
    found = [first]
    for _ in range(count - 1):
        u, v = found[-1]
        found.append((u * ratio[0] - v * ratio[1], u * ratio[1] + v * ratio[0]))
    return np.array(found)


class CauchyIntegral:
    """It holds samples at one working precision."""

    def __init__(self, kernel: Callable[[Ball], Ball], c: Any) -> None:
        self._kernel, self._c, self._bits = kernel, c, tolerance() + 4
        self._level, self._first, self._last = 4, 0, 4  # the step is 2**-level, and t runs from first to last
        self._samples: dict[Any, tuple[Any, Ball]] = {}
        self._is_spent = False
        self._sums: list[_Sums] = []
        self._known: dict[Any, Ball] = {}
        while not c and self._sample(mp.mpf(self._first))[1].bound > -self._bits - 8 and self._first > -2000:
            self._first -= 4

    def _sample(self, t: Any) -> tuple[Any, Ball]:
        """The row (r, a, b) at t, for a step of 1, and K there."""
        if t not in self._samples:
            c = self._c
            height, speed = (c * mp.sinh(t), c * mp.cosh(t)) if c else (mp.exp(t),) * 2
            z = mp.mpc(c, height)
            value = self._kernel(Ball.rounded(z))
            w = value.mid * speed / z / mp.pi / (2 if c and not t else 1)
            self._samples[t] = tuple(map(to_decimal, (c * c + height**2, (w * z.conjugate()).real, w.real))), value
        return self._samples[t]

    def _reach(self, theta: Any) -> None:
        """Go out until K θ/z is negligible, in large steps, since the sums must then be built again."""

        def matters(t: int) -> bool:
            height = mag(self._c or mp.one) + 1.44 * t - 2
            return (
                max(self._sample(mp.mpf(t - k))[1].bound for k in (0, 1, 2)) + min(mag(theta) - height, 0)
                > -self._bits - 4
            )

        if matters(self._last):
            while matters(self._last) and self._last < 5000:
                self._last += 4
            self._last, self._sums = self._last + self._last // 4, []

    def _pole(self, theta: Any) -> tuple[Any, Any]:
        """Where in t the pole z = θ lies, and K(θ). What that pole does to the rule is known exactly, and is taken out.

        If K does not continue to θ, the term is wrong, but like the error it vanishes as the step falls.
        """
        place = mp.asinh((theta - self._c) / mp.mpc(0, self._c)) if self._c else mp.log(theta / mp.j)
        with suppress(Inexact, Undefined):
            if place.imag < 1.2:
                return place, self._kernel(Ball.rounded(theta)).mid
        return place, 0

    def _rule(self, theta: Any, place: Any, residue: Any) -> list[Any]:
        """With the step 2h, and with h."""
        order = (self._bits + 16) // _NEAR_BITS
        if not self._sums:
            steps = range(self._first << self._level, (self._last << self._level) + 1)
            rows = [self._sample(mp.ldexp(k, -self._level))[0] for k in steps]
            self._sums = [_Sums(rows[start::2], order) for start in (0, 1)]
            self._noise = (
                max(value.err for _, value in self._samples.values()) + len(rows).bit_length() - self._level + 3
            )
        delta = theta * (theta - 2 * self._c)
        real, imag = to_decimal(delta.real), to_decimal(delta.imag)
        u, v = real / (real * real + imag * imag), -imag / (real * real + imag * imag)
        series = _powers((u, v), (-u, -v), order), _powers((Decimal(1), Decimal(0)), (-real, -imag), order)
        parts = ([mp.mpc(*map(from_decimal, row)) for row in sums(real, imag, *series)] for sums in self._sums)
        even, odd = (theta * (a - b * theta) for a, b in parts)
        step = mp.ldexp(1, -self._level)
        totals = {2 * step: even, step: even + odd}
        return [h * total - (residue and residue / (mp.expjpi(-2 * place / h) - 1)) for h, total in totals.items()]

    def _value(self, theta: Any) -> Ball:
        """For Im θ ≥ 0. If K oscillates for ever the rule converges slowly, and the ball stays wide."""
        self._reach(theta)
        pole, last = self._pole(theta), None
        while True:
            coarse, fine = self._rule(theta, *pole)
            floor = max(self._noise, -self._bits)
            err = max(mag(fine - coarse) + 1, floor)
            self._is_spent |= (self._last - self._first) << self._level > _MOST_NODES // 2
            self._is_spent |= self._level > 6 and last is not None and err > max(last - 3, floor + 2)
            if err <= floor + 2 or self._is_spent:
                return Ball(fine if theta.imag else fine.real, err)
            self._level, self._sums, last = self._level + 1, [], err

    def __call__(self, theta: Ball) -> Ball:
        """To an absolute error of the tolerance, or as near to it as the rule comes."""
        if theta.is_zero:
            return theta
        upper = mp.mpc(theta.mid.real, abs(theta.mid.imag))
        if upper not in self._known:
            if len(self._known) > 20_000:
                self._known.clear()
            with decimal_context():
                self._known[upper] = self._value(upper)
        found = self._known[upper]
        mid = found.mid.conjugate() if theta.mid.imag < 0 else found.mid
        return Ball(mid, max(found.err, theta.err - theta.size + 12 + max(found.size, 0)))
