"""Arms with a phase-type holding law that are diffusions, or have barriers or refraction, as lists of rules.

The passage time is what Stop(x <= z, pays=1, observed=H) pays. By Proposition 2.1 the index at z is
(R(z) + E[R])/(1 + E[1]), with E[g] the value at z of Stop(x <= z, observed=H) and Earn(x > z, pays=g, observed=H).
For a running reward it is E[R]/E[1] with Earn(rate=g). The level z is a symbol, in each range between the arm's knots.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import sympy as sp

from symgittins.errors import InputError
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import Definition, parametrised
from symgittins.expressions.special_functions import Unknown
from symgittins.expressions.substitution import cases, substitute
from symgittins.expressions.symbols import X, bound, variable
from symgittins.fluctuation.expectations.problem import Problem, Solved
from symgittins.fluctuation.expectations.routes import solved
from symgittins.fluctuation.expectations.statement import problem_of
from symgittins.gittins.measures.base import Measure, infinite_index
from symgittins.gittins.routes.results import Derived, Passage
from symgittins.models.arm import Arm
from symgittins.models.base import symbols_in
from symgittins.models.law import Law
from symgittins.models.laws.from_transform import FromTransform
from symgittins.models.process import LevyProcess, natural_domain
from symgittins.models.rational_exponent import RationalExponent
from symgittins.models.regions import Region
from symgittins.models.reward import Reward
from symgittins.models.rules import Earn, Rule, Stop


def _applies(arm: Arm) -> bool:
    free = arm.process.dynamics.free
    is_solved = not isinstance(free, LevyProcess) or isinstance(free.exponent, RationalExponent)
    return is_solved and arm.holding.rational is not None


def _clock(law: Law) -> Law:
    """A holding time of length 0 changes nothing."""
    if law.atom == 0 or law.exponential_rate is sp.oo:
        return law
    return FromTransform((law.transform(FromTransform.variable) - law.atom) / (1 - law.atom))


def _stop(arm: Arm, level: sp.Expr, pays: int = 0) -> Stop:
    return Stop(Region(high=level, has_high=True), sp.S(pays), _clock(arm.holding))


def _solved(arm: Arm, q: sp.Expr, rules: Sequence[Rule], order: Sequence[sp.Expr]) -> tuple[Problem, Solved]:
    problem = problem_of(arm.process, rules, q, order=order)
    return problem, solved(problem)


def _at(tree: sp.Expr, z: sp.Symbol, state: sp.Expr) -> sp.Expr:
    return substitute(parametrised(tree, z, bound("z")), {z: state})


def _ranges(arm: Arm, knots: Sequence[sp.Expr], z: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Expr, list[sp.Expr]]]:
    """Each range of states, and the order of the levels if z lies in it."""
    low, high = arm.process.dynamics.interval
    points = [low, *(knot for knot in knots if knot not in (low, high)), high]
    for k, (below, above) in enumerate(pairwise(points), 1):
        yield below, above, [*points[:k], z, *points[k:]]


@dataclass
class _Quotient(Measure):
    """The index measure, known only by its means."""

    arm: Arm
    q: sp.Expr
    _found: dict[Reward, tuple[sp.Expr, list[Condition]]] = field(default_factory=dict)

    def _refuse(self, *_: sp.Expr) -> sp.Expr:
        raise InputError(
            f"the index measure of {self.arm.process} with holding times {self.arm.holding} is not supported, though "
            "its index is. Ask for the index, or use Exp holding times"
        )

    density = distribution = transform = _refuse  # type: ignore[assignment]
    atom = property(_refuse)

    def _total(self, payment: sp.Expr, level: sp.Expr, order: list[sp.Expr], conditions: list[Condition]) -> sp.Expr:
        arm = self.arm
        if arm.is_running:
            earn, first = Earn(rate=payment), sp.S.Zero
        else:
            earn, first = Earn(Region(low=level), pays=payment, observed=_clock(arm.holding)), payment
        problem, found = _solved(arm, self.q, [_stop(arm, level), earn], order)
        conditions += [*problem.paths.choices.assumed, *found.conditions]
        holding = (k for k, piece in enumerate(problem.pieces) if piece.high == level and piece.has_high)
        above = (k for k, piece in enumerate(problem.pieces) if piece.low == level)
        k = problem.places.get(level, next(holding, next(above, None)))
        return substitute(first + found.values.get(k, sp.S.Zero), {X: level})  # type: ignore[arg-type]

    def _branches(
        self, reward: Reward, z: sp.Symbol, conditions: list[Condition]
    ) -> Iterator[tuple[sp.Expr, Condition]]:
        dynamics = self.arm.process.dynamics
        frame = problem_of(self.arm.process, [Earn(rate=reward.expr), Earn(rate=sp.exp(X))], self.q)
        conditions += frame.paths.choices.assumed

        def index(level: sp.Expr, order: list[sp.Expr]) -> sp.Expr:
            order = order if level == z else [point for point in order if point != z]
            top, bottom = (self._total(payment, level, order, conditions) for payment in (reward.expr, sp.S.One))
            if level != z:
                return top / bottom
            return _at(Definition("N", (), top)() / Definition("T", (), bottom)(), z, X)

        for low, high, order in _ranges(self.arm, frame.knots, z):
            inside = index(z, order)
            if low is not -sp.oo and dynamics.free.as_levy() is not None:
                if low == dynamics.lower:  # sums of exponentials hold on a piece of length 0 too
                    yield substitute(inside, {X: low}), low >= X
            elif low == dynamics.lower or low not in dynamics.interval:
                yield index(low, order), low >= X
            is_last = high == dynamics.interval[1] and dynamics.upper is None
            yield inside, True if is_last else high > X
        if dynamics.upper is not None:
            yield index(high, order) if self.arm.is_running else reward(high), True

    def _solution(self, reward: Reward) -> tuple[sp.Expr, list[Condition]]:
        if reward.expr.has(Unknown):
            raise InputError(
                f"reward = {reward.expr}, but for {self.arm.process} with holding times {self.arm.holding} it must be "
                "a formula in x. Write the function out, or use Exp holding times"
            )
        if reward not in self._found:
            conditions: list[Condition] = []
            z = variable("z", symbols_in((self.arm, self.q, reward.expr)))
            tree = cases(*self._branches(reward, z, conditions)) if reward.expr.has(X) else reward.expr
            self._found[reward] = tree, [c for c in conditions if z not in sp.S(c).free_symbols]
        return self._found[reward]

    def mean_of(self, reward: Reward) -> sp.Expr:
        return self._solution(reward)[0]

    def finiteness(self, reward: Reward) -> list[Condition]:
        try:
            return self._solution(reward)[1]
        except InputError as error:
            if "the value is infinite" not in str(error):
                raise
            raise infinite_index(reward.expr, "it outgrows the discount") from error


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    if not _applies(arm):
        return None
    dynamics = arm.process.dynamics
    route = "Proposition 2.1, as a quotient of two expectations"
    return Derived(route, ((_Quotient(arm, q), True),), dynamics.landmarks, natural_domain(dynamics, X))


def passage_route(arm: Arm, q: sp.Expr, level: sp.Symbol) -> Passage | None:
    if not _applies(arm):
        return None
    dynamics, branches, z = arm.process.dynamics, [], variable("z", symbols_in((arm, q)))

    def passage(level: sp.Expr, order: list[sp.Expr]) -> sp.Expr:
        problem, found = _solved(arm, q, [_stop(arm, level, 1)], order)
        above = [(k, piece) for k, piece in enumerate(problem.pieces) if piece.low in order[order.index(level) : -1]]
        values = [(found.values.get(k, sp.S.Zero), piece.high) for k, piece in above if piece.low != piece.high]
        return cases(*((value, True if end == order[-1] else end >= X) for value, end in values))

    for low, high, order in _ranges(arm, dynamics.refraction[:1] if dynamics.refraction else (), z):
        if low != order[0] and dynamics.free.as_levy() is None:
            branches.append((passage(low, [point for point in order if point != z]), z <= low))
        branches.append((passage(z, order), True if high == order[-1] else z < high))
    return Passage("the expectation under a rule that stops at or below the level", _at(cases(*branches), z, level))
