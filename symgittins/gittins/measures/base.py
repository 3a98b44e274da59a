"""The base class of index measures, and the mean of a reward under one.

Every index is Γ(x) = ∫ R(x + y) μ_x(dy). A route supplies the measure. `Measure.mean_of` integrates a reward term by
term or piece by piece, in closed form where the measure has one, and leaves the rest as an integral.
"""

from dataclasses import replace
from math import comb

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Term
from symgittins.algebra.standard_forms import as_expsum, summands
from symgittins.errors import InputError, brief
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.signs import rough, sign
from symgittins.evaluation.singularities import critical_parts
from symgittins.expressions.assumptions import Condition, Unproved
from symgittins.expressions.definitions import Definition, inline
from symgittins.expressions.special_functions import sigmoid
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import X, bound, unused
from symgittins.expressions.unspecified import Unspecified
from symgittins.models.reward import Reward


def infinite_index(reward: sp.Expr, reason: str) -> InputError:
    return InputError(
        f"the index for the reward {brief(reward)} is infinite: {reason}. "
        "Use a reward that grows more slowly, or a larger q"
    )


def finite_if(is_finite: bool | None, reward: Reward, reason: str) -> list[Condition]:
    """Refuse an infinite index. If it is not known to be finite, that becomes an assumption."""
    if is_finite is False:
        raise infinite_index(reward.expr, reason)
    return [] if is_finite else [Unproved.of("the index is finite")]


def finite_at_barrier(reward: Reward, barrier: sp.Expr | None, way: int) -> bool | None:
    """Whether the reward is integrable at the upper (`way` = 1) or lower (-1) barrier, where densities are positive."""
    outer = reward.pieces[-1 if way > 0 else 0].expr
    if barrier is None or not critical_parts(outer, X):
        return True
    found = Approach(outer, X, barrier, way).is_integrable()
    if found is None and Approach(outer, X, barrier, way, lenient=True).is_integrable() is False:
        return False  # a pole such as that of tan at π/2, where no ball is exactly zero
    return found


def exponential_tail(reward: Reward, outer: sp.Expr, decay: sp.Expr) -> list[Condition]:
    """`finiteness` for a tail like exp(-decay y), over which the reward is `outer`."""
    if decay is sp.oo:
        return []
    found, y = as_expsum(outer, X), bound("y")
    rates = [
        m.rate for m in (found.terms if found else ()) if m.rate != 0 and (m.rate.free_symbols or sign(m.rate) == 1)
    ]
    tail_rate = sp.Symbol(unused("Phi", map(str, outer.free_symbols))) if decay.has(Unspecified) else decay
    if found is None:
        is_finite = Approach(outer.xreplace({X: y}) * sp.exp(-inline(tail_rate) * y), y).is_integrable()
    else:
        is_finite = all((tail_rate - rate).free_symbols or sign(decay - rate) == 1 for rate in rates)
    tail = str(decay) if is_finite is not False or tail_rate.free_symbols else f"{float(rough(decay, 12)):.10g}"
    conditions = finite_if(is_finite, reward, f"it outgrows the index measure, whose tail has the decay rate {tail}")
    return conditions + [sp.Lt(rate, decay, evaluate=False) for rate in rates]


def _expanded(term: Term) -> list[Term]:
    return [replace(term, coefficient=sp.expand(term.coefficient))]


