"""Reduce a claim about one process: with a rational Laplace exponent, or by the closed forms of its functions.

W is expanded in partial fractions over the roots of ψ = q, and integrals are taken term by term. The roots are taken
to be simple, and the rates of the terms to be non-zero. Those exceptions are thin sets, across which both sides are
continuous, so they are no conditions of the result.
"""

from typing import Any

import sympy as sp

from symgittins.expressions.definitions import inline
from symgittins.expressions.roots import PolyRoot
from symgittins.models.process import LevyProcess, Process
from symgittins.models.rational_exponent import RationalExponent
from symgittins.verify.calls import Call
from symgittins.verify.process_functions import call
from symgittins.verify.provers.cases import PRIMITIVES, Reducer, finite
from symgittins.verify.provers.exponentials import Algebra
from symgittins.verify.provers.inequalities import Facts
from symgittins.verify.provers.leading_terms import Growth
from symgittins.verify.provers.root_relations import RootSystem, tidy_radicals
from symgittins.verify.provers.zero_test import GiveUp
from symgittins.verify.realization import realize


class RationalReducer(Reducer):
    """The normal form is elementary in the symbols and in the roots of `system`. `names` renames the parameters."""

    method = "term by term"

    def __init__(
        self,
        family: Process | None,
        parameters: dict[str, sp.Expr],
        process: Process | None,
        names: dict[sp.Symbol, sp.Symbol],
    ) -> None:
        self._family, self._parameters = family, parameters
        free = process.dynamics.free if process else None
        is_rational = isinstance(free, LevyProcess) and isinstance(free.exponent, RationalExponent)
        self.system = RootSystem(free.exponent if free and is_rational else None, names)
        super().__init__(Algebra(self.system.relations, self.system.traces))
        self.fixed = self.system.parameters

    def opened(self, call: Call) -> sp.Expr | None:
        is_own = call.parameters in ({}, self._parameters)
        if (call.name in PRIMITIVES or call.function.definition) and is_own and call.drift == call.tilt == 0:
            return None
        return inline(realize(call, self._family))

    def readable(self, expr: sp.Expr, facts: Facts) -> sp.Expr:
        names: dict[sp.Expr, sp.Expr] = {}
        for s, roots in self.system.levels.items():
            right = self.system.exponent.right_roots
            names |= {r: -call("xi", sp.S(k), s) for k, r in enumerate(roots[right:], 1) if r.is_Dummy}
            names |= {roots[0]: call("Phi", s)} if roots[0].is_Dummy and not self.system.exponent.jumps_up else {}
        return expr.xreplace(names)

    def known(self, facts: Facts, expr: sp.Expr) -> Facts:
        return self.system.facts(facts) if expr.has(*self.system.relations, sp.Pow) else facts

    def is_real(self, expr: sp.Expr, facts: Facts) -> bool:
        real = self.system.real_roots(facts) if expr.has(*self.system.relations, sp.Pow) else []
        rest = expr.xreplace({part: sp.Dummy() for root in real for part in (root, *root.atoms(sp.Pow))})
        return not rest.has(*self.system.relations) and super().is_real(rest, facts)

    def sign(self, expr: sp.Expr, facts: Facts) -> int:
        if any(part.has(*self.system.relations) for part in expr.atoms(sp.exp)):
            raise GiveUp  # the sign of a sum over the roots is not to be had from its terms
        return super().sign(expr, facts)

    def call(self, call: Call, facts: Facts) -> sp.Expr:
        s, *state = call.arguments
        if call.name == "psi":
            return self.system.psi(s)
        if self.sign(s, facts) < 0 or (s == 0 and call.name == "Phi") or self.system.exponent.jumps_up:
            raise GiveUp
        roots = self.system.roots(s)
        if call.name == "Phi":
            return roots[0]
        if self.sign(state[0], facts) < 0:
            return sp.S.Zero
        return sp.Add(*(self.system.residue(s, r) * r ** int(call.name == "dW") * sp.exp(r * state[0]) for r in roots))

    def elementary(self, expr: Any, parts: list[Any], facts: Facts) -> Any:
        if not isinstance(expr, PolyRoot):
            return super().elementary(expr, parts, facts)
        s = self.system.level_of(parts[1])
        own = self.system.coefficients(s)
        if len(own) != len(parts[1]) or any(sp.expand(a - b) != 0 for a, b in zip(parts[1], own, strict=True)):
            raise GiveUp  # a root of some other polynomial
        return self.system.roots(s)[parts[0] - 1]

    def _moving_roots(self, expr: sp.Expr, t: sp.Symbol) -> dict[sp.Expr, list[sp.Expr]]:
        levels = self.system.levels.items()
        return {s: roots for s, roots in levels if s.has(t) and roots[0].is_Dummy and expr.has(*roots)}

    def integrate(self, integrand: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr, facts: Facts) -> sp.Expr:
        if self._moving_roots(integrand, y):
            raise GiveUp
        return self.algebra.integral(integrand, y, low, high, self.system.facts(facts).implies)

    def derivative(self, expr: sp.Expr, t: sp.Symbol, facts: Facts) -> sp.Expr:
        return self.system.derivative(expr, t)

    def moved(self, expr: sp.Expr, t: sp.Symbol, point: sp.Expr, facts: Facts) -> sp.Expr:
        values = {t: point}
        for s, roots in self._moving_roots(expr, t).items():
            values |= dict(zip(roots, self.system.roots(finite(s, {t: point})), strict=True))
        if any(self.algebra.vanishes(finite(p.base, values)) for p in expr.atoms(sp.Pow) if p.exp.is_negative):
            raise GiveUp
        return tidy_radicals(finite(expr, values))

    def at_infinity(self, expr: sp.Expr, y: sp.Symbol, facts: Facts) -> sp.Expr:
        if self._moving_roots(expr, y):
            raise GiveUp
        top, bottom = Growth(lambda e: self.sign(e, facts), self.algebra.vanishes).leading(expr, y, {y: (1, 1)})
        self.divide(bottom, facts)
        return top / bottom
