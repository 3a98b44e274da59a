"""The generator equation (𝓛 - killing) g = -f, solved by piecewise Chebyshev collocation in floats.

No scale function, Green function or root of ψ appears. The line is cut off by reflecting barriers, which are moved
out until they no longer matter.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import factorial
from typing import Any, NamedTuple

import numpy as np

from symgittins.errors import PrecisionError
from symgittins.verify.crosschecks.generator import Generator

Function = Callable[[np.ndarray], Any]


class Estimate(NamedTuple):
    value: float
    error: float


def _edges(marks: Sequence[float], low: float, high: float, first: float, graded: Sequence[float]) -> np.ndarray:
    """Panels that triple in width away from each mark. `graded` are natural ends, which are approached likewise."""
    marks = sorted({low, high, *(mark for mark in marks if low < mark < high)})
    found = set(marks)
    for a, b in pairwise(marks):
        for origin, way in ((a, 1), (b, -1)):
            width = min([first, *(2 * abs(origin - end) for end in graded)])
            steps = width * (3.0 ** np.arange(1, 40) - 1) / 2
            found |= set(origin + way * steps[steps < 0.45 * (b - a)])
        found.add((a + b) / 2)
    return np.array(sorted(found))


def _solve(
    generator: Generator, edges: np.ndarray, n: int, killing: Function, sources: Sequence[Function], x: float
) -> np.ndarray:
    unit = -np.cos(np.pi * np.arange(n) / (n - 1))
    weights = (-1.0) ** np.arange(n) * np.r_[0.5, np.ones(n - 2), 0.5]
    slope = np.outer(1 / weights, weights) / (unit[:, None] - unit + np.eye(n))
    d = np.kron(np.diag(2 / np.diff(edges)), slope - np.diag(slope.sum(axis=1)))
    # Each panel sees the functions from its own side of a jump.
    y = (edges[:-1, None] + np.diff(edges)[:, None] * (1 + unit * (1 - 4e-15)) / 2).ravel()
    y = np.clip(y, np.repeat(np.nextafter(edges[:-1], np.inf), n), np.repeat(np.nextafter(edges[1:], -np.inf), n))
    identity, firsts, lasts = np.eye(y.size), np.arange(0, y.size, n), np.arange(n - 1, y.size, n)
    jumps = np.zeros_like(d)
    for way, terms in generator.jumps.items():
        ends, beyond = (lasts, firsts) if way > 0 else (firsts[::-1], lasts[::-1])
        for pole in {p for _, p, _ in terms}:
            # u = ∫ p exp(-p s) g(y + way s) ds solves (p - way D) u = p g, and equals g at the barrier.
            system, right = identity - way * d / (pole if pole.imag else pole.real), identity.copy()
            system[ends], right[ends[:-1]] = identity[ends], 0
            system[ends[:-1], beyond[1:]] = -1
            smooth, power = np.linalg.solve(system, right), identity
            for k in range(max(k for _, p, k in terms if p == pole) + 1):
                power = smooth @ power if k else smooth
                jumps += sum(
                    c * factorial(k) / p ** (k + 1) * (power - identity) for c, p, j in terms if (p, j) == (pole, k)
                ).real
    drift, variance = generator.drift(y) + 0 * y, generator.variance(y) + 0 * y
    matrix = variance[:, None] / 2 * (d @ d) + drift[:, None] * d + jumps - np.diag(killing(y) + 0 * y)
    right = -np.array([f(y) + 0 * y for f in sources]).T
    if variance.any():
        matrix[lasts[:-1]], matrix[firsts[1:]] = (
            identity[lasts[:-1]] - identity[firsts[1:]],
            d[lasts[:-1]] - d[firsts[1:]],
        )
        matrix[[0, -1]], right[firsts], right[lasts] = d[[0, -1]], 0, 0
    elif drift.any():  # values come from downstream, and the process sticks to the barrier there
        ends, beyond, edge = (lasts, firsts, edges[-1:]) if drift[0] > 0 else (firsts[::-1], lasts[::-1], edges[:1])
        matrix[ends[:-1]], right[ends[:-1]] = identity[ends[:-1]] - identity[beyond[1:]], 0
        matrix[ends[-1]] = jumps[ends[-1]] - killing(edge) * identity[ends[-1]]
        right[ends[-1]] = [-np.sum(f(edge)) for f in sources]
    sizes = np.abs(matrix).max(axis=1, keepdims=True)
    return np.linalg.solve(matrix / sizes, right / sizes)[max(int(np.searchsorted(edges, x)) * n - 1, 0)]


def solve(
    generator: Generator,
    killing: Function,
    sources: Sequence[Function],
    x: float,
    marks: Sequence[float],
    result: Callable[..., float],
) -> Estimate:
    """result(g_1(x), g_2(x), ...) for the sources f_1, f_2, ...; they and `killing` are smooth between `marks`."""
    marks = [mark for mark in (x, *marks, *generator.kinks) if generator.ends[0] <= mark <= generator.ends[1]]
    length = generator.length(x, float(np.max(killing(np.array([-1e300, 1e300])))))
    graded = [end for end, barrier in zip(generator.ends, generator.barriers, strict=True) if not barrier]

    def attempt(reach: float, n: int, first: float) -> float:
        edges = _edges(
            marks, *generator.window(min(marks), max(marks), reach, length), min(first * length, first), graded
        )
        if edges.size * n > 2500:
            raise PrecisionError("the generator equation needs too fine a mesh here, so there is no second opinion")
        return result(*_solve(generator, edges, n, killing, sources, x))

    with np.errstate(all="ignore"):
        reach, last = 8 * length, attempt(4 * length, 14, 3)
        for _ in range(14):
            value = attempt(reach, 14, 3)
            if not abs(value - last) > 1e-6 * abs(value):
                break
            reach, last = 2.5 * reach, value
        coarse, fine = attempt(reach, 20, 2.5), attempt(1.3 * reach, 24, 2)
    if not np.isfinite(coarse + fine):
        raise PrecisionError("the generator equation could not be solved in floats here, so there is no second opinion")
    return Estimate(float(fine), float(3 * abs(fine - coarse) + 1e-12 * abs(fine)))


def index_by_generator(
    generator: Generator, reward: Function, kinks: Sequence[float], q: float, rate: float, x: float, running: bool
) -> Estimate:
    """Theorem 4.1 as it stands; for a running reward, the reward up to the stop over the time up to it."""
    if running:
        return solve(generator, lambda y: q + rate * (y <= x), [reward, np.ones_like], x, kinks, lambda a, b: a / b)
    here = float(reward(np.array(x)))
    sources = [lambda y: np.where(y > x, reward(y), 0), lambda y: 1.0 * (y > x)]
    return solve(
        generator, lambda y: q + rate * (y <= x), sources, x, kinks, lambda a, b: (here + rate * a) / (1 + rate * b)
    )
