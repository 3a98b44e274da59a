"""Numerical operations on a function, as expressions: a Laplace transform, a Cauchy integral, a limit at infinity."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symgittins.expressions.special import Closure, Slope, Special
from symgittins.expressions.substitution import integral, substitute
from symgittins.expressions.symbols import bound
from symgittins.numerics.ball import (
    NOTHING,
    Ball,
    Inexact,
    Infinite,
    Undefined,
    as_real,
    hull,
    inexact,
    key_of,
    radius,
    real_part,
    size_bits,
    within,
)
from symgittins.numerics.certified.asymptotics import ORDERS, HalfLine
from symgittins.numerics.estimated.cauchy_integral import CauchyIntegral
from symgittins.numerics.estimated.filon import Filon
from symgittins.numerics.estimated.laplace_inversion import at_infinity
from symgittins.numerics.precision import extra_precision, mp, tolerance
from symgittins.numerics.standing import note, recording


def lambda_parts(printer: Any, function: sp.Lambda) -> tuple[str, str]:
    return printer._print(function.variables[0]), printer._print(function.expr)


def raised(text: str, exp: str | None) -> str:
    return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class LaplaceTransform(Special):
    """LaplaceTransform(Lambda(y, f), s, reach, cuts) = ∫₀^∞ f(y) exp(-sy) dy, which diverges for Re s < -reach.

    `cuts` are the kinks of f and the places of its narrow peaks.
    """

    costly, estimate = True, "a Laplace transform by quadrature"

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, s, reach, cuts = arguments
        left = -real_part(s)
        if reach is not sp.oo and left > reach:
            raise Undefined("the integral of a Laplace transform diverges there")
        tilt, bits = size_bits(left) if left > 0 else NOTHING, max(tolerance() + 16, 160)
        tables = f.lasting.setdefault("tables", {})  # by their bits, and the logarithm of their tilt
        serving = (key for key in tables if bits <= key[0] <= 3 * bits and tilt <= key[1])
        if (key := min(serving, default=None)) is None:
            if cuts and (end := max(cuts, key=float)) > 0 and f(inexact(2 * end)) == 0:
                tilt = max(tilt, size_bits(8 / end))  # on a bounded range that costs little, and spares later tables
            key = bits + -bits % 32, tilt
            tables[key] = Filon(f.on_balls, cuts, key[0], arb(0) if tilt == NOTHING else arb(2) ** int(tilt))
        return tables[key](s)

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        function, s, *rest = self.args
        if symbol in sp.Tuple(function, *rest).free_symbols:
            return Slope.of(self, symbol)
        (y,), f = function.args
        return -LaplaceTransform(sp.Lambda(y, y * f), s, *rest) * of(s)

    def in_sympy(self) -> sp.Expr:
        (y,), f = self.args[0].args
        return integral(f * sp.exp(-self.args[1] * y), y, 0, sp.oo)

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self.in_sympy()))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return raised(printer._print(self.in_sympy()), exp)


class RightPart(Special):
    """RightPart(Lambda(z, K), c, θ, lean) = 1/(2πi) ∫ K(z) θ/(z (z - θ)) dz on Re z = c.

    K must be analytic in the wedge between that line and the rays that `lean` sideways: see `CauchyIntegral`.
    """

    costly, estimate = True, "a contour integral"

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        kernel, c, theta, lean = arguments
        key = (mp.prec, tolerance(), key_of(c), lean)
        if key not in kernel.memo:
            kernel.memo[key] = CauchyIntegral(kernel, c, lean)
        return kernel.memo[key](theta)

    def _written_out(self) -> sp.Expr:
        function, c, theta, _ = self.args
        (z,), kernel = function.args
        return integral(kernel * theta / (z * (z - theta)), z, c - sp.I * sp.oo, c + sp.I * sp.oo)

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self._written_out())}/(2*pi*I))"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return raised(rf"\frac{{1}}{{2 \pi i}} {printer._print(self._written_out())}", exp)


class Abscissa(Special):
    """Abscissa(Lambda(c, f), a): some c > a such that f is analytic and positive from a up to c, and a little further.

    It is the place of a line of integration, on which the integral does not depend.
    """

    costly = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, start = arguments
        step = fmpq(1)
        for _ in range(80):
            with suppress(Inexact, Undefined):
                ends = [start + step * fmpq(2) ** (1 - k) for k in range(40)]
                if (
                    all(as_real(f.on_boxes(hull(a, b))).is_finite() for a, b in pairwise(ends))
                    and as_real(f(ends[0])) > 0
                ):
                    return ends[1]
            step /= 2
        raise Undefined("no line of integration is found. Give the formula its numbers before taking its expression")

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        return sp.S.Zero


SAMPLED_LIMIT = "a limit taken from points far out"


def limit_by_expansion(f: Closure, orders: Sequence[int] = ORDERS) -> Ball | float | None:
    """A ball around all limit points of f at infinity, or ±inf. None if no asymptotic expansion shows it."""
    for order in orders:
        s = HalfLine.eventually(order).variable()
        with suppress(Inexact):
            return s.like(f.far_out(s)).limit()
    return None


class AtInfinity(Special):
    """AtInfinity(Lambda(s, f)): the limit, from an asymptotic expansion if there is one."""

    is_recorded = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        found = limit_by_expansion(arguments[0])
        if isinstance(found, float):
            raise Infinite
        if found is None:
            note([SAMPLED_LIMIT])
        return at_infinity(arguments[0]) if found is None else found

    def _sympystr(self, printer: Any) -> str:
        return "limit({1}, {0} -> oo)".format(*lambda_parts(printer, self.args[0]))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return raised(r"\lim_{{{} \to \infty}} \left({}\right)".format(*lambda_parts(printer, self.args[0])), exp)


class Remembered(Special):
    """Remembered(Lambda(v, f), v) is f(v). Integrals that share f and their nodes then compute it once."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, v = arguments
        key = (key_of(v), mp.prec, tolerance())
        if key not in f.memo:
            if len(f.memo) > 50_000:
                f.memo.clear()
            f.memo[key] = f(v)
        value: Ball = f.memo[key]
        return value

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        function, v = self.args
        if symbol in v.free_symbols:
            return of(self.plain())
        return self.func(sp.Lambda(function.variables, of(function.expr)), v)

    def plain(self) -> sp.Expr:
        return substitute(self.args[0].expr, {self.args[0].variables[0]: self.args[1]})


