"""Ask for digits, not for working precision: raise the precision until they hold, or fail and say so."""

import math
from collections.abc import Callable, Iterable
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_DOWN, ROUND_HALF_UP, Context, Decimal, localcontext
from fractions import Fraction
from typing import Any

import mpmath
from flint import arb, fmpz
from mpmath.libmp import from_man_exp

from symgittins import limits
from symgittins.errors import InputError, PrecisionError, brief
from symgittins.numerics.ball import (
    Ball,
    Divergent,
    Inexact,
    bound_bits,
    exact_value,
    from_mpmath,
    held_bits,
    inexact,
    is_real,
    mag,
    may_be_zero,
    midpoint,
    radius,
    sign_of,
    size_bits,
    to_fraction,
    within,
)
from symgittins.numerics.precision import ROUNDING_BITS, extra_precision, mp, precision
from symgittins.numerics.standing import recording

_BITS_PER_DIGIT = math.log2(10)
_GUARD_BITS = ROUNDING_BITS + 10


class _Standing:
    """What a result says of itself."""

    __slots__ = ()
    rests_on: tuple[str, ...]
    """The estimated steps and the unproved assumptions behind the digits, in words."""
    origin: Any
    """The formula and the point, if it is the value of one. A pickle drops it."""

    @property
    def certified(self) -> bool:
        """Whether the digits are enclosed by a proof from end to end."""
        return not self.rests_on


