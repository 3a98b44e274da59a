"""The fundamental solutions of a diffusion: the decreasing φ and the increasing ψ with 𝓛u = rate u.

A closed form is used where the model states one. Otherwise the logarithmic derivative is found numerically, from its
Riccati equation. Expressions are in the bound variables `x` and `y` of this module.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import sympy as sp

from symgittins.algebra.standard_forms import line
from symgittins.errors import InputError, brief
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.pieces import Piece
from symgittins.evaluation.signs import sign
from symgittins.evaluation.singularities import critical_parts
from symgittins.evaluation.zeros import features
from symgittins.expressions.definitions import Definition, Use
from symgittins.expressions.equations import DECAY, LOG_RATIO, LOG_WEIGHT_RATIO, MEAN, Riccati
from symgittins.expressions.substitution import cases, integral, substitute
from symgittins.expressions.symbols import X, bound
from symgittins.fluctuation.exponential_solutions import ExponentialPair
from symgittins.fluctuation.particular_solutions import Particular, grows_at_most_linearly, particular_solution
from symgittins.models.boundaries import stretch
from symgittins.models.process import DiffusionProcess, Dynamics
from symgittins.numerics.ball import radius
from symgittins.numerics.certified.asymptotics import Expansion

x, y = bound("x"), bound("y")


def _tidy(expr: sp.Expr) -> sp.Expr:
    """Multiply out, so that terms cancel, and factor again. The arguments of functions are left alone."""
    stand_ins = {function: sp.Dummy() for function in expr.atoms(sp.Function, Use)}
    return sp.factor(expr.xreplace(stand_ins)).xreplace({new: old for old, new in stand_ins.items()})


def _slope(expr: sp.Expr) -> sp.Expr:
    """The derivative in x, away from kinks."""
    real = sp.Dummy(real=True)
    return expr.xreplace({x: real}).diff(real).replace(sp.DiracDelta, lambda *_: sp.S.Zero).xreplace({real: x})


def coefficients(dynamics: Dynamics, state: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The drift, with any refraction, and the variance."""
    drift, variance = diffusion_of(dynamics).coefficients(state)
    if dynamics.refraction is not None:
        drift -= dynamics.refraction.delta * sp.Heaviside(state - dynamics.refraction.level, 0)
    return drift, variance


def diffusion_of(dynamics: Dynamics) -> DiffusionProcess:
    process: DiffusionProcess = dynamics.free.as_diffusion()
    return process


def log_scale_density(dynamics: Dynamics) -> sp.Expr | None:
    """-∫ 2 drift/σ² in the bound x, if that is a sum of powers of x."""
    drift, variance = coefficients(dynamics, x)
    slope = -2 * drift / variance
    slope = sp.cancel(slope) if variance.is_polynomial(x) and drift.is_polynomial(x) else slope
    terms = [term.as_coeff_exponent(x) for term in sp.Add.make_args(sp.expand(slope))]
    if any(factor.has(x) or not power.is_Rational for factor, power in terms):
        return None
    size = -x if diffusion_of(dynamics).natural_interval[1].is_nonpositive else x
    return sp.Add(*(c * sp.log(size) if n == -1 else c * x ** (n + 1) / (n + 1) for c, n in terms))


def generator(dynamics: Dynamics) -> tuple[sp.Expr, sp.Expr]:
    """𝓛u and u, to be shown."""
    drift, variance = coefficients(dynamics, x)
    u = [Definition("u", (x,), sp.S.Zero, primes=k, note=("",))(x) for k in range(3)]
    return variance * u[2] / 2 + drift * u[1], u[0]


def chart(process: DiffusionProcess, side: int) -> tuple[sp.Expr, sp.Expr]:
    """u(x) and x(u): a coordinate that rises towards this side, in which a finite natural end is infinitely far."""
    u, (low, high) = bound("u"), process.natural_interval
    if low is -sp.oo and high is sp.oo:
        forth, back = x, u
    elif high is sp.oo:
        forth, back = sp.log(x - low), low + sp.exp(u)
    elif low is -sp.oo:
        forth, back = -sp.log(high - x), high - sp.exp(-u)
    else:
        forth, back = sp.log((x - low) / (high - x)), low + (high - low) / (1 + sp.exp(-u))
    return side * forth, back.xreplace({u: side * u})


