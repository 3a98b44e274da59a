"""Roots as expressions, and groups of them that a formula sums or multiplies over."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import sympy as sp
from flint import fmpq_poly

from symgittins.algebra.root_groups import INDEX, Roots
from symgittins.errors import PrecisionError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import positive_symbols, sign
from symgittins.expressions.definitions import Definition
from symgittins.expressions.operations import constant
from symgittins.expressions.roots import PolyRoot, all_roots
from symgittins.numerics.ball import Ball, Inexact, inexact, key_of
from symgittins.numerics.precision import precision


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
        root = sp.sqrt(min(sp.factor_terms(sp.expand(b * b - 4 * a * c)), b * b - 4 * a * c, key=sp.count_ops))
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
                roots = all_roots(evaluator())
                if all(root == 0 or inexact(root).rel_accuracy_bits() > 60 for root in roots):
                    return roots
        except Inexact:
            continue
    raise PrecisionError("the roots of a polynomial cannot be told apart. Give its parameters as rational numbers")


def multiplicities(coefficients: Sequence[sp.Expr]) -> list[int] | None:
    """How often each root is repeated, in the order of PolyRoot. None if no root is, or if symbols leave it open."""
    if not all(c.is_Rational for c in coefficients):
        return None
    poly = fmpq_poly([constant(c) for c in coefficients])
    if poly.gcd(poly.derivative()).degree() < 1:
        return None
    return [len(list(run)) for _, run in groupby(approximate_roots(coefficients), key_of)]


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
