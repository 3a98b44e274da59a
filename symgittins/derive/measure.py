"""A probability law for the displacement y from a state, and the mean of a reward under it.

Every index is Γ(x) = ∫ R(x + y) μ_x(dy). A route supplies the measure; `Measure.mean_of` integrates any reward.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from symgittins.algebra.evaluate import Evaluator
from symgittins.algebra.named import integral
from symgittins.algebra.signs import rough, sign
from symgittins.algebra.symbols import X, bound
from symgittins.algebra.terms import as_expsum, summands
from symgittins.errors import InputError, brief
from symgittins.models.process import Dynamics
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


def exponential_tail(reward: Reward, outer: sp.Expr, decay: sp.Expr) -> list[Any]:
    """`finiteness` for a tail like exp(-decay y), over which the reward is `outer`."""
    if decay is sp.oo:
        return []
    found, y = as_expsum(outer, X), bound("y")
    rates = [
        m.rate for m in (found.terms if found else ()) if m.rate != 0 and (m.rate.free_symbols or sign(m.rate) == 1)
    ]
    too_fast = any(not (decay - rate).free_symbols and sign(decay - rate) != 1 for rate in rates)
    if too_fast or (found is None and diverges(outer.xreplace({X: y}) * sp.exp(-decay * y), y)):
        raise infinite_index(
            reward.expr, f"it outgrows the index measure, whose tail falls like exp(-{rough(decay, 12)}*y)"
        )
    return [sp.Lt(rate, decay, evaluate=False) for rate in rates]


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


def clamped(dynamics: Dynamics) -> list[tuple[sp.Expr, Any]]:
    """The state that counts, with its condition: one beyond a barrier is put on it at once."""
    found = [] if dynamics.upper is None else [(dynamics.upper, dynamics.upper <= X)]
    return found + ([] if dynamics.lower is None else [(dynamics.lower, dynamics.lower >= X)]) + [(X, True)]


class Passage(NamedTuple):
    """What a route returns for E_x exp(-qσ): an expression in X and the level z, for z < x in the state space."""

    route: str
    tree: sp.Expr


@dataclass(frozen=True)
class Derived:
    """What a route returns: the measure for each range of states, in the order of a Piecewise."""

    route: str
    branches: tuple[tuple[Measure, Any], ...]
    landmarks: tuple[sp.Expr, ...] = ()
    domain: tuple[Any, ...] = ()