def charted(
    dynamics: Dynamics, side: int, rate: sp.Expr, rewards: Sequence[sp.Expr], kinks: Sequence[sp.Expr] = ()
) -> tuple[sp.Lambda, sp.Tuple]:
    """In `chart`: (2 drift/σ², 2 rate/σ², the rewards) as a function, and where a numerical solution should be cut."""
    u, (forth, back) = bound("u"), chart(diffusion_of(dynamics), side)
    drift, variance = coefficients(dynamics, x)
    slope = back.diff(u)
    p, k, *moved = (substitute(part, {x: back}) for part in (2 * drift / variance, 2 * rate / variance, *rewards))
    if back.has(sp.Pow):  # between two finite ends, the distance to the upper one must not cancel
        p, k, *moved = (part.replace(lambda e: e.is_Add, sp.together) for part in (p, k, *moved))
    low, high = diffusion_of(dynamics).natural_interval
    candidates = {*kinks, *features(sp.Tuple(drift, variance, *rewards), x, low, high)}
    cuts = sorted((c for c in candidates if (c <= low) != sp.true and (c >= high) != sp.true), key=sp.default_sort_key)
    equation = sp.Lambda(u, sp.Tuple(p * slope - slope.diff(u) / slope, k * slope**2, *moved))
    return equation, sp.Tuple(*(forth.xreplace({x: cut}) for cut in cuts))


