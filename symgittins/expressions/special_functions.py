"""Special functions that SymPy lacks. They differentiate, print as LaTeX and have rigorous enclosures."""

from collections.abc import Callable
from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import ArgumentIndexError
from sympy.printing.precedence import PRECEDENCE

from symgittins.expressions.special import Special, latex_call
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import X
from symgittins.numerics.ball import Ball, Unsupported, is_real, real_part
from symgittins.numerics.certified import asymptotic_functions, confluent, elementary, logistic
from symgittins.numerics.certified.asymptotics import Expansion
from symgittins.numerics.certified.mittag_leffler import mittag_leffler


def _in_last_argument(rule: Callable[..., Expansion]) -> Callable[..., Expansion]:
    """A rule for expansions whose other arguments are constants."""

    def apply(*arguments: Expansion) -> Expansion:
        parameters = [argument.constant_or_self() for argument in arguments[:-1]]
        if any(isinstance(parameter, Expansion) for parameter in parameters):
            raise Unsupported("a special function is not expanded in its parameters")
        return rule(*parameters, arguments[-1])

    return staticmethod(apply)


def _with_real_parameters(function: Callable[..., Ball]) -> Callable[..., Ball]:
    """An enclosure on boxes in the last argument alone."""

    def apply(*arguments: Ball) -> Ball:
        if not all(is_real(parameter) for parameter in arguments[:-1]):
            raise Unsupported("a special function has no bound in its parameters")
        return function(*arguments)

    return staticmethod(apply)


class sigmoid(Special):
    """1/(1 + exp(-x))."""

    enclose = on_boxes = staticmethod(logistic.sigmoid)
    far_out = staticmethod(asymptotic_functions.sigmoid)

    def plain(self) -> sp.Expr:
        return 1 / (1 + sp.exp(-self.args[0]))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self * sigmoid(-self.args[0])


class softplus(Special):
    """log(1 + exp(x))."""

    enclose = on_boxes = staticmethod(logistic.softplus)
    far_out = staticmethod(asymptotic_functions.softplus)

    def plain(self) -> sp.Expr:
        return sp.log(1 + sp.exp(self.args[0]))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sigmoid(self.args[0])


class SigmoidMean(Special):
    """S(a, x), the mean of sigmoid(x + Y) for Y with density a exp(-a y); a may be complex."""

    enclose = staticmethod(logistic.sigmoid_mean)
    glossary = ("S(a, x) = 2F1(1, a; a + 1; -exp(-x))", r"S(a, x) = {}_2F_1\!\left(1, a; a + 1; -e^{-x}\right)")

    def plain(self) -> sp.Expr:
        """SymPy cannot differentiate ₂F₁ in its parameters."""
        return self if self.args[0].free_symbols else self.in_sympy()

    def in_sympy(self) -> sp.Expr:
        a, x = self.args
        return sp.hyper((1, a), (a + 1,), -sp.exp(-x))

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        """a (S - sigmoid), without the cancellation."""
        a, x = self.args
        return a * (sigmoid(-x) - a / (a + 1) * sp.exp(-x) * SigmoidMean(a + 1, x))

    def _sympystr(self, printer: Any) -> str:
        return f"S({printer.stringify(self.args, ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_call("S", printer, self.args, exp)


