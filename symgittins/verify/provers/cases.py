"""Split the work on a claim into cases: where the facts leave a sign open, into positive, negative and zero."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import sympy as sp

from symgittins.evaluation.signs import proved_sign
from symgittins.expressions.substitution import rebuilt, substitute
from symgittins.expressions.unspecified import Unspecified
from symgittins.verify.assumptions import solved
from symgittins.verify.calls import Call, FiniteIf, LimitOf
from symgittins.verify.process_functions import call
from symgittins.verify.provers.exponentials import Algebra
from symgittins.verify.provers.inequalities import Facts
from symgittins.verify.provers.needs import Need, OpenSign, Particulars, factors, larger_than_zero
from symgittins.verify.provers.walk import Step, Walk
from symgittins.verify.provers.zero_test import GiveUp
from symgittins.verify.side_conditions import Finite, Smooth, covers

_DEEPEST_CASE = 4


class Case(NamedTuple):
    """Where the relations in `label` and the `needs` hold, the expression reduces to `value`: None if the work failed.

    `granted` are the needs that hold wherever the expression is defined.
    """

    label: tuple[sp.Rel, ...]
    value: Any
    facts: Facts
    steps: tuple[Step, ...] = ()
    needs: tuple[Need, ...] = ()
    granted: tuple[sp.Basic, ...] = ()


class Reducer(Walk):
    """The base of the provers. It takes a `prepared` claim with its conditions, and gives its `cases`."""

    def __init__(self, algebra: Algebra, particulars: Particulars) -> None:
        super().__init__(algebra, particulars)
        self.fixed: set[sp.Symbol] = set()
        """The symbols to which a case cannot give a value."""

    def opened(self, call: Call) -> sp.Expr | None:
        """The formula of a call, or None if it is to be reduced to the primitives."""
        raise NotImplementedError

    def is_constant(self, part: sp.Expr) -> bool:
        """Whether it is an unknown of the process, to which an equation may give a value."""
        return False

    def sign_for_the_process(self, expr: sp.Expr, facts: Facts) -> int | None:
        constant = self.attempt(self.readable, expr, facts)
        if constant is None or constant.free_symbols or (value := self.particulars.value(constant)) is None:
            return None
        if not value.free_symbols:
            return proved_sign(value)
        return self.way(value, facts, strict=True) or None

    def _with(self, condition: sp.Basic, facts: Facts) -> Facts | None:
        """The facts with one more condition. None if they contradict it."""
        if isinstance(condition, Finite | Smooth):
            margins = [m for part in condition.atoms(FiniteIf) for m in part.args[1:] if part == condition.args[0]]
            found = facts.given(*(self.reduce(margin, facts) for margin in margins))
            return replace(found, stated=(*facts.stated, condition))
        if not isinstance(condition, sp.Rel):
            return None if condition is sp.false else facts
        gap = self.reduce(condition.lhs - condition.rhs, facts)
        if any(not need.is_removable and not isinstance(need.condition, Finite) for need in self.needs):
            raise GiveUp
        if self.needs and condition.has(LimitOf):  # an infinite moment keeps its sign, but not its place in a limit
            raise GiveUp
        if isinstance(condition, sp.Ne):
            if self.algebra.vanishes(gap):
                return None
            return replace(facts, nonzero=facts.nonzero | set(factors(gap)))
        if not self.is_real(gap, facts):
            raise GiveUp
        if not isinstance(condition, sp.Eq):
            is_strict = isinstance(condition, sp.Gt | sp.Lt)
            return facts.given(gap if isinstance(condition, sp.Gt | sp.Ge) else -gap, strict=is_strict)
        if gap in facts.nonzero or -gap in facts.nonzero:
            return None
        found = facts.given(gap, -gap, strict=False)
        for term in sp.Add.make_args(gap) if not condition.free_symbols else ():
            slope, constant = term.as_coeff_Mul()
            if self.is_constant(constant) and not (rest := gap - term).has(constant):
                return replace(found, values=(*found.values, (constant, -rest / slope)))
        return found

    def facts_of(self, conditions: sp.Tuple) -> Facts | None:
        """None if the conditions are seen to contradict each other. To leave one out only makes the proof harder."""
        facts: Facts | None = Facts()
        for condition in sorted(conditions, key=lambda c: isinstance(c, sp.Ne)):
            self.needs = []
            with suppress(GiveUp):
                facts = facts and self._with(condition, facts)
        return None if facts is None or self.known(facts, sp.S.Zero).implies(sp.S(-1)) else facts

    def _case(self, expr: sp.Basic, facts: Facts, label: tuple[sp.Rel, ...]) -> Case:
        self._steps, self.needs, self.granted, self.watched = [], [], [], {}
        value = self.reduce(expr, facts)
        granted = [n for n in self.needs if n.is_existence and any(covers(g, n.condition) for g in self.granted)]
        needs = dict.fromkeys(need for need in self.needs if need not in granted)
        return Case(label, value, facts, (*self._steps,), (*needs,), (*dict.fromkeys(n.condition for n in granted),))

    def cases(self, expr: sp.Basic, conditions: sp.Tuple, label: tuple[sp.Rel, ...] = ()) -> Iterator[Case]:
        """The reduced expression in each case that can occur. Together they cover the conditions."""
        facts = Facts()
        try:
            try:
                if (found := self.facts_of(conditions)) is not None:
                    yield self._case(expr, facts := found, label)
                return
            except OpenSign as open_:
                reduced = open_.args[0]
            switch, symbols = self.readable(reduced, facts), sp.Tuple(expr, conditions).free_symbols | self.fixed
            sides = {1: larger_than_zero(switch), -1: larger_than_zero(-switch), 0: sp.Eq(switch, 0, evaluate=False)}
            if len(label) >= _DEEPEST_CASE or not switch.free_symbols <= symbols:
                raise GiveUp
            if (way := self.sign_for_the_process(reduced, facts)) is not None:
                if (side := self.prepared(sides[way])) in conditions:
                    raise GiveUp
                yield from self.cases(expr, sp.Tuple(side, *conditions), label)
                return
        except GiveUp:
            yield Case(label, None, facts)
            return
        for side in (sides[1], sides[-1]):
            yield from self.cases(expr, sp.Tuple(*conditions, self.prepared(side)), (*label, side))
        if not self.known(facts, reduced).given(reduced, -reduced, strict=False).implies(sp.S(-1)):
            yield from self.on_boundary(expr, conditions, switch, label)

    def on_boundary(
        self, expr: sp.Basic, conditions: sp.Tuple, switch: sp.Expr, label: tuple[sp.Rel, ...] = ()
    ) -> Iterator[Case]:
        """The cases in which the switch vanishes. If it can be solved for a symbol, that gets its value."""
        equation = sp.Eq(switch, 0, evaluate=False)
        if (found := solved(switch, switch.free_symbols - self.fixed)) is not None:
            symbol, value = found
            kept = [sp.Gt(symbol, 0, evaluate=False)] if symbol.is_positive else []
            with suppress(GiveUp, TypeError):  # SymPy refuses to compare 1/0
                there = substitute(sp.Tuple(expr, sp.Tuple(*conditions, *kept)), {symbol: self.prepared(value)})
                return self.cases(there[0], there[1], (*label, sp.Eq(symbol, value, evaluate=False)))
        if (prepared := self.prepared(equation)) in conditions:
            return iter([Case((*label, equation), None, Facts())])
        return self.cases(expr, sp.Tuple(prepared, *conditions), (*label, equation))

    def prepared(self, expr: sp.Basic) -> sp.Basic:
        """The same with only those calls left that are primitives, or are defined by them."""
        if isinstance(expr, Unspecified):
            expr = call(expr.args[0].name, *expr.args[1:])
        if not expr.has(Call, Unspecified) or (isinstance(expr, Finite) and expr.order):
            return expr
        if isinstance(expr, Call):
            function, t = expr.function, sp.Dummy("t")
            if function.crosscheck:
                raise GiveUp
            if function.levels and expr.arguments[function.levels] is sp.oo:
                before, after = expr.args[: function.levels + 1], expr.args[function.levels + 2 :]
                return self.prepared(LimitOf(sp.Lambda(t, Call(*before, t, *after)), sp.oo))
            if (found := self.opened(expr)) is not None:
                return self.prepared(found)
            expr = expr.given({})
        return rebuilt(expr, [self.prepared(part) for part in expr.args])
