"""Special functions that SymPy lacks. They differentiate, print as LaTeX and evaluate through mpmath."""

from functools import partial
from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import ArgumentIndexError

from symgittins.expressions.special import Special, latex_call
from symgittins.numerics.ball import Ball
from symgittins.numerics.certified import logistic
from symgittins.numerics.estimated.special.kummer import kummer
from symgittins.numerics.estimated.special.mittag_leffler import mittag_leffler
from symgittins.numerics.estimated.special.parabolic_cylinder import parabolic_cylinder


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

    enclose = staticmethod(parabolic_cylinder)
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


class _Kummer(Special):
    letter: ClassVar[str]

    def _sympystr(self, printer: Any) -> str:
        return f"{self.letter}({printer.stringify(self.args, ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_call(self.letter, printer, self.args, exp)

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        if argindex != 3:
            raise ArgumentIndexError(self, argindex)
        a, b, z = self.args
        return (-a if self.letter == "U" else a / b) * self.func(a + 1, b + 1, z)


class KummerM(_Kummer):
    """Kummer's M(a, b, z) = 1F1(a; b; z)."""

    letter, enclose = "M", staticmethod(partial(kummer, "hyp1f1"))
    glossary = ("M(a, b, z) = 1F1(a; b; z)", r"M(a, b, z) = {}_1F_1(a; b; z)")


class KummerU(_Kummer):
    """Tricomi's U(a, b, z)."""

    letter, enclose = "U", staticmethod(partial(kummer, "hyperu"))
    glossary = (
        "U is Tricomi's confluent hypergeometric function",
        r"U \text{ is Tricomi's confluent hypergeometric function}",
    )


class MittagLeffler(Special):
    """E_{α,β}(z) = Σ z**k / Γ(αk + β)."""

    enclose = staticmethod(mittag_leffler)
    glossary = (
        "E(a, b, z) = sum(z**k/gamma(a*k + b), k = 0..oo) is the Mittag-Leffler function",
        r"E_{a, b}(z) = \sum_{k = 0}^{\infty} \frac{z^k}{\Gamma(a k + b)}",
    )

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        if argindex != 3:
            raise ArgumentIndexError(self, argindex)
        a, b, z = self.args
        return (MittagLeffler(a, a + b - 1, z) - (b - 1) * MittagLeffler(a, a + b, z)) / a

    def _sympystr(self, printer: Any) -> str:
        return f"E({printer.stringify(self.args, ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_call(f"E_{{{', '.join(map(printer._print, self.args[:2]))}}}", printer, self.args[2:], exp)
