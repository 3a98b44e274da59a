"""Prove identities between scale functions of a process with a rational Laplace exponent, and elementary ones.

Two sides and their assumptions go in, and True comes out only if their difference reduces exactly to zero. W is
expanded in partial fractions over the roots of ψ = q, which are taken to be simple, and the other scale functions by
their definitions in terms of W. Integrals are taken term by term. Where the assumptions leave the sign of an argument
open, the proof splits into cases, at most three deep.
"""

from typing import Any

import sympy as sp

from symgittins.errors import SymgittinsError
from symgittins.evaluation.kinks import linear_zero, own_switches
from symgittins.expressions.definitions import Alias, Use, inline
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.roots import PolyRoot
from symgittins.expressions.special import Slope, Special
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import integral, substitute
from symgittins.models.process import LevyProcess, Process
from symgittins.models.rational_exponent import RationalExponent
from symgittins.verify.assumptions import Assumptions
from symgittins.verify.calls import Call, realize
from symgittins.verify.identity import Limit
from symgittins.verify.provers.exponentials import Algebra
from symgittins.verify.provers.inequalities import Facts
from symgittins.verify.provers.root_relations import RootSystem, tidy_radicals
from symgittins.verify.provers.zero_test import GiveUp

_DEEPEST_CASE = 3
_PRIMITIVES = ("W", "dW", "Phi", "psi")
"""The functions that the prover writes in terms of the roots itself."""


class _OpenSign(Exception):
    """The proof needs the sign of the expression args[0], which does not follow from the facts: split into cases."""


def _prepared(expr: Any, process: Process | None) -> Any:
    """The same with only the primitives left as calls."""
    if not expr.has(Call):
        return expr
    if isinstance(expr, sp.Integral):
        return integral(_prepared(expr.function, process), *_prepared(expr.limits[0], process))
    if isinstance(expr, Call) and expr.name not in _PRIMITIVES:
        if expr.function.crosscheck:
            raise GiveUp
        if expr.function.definition is not None:
            return _prepared(expr.function.definition(*expr.arguments), process)
        return inline(realize(expr, process))
    return expr.func(*(_prepared(part, process) for part in expr.args))


