"""Show that an expression is positive: linearly from the known facts, or from the signs of its terms and factors."""

from itertools import permutations

import sympy as sp

from symgittins.verify.provers.domains import domain_of
from symgittins.verify.provers.inequalities import Facts, factored


class Positivity:
    """A subclass adds what is `known` of the functions of its process."""

    def __init__(self) -> None:
        self._shown: dict[tuple[sp.Expr, Facts, bool], bool] = {}

    def known(self, facts: Facts, expr: sp.Expr) -> Facts:
        """The facts, with what the process adds about the parts of the expression."""
        raise NotImplementedError

    def is_real(self, expr: sp.Expr, facts: Facts) -> bool:
        """Whether it is shown to be real wherever it has a value."""
        if not expr.args:
            return expr is not sp.I
        if not all(self.is_real(part, facts) for part in expr.args):
            return False
        if (domain := domain_of(expr.func, expr.args)) is None:
            return isinstance(expr, sp.floor)
        return expr.func is sp.gamma or all(self.shows(part, facts, strict=False) for part in domain.positive)

    def shows(self, expr: sp.Expr, facts: Facts, strict: bool = True) -> bool:
        """Whether expr > 0, or expr ≥ 0, follows from the facts linearly or from the signs of its parts."""
        if expr.is_Rational:
            return bool(expr > 0 if strict else expr >= 0)
        if (key := (expr, facts, strict)) not in self._shown:
            self._shown[key] = False  # a question that leads back to itself has no answer
            self._shown[key] = self.is_real(expr, facts) and self._shows(expr, facts, strict)
        return self._shown[key]

    def _shows(self, expr: sp.Expr, facts: Facts, strict: bool) -> bool:
        if isinstance(expr, sp.exp):
            return True
        if expr.is_Pow and (expr.exp.is_even or self.shows(expr.base, facts, strict or not expr.exp.is_positive)):
            is_even = expr.exp.is_even
            return not (is_even and strict) or self.shows(expr.base, facts) or self.shows(-expr.base, facts)
        if expr.is_Mul and (len(expr.args) > 2 or not expr.args[0].is_Rational or expr.args[1].is_Pow):
            ways = [self.way(part, facts, strict) for part in expr.args]
            if all(ways):
                return ways.count(-1) % 2 == 0
        if sp.count_ops(expr) < 200 and self._with_exponentials(facts, expr).implies(expr, strict):
            return True
        if not expr.is_Add or len(expr.args) > 12:
            return False
        if all(self.shows(term, facts, strict=False) for term in expr.args):
            return not strict or any(self.shows(term, facts) for term in expr.args)
        if not (product := factored(expr, 60)).is_Add:
            return self.shows(product, facts, strict)
        return self._has_no_root(expr, facts, strict)

    def _has_no_root(self, expr: sp.Expr, facts: Facts, strict: bool) -> bool:
        """Whether it is a positive quadratic in one symbol, as the discriminant of the roots of ψ = q is."""
        squared = [power.base for power in expr.atoms(sp.Pow) if power.exp == 2 and power.base.is_Symbol]
        for symbol in sp.ordered(squared) if expr.is_polynomial() and not expr.has(sp.Function) else ():
            if len(coefficients := sp.Poly(expr, symbol).all_coeffs()) == 3:
                a, b, c = coefficients
                if self.shows(a, facts) and self.shows(sp.expand(4 * a * c - b**2), facts, strict):
                    return True
        return False

    def way(self, factor: sp.Expr, facts: Facts, strict: bool) -> int:
        """1 or -1 if the factor has that sign, and else 0."""
        if factor.is_Pow and factor.exp.is_odd:
            return self.way(factor.base, facts, strict or factor.exp < 0)
        return next((way for way in (1, -1) if self.shows(way * factor, facts, strict)), 0)

    def _with_exponentials(self, facts: Facts, expr: sp.Expr) -> Facts:
        found, exponents = self.known(facts, expr), [part.args[0] for part in sp.ordered(expr.atoms(sp.exp))]
        for a, b in permutations([*exponents, sp.S.Zero], 2) if len(exponents) < 4 else ():
            if self.shows(a - b, facts, strict=False):
                found = found.given(sp.exp(a) - sp.exp(b), strict=self.shows(a - b, facts))
        return found