class ParabolicCylinderD(Special):
    """Whittaker's parabolic cylinder function D_ν(z), as a SymPy function.

    Args:
        nu: The order ν.
        z: The argument.

    >>> z = sp.Symbol("z")
    >>> ParabolicCylinderD(-2, z).diff(z)
    -z*pcfd(-2, z)/2 - 2*pcfd(-3, z)
    >>> ParabolicCylinderD(-1, 0).evalf(20)
    1.2533141373155002512
    """

    enclose = staticmethod(confluent.parabolic_cylinder)
    on_boxes = _with_real_parameters(lambda nu, z: elementary.exp(-z * z / 4) * confluent.falling_cylinder(-nu, z))
    far_out = _in_last_argument(lambda nu, u: (-u * u / 4).exp() * asymptotic_functions.falling_cylinder(-nu, u))
    glossary = (
        "pcfd(nu, z) is the parabolic cylinder function D_nu(z)",
        r"D_{\nu} \text{ is the parabolic cylinder function}",
    )

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        if argindex != 2:
            raise ArgumentIndexError(self, argindex)
        order, z = self.args
        return -z * self / 2 + order * ParabolicCylinderD(order - 1, z)

    def in_sympy(self) -> sp.Expr:
        order, z = self.args
        even, odd = (
            sp.hyper([(k - order) / 2], [k + sp.S.Half], z**2 / 2) / sp.gamma((1 - k - order) / 2) for k in (0, 1)
        )
        near = sp.sqrt(sp.pi) * (even - sp.sqrt(2) * z * odd)
        far = KummerU(-order / 2, sp.S.Half, z**2 / 2).in_sympy()
        return 2 ** (order / 2) * sp.exp(-(z**2) / 4) * sp.Piecewise((far, z > 1), (near, True))

    def _sympystr(self, printer: Any) -> str:
        return f"pcfd({printer.stringify(self.args, ', ')})"

    def _mpmathcode(self, printer: Any) -> str:
        return f"{printer._module_format('mpmath.pcfd')}({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_call(f"D_{{{printer._print(self.args[0])}}}", printer, self.args[1:], exp)


class FallingCylinder(Special):
    """FallingCylinder(ν, z) = exp(z²/4) D_{-ν}(z), which is like a power for z > 0. Integrands are written with it."""

    enclose = on_boxes = staticmethod(confluent.falling_cylinder)
    far_out = _in_last_argument(asymptotic_functions.falling_cylinder)


class RisingCylinder(Special):
    """RisingCylinder(ν, w) = exp(-w²/4) D_{-ν}(-w), which is like a power for w > 0."""

    enclose = on_boxes = staticmethod(confluent.rising_cylinder)


class RealPart(Special):
    """Re z. Unlike SymPy's `re`, it takes every symbol as real when it differentiates, and never expands."""

    is_real = True
    enclose = staticmethod(real_part)
    on_boxes = staticmethod(elementary.continued_real_part)
    far_out = staticmethod(lambda u: u.map(real_part))

    @classmethod
    def eval(cls, z: sp.Expr) -> sp.Expr | None:
        return z if z.is_Rational or isinstance(z, RealPart) else None

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        return RealPart(of(self.args[0]))

    def _numpycode(self, printer: Any) -> str:
        return f"({printer._print(self.args[0])}).real"

    _mpmathcode = _pythoncode = _numpycode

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

    letter, enclose = "M", staticmethod(confluent.kummer_m)
    on_boxes = _with_real_parameters(confluent.kummer_m)
    glossary = ("M(a, b, z) = 1F1(a; b; z)", r"M(a, b, z) = {}_1F_1(a; b; z)")

    def in_sympy(self) -> sp.Expr:
        return sp.hyper(self.args[:1], self.args[1:2], self.args[2])


class BetaTransform(KummerM):
    """The same as E exp(zB) for a beta variable B. Its bounds on boxes are too wide there to be worth trying."""

    on_boxes = None  # type: ignore[assignment]


class KummerU(_Kummer):
    """Tricomi's U(a, b, z)."""

    letter, enclose = "U", staticmethod(confluent.kummer_u)
    on_boxes = _with_real_parameters(confluent.kummer_u)
    far_out = _in_last_argument(asymptotic_functions.kummer_u)
    glossary = (
        "U is Tricomi's confluent hypergeometric function",
        r"U \text{ is Tricomi's confluent hypergeometric function}",
    )

    def in_sympy(self) -> sp.Expr:
        """mpmath sums this series in Borel's sense."""
        a, b, z = self.args
        return sp.hyper((a, a - b + 1), (), -1 / z) / z**a


