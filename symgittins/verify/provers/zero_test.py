"""Decide whether a rational function of parameters, roots and square roots is identically zero, by pseudo-division.

The roots r_1, ..., r_n of a polynomial P satisfy P(r_1) = 0, P[r_1, r_2] = 0, ... in divided differences. That system
is triangular, so a numerator is reduced by one pseudo-division for each root. Any other function counts as an
independent unknown, so sin² + cos² - 1 is not seen to be zero. The test gives up after a fixed amount of work.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import sympy as sp

_WORK = 3_000_000
"""How many products of two terms a proof may take: a few seconds."""

Ratio = tuple[Any, Counter[Any]]
"""A polynomial over a product of irreducible ones."""


class GiveUp(Exception):
    """The prover cannot go on. This says nothing about the identity."""


def _leaves(expr: sp.Expr) -> Iterator[sp.Expr]:
    if expr.is_Add or expr.is_Mul:
        for part in expr.args:
            yield from _leaves(part)
    elif expr.is_Pow and expr.exp.is_Rational and expr.exp.q <= 2:
        yield from [sp.sqrt(expr.base)][: expr.exp.q - 1]
        yield from _leaves(expr.base)
    elif not expr.is_Rational:
        yield expr


class ZeroTest:
    """Call it with an expression to learn whether that reduces to zero, given the equations of the roots.

    `relations` maps each root to a polynomial that vanishes, in that root and those before it in the mapping.
    """

    def __init__(self, relations: dict[sp.Symbol, sp.Expr]) -> None:
        self._relations, self._work = relations, 0
        self._known: dict[sp.Expr, bool] = {}
        self._converted: dict[sp.Expr, Ratio] = {}
        self._generators: dict[sp.Expr, Any] = {}

    def __call__(self, expr: sp.Expr) -> bool:
        if expr.is_Rational:
            return bool(expr == 0)
        if expr not in self._known:
            self._known[expr] = self._decide(expr)
        return self._known[expr]

    def _times(self, a: Any, b: Any) -> Any:
        self._work += len(a) * len(b)
        if self._work > _WORK:
            raise GiveUp
        return a * b

    def _decide(self, expr: sp.Expr) -> bool:
        leaves = set(_leaves(expr))
        for root, relation in reversed(self._relations.items()):
            leaves |= set(_leaves(relation)) if root in leaves else set()
        ordered = sorted(leaves, key=lambda leaf: (sp.count_ops(leaf), sp.default_sort_key(leaf)))
        self._ring, *generators = sp.ring([sp.Dummy() for _ in ordered], sp.ZZ)
        self._generators, self._converted = dict(zip(ordered, generators, strict=True)), {}
        rules = [(r, self._convert(relation)[0]) for r, relation in reversed(self._relations.items()) if r in leaves]
        for leaf in (leaf for leaf in reversed(ordered) if leaf.is_Pow and leaf.exp == sp.S.Half):
            rule = self._add([(self._generators[leaf] ** 2, Counter()), self._convert(-leaf.base)])[0]
            rules.insert(0 if leaf.has(*self._relations) else len(rules), (leaf, rule))
        top, bottom = self._convert(expr)
        if any(not self._reduce(factor, rules) for factor in bottom):
            raise GiveUp  # it divides by zero
        return not self._reduce(top, rules)

    def _reduce(self, poly: Any, rules: list[tuple[sp.Expr, Any]]) -> Any:
        for leaf, rule in rules:
            g = self._generators[leaf]
            degree = rule.degree(g)
            leading = rule.coeff_wrt(g, degree)
            while poly and (top := poly.degree(g)) >= degree:
                poly = self._times(poly, leading) - self._times(poly.coeff_wrt(g, top) * g ** (top - degree), rule)
        return poly

    def _quotient(self, top: Any, factor: Any) -> Any:
        """top/factor by Horner's scheme, if the factor is ±(a generator) + rest and divides it; else None."""
        k = next(
            (k for k, g in enumerate(self._ring.gens) if factor.degree(g) == 1 and factor.coeff_wrt(g, 1) in (1, -1)),
            None,
        )
        if k is None or not top:
            return None
        g, by_power = self._ring.gens[k], [self._ring.zero for _ in range(top.degree(k) + 1)]
        unit, rest = factor.coeff_wrt(g, 1), factor.coeff_wrt(g, 0)
        for monomial, c in top.items():
            by_power[monomial[k]][(*monomial[:k], 0, *monomial[k + 1 :])] = c
        quotient, carry = self._ring.zero, self._ring.zero
        for power in range(len(by_power) - 1, 0, -1):
            carry = (by_power[power] - self._times(carry, rest)) * unit
            quotient += carry * g ** (power - 1)
        return quotient if by_power[0] == self._times(carry, rest) else None

    def _add(self, terms: list[Ratio]) -> Ratio:
        """Terms that share most of their denominators go first: the differences of roots then cancel early."""
        terms = list(terms)
        while terms[1:]:
            pairs = combinations(range(len(terms)), 2)
            i, j = min(
                pairs,
                key=lambda p: (terms[p[0]][1] | terms[p[1]][1]).total() - (terms[p[0]][1] & terms[p[1]][1]).total(),
            )
            (other, below), (top, bottom) = terms.pop(j), terms.pop(i)
            for factor in (below - bottom).elements():
                top = self._times(top, factor)
            for factor in (bottom - below).elements():
                other = self._times(other, factor)
            top, common, bottom = top + other, bottom & below, bottom | below
            for factor in common.elements():
                if (quotient := self._quotient(top, factor)) is not None:
                    top, bottom = quotient, bottom - Counter([factor])
            terms.append((top, bottom if top else Counter()))
        return terms[0]

    def _inverse(self, ratio: Ratio) -> Ratio:
        if not ratio[0] or len(ratio[0]) > 200:
            raise GiveUp
        used = [g for g in self._ring.gens if ratio[0].degree(g) > 0]
        small = self._ring.clone(symbols=tuple(g.as_expr() for g in used) or self._ring.symbols[:1])
        unit, factors = ratio[0].set_ring(small).factor_list()
        top, bottom = self._ring(1 if unit > 0 else -1), Counter[Any]([self._ring(abs(unit))] * (abs(unit) > 1))
        for factor, power in factors:
            bottom[factor.set_ring(self._ring)] = power
        for factor in ratio[1].elements():
            top = self._times(top, factor)
        return top, bottom

    def _convert(self, expr: sp.Expr) -> Ratio:
        if expr not in self._converted:
            self._converted[expr] = self._build(expr)
        return self._converted[expr]

    def _build(self, expr: sp.Expr) -> Ratio:
        if expr.is_Rational:
            return self._ring(expr.p), Counter([self._ring(expr.q)] * (expr.q > 1))
        if expr in self._generators:
            return self._generators[expr], Counter()
        if expr.is_Add:
            return self._add([self._convert(part) for part in expr.args])
        if expr.is_Pow:
            base = self._convert(expr.base if expr.exp.q == 1 else sp.sqrt(expr.base))
            factors = [base if expr.exp > 0 else self._inverse(base)] * abs(expr.exp.p)
        else:
            factors = [self._convert(part) for part in expr.args]
        top, bottom = self._ring.one, Counter[Any]()
        for part, below in factors:
            top, bottom = self._times(top, part), bottom + below
        return top, bottom
