"""Searches for oscillations of a function that are too fast for the samples of its Laplace transform to show.

Each search gives a height in the complex plane above which it found none that dies out more slowly than
exp(-depth t). It looks at sample points, so it can miss one.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

from flint import acb, arb, fmpq

from symgittins.numerics.ball import Ball, Inexact, Undefined, size_bits
from symgittins.numerics.precision import precision

_OCTAVES = 24
_PLACES = (0, 0.113, 0.237, 0.331, 0.458, 0.561, 0.679, 0.771, 0.893, 1)
"""Uneven, so that no period divides them all."""
_RIPPLE_BITS = 216


class Search(Protocol):
    def height(self, depth: arb, seen: arb) -> arb:
        """It is at least `seen`."""


class _Ripple(NamedTuple):
    """Near a point of the imaginary axis, a function is `smooth`, plus a wave of this `size` like exp(±delay s)."""

    smooth: acb
    size: arb
    delay: arb


def _ripples(f: Callable[[Ball], Sequence[Ball]], height: arb) -> list[_Ripple]:
    """Of those functions that have one. It shows in the third and fourth differences, where powers of s do not turn."""
    found = []
    with precision(_RIPPLE_BITS):
        step = height * arb(2) ** -14
        for values in zip(*(f(acb(0, (height + k * step).mid())) for k in range(-2, 3)), strict=True):
            a, b, c, d, e = map(acb, values)
            third, fourth = (e - a) / 2 - d + b, a + e - 4 * (b + d) + 6 * c
            turn = (fourth / third).imag
            if 3 * step / height < abs(turn) < 1:
                wave = third / acb(0, turn) ** 3
                found.append(_Ripple((c - wave).mid(), abs(wave).mid(), abs(turn / step).mid()))
    return found


class Singularities:
    """Where the transform may be singular: at the zeros of the functions that `denominators` gives.

    They are counted by the argument principle. With `by_ripples`, the functions are taken on the imaginary axis only,
    for they may not exist to its left: each vanishes where its ripple has grown to the size of the rest.
    """

    def __init__(
        self, denominators: Callable[[Ball], Sequence[Ball]], by_ripples: bool = False, highest: float = math.inf
    ) -> None:
        """No octave above 2**highest is searched."""
        self._denominators, self._by_ripples, self._highest = denominators, by_ripples, highest
        self._known: dict[tuple[int, int], bool] = {}
        self._depths: dict[int, float] = {}

    def _turns_slowly(self, left: arb, low: arb) -> bool:
        """Whether each function does, and not once round, along the edge of one rectangle of the strip."""
        heights = [low * (1 + place) for place in _PLACES]
        path = [
            *(acb(left, height) for height in reversed(heights)),
            *(acb(left * place, low) for place in (0.7, 0.3)),
            *(acb(0, height) for height in heights),
            *(acb(left * place, 2 * low) for place in (0.3, 0.7, 1)),
        ]
        columns = zip(*(self._denominators(point.mid()) for point in path), strict=True)
        turns = [[(acb(b) / acb(a)).arg() for a, b in pairwise(column)] for column in columns]
        return all(abs(sum(steps)) < 1 and all(abs(step) < 0.8 for step in steps) for steps in turns)

    def _depth_of_zeros(self, octave: int) -> float:
        if octave not in self._depths:
            found = [
                r for place in _PLACES[:-1:3] for r in _ripples(self._denominators, arb(2) ** octave * (1 + place))
            ]
            depths = (float((abs(r.smooth) / r.size).log() / r.delay) for r in found)
            self._depths[octave] = min(depths, default=float("inf"))
        return self._depths[octave]

    def _is_clear(self, depth: int, octave: int) -> bool:
        if (depth, octave) not in self._known:
            left = arb(2) ** fmpq(depth, 4)
            try:
                if self._by_ripples:
                    is_clear = self._depth_of_zeros(octave) > 1.5 * float(left)
                else:
                    is_clear = self._turns_slowly(-left, arb(2) ** octave)
            except (Inexact, Undefined):
                is_clear = False
            self._known[depth, octave] = is_clear
        return self._known[depth, octave]

    def height(self, depth: arb, seen: arb) -> arb:
        first, rounded = int(size_bits(seen)) - 1, int(size_bits(depth**4))
        for octave in range(int(min(first + _OCTAVES, self._highest)), first - 1, -1):
            deep = max(4 * (octave - 2), rounded)  # if that is clear, it serves for every larger t
            if not (self._is_clear(deep, octave) or self._is_clear(rounded, octave)):
                return arb(2) ** (octave + 1)
        return seen


class Beats:
    """The oscillations in time of a process whose jumps have nearly one size d. `psi` gives its exponent.

    If ψ has a ripple of size λ at iu, and the rest of it moves at the speed v = Im ψ/u, the process keeps step with
    the lattice by making v/d jumps in a unit of time. The Poisson law says how fast the chance of that falls.
    """

    def __init__(self, psi: Callable[[Ball], Ball]) -> None:
        self._beats: list[tuple[float, arb]] = []
        for quarter in range(-4 * 36, 4 * 36):
            u = (arb(2) ** fmpq(quarter, 4)).mid()
            for smooth, size, delay in _ripples(lambda s: [psi(s)], u):
                if (jumps := abs(smooth.imag) / u / delay) > 0:
                    self._beats.append((float(jumps * ((jumps / size).log() - 1) - smooth.real), abs(smooth.imag)))

    def height(self, depth: arb, seen: arb) -> arb:
        return max([seen, *(1.5 * height for decay, height in self._beats if decay < 1.5 * float(depth))], key=float)


class Cycles:
    """The oscillations in time of what repeats after independent times, whose transforms L `transforms` gives.

    They are the zeros of 1 - L. Near iω, L turns like exp(-ms) for some m. So there is a zero wherever mω has made a
    full turn, and it lies -log|L|/m to the left.
    """

    def __init__(self, transforms: Callable[[Ball], Sequence[Ball]]) -> None:
        self._transforms = transforms

    def height(self, depth: arb, seen: arb) -> arb:
        found, done = seen, set()
        with precision(130):
            for octave in range(-4, _OCTAVES):
                here = acb(depth / 64, seen * arb(2) ** octave).mid()
                step = here.imag * arb(2) ** -20
                pairs = list(zip(self._transforms(here), self._transforms((here + acb(0, step)).mid()), strict=True))
                for k, (value, beside) in enumerate((acb(a), acb(b)) for a, b in pairs):
                    mean = abs((beside / value).arg()) / step
                    is_lasting = not -abs(value).log() > 1.5 * depth * mean
                    if k not in done and mean * here.imag > 2 and is_lasting:
                        found = max(found, 2 * seen, 8 * here.imag, key=float)
                        done.add(k)
                    elif value.contains(0) or (abs(value) < 2**-12 and not is_lasting):
                        done.add(k)
                if len(done) == len(pairs):
                    break
        return found