class ScaledExpint(Special):
    """exp(z) E_p(z), in which nothing overflows. Unlike SymPy's `expint`, it keeps its form for every order p."""

    enclose = staticmethod(confluent.scaled_expint)
    on_boxes = staticmethod(lambda p, z: confluent.scaled_expint(p, elementary.off_the_cut(z)))
    far_out = _in_last_argument(asymptotic_functions.scaled_expint)
    precedence = PRECEDENCE["Mul"]

    @classmethod
    def eval(cls, p: sp.Expr, z: sp.Expr) -> sp.Expr | None:
        if z == 0:
            return sp.oo if (p <= 1) is sp.true else 1 / (p - 1)
        return 1 / z if p == 0 else None

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        p, z = self.args
        return self - ScaledExpint(p - 1, z)

    def in_sympy(self) -> sp.Expr:
        return sp.exp(self.args[1]) * sp.expint(*self.args, evaluate=False)

    def _sympystr(self, printer: Any) -> str:
        return f"exp({printer._print(self.args[1])})*expint({printer.stringify(self.args, ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        p, z = self.args
        text = f"e^{{{printer._print(z)}}} " + latex_call(rf"\operatorname{{E}}_{{{printer._print(p)}}}", printer, [z])
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class MittagLeffler(Special):
    """E_{α,β}(z) = Σ z**k / Γ(αk + β)."""

    enclose = on_boxes = staticmethod(mittag_leffler)
    far_out = _in_last_argument(asymptotic_functions.mittag_leffler)
    glossary = (
        "E(a, b, z) = sum(z**k/gamma(a*k + b), k = 0..oo) is the Mittag-Leffler function",
        r"E_{a, b}(z) = \sum_{k = 0}^{\infty} \frac{z^k}{\Gamma(a k + b)}",
    )

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        if argindex != 3:
            raise ArgumentIndexError(self, argindex)
        a, b, z = self.args
        return (MittagLeffler(a, a + b - 1, z) - (b - 1) * MittagLeffler(a, a + b, z)) / a

    def in_sympy(self) -> sp.Expr:
        """For a = p/r, the terms of each residue modulo r make a hypergeometric series."""
        a, b, z = self.args
        if not (a.is_Rational and a.q <= 20):
            return sp.Sum(z ** (k := sp.Symbol("k")) / sp.gamma(a * k + b), (k, 0, sp.oo))
        lower = [[(a * j + b + m) / a.p for m in range(a.p)] for j in range(a.q)]
        return sp.Add(*(z**j / sp.gamma(a * j + b) * sp.hyper([1], lower[j], z**a.q / a.p**a.p) for j in range(a.q)))

    def _sympystr(self, printer: Any) -> str:
        return f"E({printer.stringify(self.args, ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_call(f"E_{{{', '.join(map(printer._print, self.args[:2]))}}}", printer, self.args[2:], exp)


class Unknown(Special):
    """Unknown(R, u, n): the n-th derivative at u of a function that is left open. An expression in x for R gives it."""

    @classmethod
    def eval(cls, function: sp.Expr, u: sp.Expr, order: sp.Integer) -> sp.Expr | None:
        return None if function.is_Symbol and function != X else substitute(function.diff(X, order), {X: u})

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        return Unknown(self.args[0], self.args[1], self.args[2] + 1)

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        return self.fdiff() * of(self.args[1])

    def as_function(self) -> sp.Expr:
        """As an undefined function of SymPy."""
        name, u, order = self.args
        return sp.Function(name.name)(t := sp.Dummy("t")).diff(t, order).subs(t, u)

    def _sympystr(self, printer: Any) -> str:
        return f"{self.args[0]}{chr(39) * self.args[2]}({printer._print(self.args[1])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_call(printer._print(self.args[0]) + "'" * self.args[2], printer, self.args[1:2], exp)
