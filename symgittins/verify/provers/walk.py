"""What the provers share: a walk over a claim that removes its switches, integrals, derivatives and limits.

A subclass says what the functions of the process are, and how to integrate and differentiate its own normal form.
"""

from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple

import sympy as sp

from symgittins.evaluation.kinks import linear_zero, own_switches
from symgittins.expressions.definitions import Alias, Use, inline
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.special import Slope, Special
from symgittins.expressions.special_functions import RealPart
from symgittins.verify.calls import Call, FiniteIf, LimitOf, Provided
from symgittins.verify.provers.continuity import INFINITE, Continuity
from symgittins.verify.provers.domains import domain_of
from symgittins.verify.provers.exponentials import Algebra
from symgittins.verify.provers.inequalities import Facts
from symgittins.verify.provers.needs import OpenSign, Particulars
from symgittins.verify.provers.zero_test import GiveUp

PRIMITIVES = ("W", "dW", "Phi", "psi")
"""The functions that a prover writes in its normal form itself."""


class Step(NamedTuple):
    """An integral, a derivative or a limit, with its reduced value."""

    part: sp.Expr
    value: sp.Expr
    reason: str
    facts: Facts


class Walk(Continuity):
    """`reduce` works within one case, and raises `OpenSign` where that does not settle a sign."""

    method: ClassVar[str]
    """How integrals are done, in words."""

    def __init__(self, algebra: Algebra, particulars: Particulars) -> None:
        super().__init__(algebra, particulars)
        self.needs_only_signs = False
        """Whether an integral that cannot be done may stand as an unknown with the sign of its integrand."""
        self._steps: list[Step] = []

    # What a subclass provides

    def call(self, call: Call, facts: Facts) -> sp.Expr:
        raise NotImplementedError

    def integrate(self, integrand: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr, facts: Facts) -> sp.Expr:
        raise NotImplementedError

    def implied_by(self, slope: sp.Expr, is_bound: bool, facts: Facts) -> Iterator[sp.Basic]:
        """The moments and the derivatives of W without which a derivative of this reduced value does not exist.

        It `is_bound` if it holds the variable of an outer limit or integral.
        """
        return iter(())

    def is_locally_integrable(self, expr: sp.Expr, y: sp.Symbol) -> bool:
        """Whether the functions of the process in it are, on every bounded range of y."""
        return True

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
        for rule in (self.integrate, self._of_powers, self._by_its_sign):
            if (found := self.attempt(rule, integrand, y, low, high, facts)) is not None:
                return found
        raise GiveUp

    def _of_powers(self, integrand: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr, facts: Facts) -> sp.Expr:
        """A sum of terms c (a y + b)**p, with p other than -1. The rule shows that it converges at each end."""
        total = []
        for term in sp.Add.make_args(sp.powsimp(sp.expand_mul(integrand))):
            c, power = term.as_independent(y, as_Add=False)
            base, p = (y, sp.S.Zero) if power == 1 else power.as_base_exp()
            is_power = linear_zero(base, y) is not None and not self.moves_with(sp.Tuple(c, p), y)
            if not (is_power and self.shows(base, facts.between(y, low, high)) and (rises := self.sign(p + 1, facts))):
                raise GiveUp
            self.divide(base.diff(y), facts)
            for way, end in ((1, high), (-1, low)):
                there = end if abs(end) is sp.oo else base.xreplace({y: end})
                if abs(end) is not sp.oo:
                    self.watch(there, facts)
                if abs(end) is not sp.oo and self.sign(there, facts):
                    total.append(way * c * there ** (p + 1) / ((p + 1) * base.diff(y)))
                elif (abs(end) is sp.oo) == (rises > 0):
                    raise GiveUp  # it diverges
            self.watch(p + 1, facts)
        return sp.Add(*total)

    def _by_its_sign(self, integrand: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr, facts: Facts) -> sp.Expr:
        """An unknown with the sign of the integrand, if that has no singularity on the closed range."""
        if not self.needs_only_signs or facts.near or facts.ranges or sp.Tuple(low, high).has(*INFINITE):
            raise GiveUp
        closed = facts.given(y - low, high - y, strict=False)
        for part in integrand.atoms(sp.Pow, sp.Function):
            if part.has(y) and (domain := domain_of(part.func, part.args)) is not None:
                is_root = part.is_Pow and self.shows(part.exp, facts)
                if not is_root and not all(self.way(m, closed, True) for m in (*domain.nonzero, *domain.positive)):
                    raise GiveUp
        way = self.is_locally_integrable(integrand, y) and self.way(integrand, facts.between(y, low, high), False)
        if not way:
            raise GiveUp
        return way * sp.Dummy("area", nonnegative=True)

    def reduce(self, expr: Any, facts: Facts) -> Any:
        """The expression in the normal form of the subclass."""
        if not expr.args:
            return expr
        if isinstance(expr, Use | Over):
            return self.reduce(inline(expr), facts)
        if isinstance(expr, sp.Integral):
            y, low, high = expr.limits[0]
            value = self._integral(expr.function, y, self.reduce(low, facts), self.reduce(high, facts), facts)
            reason = self.method + "; it converges" * expr.limits[0].has(sp.oo, -sp.oo)
            return self.record(expr, facts.applied(value), reason, facts)
        if isinstance(expr, Slope | LimitOf):
            order = int(expr.args[2]) if isinstance(expr, Slope) else 0
            value = facts.applied(self.beside(expr.args[0], self.reduce(expr.args[1], facts), order, facts))
            is_bound = expr.has(*(variable for variable, _, _ in (*facts.near, *facts.ranges)))
            self.granted += self.implied_by(value, is_bound, facts) if order else ()
            return self.record(expr, value, "by differentiation" if order else "by the leading terms", facts)
        if isinstance(expr, sp.Piecewise):
            for value, condition in expr.args:
                if self.reduce(condition, facts):
                    return self.reduce(value, facts)
            raise GiveUp
        if isinstance(expr, Alias | RealPart):  # the package takes real parts only of sums that are real
            return self.reduce(expr.args[-1], facts)
        parts = [self.reduce(part, facts) for part in expr.args]
        if isinstance(expr, sp.Lambda) or (not isinstance(expr, sp.Rel) and any(p.has(*INFINITE) for p in parts)):
            raise GiveUp
        if isinstance(expr, Provided):
            for margin in parts[1:] if isinstance(expr, FiniteIf) else ():
                self._converges(margin, facts)
            return parts[0]
        if isinstance(expr, Call):
            return facts.applied(self._called(expr.func(*parts), facts))
        return self.elementary(expr, parts, facts)

    def _converges(self, margin: sp.Expr, facts: Facts) -> None:
        self.watch(margin, facts)
        if not any(self.moves_with(margin, v) for v, _, _ in (*facts.near, *facts.ranges)):
            self.require(sp.Gt(margin, 0, evaluate=False), facts)
        elif self.sign(margin, facts) <= 0:
            raise GiveUp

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
        if expr.is_Pow and not parts[1].is_Rational and self.algebra.vanishes(parts[0]):
            if (side := self.sign(parts[1], facts)) < 0:
                raise GiveUp
            return sp.S(1 - side)
        domain = domain_of(expr.func, parts)
        for margin in (*domain.nonzero, *domain.positive) if domain else ():
            self.watch(margin, facts, is_pole=isinstance(expr, sp.log) or bool(domain and margin in domain.nonzero))
        for margin in parts[:1] if isinstance(expr, sp.log) else domain.nonzero if domain else ():
            is_bound = margin.has(*(y for y, _, _ in facts.ranges))
            if not self.way(margin, facts, strict=True) if is_bound else self.algebra.vanishes(margin):
                raise GiveUp
        result = expr.func(*parts)
        if result.has(*INFINITE):
            raise GiveUp
        if isinstance(result, Special):
            return result.plain()
        return self.settled(result, facts) if expr.is_Pow and not parts[1].is_Integer else result
