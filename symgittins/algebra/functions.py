"""Special functions that SymPy lacks. They differentiate, print as LaTeX and evaluate through mpmath."""

from typing import Any

import sympy as sp
from sympy.core.function import ArgumentIndexError

from symgittins.algebra.special import Special, latex_call
from symgittins.numerics import cylinder, logistic
from symgittins.numerics.ball import Ball


class sigmoid(Special):
    """1/(1 + exp(-x))."""

    enclose = staticmethod(logistic.sigmoid)

    def plain(self) -> sp.Expr:
        return 1 / (1 + sp.exp(-self.args[0]))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self * sigmoid(-self.args[0])


class softplus(Special):
    """log(1 + exp(x))."""

    enclose = staticmethod(logistic.softplus)

    def plain(self) -> sp.Expr:
        return sp.log(1 + sp.exp(self.args[0]))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sigmoid(self.args[0])


class SigmoidMean(Special):
    """S(a, x), the mean of sigmoid(x + Y) for Y with density a exp(-a y); a may be complex."""

    enclose = staticmethod(logistic.sigmoid_mean)
    glossary = ("S(a, x) = 2F1(1, a; a + 1; -exp(-x))", r"S(a, x) = {}_2F_1\!\left(1, a; a + 1; -e^{-x}\right)")

    def plain(self) -> sp.Expr:
        a, x = self.args
        return sp.hyper((1, a), (a + 1,), -sp.exp(-x))

    def _sympystr(self, printer: Any) -> str:
        return f"S({printer.stringify(self.args, ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_call("S", printer, self.args, exp)


class ParabolicCylinderD(Special):
    """Whittaker's parabolic cylinder function D_ν(z).

    >>> z = sp.Symbol("z")
    >>> ParabolicCylinderD(-2, z).diff(z)
    -z*pcfd(-2, z)/2 - 2*pcfd(-3, z)
    >>> ParabolicCylinderD(-1, 0).evalf(20)
    1.2533141373155002512
    """

    enclose = staticmethod(cylinder.parabolic_cylinder)
    glossary = (
        "pcfd(nu, z) is the parabolic cylinder function D_nu(z)",
        r"D_{\nu} \text{ is the parabolic cylinder function}",
    )

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        if argindex != 2:
            raise ArgumentIndexError(self, argindex)
        order, z = self.args
        return -z * self / 2 + order * ParabolicCylinderD(order - 1, z)

    def _sympystr(self, printer: Any) -> str:
        return f"pcfd({printer.stringify(self.args, ', ')})"

    def _mpmathcode(self, printer: Any) -> str:
        return f"{printer._module_format('mpmath.pcfd')}({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_call(f"D_{{{printer._print(self.args[0])}}}", printer, self.args[1:], exp)


class RealPart(Special):
    """Re z. Unlike SymPy's `re`, it takes every symbol as real when it differentiates, and never expands."""

    is_real = True

    @classmethod
    def eval(cls, z: sp.Expr) -> sp.Expr | None:
        return z if z.is_Rational or isinstance(z, RealPart) else None

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        z: Ball = arguments[0]
        return z.real

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return RealPart(self.args[0].diff(symbol))

    def _sympystr(self, printer: Any) -> str:
        return f"Re({printer._print(self.args[0])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_call(r"\operatorname{Re}", printer, self.args, exp)
