"""Numbers that carry a bound on their error, so that cancellation cannot pass unseen."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from mpmath.libmp import from_rational, mpf_add, mpf_mul

from symgittins.numerics.precision import mp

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
        ball.err = max(err, ball.size - mp._prec + 1) + 1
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
    rational, err, size, bits = 0, NOTHING, NOTHING, mp._prec
    for term in terms:
        rational += term.exact is not None
        if term.err > err:
            err = term.err
        if term.size > size:
            size = term.size
    if rational > 1 or rational == len(terms):
        exact = Ball.of(sum((term.exact for term in terms if term.exact), Fraction(0)))
        return exact if rational == len(terms) else total([exact, *(term for term in terms if term.exact is None)])
    count = (len(terms) - 1).bit_length()
    return Ball(_fold(terms, mpf_add, operator.add, bits), max(err, size + count - bits) + count + 1)


def product(factors: Sequence[Ball]) -> Ball:
    """The product."""
    rational, bits = True, mp._prec
    relative = -bits
    for factor in factors:
        if factor.exact is None:
            rational = False
        if factor.size == NOTHING:
            if factor.err == NOTHING:
                return Ball.of(0)
            relative = 0
        elif factor.err - factor.size > relative:
            relative = factor.err - factor.size
    if rational:
        return Ball.of(math.prod((factor.exact for factor in factors if factor.exact), start=Fraction(1)))
    ball, count = Ball(_fold(factors, mpf_mul, operator.mul, bits), NOTHING), len(factors).bit_length()
    if relative + count > -4:  # too rough for relative errors to add up
        ball.err = sum(factor.bound for factor in factors) + 1
    else:
        ball.err = ball.size + relative + count + 1
    return ball


def _fold(balls: Sequence[Ball], raw: Any, general: Any, bits: int) -> Any:
    """Real numbers go through mpmath's low level, which is twice as fast."""
    try:
        value = balls[0].mid._mpf_
        for ball in balls[1:]:
            value = raw(value, ball.mid._mpf_, bits, "n")
    except AttributeError:
        return reduce(general, [ball.mid for ball in balls])
    return mp.make_mpf(value)
