"""v at one state as a function of the named levels: a formula for each cell in which the rules make sense."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import sympy as sp

from symgittins import progress
from symgittins.errors import InputError
from symgittins.evaluation.derivatives import derivative
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import rough, sign
from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.best.cells import Cell, cells, solved_for
from symgittins.fluctuation.expectations.expectation import Value
from symgittins.fluctuation.expectations.sites import Conflict, acts_at_once, rules_of
from symgittins.models.base import substituted
from symgittins.models.process import Process
from symgittins.models.rules import Push, Rule, Stop
from symgittins.numerics.precision import precision

_MOST_KINKS = 4
Point = Mapping[sp.Symbol, sp.Expr]
Solver = Callable[[Process, Sequence[Rule], Point], Value]
"""From a process, rules and a point to the v that holds near it."""


def branch(tree: sp.Expr, point: Point) -> sp.Expr:
    """The formula that holds at a point."""
    with precision(300):
        pairs = tree.args if isinstance(tree, sp.Piecewise) else [(tree, sp.true)]
        return next(value for value, where in pairs if Evaluator(substitute(where, dict(point)))())


@dataclass(frozen=True, eq=False)
class Objective:
    """v(x) on a cell, in its free names. In `rules` and `value`, the fixed ones are replaced."""

    cell: Cell
    rules: Sequence[Rule]
    space: tuple[sp.Expr, sp.Expr]
    value: Value
    x: sp.Expr

    @cached_property
    def expr(self) -> sp.Expr:
        return substitute(branch(self.value.tree, {**self.cell.sample, X: self.x}), {X: self.x})

    @cached_property
    def gradient(self) -> sp.Tuple:
        return sp.Tuple(*(derivative(self.expr, name) for name in self.cell.free))

    @cached_property
    def hessian(self) -> sp.Tuple:
        names, places = self.cell.free, range(len(self.cell.free))
        upper = {(i, j): derivative(self.gradient[i], names[j]) for j in places for i in range(j + 1)}
        return sp.Tuple(*(tuple(upper[min(i, j), max(i, j)] for j in places) for i in places))

    @cached_property
    def at(self) -> Evaluator:
        return Evaluator(self.expr, self.cell.free)

    @cached_property
    def gradient_at(self) -> Evaluator:
        return Evaluator(self.gradient, self.cell.free)


def levels_of(rule: Rule) -> list[sp.Expr]:
    return [*rule.region.edges, *([rule.target] if isinstance(rule, Push) else [])]


def _is_between(low: sp.Expr, level: sp.Expr, high: sp.Expr, point: Point) -> bool:
    pairs = ((low, level), (level, high))
    return all(a is -sp.oo or b is sp.oo or sign(sp.expand((b - a).xreplace(point))) == 1 for a, b in pairs)


def _is_admissible(rules: Sequence[Rule], space: tuple[sp.Expr, sp.Expr], point: Point) -> bool:
    """A named level must lie where the process can live, and no push may land where a rule stops or pushes.

    An edge elsewhere changes nothing. A target there would be paid for a distance that the process never travelled:
    the further below 0 a dividend left the capital, the more it would pay.
    """
    closed = [rule.region for rule in rules if acts_at_once(rule)]
    named = [(level, closed) for rule in rules for level in levels_of(rule)]
    named = [pair for pair in named if pair[0].free_symbols]
    acting = [rule.region for rule in rules if isinstance(rule, Stop | Push)]
    for push in (rule for rule in rules if isinstance(rule, Push) and sp.Tuple(*levels_of(rule)).free_symbols):
        named.append((push.target, acting if push.target.free_symbols else [push.region]))
    return all(
        _is_between(space[0], level, space[1], point)
        and not any(_is_between(region.low, level, region.high, point) for region in regions)
        for level, regions in named
    )


def _with(models: tuple[Process | Rule, ...], values: Point) -> tuple:
    found: tuple = substituted(models, {name.name: value for name, value in values.items()})
    return found


def _objective(process: Process, rules: Sequence[Rule], cell: Cell, x: sp.Expr, solver: Solver) -> Objective | None:
    space = process.dynamics.free.natural_interval
    if not _is_admissible(rules_of(process, rules), space, cell.sample):
        return None
    try:
        with_numbers = _with((process, *rules), cell.sample)
    except InputError:  # a region is empty, or barriers have changed places
        return None
    progress.report(f"solving for {cell}")
    process, *rules = _with((process, *rules), cell.fixed)
    try:
        value = solver(process, rules, {name: cell.sample[name] for name in cell.free})
        if any(isinstance(condition, Unverified) for condition in value.conditions):
            solver(with_numbers[0], with_numbers[1:], {})  # only numbers can test it
    except Conflict:
        return None
    except InputError as error:
        raise InputError(f"for {cell}, {error}") from error
    return Objective(cell, rules_of(process, rules), space, value, x)


def _walls_of(objective: Objective) -> Iterator[sp.Expr]:
    """Where its formula may cease to hold."""
    tree = objective.value.tree
    branches = [where for _, where in tree.args] if isinstance(tree, sp.Piecewise) else []
    for relation in sp.Tuple(*objective.value.conditions, *branches).atoms(sp.Rel):
        yield (relation.lhs - relation.rhs).xreplace({X: objective.x})


def _normal(wall: sp.Expr, names: Sequence[sp.Symbol]) -> sp.Expr | None:
    """The wall with the coefficient 1 for its last name, or None if it has no name."""
    if not (held := [name for name in names if name in sp.expand(wall).free_symbols]):
        return None
    if not wall.is_polynomial(*held) or any(derivative(sp.expand(wall), name).free_symbols for name in held):
        raise InputError(
            f"the formula changes where {wall} = 0, but the levels must be linear in the names, as in x > b + 1. "
            "Give the level itself a name"
        )
    return held[-1] - solved_for(wall, held[-1])


def objectives(
    process: Process, rules: Sequence[Rule], names: Sequence[sp.Symbol], x: sp.Expr, solver: Solver
) -> list[Objective]:
    """A formula may show more walls, such as the kinks of a payment. The cells are then cut again."""
    levels = [x, *(level for rule in rules_of(process, rules) for level in levels_of(rule))]
    levels += [end for end in process.dynamics.free.natural_interval if abs(end) is not sp.oo]
    walls: set[sp.Expr] = set()
    more = [a - b for a, b in combinations(levels, 2)]
    if len(names) == 1:  # a root at 0 would have no digits; and v has a kink where a jump just spans two levels
        levy = process.dynamics.free.as_levy()
        sizes = sorted(levy.exponent.kinks, key=rough)[:_MOST_KINKS] if levy else []
        more += [*names, *(gap + way * size for gap in more for size in sizes for way in (-1, 1))]
    found: list[Objective] = []
    while new := {normal for wall in more if (normal := _normal(wall, names)) is not None} - walls:
        walls |= new
        found = [one for cell in cells(names, walls) if (one := _objective(process, rules, cell, x, solver))]
        more = [wall for one in found if not one.cell.fixed or found == [one] for wall in _walls_of(one)]
    return found
