"""Balls: the numbers of python-flint, and their conversion to and from mpmath.

A ball is an exact rational (`fmpq`), a real interval (`arb`) or a complex box (`acb`). Arithmetic on them is flint's
own, and its result always contains the true value. Rationals stay exact for as long as they can, so that a state
that lies on a barrier is known to. Sizes are base-2 logarithms in Python ints, which cannot overflow.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeAlias

import mpmath
from flint import acb, arb, arb_poly, fmpq
from mpmath.libmp import from_man_exp

from symgittins.numerics.precision import mp

Ball: TypeAlias = fmpq | arb | acb
Number: TypeAlias = mpmath.mpf | mpmath.mpc

NOTHING = -math.inf
"""The base-2 logarithm of zero."""

ZERO, ONE = fmpq(0), fmpq(1)
_EXACT_BITS = 30_000


class Inexact(ArithmeticError):
    """The balls are too wide to go on: more precision, or a shorter interval, may help."""


class Undefined(ArithmeticError):
    """The expression has no value here, at any precision."""


class Infinite(Undefined):
    """A limit is infinite."""

    def __init__(self, message: str = "it is infinite there") -> None:
        super().__init__(message)


class Unsupported(Inexact):
    """A certified method does not cover this expression, at any precision."""


class Divergent(Inexact):
    """An integral does not converge."""


class TooSlow(Divergent):
    """An integral is known to converge, but no quadrature reaches its value."""


def rational(number: Fraction | int) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def exact_value(ball: Ball) -> Fraction | None:
    """The value, if it is known to be that rational number."""
    return Fraction(int(ball.p), int(ball.q)) if isinstance(ball, fmpq) else None


def inexact(ball: Ball) -> arb | acb:
    """The ball as a type that has flint's functions."""
    return arb(ball) if isinstance(ball, fmpq) else ball


def finite(ball: arb | acb, problem: str) -> Ball:
    """flint's result, which is not finite where it could not enclose one. Exactly real results become real."""
    if not ball.is_finite():
        raise Inexact(problem)
    return ball.real if isinstance(ball, acb) and ball.imag == 0 else ball


def is_real(ball: Ball) -> bool:
    return not isinstance(ball, acb)


def real_part(ball: Ball) -> Ball:
    return ball.real if isinstance(ball, acb) else ball


def imaginary_part(ball: Ball) -> Ball:
    return ball.imag if isinstance(ball, acb) else ZERO


def as_real(ball: Ball) -> Ball:
    """Drop an imaginary part that may be zero, and refuse any other."""
    if not may_be_zero(imaginary_part(ball)):
        raise Undefined("it is not a real number")
    return real_part(ball)


def may_be_zero(ball: Ball) -> bool:
    return bool(ball == 0 if isinstance(ball, fmpq) else ball.contains(0))


def sign_of(ball: Ball) -> int:
    real = as_real(ball)
    if real > 0:
        return 1
    if real < 0:
        return -1
    if real == 0:
        return 0
    raise Inexact("a sign cannot be told")


def hull(a: Ball, b: Ball) -> Ball:
    """A ball that holds both."""
    if a == b:
        return a
    return arb(a).union(arb(b)) if is_real(a) and is_real(b) else acb(a).union(acb(b))


def within(radius: Ball, real: bool = True) -> Ball:
    """A ball that holds every real, or every complex, number of at most this size."""
    line = arb(0, inexact(radius).abs_upper())
    return line if real else acb(line, line)


def radius(ball: Ball) -> arb:
    return arb(0) if isinstance(ball, fmpq) else ball.rad()


def _bounded(value: Ball) -> Ball:
    return arb(value) if isinstance(value, fmpq) and value.height_bits() > _EXACT_BITS else value


def total(*terms: Ball) -> Ball:
    """The sum. Rational terms are added first, so that they may cancel in full."""
    exact, rest = ZERO, None
    for term in terms:
        if type(term) is fmpq:
            exact += term
        else:
            rest = term if rest is None else rest + term
    if rest is None:
        return _bounded(exact)
    return rest + exact if exact else rest


def product(*factors: Ball) -> Ball:
    result = factors[0]
    for factor in factors[1:]:
        result = result * factor
    return _bounded(result)


def dot(weights: Sequence[Ball], values: Sequence[Ball]) -> Ball:
    return sum((weight * value for weight, value in zip(weights, values, strict=True)), ZERO)


def rounded_poly(coefficients: Iterable[arb]) -> arb_poly:
    """The polynomial with the centres of these balls."""
    return arb_poly([c.mid() for c in coefficients])


def _log2(number: arb) -> float:
    mantissa, exponent = number.man_exp()
    return int(exponent) + mantissa.bit_length() if mantissa else NOTHING


def size_bits(ball: Ball) -> float:
    """The least integer m with |midpoint| < 2**m."""
    return _log2(inexact(ball).mid().abs_upper())


def error_bits(ball: Ball) -> float:
    """The least integer m with radius < 2**m."""
    return _log2(radius(ball))


def held_bits(ball: Ball) -> float:
    """About how many of its leading bits are right."""
    return 0 if may_be_zero(ball) else size_bits(ball) - error_bits(ball)


def bound_bits(ball: Ball) -> float:
    """An integer m with |value| < 2**m for every value in the ball."""
    return _log2(inexact(ball).abs_upper())


def mag(value: Number) -> float:
    """For an mpmath number, the least integer m with |value| < 2**m, or one more if it is complex."""
    try:
        _, mantissa, exponent, length = value._mpf_
    except AttributeError:
        return max(mag(value.real), mag(value.imag)) + 1
    if mantissa:
        return exponent + length
    if exponent:
        raise Undefined("it is not finite")
    return NOTHING


def midpoint(ball: Ball) -> Number:
    """The centre, as an mpmath number."""
    if isinstance(ball, acb):
        return mp.make_mpc((midpoint(ball.real)._mpf_, midpoint(ball.imag)._mpf_))
    mantissa, exponent = inexact(ball).mid().man_exp()
    return mp.make_mpf(from_man_exp(int(mantissa), int(exponent)))


def from_mpmath(value: Number, error: float = NOTHING) -> Ball:
    """The ball of radius 2**error around an mpmath number."""
    if not hasattr(value, "_mpf_"):
        return acb(from_mpmath(value.real, error), from_mpmath(value.imag, error))
    sign, mantissa, exponent, _ = value._mpf_
    if exponent and not mantissa:
        raise Undefined("it is not finite")
    centre = (-int(mantissa) if sign else int(mantissa), exponent)
    return arb(centre) if error == NOTHING else arb(centre, (1, math.ceil(error)))


def to_fraction(value: mpmath.mpf) -> Fraction:
    """The exact value of a real mpmath number."""
    sign, mantissa, exponent, _ = value._mpf_
    whole = -int(mantissa) if sign else int(mantissa)
    return Fraction(whole << exponent) if exponent >= 0 else Fraction(whole, 1 << -exponent)


def key_of(ball: Ball) -> object:
    """Something hashable that only equal balls share."""
    if isinstance(ball, acb):
        return key_of(ball.real), key_of(ball.imag)
    return ball if isinstance(ball, fmpq) else (*ball.mid().man_exp(), *ball.rad().man_exp())
