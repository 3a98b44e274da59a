"""The index measure of a diffusion: an atom, and a fundamental solution weighted by the speed measure."""

import sympy as sp

from symgittins.algebra.standard_forms import summands
from symgittins.evaluation.pieces import Piece
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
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

    def _without_integral(self, reward: sp.Expr, pieces: list[Piece]) -> sp.Expr | None:
        """Both are in the bound x."""
        pairs = [solution.exponentials for _, solution in self.parts]
        sums = [pair.terms(reward) if pair and len(pieces) == 1 else None for pair in pairs]
        excesses = [pair.excess(found) for pair, found in zip(pairs, sums, strict=True) if pair and found is not None]
        if len(excesses) == len(self.parts):
            return self._here(reward) + sp.Add(
                *(s * self._here(e) for (s, _), e in zip(self.parts, excesses, strict=True))
            )
        means = [(share, mean) for share, solution in self.parts if (mean := solution.closed_mean(pieces)) is not None]
        if len(means) < len(self.parts):
            return None
        return self.atom * self._here(reward) + sp.Add(*(share * mean(self.state) for share, mean in means))

    def closed_form(self, function: sp.Expr) -> sp.Expr | None:
        reward = function.xreplace({X: x})
        return self._without_integral(reward, [Piece(-sp.oo, sp.oo, reward)]) if reward.has(x) else reward

    def mean_of(self, reward: Reward) -> sp.Expr:
        pieces = [piece._replace(expr=piece.expr.xreplace({X: x})) for piece in reward.pieces]
        whole = reward.explicit.xreplace({X: x}) if pieces[1:] else pieces[0].expr
        found = self._without_integral(whole, pieces) if whole.has(x) else None
        if found is None:
            return super().mean_of(reward)
        return found if pieces[1:] else found + self._on_barriers(reward)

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
            for _, function in summands(outer, x) if solution.barrier is None else ():
                pair = solution.exponentials
                if pair and (terms := pair.terms(function)) is not None:
                    rates = [solution.side * m.rate for m in terms.terms if sign(solution.side * m.rate) != -1]
                    if any(rate != 0 and sign(pair.rises - rate) in (0, -1) for rate in rates):
                        finite_if(False, reward, "it grows as fast as the tail of the index measure falls")
                    conditions += [sp.Lt(rate, pair.rises, evaluate=False) for rate in rates if rate != 0]
                elif found := solution.particular(function):
                    conditions += [rate > 0 for rate in found.rates if sign(rate) is None]
        return conditions
