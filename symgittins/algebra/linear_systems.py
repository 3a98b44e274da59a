"""Linear equations for unknown constants. A few are solved by Cramer's rule; more are kept, and solved on balls."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import NamedTuple

import sympy as sp
from sympy.combinatorics import Permutation

from symgittins.algebra.root_groups import INDEX
from symgittins.expressions.definitions import Definition, Use
from symgittins.expressions.equations import LinearSolve
from symgittins.expressions.indexed_sums import ListOver, SumOver
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import bound

_MOST_UNKNOWNS, _MOST_PRODUCTS = 5, 6
"""For Cramer's rule: the size of the system, and the terms of its determinant."""
_MOST_OPERATIONS = 120


class Unknowns(NamedTuple):
    """`size` constants, numbered from `first`. If there are several, their coefficient is written in INDEX."""

    first: int
    size: int


@dataclass(frozen=True)
class Linear:
    """constant + Σ coefficient * unknown."""

    constant: sp.Expr = sp.S.Zero
    terms: Mapping[Unknowns, sp.Expr] = field(default_factory=dict)

    @staticmethod
    def sum(forms: Iterable[Linear]) -> Linear:
        constants: list[sp.Expr] = []
        parts: dict[Unknowns, list[sp.Expr]] = {}
        for form in forms:
            constants.append(form.constant)
            for unknowns, coefficient in form.terms.items():
                parts.setdefault(unknowns, []).append(coefficient)
        return Linear(sp.Add(*constants), {u: c for u, summands in parts.items() if (c := sp.Add(*summands)) != 0})

    def map(self, change: Callable[[sp.Expr], sp.Expr]) -> Linear:
        """With a linear operation, such as a derivative, applied to the constant and to each coefficient."""
        terms = {u: new for u, c in self.terms.items() if (new := change(c)) != 0}
        return Linear(self.constant if self.constant == 0 else change(self.constant), terms)

    def __add__(self, other: Linear | sp.Expr) -> Linear:
        return Linear.sum([self, other if isinstance(other, Linear) else Linear(sp.S(other))])

    def __sub__(self, other: Linear | sp.Expr) -> Linear:
        return self + other * -1

    def __mul__(self, factor: sp.Expr | int) -> Linear:
        return self if factor == 1 else self.map(lambda coefficient: coefficient * factor)


def _determinant(rows: Sequence[Sequence[sp.Expr]]) -> sp.Expr:
    orders = (order for order in permutations(range(len(rows))) if all(rows[i][j] != 0 for i, j in enumerate(order)))
    return sp.Add(*(sp.Mul(Permutation(o).signature(), *(rows[i][j] for i, j in enumerate(o))) for o in orders))


def _merged(expr: sp.Expr) -> sp.Expr:
    """With one exponential in each product."""

    def merge(product: sp.Expr) -> sp.Expr:
        powers = [factor for factor in product.args if isinstance(factor, sp.exp)]
        rest = sp.Mul(*(factor for factor in product.args if factor not in powers))
        return rest * sp.exp(sp.factor_terms(sp.Add(*(power.exp for power in powers)))) if powers[1:] else product

    return expr.func(*map(_merged, expr.args)) if expr.is_Add else merge(expr) if expr.is_Mul else expr