class Kept(Remembered):
    """Kept(Lambda(v, c), 0) is the costly constant c. Its best value so far serves at any lower precision."""

    is_recorded = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, v = arguments
        if f.lasting.get("bits", 0) < (bits := tolerance()):
            with extra_precision(-bits % 64), recording() as reasons:
                f.lasting.update(value=f(v), bits=bits + -bits % 64, reasons=reasons)
        note(f.lasting["reasons"])
        value: Ball = f.lasting["value"]
        return value


class Shown(Special):
    """Shown.of(form, value) is printed as `form`. Its digits come from `value`, which is equal but better for that."""

    @staticmethod
    def of(form: sp.Expr, value: sp.Expr) -> sp.Expr:
        return Shown(sp.Lambda(bound("unused"), form), value)  # what is under a Lambda is not evaluated

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        value: Ball = arguments[1]
        return value

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        return Shown.of(of(self.plain()), of(self.args[1]))

    def plain(self) -> sp.Expr:
        return self.args[0].expr

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.plain())})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return raised(printer._print(self.plain()), exp or "")


class AtCentre(Remembered):
    """AtCentre(Lambda(v, f), v) is f(v), for an f that works at a higher precision than a costly v need have."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, v = arguments
        value = f(inexact(v).mid())
        return value + within(2 * abs(f(inexact(v).upper()) - value))


class NearZero(Remembered):
    """NearZero(Lambda(u, f), u) is f(u), for an f that loses twice the digits of 1/u to cancellation."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, u = arguments
        with extra_precision(max(-2 * size_bits(u) + 255, 0) // 256 * 256):
            value = f(inexact(u).mid())
        return value * (1 + within(16 * radius(u) / u))
