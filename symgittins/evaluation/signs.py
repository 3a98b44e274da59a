"""Signs and rough sizes of expressions: certain for numbers, and under positive symbols otherwise."""

from typing import Any

import sympy as sp

from symgittins import limits
from symgittins.errors import InputError, PrecisionError, SymgittinsError, brief
from symgittins.evaluation.evaluator import Evaluator, digits_of
from symgittins.expressions.constants import by_primes
from symgittins.expressions.definitions import inline
from symgittins.expressions.long_numbers import longest_bits
from symgittins.expressions.unspecified import is_open
from symgittins.numerics.ball import Inexact, Undefined, imaginary_part, sign_of
from symgittins.numerics.precision import exclusive, precision
from symgittins.numerics.standing import recording


def positive_symbols(expr: Any, but: Any = ()) -> dict[sp.Symbol, sp.Symbol]:
    """Stand-ins that SymPy knows to be positive, for the symbols of `expr` whose sign is not declared."""
    return {s: sp.Dummy(s.name, positive=True) for s in expr.free_symbols if s not in but and s.is_positive is None}


def vanishes(expr: sp.Expr) -> bool:
    """Whether an expression is shown to be exactly zero by cheap algebra."""
    plain = inline(expr)
    is_steep = any(p.base.is_Add and abs(p.exp.as_coeff_Add()[0]) > limits.POWER for p in plain.atoms(sp.Pow))
    if plain == 0 or is_steep or sp.count_ops(plain) > 300 or plain.has(sp.Integral):
        return bool(plain == 0)
    top = sp.expand(sp.numer(sp.together(plain)))
    top = by_primes(top)
    return bool(top == 0 or (top.is_number and top.is_algebraic and sp.expand(sp.radsimp(sp.sqrtdenest(top))) == 0))


def sign(expr: sp.Expr) -> int | None:
    """-1, 0 or 1. With symbols, the sign that holds whenever they are all positive, or else None.

    >>> sign(sp.sqrt(2) - sp.pi), sign(sp.Symbol("r") + 1), sign(sp.Symbol("r") - 1)
    (-1, 1, None)
    """
    if expr.is_Rational:
        return int(sp.sign(expr))
    if is_open(expr):
        plain = inline(expr)
        assumed = plain.xreplace(positive_symbols(plain))
        for form in (lambda: assumed, lambda: sp.factor(assumed) if sp.count_ops(assumed) < 100 else assumed):
            tidy = form()
            if tidy.is_positive or tidy.is_negative or tidy == 0:
                return 1 if tidy.is_positive else -1 if tidy.is_negative else 0
        return None
    return _sign_of_constant(expr)[0]


def _sign_of_constant(expr: sp.Expr) -> tuple[int, bool]:
    """The sign of the real part, and whether the imaginary part is known to be 0, or else is only too small to see."""
    evaluator = Evaluator(expr)
    for bits in (100, 500) if evaluator.costly else (100, 500, 3000 + 2 * longest_bits(expr)):
        try:
            with precision(bits):
                ball = evaluator()
                return sign_of(ball), bool(imaginary_part(ball) == 0 or expr.is_real)
        except Inexact:
            if bits == 500 and vanishes(expr):
                return 0, True
        except Undefined as error:
            raise InputError(f"{brief(expr)} has no sign: {error}") from error
    raise PrecisionError(f"{brief(expr)} cannot be told from zero. Write it in a simpler form")


@exclusive()
def proved_sign(expr: sp.Expr) -> int | None:
    """The sign of a real constant, from a ball or from algebra. None if neither shows it: an estimate does not.

    It is also None for what has symbols, has no value, or is not known to be real.

    >>> proved_sign(sp.log(1 - sp.exp(-20))), proved_sign(sp.log(6) - sp.log(2) - sp.log(3)), proved_sign(sp.I)
    (-1, 0, None)
    """
    if expr.is_Number:
        return None if expr is sp.nan else int(sp.sign(expr))
    if is_open(expr):
        return None
    try:
        with recording() as reasons:
            found, is_real = _sign_of_constant(expr)
    except SymgittinsError:
        return None
    return found if is_real and not reasons else None


def clear_sign(expr: sp.Expr) -> int:
    """The sign of a constant, or 0 if it cannot be told from zero with 100 digits."""
    try:
        with precision(350):
            return sign_of(Evaluator(expr)())
    except Inexact:
        return 0


def rough(expr: sp.Expr, digits: int = 17) -> Any:
    """The value of a constant expression, as an mpmath number."""
    return digits_of(expr, digits)
