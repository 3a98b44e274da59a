"""`second_opinion`: the index of a user's own arm by its formula, beside two numerical routes that do not use it.

Both routes work in floats and only estimate their errors, so the result is evidence and no proof.
"""

from dataclasses import dataclass

import mpmath

from symgittins.gittins.index import gittins_index
from symgittins.models.arm import Arm
from symgittins.models.domains import positive, real
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar
from symgittins.verify.crosschecks.generator import numerical_problem
from symgittins.verify.crosschecks.generator_equation import Estimate, index_by_generator
from symgittins.verify.crosschecks.stopping_rules import index_by_search
from symgittins.verify.verdict import CHECKED, REFUTED, UNDECIDED


def _text(estimate: Estimate) -> str:
    return f"{estimate.value:.15g} ± {estimate.error:.0e}"


@dataclass(frozen=True, repr=False)
class SecondOpinion:
    """Three values of one Gittins index. `status` says whether they agree.

    Attributes:
        formula: The value of the derived formula.
        generator: (value, error) from the generator equation of Theorem 4.1, solved numerically.
        search: (value, error) from a search over all stopping rules of the arm on a grid.
        threshold: Whether the best rule on the grid stops exactly at or below x, as Proposition 2.1 claims.
    """

    formula: mpmath.mpf
    generator: Estimate
    search: Estimate
    threshold: bool

    @property
    def status(self) -> str:
        """'checked' if both routes agree with the formula, the generator equation to six digits or more.

        Their errors are only estimates, so 'refuted' takes both, in agreement with each other. Else it is 'undecided'.
        """
        value = float(self.formula)
        estimates = (self.generator, self.search)
        both_close = all(abs(value - estimate.value) <= 3 * estimate.error for estimate in estimates)
        if both_close and self.threshold:
            return CHECKED if self.generator.error <= 1e-6 * abs(value) else UNDECIDED
        both_far = all(abs(value - estimate.value) > 10 * estimate.error for estimate in estimates)
        routes_agree = abs(self.generator.value - self.search.value) <= self.search.error
        return REFUTED if both_far and routes_agree else UNDECIDED

    def __repr__(self) -> str:
        rule = "stops exactly at or below x" if self.threshold else "is not the threshold at x"
        return (
            f"{self.status}\n  formula             {self.formula}\n  generator equation  {_text(self.generator)}\n"
            f"  search on a grid    {_text(self.search)}; its best rule {rule}"
        )


@exclusive()
def second_opinion(arm: Arm | str, q: Scalar, x: Scalar) -> SecondOpinion:
    """The Gittins index Γ(x) by its formula, and by two routes that use no scale function, Green function or root of ψ.

    One route solves the generator equation of Theorem 4.1 numerically. The other puts the arm on a grid and searches
    all its stopping rules. Both work in floats, and raise a PrecisionError where their grids would be too fine.

    Args:
        arm: An Arm, or its text, without symbols. It needs exponential holding times, and a diffusion or a Lévy
            process with a rational exponent. Barriers and refraction are allowed.
        q: The discount rate, a positive number.
        x: The state, a number.

    Returns:
        A SecondOpinion. It has the value of the `formula`, the estimates `generator` and `search`, each with a `value`
        and an `error`, and the `status` "checked", "refuted" or "undecided". Its `threshold` says whether the best
        rule on the grid stops exactly at or below x.

    >>> opinion = second_opinion("Arm(BM(1), x, Exp(3/2))", q=0.5, x=0)
    >>> opinion.status, float(opinion.formula), round(opinion.generator.value, 8), opinion.threshold
    ('checked', 0.5, 0.5, True)
    """
    arm = Arm.read(arm)
    q, x = positive(q, "q"), real(x, "x")
    problem = numerical_problem(arm, q, x)
    formula = gittins_index(arm, q).evaluate(x=x)
    generator = index_by_generator(*problem)
    search, threshold = index_by_search(*problem)
    return SecondOpinion(formula, generator, search, threshold)
