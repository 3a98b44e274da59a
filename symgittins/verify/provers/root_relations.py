"""The roots of ψ = s for a rational exponent ψ, with the equations and the inequalities that they satisfy.

Up to degree two the roots are radicals. From there to degree five they are symbols, and beyond it the prover gives up.
"""

from itertools import permutations

import sympy as sp

from symgittins.algebra.rational_functions import polynomial
from symgittins.evaluation.polynomial_roots import radicals
from symgittins.models.rational_exponent import RationalExponent
from symgittins.verify.provers.inequalities import Facts
from symgittins.verify.provers.zero_test import GiveUp

_HIGHEST_DEGREE = 5


def tidy_radicals(expr: sp.Expr) -> sp.Expr:
    """Pull squares out of square roots, so that equal ones look equal."""
    return expr.replace(
        lambda e: e.is_Pow and e.exp.is_Rational and e.exp.q == 2 and not e.base.is_Atom,
        lambda e: sp.factor(e.base) ** e.exp,
    )


class RootSystem:
    """The roots of ψ = s, introduced for each level s as a proof comes to need them.

    `levels` has the roots of each level by decreasing real part, and `relations` the equation of each root that is a
    symbol. `rename` maps the parameters of the exponent to the symbols that the proof uses for them.
    """

    def __init__(self, exponent: RationalExponent | None, rename: dict[sp.Symbol, sp.Symbol]) -> None:
        self._exponent, self._rename = exponent, rename
        self.levels: dict[sp.Expr, list[sp.Expr]] = {}
        self.relations: dict[sp.Symbol, sp.Expr] = {}
        self.traces: dict[sp.Symbol, sp.Expr] = {}
        """The last root of each level, in terms of the others: the one linear relation among them."""

    @property
    def exponent(self) -> RationalExponent:
        if self._exponent is None:
            raise GiveUp
        return self._exponent

    @property
    def parameters(self) -> set[sp.Symbol]:
        return {self._rename.get(s, s) for s in self._exponent.psi.free_symbols} if self._exponent else set()

    def coefficients(self, s: sp.Expr) -> list[sp.Expr]:
        return [c.xreplace(self._rename) for c in self.exponent.polynomial(s)]

    def psi(self, theta: sp.Expr) -> sp.Expr:
        t = sp.Dummy()
        return self.exponent.at(t).xreplace(self._rename).xreplace({t: theta})

    def level_of(self, coefficients: sp.Tuple) -> sp.Expr:
        return sp.expand(-coefficients[0] / self.exponent.denominator[0].xreplace(self._rename))

    def roots(self, s: sp.Expr) -> list[sp.Expr]:
        s = sp.expand(s)
        if s not in self.levels:
            coefficients = self.coefficients(s)
            if len(coefficients) > _HIGHEST_DEGREE + 1 or s.has(*self.relations):
                raise GiveUp
            explicit = radicals(coefficients)
            self.levels[s] = [tidy_radicals(root) for root in explicit] if explicit else self._introduce(coefficients)
        return self.levels[s]

    def _introduce(self, coefficients: list[sp.Expr]) -> list[sp.Expr]:
        roots: list[sp.Expr] = [sp.Dummy(f"r{len(self.relations) + k}") for k in range(len(coefficients) - 1)]
        self.traces[roots[-1]] = -coefficients[-2] / coefficients[-1] - sp.Add(*roots[:-1])
        for root in roots:  # Horner's scheme divides by θ - root
            self.relations[root] = polynomial(tuple(coefficients), root)
            coefficients = [polynomial(tuple(coefficients[k:]), root) for k in range(1, len(coefficients))]
        return roots

    def residue(self, s: sp.Expr, root: sp.Expr) -> sp.Expr:
        """Of 1/(ψ - s), at a simple root. It is also the derivative of the root in s."""
        others = sp.Mul(*(root - other for other in self.roots(s) if other is not root))
        bottom = tuple(c.xreplace(self._rename) for c in self.exponent.denominator)
        return polynomial(bottom, root) / (self.coefficients(s)[-1] * others)

    def derivative(self, expr: sp.Expr, t: sp.Symbol) -> sp.Expr:
        moving = [(s, root) for s, roots in self.levels.items() if s.has(t) for root in roots if root in self.relations]
        return expr.diff(t) + sp.Add(*(expr.diff(root) * s.diff(t) * self.residue(s, root) for s, root in moving))

    def facts(self, facts: Facts) -> Facts:
        """For s > 0 the roots lie in known half-planes, and Φ increases."""
        live = [s for s in self.levels if facts.implies(s)]
        right = self.exponent.right_roots if live else 0
        found = [root if k < right else -root for s in live for k, root in enumerate(self.levels[s])]
        if right == 1:
            found += [self.levels[a][0] - self.levels[b][0] for a, b in permutations(live, 2) if facts.implies(a - b)]
        return facts.given(*found)

    def real_roots(self, facts: Facts) -> list[sp.Expr]:
        """All of them for hyperexponential jumps, and else one that is alone in its half-plane."""
        found = []
        for s, roots in self.levels.items():
            if facts.implies(s):
                sides = roots[: self.exponent.right_roots], roots[self.exponent.right_roots :]
                found += [root for side in sides if len(side) == 1 or self.exponent.has_real_roots for root in side]
        return found