class Measure:
    """A probability law for the displacement y from `state`. It lies on [0, ∞), except for a running reward."""

    state: sp.Expr = X
    atom: sp.Expr
    """The mass at y = 0."""

    @property
    def atoms(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """(y, mass) for the atoms that may lie on a barrier."""
        return [] if self.state.has(X) else [(sp.S.Zero, self.atom)]

    def density(self, y: sp.Expr) -> sp.Expr:
        """The density at y ≥ 0."""
        raise NotImplementedError

    def distribution(self, y: sp.Expr) -> sp.Expr:
        """μ[0, y], at y ≥ 0."""
        raise NotImplementedError

    def transform(self, theta: sp.Expr) -> sp.Expr:
        """∫ exp(-θy) μ(dy)."""
        raise NotImplementedError

    def numerical(self, function: sp.Expr, reward: Reward) -> sp.Expr:
        """The mean, as an integral, of a function of the bound variable y. It is the reward or a part of it."""
        raise NotImplementedError

    def closed_form(self, function: sp.Expr) -> sp.Expr | None:
        """The mean of one term of a reward, a function of X, if it has a closed form."""
        return None

    def moment(self, power: int, rate: sp.Expr) -> sp.Expr:
        """∫ y**power exp(rate y) μ(dy). Only `of_expsum` needs it."""
        raise NotImplementedError

    def has_piecewise_form(self, sums: list[ExpSum]) -> bool:
        """Whether `moment` and `beyond` serve for a reward whose pieces are these."""
        return False

    def beyond(self, function: ExpSum, t: sp.Expr) -> sp.Expr:
        """∫ function(y - t) μ(dy) over y > t, for t > 0."""
        raise NotImplementedError

    def of_expsum(self, function: ExpSum, origin: sp.Expr = sp.S.Zero) -> sp.Expr:
        """The mean of function(state + y - origin), for a sum of exponentials times powers, from `moment`."""
        t = self.state - origin

        def mean(m: Term) -> sp.Expr:
            powers = (comb(m.power, j) * t ** (m.power - j) * self.moment(j, m.rate) for j in range(m.power + 1))
            return m.coefficient * sp.exp(m.rate * t) * sp.Add(*powers)

        return function.total(mean)

    def _of_pieces(self, reward: Reward) -> sp.Expr | None:
        """In each piece: the mean of that piece's formula, plus a correction for every later change of formula."""
        sums = [found for piece in reward.pieces if (found := as_expsum(piece.expr, X)) is not None]
        if len(sums) < len(reward.pieces) or not self.has_piecewise_form(sums):
            return None
        t = bound("t")
        corrections, branches = [], []
        for k, (kink, before, after) in enumerate(zip(reward.kinks, sums, sums[1:], strict=False), 1):
            change = (after + before * sp.S(-1)).shifted(kink).map(_expanded)
            name = f"J_{k}" if len(sums) > 2 else "J"
            corrections.append(Definition(name, (t,), self.beyond(change, t))(kink - self.state))
        for k, (piece, found) in enumerate(zip(reward.pieces, sums, strict=True)):
            origin = piece.low if k else piece.high  # powers of the distance from the kink, if those are fewer
            moved = found.shifted(origin).map(_expanded)
            value = self.of_expsum(moved, origin) if len(moved.terms) < len(found.terms) else self.of_expsum(found)
            value += sp.Add(*corrections[k:])
            if k and reward.jumps[k - 1] != 0 and self.atom != 0:  # the atom sees the value at the jump itself
                gap = sp.expand(reward(piece.low) - piece.expr.xreplace({X: piece.low}))
                branches += [(value + self.atom * gap, sp.Eq(self.state, piece.low))] if gap != 0 else []
            branches.append((value, True if piece is reward.pieces[-1] else self.state < piece.high))
        return cases(*branches)

    def finiteness(self, reward: Reward) -> list[Condition]:
        """Refuse a reward whose mean is infinite. With symbols, return the conditions under which it is finite."""
        return []

    def _on_barriers(self, reward: Reward) -> sp.Expr:
        """What the atoms gain if the reward jumps right at a barrier, which its pieces do not show."""
        if not reward.has_jumps:
            return sp.S.Zero
        places = [(self.state + place, mass) for place, mass in self.atoms]
        return sp.Add(*(mass * (reward(state) - reward.inside(state)) for state, mass in places if not state.has(X)))

    def _of_term(self, function: sp.Expr) -> sp.Expr | None:
        if isinstance(function, sp.tanh) and (half := self.closed_form(sigmoid(2 * function.args[0]))) is not None:
            return 2 * half - 1
        return self.closed_form(function)

    def mean_of(self, reward: Reward) -> sp.Expr:
        """∫ reward(state + y) μ(dy)."""
        y = bound("y")
        if len(reward.pieces) > 1:
            found = self._of_pieces(reward)
            if found is None:
                return self.numerical(reward.explicit.xreplace({X: self.state + y}), reward)
            return found + self._on_barriers(reward)
        terms = [(factor, f, self._of_term(f)) for factor, f in summands(reward.pieces[0].expr, X)]
        closed = [factor * mean for factor, _, mean in terms if mean is not None]
        rest = sp.Add(*(factor * function for factor, function, mean in terms if mean is None))
        integrated = self.numerical(rest.xreplace({X: self.state + y}), reward) if rest != 0 else 0
        return sp.Add(*closed, integrated, self._on_barriers(reward))
