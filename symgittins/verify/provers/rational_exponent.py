"""Reduce a claim about one process: with a rational Laplace exponent, or by the closed forms of its functions.

W is expanded in partial fractions over the roots of ψ = q, and integrals are taken term by term. That divides by the
differences of the roots and by the rates of the terms. Each is shown to vanish only on a thin set, across which W and
its integrals are continuous. What a limit divides by is a condition of the result.
"""

from functools import partial
from typing import Any

import sympy as sp

from symgittins.expressions.definitions import inline
from symgittins.expressions.roots import PolyRoot
from symgittins.models.process import LevyProcess, Process
from symgittins.models.rational_exponent import RationalExponent
from symgittins.verify.calls import Call
from symgittins.verify.process_functions import call
from symgittins.verify.provers.cases import Reducer
from symgittins.verify.provers.continuity import Move
from symgittins.verify.provers.exponentials import Algebra
from symgittins.verify.provers.inequalities import Facts
from symgittins.verify.provers.leading_terms import Growth
from symgittins.verify.provers.needs import Particulars
from symgittins.verify.provers.root_relations import RootSystem
from symgittins.verify.provers.walk import PRIMITIVES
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
        particulars: Particulars,
    ) -> None:
        self._family, self._parameters = family, parameters
        free = process.dynamics.free if process else None
        is_rational = isinstance(free, LevyProcess) and isinstance(free.exponent, RationalExponent)
        self.system = RootSystem(free.exponent if free and is_rational else None, names)
        super().__init__(Algebra(self.system.relations, self.system.traces), particulars)
        self.fixed = self.system.parameters

    def opened(self, call: Call) -> sp.Expr | None:
        is_own = call.parameters in ({}, self._parameters)
        if (call.name in PRIMITIVES or call.function.definition) and is_own and call.drift == call.tilt == 0:
            return None
        return inline(realize(call, self._family))

    def readable(self, expr: sp.Expr, facts: Facts) -> sp.Expr:
        names: dict[sp.Expr, sp.Expr] = {}
        for root, (s, k) in self.system.ranks.items():
            if k >= (right := self.system.exponent.right_roots):
                names[root] = -call("xi", sp.S(k - right + 1), s)
            elif not self.system.exponent.jumps_up:
                names[root] = call("Phi", s)
        return expr.xreplace(names)

    def is_thin(self, expr: sp.Expr, facts: Facts) -> bool:
        return self.system.is_generically_nonzero(expr)

    def known(self, facts: Facts, expr: sp.Expr) -> Facts:
        return self.system.facts(facts) if expr.has(*self.system.relations, sp.Pow) else facts

    def is_real(self, expr: sp.Expr, facts: Facts) -> bool:
        if expr in self.system.relations:
            return expr in self.system.real_roots(facts)
        is_radical = expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2
        if is_radical and any(root.has(sp.sqrt(expr.base)) for root in self.system.real_roots(facts)):
            return True
        return super().is_real(expr, facts)

    def sign(self, expr: sp.Expr, facts: Facts) -> int:
        if any(part.has(*self.system.relations) for part in expr.atoms(sp.exp)):
            raise GiveUp  # the sign of a sum over the roots is not to be had from its terms
        return super().sign(expr, facts)

    def facts_of(self, conditions: sp.Tuple) -> Facts | None:
        self.system.levels.pop(sp.S.Zero, None)  # the order of its roots belongs to one case
        return super().facts_of(conditions)

    def _roots(self, s: sp.Expr, facts: Facts, is_ranked: bool = True) -> list[sp.Expr]:
        """Those of a level that is not negative. At 0, their order depends on the sign of the mean."""
        if (side := self.sign(s, facts)) < 0:
            raise GiveUp
        self.watch(s, facts)
        t, mean_sign = sp.Dummy(), None
        if not side:
            mean = sp.cancel(self.system.psi(t).diff(t).xreplace({t: sp.S.Zero}))
            is_known = mean == 0 or self.way(mean, facts, strict=True)
            mean_sign = self.sign(mean, facts) if is_ranked or is_known else None
        roots = self.system.roots(s, mean_sign)
        if any(root.has(sp.Abs) for root in roots):
            raise GiveUp
        return roots

    def call(self, call: Call, facts: Facts) -> sp.Expr:
        s, *state = call.arguments
        if call.name == "psi":
            self.watch(sp.denom(sp.together(value := self.system.psi(s))), facts, is_pole=True)
            return value
        if self.system.exponent.jumps_up:
            raise GiveUp
        if call.name == "Phi":
            return self._roots(s, facts)[0]
        if self.sign(state[0], facts) < 0:
            return sp.S.Zero
        self._roots(s, facts, is_ranked=False)  # W is continuous in the mean, where two roots meet
        return self.system.scale_function(s, state[0], int(call.name == "dW"))

    def elementary(self, expr: Any, parts: list[Any], facts: Facts) -> Any:
        if not isinstance(expr, PolyRoot):
            return super().elementary(expr, parts, facts)
        s = self.system.level_of(parts[1])
        own = self.system.coefficients(s)
        if len(own) != len(parts[1]) or any(sp.expand(a - b) != 0 for a, b in zip(parts[1], own, strict=True)):
            raise GiveUp  # a root of some other polynomial
        return self._roots(s, facts)[parts[0] - 1]

    def moves_with(self, expr: sp.Expr, t: sp.Symbol) -> bool:
        return bool(expr.has(t, *(root for root, (s, _) in self.system.ranks.items() if s.has(t))))

    def _has_moving_roots(self, expr: sp.Expr, t: sp.Symbol) -> bool:
        return self.moves_with(expr.xreplace({t: sp.Dummy()}), t)

    def integrate(self, integrand: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr, facts: Facts) -> sp.Expr:
        if self._has_moving_roots(integrand, y):
            raise GiveUp
        divide = partial(self.divide, facts=facts, is_removable=True)
        return self.algebra.integral(integrand, (y, low, high), self.system.facts(facts).implies, divide)

    def derivative(self, expr: sp.Expr, t: sp.Symbol, facts: Facts) -> sp.Expr:
        return self.system.derivative(expr, t)

    def own_limit(self, part: sp.Expr, t: sp.Symbol, move: Move, facts: Facts) -> sp.Expr | None:
        """The roots are continuous in the level."""
        if part not in self.system.ranks:
            return None
        s, k = self.system.ranks[part]
        return self._roots(move(s), facts)[k]

    def at_infinity(self, expr: sp.Expr, y: sp.Symbol, facts: Facts) -> sp.Expr:
        if self._has_moving_roots(expr, y):
            raise GiveUp
        top, bottom = Growth(lambda e: self.sign(e, facts), self.algebra.vanishes).leading(expr, y, {y: (1, 1)})
        self.divide(bottom, facts)
        return top / bottom
