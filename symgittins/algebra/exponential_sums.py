"""Exponential polynomials: finite sums of terms c t**k exp(r t).

For a rational Laplace exponent, scale functions and densities have this form. Products, shifts, derivatives, integrals
and Laplace transforms are taken term by term, without SymPy's `integrate`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from math import comb, factorial, perm
from typing import NamedTuple

import sympy as sp

from symgittins.algebra.root_groups import INDEX
from symgittins.expressions.definitions import Definition
from symgittins.expressions.indexed_sums import SumOver
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import bound


@dataclass(frozen=True)
class Term:
    """coefficient * t**power * exp(rate * t), summed over INDEX = 1..count if count is more than 1."""

    coefficient: sp.Expr
    rate: sp.Expr = sp.S.Zero
    power: int = 0
    count: int = 1

    def summed(self, expr: sp.Expr) -> sp.Expr:
        """`expr` summed over the values that INDEX takes in this term."""
        if self.count == 1:
            return expr
        factor, rest = expr.as_independent(INDEX, as_Add=False)
        return factor * SumOver.of(rest, INDEX, self.count)


@dataclass(frozen=True)
class ExpSum:
    """An exponential polynomial, as a sum of Terms. Call it to get its SymPy expression at a point.

    `complex` says that single terms may not be real, although the sum is.

    >>> t = sp.Symbol("t")
    >>> ExpSum((Term(sp.S(4), sp.S(-2), 1),)).integral()(t)
    -2*t*exp(-2*t) + 1 - exp(-2*t)
    """

    terms: tuple[Term, ...] = ()
    complex: bool = False

    def map(self, change: Callable[[Term], Iterable[Term]]) -> ExpSum:
        """Replace each term by any number of terms, and collect those that are alike."""
        merged: dict[tuple[sp.Expr, int, int], sp.Expr] = {}
        for old in self.terms:
            for term in change(old):
                key = (term.rate, term.power, term.count)
                merged[key] = merged.get(key, sp.S.Zero) + term.coefficient
        return ExpSum(tuple(Term(c, *key) for key, c in merged.items() if c != 0), self.complex)

    def total(self, value: Callable[[Term], sp.Expr]) -> sp.Expr:
        """The sum of value(term) over all terms and their indices. If the terms are complex, its real part."""
        result = sp.Add(*(term.summed(value(term)) for term in self.terms))
        return RealPart(result) if self.complex else result

    def __call__(self, t: sp.Expr) -> sp.Expr:
        factors = [
            set(sp.Mul.make_args(term.coefficient)) | set(sp.Mul.make_args(-term.coefficient)) for term in self.terms
        ]
        shared = set.intersection(*factors) if len(factors) > 1 and not self.complex else set()
        common = sp.Mul(*(f for f in shared if not f.has(INDEX) and not f.is_negative and not f.is_Pow))
        return common * self.total(lambda m: m.coefficient / common * t**m.power * sp.exp(m.rate * t))

    def __add__(self, other: ExpSum) -> ExpSum:
        return ExpSum(self.terms + other.terms, self.complex or other.complex).map(lambda term: [term])

    def __mul__(self, factor: sp.Expr) -> ExpSum:
        return self.map(lambda term: [replace(term, coefficient=factor * term.coefficient)])

    def times(self, other: ExpSum) -> ExpSum:
        """The product with `other`. Its single terms may be complex if those of either factor may."""
        # One INDEX cannot run over the terms of both. In a single term it belongs to an outer sum, and must stay.
        others = (other.unrolled() if any(n.count > 1 for n in other.terms) else other).terms
        return replace(self, complex=self.complex or other.complex).map(
            lambda m: (Term(m.coefficient * n.coefficient, m.rate + n.rate, m.power + n.power, m.count) for n in others)
        )

    def tilted(self, rate: sp.Expr) -> ExpSum:
        """The sum times exp(rate * t)."""
        return self.map(lambda term: [replace(term, rate=term.rate + rate)])

    def mirrored(self) -> ExpSum:
        """The sum at -t."""
        return self.map(lambda m: [Term((-1) ** m.power * m.coefficient, -m.rate, m.power, m.count)])

    def shifted(self, by: sp.Expr) -> ExpSum:
        """The sum at t + by."""
        return self.map(
            lambda m: (
                Term(m.coefficient * comb(m.power, k) * by ** (m.power - k) * sp.exp(m.rate * by), m.rate, k, m.count)
                for k in range(m.power + 1)
            )
        )

    def derivative(self) -> ExpSum:
        def parts(m: Term) -> Iterator[Term]:
            yield replace(m, coefficient=m.coefficient * m.rate)
            if m.power:
                yield replace(m, coefficient=m.coefficient * m.power, power=m.power - 1)

        return self.map(parts)

    def antiderivative(self) -> ExpSum:
        """The antiderivative without a constant term. A rate that is zero must be written as 0."""

        def parts(m: Term) -> Iterator[Term]:
            if m.rate == 0:
                yield replace(m, coefficient=m.coefficient / (m.power + 1), power=m.power + 1)
                return
            for k in range(m.power + 1):
                yield Term(
                    m.coefficient * (-1) ** k * perm(m.power, k) / m.rate ** (k + 1), m.rate, m.power - k, m.count
                )

        return self.map(parts)

    def integral(self) -> ExpSum:
        """The integral from 0 to t."""
        primitive = self.antiderivative()
        return primitive + ExpSum((Term(-primitive(sp.S.Zero)),))

    def laplace(self, s: sp.Expr) -> sp.Expr:
        """The Laplace transform at s. No real part is taken, since s may be complex."""
        flat = self.unrolled() if s.has(INDEX) else self
        return replace(flat, complex=False).total(
            lambda m: m.coefficient * factorial(m.power) / (s - m.rate) ** (m.power + 1)
        )

    def unrolled(self) -> ExpSum:
        """The sum with a separate Term for each value of INDEX."""
        return self.map(
            lambda m: (
                Term(substitute(m.coefficient, {INDEX: k}), substitute(m.rate, {INDEX: k}), m.power)
                for k in map(sp.Integer, range(1, m.count + 1))
            )
        )


class Stretch(NamedTuple):
    """A density on one interval: `shape(t)` at y = start + direction * t, for t from 0 to `length`.

    `direction` is 1 or -1, and is chosen so that the terms of `shape` decay as t grows.
    """

    shape: ExpSum
    direction: int = 1
    start: sp.Expr = sp.S.Zero
    length: sp.Expr = sp.oo

    def integrate(self, function: ExpSum) -> sp.Expr:
        """The integral of a function of y against this density."""
        shifted = function.shifted(self.start)
        product = self.shape.times(shifted if self.direction > 0 else shifted.mirrored())
        if self.length is sp.oo:
            return product.total(lambda m: m.coefficient * factorial(m.power) / (-m.rate) ** (m.power + 1))
        a, t = bound("a"), bound("t")

        def part(m: Term) -> sp.Expr:
            area = ExpSum((Term(sp.S.One, -a, m.power),)).integral()
            return m.coefficient * Definition(f"I_{m.power}", (a, t), area(t))(-m.rate, self.length)

        return product.total(part)