@dataclass(frozen=True)
class Scale:
    """The scale function. Its slope is 1 at `origin`, unless it has a power as a factor or there is no origin."""

    dynamics: Dynamics
    origin: sp.Expr | None

    @cached_property
    def _logarithm(self) -> sp.Expr | None:
        found = log_scale_density(self.dynamics)
        if found is None or found.has(sp.log) or self.origin is None:
            return found
        return sp.expand(found - found.xreplace({x: self.origin}))

    @cached_property
    def density(self) -> Definition:
        logarithm, t = self._logarithm, bound("t")
        if logarithm is None:
            drift, variance = coefficients(self.dynamics, t)
            logarithm = integral(-2 * drift / variance, t, self.origin, x)
        return Definition("s", (x,), sp.exp(logarithm), primes=1)

    def between(self, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        """s(high) - s(low). It must be finite."""
        logarithm, z = self._logarithm, bound("z")
        if low == high:
            return sp.S.Zero
        if logarithm is not None and not (power := logarithm / sp.log(x) + 1).has(x):
            upper, lower = (0 if end in (0, sp.oo, -sp.oo) else end**power for end in (high, low))
            return sp.log(high / low) if power == 0 else (upper - lower) / power
        if logarithm is not None and (found := line(logarithm, x)) and found[0] != 0:
            upper, lower = (0 if abs(end) is sp.oo else self.density.at(end) for end in (high, low))
            return (upper - lower) / found[0]
        return integral(self.density(z), z, low, high)


@dataclass(frozen=True)
class Solution:
    """One fundamental solution u at `rate`: φ for side = 1, and ψ for side = -1. Its slope is zero at a barrier.

    "Beyond x" means above x for φ, and below x for ψ. The law proportional to u dm beyond x, m being the speed measure,
    has the density `weight`. An end on this side at which the process is lost is refused.
    """

    dynamics: Dynamics
    rate: sp.Expr
    side: int

    def __post_init__(self) -> None:
        if self.barrier is None:
            diffusion_of(self.dynamics).check_end(self.side)

    @property
    def barrier(self) -> sp.Expr | None:
        return self.dynamics.upper if self.side > 0 else self.dynamics.lower

    @property
    def end(self) -> sp.Expr:
        low, high = self.dynamics.interval
        return high if self.side > 0 else low

    @cached_property
    def closed(self) -> sp.Expr | None:
        """The solution in the bound x, or None if it has no closed form."""
        pair = None if self.dynamics.refraction else diffusion_of(self.dynamics).fundamental(self.rate, x)
        if pair is None:
            return None
        increasing, decreasing = pair
        own, other = (decreasing, increasing) if self.side > 0 else (increasing, decreasing)
        if self.barrier is None:
            return own
        share = _tidy(own.diff(x)) / _tidy(other.diff(x))
        return own - Definition("k", (), share.xreplace({x: self.barrier}), tag=self.rate)() * other

    @cached_property
    def function(self) -> Definition:
        assert self.closed is not None
        return Definition("phi" if self.side > 0 else "psi", (x,), self.closed, tag=self.rate)

    @cached_property
    def exponentials(self) -> ExponentialPair | None:
        """The two solutions, if they are exponentials or powers. NumPy can then take the closed forms as they stand."""
        pair = None if self.dynamics.refraction else diffusion_of(self.dynamics).fundamental(self.rate, x)
        return (
            None
            if pair is None
            else ExponentialPair.of(pair[self.side > 0], pair[self.side < 0], self.side, self.barrier)
        )

    @cached_property
    def _chart(self) -> tuple[sp.Expr, sp.Expr]:
        return chart(diffusion_of(self.dynamics), self.side)

    def _riccati(
        self, column: sp.Expr, *points: sp.Expr, reward: sp.Expr = sp.S.Zero, kinks: tuple[sp.Expr, ...] = ()
    ) -> sp.Expr:
        """The quantity `column` of the numerical solution at `points`."""
        forth, (equation, cuts) = self._chart[0], charted(self.dynamics, self.side, self.rate, [reward], kinks)
        top = sp.oo if self.barrier is None else forth.xreplace({x: self.barrier})
        return Riccati(equation, top, cuts, column, *(forth.xreplace({x: point}) for point in points))

    def _named(
        self,
        name: str,
        parameters: tuple[sp.Symbol, ...],
        closed: sp.Expr | None,
        solved: sp.Expr,
        note: tuple[object, ...],
    ) -> Definition:
        """A Definition by the `closed` form if there is one, else by the `solved` Riccati equation."""
        if closed is None:
            return Definition(name, parameters, solved, tag=self.rate if name in "AB" else None, note=note)
        return Definition(name, parameters, closed, stable=None if self.exponentials else solved)

    def _describe(self, meaning: str) -> tuple[object, ...]:
        applied, u = generator(self.dynamics)
        equation = sp.Eq(applied, self.rate * u, evaluate=False)
        way = "decreasing" if self.side > 0 else "increasing"
        return f"{{0}} is {meaning}, where u is the {way} solution of {{1}}", equation

    @cached_property
    def decay(self) -> Definition:
        """A = -φ'/φ, or B = ψ'/ψ."""
        closed = None
        if self.exponentials:
            closed = self.exponentials.decay
        elif self.closed is not None:
            closed = -self.side * self.closed.diff(x) / self.closed
            closed = _tidy(closed) if self.barrier is None else _tidy(closed * self.closed) / self.function(x)
        solved = self._riccati(DECAY, x) * self.side * self._chart[0].diff(x)
        name, meaning = ("A", "-u'/u") if self.side > 0 else ("B", "u'/u")
        return self._named(name, (x,), closed, solved, self._describe(meaning))

    def decay_at(self, state: sp.Expr) -> sp.Expr:
        return sp.S.Zero if state == self.barrier else self.decay(state)

    @cached_property
    def ratio(self) -> Definition:
        """The solution at y over that at x."""
        closed = None
        if self.exponentials:
            closed = self.exponentials.ratio
        elif self.closed is not None:
            closed = self.function(y) / self.function(x)
        solved = sp.exp(self._riccati(LOG_RATIO, y, x))
        return self._named("r" if closed is None else "", (y, x), closed, solved, self._describe("u(y)/u(x)"))

    @cached_property
    def speed(self) -> Definition | None:
        """The density of the speed measure, if `log_scale_density` has a closed form."""
        logarithm = log_scale_density(self.dynamics)
        if logarithm is None:
            return None
        return Definition("m", (x,), 2 * sp.exp(-logarithm) / coefficients(self.dynamics, x)[1])

    def _mass(self) -> sp.Expr:
        """∫ solution dm from x to the end, by the differential equation."""
        assert self.speed is not None
        return self.decay(x) * self.function(x) * self.speed(x) * coefficients(self.dynamics, x)[1] / (2 * self.rate)

    def _scaled_ratio(self, closed: bool) -> sp.Expr:
        """The solution over the scale density at y, over the same at x."""
        if not closed:
            slope = self._chart[0].diff(x)
            return slope / slope.xreplace({x: y}) * sp.exp(self._riccati(LOG_WEIGHT_RATIO, y, x))
        if self.exponentials:
            return self.exponentials.scaled_ratio
        logarithm = sp.S(log_scale_density(self.dynamics))
        return self.function(y) / self.function(x) * sp.exp(logarithm - logarithm.xreplace({x: y}))

    @cached_property
    def weight(self) -> Definition:
        """The density at y of the law that is proportional to solution * dm beyond x."""
        hazard = 2 * self.rate / (coefficients(self.dynamics, y)[1] * self.decay(x))
        closed = None
        if self.exponentials and self.barrier is None:
            slope = self.exponentials.decay / self.exponentials.falls
            closed = self.exponentials.rises * slope.xreplace({x: y}) ** 2 / slope * self._scaled_ratio(True)
        elif self.exponentials:
            closed = hazard * self._scaled_ratio(True)
        elif self.closed is not None and self.speed is not None:
            closed = self.function(y) * self.speed(y) / self._mass()
        about = self._describe("the density of u dm beyond x, normalised")
        return self._named("f", (y, x), closed, hazard * self._scaled_ratio(False), about)

    def _named_mean(self, closed: sp.Expr | None, reward: sp.Expr, kinks: Sequence[sp.Expr]) -> Definition:
        solved = self._riccati(
            MEAN, x, reward=reward, kinks=(*kinks, *(self._settled(reward) if closed is None else ()))
        )
        sentence, equation = self._describe("the mean of {2} under u dm beyond x")
        return self._named("G" if self.side > 0 else "H", (x,), closed, solved, (sentence, equation, reward))

    def mean(self, reward: sp.Expr, kinks: list[sp.Expr]) -> sp.Expr:
        """The mean of a reward, in the bound x, under the density `weight`."""
        closed = None
        ends = (x, self.end) if self.side > 0 else (self.end, x)
        if self.exponentials:
            closed = integral(reward.xreplace({x: y}) * self.weight.at(y, x), y, *ends)
        elif self.closed is not None and self.speed is not None:
            closed = integral(reward.xreplace({x: y}) * self.function(y) * self.speed(y), y, *ends) / self._mass()
        return self._named_mean(closed, reward, kinks)(x)

    def flux(self, reward: sp.Expr, low: sp.Expr, high: sp.Expr) -> Definition:
        """∫ reward solution dm from x to `low` or `high`, times s'(x)/solution(x)."""
        knots = [end for end in (low, high) if end not in diffusion_of(self.dynamics).natural_interval]
        closed, ends, cut = None, (x, high) if self.side > 0 else (low, x), reward
        if knots and (self.closed is not None or critical_parts(reward, x)):
            cut = cases((reward, sp.And(*(x >= end if end == low else x <= end for end in knots))), (sp.S.Zero, True))
        variance, there = coefficients(self.dynamics, x)[1], reward.xreplace({x: y})
        if self.exponentials:
            closed = integral(2 * there / variance.xreplace({x: y}) * self._scaled_ratio(True), y, *ends)
        elif self.closed is not None and self.speed is not None:
            closed = integral(there * self.function(y) * self.speed(y), y, *ends)
            closed *= 2 / (variance * self.speed(x) * self.function(x))
        is_free = closed is None and ends[self.side > 0] not in knots
        mean = self._riccati(MEAN, x, reward=cut, kinks=(*knots, *(self._settled(reward) if is_free else ())))
        sentence, equation = self._describe("s'(x)/u(x) times the integral of {2} against u dm from {3} to {4}")
        note = (sentence, equation, reward, *ends)
        return self._named("I" if self.side > 0 else "J", (x,), closed, self.decay(x) * mean / self.rate, note)

    def margins(self, reward: sp.Expr) -> list[sp.Expr] | None:
        """What must be positive for the reward to have a finite mean under `weight`, if closed forms show that."""
        if self.exponentials and (found := self.exponentials.terms(reward)) is not None:
            rates = [self.side * term.rate for term in found.terms]
            return [self.exponentials.rises - rate for rate in rates if rate.free_symbols or sign(rate) == 1]
        particular = self.particular(reward)
        return None if particular is None else particular.rates

    def particular(self, reward: sp.Expr) -> Particular | None:
        """A solution of (rate - generator) u = reward that leaves no term at a free end, in integration by parts.

        For that the end must be infinite, and the coefficients may grow at most linearly: else it can be an entrance.
        """
        drift, variance = coefficients(self.dynamics, x)
        if self.barrier is None and (abs(self.end) is not sp.oo or not grows_at_most_linearly(drift, variance)):
            return None
        return particular_solution(drift, variance, self.rate, reward)

    def closed_mean(self, pieces: Sequence[Piece]) -> Definition | None:
        """`mean` without an integral, for a reward in pieces that each have a `particular` solution u.

        It is rate (u + side u'/decay), and a term for each kink or barrier beyond x, at which u changes.
        """
        found = [self.particular(piece.expr) for piece in pieces]
        solutions = [part.u for part in found if part is not None][:: self.side]
        has_terms = len(pieces) > 1 or self.barrier is not None
        if len(solutions) < len(pieces) or (has_terms and (self.closed is None or self.speed is None)):
            return None
        kinks = [piece.low for piece in pieces[1:]]
        if kinks and self.barrier is not None and self.barrier.free_symbols:
            return None  # it is not known which kinks lie before the barrier

        def carried(place: sp.Expr, change: sp.Expr, decay: sp.Expr) -> sp.Expr:
            flux = self.side * sp.expand(change.diff(x).xreplace({x: place})) + decay * sp.expand(
                change.xreplace({x: place})
            )
            return flux * substitute(self._scaled_ratio(True), {y: place})

        places = kinks[:: self.side]
        terms = [carried(k, b - a, self.decay(k)) for k, (a, b) in zip(places, pairwise(solutions), strict=True)]
        terms += [] if self.barrier is None else [carried(self.barrier, -solutions[-1], sp.S.Zero)]
        means = [
            self.rate * u + self.rate * (self.side * u.diff(x) + sp.Add(*terms[k:])) / self.decay(x)
            for k, u in enumerate(solutions)
        ]
        closed = cases(*zip(means, [*(x < k if self.side > 0 else x > k for k in places), True], strict=True))
        if not has_terms:
            return Definition("G" if self.side > 0 else "H", (x,), closed)
        reward = cases(*((p.expr, True if p is pieces[-1] else x < p.high) for p in pieces))
        return self._named_mean(closed, reward, kinks)

    def _near_end(self, expr: sp.Expr) -> Approach:
        return Approach(expr, x, self.end, self.side)

    @cached_property
    def _hazard(self) -> sp.Expr | None:
        """The rate at which the law of `weight` thins out towards the end, in the coordinate of `stretch`.

        With k = 2 rate/σ² in that coordinate, it is k/A. Both it and A solve Riccati equations, and near the end the
        one that is stable follows its frozen root (the Liouville-Green approximation).
        """
        drift, variance = coefficients(self.dynamics, x)
        slope = stretch(x, self.end)
        p, k = 2 * drift / variance * slope - slope.diff(x), 2 * self.rate / variance * slope**2
        if self._near_end(p).sign() != 1:
            p += slope * _slope(k) / k
        side, root = self._near_end(p).sign(), sp.sqrt(p**2 + 4 * k)
        return None if side is None else 2 * k / (p + root) if side > 0 else (root - p) / 2

    def _growth(self, reward: sp.Expr) -> sp.Expr:
        """How fast the reward grows towards the end, as a share of `_hazard`."""
        return stretch(x, self.end) * _slope(reward) / reward / self._hazard

    def _settled(self, reward: sp.Expr) -> list[sp.Expr]:
        """A state beyond which reward times `weight` only falls. A numerical solution must start beyond it."""
        if self.barrier is not None or self._hazard is None:
            return []
        for share in (sp.Rational(3, 4), sp.Rational(63, 64), 1 - sp.Rational(1, 2**20)):
            rest = self._near_end(share - self._growth(reward))
            if rest.sign() == 1 and (t := rest.settling()) is not None:
                return [self.side * sp.S(t) if abs(self.end) is sp.oo else self.end - self.side / sp.S(t)]
        return []

    def has_finite_mean(self, reward: sp.Expr) -> bool | None:
        """Whether a reward, smooth near the end, has a finite mean under `weight`. None if that is not decided.

        Without closed forms, a reward that grows just as fast as the weight falls is refused.
        """
        if self.barrier is not None or self._near_end(reward).eventually(Expansion.is_bounded):
            return True
        if self.closed is not None and self.speed is not None:
            return self._near_end(reward * self.function(x) * self.speed(x)).is_integrable()
        share = None if self._hazard is None else self._near_end(self._growth(reward)).limit()
        if share is None or isinstance(share, float):
            return None if share is None else share < 0
        if not (share < 1 or share > 1) and radius(share) < 1e-30:
            raise InputError(
                f"the reward {brief(reward.xreplace({x: X}))} grows at the very rate at which the index measure falls, "
                "so its mean is infinite or converges too slowly. Use a reward that grows less, or a larger q"
            )
        return True if share < 1 else False if share > 1 else None
