"""Roots as expressions: the k-th root of a polynomial, the zero of a function in a bracket, and a complex root of ψ."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from symgittins.errors import InputError
from symgittins.expressions.special import Special
from symgittins.expressions.substitution import substitute
from symgittins.numerics.ball import ZERO, Ball, Inexact, Undefined, is_real, key_of
from symgittins.numerics.certified.root_isolation import common_zero, crossing, polynomial_roots
from symgittins.numerics.estimated.secant import continued_root
from symgittins.numerics.precision import mp

_attempts: dict[object, list[Ball] | str] = {}
"""Roots, or why they were not found. A failure costs as much, and every term of a sum would repeat it."""


def all_roots(coefficients: tuple[Ball, ...]) -> list[Ball]:
    """By decreasing real part. A repeated root is the same Ball several times."""
    key = (mp.prec, *map(key_of, coefficients))
    if key not in _attempts:
        if len(_attempts) > 256:
            _attempts.clear()
        try:
            _attempts[key] = polynomial_roots(coefficients)
        except Inexact as error:
            _attempts[key] = str(error)
    if isinstance(found := _attempts[key], str):
        raise Inexact(found)
    return found


class PolyRoot(Special):
    """PolyRoot(k, (c0, c1, ...)): the k-th root of c0 + c1 z + ..., counted from 1 by decreasing real part."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        rank, coefficients = arguments
        return all_roots(coefficients)[int(rank) - 1]

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        terms = list(enumerate(self.args[1]))
        return -sp.Add(*(of(c) * self**k for k, c in terms)) / sp.Add(*(k * c * self ** (k - 1) for k, c in terms))


class RightRoot(Special):
    """RightRoot(Lambda(θ, ψ), r): the one root of ψ = r in the right half-plane, for a complex r in that half-plane.

    ψ is the exponent of a process without upward jumps.
    """

    costly, estimate = True, "a complex root found by the secant method"

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        psi, level = arguments
        if is_real(level):
            return crossing(lambda t: psi(t) - level, ZERO)
        known, root = psi.memo.get("last", (None, None))
        if known is None or not abs(level / known - 1) < 0.5:
            known, root = abs(level), crossing(lambda t: psi(t) - abs(level), ZERO)
        psi.memo["last"] = level, (root := continued_root(psi, known, root, level))
        return root

    def _sympystr(self, printer: Any) -> str:
        return f"root({printer._print(self.args[0].expr)} = {printer._print(self.args[1])})"


class Crossing(Special):
    """Crossing(Lambda(t, f), a, b): the point in (a, b) at which f turns from negative to positive.

    There must be just one. b may be oo."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, low, high = arguments
        return crossing(f, low, None if high is sp.oo else high)

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        (t,), f = self.args[0].variables, self.args[0].expr
        return substitute(-of(f) / f.diff(t), {t: self})

    def _sympystr(self, printer: Any) -> str:
        return f"root({printer._print(self.args[0].expr)} = 0, in {printer._print(self.args[1:])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        f, low, high = (printer._print(part) for part in (self.args[0].expr, *self.args[1:]))
        text = rf"\operatorname{{root}}_{{({low}, {high})}}\!\left[{f}\right]"
        return text if exp is None else f"{{{text}}}^{{{exp}}}"


class CommonZero(Special):
    """CommonZero(k, Lambda(t, f), Lambda(t, Jacobian), near): entry k, from 1, of the zero of the vector f that lies
    next to the point `near`.
    """

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        k, f, jacobian, near = arguments
        if (key := (mp.prec, *map(key_of, near))) not in f.memo:
            f.memo[key] = common_zero(f, jacobian, near)
        zero: list[Ball] = f.memo[key]
        return zero[int(k) - 1]


class LeastPoint(Special):
    """LeastPoint(Lambda(t, f)): the last t ≥ 0 at which f is least. It is found when the formula is derived anew."""

    costly = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        raise Undefined("a global minimum is searched for only once the formula has numbers. Use its subs first")

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        raise InputError(
            f"the best barrier is found by a search, so it is not differentiated in {symbol}. Give the barrier as a "
            "number: where W' is smooth at the best one, the dividends have the same derivative"
        )
