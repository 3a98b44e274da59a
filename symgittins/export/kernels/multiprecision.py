"""448-bit complex arithmetic on Python integers, for the constants of a formula whose parameters come at run time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from symgittins.export.kernels.aberth import _aberth, _starting_points


class _Wide:
    """The complex number (real + i imag) 2**shift, to 448 bits: enough for any cancellation among the constants."""

    def __init__(self, real: int, imag: int = 0, shift: int = 0) -> None:
        length = max(abs(real), abs(imag)).bit_length()
        drop = max(length - 448, 0)
        self.real, self.imag, self.shift = real >> drop, imag >> drop, shift + drop
        self.size = length + shift if length else -(10**18)

    def __add__(self, other: Any) -> _Wide:
        other = _wide(other)
        if abs(self.size - other.size) > 500:
            return self if self.size > other.size else other
        a, b = (self, other) if self.shift >= other.shift else (other, self)
        gap = a.shift - b.shift if a.real or a.imag else 0
        return _Wide((a.real << gap) + b.real, (a.imag << gap) + b.imag, b.shift)

    def __mul__(self, other: Any) -> _Wide:
        a, b = self, _wide(other)
        return _Wide(a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real, a.shift + b.shift)

    def __rtruediv__(self, other: Any) -> _Wide:
        norm = self.real**2 + self.imag**2
        return _Wide((self.real << 960) // norm, (-self.imag << 960) // norm, -960 - self.shift) * other

    def __pow__(self, power: Any) -> _Wide:
        if not isinstance(power, int):
            return (self.log() * power).exp() if self.real or self.imag else self
        if power < 0:
            return 1 / self**-power
        return _Wide(1) if power == 0 else (self * self) ** (power // 2) * (self if power % 2 else 1)

    def exp(self) -> _Wide:
        halvings = max(self.size + 12, 0)
        small, result = _Wide(self.real, self.imag, self.shift - halvings), _Wide(1)
        for k in range(34, 0, -1):
            result = 1 + result * small / k
        for _ in range(halvings):
            result = result * result
        return result

    def log(self) -> _Wide:
        result = _wide(np.log(complex(_Wide(self.real, self.imag, self.shift - self.size))) + self.size * np.log(2))
        for _ in range(4):
            result = result + self * (-result).exp() - 1
        return result

    def sqrt(self) -> _Wide:
        half = self.size // 2
        result = _wide(np.sqrt(complex(_Wide(self.real, self.imag, self.shift - 2 * half)))) * _Wide(1, 0, half)
        for _ in range(4 if self.real or self.imag else 0):
            result = (result + self / result) / 2
        return result

    def __complex__(self) -> complex:
        shift = min(max(self.shift, -3000), 3000)
        return complex(np.ldexp(float(self.real), shift), np.ldexp(float(self.imag), shift))

    def __neg__(self) -> _Wide:
        return _Wide(-self.real, -self.imag, self.shift)

    def __sub__(self, other: Any) -> _Wide:
        return self + -other

    def __rsub__(self, other: Any) -> _Wide:
        return -self + other

    def __truediv__(self, other: Any) -> _Wide:
        return self * (1 / _wide(other))

    __radd__, __rmul__ = __add__, __mul__


def _wide(value: Any, over: int = 1) -> _Wide:
    if over != 1:
        return _wide(value) / over
    if isinstance(value, _Wide | int):
        return value if isinstance(value, _Wide) else _Wide(value)
    (a, b), (c, d) = complex(value).real.as_integer_ratio(), complex(value).imag.as_integer_ratio()
    return _Wide(a * d, c * b, 1 - (b * d).bit_length())


def _widen(*values: float) -> list[_Wide]:
    """Each float as the short decimal that it stands for, moved by 1e-40 of itself so that no two roots coincide."""
    result = []
    for k, value in enumerate(values):
        figures, power = f"{np.format_float_scientific(value)}".split("e")
        number = int(figures.replace(".", "")) * _Wide(10) ** (int(power) - len(figures.split(".")[1]))
        result.append((number if value else _wide(1e-50)) * (1 + _wide(1e-40 * np.sqrt(k + 2.5))))
    return result


def _key(value: Any) -> Any:
    return (value.real, value.imag, value.shift) if isinstance(value, _Wide) else value


def _remembered(function: Callable[..., Any]) -> Callable[..., Any]:
    known = {}  # type: dict[Any, Any]

    def remembering(*arguments: Any) -> Any:
        key = tuple(map(_key, arguments))
        result = known.get(key) or function(*arguments)
        if len(known) > 4096:
            known.clear()
        known[key] = result
        return result

    return remembering


def _whole(value: Any) -> int:
    """The floor of a real number that may lie a rounding error below an integer."""
    return int(np.floor(complex(value).real + 1e-9))


def _product(factors: Any) -> _Wide:
    result = _Wide(1)
    for factor in factors:
        result = result * factor
    return result


def _real(value: _Wide) -> _Wide:
    return _Wide(value.real, 0, value.shift)


@_remembered
def _roots(*coefficients: Any) -> list[_Wide]:
    """The roots of a polynomial, given constant term first, by decreasing real part."""
    wide = [_wide(c) for c in coefficients]
    if not (wide[0].real or wide[0].imag):
        found = [_Wide(0), *_roots(*wide[1:])]
    else:
        start = [_wide(unit) * _Wide(1, 0, power) for unit, power in _starting_points([c.size for c in wide])]
        found = _aberth(wide, start, _log2, 444)
    if not any(c.imag for c in wide):
        found = [_real(z) if _Wide(z.imag, 0, z.shift).size < z.size - 180 else z for z in found]
    return sorted(found, key=lambda z: (-complex(z).real, -complex(z).imag))


def _log2(z: _Wide) -> float:
    return z.shift + np.log2(np.hypot(float(z.real), float(z.imag))) if z.real or z.imag else z.size


def _crossing(f: Callable[[_Wide], _Wide], low: Any, high: Any) -> _Wide:
    """Where f turns from negative to positive: bisection of the distance's logarithm, then the secant method."""
    a, b = -200.0, 200.0 if high is None else _log2(_wide(high) - low)
    for _ in range(50):
        a, b = ((a + b) / 2, b) if f(low + _wide(2 ** ((a + b) / 2))).real < 0 else (a, (a + b) / 2)
    u, v = low + _wide(2**a * (1 - 1e-12)), low + _wide(2**b * (1 + 1e-12))
    while (u - v).size > v.size - 280:
        u, v = v, v - f(v) * (v - u) / (f(v) - f(u))
    return v