class Digits(_Standing, mpmath.mpf):
    """An mpmath number that prints just the significant digits that hold, whatever `mpmath.mp.dps` is."""

    __slots__ = ("digits", "origin", "rests_on")
    digits: int

    def __new__(cls, value: Any = 0, digits: int = 15, rests_on: Iterable[str] = ()) -> "Digits":
        number = object.__new__(cls)
        number._mpf_ = value._mpf_ if hasattr(value, "_mpf_") else mpmath.mpf(value)._mpf_
        number.digits, number.rests_on = digits, tuple(rests_on)
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (_integers(self), None, self.digits, self.rests_on)

    def __str__(self) -> str:
        return _decimal(self, self.digits)

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        """Fewer digits are rounded from the number, and not from its printed digits, which may end in a false tie."""
        if not spec or (self and abs(mag(self)) > MAX_EMAX):  # the range of Decimal is limited
            return str(self)
        bits = self._mpf_[3]
        with localcontext(Context(self.digits + bits, Emin=MIN_EMIN, Emax=MAX_EMAX)) as context:
            shown, longer = Decimal(str(self)), Decimal(_decimal(self, self.digits + bits // 3))
            if longer != shown:
                context.rounding = ROUND_HALF_UP if abs(longer) > abs(shown) else ROUND_HALF_DOWN
            return format(shown, spec)


class ComplexDigits(_Standing, mpmath.mpc):
    """The same for a complex number. `digits` are those of the modulus, so the smaller part shows fewer."""

    __slots__ = ("origin", "places", "rests_on")
    places: int

    def __new__(cls, value: Any = 0, digits: int = 15, rests_on: Iterable[str] = ()) -> "ComplexDigits":
        number = object.__new__(cls)
        number._mpc_, number.places, number.rests_on = value._mpc_, digits, tuple(rests_on)
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (_integers(self.real), _integers(self.imag), self.places, self.rests_on)

    def __str__(self) -> str:
        parts, counts = (self.real, self.imag), _counts(self, self.places)
        real, imag = (_decimal(part, count) if count > 0 else "0" for part, count in zip(parts, counts, strict=True))
        return f"({real} + {imag}j)".replace("+ -", "- ")

    __repr__ = __str__


def _counts(value: mpmath.mpc, digits: int) -> list[int]:
    """The digits of the real and of the imaginary part, if the modulus has so many."""
    parts, size = (value.real, value.imag), max(mag(value.real), mag(value.imag))
    return [digits - int(-((mag(part) - size) * 30103 // 100000)) if part else 0 for part in parts]


def _integers(value: mpmath.mpf) -> tuple[int, int]:
    """The signed mantissa and the exponent. Pickles hold these, since mpmath 1.4 rounds the numbers that it pickles."""
    sign, mantissa, exponent, _ = value._mpf_
    return (-1) ** sign * int(mantissa), int(exponent)


def _restored(
    real: tuple[int, int], imag: tuple[int, int] | None, digits: int, rests_on: tuple[str, ...]
) -> Digits | ComplexDigits:
    if imag is None:
        return Digits(mp.make_mpf(from_man_exp(*real)), digits, rests_on)
    return ComplexDigits(mp.make_mpc((from_man_exp(*real), from_man_exp(*imag))), digits, rests_on)


def _decimal(value: Any, digits: int) -> str:
    """Round to nearest. An integer part is never padded with zeros, which would pass for digits."""
    if not value:
        return "0"
    with precision(int(digits * _BITS_PER_DIGIT) + 2 * int(value._mpf_[3]) + int(mag(value)).bit_length() + 64):
        scaled, unit = _in_last_places(from_mpmath(value), digits)
        figures = str(int(mp.nint(midpoint(scaled))))
    place = unit + len(figures) - 1
    sign, figures = "-" if value < 0 else "", figures[:digits].ljust(digits, "0")
    if -6 < place < 0:
        return f"{sign}0.{'0' * (-place - 1)}{figures}"
    point = place + 1 if 0 <= place < digits else 1
    text = f"{sign}{figures[:point]}.{figures[point:]}".rstrip(".")
    return text if 0 <= place < digits else f"{text}e{'+' * (place > 0)}{fmpz(place)}"


def check_digits(digits: Any) -> int:
    if isinstance(digits, bool) or not hasattr(digits, "__index__") or not 1 <= digits <= limits.DIGITS:
        raise InputError(f"digits = {brief(digits)}, but it must be a whole number from 1 to {limits.DIGITS}")
    return int(digits)


def starting_bits(digits: int) -> int:
    """The working precision of the first attempt."""
    return int(digits * _BITS_PER_DIGIT) + 7 + _GUARD_BITS


def _shown_parts(ball: Ball, digits: int) -> list[tuple[Ball, int]]:
    """The real and the imaginary part, each with the digits that it is printed to, unless that is none."""
    if is_real(ball):
        return [(ball, digits)]
    counts = _counts(midpoint(ball), digits)
    return [(part, count) for part, count in zip((ball.real, ball.imag), counts, strict=True) if count > 0]


def _in_last_places(ball: Ball, digits: int) -> tuple[arb, int]:
    """The size of a real ball in units of its last digit, and the power of ten that is that unit."""
    size = abs(inexact(ball))
    with extra_precision(int(abs(size_bits(size))).bit_length()):
        unit = int(size.lower().log_base(10).mid().floor().unique_fmpz()) + 1 - digits
        return size * arb(10) ** -unit, unit


def rounds_one_way(ball: Ball, digits: int, equals: Callable[[Fraction], bool] = lambda _: False) -> bool:
    """Whether all points of a ball have the same digits, or else it is exactly a tie, which may go either way.

    `equals` says whether algebra shows the value to be a given number.
    """
    for part, count in _shown_parts(ball, digits):
        scaled, unit = _in_last_places(part, count)
        if (scaled + 0.5).floor().unique_fmpz() is not None:
            continue
        below = scaled.floor().unique_fmpz()
        if below is None or abs(unit) > 2 * limits.NUMBER_DIGITS:
            return False
        tie = sign_of(part) * (int(below) + Fraction(1, 2)) * Fraction(10) ** unit
        if radius(part) == 0:
            if tie != (exact_value(part) or to_fraction(midpoint(part))):
                return False
        elif not (is_real(ball) and held_bits(part) > count * _BITS_PER_DIGIT + 100 and equals(tie)):
            return False
    return True


def _result(ball: Ball, digits: int, reasons: Iterable[str]) -> Digits | ComplexDigits:
    make = Digits if is_real(ball) else ComplexDigits
    return make(midpoint(ball), digits, sorted(set(reasons)))


def certain(
    compute: Callable[[], Ball],
    digits: int,
    *,
    costly: bool = False,
    assumed: Iterable[str] = (),
    equals: Callable[[Fraction], bool] = lambda _: False,
) -> Digits | ComplexDigits:
    """The value of `compute` with `digits` correct significant digits (of the modulus, if it is complex).

    `costly` says that it runs a quadrature or the like, which is given less extra precision before giving up.
    `assumed` is what the result rests on, besides the estimates that `compute` notes. `equals` is as for
    `rounds_one_way`. A value that no precision tells from a tie gets one more digit, the 5, so that none is wrong.
    """
    bits = starting_bits(digits)
    needed, bits = bits - _GUARD_BITS, bits + 6 * costly  # to spare a second attempt
    ceiling = 2 * bits + 300 if costly else 4 * bits + 16_000
    best: Digits | ComplexDigits | None = None
    held, reason = 0, "the value cannot be told from zero"
    while True:
        with precision(bits), recording() as reasons:
            reasons.update(assumed)
            try:
                ball = compute()
            except Divergent as error:
                raise _refusal(digits, None, str(error)) from error
            except Inexact as error:
                reason, good = str(error), 0
            else:
                if ball == 0:
                    return _result(ball, digits, reasons)
                if not is_real(ball) and may_be_zero(ball.imag):
                    ball = ball.real + within(ball.imag)
                good = max(int(min(held_bits(ball) - 1, bits)), 0)
                stalled = bool(reasons) and 4 < good < held + 6
                if good >= needed:
                    if rounds_one_way(ball, digits, equals):
                        return _result(ball, digits, reasons)
                    if (stalled or bits >= ceiling) and rounds_one_way(ball, digits + 1):
                        return _result(ball, digits + 1, reasons)
                if good > held:
                    best, held = _held(ball, good, digits, reasons), good
                if stalled:
                    raise _refusal(digits, best, "the numerical method converges no further")
                reason = "the working precision reached its limit" if good else _cause_of_doubt(int(bound_bits(ball)))
        if bits >= ceiling:
            raise _refusal(digits, best, f"{reason} ({bits} bits)")
        is_short = 4 < good < needed + 100  # or else it is next to zero or to a tie, and may need any precision
        bits = min(ceiling, bits + max(needed - good, 24) + 16 if is_short else 2 * bits)


def _cause_of_doubt(size: int) -> str:
    """For a ball that holds 0 and is below 2**size. The bound may have an exponent of thousands of digits."""
    if abs(size) > 10**12:
        return "the value cannot be told from zero" if size < 0 else "its terms are too large"
    return f"the value cannot be told from zero: it is below {mp.nstr(mp.ldexp(1, size), 2)}"


def _held(ball: Ball, bits: int, wanted: int, reasons: Iterable[str]) -> Digits | ComplexDigits | None:
    """The ball to as many digits as hold, and fewer than were wanted."""
    for digits in range(min(int((bits - 7) / _BITS_PER_DIGIT), wanted - 1), 0, -1):
        if rounds_one_way(ball, digits):
            return _result(ball, digits, reasons)
    return None


def digits_in(value: Digits | ComplexDigits) -> int:
    return value.digits if isinstance(value, Digits) else value.places


def shortfall(problem: str, best: Digits | ComplexDigits | None) -> tuple[str, int, Digits | ComplexDigits | None]:
    """The arguments of an error that says why the digits were not reached, and gives those that hold."""
    if best is None:
        return f"{problem}. No digit holds", 0, None
    held, standing = digits_in(best), "" if best.certified else ", as an estimate"
    return f"{problem}. {held} digits hold{standing}: {best}. Ask for {held} or fewer", held, best


def _refusal(digits: int, best: Digits | ComplexDigits | None, reason: str) -> PrecisionError:
    return PrecisionError(*shortfall(f"{digits} digits could not be reached: {reason}", best))
