"""Exact simulation, in floats and without a time step, of Brownian motion with drift and compound Poisson jumps."""

from collections.abc import Callable, Iterator
from math import factorial
from typing import NamedTuple

import numpy as np

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.errors import InputError
from symgittins.evaluation.signs import rough

Sampler = Callable[[np.random.Generator, int], np.ndarray]
_BLOCK = 500_000
"""About this many jumps are held at a time."""


def density_sampler(density: ExpSum, way: int) -> tuple[float, Sampler]:
    """The rate of the jumps that have this Lévy density, and their sizes times `way`.

    Sizes come from the mixture of Erlang laws that bounds the density, with rejection unless it is that mixture.
    """
    terms = density.unrolled().terms
    c = np.array([complex(rough(term.coefficient)) for term in terms])
    p = np.array([complex(rough(term.rate)) for term in terms])
    k = np.array([term.power for term in terms])
    factorials = np.array([float(factorial(power)) for power in k])
    rate = float((c * factorials / (-p) ** (k + 1)).sum().real)
    masses = np.abs(c) * factorials / (-p.real) ** (k + 1)
    if masses.sum() > 1000 * rate:
        raise InputError("these jumps cannot be sampled from psi alone. Give their law, with JumpDiffusion")

    def sample(rng: np.random.Generator, size: int) -> np.ndarray:
        found = np.empty(0)
        while found.size < size:
            which = rng.choice(k.size, size, p=masses / masses.sum()) if k.size > 1 else 0
            y = rng.standard_gamma(k[which] + 1, size) / -p.real[which]
            if masses.sum() > rate * (1 + 1e-12):
                values = [a * y**n * np.exp(b * y) for a, b, n in zip(c, p, k, strict=True)]
                y = y[rng.random(size) * sum(map(np.abs, values)) < np.real(sum(values))]
            found = np.append(found, y)
        return way * found[:size]

    return rate, sample


class JumpProcess(NamedTuple):
    """drift t + sigma B(t), plus `jumps`: pairs of an arrival rate and a sampler of signed sizes.

    `free`, `reflected` and `confined` take arrays of states x and times t, and draw the states after those times.
    """

    drift: float
    sigma: float
    jumps: list[tuple[float, Sampler]]

    @property
    def rate(self) -> float:
        return sum(rate for rate, _ in self.jumps)

    def sizes(self, rng: np.random.Generator, count: int) -> np.ndarray:
        if len(self.jumps) == 1:
            _, sample = self.jumps[0]
            return sample(rng, count)
        sizes = np.zeros(count)
        if self.jumps:
            kinds = rng.choice(len(self.jumps), count, p=[rate / self.rate for rate, _ in self.jumps])
            for kind, (_, sample) in enumerate(self.jumps):
                sizes[kinds == kind] = sample(rng, int((kinds == kind).sum()))
        return sizes

    def _blocks(self, t: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """Split the work to bound memory: a slice of the paths, and a part of their times, with about _BLOCK jumps."""
        turns = int(t.max(initial=0) * self.rate / _BLOCK) + 1
        cuts = np.flatnonzero(np.diff(np.cumsum(t / turns * self.rate) // _BLOCK)) + 1
        for start, end in zip([0, *cuts], [*cuts, t.size], strict=True):
            for _ in range(turns):
                yield slice(start, end), t[start:end] / turns

    def free(self, rng: np.random.Generator, x: np.ndarray, t: np.ndarray) -> np.ndarray:
        x = x + self.drift * t + self.sigma * np.sqrt(t) * rng.standard_normal(t.size)
        if not self.jumps:
            return x
        for part, times in self._blocks(t):
            ends = np.cumsum(rng.poisson(self.rate * times))
            totals = np.append(0, np.cumsum(self.sizes(rng, int(ends[-1]))))
            x[part] += np.diff(totals[np.append(0, ends)])
        return x

    def reflected(self, rng: np.random.Generator, x: np.ndarray, t: np.ndarray, barrier: float, way: int) -> np.ndarray:
        """Skorokhod reflection at a lower (`way` = 1) or an upper (-1) barrier.

        Between jumps, the end point of the Brownian motion is drawn together with its extremum.
        """
        height = way * (x - barrier)
        for part, times in self._blocks(t):
            counts = rng.poisson(self.rate * times) + 1
            firsts = np.cumsum(counts) - counts
            gaps = rng.standard_exponential(counts.sum())
            gaps *= np.repeat(times / np.add.reduceat(gaps, firsts), counts)
            rise = way * self.drift * gaps + self.sigma * np.sqrt(gaps) * rng.standard_normal(gaps.size)
            dip = (rise + np.sqrt(rise**2 + 2 * self.sigma**2 * gaps * rng.standard_exponential(gaps.size))) / 2
            jumps = way * self.sizes(rng, gaps.size)
            jumps[firsts] = 0
            path = np.cumsum(jumps + rise)
            end = path[firsts + counts - 1]
            free = height[part] + end - (path[firsts] - rise[firsts])
            pushed = end - np.minimum.reduceat(path - dip, firsts)
            # A path that ends at its own minimum must end exactly on the barrier.
            height[part] = np.maximum(free, np.maximum(pushed, 0))
        return barrier + way * height

    def confined(
        self,
        rng: np.random.Generator,
        x: np.ndarray,
        t: np.ndarray,
        ends: tuple[float, float],
        level: float,
        delta: float,
    ) -> np.ndarray:
        """Reflection at `ends` and refraction at `level`, simulated jump by jump.

        Between jumps the path must be a pure drift, or a driftless Brownian motion, which is folded into the interval.
        """
        x = x.copy()
        left = t.copy()
        alive = np.arange(x.size)
        if self.drift > 0:  # the drifts before and after the path crosses the level
            before, after = self.drift, self.drift - delta
        else:
            before, after = self.drift - delta, self.drift
        while alive.size:
            wait = rng.standard_exponential(alive.size) / self.rate if self.jumps else np.full(alive.size, np.inf)
            gap = np.minimum(wait, left[alive])
            y = x[alive]
            if self.sigma:
                width = ends[1] - ends[0]
                y = ends[1] - np.abs((rng.normal(y, self.sigma * np.sqrt(gap)) - ends[0]) % (2 * width) - width)
            elif self.drift:
                early = np.clip((level - y) / before, 0, gap)
                y = np.clip(y + before * early + after * (gap - early), *ends)
            left[alive] -= gap
            x[alive] = y
            alive = alive[wait <= gap]
            x[alive] = np.clip(x[alive] + self.sizes(rng, alive.size), *ends)
        return x
