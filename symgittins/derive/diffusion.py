"""The index measure of a diffusion: the paper's Theorem 4.2, with its double integral done.

Γ(x) = (1 - c) R(x) + c G(x). G is the continuous-time index, the mean of R under φ_q dm beyond x, and
c = λA/(qB + (q + λ)A) with A = -φ_q'/φ_q and B = ψ_{q+λ}'/ψ_{q+λ}.
"""

from typing import Any

import sympy as sp

from symgittins.algebra.named import Definition, integral, substitute
from symgittins.algebra.symbols import X
from symgittins.derive.fundamental import Solution, coefficients, x, y
from symgittins.derive.measure import Derived, Measure, diverges, infinite_index
from symgittins.derive.mixture import Mixture
from symgittins.derive.request import cases
from symgittins.models.arm import Arm
from symgittins.models.process import Dynamics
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
        means = [solution.polynomial_mean(reward) for _, solution in self.parts]
        if None in means:
            return None
        named = [
            Definition("G" if s.side > 0 else "H", (x,), m)(self.state)
            for (_, s), m in zip(self.parts, means, strict=True)
        ]
        return self.atom * self._here(reward) + sp.Add(
            *(p[0] * mean for p, mean in zip(self.parts, named, strict=True))
        )

    def numerical(self, function: sp.Expr, kinks: list[sp.Expr]) -> sp.Expr:
        reward = substitute(function, {y: x - self.state})
        means = [share * self._here(solution.mean(reward, kinks)) for share, solution in self.parts]
        return self.atom * self._here(reward) + sp.Add(*means)

    def finiteness(self, reward: Reward) -> list[Any]:
        solution, last = self.parts[0][1], reward.pieces[-1].expr.xreplace({X: y})
        if solution.end is not sp.oo or solution.closed is None or solution.speed is None:
            return []
        if diverges(last * solution.function(y) * solution.speed(y), y):
            raise infinite_index(reward.expr, "it outgrows the tail of the index measure")
        return []


def natural_domain(dynamics: Dynamics, state: sp.Symbol) -> tuple[Any, ...]:
    """A state must lie inside the ends that are not barriers."""
    low, high = dynamics.interval
    return (
        *([state > low] if dynamics.lower is None and low is not -sp.oo else []),
        *([state < high] if dynamics.upper is None and high is not sp.oo else []),
    )


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    dynamics, rate = arm.process.dynamics, arm.holding.exponential_rate
    if rate is None or dynamics.free.as_diffusion() is None:
        return None
    above = Solution(dynamics, q, 1)
    inside = (sp.S.Zero, sp.S.One)
    if rate is not sp.oo:
        a, b = above.decay(x), Solution(dynamics, q + rate, -1).decay(x)
        c = Definition("c", (x,), rate * a / (q * b + (q + rate) * a))
        inside = (Definition("", (x,), 1 - c(x), stable=q * (a + b) / (q * b + (q + rate) * a))(X), c(X))
    branches: list[tuple[Measure, Any]] = []
    if dynamics.upper is not None:
        branches.append((Mixture(sp.S.One, [], dynamics.upper), dynamics.upper <= X))
    if dynamics.lower is not None:
        atom = sp.S.Zero if rate is sp.oo else q / (q + rate)
        branches.append((SpeedWeighted(dynamics.lower, atom, [(1 - atom, above)]), dynamics.lower >= X))
    branches.append((SpeedWeighted(X, inside[0], [(inside[1], above)]), True))
    how = (
        "fundamental solutions in closed form"
        if above.closed is not None
        else "the Riccati equation, solved numerically"
    )
    landmarks = [end for end in dynamics.interval if abs(end) is not sp.oo] + list((dynamics.refraction or ())[:1])
    return Derived(
        f"Theorem 4.2 as a single integral, with {how}", tuple(branches), tuple(landmarks), natural_domain(dynamics, X)
    )
