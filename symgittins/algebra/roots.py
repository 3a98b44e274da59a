"""Roots as expressions, and groups of them that a formula sums or multiplies over."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import Any

import sympy as sp

from symgittins.algebra.evaluate import Evaluator
from symgittins.algebra.indexed import ProductOver, SumOver
from symgittins.algebra.named import Definition, substitute
from symgittins.algebra.signs import positive_symbols, sign
from symgittins.algebra.special import Special
from symgittins.algebra.symbols import bound
from symgittins.errors import PrecisionError
from symgittins.numerics.ball import Ball, Inexact
from symgittins.numerics.context import mp, precision
from symgittins.numerics.roots import crossing, polynomial_roots

INDEX, OTHER_INDEX = bound("i"), bound("j")

_attempts: dict[Any, list[Ball] | str] = {}
"""Roots, or why they were not found. A failure costs as much, and every term of a sum would repeat it."""


@lru_cache(maxsize=256)
def _square_free(coefficients: tuple[Fraction, ...]) -> list[tuple[list[Fraction], int]]:
    """The factors without repeated roots, each with its multiplicity; for low degrees, the irreducible ones."""
    poly = sp.Poly(coefficients[::-1], bound("t"), domain=sp.QQ).clear_denoms(convert=True)[1]
    _, factors = poly.factor_list() if poly.degree() < 5 else poly.sqf_list()
    return [([Fraction(int(c)) for c in reversed(factor.all_coeffs())], power) for factor, power in factors]


def _all_roots(coefficients: tuple[Ball, ...]) -> list[Ball]:
    """By decreasing real part. A repeated root is the same Ball several times."""
    key = (mp.prec, *((c.mid, c.err, c.exact) for c in coefficients))
    if key not in _attempts:
        if len(_attempts) > 256:
            _attempts.clear()
        try:
            _attempts[key] = _find_roots(coefficients)
        except Inexact as error:
            _attempts[key] = str(error)
    if isinstance(found := _attempts[key], str):
        raise Inexact(found)
    return found


def _find_roots(coefficients: tuple[Ball, ...]) -> list[Ball]:
    exact = tuple(c.exact for c in coefficients)
    if None in exact or coefficients[-1].is_zero:
        return polynomial_roots(coefficients)
    roots: list[Ball] = []
    for factor, power in _square_free(exact):
        simple = [Ball.of(-factor[0] / factor[1])] if len(factor) == 2 else polynomial_roots([*map(Ball.of, factor)])
        roots += [root for root in simple for _ in range(power)]
    return sorted(roots, key=lambda root: (-root.mid.real, -root.mid.imag))


class PolyRoot(Special):
    """PolyRoot(k, (c0, c1, ...)): the k-th root of c0 + c1 z + ..., counted from 1 by decreasing real part."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        rank, coefficients = arguments
        return _all_roots(coefficients)[int(rank.exact) - 1]

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        terms = list(enumerate(self.args[1]))
        return -sp.Add(*(c.diff(symbol) * self**k for k, c in terms)) / sp.Add(
            *(k * c * self ** (k - 1) for k, c in terms)
        )


