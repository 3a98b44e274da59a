"""Rationals of thousands of digits, which SymPy cannot print, and whose roots it would spend minutes on.

As in `constants`, SymPy's methods act differently only on the thread that is inside `exclusive`.
"""

from collections.abc import Callable
from typing import Any

import sympy as sp
from flint import fmpq
from sympy.printing.str import StrPrinter

from symgittins.numerics.precision import is_exclusive

_LONG_BITS = 1500


def longest_bits(expr: sp.Basic) -> int:
    """The length in bits of the longest numerator or denominator in the expression."""
    return max((max(abs(r.p), r.q).bit_length() for r in expr.atoms(sp.Rational)), default=0)


def _is_long(number: sp.Rational) -> bool:
    return is_exclusive() and max(abs(number.p), number.q).bit_length() > _LONG_BITS


def _printing(own: Callable[..., str]) -> Callable[..., str]:
    """Python declines to print integers of more than 4300 digits, and the square of an input can be one."""
    return lambda printer, number: str(fmpq(number.p, number.q)) if _is_long(number) else own(printer, number)


def _power(base: sp.Integer, exponent: sp.Expr) -> Any:
    """A root that is not whole stays as it is, without a search for the factors of its base."""
    is_root = base.p > 0 and exponent.is_Rational and exponent.p > 0
    if is_root and _is_long(base) and not sp.integer_nthroot(base.p, exponent.q)[1]:
        return None
    return _own_power(base, exponent)


_own_power, sp.Integer._eval_power = sp.Integer._eval_power, _power
StrPrinter._print_Integer = _printing(StrPrinter._print_Integer)
StrPrinter._print_Rational = _printing(StrPrinter._print_Rational)
