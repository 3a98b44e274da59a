"""The index measure of a diffusion: the paper's Theorem 4.2, with its double integral done.

Γ(x) = (1 - c) R(x) + c G(x). G is the continuous-time index, the mean of R under φ_q dm beyond x, and
c = λA/(qB + (q + λ)A) with A = -φ_q'/φ_q and B = ψ_{q+λ}'/ψ_{q+λ}.
"""

from typing import Any

import sympy as sp

from symgittins.algebra.named import Definition, integral, substitute
from symgittins.algebra.signs import sign
from symgittins.algebra.symbols import X
from symgittins.algebra.terms import summands
from symgittins.derive.fundamental import Solution, coefficients, x, y
from symgittins.derive.measure import Derived, Measure, Passage, clamped, infinite_index
from symgittins.derive.mixture import Mixture
from symgittins.derive.request import cases
from symgittins.models.arm import Arm
from symgittins.models.process import Dynamics, LevyProcess
from symgittins.models.reward import Reward


class SpeedWeighted(Measure):
    """An atom, and on each side in `parts` a share of the law proportional to a fundamental solution times dm."""

    def __init__(self, state: sp.Expr, atom: sp.Expr, parts: list[tuple[sp.Expr, Solution]]) -> None:
        self.state, self.atom, self.parts = state, atom, parts

    def _here(self, expr: sp.Expr) -> sp.Expr:
        return substitute(expr, {x: self.state})

    def _inside(self, value: sp.Expr, step: sp.Expr, beyond: int) -> sp.Expr:
        end = self.parts[0][1].end
        return value if end is sp.oo else cases((value, self.state + step < end), (sp.S(beyond), True))

    def density(self, step: sp.Expr) -> sp.Expr:
        share, solution = self.parts[0]
        return self._inside(share * solution.weight(self.state + step, self.state), step, 0)

    def distribution(self, step: sp.Expr) -> sp.Expr:
        """The mass beyond a point is the density there over the hazard 2q/(σ² A)."""
        solution, there = self.parts[0][1], self.state + step
        inverse_hazard = coefficients(solution.dynamics, there)[1] * solution.decay(there) / (2 * solution.rate)
        beyond = self.parts[0][0] * solution.weight(there, self.state) * inverse_hazard
        return cases((self.atom, sp.Eq(step, 0)), (self._inside(1 - beyond, step, 1), True))

    def transform(self, theta: sp.Expr) -> sp.Expr:
        end = self.parts[0][1].end
        return self.atom + integral(
            sp.exp(-theta * y) * self.density(y), y, 0, end if end is sp.oo else end - self.state
        )

    def closed_form(self, function: sp.Expr) -> sp.Expr | None:
        if not function.has(X):
            return function
        reward = function.xreplace({X: x})
        means = [solution.closed_mean(reward) for _, solution in self.parts]
        if None in means:
            return None
        named = [
            Definition("G" if s.side > 0 else "H", (x,), m)(self.state)
            for (_, s), m in zip(self.parts, means, strict=True)
        ]
        return self.atom * self._here(reward) + sp.Add(
            *(p[0] * mean for p, mean in zip(self.parts, named, strict=True))
        )

    def numerical(self, function: sp.Expr, whole: Reward) -> sp.Expr:
        reward = substitute(function, {y: x - self.state})
        means = [share * self._here(solution.mean(reward, whole.kinks)) for share, solution in self.parts]
        return self.atom * self._here(reward) + sp.Add(*means)

    def finiteness(self, reward: Reward) -> list[Any]:
        conditions = []
        for _, solution in self.parts:
            outer = reward.pieces[-1 if solution.side > 0 else 0].expr.xreplace({X: x})
            if abs(solution.end) is sp.oo and solution.outgrown_by(outer):
                raise infinite_index(reward.expr, "it outgrows the tail of the index measure")
            found = [solution.resolvent(function) for _, function in summands(outer, x)]
            conditions += [rate > 0 for pair in found if pair for rate in pair[1] if sign(rate) is None]
        return conditions


def natural_domain(dynamics: Dynamics, state: sp.Symbol) -> tuple[Any, ...]:
    """A state must lie inside the ends that are not barriers."""
    low, high = dynamics.interval
    return (
        *([state > low] if dynamics.lower is None and low is not -sp.oo else []),
        *([state < high] if dynamics.upper is None and high is not sp.oo else []),
    )


def _applies(arm: Arm) -> bool:
    """A refracted Brownian motion is left to the linear system, which is in closed form."""
    dynamics = arm.process.dynamics
    if dynamics.refraction and isinstance(dynamics.free, LevyProcess):
        return False
    return arm.holding.exponential_rate is not None and dynamics.free.as_diffusion() is not None


def _route(solution: Solution) -> str:
    return (
        "fundamental solutions in closed form"
        if solution.closed is not None
        else "the Riccati equation, solved numerically"
    )


def _measure(arm: Arm, q: sp.Expr, state: sp.Expr) -> Measure:
    """At a lower barrier B = 0, and at an upper one A = 0."""
    dynamics, rate = arm.process.dynamics, arm.holding.exponential_rate
    above, below = Solution(dynamics, q, 1), Solution(dynamics, q + rate, -1)
    if state is dynamics.upper:
        return SpeedWeighted(state, sp.S.Zero, [(sp.S.One, below)]) if arm.is_running else Mixture(sp.S.One, [], state)
    if rate is sp.oo or state is dynamics.lower:
        atom = sp.S.Zero if rate is sp.oo or arm.running else q / (q + rate)
        return SpeedWeighted(state, atom, [(1 - atom, above)])
    a, b = above.decay(x), below.decay(x)
    whole = q * b + (q + rate) * a
    c = Definition("c", (x,), (q + rate if arm.running else rate) * a / whole)
    rest = Definition("", (x,), 1 - c(x), stable=q * (b if arm.running else a + b) / whole)(X)
    return (
        SpeedWeighted(X, sp.S.Zero, [(c(X), above), (rest, below)])
        if arm.running
        else SpeedWeighted(X, rest, [(c(X), above)])
    )


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    if not _applies(arm):
        return None
    dynamics = arm.process.dynamics
    branches = tuple((_measure(arm, q, state), where) for state, where in clamped(dynamics))
    route = f"Theorem 4.2 as a single integral, with {_route(Solution(dynamics, q, 1))}"
    return Derived(route, branches, dynamics.landmarks, natural_domain(dynamics, X))


def passage_route(arm: Arm, q: sp.Expr, z: sp.Symbol) -> Passage | None:
    """The arm first reaches z, and from there its chance to be stopped is λ/(q + λ) B/(A + B)."""
    if not _applies(arm):
        return None
    dynamics, rate = arm.process.dynamics, arm.holding.exponential_rate
    above = Solution(dynamics, q, 1)
    tree = above.ratio(X, z)
    if rate is not sp.oo:
        b = Solution(dynamics, q + rate, -1).decay(z)
        tree *= rate / (q + rate) * b / (above.decay(z) + b)
    return Passage(_route(above), tree)
