"""A solution of a linear differential equation at many points close together, from one Taylor series."""

from collections.abc import Callable
from typing import Any

from symgittins.numerics.ball import mag
from symgittins.numerics.context import mp

GROWTH = 12
"""Over one cell, solutions may grow by about exp of this."""


class Cell:
    """The series about `centre`, in fixed point. It is built when the third value is asked for.

    `series(bits)` gives the coefficients of f/f(centre) in (z - centre)/radius times 2**bits; radius is a power of 2.
    """

    def __init__(
        self, direct: Callable[[Any], Any], series: Callable[[int], list[int]], centre: Any, radius: Any
    ) -> None:
        self._direct, self._series, self._centre, self._radius = direct, series, centre, radius
        self._bits, self._visits = mp.prec + 4 * GROWTH + 16, 0
        self._terms: list[int] = []

    def __call__(self, z: Any) -> Any:
        self._visits += 1
        if self._visits < 3:
            return self._direct(z)
        bits, result = self._bits, 0
        if not self._terms:
            with mp.workprec(bits):
                self._value, self._terms = self._direct(self._centre), self._series(bits)[::-1]
        u = int(mp.ldexp(mp.fsub(z, self._centre, exact=True), bits + 1 - mag(self._radius)))
        for term in self._terms:
            result = (result * u >> bits) + term
        return self._value * mp.ldexp(result, -bits)
