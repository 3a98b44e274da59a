"""A process without its barriers and refraction, in floats: what it does between jumps, and when it jumps."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import sympy as sp
from flint import acb, arb

from symgittins.errors import InputError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.kinks import breakpoints
from symgittins.evaluation.signs import rough
from symgittins.export.module import array_function
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.models.boundaries import is_reached
from symgittins.models.process import DiffusionProcess, LevyProcess, Process
from symgittins.models.processes.sparre_andersen import SparreAndersen
from symgittins.models.sampling import JumpProcess, Sampler
from symgittins.numerics.ball import Inexact, Undefined, real_part
from symgittins.numerics.precision import precision

Function = Callable[[np.ndarray], np.ndarray]
_ADDED = bound("d_added")
_NO_RETURN = 12
"""A path has escaped when its chance to come back is below exp(-12), which is far below any standard error."""


@dataclass(frozen=True)
class Motion:
    """A constant drift and volatility, with jumps at the times of a renewal clock.

    Attributes:
        growth: In θ and `_ADDED` drift, it has the sign of log E exp(θ × the move from jump to jump).
        limit: Of a way and the added drift: up to which size of θ of that sign this mean is finite.
        approximation: What was changed in the process so that it can be simulated, if anything.
    """

    drift: float = 0.0
    sigma: float = 0.0
    waits: Sampler | None = None
    sizes: Sampler | None = None
    growth: sp.Expr = sp.S.One
    limit: Callable[[int, float], float] = field(default=lambda *_: math.inf)
    approximation: str = ""

    def at(self, x: np.ndarray) -> tuple[np.ndarray | float, np.ndarray | float]:
        """The drift and the volatility."""
        return self.drift, self.sigma

    def escape(self, level: float, way: int, added: float, length: float) -> float:
        """The state beyond which a path does not return to `level`, by Lundberg's inequality. It may be infinite."""
        growth, limit, low, high = Evaluator(self.growth, [THETA, _ADDED]), self.limit(-way, added), -40.0, 20.0
        for _ in range(12):  # bisection for log2 of the adjustment coefficient: the growth is convex and 0 at 0
            middle, falls = (low + high) / 2, False
            with precision(200), suppress(Inexact, Undefined):
                rate = 2**middle / length
                falls = rate < limit and real_part(growth(arb(-way * rate), arb(added))) < 0
            low, high = (middle, high) if falls else (low, middle)
        return level + way * (_NO_RETURN * length / 2**low if low > -40 else math.inf)


