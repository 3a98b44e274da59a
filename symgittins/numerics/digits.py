"""Ask for digits, not for working precision: raise the precision until they hold, or fail and say so."""

import math
from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, Context
from typing import Any

import mpmath
from mpmath.libmp import from_man_exp

from symgittins import limits
from symgittins.errors import InputError, PrecisionError, brief
from symgittins.numerics.ball import Ball, Inexact, mag
from symgittins.numerics.precision import ROUNDING_BITS, mp, precision

_BITS_PER_DIGIT = math.log2(10)
_GUARD_BITS = ROUNDING_BITS + 10


class Digits(mpmath.mpf):
    """An mpmath number that prints just the significant digits that hold, whatever `mpmath.mp.dps` is."""

    __slots__ = ("digits",)
    digits: int

    def __new__(cls, value: Any = 0, digits: int = 15) -> "Digits":
        number = object.__new__(cls)
        number._mpf_ = value._mpf_ if hasattr(value, "_mpf_") else mpmath.mpf(value)._mpf_
        number.digits = digits
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (_integers(self), None, self.digits)

    def __str__(self) -> str:
        return _decimal(self, self.digits)

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        return format(Context(self.digits, Emin=MIN_EMIN, Emax=MAX_EMAX).create_decimal(str(self)), spec)


class ComplexDigits(mpmath.mpc):
    """The same for a complex number. `digits` are those of the modulus, so the smaller part shows fewer."""

    __slots__ = ("places",)
    places: int

    def __new__(cls, value: Any = 0, digits: int = 15) -> "ComplexDigits":
        number = object.__new__(cls)
        number._mpc_, number.places = value._mpc_, digits
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (_integers(self.real), _integers(self.imag), self.places)

    def __str__(self) -> str:
        parts, size = (self.real, self.imag), max(mag(self.real), mag(self.imag))
        counts = [self.places - math.ceil((size - mag(part)) / _BITS_PER_DIGIT) if part else 0 for part in parts]
        real, imag = (_decimal(part, count) if count > 0 else "0" for part, count in zip(parts, counts, strict=True))
        return f"({real} + {imag}j)".replace("+ -", "- ")

    __repr__ = __str__


def _integers(value: mpmath.mpf) -> tuple[int, int]:
    """The signed mantissa and the exponent. Pickles hold these, since mpmath 1.4 rounds the numbers that it pickles."""
    sign, mantissa, exponent, _ = value._mpf_
    return (-1) ** sign * int(mantissa), int(exponent)


def _restored(real: tuple[int, int], imag: tuple[int, int] | None, digits: int) -> Digits | ComplexDigits:
    if imag is None:
        return Digits(mp.make_mpf(from_man_exp(*real)), digits)
    return ComplexDigits(mp.make_mpc((from_man_exp(*real), from_man_exp(*imag))), digits)


def _decimal(value: Any, digits: int) -> str:
    """Round to nearest. An integer part is never padded with zeros, which would pass for digits."""
    if not value:
        return "0"
    with precision(int(digits * _BITS_PER_DIGIT) + 2 * int(value._mpf_[3]) + abs(mag(value)).bit_length() + 64):
        size = abs(mp.make_mpf(value._mpf_))
        place = int(mp.floor(mp.log10(size)))
        figures = str(int(mp.nint(size * mp.mpf(10) ** (digits - 1 - place))))
    place += len(figures) - digits
    sign, figures = "-" if value < 0 else "", figures[:digits].ljust(digits, "0")
    if -6 < place < 0:
        return f"{sign}0.{'0' * (-place - 1)}{figures}"
    point = place + 1 if 0 <= place < digits else 1
    text = f"{sign}{figures[:point]}.{figures[point:]}".rstrip(".")
    return text if 0 <= place < digits else f"{text}e{place:+d}"


def check_digits(digits: Any) -> int:
    if isinstance(digits, bool) or not hasattr(digits, "__index__") or not 1 <= digits <= limits.DIGITS:
        raise InputError(f"digits = {brief(digits)}, but it must be a whole number from 1 to {limits.DIGITS}")
    return int(digits)


def starting_bits(digits: int) -> int:
    """The working precision of the first attempt."""
    return int(digits * _BITS_PER_DIGIT) + 7 + _GUARD_BITS


def _rounds_one_way(ball: Ball, digits: int) -> bool:
    if ball.err < ball.size - digits * _BITS_PER_DIGIT - 120:  # as good as a tie
        return True
    # Compare the two ends of the ball, scaled so that the last digit is the unit.
    size = abs(ball.mid)
    place = math.floor((ball.size - 1) / _BITS_PER_DIGIT) if abs(ball.size) < 10**12 else int(mp.floor(mp.log10(size)))
    scaled = size * mp.mpf(10) ** (digits - 1 - place)
    if scaled >= 10**digits:
        scaled /= 10
    gap = abs(scaled - mp.floor(scaled) - 0.5)
    return bool(mag(gap) > mag(scaled) + ball.err - ball.size + 2)


def _result(ball: Ball, digits: int) -> Any:
    return Digits(ball.mid, digits) if ball.is_real else ComplexDigits(ball.mid, digits)


def certain(compute: Callable[[], Ball], digits: int, *, costly: bool = False) -> Any:
    """The value of `compute` with `digits` correct significant digits (of the modulus, if it is complex).

    `costly` says that it runs a quadrature or the like, which is given less extra precision before giving up.
    """
    bits = starting_bits(digits)
    needed, bits = bits - _GUARD_BITS, bits + 12 * costly  # to spare a second attempt
    ceiling = 2 * bits + 300 if costly else 4 * bits + 16_000
    best: Ball | None = None
    held, reason = 0, "the value cannot be told from zero"
    while True:
        with precision(bits):
            try:
                ball = compute()
            except Inexact as error:
                reason, good = str(error), 0
            else:
                if ball.is_zero:
                    return Digits(0, digits)
                if not ball.is_real and ball.imag.may_be_zero:
                    ball = ball.real
                good = 0 if ball.may_be_zero else ball.size - ball.err - 1
                stalled = 4 < good < held + 6
                if good >= needed and (stalled or not ball.is_real or _rounds_one_way(ball, digits)):
                    return _result(ball, digits)
                if good > held:
                    best, held = ball, good
                if stalled:
                    raise _refusal(digits, best, held, "the numerical method converges no further")
                if good:
                    reason = "the working precision reached its limit"
                else:
                    reason = f"the value cannot be told from zero: it is below {mp.nstr(mp.ldexp(1, ball.bound), 2)}"
        if bits >= ceiling:
            if best is not None and held >= needed:
                return _result(best, digits)
            raise _refusal(digits, best, held, f"{reason} ({bits} bits)")
        bits = min(ceiling, bits + max(needed - good, 24) + 16 if good > 4 else 2 * bits)


def _refusal(digits: int, best: Ball | None, bits: int, reason: str) -> PrecisionError:
    held = min(max(int((bits - 7) / _BITS_PER_DIGIT), 0), digits - 1)
    message = f"{digits} digits could not be reached: {reason}"
    if best is None or not held:
        return PrecisionError(f"{message}. No digit holds")
    value = _result(best, held)
    return PrecisionError(f"{message}. {held} digits hold: {value}. Ask for {held} or fewer", held, value)