class _Prover:
    """Rewrites expressions as elementary functions of the symbols and of the roots in `system`, case by case."""

    def __init__(self, system: RootSystem) -> None:
        self.system, self.algebra = system, Algebra(system)

    def sign(self, expr: sp.Expr, facts: Facts) -> int:
        if expr.has(sp.oo, -sp.oo):
            return -1 if expr.has(-sp.oo) else 1
        if sp.expand(expr) == 0:
            return 0
        facts = self.system.facts(facts) if expr.has(*self.system.relations, sp.Pow) else facts
        for way in (1, -1):
            if facts.implies(way * expr):
                return way
        raise _OpenSign(expr)

    def _call(self, name: str, facts: Facts, s: sp.Expr, *state: sp.Expr) -> sp.Expr:
        if name == "psi":
            return self.system.psi(s)
        if self.sign(s, facts) < 0 or (s == 0 and name == "Phi"):
            raise GiveUp
        roots = self.system.roots(s)
        if name == "Phi":
            return roots[0]
        if self.sign(state[0], facts) < 0:
            return sp.S.Zero
        return sp.Add(*(self.system.residue(s, r) * r ** int(name == "dW") * sp.exp(r * state[0]) for r in roots))

    def _integral(self, body: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr, facts: Facts) -> sp.Expr:
        way = self.sign(high - low, facts) if high is not low else 0
        if way <= 0:
            return -self._integral(body, y, high, low, facts) if way else sp.S.Zero
        try:
            integrand = self.reduce(body, facts.given(*(gap for gap in (y - low, high - y) if not gap.has(sp.oo))))
        except _OpenSign as open_:
            if not open_.args[0].has(y):
                raise
            cut = linear_zero(open_.args[0], y)
            if cut is None or self.sign(cut - low, facts) <= 0 or self.sign(high - cut, facts) <= 0:
                raise GiveUp from None
            return self._integral(body, y, low, cut, facts) + self._integral(body, y, cut, high, facts)
        if any(s.has(y) and integrand.has(*roots) for s, roots in self.system.levels.items()):
            raise GiveUp
        return self.algebra.integral(integrand, y, low, high, lambda rate: self.system.facts(facts).implies(rate))

    def _slope(self, function: sp.Lambda, point: sp.Expr, order: int, facts: Facts) -> sp.Expr:
        """Signs are strict around the point, so the function is smooth there."""
        (t,) = function.variables
        try:
            result = self.reduce(function.expr, facts.given(t - point, point - t, strict=False))
        except _OpenSign as open_:
            there = sp.expand(open_.args[0].xreplace({t: point}))
            raise GiveUp if there == 0 else _OpenSign(there) from None
        for _ in range(order):
            result = self.system.derivative(result, t)
        moved = {t: point}
        for s, roots in list(self.system.levels.items()):
            if s.has(t) and roots[0] in self.system.relations:
                moved |= dict(zip(roots, self.system.roots(s.xreplace({t: point})), strict=True))
        return tidy_radicals(result.xreplace(moved))

    def reduce(self, expr: Any, facts: Facts) -> Any:
        """The expression in elementary functions of the symbols and the roots."""
        if not expr.args:
            return expr
        if isinstance(expr, Use | Over):
            return self.reduce(inline(expr), facts)
        if isinstance(expr, sp.Integral):
            y, low, high = expr.limits[0]
            return self._integral(expr.function, y, self.reduce(low, facts), self.reduce(high, facts), facts)
        if isinstance(expr, Slope):
            return self._slope(expr.args[0], self.reduce(expr.args[1], facts), int(expr.args[2]), facts)
        if isinstance(expr, sp.Piecewise):
            return next((self.reduce(e, facts) for e, condition in expr.args if self.reduce(condition, facts)), sp.nan)
        parts = [self.reduce(part, facts) for part in expr.args]
        if isinstance(expr, Call):
            return self._call(expr.name, facts, *parts[1:])
        if isinstance(expr, PolyRoot):
            s = self.system.level_of(parts[1])
            if any(sp.expand(a - b) != 0 for a, b in zip(parts[1], self.system.coefficients(s), strict=False)):
                raise GiveUp  # a root of some other polynomial
            return self.system.roots(s)[parts[0] - 1]
        if isinstance(expr, Alias | RealPart):  # the package takes real parts only of sums that are real
            return parts[-1]
        return self._elementary(expr, parts, facts)

    def _elementary(self, expr: Any, parts: list[Any], facts: Facts) -> Any:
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
        result = expr.func(*parts)
        return result.plain() if isinstance(result, Special) else tidy_radicals(result) if result.is_Pow else result

    def _limit(self, expr: sp.Expr, variable: sp.Symbol, to: sp.Expr) -> sp.Expr:
        """By Gruntz's algorithm. If Φ(s) is the one root that moves, it becomes the variable, through s = ψ(Φ)."""
        for s, roots in self.system.levels.items():
            if s.has(variable) and expr.has(*(root for root in roots if root in self.system.relations)):
                if expr.has(*roots[1:]) or s.diff(variable) != 1 or self.system.exponent.right_roots != 1:
                    raise GiveUp
                t = sp.Dummy("t", positive=True)
                expr = expr.xreplace({roots[0]: t, variable: self.system.psi(t) - s + variable})
                if to is sp.oo:
                    return sp.limit(expr, t, sp.oo)
                return expr.xreplace({t: self.system.roots(s - variable)[0]})
        return sp.limit(expr, variable, to)

    def holds(self, sides: sp.Tuple, conditions: list[Any], limit: Any, depth: int = 0) -> bool:
        try:
            facts = Facts()
            for c in (c for c in conditions if isinstance(c, sp.Gt | sp.Ge | sp.Lt | sp.Le)):
                facts = facts.given(self.reduce(c.gts - c.lts, facts), strict=isinstance(c, sp.Gt | sp.Lt))
            if facts.implies(sp.S(-1)):
                return depth > 0  # this case does not occur
            lhs, rhs = (self.reduce(side, facts) for side in sides)
            difference = (self._limit(lhs, *limit) if limit else lhs) - rhs
            return not difference.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Limit) and self.algebra.vanishes(difference)
        except _OpenSign as open_:
            expr = open_.args[0]
        if depth >= _DEEPEST_CASE or limit or expr.has(*self.system.relations):
            return False
        if not all(
            self.holds(sides, [*conditions, sp.Gt(way * expr, 0, evaluate=False)], limit, depth + 1) for way in (1, -1)
        ):
            return False
        if facts.given(expr, -expr, strict=False).implies(sp.S(-1)) or sides.has(Slope):  # no derivative at a kink
            return True
        for symbol in sorted(expr.free_symbols - self.system.parameters, key=str):
            if (value := linear_zero(expr, symbol)) is not None and expr.diff(symbol).is_number:
                moved = substitute(sp.Tuple(sides, *conditions), {symbol: value})
                return sp.false in moved[1:] or self.holds(moved[0], list(moved[1:]), limit, depth + 1)
        return False


def proves(lhs: sp.Expr, rhs: sp.Expr, process: Process | None, assumptions: Assumptions, limit: Limit | None) -> bool:
    """True only if the identity is shown for all values that satisfy the assumptions, where no denominator vanishes."""
    rename = {
        s: sp.Dummy(s.name, **{"real" if s in assumptions.signed else "positive": True}) for s in assumptions.symbols
    }
    free = process.dynamics.free if process else None
    exponent = free.exponent if isinstance(free, LevyProcess) and isinstance(free.exponent, RationalExponent) else None
    try:
        whole = substitute(inline(_prepared(sp.Tuple(lhs, rhs, *assumptions.conditions), process)), rename)
        target = limit and (rename[sp.Symbol(limit.variable)], sp.oo if limit.to == "oo" else sp.S.Zero)
        return _Prover(RootSystem(exponent, rename)).holds(sp.Tuple(*whole[:2]), list(whole[2:]), target)
    except (GiveUp, SymgittinsError, NotImplementedError, TypeError):
        return False