@dataclass(frozen=True)
class Diffusing(Motion):
    """A diffusion on the interval `ends`, of which it never reaches the `open_ends`. The coefficients have `kinks`."""

    coefficients: tuple[Function, ...] = ()
    ends: tuple[float, float] = (-math.inf, math.inf)
    open_ends: list[float] = field(default_factory=list)
    kinks: list[float] = field(default_factory=list)

    def at(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        drift, variance = self.coefficients
        return drift(x), np.sqrt(variance(x))

    def pace(self, x: np.ndarray, length: float) -> np.ndarray:
        """One over the time in which the coefficients change much along a path from x."""
        gap = 1e-3 * np.minimum(np.minimum(x - self.ends[0], self.ends[1] - x), length + 1e-3 * np.abs(x))
        (before, lower), (drift, sigma), (after, upper) = self.at(x - gap), self.at(x), self.at(x + gap)
        slope, bend = np.abs(upper - lower) / (2 * gap), np.abs(after - 2 * drift + before) / gap**2
        of_drift = np.abs(after - before) / (2 * gap) + (bend * sigma) ** (2 / 3) + np.sqrt(bend * np.abs(drift))
        return of_drift + slope**2 + slope * np.abs(drift) / sigma + sigma * np.abs(upper - 2 * sigma + lower) / gap**2

    def escape(self, level: float, way: int, added: float, length: float) -> float:
        """The chance to return is the share of the scale that lies further out, here by quadrature."""
        end, u = self.ends[way > 0], np.linspace(0, 30, 6000)
        y = level + (way * length * np.expm1(u) if math.isinf(end) else (level - end) * np.expm1(-u))
        drift, sigma = self.at((y[1:] + y[:-1]) / 2)
        logarithm = np.log(np.abs(np.diff(y))) - np.cumsum(2 * (drift + added) / sigma**2 * np.diff(y))
        further = np.logaddexp.accumulate(logarithm[::-1])[::-1]
        is_far = further < further[0] - _NO_RETURN
        return float(y[is_far.argmax() + 1]) if is_far[-500] else way * math.inf


def _poisson(rate: float, rng: np.random.Generator, size: int) -> np.ndarray:
    return rng.standard_exponential(size) / rate


def _integral(values: np.ndarray) -> float:
    """The sum of terms that go on as a geometric series before the first."""
    return float(values.sum() + (values[0] ** 2 / (values[1] - values[0]) if values[1] > values[0] > 0 else 0))


def _without_small_jumps(process: LevyProcess, cut: float) -> JumpProcess:
    """Jumps below a size give way to their mean, and with unbounded variation to a Brownian motion of their variance.

    That is the approximation of Asmussen and Rosiński (2001). The Lévy measure is tabulated in log |y|.
    """
    exponent, width = process.exponent, 0.01
    if exponent.has_bounded_variation:
        cut /= 16
    y = np.outer([1, -1], cut * np.exp(width * np.arange(-2999.5, 20000)))
    density = process.levy_density(y)
    if density is None:
        raise InputError(f"{process} cannot be simulated from psi alone. Name its family, or use JumpDiffusion")
    masses = np.nan_to_num(density) * np.abs(y) * width
    small, sizes, large = (y[:, :3000], masses[:, :3000]), y[:, 3000:].ravel(), masses[:, 3000:].ravel()
    with precision(200):  # ψ(iu) = iu drift - u² variance/2 + o(u²), and + o(u) with bounded variation
        far = arb(2) ** 100_000
        psi = Evaluator(exponent.psi, [THETA])(acb(0, far))
        drift, variance = float(psi.imag / far), abs(float(2 * psi.real / far**2))
    if not exponent.has_bounded_variation:
        variance += sum(_integral(size**2 * mass) for size, mass in zip(*small, strict=True))
    if exponent.mean.has(sp.oo, -sp.oo, sp.nan):
        drift += sum(np.sign(size[0]) * _integral(np.abs(size) * mass) for size, mass in zip(*small, strict=True))
    else:
        drift = float(rough(exponent.mean)) - sizes @ large
    totals = np.cumsum(large)

    def sample(rng: np.random.Generator, size: int) -> np.ndarray:
        chosen = sizes[np.searchsorted(totals, totals[-1] * rng.random(size))]
        return chosen * np.exp(width * (rng.random(size) - 0.5))

    return JumpProcess(drift, variance**0.5 * (variance > 1e-100), [(totals[-1], sample)] if totals[-1] else [])


def _levy(process: LevyProcess, cut: float) -> Motion:
    exact, exponent = process.jump_process(), process.exponent
    moves = exact or _without_small_jumps(process, cut)
    return Motion(
        moves.drift,
        moves.sigma,
        partial(_poisson, moves.rate) if moves.jumps else None,
        moves.sizes,
        exponent.psi + _ADDED * THETA,
        lambda way, _: float((exponent if way > 0 else exponent.dual()).reach),
        "" if exact else "the small jumps are replaced by their mean and variance",
    )


def _renewal(process: SparreAndersen) -> Motion:
    waits, claims, sigma = process.waits, process.claims, float(process.sigma)
    rate = (process.c + _ADDED) * THETA + process.sigma**2 * THETA**2 / 2

    def limit(way: int, added: float) -> float:
        """Only the way up is a way out. Until the next claim, exp(θx) must not grow in the mean."""
        c = float(process.c) + added
        return 0 if way > 0 or c <= 0 else min(float(claims.reach), 2 * c / sigma**2 if sigma else math.inf)

    return Motion(
        float(process.c),
        sigma,
        waits.sample,
        lambda rng, size: -claims.sample(rng, size),
        waits.transform(-rate) * claims.transform(THETA) - 1,
        limit,
    )


def _diffusion(process: DiffusionProcess) -> Motion:
    drift, variance = process.coefficients(X)
    low, high = process.natural_interval
    if not (drift.has(X) or variance.has(X)):
        growth = (drift + _ADDED) * THETA + variance * THETA**2 / 2
        return Motion(float(drift), float(variance) ** 0.5, growth=growth)
    finite = [(end, way) for end, way in ((low, -1), (high, 1)) if abs(end) is not sp.oo]
    open_ends = [float(end) for end, way in finite if not is_reached(drift, variance, end, way)]
    at_ends = ", and is reflected at an end where no rule acts" * (len(open_ends) < len(finite))
    return Diffusing(
        sigma=math.nan,
        approximation=f"the diffusion takes Euler steps, with a Brownian bridge in each{at_ends}",
        coefficients=(array_function(drift, X), array_function(variance, X)),
        ends=(float(low), float(high)),
        open_ends=open_ends,
        kinks=[float(rough(point)) for part in (drift, variance) for point in breakpoints(part, X)],
    )


def motion_of(process: Process, cut: float) -> Motion:
    """Of infinitely many jumps, those above the size `cut` are kept."""
    free = process.dynamics.free
    if isinstance(free, SparreAndersen):
        return _renewal(free)
    return _levy(free, cut) if isinstance(free, LevyProcess) else _diffusion(free)
