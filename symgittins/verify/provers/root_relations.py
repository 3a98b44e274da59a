"""The roots of ψ = s for a rational exponent ψ, with the equations and the inequalities that they satisfy.

Up to degree two the roots are radicals. From there to degree five they are symbols, and beyond it the prover gives up.
"""

from contextlib import suppress
from itertools import chain, pairwise, permutations, product

import sympy as sp

from symgittins.algebra.rational_functions import polynomial
from symgittins.errors import SymgittinsError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.polynomial_roots import approximate_roots, radicals
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.ball import Inexact, Undefined, may_be_zero
from symgittins.numerics.precision import precision
from symgittins.verify.provers.inequalities import Facts, factored
from symgittins.verify.provers.zero_test import GiveUp

_HIGHEST_DEGREE = 5


def tidy_radicals(expr: sp.Expr) -> sp.Expr:
    """Pull squares out of square roots, so that equal ones look equal."""
    return expr.replace(
        lambda e: e.is_Pow and e.exp.is_Rational and e.exp.q == 2 and not e.base.is_Atom,
        lambda e: factored(e.base, 2000) ** e.exp,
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
        self.ranks: dict[sp.Symbol, tuple[sp.Expr, int]] = {}
        """The level of each root that is a symbol, and its place there."""
        self._known: dict[tuple[sp.Expr, int | None], list[sp.Expr]] = {}
        self._polynomials: list[tuple[list[sp.Symbol], sp.Tuple]] = []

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

    def roots(self, s: sp.Expr, mean_sign: int | None = None) -> list[sp.Expr]:
        """At the level 0, one root is 0. It is double if the mean is 0, and has no rank without the mean's sign."""
        s = sp.expand(s)
        if (s, mean_sign) not in self._known:
            zeros = 0 if s != 0 else 2 if mean_sign == 0 else 1
            coefficients = self.coefficients(s)[zeros:]
            if len(coefficients) > _HIGHEST_DEGREE + 1 or s.has(*self.relations):
                raise GiveUp
            explicit = radicals(coefficients) if coefficients[1:] else []
            found = self._introduce(coefficients) if explicit is None else [tidy_radicals(root) for root in explicit]
            if found[1:] and not self.is_generically_nonzero(found[0] - found[1]):
                raise GiveUp  # a root is repeated whatever the symbols are
            place = self.exponent.right_roots - (mean_sign != -1)
            found[place:place] = [sp.S.Zero] * zeros
            self._known[s, mean_sign] = found
            if s != 0 or mean_sign is not None:
                self.ranks |= {root: (s, k) for k, root in enumerate(found) if root in self.relations}
        self.levels[s] = self._known[s, mean_sign]
        return self.levels[s]

    def scale_function(self, s: sp.Expr, x: sp.Expr, slopes: int) -> sp.Expr:
        """A derivative of W at x ≥ 0, as the sum of the residues at the roots that the level has been given."""
        roots, t = self.levels[sp.expand(s)], sp.Dummy()
        simple = [root for root in roots if root != 0 or roots.count(root) == 1]
        total = sp.Add(*(self.residue(s, root) * root**slopes * sp.exp(root * x) for root in simple))
        if len(simple) == len(roots):
            return total
        bottom = tuple(c.xreplace(self._rename) for c in self.exponent.denominator)
        regular = polynomial(bottom, t) / polynomial(tuple(self.coefficients(s)[2:]), t)
        return total + (regular * t**slopes * sp.exp(t * x)).diff(t).xreplace({t: sp.S.Zero})

    def _is_ranked(self, s: sp.Expr, facts: Facts) -> bool:
        """Whether its roots are known to lie in their half-planes."""
        return self.levels[s] is not self._known.get((s, None)) if s == 0 else facts.implies(s)

    def is_generically_nonzero(self, expr: sp.Expr) -> bool:
        """Whether it vanishes on no open set of the symbols, whichever root of its polynomial each root stands for.

        The product over those choices is analytic, so one point at which balls show it to be non-zero settles that.
        """
        involved = [(own, c) for roots, c in self._polynomials if (own := [r for r in roots if expr.has(r)])]
        symbols = sp.Tuple(expr, *(c for _, c in involved)).free_symbols - set(self.relations)
        point = {s: sp.Rational(sp.prime(30 + 7 * k), 101) for k, s in enumerate(sp.ordered(symbols))}
        with suppress(Inexact, Undefined, SymgittinsError), precision(200):
            function = Evaluator(expr.xreplace(point), [root for own, _ in involved for root in own])
            choices = (permutations(approximate_roots(c.xreplace(point)), len(own)) for own, c in involved)
            return not any(may_be_zero(function(*chain(*choice))) for choice in product(*choices))
        return False

    def _introduce(self, coefficients: list[sp.Expr]) -> list[sp.Expr]:
        roots: list[sp.Expr] = [sp.Dummy(f"r{len(self.relations) + k}") for k in range(len(coefficients) - 1)]
        self._polynomials.append((list(roots), sp.Tuple(*coefficients)))
        self.traces[roots[-1]] = -coefficients[-2] / coefficients[-1] - sp.Add(*roots[:-1])
        for root in roots:  # Horner's scheme divides by θ - root
            self.relations[root] = polynomial(tuple(coefficients), root)
            coefficients = [polynomial(tuple(coefficients[k:]), root) for k in range(1, len(coefficients))]
        return roots

    def residue(self, s: sp.Expr, root: sp.Expr) -> sp.Expr:
        """Of 1/(ψ - s), at a simple root. It is also the derivative of the root in s."""
        others = sp.Mul(*(root - other for other in self.levels[sp.expand(s)] if other is not root))
        bottom = tuple(c.xreplace(self._rename) for c in self.exponent.denominator)
        return polynomial(bottom, root) / (self.coefficients(s)[-1] * others)

    def derivative(self, expr: sp.Expr, t: sp.Symbol) -> sp.Expr:
        moving = [(s, root) for s, roots in self.levels.items() if s.has(t) for root in roots if root in self.relations]
        return expr.diff(t) + sp.Add(*(expr.diff(root) * s.diff(t) * self.residue(s, root) for s, root in moving))

    def facts(self, facts: Facts) -> Facts:
        """For s > 0 the roots lie in known half-planes, as those other than 0 do for s = 0, and Φ increases."""
        live = [s for s in self.levels if self._is_ranked(s, facts)]
        right = self.exponent.right_roots if live else 0
        ranked = [(k, root) for s in live for k, root in enumerate(self.levels[s]) if s != 0 or root in self.relations]
        found = [root if k < right else -root for k, root in ranked]
        if right == 1:
            pairs = permutations([s for s in live if s != 0], 2)
            found += [self.levels[a][0] - self.levels[b][0] for a, b in pairs if facts.implies(a - b)]
        if live and self.exponent.has_real_roots:  # the poles lie between them
            found += [a - b for s in live for a, b in pairwise(self.levels[s]) if a in self.relations]
        return facts.given(*found)

    def real_roots(self, facts: Facts) -> list[sp.Expr]:
        """All of them for hyperexponential jumps, and else one that is alone in its half-plane."""
        found = []
        for s, roots in self.levels.items():
            if self._is_ranked(s, facts):
                sides = roots[: self.exponent.right_roots], roots[self.exponent.right_roots :]
                found += [root for side in sides if len(side) == 1 or self.exponent.has_real_roots for root in side]
        return found
