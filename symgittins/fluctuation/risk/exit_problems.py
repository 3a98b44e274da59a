"""Two-sided exit: a Stop at each end, of which one pays 1."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError, brief
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.printing import heading
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.expectation import Value, value_of
from symgittins.fluctuation.risk.ruin import observation_law, starts_beyond, watching
from symgittins.formula import Formula
from symgittins.models.domains import choice, non_negative, positive, real, time_limit
from symgittins.models.law import Law
from symgittins.models.process import Process
from symgittins.models.regions import Region
from symgittins.models.rules import Stop
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar, is_infinite


def also_at_zero(value: sp.Expr, conditions: list[Condition]) -> list[Condition]:
    """For a formula that is continuous at 0 in this value, as it is in the discount on a bounded interval."""
    return [non_negative.condition(value) if c == positive.condition(value) else c for c in conditions]


@dataclass(frozen=True)
class Exit:
    """From [low, high], watched after times with the law `law`."""

    process: Process
    low: sp.Expr
    high: sp.Expr
    q: sp.Expr
    law: Law
    horizon: sp.Expr | None = None

    @staticmethod
    def read(process: Process | str, lower: Scalar, upper: Scalar, q: Scalar, observed: Law | str | None) -> Exit:
        if infinite := [end for end in (lower, upper) if is_infinite(end)]:
            raise InputError(
                f"an end is {infinite[0]}, but both must be finite. For one end, use ruin_probability or passage_time"
            )
        ends = real(lower, "lower"), real(upper, "upper")
        found = Exit(Process.read(process), *ends, non_negative(q, "q"), observation_law(observed))
        bottom, top = found.process.dynamics.free.natural_interval
        gaps = [(found.high - found.low, 1), (found.low - bottom, 0), (top - found.high, 0)]
        if any(not (gap.free_symbols or gap.has(sp.oo)) and (sign(gap) or 0) < least for gap, least in gaps):
            raise InputError(
                f"lower = {brief(lower)} and upper = {brief(upper)}, but they must be in increasing order, "
                f"in the state space ({bottom}, {top}). Choose such levels"
            )
        return found

    @property
    def is_continuous(self) -> bool:
        return self.law.exponential_rate is sp.oo

    def value(self, way: int) -> Value:
        """That of the exit upwards (1) or downwards (-1). Time 0 is an observation, which it is not for a rule."""
        free, *barriers, _ = self.process.dynamics
        bottom, top = free.natural_interval  # nothing lies beyond these, so there the end itself counts
        below, above = Region(high=self.low, has_high=self.low == bottom), Region(self.high, has_low=self.high == top)
        below_pays = sp.S(int(way < 0))
        rules = [Stop(below, below_pays, self.law), Stop(above, 1 - below_pays, self.law)]
        found = value_of(self.process, rules, self.q, horizon=self.horizon, is_inside=barriers == [None, None])
        found = found._replace(conditions=[*self.law.conditions, *also_at_zero(self.q, found.conditions)])
        if self.is_continuous:
            return found
        if barriers == [None, None]:
            return found._replace(tree=self.with_ends(self.inside(found.tree), below_pays, 1 - below_pays))
        is_low, is_high = (starts_beyond(self.process, *end) for end in ((self.low, -1), (self.high, 1)))
        return found._replace(tree=cases((below_pays, is_low), (1 - below_pays, is_high), (found.tree, True)))

    def inside(self, tree: sp.Expr) -> sp.Expr:
        """Of the cases of a value, those between the ends."""
        branches = [tuple(branch.args) for branch in tree.args] if tree.is_Piecewise else [(tree, sp.true)]

        def up_to(end: sp.Expr) -> list[int]:
            return [k for k, (_, where) in enumerate(branches) if where in (end > X, end >= X)]

        first, last = min(up_to(self.low), default=-1) + 1, max(up_to(self.high), default=len(branches) - 1)
        *others, (final, _) = branches[min(first, last) : last + 1]
        return cases(*others, (final, True))

    def with_ends(self, inside: sp.Expr, below: sp.Expr | int, above: sp.Expr | int) -> sp.Expr:
        return cases((sp.S(below), self.low > X), (sp.S(above), self.high < X), (inside, True))

    def formula(self, value: Value, derivation: Derivation, head: sp.Expr, title: str) -> Formula:
        at_rate = f" before time {self.horizon}" * (self.horizon is not None) + f" at q = {self.q}" * (self.q != 0)
        marks = [x for x in value.landmarks if sign(x - self.low) != -1 and sign(self.high - x) != -1]
        return derivation.formula(
            head,
            value.tree,
            name=derivation.function.__name__,
            title=f"{title} {self.process} from [{self.low}, {self.high}]{watching(self.law)}{at_rate}",
            route=value.route,
            conditions=value.conditions,
            landmarks=marks,
            view=(self.low, self.high),
        )


@exclusive()
def exit_transform(
    process: Process | str,
    lower: Scalar,
    upper: Scalar,
    side: str = "up",
    q: Scalar = 0,
    observed: Law | str | None = None,
    horizon: Scalar | None = None,
) -> Formula:
    """E_x[exp(-qτ); the exit is on this side], where τ is the first time outside [lower, upper].

    Args:
        process: A process, as a model or as text. Jumps both ways must have phase-type laws.
        lower: The lower end of the interval.
        upper: Its upper end.
        side: "up" or "down".
        q: The discount rate, 0 or more. With 0 the result is a probability.
        observed: The law of the times between observations, if only those count. Time 0 is the first of them.
        horizon: A positive time. Only an exit before it counts. By default there is none.

    Returns:
        A Formula in x. Beyond the ends it is 0 or 1.

    >>> exit_transform("BM(1)", 0, 4).evaluate(x=1, digits=5)
    0.25000
    >>> exit_transform("BM(1)", 0, 2, "down", q=0.5).evaluate(x=1, digits=10)  # sinh(1)/sinh(2)
    0.3240271368
    """
    side = choice("up", "down")(side, "side")
    problem = replace(Exit.read(process, lower, upper, q, observed), horizon=time_limit(horizon))
    call = problem.process, problem.low, problem.high, side, problem.q, problem.law, problem.horizon
    derivation = Derivation(exit_transform, call)
    value = problem.value(1 if side == "up" else -1)
    return problem.formula(value, derivation, heading(side, X), f"{side.capitalize()}ward exit of")
