"""What the provers share: a walk over a claim that removes its switches, integrals, derivatives and limits.

Where the facts leave a sign open, the work splits into the cases positive, negative and zero. A subclass says what the
functions of the process are, and how to integrate, differentiate and take limits of its own normal form.
"""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

import sympy as sp

from symgittins.evaluation.kinks import linear_zero, own_switches
from symgittins.expressions.definitions import Alias, Use, inline
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.special import Slope, Special
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import rebuilt, substitute
from symgittins.expressions.unspecified import Unspecified
from symgittins.verify.calls import Call, LimitOf, Provided
from symgittins.verify.process_functions import call
from symgittins.verify.provers.exponentials import Algebra
from symgittins.verify.provers.inequalities import Facts, expanded
from symgittins.verify.provers.positivity import Positivity
from symgittins.verify.provers.root_relations import tidy_radicals
from symgittins.verify.provers.zero_test import GiveUp

PRIMITIVES = ("W", "dW", "Phi", "psi")
"""The functions that a prover writes in its normal form itself."""
_DEEPEST_CASE = 4
_INFINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)


class OpenSign(Exception):
    """The work needs the sign of the expression args[0], which does not follow from the facts."""


class Step(NamedTuple):
    """An integral, a derivative or a limit, with its reduced value."""

    part: sp.Expr
    value: sp.Expr
    reason: str
    facts: Facts


class Case(NamedTuple):
    """Where the relations in `label` hold, the expression reduces to `value`. That is None if the work failed."""

    label: tuple[sp.Rel, ...]
    value: Any
    facts: Facts
    steps: list[Step]


