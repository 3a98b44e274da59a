"""Laplace inversions inside each other, as expressions.

An inversion magnifies the errors of its samples. If the inner ones reported theirs, each level would need half as many
digits again. But an inner error is itself the transform of a small function, and is not magnified. So every level uses
one fixed rule, whose error is left out of its ball, and the whole is computed at two resolutions.
"""

from collections.abc import Callable
from typing import Any, ClassVar

import sympy as sp
from flint import acb, fmpq

from symgittins.expressions.inverse_laplace import beats_of, singularities_of
from symgittins.expressions.special import Closure, Slope, Special
from symgittins.expressions.symbols import bound
from symgittins.expressions.transforms import lambda_parts, raised
from symgittins.numerics.ball import Ball, key_of, within
from symgittins.numerics.estimated.laplace_inversion import fixed_rule, lost_bits
from symgittins.numerics.estimated.oscillations import Search
from symgittins.numerics.precision import extra_precision, tolerance

RESOLUTION = bound("bits")


class InverseByRule(Special):
    """InverseByRule(Lambda(r, F), t, Lambda(r, denominators), RESOLUTION, depth, is_real[, s]): the inverse of F at t.

    With s it is that of F(r)/(r - s), and all s share the samples of F. `depth` keeps them apart from those of the
    other levels. `is_real` is 1 if F is real on the real line.
    """

    costly = True
    search: ClassVar[Callable[[Closure], Search]] = singularities_of

    @classmethod
    def enclose(cls, *arguments: Any) -> Ball:
        transform, t, denominators, bits, depth, is_real, *pole = arguments
        if (known := transform.memo.get("rule")) is None or known[0] != (key_of(t), bits, depth):
            rule = fixed_rule(t, int(bits), int(depth), [cls.search(denominators)])
            upper = [(r, weight * acb(transform(r)) / 2) for r, weight in rule]
            if is_real:
                lower = [(r.conjugate(), term.conjugate()) for r, term in upper]
            else:
                lower = [(r.conjugate(), weight * acb(transform(r.conjugate())) / 2) for r, weight in rule]
            known = transform.memo["rule"] = (key_of(t), bits, depth), upper + lower
        s = acb(pole[0]) if pole else None
        total = sum((term if s is None else term / (r - s) for r, term in known[1]), acb(0))
        return total.real if is_real and (s is None or s.imag == 0) else total

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        transform, t, *rest = self.args
        if symbol in sp.Tuple(transform, *rest).free_symbols:
            return Slope.of(self, symbol)
        (r,), body = transform.args
        return self.func(sp.Lambda(r, r * body), t, *rest) * of(t)

    def _shown(self, printer: Any) -> tuple[str, str, str]:
        (r,), body = self.args[0].args
        whole = sp.Lambda(r, body / (r - self.args[6])) if self.args[6:] else self.args[0]
        return *lambda_parts(printer, whole), printer._print(self.args[1])

    def _sympystr(self, printer: Any) -> str:
        return "InverseLaplace({1}, {0} -> {2})".format(*self._shown(printer))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        r, body, t = self._shown(printer)
        return raised(rf"\mathcal{{L}}^{{-1}}_{{{r}}}\!\left[{body}\right]\!\left({t}\right)", exp)


class InverseInTimeByRule(InverseByRule):
    """The same in time, with Lambda(θ, ψ) for the denominators: jumps of nearly one size make the value oscillate."""

    search = beats_of


class AtTwoResolutions(Special):
    """AtTwoResolutions(Lambda(RESOLUTION, value), depth): a value with inversions by rule, nested so deep at most."""

    costly, estimate = True, "Laplace inversion"

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        value, depth = arguments
        coarse = tolerance() + 4
        fine = coarse * 5 // 4
        with extra_precision(int(depth) * (lost_bits(fine) + 12)):  # for the rounding errors
            first, second = value(fmpq(coarse)), value(fmpq(fine))
        error = within(16 * abs(acb(first - second)))
        return second + (acb(error, error) if isinstance(second, acb) else error)

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        inner = of(self.args[0].expr)
        return Slope.of(self, symbol) if inner.has(Slope) else self.func(sp.Lambda(RESOLUTION, inner), self.args[1])

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.args[0].expr)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return raised(printer._print(self.args[0].expr), exp or "")
