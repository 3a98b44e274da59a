"""Functions of balls: powers, exp and log with explicit error bounds, any other by perturbation."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from mpmath.libmp import NoConvergence, mpf_exp

from symgittins.numerics.ball import NOTHING, Ball, Inexact, Undefined, mag
from symgittins.numerics.precision import mp

_LARGEST_EXPONENT = 1000
"""exp takes arguments up to 2 to this power."""


class Overflow(Undefined):
    """A number too large even for mpmath."""


def exp(z: Ball) -> Ball:
    if z.size == NOTHING == z.err:
        return Ball.of(1)
    if z.err > -3 or z.size > _LARGEST_EXPONENT:
        real = z.real
        if not real.may_be_zero and real.mid < -8:  # tiny, whatever its digits
            return Ball(mp.zero, -(1 << (min(real.size, _LARGEST_EXPONENT) - 2)))
        if not real.may_be_zero and real.size > _LARGEST_EXPONENT:
            raise Overflow("an exponential is too large to hold")
        raise Inexact("an exponent has no correct digits after the point")
    ball = Ball(mp.make_mpf(mpf_exp(z.mid._mpf_, mp._prec, "n")) if z.is_real else mp.exp(z.mid), NOTHING)
    ball.err = ball.size + max(z.err, -mp._prec) + 2
    return ball


def _off_the_cut(z: Ball) -> None:
    if z.may_be_zero or (not z.is_real and z.mid.real < 0 and z.imag.may_be_zero):
        raise Inexact("a number cannot be told from the branch cut")


def log(z: Ball) -> Ball:
    if z.is_zero:
        raise Undefined("it takes the logarithm of zero")
    if z.exact == 1:
        return Ball.of(0)
    _off_the_cut(z)
    mid = z.mid
    if not z.is_real and abs(mag(mid.real) - mag(mid.imag)) > 4 * mp.prec:  # mpmath would square and add them exactly
        larger = max(abs(mid.real), abs(mid.imag))
        return Ball.rounded(mp.mpc(mp.log(larger), mp.arg(mid)), max(z.err - z.size + 3, -4 * mp.prec))
    return Ball.rounded(mp.log(mid), z.err - z.size + 3)


def _exact_root(value: Fraction, degree: int) -> Fraction | None:
    if value < 0 or degree > 64 or max(value.numerator, value.denominator).bit_length() > mp.prec:
        return None
    root = Fraction(int(mp.nint(mp.root(value.numerator, degree))), int(mp.nint(mp.root(value.denominator, degree))))
    return root if root**degree == value else None


def power(base: Ball, exponent: Ball) -> Ball:
    """The principal value of base**exponent."""
    n = exponent.exact
    if n == -1:
        return base.inverse()
    if n == 0 or base.exact == 1:
        return Ball.of(1)
    if base.may_be_zero:
        if exponent.real.sign() <= 0:
            base.inverse()  # raises the right error
        return base if base.is_zero else Ball(mp.zero, int(mp.ceil((base.bound + 1) * exponent.mid.real)) + 2)
    if n is None:
        return exp(exponent * log(base))
    if base.exact is not None:
        root = base.exact if n.denominator == 1 else _exact_root(base.exact, n.denominator)
        if root is not None and abs(n.numerator) * max(abs(root.numerator), root.denominator).bit_length() < 30_000:
            return Ball.of(root**n.numerator)
    if n.denominator > 2:
        return exp(exponent * log(base))
    relative = base.err - base.size + abs(n.numerator).bit_length() + 2
    if relative > -2:
        raise Inexact("a power has no correct digits")
    if n.denominator == 2:
        _off_the_cut(base)
    mid = (base.mid if n.denominator == 1 else mp.sqrt(base.mid)) ** n.numerator
    return Ball.rounded(mid, mag(mid) + relative + 1)


def apply(function: Callable[..., Any], arguments: Sequence[Ball]) -> Ball:
    """An mpmath function of balls. Its sensitivity is measured, by moving each argument by more than its error.

    Arguments that a binary number holds exactly are not moved.
    """
    mids = [argument.mid for argument in arguments]
    try:
        mid = function(*mids)
        err = mag(mid) - mp.prec + 3
        for k, argument in enumerate(arguments):
            if argument.err == NOTHING or _is_binary(argument):
                continue
            if argument.err > argument.size - 12 and argument.err > -12:
                raise Inexact("an argument has too few correct digits")
            moved = function(*mids[:k], mids[k] + mp.ldexp(1, argument.err + 4), *mids[k + 1 :])
            err = max(err, mag(moved - mid) - 2)
    except (ZeroDivisionError, Undefined) as error:
        raise Undefined("a function is taken at its pole") from error
    except (NoConvergence, ValueError) as error:
        if "pole" in str(error):
            raise Undefined("a function is taken at its pole") from error
        raise Inexact("mpmath's series for a special function did not converge") from error
    return Ball(mid, err + len(mids).bit_length())


def _is_binary(ball: Ball) -> bool:
    exact = ball.exact
    return exact is not None and exact.denominator.bit_count() == 1 and exact.numerator.bit_length() <= mp.prec