def finite(expr: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """The expression at a point at which every part of it is continuous. At any other, the prover gives up."""
    if expr in values or not expr.args:
        return values.get(expr, expr)
    parts = [finite(part, values) for part in expr.args]
    if all(new is old for new, old in zip(parts, expr.args, strict=True)):
        return expr
    found = expr.func(*parts)
    if (
        found.has(*_INFINITE)
        or isinstance(expr, sp.floor)
        or (expr.is_Pow and parts[0] == 0 and not parts[1].is_positive)
    ):
        raise GiveUp
    return found


def _larger_than_zero(expr: sp.Expr) -> sp.Rel:
    """expr > 0, with the negative terms moved to the right."""
    negative = sp.Add(*(term for term in sp.Add.make_args(expr) if term.could_extract_minus_sign()))
    return (
        sp.Lt(-negative, 0, evaluate=False) if negative == expr else sp.Gt(expr - negative, -negative, evaluate=False)
    )


class Reducer(Positivity):
    """`divisors` and `conditions` collect what the work has assumed: non-zero expressions, and statements in words."""

    method: ClassVar[str]
    """How integrals are done, in words."""

    def __init__(self, algebra: Algebra) -> None:
        super().__init__()
        self.algebra = algebra
        self.fixed: set[sp.Symbol] = set()
        """The symbols to which a case cannot give a value."""
        self.needs_only_signs = False
        """Whether an integral that cannot be done may stand as an unknown with the sign of its integrand."""
        self.divisors: set[sp.Expr] = set()
        self.conditions: set[str] = set()
        self._steps: list[Step] = []

    # What a subclass provides

    def opened(self, call: Call) -> sp.Expr | None:
        """The formula of a call, or None if it is to be reduced to the primitives."""
        raise NotImplementedError

    def call(self, call: Call, facts: Facts) -> sp.Expr:
        raise NotImplementedError

    def integrate(self, integrand: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr, facts: Facts) -> sp.Expr:
        raise NotImplementedError

    def derivative(self, expr: sp.Expr, t: sp.Symbol, facts: Facts) -> sp.Expr:
        raise NotImplementedError

    def moved(self, expr: sp.Expr, t: sp.Symbol, point: sp.Expr, facts: Facts) -> sp.Expr:
        """At a point that t approaches from above."""
        raise NotImplementedError

    def at_infinity(self, expr: sp.Expr, y: sp.Symbol, facts: Facts) -> sp.Expr:
        raise NotImplementedError

    def readable(self, expr: sp.Expr, facts: Facts) -> sp.Expr:
        """A reduced expression in the language of claims."""
        raise NotImplementedError

    # Signs

    def sign(self, expr: sp.Expr, facts: Facts) -> int:
        if abs(expr.as_coeff_Add()[0]) is sp.oo:
            return 1 if expr.as_coeff_Add()[0] > 0 else -1
        if expanded(expr) == 0:
            return 0
        if expr.has(*_INFINITE) or not self.is_real(expr, facts):
            raise GiveUp
        if way := self.way(expr, facts, strict=True):
            return way
        for t, point, inner in reversed(facts.near):
            if expr.has(t) and not expr.has(*inner):
                slope = self.derivative(expr, t, facts)
                if point is sp.oo and slope.has(t):
                    raise GiveUp
                parts = [slope, expr] if point is sp.oo else [expr, slope]
                for part in parts:
                    if way := self.sign(self.moved(part, t, sp.S.Zero if point is sp.oo else point, facts), facts):
                        return way
                raise GiveUp
        raise OpenSign(expr)

    def divide(self, expr: sp.Expr, facts: Facts) -> None:
        """Enter that the work divides by an expression. Beside a point that it approaches, a variable is harmless."""
        if expr.is_Rational and expr != 0:
            return
        if self.algebra.vanishes(expr):
            raise GiveUp
        for factor in sp.Mul.make_args(sp.factor(expr) if sp.count_ops(expr) < 200 else expr):
            base = factor.base if factor.is_Pow else factor
            if not (self.way(base, facts, strict=True) or base.has(*(t for t, _, _ in facts.near))):
                if base.has(*(y for y, _, _ in facts.ranges)):
                    raise GiveUp
                self.divisors.add(self.readable(base, facts))

    # The walk

    def record(self, part: sp.Expr, value: sp.Expr, reason: str, facts: Facts) -> sp.Expr:
        self._steps.append(Step(part, value, reason, facts))
        return value

    def _integral(self, body: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr, facts: Facts) -> sp.Expr:
        way, mark = self.sign(high - low, facts) if high is not low else 0, len(self._steps)
        if way <= 0:
            return -self._integral(body, y, high, low, facts) if way else sp.S.Zero
        try:
            integrand = self.reduce(body, facts.between(y, low, high))
        except OpenSign as open_:
            if not open_.args[0].has(y):
                raise
            cut = linear_zero(open_.args[0], y)
            if cut is None or self.sign(cut - low, facts) <= 0 or self.sign(high - cut, facts) <= 0:
                raise GiveUp from None
            del self._steps[mark:]
            return self._integral(body, y, low, cut, facts) + self._integral(body, y, cut, high, facts)
        try:
            return self.integrate(integrand, y, low, high, facts)
        except GiveUp:
            if not self.needs_only_signs or facts.near or facts.ranges or sp.Tuple(low, high).has(*_INFINITE):
                raise
            if not (way := self.way(integrand, facts.between(y, low, high), strict=False)):
                raise
            return way * sp.Dummy("area", nonnegative=True)

    def _beside(self, function: sp.Lambda, point: sp.Expr, order: int, facts: Facts) -> sp.Expr:
        """The limit from above of a derivative, which may be of order 0. For 0/0 it uses l'Hôpital's rule."""
        t = sp.Dummy(function.variables[0].name, **{"positive" if point is sp.oo else "real": True})
        near = facts.approaching(t, point)
        found = self.reduce(substitute(function.expr, {function.variables[0]: t}), near)
        for _ in range(order):
            found = self.derivative(found, t, near)
        if point is sp.oo:
            return self.at_infinity(found, t, near)
        try:
            return self.moved(found, t, point, facts)
        except GiveUp:
            parts = sp.fraction(sp.together(found))
        for _ in range(4):
            top, bottom = (self.moved(part, t, point, facts) for part in parts)
            if not self.algebra.vanishes(bottom):
                self.divide(bottom, facts)
                return top / bottom
            if not self.algebra.vanishes(top):
                break
            parts = tuple(self.derivative(part, t, near) for part in parts)
        raise GiveUp

    def reduce(self, expr: Any, facts: Facts) -> Any:
        """The expression in the normal form of the subclass."""
        if not expr.args:
            return expr
        if isinstance(expr, Use | Over):
            return self.reduce(inline(expr), facts)
        if isinstance(expr, sp.Integral):
            y, low, high = expr.limits[0]
            value = self._integral(expr.function, y, self.reduce(low, facts), self.reduce(high, facts), facts)
            return self.record(expr, value, self.method + "; it converges" * expr.limits[0].has(sp.oo, -sp.oo), facts)
        if isinstance(expr, Slope | LimitOf):
            order = int(expr.args[2]) if isinstance(expr, Slope) else 0
            value = self._beside(expr.args[0], self.reduce(expr.args[1], facts), order, facts)
            return self.record(expr, value, "by differentiation" if order else "by the leading terms", facts)
        if isinstance(expr, sp.Piecewise):
            for value, condition in expr.args:
                if self.reduce(condition, facts):
                    return self.reduce(value, facts)
            raise GiveUp
        if isinstance(expr, Alias | RealPart):  # the package takes real parts only of sums that are real
            return self.reduce(expr.args[-1], facts)
        parts = [self.reduce(part, facts) for part in expr.args]
        if isinstance(expr, Provided):
            return parts[0]
        if isinstance(expr, sp.Lambda) or (
            not isinstance(expr, sp.Rel) and any(part.has(*_INFINITE) for part in parts)
        ):
            raise GiveUp
        if isinstance(expr, Call):
            return self._called(expr.func(*parts), facts)
        return self.elementary(expr, parts, facts)

    def _called(self, call: Call, facts: Facts) -> sp.Expr:
        if call.name in PRIMITIVES:
            return self.call(call, facts)
        if call.function.definition is None:
            raise GiveUp
        mark = len(self._steps)
        value = self.reduce(call.alike(call.function.definition), facts)
        del self._steps[mark:]
        return self.record(call, value, "by its definition", facts)

    def elementary(self, expr: Any, parts: list[Any], facts: Facts) -> Any:
        if isinstance(expr, sp.Max | sp.Min):
            best = parts[0]
            for other in parts[1:]:
                best = other if self.sign(other - best, facts) == (1 if isinstance(expr, sp.Max) else -1) else best
            return best
        if isinstance(expr, sp.Rel):
            return expr.func(self.sign(parts[0] - parts[1], facts), 0)
        if own_switches(expr):
            side = self.sign(parts[0], facts)
            return side * parts[0] if isinstance(expr, sp.Abs) else expr.func(side, *parts[1:])
        if isinstance(expr, sp.log) or (expr.is_Pow and parts[1].is_negative):
            is_bound = parts[0].has(*(y for y, _, _ in facts.ranges))
            if not self.way(parts[0], facts, strict=True) if is_bound else self.algebra.vanishes(parts[0]):
                raise GiveUp
        result = expr.func(*parts)
        if result.has(*_INFINITE):
            raise GiveUp
        return result.plain() if isinstance(result, Special) else tidy_radicals(result) if result.is_Pow else result

    # Cases

    def facts_of(self, conditions: sp.Tuple) -> Facts:
        facts = Facts()
        for c in conditions:
            if isinstance(c, sp.Gt | sp.Ge | sp.Lt | sp.Le):
                facts = facts.given(self.reduce(c.gts - c.lts, facts), strict=isinstance(c, sp.Gt | sp.Lt))
        return facts

    def cases(self, expr: sp.Basic, conditions: sp.Tuple, label: tuple[sp.Rel, ...] = ()) -> Iterator[Case]:
        """The reduced expression in each case that can occur. Together they cover the conditions."""
        facts, before = Facts(), set(self.divisors)
        try:
            try:
                facts = self.facts_of(conditions)
                if sp.false not in conditions and not self.known(facts, sp.S.Zero).implies(sp.S(-1)):
                    self._steps = []
                    yield Case(label, self.reduce(expr, facts), facts, self._steps)
                return
            except OpenSign as open_:
                reduced, self.divisors = open_.args[0], before
            switch, symbols = self.readable(reduced, facts), sp.Tuple(expr, conditions).free_symbols | self.fixed
            if len(label) >= _DEEPEST_CASE or not switch.free_symbols <= symbols:
                raise GiveUp
            for side in (_larger_than_zero(switch), _larger_than_zero(-switch)):
                yield from self.cases(expr, sp.Tuple(*conditions, self.prepared(side)), (*label, side))
            if not self.known(facts, reduced).given(reduced, -reduced, strict=False).implies(sp.S(-1)):
                yield from self.on_boundary(expr, conditions, switch, label)
        except GiveUp:
            self.divisors = before
            yield Case(label, None, facts, [])

    def on_boundary(
        self, expr: sp.Basic, conditions: sp.Tuple, switch: sp.Expr, label: tuple[sp.Rel, ...] = ()
    ) -> Iterator[Case]:
        """The cases in which the switch vanishes. It must be linear in a symbol."""
        for symbol in sorted(switch.free_symbols - self.fixed, key=lambda s: (s.name != "x", s.name)):
            rest, own = switch.as_independent(symbol, as_Add=True)
            if own != 0 and (slope := own / symbol).is_Rational:
                kept = [sp.Gt(symbol, 0, evaluate=False)] if symbol.is_positive else []
                value = -rest / slope
                moved = substitute(sp.Tuple(expr, sp.Tuple(*conditions, *kept)), {symbol: self.prepared(value)})
                return self.cases(moved[0], moved[1], (*label, sp.Eq(symbol, value, evaluate=False)))
        raise GiveUp

    def prepared(self, expr: sp.Basic) -> sp.Basic:
        """The same with only those calls left that are primitives, or are defined by them."""
        if isinstance(expr, Unspecified):
            expr = call(expr.args[0].name, *expr.args[1:])
        if not expr.has(Call, Unspecified):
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
