"""Numerical operations on a function, as expressions: Laplace inversion, a Cauchy integral, a limit at infinity."""

from typing import Any

import sympy as sp

from symgittins.expressions.special import Special
from symgittins.expressions.substitution import integral, substitute
from symgittins.numerics.ball import Ball
from symgittins.numerics.estimated.cauchy_integral import CauchyIntegral
from symgittins.numerics.estimated.laplace_inversion import at_infinity, invert
from symgittins.numerics.precision import mp, tolerance


def _function(printer: Any, function: sp.Lambda) -> tuple[str, str]:
    return printer._print(function.variables[0]), printer._print(function.expr)


def _raised(text: str, exp: str | None) -> str:
    return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class InverseLaplace(Special):
    """InverseLaplace(Lambda(s, F), t, frequency): see `numerics.laplace.invert`."""

    costly = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        transform, t, frequency = arguments
        return invert(transform, t, frequency.mid, 400 if transform.is_costly else 2500)

    def _sympystr(self, printer: Any) -> str:
        s, body = _function(printer, self.args[0])
        return f"InverseLaplace({body}, {s} -> {printer._print(self.args[1])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        s, body = _function(printer, self.args[0])
        return _raised(
            rf"\mathcal{{L}}^{{-1}}_{{{s}}}\!\left[{body}\right]\!\left({printer._print(self.args[1])}\right)", exp
        )


class RightPart(Special):
    """RightPart(Lambda(z, K), c, θ) = 1/(2πi) ∫ K(z) θ/(z (z - θ)) dz on Re z = c: see `numerics.cauchy`."""

    costly = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        kernel, c, theta = arguments
        key = (mp.prec, tolerance(), c.mid)
        if key not in kernel.memo:
            kernel.memo[key] = CauchyIntegral(kernel, c.mid)
        value: Ball = kernel.memo[key](theta)
        return value

    def _written_out(self) -> sp.Expr:
        function, c, theta = self.args
        (z,), kernel = function.args
        return integral(kernel * theta / (z * (z - theta)), z, c - sp.I * sp.oo, c + sp.I * sp.oo)

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self._written_out())}/(2*pi*I))"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _raised(rf"\frac{{1}}{{2 \pi i}} {printer._print(self._written_out())}", exp)


class AtInfinity(Special):
    """AtInfinity(Lambda(s, f)): the limit."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        return at_infinity(arguments[0])

    def _sympystr(self, printer: Any) -> str:
        return "limit({1}, {0} -> oo)".format(*_function(printer, self.args[0]))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _raised(r"\lim_{{{} \to \infty}} \left({}\right)".format(*_function(printer, self.args[0])), exp)


class Remembered(Special):
    """Remembered(Lambda(v, f), v) is f(v). Integrals that share f and their nodes then compute it once."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, v = arguments
        key = (v.mid, v.err, mp.prec, tolerance())
        if key not in f.memo:
            if len(f.memo) > 50_000:
                f.memo.clear()
            f.memo[key] = f(v)
        value: Ball = f.memo[key]
        return value

    def plain(self) -> sp.Expr:
        return substitute(self.args[0].expr, {self.args[0].variables[0]: self.args[1]})


class NearZero(Remembered):
    """NearZero(Lambda(u, f), u) is f(u), for an f that loses twice the digits of 1/u to cancellation."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, u = arguments
        with mp.extraprec(max(-2 * u.size + 255, 0) // 256 * 256):
            value: Ball = f(Ball.rounded(u.mid))
        return Ball(value.mid, max(value.err, value.size + u.err - u.size + 4))
