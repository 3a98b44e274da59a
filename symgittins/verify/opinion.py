"""A second opinion on the index of a user's own arm."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symgittins.algebra.signs import rough
from symgittins.algebra.symbols import X
from symgittins.derive.index import gittins_index
from symgittins.errors import InputError, PrecisionError, brief
from symgittins.export.module import array_function
from symgittins.models.arm import Arm
from symgittins.models.domains import positive, real
from symgittins.numerics.context import exclusive
from symgittins.verify.routes.generator import Estimate, index_by_generator
from symgittins.verify.routes.local import Generator
from symgittins.verify.routes.search import index_by_search
from symgittins.verify.verdict import CHECKED, REFUTED, UNDECIDED


def _text(estimate: Estimate) -> str:
    return f"{estimate.value:.15g} ± {estimate.error:.0e}"


@dataclass(frozen=True, repr=False)
class SecondOpinion:
    """The formula's value beside two estimates, each (value, error), that use no scale or Green function.

    `threshold` says whether the best rule on the grid stops exactly at or below x, as Proposition 2.1 claims.
    """

    formula: Any
    generator: Estimate
    search: Estimate
    threshold: bool

    @property
    def status(self) -> str:
        """Checked if both agree with the formula, the generator to six digits or more."""
        value, estimates = float(self.formula), (self.generator, self.search)
        if all(abs(value - e.value) <= 3 * e.error for e in estimates) and self.threshold:
            return CHECKED if self.generator.error <= 1e-6 * abs(value) else UNDECIDED
        # These errors are estimates, so it takes both routes, in agreement with each other, to refute.
        far = all(abs(value - e.value) > 10 * e.error for e in estimates)
        return REFUTED if far and abs(self.generator.value - self.search.value) <= self.search.error else UNDECIDED

    def __repr__(self) -> str:
        rule = "stops exactly at or below x" if self.threshold else "is not the threshold at x"
        return (
            f"{self.status}\n  formula             {self.formula}\n  generator equation  {_text(self.generator)}\n"
            f"  search on a grid    {_text(self.search)}; its best rule {rule}"
        )


def numerical_problem(arm: Arm, q: sp.Expr, x: sp.Expr) -> tuple[Any, ...]:
    """The arguments of `index_by_generator` and `index_by_search`."""
    rate = arm.holding.exponential_rate
    if rate is None or rate is sp.oo:
        raise InputError(f"a second opinion needs exponential holding times, not {arm.holding}")
    if symbols := arm.free_symbols | q.free_symbols | x.free_symbols:
        raise InputError(f"a second opinion needs numbers. Give values for {', '.join(sorted(map(str, symbols)))}")
    generator, kinks = Generator.of(arm.process), [float(rough(kink)) for kink in arm.payoff.kinks]
    state = min(max(float(x), generator.ends[0]), generator.ends[1])
    if generator.length(state, float(q + rate)) < 1e-7 * abs(state):
        raise PrecisionError(
            f"a grid of floats cannot resolve this arm at x = {brief(x)}, so there is no second opinion"
        )
    return generator, array_function(arm.reward, X), kinks, float(q), float(rate), state, arm.running


@exclusive()
def second_opinion(arm: Any, q: Any, x: Any) -> SecondOpinion:
    """Γ(x) by its formula, by the generator equation of Theorem 4.1, and by a search over all stopping rules.

    >>> second_opinion("Arm(RSNLP(-1, 1/2, 1, 6, 2), sigmoid, Exp(1))", q=0.5, x=0).status
    'checked'
    """
    arm, q, x = Arm.read(arm), positive(q, "q"), real(x, "x")
    problem = numerical_problem(arm, q, x)
    return SecondOpinion(gittins_index(arm, q).evaluate(x=x), index_by_generator(*problem), *index_by_search(*problem))