class Crossing(Special):
    """Crossing(Lambda(t, f), a, b): the point in (a, b) at which f turns from negative to positive; b may be oo."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, low, high = arguments
        return crossing(f, low.mid, None if high is sp.oo else high.mid)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        (t,), f = self.args[0].variables, self.args[0].expr
        return substitute(-f.diff(symbol) / f.diff(t), {t: self})

    def _sympystr(self, printer: Any) -> str:
        return f"root({printer._print(self.args[0].expr)} = 0, in {printer._print(self.args[1:])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        f, low, high = (printer._print(part) for part in (self.args[0].expr, *self.args[1:]))
        text = rf"\operatorname{{root}}_{{({low}, {high})}}\!\left[{f}\right]"
        return text if exp is None else f"{{{text}}}^{{{exp}}}"


def radicals(coefficients: Sequence[sp.Expr]) -> list[sp.Expr] | None:
    """The roots of a polynomial of degree one or two, in the order of PolyRoot; None for a higher degree.

    The leading coefficient's sign is the one it has for positive symbols.
    """
    if len(coefficients) == 2:
        return [sp.cancel(-coefficients[0] / coefficients[1])]
    leading = sign(coefficients[-1])
    if len(coefficients) != 3 or not leading:
        return None
    c, b, a = (leading * coefficient for coefficient in coefficients)
    if b != 0:
        root = sp.sqrt(sp.factor_terms(sp.expand(b * b - 4 * a * c)))
        return [sp.factor_terms((-b + side * root) / (2 * a)) for side in (1, -1)]
    stand_ins = positive_symbols(a)
    root = sp.sqrt(-c) / sp.sqrt(a.xreplace(stand_ins)).xreplace({new: old for old, new in stand_ins.items()})
    return [root, -root]


def approximate_roots(coefficients: Sequence[sp.Expr]) -> list[Ball]:
    """The roots of a polynomial without symbols, in the order of PolyRoot, well enough to tell them apart."""
    evaluator = Evaluator(sp.Tuple(*coefficients))
    for bits in (128 + 3 * len(coefficients), 1000, 4000):
        try:
            with precision(bits):
                roots = _all_roots(evaluator())
                if all(root.is_zero or root.err < root.size - 60 for root in roots):
                    return [Ball(mp.convert(root.mid), root.err) if root.exact is None else root for root in roots]
        except Inexact:
            continue
    raise PrecisionError("the roots of a polynomial cannot be told apart. Give its parameters as rational numbers")


def multiplicities(coefficients: Sequence[sp.Expr]) -> list[int] | None:
    """How often each root is repeated, in the order of PolyRoot. None if no root is, or if symbols leave it open."""
    if not all(c.is_Rational for c in coefficients):
        return None
    exact = tuple(Fraction(int(c.p), int(c.q)) for c in coefficients)
    if all(power == 1 for _, power in _square_free(exact)):
        return None
    return [len(list(run)) for _, run in groupby(root.mid for root in approximate_roots(coefficients))]


@dataclass(frozen=True)
class Roots:
    """`count` roots that play the same part: `value` is an expression in INDEX, unless count is 1."""

    value: sp.Expr
    count: int = 1
    multiplicity: int = 1

    @staticmethod
    def family(definition: Definition, count: int, *arguments: sp.Expr) -> Roots:
        return Roots(definition(INDEX if count > 1 else 1, *arguments), count)

    def __neg__(self) -> Roots:
        return Roots(-self.value, self.count, self.multiplicity)

    def each(self) -> list[sp.Expr]:
        return [substitute(self.value, {INDEX: sp.Integer(k)}) for k in range(1, self.count + 1)]

    def _over(self, kind: Any, term: Any, skip: bool) -> sp.Expr:
        if self.count == 1:
            return kind.combine() if skip else term(self.value)
        value = substitute(self.value, {INDEX: OTHER_INDEX})
        return kind.of(term(value), OTHER_INDEX, self.count, INDEX if skip else 0)

    def product(self, term: Any, skip: bool = False) -> sp.Expr:
        """The product of term(root) over the distinct roots; with `skip`, but for the one numbered INDEX."""
        return self._over(ProductOver, term, skip)

    def sum(self, term: Any, skip: bool = False) -> sp.Expr:
        return self._over(SumOver, term, skip)


def named_roots(name: str, coefficients: Sequence[sp.Expr], note: tuple[Any, ...]) -> list[Roots]:
    """All roots of a polynomial: rational ones as they are, else as radicals or under `name`, which `note` explains."""
    degree, repeats = len(coefficients) - 1, multiplicities(coefficients)
    explicit = radicals(coefficients) if degree else []
    if explicit is not None:
        values = [
            v if v.is_Atom or degree == 1 else Definition(f"{name}_{k}", (), v)() for k, v in enumerate(explicit, 1)
        ]
        return [Roots(values[0], 1, 2)] if repeats else [Roots(value) for value in values]
    root = Definition(name, (INDEX,), PolyRoot(INDEX, sp.Tuple(*coefficients)), indexed=True, note=note)
    if repeats is None:
        return [Roots.family(root, degree)]
    return [Roots(root(sum(repeats[:k]) + 1), 1, times) for k, times in enumerate(repeats)]
