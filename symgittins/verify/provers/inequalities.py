"""Decide the sign of an expression from known inequalities, by Fourier-Motzkin elimination.

The method is linear: each product or function of the symbols counts as an unknown of its own. So it can miss a sign
that does follow.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import prod

import sympy as sp

from symgittins.evaluation.signs import proved_sign, rough

Row = tuple[dict[sp.Expr, sp.Rational], bool]
"""Σ coefficient * unknown > 0, or ≥ 0 if not strict. The unknown 1 is the constant term."""


def _terms(expr: sp.Expr) -> int:
    if expr.is_Pow and expr.exp.is_Integer:
        return _terms(expr.base) ** min(abs(int(expr.exp)), 8)
    return sum(map(_terms, expr.args)) if expr.is_Add else prod(map(_terms, expr.args)) if expr.is_Mul else 1


def expanded(expr: sp.Expr) -> sp.Expr:
    """Multiplied out, unless that would be long."""
    return sp.expand(expr) if _terms(expr) < 100 else expr


def factored(expr: sp.Expr, longest: int) -> sp.Expr:
    """In factors, unless it has more operations than `longest`.

    SymPy would take exp(1991 x/1000) for a power of degree 1991, so such parts are hidden from it.
    """
    if sp.count_ops(expr) > longest:
        return expr
    powers = expr.atoms(sp.Pow, sp.exp)
    steep = {p: sp.Dummy() for p in powers if any(abs(r.p) > 12 for r in p.as_base_exp()[1].atoms(sp.Rational))}
    return sp.factor(expr.xreplace(steep)).xreplace({symbol: power for power, symbol in steep.items()})


def _row(expr: sp.Expr, strict: bool) -> Row:
    return {unknown: c for unknown, c in expanded(expr).as_coefficients_dict().items() if c != 0}, strict


def _evident(unknown: sp.Expr) -> Iterable[Row]:
    """Rows in this unknown alone. To multiply it out might bring in others, which would not be eliminated."""
    if unknown.is_number and proved_sign(unknown):
        value, slack = sp.Rational(str(rough(unknown, 30))), sp.Rational(1, 10**25)
        return [({unknown: way, sp.S.One: slack * abs(value) - way * value}, True) for way in (sp.S.One, -sp.S.One)]
    return [({unknown: sp.S.One}, bool(unknown.is_positive))] if unknown.is_nonnegative else []


def _impossible(rows: list[Row]) -> bool:
    unknowns = {unknown for row, _ in rows for unknown in row} - {sp.S.One}
    rows = rows + [row for unknown in unknowns for row in _evident(unknown)]
    for unknown in sorted(unknowns, key=sp.default_sort_key):
        rising, falling = ([r for r in rows if r[0].get(unknown, 0) * way > 0] for way in (1, -1))
        rows = [row for row in rows if unknown not in row[0]]
        if len(rising) * len(falling) > 2000:
            return False
        for (a, first), (b, second) in ((up, down) for up in rising for down in falling):
            mixed = {key: a.get(key, 0) / a[unknown] - b.get(key, 0) / b[unknown] for key in a.keys() | b.keys()}
            rows.append(({key: c for key, c in mixed.items() if c != 0}, first or second))
    return any(row.get(sp.S.One, 0) < 0 or (strict and not row) for row, strict in rows)


@dataclass(frozen=True)
class Facts:
    """The inequalities that are known at one step of a proof.

    Attributes:
        known: Pairs (expression, strict), which say expression > 0 if strict, and else expression ≥ 0. A complex root
            of ψ stands for its real part.
        ranges: The variables of the integrals around this step, with their limits.
        near: Each variable that is as close as need be to a point, with the variables of the integrals inside it.
        nonzero: Factors that do not vanish.
        values: Constants of the process, such as ψ'(0), with the values that equations give them.
        stated: The conditions that are no relations.
    """

    known: tuple[tuple[sp.Expr, bool], ...] = ()
    ranges: tuple[tuple[sp.Symbol, sp.Expr, sp.Expr], ...] = ()
    near: tuple[tuple[sp.Symbol, sp.Expr, tuple[sp.Symbol, ...]], ...] = ()
    nonzero: frozenset[sp.Expr] = frozenset()
    values: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    stated: tuple[sp.Basic, ...] = ()

    def applied(self, expr: sp.Basic) -> sp.Basic:
        for constant, value in self.values:
            expr = expr.xreplace({constant: value})
        return expr

    def given(self, *expressions: sp.Expr, strict: bool = True) -> Facts:
        return replace(self, known=(*self.known, *((e, strict) for e in expressions if not e.has(sp.oo, -sp.oo))))

    def between(self, y: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Facts:
        near = tuple((t, point, (*inner, y)) for t, point, inner in self.near)
        return replace(self.given(y - low, high - y), ranges=(*self.ranges, (y, low, high)), near=near)

    def approaching(self, t: sp.Symbol, point: sp.Expr) -> Facts:
        """From above, if the point is finite."""
        return replace(self.given(t - point), near=(*self.near, (t, point, ())))

    def implies(self, expr: sp.Expr, strict: bool = True) -> bool:
        """Whether expr > 0, or expr ≥ 0."""
        if expr.is_positive or (not strict and expr.is_nonnegative):
            return True
        return _impossible([_row(*fact) for fact in self.known] + [_row(-expr, not strict)])
