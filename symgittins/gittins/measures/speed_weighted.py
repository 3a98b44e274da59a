"""The index measure of a diffusion: an atom, and a fundamental solution weighted by the speed measure."""

import sympy as sp

from symgittins.algebra.standard_forms import summands
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import Definition
from symgittins.expressions.substitution import cases, integral, substitute
from symgittins.expressions.symbols import X
from symgittins.fluctuation.fundamental_solutions import Solution, coefficients, x, y
from symgittins.gittins.measures.base import Measure, finite_if
from symgittins.models.reward import Reward


class SpeedWeighted(Measure):
    """An atom at `state`, and for each (share, u) in `parts` that share of the law proportional to u dm beyond it.

    Only a running reward has a part below the state. The density, distribution and transform take the first part alone.
    """

    def __init__(self, state: sp.Expr, atom: sp.Expr, parts: list[tuple[sp.Expr, Solution]]) -> None:
        self.state, self.atom, self.parts = state, atom, parts

    def _here(self, expr: sp.Expr) -> sp.Expr:
        return substitute(expr, {x: self.state})

    def _inside(self, value: sp.Expr, step: sp.Expr, beyond: int) -> sp.Expr:
        """`value` while state + step lies in the state space, and `beyond` past its upper end."""
        end = self.parts[0][1].end
        return value if end is sp.oo else cases((value, self.state + step < end), (sp.S(beyond), True))

    def density(self, step: sp.Expr) -> sp.Expr:
        share, solution = self.parts[0]
        return self._inside(share * solution.weight(self.state + step, self.state), step, 0)

    def distribution(self, step: sp.Expr) -> sp.Expr:
        """The mass beyond a point is the density there over the hazard 2q/(σ² A)."""
        share, solution = self.parts[0]
        there = self.state + step
        inverse_hazard = coefficients(solution.dynamics, there)[1] * solution.decay(there) / (2 * solution.rate)
        beyond = share * solution.weight(there, self.state) * inverse_hazard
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
        terms = []
        for (share, solution), mean in zip(self.parts, means, strict=True):
            name = "G" if solution.side > 0 else "H"
            terms.append(share * Definition(name, (x,), mean)(self.state))
        return self.atom * self._here(reward) + sp.Add(*terms)

    def numerical(self, function: sp.Expr, whole: Reward) -> sp.Expr:
        reward = substitute(function, {y: x - self.state})
        means = [share * self._here(solution.mean(reward, whole.kinks)) for share, solution in self.parts]
        return self.atom * self._here(reward) + sp.Add(*means)

    def finiteness(self, reward: Reward) -> list[Condition]:
        conditions = []
        for _, solution in self.parts:
            outer = reward.pieces[-1 if solution.side > 0 else 0].expr.xreplace({X: x})
            conditions += finite_if(
                solution.has_finite_mean(outer), reward, "it outgrows the tail of the index measure"
            )
            found = [solution.resolvent(function) for _, function in summands(outer, x)]
            conditions += [rate > 0 for pair in found if pair for rate in pair[1] if sign(rate) is None]
        return conditions
