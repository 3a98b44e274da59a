"""Numerical operations on a function, as expressions: Laplace inversion, a Cauchy integral, a limit at infinity."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import fmpq

from symgittins.expressions.special import Slope, Special
from symgittins.expressions.substitution import integral, substitute
from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Undefined,
    as_real,
    hull,
    inexact,
    key_of,
    may_be_zero,
    radius,
    sign_of,
    size_bits,
    total,
    within,
)
from symgittins.numerics.certified.asymptotics import ORDERS, HalfLine
from symgittins.numerics.estimated.cauchy_integral import CauchyIntegral
from symgittins.numerics.estimated.delays import invert_by_delays
from symgittins.numerics.estimated.laplace_inversion import Singularities, at_infinity, invert
from symgittins.numerics.precision import extra_precision, mp, tolerance
from symgittins.numerics.standing import note


def _function(printer: Any, function: sp.Lambda) -> tuple[str, str]:
    return printer._print(function.variables[0]), printer._print(function.expr)


def _raised(text: str, exp: str | None) -> str:
    return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class InverseLaplace(Special):
    """InverseLaplace(Lambda(s, F), t, Lambda(s, denominators)): the function with the transform F, at t.

    F may be singular only where one of the denominators vanishes. For a transform with delays, two more arguments
    give its parts and the delays, as in `estimated.delays`.
    """

    costly, estimate = True, "Laplace inversion"

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        transform, t, denominators, *delayed = arguments
        if t == 0:  # the limit from above, unless there is a mass at 0
            for order in ORDERS:
                s = HalfLine.eventually(order).variable()
                with suppress(Inexact):
                    if not isinstance(start := (s * transform.far_out(s)).limit(), float):
                        return start
        if delayed and sign_of(t) > 0 and (found := invert_by_delays(delayed[0], delayed[1], t)) is not None:
            return found
        singularities = denominators.memo.setdefault("singularities", Singularities(denominators))
        return invert(transform, t, singularities, 400 if transform.is_costly else 2500)

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        """In t, the transform is multiplied by s. The mass at 0 that this adds is not seen by the inversion."""
        transform, t, denominators, *delayed = self.args
        if symbol in transform.free_symbols:
            return Slope.of(self, symbol)
        if delayed:
            (s,), (numerator, *parts) = delayed[0].args
            delayed[0] = sp.Lambda(s, sp.Tuple(s * numerator, *parts))
        (s,), body = transform.args
        return InverseLaplace(sp.Lambda(s, s * body), t, denominators, *delayed) * of(t)

    def _sympystr(self, printer: Any) -> str:
        s, body = _function(printer, self.args[0])
        return f"InverseLaplace({body}, {s} -> {printer._print(self.args[1])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        s, body = _function(printer, self.args[0])
        return _raised(
            rf"\mathcal{{L}}^{{-1}}_{{{s}}}\!\left[{body}\right]\!\left({printer._print(self.args[1])}\right)", exp
        )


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
        return _raised(rf"\frac{{1}}{{2 \pi i}} {printer._print(self._written_out())}", exp)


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


class AtInfinity(Special):
    """AtInfinity(Lambda(s, f)): the limit, from an asymptotic expansion if there is one."""

    is_recorded = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        for order in ORDERS:
            s = HalfLine.eventually(order).variable()
            with suppress(Inexact):
                found = s.like(arguments[0].far_out(s)).limit()
                if isinstance(found, float):
                    raise Undefined("it is infinite there")
                return found
        note(["a limit taken from samples"])
        return at_infinity(arguments[0])

    def _sympystr(self, printer: Any) -> str:
        return "limit({1}, {0} -> oo)".format(*_function(printer, self.args[0]))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _raised(r"\lim_{{{} \to \infty}} \left({}\right)".format(*_function(printer, self.args[0])), exp)


class FarOut(AtInfinity):
    """The same from three points, so far out that a gap like an inverse square root is below the tolerance there.

    If growing exponentials cancel, no precision will do so far out, and nearer points are taken.
    """

    costly, estimate = True, "a limit taken from points far out"

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        (f,), bits = arguments, 2 * tolerance() + 16
        with extra_precision(10 * bits):
            values = [f(fmpq(2) ** k * fmpq(k + 1, k)) for k in (bits, 3 * bits // 2, 2 * bits)]
        if not any(map(may_be_zero, values)) and all(size_bits(b) > size_bits(a) + 16 for a, b in pairwise(values)):
            raise Undefined("it grows without bound")
        if may_be_zero(values[-1]) and not radius(values[-1]) < 1:
            with extra_precision(100 * bits):
                values = [f(fmpq(k * bits)) for k in (2, 3, 4)]
        with extra_precision(32):
            return values[-1] + total(*(within(2 * (other - values[-1])) for other in values[:-1]))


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


class NearZero(Remembered):
    """NearZero(Lambda(u, f), u) is f(u), for an f that loses twice the digits of 1/u to cancellation."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, u = arguments
        with extra_precision(max(-2 * size_bits(u) + 255, 0) // 256 * 256):
            value = f(inexact(u).mid())
        return value * (1 + within(16 * radius(u) / u))
