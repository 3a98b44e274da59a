"""`second_opinion`: a user's own index or expectation by its formula, beside numerical routes that do not use it.

The routes work in floats and only estimate their errors, so the result is evidence and no proof.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import overload

import mpmath
import sympy as sp

from symgittins.errors import InputError, SymgittinsError, brief
from symgittins.fluctuation.expectations.expectation import expectation
from symgittins.fluctuation.expectations.sites import Conflict
from symgittins.gittins.index import gittins_index
from symgittins.models.arm import Arm
from symgittins.models.base import symbols_in
from symgittins.models.domains import non_negative, positive, real, whole
from symgittins.models.process import Process, natural_domain
from symgittins.models.rules import Rule, read_rules
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar
from symgittins.verify.crosschecks.generator import numerical_problem
from symgittins.verify.crosschecks.generator_equation import Estimate, index_by_generator
from symgittins.verify.crosschecks.simulation.estimate import Simulated, simulated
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


@dataclass(frozen=True, repr=False)
class SimulatedOpinion:
    """Two values of one expectation. `status` says whether they agree.

    Attributes:
        formula: The value of the derived formula, or None if there is none.
        simulation: The mean over simulated paths as its `value`, with its standard `error`.
        refusal: Why there is no value of a formula, or "".
    """

    formula: mpmath.mpf | None
    simulation: Simulated
    refusal: str = ""

    @property
    def status(self) -> str:
        """'checked' within 4 standard errors and half the bias; 'refuted' beyond 6 and twice the bias.

        It is 'undecided' in between, and if the sample is in doubt. Nor does a sample refute if it is the same on all
        paths, or has hardly seen a rule pay: what it missed may make up the difference.
        """
        found = self.simulation
        if self.formula is None or found.doubts:
            return UNDECIDED
        gap = abs(float(self.formula) - found.value) - 1e-7 * abs(found.value)
        if gap <= 4 * found.error + found.bias / 2:
            return CHECKED
        return REFUTED if gap > 6 * found.error + 2 * found.bias and found.error and not found.rare else UNDECIDED

    def __repr__(self) -> str:
        found = self.simulation
        places = max(1 - math.floor(math.log10(found.error)), 0) if 1e-9 < found.error < 1e9 else None
        numbers = f"{found.value:.6g} ± {found.error:.2g}"
        numbers = numbers if places is None else f"{found.value:.{places}f} ± {found.error:.{places}f}"
        step = f"extrapolated from two steps, whose results differ by {found.bias:.2g}: {found.step}"
        notes = [
            ("formula", f"none: {self.refusal}" if self.formula is None else self.formula),
            ("simulation", f"{numbers} (one standard error), from {found.paths:,} paths"),
            ("steps", step if found.step else "exact"),
            *(("doubt", doubt) for doubt in found.doubts),
            *(("seldom paid", rule) for rule in found.rare),
        ]
        return "\n".join([self.status, *(f"  {name:<13}{note}" for name, note in notes)])


def _by_simulation(
    process: Process,
    rules: tuple[Rule, ...],
    q: sp.Expr,
    x: sp.Expr,
    horizon: sp.Expr | None,
    paths: int | None,
    seed: int,
) -> SimulatedOpinion:
    if symbols := symbols_in((process, rules, q, x, horizon)):
        raise InputError(f"a second opinion needs numbers. Give values for {', '.join(sorted(map(str, symbols)))}")
    value, refusal = None, ""
    try:
        value = expectation(process, rules, q, horizon).evaluate(x=x, digits=8)
    except Conflict:
        raise
    except SymgittinsError as error:
        refusal = str(error)
    if value is None and not all(natural_domain(process.dynamics, x)):
        raise InputError(f"x = {brief(x)}, but it must lie inside the state space {process.dynamics.interval}")
    end = math.inf if horizon is None else float(horizon)
    return SimulatedOpinion(value, simulated(process, rules, float(q), float(x), end, paths, seed), refusal)


@overload
def second_opinion(arm: Arm | str, q: Scalar, x: Scalar) -> SecondOpinion: ...


@overload
def second_opinion(
    arm: Process | str,
    q: Scalar,
    x: Scalar,
    *,
    rules: Rule | str | Iterable[Rule | str],
    horizon: Scalar | None = None,
    paths: int | str | None = None,
    seed: int | str = 0,
) -> SimulatedOpinion: ...


@exclusive()
def second_opinion(
    arm: Arm | Process | str,
    q: Scalar,
    x: Scalar,
    *,
    rules: Rule | str | Iterable[Rule | str] | None = None,
    horizon: Scalar | None = None,
    paths: int | str | None = None,
    seed: int | str = 0,
) -> SecondOpinion | SimulatedOpinion:
    """The Gittins index Γ(x), or what rules pay, by its formula and by routes that share nothing with the formula.

    For an index, one route solves the generator equation of Theorem 4.1 numerically. The other puts the arm on a grid
    and searches all its stopping rules. Both work in floats, and raise a PrecisionError where their grids would be too
    fine. Rules are simulated, also where `expectation` has no formula for them.

    Args:
        arm: An Arm, or its text, without symbols. It needs exponential holding times, and a diffusion or a Lévy
            process with a rational exponent. Barriers and refraction are allowed. With `rules`, it is a process.
        q: The discount rate, a positive number. With `rules` it may be 0.
        x: The state, a number.
        rules: As for `expectation`, with any laws that can be sampled.
        horizon: With `rules`, the time after which nothing is paid.
        paths: With `rules`, the number of paths. By default it is as many as take a few seconds, up to 200,000.
        seed: With `rules`, the seed of the random numbers, a whole number from 0.

    Returns:
        A SecondOpinion. It has the value of the `formula`, the estimates `generator` and `search`, each with a `value`
        and an `error`, and the `status` "checked", "refuted" or "undecided". Its `threshold` says whether the best
        rule on the grid stops exactly at or below x.

        With `rules`, it has the `formula`, which may be None, the `status`, and the `simulation`. That has a `value`,
        its standard `error`, the numbers of `paths` and of `unfinished` ones, a `step` and a `bias` if the paths are
        not exact, and the `doubts` that leave the status undecided.

    >>> opinion = second_opinion("Arm(BM(1), x, Exp(3/2))", q=0.5, x=0)
    >>> opinion.status, float(opinion.formula), round(opinion.generator.value, 8), opinion.threshold
    ('checked', 0.5, 0.5, True)
    >>> opinion = second_opinion("BM(1)", q=2, x=1, rules="Stop(x < 0, pays=1)")  # exp(-2x)
    >>> opinion.status, opinion.simulation.paths
    ('checked', 200000)
    """
    if rules is not None:
        numbers = non_negative(q, "q"), real(x, "x"), None if horizon is None else positive(horizon, "horizon")
        count = None if paths is None else whole(paths, "paths", 2)
        return _by_simulation(Process.read(arm), read_rules(rules), *numbers, count, whole(seed, "seed", 0))
    if isinstance(arm, Process) or (horizon, paths, seed) != (None, None, 0):
        raise InputError("a process, horizon, paths and seed go with rules. Give rules=, or an arm without them")
    arm = Arm.read(arm)
    q, x = positive(q, "q"), real(x, "x")
    problem = numerical_problem(arm, q, x)
    formula = gittins_index(arm, q).evaluate(x=x)
    generator = index_by_generator(*problem)
    search, threshold = index_by_search(*problem)
    return SecondOpinion(formula, generator, search, threshold)
