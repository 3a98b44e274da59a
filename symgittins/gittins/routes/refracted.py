"""A refracted Brownian motion with exponential holding times: Theorem 4.2, with its solutions glued at the level b.

Each fundamental solution is one exponential beyond b, on the side to which it falls. Before b it is two, in the
proportion that makes it smooth there. Then Γ = (1 - c) R + c G, as in `diffusion`.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Stretch, Term
from symgittins.expressions.definitions import Definition
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.fluctuation.exponent_roots import ExponentRoots
from symgittins.gittins.measures.exponential_mixture import ExponentialMixture
from symgittins.gittins.routes.results import Derived
from symgittins.models.arm import Arm
from symgittins.models.process import Dynamics, LevyProcess
from symgittins.models.rational_exponent import RationalExponent


@dataclass(frozen=True)
class _Glued:
    """φ for side = 1, or ψ for side = -1, seen from a state on the `place` side of b: 1 above, and -1 below."""

    dynamics: Dynamics
    rate: sp.Expr
    side: int
    place: int

    def _rates(self, place: int) -> tuple[sp.Expr, sp.Expr]:
        """Of the exponential that falls towards `side`, and of the one that rises."""
        exponent, (_, delta) = self.dynamics.free.exponent, self.dynamics.refraction  # type: ignore[misc]
        slower = RationalExponent.of(exponent.psi - delta * THETA) if place > 0 else None
        roots = ExponentRoots(slower, "_b") if slower else ExponentRoots(exponent)
        up, down = (groups[0].value for groups in (roots.right(self.rate), roots.left(self.rate)))
        return (down, up)[:: self.side]

    @cached_property
    def _distance(self) -> sp.Expr:
        return self.side * (self.dynamics.refraction.level - X)  # type: ignore[union-attr]

    @cached_property
    def _share(self) -> sp.Expr:
        """Of the rising exponential to the falling one, at b."""
        (falls, rises), (beyond, _) = self._rates(self.place), self._rates(self.side)
        return Definition("k" if self.side > 0 else "m", (), (falls - beyond) / (rises + beyond))()

    def _named(self, name: str, body: sp.Expr) -> sp.Expr:
        return Definition(name, (bound("x"),), substitute(body, {X: bound("x")}))(X)

    @cached_property
    def _echo(self) -> sp.Expr:
        """The same share at x."""
        return self._named(
            "E" if self.side > 0 else "F", self._share * sp.exp(-sum(self._rates(self.place)) * self._distance)
        )

    @cached_property
    def decay(self) -> sp.Expr:
        """A = -φ'/φ, or B = ψ'/ψ."""
        falls, rises = self._rates(self.place)
        if self.place == self.side:
            return falls
        return self._named("A" if self.side > 0 else "B", (falls - rises * self._echo) / (1 + self._echo))

    def stretches(self, mass: sp.Expr) -> list[Stretch]:
        """The law of the distance from x that is proportional to the solution times the speed measure."""
        (falls, rises), (_, tail) = self._rates(self.place), self._rates(self.side)

        def exponential(factor: sp.Expr, rate: sp.Expr) -> ExpSum:
            return ExpSum((Term(factor, -rate),))

        if self.place == self.side:
            return [Stretch(exponential(mass * rises, rises), self.side)]
        side, length = self.side, self._distance
        first = self._named("f" if side > 0 else "g", mass * rises * falls / (falls - rises * self._echo))
        at_level = first * sp.exp(-rises * length)
        return [
            Stretch(exponential(first, rises), side, sp.S.Zero, length),
            Stretch(exponential(self._share * at_level, falls), -side, side * length, length),
            Stretch(exponential((1 + self._share) * at_level, tail), side, side * length),
        ]

    @property
    def mean(self) -> sp.Expr:
        """Of that distance, with its sign. By parts it is ±1/decay, plus the mean drift over the rate."""
        (falls, rises), (_, delta) = self._rates(self.place), self.dynamics.refraction  # type: ignore[misc]
        if self.place == self.side:
            return self.side / rises
        reached = (1 + self._share) * sp.exp(-rises * self._distance) / (falls - rises * self._echo)
        beyond = self._named("P" if self.side > 0 else "Q", self._rates(self.side)[0] * reached)
        above = beyond if self.side > 0 else 1 - beyond
        return self.side / self.decay + (self.dynamics.free.exponent.drift - delta * above) / self.rate

    @property
    def tail(self) -> sp.Expr:
        return self._rates(self.side)[1]


def _measure(arm: Arm, q: sp.Expr, place: int) -> ExponentialMixture:
    dynamics, rate = arm.process.dynamics, arm.holding.exponential_rate
    above = _Glued(dynamics, q, 1, place)

    def mixture(atom: sp.Expr, *parts: tuple[sp.Expr, _Glued]) -> ExponentialMixture:
        stretches = [stretch for mass, solution in parts for stretch in solution.stretches(mass)]
        mean = sp.Add(*(mass * solution.mean for mass, solution in parts))
        return ExponentialMixture(atom, stretches, decay=above.tail, known_mean=mean)

    if rate is sp.oo:
        return mixture(sp.S.Zero, (sp.S.One, above))
    below = _Glued(dynamics, q + rate, -1, place)
    a, b, x = above.decay, below.decay, bound("x")
    whole = q * b + (q + rate) * a
    c = Definition("c", (x,), substitute((q + rate if arm.running else rate) * a / whole, {X: x}))
    rest = Definition("", (x,), 1 - c(x), stable=substitute(q * (b if arm.running else a + b) / whole, {X: x}))(X)
    return mixture(sp.S.Zero, (c(X), above), (rest, below)) if arm.running else mixture(rest, (c(X), above))


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    free, lower, upper, refraction = arm.process.dynamics
    is_brownian = isinstance(free, LevyProcess) and free.as_diffusion() is not None
    if not (is_brownian and refraction and lower is upper is None and arm.holding.exponential_rate is not None):
        return None
    branches = (_measure(arm, q, -1), refraction.level > X), (_measure(arm, q, 1), True)
    return Derived("Theorem 4.2, with the fundamental solutions glued in closed form", branches, (refraction.level,))
