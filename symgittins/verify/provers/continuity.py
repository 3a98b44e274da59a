"""Signs beside a point, and limits at it: by continuity where that is shown, and else by l'Hôpital's rule."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeAlias, TypeVar

import sympy as sp

from symgittins.expressions.substitution import substitute
from symgittins.verify.provers.domains import Domain, domain_of
from symgittins.verify.provers.inequalities import Facts, expanded
from symgittins.verify.provers.needs import Ledger, OpenSign, factors
from symgittins.verify.provers.root_relations import tidy_radicals
from symgittins.verify.provers.zero_test import GiveUp

T = TypeVar("T")
INFINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)
_HIGHEST_ORDER = 4
Move: TypeAlias = Callable[[sp.Expr], sp.Expr]
"""Takes an expression to the point of a limit."""


class Continuity(Ledger):
    """Every limit at a finite point is from above: the language mirrors one from below."""

    # What a subclass provides

    def reduce(self, expr: sp.Expr, facts: Facts) -> sp.Expr:
        raise NotImplementedError

    def derivative(self, expr: sp.Expr, t: sp.Symbol, facts: Facts) -> sp.Expr:
        raise NotImplementedError

    def own_limit(self, part: sp.Expr, t: sp.Symbol, move: Move, facts: Facts) -> sp.Expr | None:
        """The limit of a function of the process in normal form. None if the part is no such function."""
        raise NotImplementedError

    def at_infinity(self, expr: sp.Expr, y: sp.Symbol, facts: Facts) -> sp.Expr:
        raise NotImplementedError

    # Signs

    def sign(self, expr: sp.Expr, facts: Facts) -> int:
        """-1, 0 or 1. If the facts leave it open, `OpenSign` has the work split into cases."""
        if abs(expr.as_coeff_Add()[0]) is sp.oo:
            return 1 if expr.as_coeff_Add()[0] > 0 else -1
        if expanded(expr := facts.applied(expr)) == 0:
            return 0
        if expr.has(*INFINITE) or not self.is_real(expr, facts):
            raise GiveUp
        if way := self.way(expr, facts, strict=True):
            return way
        for t, point, inner in reversed(facts.near):
            if self.moves_with(expr, t) and not expr.has(*inner):
                slope = self.derivative(expr, t, facts)
                if point is sp.oo and self.moves_with(slope, t):
                    raise GiveUp
                parts = [slope, expr] if point is sp.oo else [expr, slope]
                for part in parts:
                    if way := self.sign(self.moved(part, t, sp.S.Zero if point is sp.oo else point, facts), facts):
                        return way
                raise GiveUp
        raise OpenSign(expr)

    def settled(self, expr: sp.Expr, facts: Facts) -> sp.Expr:
        """With its radicals tidied, and without the absolute values that SymPy makes of roots of squares."""
        expr = tidy_radicals(expr) if any(not power.exp.is_Integer for power in expr.atoms(sp.Pow)) else expr
        return expr.replace(sp.Abs, lambda u: self.sign(u, facts) * u) if expr.has(sp.Abs) else expr

    # Limits

    def moved(self, expr: sp.Expr, t: sp.Symbol, point: sp.Expr, facts: Facts, is_analytic: bool = False) -> sp.Expr:
        """The value at the point, each part being shown or required to be continuous there.

        If the whole `is_analytic` there, its denominators come from the prover's own rules, and are removable.
        """
        done: dict[sp.Expr, sp.Expr] = {t: point}

        def move(part: sp.Expr) -> sp.Expr:
            if part not in done and self.moves_with(part, t):
                found = self.own_limit(part, t, move, facts)
                if found is None:
                    arguments = [move(inner) for inner in part.args]
                    self._avoids_its_cut(part, arguments, facts.approaching(t, point))
                    is_exponential = part.is_Pow and self.moves_with(part.exp, t)  # 0**t jumps at t = 0
                    found = self._continued(part, arguments, facts, is_analytic and not is_exponential)
                done[part] = facts.applied(found)
            return done.get(part, part)

        return move(expr)

    def _avoids_its_cut(self, part: sp.Expr, arguments: list[sp.Expr], near: Facts) -> None:
        """A function may jump where its argument comes to the negative axis through complex values."""
        domain, there = domain_of(part.func, part.args), dict(zip(part.args, arguments, strict=True))
        for margin in domain.positive if domain else ():
            if not (self.is_real(margin, near) or self.shows(margin.xreplace(there), near, strict=False)):
                raise GiveUp

    def _continued(self, part: sp.Expr, arguments: list[sp.Expr], facts: Facts, is_analytic: bool) -> sp.Expr:
        """An ordinary function at the limits of its arguments. The needs come first, since 0 times anything is 0."""
        head, domain = part.func, domain_of(part.func, arguments)
        if part.is_Pow and not part.exp.is_Integer:  # even if the exponent comes to be whole
            domain = Domain(positive=(arguments[0],))
        if domain is None or not all(self.is_real(margin, facts) for margin in (*domain.real, *domain.positive)):
            raise GiveUp
        for margin in domain.nonzero:
            self.divide(margin, facts, is_removable=is_analytic)
        for margin in domain.positive:
            if head is sp.Pow and self.shows(arguments[1], facts):
                continue  # a positive power is continuous at 0 too
            if head in (sp.Pow, sp.log):  # along the real axis, they are continuous on their cut too
                self.divide(margin, facts, is_removable=is_analytic)
            elif self.sign(margin, facts) <= 0:
                raise GiveUp
        if head is sp.Pow and self.algebra.vanishes(arguments[0]):
            return sp.S.Zero
        found = head(*arguments)
        if found.has(*INFINITE):
            raise GiveUp
        return self.settled(found, facts) if head is sp.Pow else found

    def attempt(self, rule: Callable[..., T], *arguments: object) -> T | None:
        """The result of a rule. If it gives up, that is None, and what it needed is struck out."""
        mark = len(self.needs)
        with suppress(GiveUp):
            return rule(*arguments)
        del self.needs[mark:]
        return None

    def _off_zero(self, margins: dict[sp.Expr, bool], t: sp.Symbol, point: sp.Expr, order: int, facts: Facts) -> Facts:
        """Require that no margin vanishes at the point. A derivative is not defined at a pole, so that is a fact."""
        for margin, is_pole in margins.items():
            there = self.moved(margin, t, point, facts)
            if order and is_pole and not self.algebra.vanishes(there):
                self.watch(there, facts, is_pole)
                facts = replace(facts, nonzero=facts.nonzero | set(factors(there)))
            else:
                self.divide(there, facts)
        return facts

    def without_moments(self, expr: sp.Expr, t: sp.Symbol, point: sp.Expr, facts: Facts) -> sp.Expr | None:
        """The limit by a rule that needs no finite moment where continuity would, if there is one."""
        return None

    def beside(self, function: sp.Lambda, point: sp.Expr, order: int, facts: Facts) -> sp.Expr:
        """The limit from above of a derivative, which may be of order 0."""
        t = sp.Dummy(function.variables[0].name, **{"positive" if point is sp.oo else "real": True})
        near = facts.approaching(t, point)
        try:
            found = self.reduce(substitute(function.expr, {function.variables[0]: t}), near)
            margins = {margin: is_pole for margin, is_pole in self.watched.items() if self.moves_with(margin, t)}
        finally:
            self.watched = {m: is_pole for m, is_pole in self.watched.items() if not self.moves_with(m, t)}
        for _ in range(order):
            found = self.derivative(found, t, near)
        if point is sp.oo:
            return self.at_infinity(found, t, near)
        regular = self.attempt(self._off_zero, margins, t, point, order, facts)
        return self.lhopital(found, t, point, regular or facts, is_analytic=regular is not None)

    def lhopital(self, expr: sp.Expr, t: sp.Symbol, point: sp.Expr, facts: Facts, is_analytic: bool) -> sp.Expr:
        for _ in range(_HIGHEST_ORDER + 1):
            for rule in (self.without_moments, partial(self.moved, is_analytic=is_analytic)):
                if (found := self.attempt(rule, expr, t, point, facts)) is not None:
                    return found
            parts = sp.fraction(sp.together(expr))
            top, bottom = (self.moved(part, t, point, facts, is_analytic) for part in parts)
            if not self.algebra.vanishes(bottom):
                self.divide(bottom, facts, is_removable=is_analytic)
                return top / bottom
            if not self.algebra.vanishes(top):
                break
            top, bottom = (self.derivative(part, t, facts.approaching(t, point)) for part in parts)
            if self.algebra.vanishes(bottom):
                break
            expr = top / bottom
        raise GiveUp
