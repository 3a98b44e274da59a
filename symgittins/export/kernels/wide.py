"""Complex balls on Python integers, for the points and the parameters at which doubles are not enough."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from symgittins.export.kernels.bounded import _accepted, _Bounded, _bounded
from symgittins.export.kernels.driver import Expression


class _Wide(np.lib.mixins.NDArrayOperatorsMixin):
    """(re + i im ± radius) 2**shift, to so many bits. It is rounded if it meets doubles, or a rare function."""

    def __init__(self, re: int, im: int = 0, radius: int = 0, shift: int = 0, bits: int = 64) -> None:
        length = max(abs(re), abs(im), radius).bit_length()
        self.size, self.bits, drop = length + shift if length else -(10**18), bits, length - bits
        if drop > 0:
            re, im, radius, shift = re >> drop, im >> drop, (radius >> drop) + 3, shift + drop
        self.re, self.im, self.radius, self.shift = re, im, radius, shift

    def __add__(self, other: Any) -> Any:
        b = _wide(other, self.bits)
        if not isinstance(b, _Wide):
            return self.rounded() + b
        a, b, bits = *((self, b) if self.shift >= b.shift else (b, self)), max(self.bits, b.bits)
        if not (a.re or a.im or a.radius):
            return b
        up = min(a.shift - b.shift, 3 * bits)
        down = a.shift - b.shift - up
        radius = (a.radius << up) + (b.radius >> down) + 3 * (down > 0)
        return _Wide((a.re << up) + (b.re >> down), (a.im << up) + (b.im >> down), radius, a.shift - up, bits)

    def __mul__(self, other: Any) -> Any:
        a, b = self, _wide(other, self.bits)
        if not isinstance(b, _Wide):
            return self.rounded() * b
        radius = (abs(a.re) + abs(a.im) + a.radius) * b.radius + (abs(b.re) + abs(b.im)) * a.radius
        return _Wide(
            a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re, radius, a.shift + b.shift, max(a.bits, b.bits)
        )

    def __neg__(self) -> _Wide:
        return _Wide(-self.re, -self.im, self.radius, self.shift, self.bits)

    def inverse(self) -> Any:
        least, norm, up = max(abs(self.re), abs(self.im)), self.re**2 + self.im**2, 2 * self.bits
        if least <= 2 * self.radius:
            return _Bounded(np.float64("nan"))
        radius = (2 * self.radius << up) // least**2 + 2
        return _Wide((self.re << up) // norm, (-self.im << up) // norm, radius, -up - self.shift, self.bits)

    def mantissa(self, shift: int) -> Any:
        """The centre over 2**shift, in doubles, and the radius likewise."""
        drop = max(self.size - self.shift - 1000, 0)
        power = min(max(self.shift + drop - shift, -4000), 4000)
        re, im, radius = np.ldexp([float(self.re >> drop), float(self.im >> drop), float(self.radius >> drop)], power)
        return np.complex128(complex(re, im)) if self.im else re, radius + (np.ldexp(3.0, power) if drop else 0)

    def rounded(self) -> _Bounded:
        value, radius = self.mantissa(0)
        return _Bounded(value, radius + 1.2e-16 * abs(value) + 5e-324)

    def centre(self) -> _Wide:
        return _Wide(self.re, self.im, 0, self.shift, self.bits)

    def exp(self) -> Any:
        if self.size > 50:
            return np.exp(self.rounded())
        halvings = max(self.size + 16, 0)
        small, result = _Wide(self.re, self.im, self.radius, self.shift - halvings, self.bits + halvings), _Wide(1)
        for k in range(small.bits // 17 + 1, 0, -1):
            term = result * small
            result = (
                _Wide(
                    (term.re << 16) // k, (term.im << 16) // k, (term.radius << 16) // k + 2, term.shift - 16, term.bits
                )
                + 1
            )
        for _ in range(halvings):
            result = result * result
        return _Wide(result.re, result.im, result.radius, result.shift, self.bits)

    def log(self) -> Any:
        start = np.log(self.mantissa(self.size)[0] + 0j) + self.size * np.log(2)
        return _newton(lambda z: 1 - self * np.exp(-z), _wide(start, self.bits))

    def power(self, exponent: Any) -> Any:
        if isinstance(exponent, int):
            if exponent < 2:
                return self if exponent == 1 else 1 / self.power(-exponent) if exponent else _Wide(1)
            return (self * self).power(exponent // 2) * (self if exponent % 2 else 1)
        if not (self.re or self.im or self.radius):
            return self if exponent > 0 else self.inverse()
        if exponent.__class__ is not float or exponent != 0.5:
            return np.exp(self.log() * exponent)
        start = _wide(np.sqrt(self.mantissa(self.size // 2 * 2)[0] + 0j), self.bits) * _Wide(1, 0, 0, self.size // 2)
        return _newton(lambda z: (z - self / z) * _Wide(1, 0, 0, -1), start)

    def __array_ufunc__(self, ufunc: np.ufunc, _: str, *inputs: Any) -> Any:
        a, b = (_wide(number, self.bits) for number in (inputs[0], inputs[-1]))
        rules: dict[str, Callable[[], Any]] = {
            "add": lambda: a + b,
            "subtract": lambda: a + -b,
            "multiply": lambda: a * b,
            "divide": lambda: a * b.inverse(),
            "power": lambda: a.power(inputs[-1]),
            "sqrt": lambda: a.power(0.5),
            "exp": lambda: a.exp(),
            "log": lambda: a.log(),
            "expm1": lambda: a.exp() - 1,
            "log1p": lambda: (a + 1).log(),
            "sinh": lambda: (a.exp() - (-a).exp()) / 2,
            "cosh": lambda: (a.exp() + (-a).exp()) / 2,
            "tanh": lambda: 1 - 2 / ((a + a).exp() + 1),
            "absolute": lambda: np.abs(a.rounded()) if a.im else -a if a.re < 0 else a,
            "maximum": lambda: a if (a - b).re >= 0 else b,
            "minimum": lambda: a if (a - b).re <= 0 else b,
        }
        if isinstance(a, _Wide) and isinstance(b, _Wide) and ufunc.__name__ in rules:
            return rules[ufunc.__name__]()
        if isinstance(a, _Wide) and isinstance(b, _Wide) and ufunc.__name__.endswith(("greater", "less", "equal")):
            gap = a - b
            if abs(gap.re) > gap.radius or not gap.radius or gap.bits > 1000:  # 400 equal digits make a tie
                return ufunc((gap.re > gap.radius) - (gap.re < -gap.radius), 0)
        return ufunc(*map(_bounded, inputs))

    def __array_function__(self, function: Callable[..., Any], types: Any, arguments: tuple[Any, ...], _: Any) -> Any:
        if function is np.where:
            return self.rounded().__array_function__(function, types, arguments, _)
        return _Wide(self.re if function is np.real else self.im, 0, self.radius, self.shift, self.bits)


def _wide(number: Any, bits: int = 200) -> Any:
    """A float stands for its shortest decimal, and a text for all that rounds to it. Arrays are left as they are."""
    if isinstance(number, _Wide | int):
        return number if isinstance(number, _Wide) else _Wide(number, bits=bits)
    if isinstance(number, complex) and np.isfinite(number):
        return _wide(number.real, bits) + _wide(number.imag, bits) * _Wide(0, 1)
    if not (isinstance(number, str) or (isinstance(number, float) and np.isfinite(number))):
        return number
    figures, _, exponent = str(number).partition("e")
    whole, _, fraction = figures.partition(".")
    power = int(exponent or 0) - len(fraction)
    scale = _Wide(10 ** abs(power), bits=bits)
    return _Wide(int(whole + fraction), 0, int(isinstance(number, str)), 0, bits) * (
        scale if power >= 0 else scale.inverse()
    )


def _newton(step: Callable[[Any], Any], z: Any) -> Any:
    """The simple zero near z of a function whose Newton step is `step`. The last step bounds the error."""
    for _ in range(12):
        change: Any = step(z := z.centre()) if isinstance(z, _Wide) else None
        if not isinstance(change, _Wide):
            return _Bounded(np.float64("nan"))
        if change.size < z.size - z.bits + 16 or abs(change.re) + abs(change.im) <= 4 * change.radius:
            break
        z = z - change
    return z + _Wide(0, 0, 2 * (abs(change.re) + abs(change.im) + change.radius), change.shift)


def _with_one_set(formula: Expression, places: Any, values: list[float], bits: int, move: float, each: bool) -> Any:
    wide = [_wide(value or move**2, bits) for value in values]
    wide = [number + number * (move * (k + 2.5) ** 0.5) for k, number in enumerate(wide)] if move else wide
    if each:
        return np.array([_accepted(formula(*(_wide(p, bits) for p in row), *wide)) for row in places.tolist()])
    return _accepted(formula(*map(_Bounded, places.T), *wide))


def _in_wide_numbers(formula: Expression, points: list[Any], parameters: list[Any]) -> Any:
    """One set of parameters at a time: first with wide constants, and then point by point with all numbers wide.

    Where roots coincide or a denominator vanishes, parameters that are moved by 1e-21 of themselves give the limit,
    if a second move confirms it.
    """
    columns = np.atleast_2d(np.array(np.broadcast_arrays(*parameters, *points), dtype=float).T)
    sets, which = np.unique(columns[:, : len(parameters)], axis=0, return_inverse=True)
    places, result = columns[:, len(parameters) :], np.full(len(columns), np.nan)
    for k, values in enumerate(sets.tolist()):
        left = np.flatnonzero(which.ravel() == k)
        for bits, move, each in (
            (160, 0, False),
            (448, 1e-21, False),
            (160, 0, True),
            (1400, 0, True),
            (1400, 1e-21, True),
        ):
            found = _with_one_set(formula, places[left], values, bits, move, each)
            other = _with_one_set(formula, places[left], values, bits, 3 * move, each) if move else found
            result[left] = np.where((other == found) | (abs(other - found) < 1e-12 * abs(found)), found, np.nan)
            if not (left := left[np.isnan(result[left])]).size:
                break
    return result.reshape(np.broadcast(*parameters, *points).shape)
