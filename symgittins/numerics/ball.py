"""Numbers that carry a bound on their error, so that cancellation cannot pass unseen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from mpmath.libmp import from_rational

from symgittins.numerics.context import mp

NOTHING = -math.inf
"""The base-2 logarithm of zero. Every other magnitude is an int, which cannot overflow."""

_EXACT_BITS = 60_000


class Inexact(ArithmeticError):
    """The working precision is too low to go on."""


class Undefined(ArithmeticError):
    """The expression has no value here, at any precision."""


def mag(value: Any) -> Any:
    """The least integer m with |value| < 2**m, or one more for a complex value."""
    try:
        _, mantissa, exponent, length = value._mpf_
    except AttributeError:
        return max(mag(value.real), mag(value.imag)) + 1
    if mantissa:
        return exponent + length
    if exponent:
        raise Undefined("it is not finite")
    return NOTHING


def to_fraction(value: Any) -> Fraction:
    """The exact value of a real mpmath number."""
    sign, mantissa, exponent, _ = value._mpf_
    whole = -int(mantissa) if sign else int(mantissa)
    return Fraction(whole << exponent) if exponent >= 0 else Fraction(whole, 1 << -exponent)


class Ball:
    """A real or complex number within 2**err of `mid`. Rational numbers also keep their `exact` value."""

    __slots__ = ("err", "exact", "mid", "size")

    def __init__(self, mid: Any, err: Any, exact: Fraction | None = None) -> None:
        self.mid = mid
        self.size = mag(mid)
        self.err = err
        self.exact = exact

    @staticmethod
    def of(number: Fraction | int) -> Ball:
        exact = number if isinstance(number, Fraction) else Fraction(number)
        top, bottom = exact.numerator, exact.denominator
        mid = mp.make_mpf(from_rational(top, bottom, mp.prec, "n"))
        small = top.bit_length() + bottom.bit_length() < _EXACT_BITS
        return Ball(mid, mag(mid) - mp.prec, exact if small else None)

    @staticmethod
    def rounded(mid: Any, err: Any = NOTHING) -> Ball:
        """The result of one rounded operation whose inputs contributed an error of 2**err."""
        ball = Ball(mid, err)
        ball.err = max(err, ball.size - mp.prec + 1) + 1
        return ball

    @property
    def is_real(self) -> bool:
        return hasattr(self.mid, "_mpf_")

    @property
    def is_zero(self) -> bool:
        return self.size == NOTHING and self.err == NOTHING

    @property
    def may_be_zero(self) -> bool:
        return bool(self.err >= self.size - 3)

    @property
    def bound(self) -> Any:
        """An upper bound on log2 of the absolute value."""
        return self.size if self.err < self.size - 8 else max(self.size, self.err) + 1

    @property
    def real(self) -> Ball:
        return self if self.is_real else Ball(self.mid.real, self.err)

    @property
    def imag(self) -> Ball:
        return Ball.of(0) if self.is_real else Ball(self.mid.imag, self.err)

    def as_real(self) -> Ball:
        """Drop an imaginary part that the error explains, and refuse any other."""
        if not self.is_real and mag(self.mid.imag) > self.err + 2:
            raise Undefined("it is not a real number")
        return self.real

    def sign(self) -> int:
        if self.is_zero:
            return 0
        real = self.as_real()
        if real.may_be_zero:
            raise Inexact("a sign cannot be told")
        return 1 if real.mid > 0 else -1

    def inverse(self) -> Ball:
        if self.is_zero:
            raise Undefined("it divides by zero")
        if self.exact is not None:
            return Ball.of(1 / self.exact)
        if self.may_be_zero:
            raise Inexact("a divisor cannot be told from zero")
        mid = 1 / self.mid
        return Ball.rounded(mid, mag(mid) + self.err - self.size + 3)

    def __neg__(self) -> Ball:
        return Ball(-self.mid, self.err, None if self.exact is None else -self.exact)

    def __abs__(self) -> Ball:
        return Ball.rounded(abs(self.mid), self.err) if self.exact is None else Ball.of(abs(self.exact))

    def __add__(self, other: Ball | int) -> Ball:
        return total((self, _ball(other)))

    def __sub__(self, other: Ball | int) -> Ball:
        return total((self, -_ball(other)))

    def __mul__(self, other: Ball | int) -> Ball:
        return product((self, _ball(other)))

    def __truediv__(self, other: Ball | int) -> Ball:
        return product((self, _ball(other).inverse()))

    def __repr__(self) -> str:
        return f"Ball({self.mid} ± 2**{self.err})"


def _ball(value: Ball | int) -> Ball:
    return value if isinstance(value, Ball) else Ball.of(value)


def total(terms: Sequence[Ball]) -> Ball:
    """The sum. Rational terms are added exactly first, so that they may cancel in full."""
    rational = [term for term in terms if term.exact is not None]
    if len(rational) > 1 or len(rational) == len(terms):
        exact = Ball.of(sum((term.exact for term in rational if term.exact), Fraction(0)))
        if len(rational) == len(terms):
            return exact
        terms = [exact, *(term for term in terms if term.exact is None)]
    mid, err, size = terms[0].mid, terms[0].err, terms[0].size
    for term in terms[1:]:
        mid += term.mid
        if term.err > err:
            err = term.err
        if term.size > size:
            size = term.size
    count = (len(terms) - 1).bit_length()
    return Ball(mid, max(err, size + count - mp.prec) + count + 1)


def product(factors: Sequence[Ball]) -> Ball:
    """The product."""
    exact: Fraction | None = Fraction(1)
    relative = -mp.prec
    for factor in factors:
        if factor.exact is None:
            exact = None
        elif not factor.exact:
            return factor
        if factor.size == NOTHING:
            relative = 0
        elif factor.err - factor.size > relative:
            relative = factor.err - factor.size
    if exact is not None:
        return Ball.of(math.prod((factor.exact for factor in factors if factor.exact), start=exact))
    mid = factors[0].mid
    for factor in factors[1:]:
        mid *= factor.mid
    count = len(factors).bit_length()
    if relative + count > -4:  # too rough for relative errors to add up
        return Ball(mid, sum(factor.bound for factor in factors) + 1)
    ball = Ball(mid, NOTHING)
    ball.err = ball.size + relative + count + 1
    return ball
