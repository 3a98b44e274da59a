"""A solution of a linear differential equation at many points close together, from one Taylor series."""

from collections.abc import Callable
from typing import Any

from symgittins.numerics.ball import mag
from symgittins.numerics.precision import mp

GROWTH = 12
"""Over one cell, solutions may grow by about exp of this."""


class Cell:
    """The series about `centre`, in fixed point. It is built once more than `patience` values are asked for.

    `series(f(centre), bits)` gives the coefficients of f/f(centre) in (z - centre)/radius, times 2**bits. The radius
    is a power of 2.
    """

    def __init__(
        self,
        direct: Callable[[Any], Any],
        series: Callable[..., list[int]],
        centre: Any,
        radius: Any,
        patience: int = 2,
    ) -> None:
        self._direct, self._series, self._centre, self._radius = direct, series, centre, radius
        self._bits, self._patience = mp.prec + 4 * GROWTH + 16, patience
        self._terms: list[int] = []

    def __call__(self, z: Any) -> Any:
        if self._patience:
            self._patience -= 1
            return self._direct(z)
        bits, result = self._bits, 0
        if not self._terms:
            with mp.workprec(bits):
                self._value = self._direct(self._centre)
                self._terms = self._series(self._value, bits)[::-1]
        u = int(mp.ldexp(mp.fsub(z, self._centre, exact=True), bits + 1 - mag(self._radius)))
        for term in self._terms:
            result = (result * u >> bits) + term
        return self._value * mp.ldexp(result, -bits)
