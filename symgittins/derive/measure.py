"""A probability law for the displacement y from a state, and the mean of a reward under it.

Every index is Γ(x) = ∫ R(x + y) μ_x(dy). A route supplies the measure; `Measure.mean_of` integrates any reward.
"""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symgittins.algebra.evaluate import Evaluator
from symgittins.algebra.named import integral
from symgittins.algebra.symbols import X, bound
from symgittins.algebra.terms import summands
from symgittins.errors import InputError, brief
from symgittins.models.reward import Reward
from symgittins.numerics.ball import Ball, Inexact
from symgittins.numerics.context import precision
from symgittins.numerics.elementary import Overflow


def infinite_index(reward: sp.Expr, reason: str) -> InputError:
    return InputError(
        f"the index for the reward {brief(reward)} is infinite: {reason}. "
        "Use a reward that grows more slowly, or a larger q"
    )


def diverges(integrand: sp.Expr, y: sp.Symbol) -> bool:
    """Whether y * integrand fails to fall far out, so that its integral up to ∞ is infinite."""
    if integrand.free_symbols - {y}:
        return False
    evaluator = Evaluator(y * integrand, [y])
    try:
        with precision(700):
            near, far = (abs(evaluator(Ball.of(2**power)).real) for power in (100, 200))
            return not far.may_be_zero and bool(far.mid > near.mid * (1 - 2.0**-40))
    except Overflow:
        return True
    except Inexact:
        return False


class Measure:
    """The law of y, started from `state`. Subclasses give the density, and closed forms where they have them."""

    state: sp.Expr = X
    atom: sp.Expr
    """The mass at y = 0."""

    def density(self, y: sp.Expr) -> sp.Expr:
        """At y ≥ 0."""
        raise NotImplementedError

    def distribution(self, y: sp.Expr) -> sp.Expr:
        """μ[0, y], at y ≥ 0."""
        raise NotImplementedError

    def transform(self, theta: sp.Expr) -> sp.Expr:
        """∫ exp(-θy) μ(dy)."""
        return self.numerical(sp.exp(-theta * bound("y")), [])

    def closed_form(self, function: sp.Expr) -> sp.Expr | None:
        """The mean of one term of a reward, a function of X, if it has a closed form."""
        return None

    def piecewise_form(self, reward: Reward) -> sp.Expr | None:
        """The mean of a reward of several pieces, if it has a closed form."""
        return None

    def numerical(self, function: sp.Expr, kinks: list[sp.Expr]) -> sp.Expr:
        """The mean of a function of the bound variable y, as an integral. `kinks` are states."""
        y = bound("y")
        return self.atom * function.xreplace({y: sp.S.Zero}) + integral(function * self.density(y), y, 0, sp.oo)

    def finiteness(self, reward: Reward) -> list[Any]:
        """Refuse a reward whose mean is infinite. With symbols, return the conditions under which it is finite."""
        return []

    def mean_of(self, reward: Reward) -> sp.Expr:
        if len(reward.pieces) > 1:
            found, rest = self.piecewise_form(reward), reward.explicit
            if found is not None:
                return found
            closed = []
        else:
            terms = [
                (factor, function, self.closed_form(function))
                for factor, function in summands(reward.pieces[0].expr, X)
            ]
            closed = [factor * mean for factor, _, mean in terms if mean is not None]
            rest = sp.Add(*(factor * function for factor, function, mean in terms if mean is None))
        shifted = rest.xreplace({X: self.state + bound("y")})
        return sp.Add(*closed, self.numerical(shifted, reward.kinks) if rest != 0 else 0)


@dataclass(frozen=True)
class Derived:
    """What a route returns: the measure for each range of states, in the order of a Piecewise."""

    route: str
    branches: tuple[tuple[Measure, Any], ...]
    landmarks: tuple[sp.Expr, ...] = ()
    domain: tuple[Any, ...] = ()
