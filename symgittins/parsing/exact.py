"""Convert text, Python, NumPy and mpmath numbers, and SymPy input to exact SymPy expressions, free of floats."""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import mpmath
import numpy as np
import sympy as sp
from mpmath.libmp import from_str, prec_to_dps, to_rational, to_str
from sympy.core.function import AppliedUndef, UndefinedFunction

from symgittins import limits
from symgittins.errors import InputError, brief
from symgittins.expressions.constants import is_complex, may_be_complex, settle
from symgittins.expressions.special_functions import RealPart, ScaledExpint, Unknown
from symgittins.expressions.symbols import NAME, X, plain_name
from symgittins.numerics.precision import exclusive
from symgittins.parsing.reader import Reader, number
from symgittins.parsing.syntax import Syntax, parse

Scalar: TypeAlias = int | float | str | Fraction | Decimal | np.number | sp.Expr | mpmath.mpf
"""What a user may give for a number, a symbol or a formula."""


def _from_binary(raw: tuple[int, int, int, int], bits: int, what: str) -> sp.Expr:
    """The exact value of a raw mpmath number of this precision, unless it is a rounded decimal such as 0.1.

    That decimal has no more digits than the precision keeps. A number that ends in many zero bits was not rounded.
    """
    _, mantissa, exponent, length = raw
    if not mantissa and exponent:
        return sp.nan
    if abs(exponent + length) > 3.3 * limits.NUMBER_DIGITS or length > 3.3 * limits.NUMBER_DIGITS:
        raise InputError(f"{what} has more than {limits.NUMBER_DIGITS} digits. Use a number of moderate size")
    bits = max(length, bits)
    if length > bits - 24 and from_str(text := to_str(raw, prec_to_dps(bits)), bits, "n") == raw:
        return number(text)
    return sp.Rational(*map(int, to_rational(raw)))


def _from_sympy(expr: sp.Expr, what: str) -> sp.Expr:
    settle(expr)
    opened = [function for function in expr.atoms(AppliedUndef) if len(function.args) == 1]
    expr = expr.xreplace({f: Unknown(sp.Symbol(f.func.__name__), *f.args, 0) for f in opened})
    changes = {value: _from_binary(value._mpf_, value._prec, what) for value in expr.atoms(sp.Float)}
    for symbol in expr.free_symbols:
        name = plain_name(str(symbol.name))
        if not NAME.fullmatch(name):
            raise InputError(
                f"{what} has the symbol {brief(symbol.name)!r}, but a name is a letter followed by up to 63 letters, "
                "digits and underscores. Rename it"
            )
        if name != symbol.name or symbol.is_Dummy:
            changes[symbol] = sp.Symbol(name)
    return expr.xreplace(changes)


def _convert(value: Any, what: str) -> sp.Expr:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, str):
        value = parse(value)
    if isinstance(value, Syntax):
        tree = parse(value.word) if value.kind == "string" else value
        return Reader(tree).expression(tree)
    if isinstance(value, UndefinedFunction):
        value = value(X)
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        return _from_sympy(value, what)
    if hasattr(value, "_mpf_"):
        return _from_binary(value._mpf_, getattr(value, "context", mpmath.mp).prec, what)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        top, bottom = int(value.numerator), int(value.denominator)
        if max(abs(top), bottom).bit_length() > 3.33 * limits.NUMBER_DIGITS:
            raise InputError(f"{what} has more than {limits.NUMBER_DIGITS} digits. Use a number of moderate size")
        return sp.Rational(top, bottom)
    if isinstance(value, float | np.floating | Decimal):
        return number(str(value)) if Decimal(str(value)).is_finite() else sp.nan
    if isinstance(value, complex | np.complexfloating) or hasattr(value, "_mpc_"):
        return _convert(value.real, what) + sp.I * _convert(value.imag, what)
    raise InputError(f"{what} = {brief(repr(value))}, but it must be a number, a text or a SymPy expression")


@exclusive()
def exact(value: Scalar | complex | Syntax, what: str = "the value", *, allow_complex: bool = False) -> sp.Expr:
    """`value` as a finite, exact expression. A float stands for its shortest decimal.

    `what` names the value in error messages. It must be real, unless `allow_complex` is set.

    >>> exact(0.1), exact("1/10"), exact("2λ")
    (1/10, 1/10, 2*lambda)
    """
    expr = _convert(value, what)
    settle(expr)
    if expr.has(sp.nan, sp.zoo) or (expr.has(sp.oo, -sp.oo) and not expr.has(sp.Integral)):
        raise InputError(f"{what} = {brief(value)}, but it must be finite")
    if not allow_complex and not expr.is_Rational and (expr.has(sp.I) or is_complex(expr)):
        raise InputError(f"{what} = {brief(value)}, but it must be real")
    return expr


@exclusive()
def in_real_form(expr: sp.Expr) -> sp.Expr:
    """Numerical methods need a real ball, so a constant that passes as real but has a complex one is put in Re()."""
    return RealPart(expr) if not expr.has(sp.I) and may_be_complex(expr) and not is_complex(expr) else expr


def is_infinite(value: object) -> bool:
    """Whether it is one of the usual spellings of ∞ or -∞."""
    return str(value).strip().lower().lstrip("+-") in ("oo", "inf", "infinity", "∞")


@exclusive()
def function_of(value: Scalar | Syntax, variable: sp.Symbol, what: str) -> sp.Expr:
    """`value` as an expression in `variable`, whatever the letter case or the assumptions it was written with."""
    expr = exact(value, what).replace(sp.expint, lambda p, z: sp.exp(-z) * ScaledExpint(p, z))
    same = [s for s in expr.free_symbols if s.name == variable.name]
    if not same:
        same = [s for s in expr.free_symbols if s.name.lower() == variable.name]
    return expr.xreplace(dict.fromkeys(same, variable))
