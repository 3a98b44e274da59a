"""A second opinion on the index of a user's own arm."""

from dataclasses import dataclass
from typing import Any

from symgittins.gittins.index import gittins_index
from symgittins.models.arm import Arm
from symgittins.models.domains import positive, real
from symgittins.numerics.precision import exclusive
from symgittins.verify.crosschecks.generator import numerical_problem
from symgittins.verify.crosschecks.generator_equation import Estimate, index_by_generator
from symgittins.verify.crosschecks.stopping_rules import index_by_search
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


@exclusive()
def second_opinion(arm: Any, q: Any, x: Any) -> SecondOpinion:
    """Γ(x) by its formula, by the generator equation of Theorem 4.1, and by a search over all stopping rules.

    >>> second_opinion("Arm(RSNLP(-1, 1/2, 1, 6, 2), sigmoid, Exp(1))", q=0.5, x=0).status
    'checked'
    """
    arm, q, x = Arm.read(arm), positive(q, "q"), real(x, "x")
    problem = numerical_problem(arm, q, x)
    return SecondOpinion(gittins_index(arm, q).evaluate(x=x), index_by_generator(*problem), *index_by_search(*problem))
