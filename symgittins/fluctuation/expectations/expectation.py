"""The expected total that rules pay, as a Formula."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.evaluation.signs import rough
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.printing import heading
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.horizon import before
from symgittins.fluctuation.expectations.problem import Problem, Solved
from symgittins.fluctuation.expectations.routes import in_scale_functions, solved
from symgittins.fluctuation.expectations.statement import problem_of
from symgittins.formula import Formula
from symgittins.models.domains import non_negative, positive, time_limit
from symgittins.models.process import Process
from symgittins.models.rules import Rule, read_rules
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar


class Value(NamedTuple):
    """v as an expression in x, with what `Derivation.formula` takes beside it."""

    tree: sp.Expr
    route: str
    conditions: list[Condition]
    domain: list[Condition]
    landmarks: list[sp.Expr]
    view: tuple[sp.Expr, sp.Expr] | None = None

    def formula(self, derivation: Derivation, head: sp.Expr, title: str, remark: str = "") -> Formula:
        return derivation.formula(
            head,
            self.tree,
            name=derivation.function.__name__,
            title=title,
            route=self.route,
            conditions=self.conditions,
            domain=self.domain,
            landmarks=self.landmarks,
            view=self.view,
            remark=remark,
        )


def _view(problem: Problem, found: Solved) -> tuple[sp.Expr, sp.Expr] | None:
    """The range of a plot: the knots, and as far beyond as they are felt, if that is known."""
    lengths = {way: (found.lengths or {}).get(way, sp.S.Zero) for way in (-1, 1)}
    outer = {-1: problem.pieces[0], 1: problem.pieces[-1]}
    if not problem.knots or not problem.live or any(lengths[w] == 0 and not outer[w].regime.at_once for w in outer):
        return None
    low, high = problem.knots[0] - 4 * lengths[-1], problem.knots[-1] + 4 * lengths[1]
    margin = (high - low) / 8
    return None if margin == 0 or sp.Tuple(low, high).free_symbols else (low - margin, high + margin)


def value_of(
    process: Process,
    rules: Sequence[Rule],
    q: sp.Expr,
    near: Mapping[sp.Symbol, sp.Expr] | None = None,
    horizon: sp.Expr | None = None,
    is_inside: bool = False,
) -> Value:
    """`near` is as for `problem_of`. With a `horizon`, only what is paid before it counts.

    `is_inside` says that only the bounded pieces will be shown.
    """
    if horizon is None:
        found = solved(problem := problem_of(process, rules, q, near))
        shown = [k for k in problem.live if not is_inside or 0 < k < len(problem.pieces) - 1]
        found = in_scale_functions(problem, found, shown) if near is None else found
    else:
        problem, found = before(horizon, process, rules, q, near)
    conditions = [*process.conditions, *(c for rule in rules for c in rule.conditions)]
    conditions += (
        [positive.condition(q)] if horizon is None else [non_negative.condition(q), positive.condition(horizon)]
    )
    conditions += [*problem.paths.choices.assumed, *found.conditions]
    landmarks = [*problem.knots, *found.landmarks]
    if not any(level.free_symbols for level in landmarks):
        landmarks.sort(key=rough)
    tree = problem.joined(found.values, found.at_targets)
    return Value(tree, found.route, conditions, problem.domain, landmarks, _view(problem, found))


def title_of(process: Process, rules: Sequence[Rule], q: sp.Expr, horizon: sp.Expr | None) -> str:
    until = "" if horizon is None else f" before time {horizon}"
    return f"Expected total of {', '.join(map(str, rules))} for {process}{until} at q = {q}"


@exclusive()
def expectation(
    process: Process | str, rules: Rule | str | Iterable[Rule | str], q: Scalar = "q", horizon: Scalar | None = None
) -> Formula:
    """The expected total that the rules pay, discounted at the rate q, from the state x.

    Args:
        process: A process, as a model or as text.
        rules: A rule or a list of rules, each as a model or as text: Stop, Push, Earn, Kill and Drift.
        q: The discount rate: a number that is 0 or more, or a symbol.
        horizon: A positive time. Only what is paid before it counts. By default there is none.

    Returns:
        A Formula in x. Levels that are symbols are taken in the order that its `assumptions` give, and `subs` derives
        it anew for any other. An infinite value, or rules that conflict, raise an InputError.

    >>> rules = ["Stop(x < 0)", "Push(x > 3, price=1, observed=Exp(0.7))"]
    >>> expectation("SNLP(3, 1, 2, 1)", rules, q=0.1).evaluate(x=4, digits=20)
    7.0808361532626010989
    """
    process, rules, q = Process.read(process), read_rules(rules), non_negative(q, "q")
    call = process, rules, q, time_limit(horizon)
    value = value_of(process, rules, q, horizon=call[-1])
    return value.formula(Derivation(expectation, call), heading("v", X), title_of(*call))