def _cancelled(top: sp.Expr, bottom: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The quotient in lowest terms and in factors, if that is quick and no longer."""
    parts = sp.Tuple(top, bottom)
    if (size := sp.count_ops(parts)) > _MOST_OPERATIONS or parts.has(sp.Integral, sp.Piecewise):
        return top, bottom
    roots = {power for power in parts.atoms(sp.Pow) if not (power.exp.is_Integer or power.exp is sp.S.Half)}
    stand_ins = {part: sp.Dummy() for part in sorted(parts.atoms(Use, sp.Function) | roots, key=sp.default_sort_key)}
    found = sp.fraction(sp.factor((top / bottom).xreplace(stand_ins)))
    found = sp.Tuple(*found).xreplace({new: old for old, new in stand_ins.items()})
    return tuple(found if sp.count_ops(found) <= size else parts)


def _divisor(factor: sp.Expr) -> sp.Expr:
    if not (factor.is_Add and factor.has(sp.exp)):
        return factor
    way = -1 if factor.could_extract_minus_sign() else 1
    return way * Definition("D", (), _merged(way * factor))()


def _by_cramer(rows: Sequence[Sequence[sp.Expr]], name: str) -> list[sp.Expr] | None:
    """It divides by nothing but the determinant, which cannot vanish if the solution is unique."""
    pattern = [[sp.Dummy() if entry != 0 else entry for entry in row] for row in rows]
    if len(sp.Add.make_args(whole := _determinant([row[:-1] for row in pattern]))) > _MOST_PRODUCTS:
        return None
    back = {d: entry for pair in zip(pattern, rows, strict=True) for d, entry in zip(*pair, strict=True)}
    whole, found = sp.factor(whole), []
    for k in range(len(rows)):
        top, bottom = sp.fraction(sp.factor(_determinant([[*r[:k], r[-1], *r[k + 1 : -1]] for r in pattern])) / whole)
        top, bottom = _cancelled(top.xreplace(back), bottom.xreplace(back))
        value = _merged(sp.Mul(*map(_merged, sp.Mul.make_args(top))) / sp.Mul(*map(_divisor, sp.Mul.make_args(bottom))))
        found.append(value if value.is_Atom else Definition(f"{name}_{k + 1}", (), value)())
    return found


class System:
    """Ask for unknowns, state as many equations, and then take the `solution`.

    >>> system = System()
    >>> a, b = system.unknown(), system.unknown()
    >>> system.require(a + b - 3)
    >>> system.require(a - b - 1)
    >>> system.solution("fit")(a * 10 + b)
    21
    """

    def __init__(self) -> None:
        self.size = 0
        self._equations: list[Linear] = []

    def unknown(self, size: int = 1) -> Linear:
        """A new unknown, or the sum of a family of them."""
        self.size += size
        return Linear(terms={Unknowns(self.size - size + 1, size): sp.S.One})

    def require(self, form: Linear) -> None:
        """That it is 0."""
        first = min(form.terms, default=None)
        self._equations.append(form * -1 if first and form.terms[first].could_extract_minus_sign() else form)

    def _constants(self, purpose: str, name: str) -> Callable[[sp.Expr], sp.Expr] | list[sp.Expr]:
        assert len(self._equations) == self.size, f"{len(self._equations)} equations for {self.size} unknowns"

        def row(form: Linear) -> sp.Tuple:
            entries = (
                sp.Tuple(u.first, ListOver.of(c, INDEX, u.size) if u.size > 1 else c)
                for u, c in sorted(form.terms.items())
            )
            return sp.Tuple(*entries, -form.constant)

        k = bound("k")
        body = LinearSolve(k, sp.Tuple(*map(row, self._equations)))
        if self.size <= _MOST_UNKNOWNS and (found := _by_cramer(body.dense(), name)) is not None:
            return found
        return Definition(name, (k,), body, indexed=True, note=(f"{{0}} {purpose}:",))

    def solution(self, purpose: str, name: str = "C") -> Callable[[Linear], sp.Expr]:
        """From a form to its value. `purpose` says what the constants do, as in "meet the conditions at the knots"."""
        constants = self._constants(purpose, name)

        def term(unknowns: Unknowns, coefficient: sp.Expr) -> sp.Expr:
            first, size = unknowns
            if size == 1:
                return coefficient * (constants[first - 1] if isinstance(constants, list) else constants(first))
            if isinstance(constants, list):
                return sp.Add(
                    *(constants[first + k - 1] * substitute(coefficient, {INDEX: sp.S(k + 1)}) for k in range(size))
                )
            return SumOver.of(constants(INDEX + first - 1) * coefficient, INDEX, size)

        return lambda form: form.constant + sp.Add(*(term(*pair) for pair in form.terms.items()))
