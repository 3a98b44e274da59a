"""The short equations that best levels solve: at each, v fits what the rule pays one order better than it must.

The rules suggest them. One is kept if it holds at the best levels to the working precision, and fails at others.
The digits of the levels never come from these equations, but from the gradient.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from symgittins.evaluation.derivatives import derivative
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.pieces import Splitter
from symgittins.expressions.definitions import Definition
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import X, bound
from symgittins.fluctuation.expectations.best.objective import Objective, branch
from symgittins.fluctuation.expectations.best.search import Summit
from symgittins.fluctuation.expectations.sites import acts_at_once
from symgittins.models.rules import Drift, Earn, Kill, Push, Rule, Stop
from symgittins.numerics.ball import Ball, Inexact, Undefined, bound_bits, may_be_zero, size_bits
from symgittins.numerics.precision import tolerance

_HAIR = sp.Rational(1, 10**60)
_V = [bound(f"v{order}") for order in range(3)]
"""v and its derivatives at a level."""


def shown(name: str, argument: sp.Expr, primes: int = 0) -> sp.Expr:
    """name(argument), in a note. It needs no line of its own."""
    return Definition(name, (bound("t"),), sp.S.Zero, primes=primes, note=("",))(argument)


class _Fit(NamedTuple):
    """left = right, in `_V` and x at `level`. v is taken from `side`, which is printed if `is_one_sided`."""

    level: sp.Expr
    side: int
    left: sp.Expr
    right: sp.Expr
    is_one_sided: bool = False

    def sides(self, v: Callable[[int], sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
        values = {symbol: v(order) for order, symbol in enumerate(_V) if self.left.has(symbol)} | {X: self.level}
        return substitute(self.left, values), substitute(self.right, values)


def _at_edge(rule: Rule, edge: sp.Expr, objective: Objective) -> Iterator[_Fit]:
    rules, space = objective.rules, objective.space
    inward = 1 if edge == rule.region.low else -1
    if isinstance(rule, Push):
        equations = [(_V[1], inward * rule.price), (_V[2], sp.S.Zero)]
    elif isinstance(rule, Stop):
        own = (
            edge if not edge.free_symbols else end
            for edge, end in zip((rule.region.low, rule.region.high), space, strict=True)
        )
        parts = [part.expr for part in Splitter(X).pieces(rule.pays, *own)]
        equations = [pair for pays in parts for pair in ((_V[0], pays), (_V[1], derivative(pays, X)))]
    else:  # the two regimes do equally well there
        gain = sp.Add(*(_gain(r) * (1 if edge == r.region.low else -1) for r in rules if edge in r.region.edges))
        right, left = gain.as_independent(*_V, as_Add=True)
        factor = left.as_independent(*_V, as_Add=False)[0] or sp.S.One
        equations = [(left / factor, -right / factor)]
    return (_Fit(edge, -inward, left, right, acts_at_once(rule)) for left, right in equations)


def _gain(rule: Rule) -> sp.Expr:
    """What it adds to the generator equation."""
    if isinstance(rule, Earn):
        return rule.pays if rule.rate is None else rule.rate
    return rule.by * _V[1] if isinstance(rule, Drift) else -rule.rate * _V[0] if isinstance(rule, Kill) else sp.S.Zero


def _suggested(objective: Objective, name: sp.Symbol) -> Iterator[_Fit]:
    for rule in objective.rules:
        for edge in (edge for edge in rule.region.edges if edge.has(name)):
            yield from _at_edge(rule, edge, objective)
        if isinstance(rule, Push) and rule.target.has(name) and rule.target not in rule.region.edges:
            yield from (_Fit(rule.target, 1, _V[1], way * rule.price) for way in (1, -1))


def _holds(fit: _Fit, objective: Objective, best: Sequence[Ball]) -> bool:
    sample, names = objective.cell.sample, objective.cell.free
    slopes = [branch(objective.value.tree, {**sample, X: fit.level.xreplace(sample) + fit.side * _HAIR})]

    def v(order: int) -> sp.Expr:
        while len(slopes) <= order:
            slopes.append(derivative(slopes[-1], X))
        return substitute(slopes[order], {X: fit.level})

    left, right = fit.sides(v)
    gap = Evaluator(left - right, names)
    with suppress(Inexact, Undefined):
        if may_be_zero(there := gap(*best)):
            other = gap(*((7 * b + Evaluator(sample[name])() * 10) / 17 for b, name in zip(best, names, strict=True)))
            return not may_be_zero(other) and bound_bits(there) < size_bits(other) - tolerance() // 3
    return False


def equations(summit: Summit) -> dict[sp.Symbol, sp.Eq]:
    """One for each free name. Without a fit, it is that the derivative of v(x) in the name vanishes."""
    objective, best, found = summit.objective, summit.point(), {}
    letters = {name: bound(name.name) for name in objective.cell.free}
    taken: list[_Fit] = []
    for name in objective.cell.free:
        fits = (fit for fit in _suggested(objective, name) if fit not in taken and _holds(fit, objective, best))
        if (fit := next(fits, None)) is None:
            found[name] = sp.Eq(shown(f"dv/d{name}", objective.x), 0, evaluate=False)
            continue
        taken.append(fit)
        place = bound(f"{fit.level}{'+-'[fit.side < 0]}") if fit.is_one_sided and fit.level.is_Symbol else fit.level
        sides = fit.sides(lambda order, place=place: shown("v", place, order))  # type: ignore[misc]
        found[name] = sp.Eq(*(side.xreplace(letters) for side in sides), evaluate=False)
    return found
