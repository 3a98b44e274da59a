"""Elementary and classical functions of balls, on their principal branches. The enclosures are flint's.

Each raises Undefined at an exact singularity, and Inexact if the ball is too wide for a finite result.
"""

from collections.abc import Callable

from flint import acb, arb, fmpq

from symgittins.numerics.ball import (
    ONE,
    ZERO,
    Ball,
    Inexact,
    Undefined,
    as_real,
    finite,
    hull,
    imaginary_part,
    inexact,
    is_real,
    may_be_zero,
    radius,
    real_part,
    sign_of,
    within,
)
from symgittins.numerics.precision import extra_precision

_LARGEST_EXPONENT = 1000
"""exp takes arguments up to 2 to this power."""

_EXACT_BITS = 30_000


class Overflow(Undefined):
    """A number too large to hold."""


def is_wide(z: Ball) -> bool:
    """Whether a real ball is an interval, on which a monotone function is best enclosed by its values at the ends."""
    return isinstance(z, arb) and z.rel_accuracy_bits() < 12 and not z.is_exact()


def exp(z: Ball) -> Ball:
    if z == 0:
        return ONE
    value = inexact(z).exp()
    if value.is_finite():
        return value
    if real_part(z) > arb(2) ** _LARGEST_EXPONENT:
        raise Overflow("an exponential is too large to hold")
    raise Inexact("an exponent has no correct digits after the point")


def log(z: Ball) -> Ball:
    if z == 0:
        raise Undefined("it takes the logarithm of zero")
    if z == 1:
        return ZERO
    value = arb(z).log() if is_real(z) and z > 0 else acb(z).log()
    return finite(value, "the argument of a logarithm cannot be told from zero")


def inverse(z: Ball) -> Ball:
    if z == 0:
        raise Undefined("it divides by zero")
    if isinstance(z, fmpq):
        return 1 / z
    if is_wide(z) and not may_be_zero(z):
        return hull(1 / z.lower(), 1 / z.upper())
    return finite(1 / z, "a divisor cannot be told from zero")


def _exact_power(base: fmpq, exponent: fmpq) -> fmpq | None:
    if exponent.q > 1:
        if base < 0 or exponent.q > 64:
            return None
        root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
        if root ** int(exponent.q) != base:
            return None
        base = root
    return base ** int(exponent.p) if abs(exponent.p) * base.height_bits() < _EXACT_BITS else None


def _whole_power(base: arb | acb, n: int) -> Ball:
    if n < 0:
        return _whole_power(inexact(inverse(base)), -n)
    if is_wide(base):
        ends = (base.lower(), base.upper()) if n % 2 else (base.abs_lower(), base.abs_upper())
        return hull(ends[0] ** n, ends[1] ** n)
    return base**n if not may_be_zero(base) else within(base.abs_upper() ** n, is_real(base))


def power(base: Ball, exponent: Ball) -> Ball:
    """The principal value of base**exponent."""
    if exponent == -1:
        return inverse(base)
    if exponent == 0 or base == 1:
        return ONE
    if base == 0:
        return ZERO if sign_of(real_part(exponent)) > 0 else inverse(base)
    if isinstance(exponent, fmpq):
        if isinstance(base, fmpq) and (found := _exact_power(base, exponent)) is not None:
            return found
        if exponent.q == 1:
            return _whole_power(inexact(base), int(exponent.p))
    if may_be_zero(base):
        if not (is_real(exponent) and exponent > 0):
            raise Inexact("a divisor cannot be told from zero")
        return within(base.abs_upper() ** arb(exponent), real=False)
    if is_real(base) and is_real(exponent) and base > 0:
        if is_wide(base):
            return hull(base.lower() ** arb(exponent), base.upper() ** arb(exponent))
        return finite(arb(base) ** arb(exponent), "a power has no correct digits")
    return finite(acb(base) ** acb(exponent), "a power has no correct digits")


def off_the_cut(z: Ball) -> Ball:
    """z, if no point of it lies on (-∞, 0], so that the logarithm and all powers are analytic there."""
    is_clear = real_part(z) > 0 or not may_be_zero(imaginary_part(z))
    if not is_clear:
        raise Inexact("a number cannot be told from the branch cut")
    return z


def classical(method: str) -> Callable[..., Ball]:
    """flint's function of this name, with its parameters first and its argument last, as SymPy orders them."""

    def attempt(*arguments: Ball) -> arb | acb:
        *parameters, z = arguments
        if all(map(is_real, arguments)) and hasattr(arb, method) and method != "polylog":
            value = getattr(arb(z), method)(*map(arb, parameters))
            if value.is_finite():
                return value
        return getattr(acb(z), method)(*map(acb, parameters))

    def function(*arguments: Ball) -> Ball:
        value = attempt(*arguments)
        if not value.is_finite() and all(radius(argument) == 0 for argument in arguments):
            with extra_precision(3000):
                value = attempt(*arguments)
            if not value.is_finite() and inexact(arguments[-1]).abs_upper() < 1e6:
                raise Undefined("a function is taken at its pole")
        return finite(value, "the argument of a function cannot be told from a singular point")

    return function


def increasing(method: str) -> Callable[[Ball], Ball]:
    """The same for a function that is monotone on the whole real line."""
    function = classical(method)
    return lambda z: hull(function(z.lower()), function(z.upper())) if is_wide(z) else function(z)


def asinh(z: Ball) -> Ball:
    """flint's formula cancels on a box in the right half-plane, where this one does not."""
    if is_real(z) or may_be_zero(z.real):
        return increasing("asinh")(z)
    side = sign_of(z.real)
    return side * log(side * z * (1 + (1 + 1 / (z * z)).sqrt()))


def hypergeometric(upper: tuple[Ball, ...], lower: tuple[Ball, ...], z: Ball) -> Ball:
    value = acb(z).hypgeom([*map(acb, upper)], [*map(acb, lower)])
    return finite(value, "a hypergeometric function has no correct digits")


def absolute(z: Ball) -> Ball:
    return hull(z.abs_lower(), z.abs_upper()) if is_wide(z) else abs(z)


def step(z: Ball, below: Ball, at_zero: Ball, above: Ball) -> Ball:
    """One of three values by the sign of z, or all of them if that cannot be told."""
    try:
        return (at_zero, above, below)[sign_of(z)]
    except Inexact:
        return hull(hull(below, above), at_zero)


def maximum(*values: Ball) -> Ball:
    best = as_real(values[0])
    for value in map(as_real, values[1:]):
        gap = value - best
        if gap > 0:
            best = value
        elif not gap <= 0:
            best = arb(best).max(arb(value))
    return best


def minimum(*values: Ball) -> Ball:
    return -maximum(*(-value for value in values))


def floor(z: Ball) -> Ball:
    if isinstance(z, fmpq):
        return fmpq(z.floor())
    value = as_real(z).floor()
    return value if value.unique_fmpz() is None else fmpq(value.unique_fmpz())


def continued_real_part(z: Ball) -> Ball:
    """Re g(y) continues from the real axis as (g(y) + conj g(conj y))/2. This encloses that, if z encloses g on a box
    that is symmetric about the axis.
    """
    return z if is_real(z) else acb(z.real, within(z.imag))
