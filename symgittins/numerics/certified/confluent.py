"""Kummer's functions and parabolic cylinder functions, on balls and on complex boxes.

flint encloses them well at a point, but poorly on a box. For positive parameters each is an integral or a series of
positive terms, so on a box it is bounded by its value at one real point, and its derivative by a known multiple of
that. The enclosure is the better of that bound and the mean value form.
"""

from collections.abc import Callable

from flint import acb, arb, fmpq

from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Unsupported,
    bound_bits,
    finite,
    hull,
    inexact,
    is_real,
    key_of,
    radius,
    within,
)
from symgittins.numerics.certified.elementary import exp, inverse
from symgittins.numerics.precision import extra_precision, mp, precision

_BOUND_BITS = 40
"""The precision of a value that serves only as a bound."""


def _accurately(function: Callable[..., Ball], *arguments: Ball) -> Ball:
    """Raise the precision until the series no longer cancel. Rational parameters gain from that, and balls do not."""
    bits, best = mp.prec, None
    for extra in (16, bits // 2 + 64, 2 * bits + 256, 8 * bits + 4000):
        with precision(bits + extra):
            value = function(*map(inexact, arguments))
        if best is not None and best.is_finite() and not radius(value) * 256 < radius(best):
            return best
        best = value
        if value.rel_accuracy_bits() >= bits - 8:
            break
    return finite(best, "a confluent hypergeometric function has no correct digits")


def _enclosure(at: Callable[[arb], Ball], z: arb | acb, peak: arb, steepness: Ball) -> Ball:
    """A function that is positive and monotone on the real line, where `at` gives it.

    On z its modulus is at most its value at `peak`, and its derivative at most `steepness` times that. On the real
    line its logarithmic derivative is at most `steepness`.
    """
    spread = steepness * (radius(z.real) + z.imag.abs_upper())
    if is_real(z) and spread < 0.25:
        return at(z.mid()) * within(spread).exp()
    with precision(_BOUND_BITS + 2 * int(max(bound_bits(z), 0))):
        if is_real(z):
            return hull(at(z.lower()), at(z.upper()))
        size = at(peak)
        return at(z.real.mid()) + within(size * spread, real=False) if spread < 0.5 else within(size, real=False)


def _positive(*balls: Ball) -> bool:
    return all(is_real(ball) and ball > 0 for ball in balls)


def _m(a: Ball, b: Ball, z: Ball) -> Ball:
    return _accurately(lambda a, b, z: z.hypgeom_1f1(a, b), a, b, z)


def _u(a: Ball, b: Ball, z: Ball) -> Ball:
    return _accurately(lambda a, b, z: z.hypgeom_u(a, b), a, b, z)


def kummer_m(a: Ball, b: Ball, z: Ball) -> Ball:
    """M(a, b, z) = 1F1(a; b; z). For a, b > 0, |M(z)| ≤ M(|z|)."""
    if _positive(a, b - a) and not (is_real(z) and z > 0) and radius(z) < 2**-40:
        # M is then the mean of exp(zt) over t in (0, 1), which bounds its slope. Its series would magnify the radius.
        centre = inexact(z).mid()
        return _m(a, b, centre) + within(2 * radius(z) * inexact(z).real.max(arb(0)).exp(), is_real(z))
    if not _positive(a, b) or (is_real(z) and not z > 0):
        return _m(acb(a), acb(b), acb(z)).real if all(map(is_real, (a, b, z))) else _m(acb(a), acb(b), acb(z))
    z = inexact(z)
    return _enclosure(lambda point: _m(a, b, point), z, z.abs_upper(), arb(a / b).max(arb(1)))


def kummer_u(a: Ball, b: Ball, z: Ball) -> Ball:
    """Tricomi's U(a, b, z), for a > 0, real b and Re z > 0, where |U(z)| ≤ U(Re z)."""
    if not is_real(a) and is_real(z) and z > 0:
        return _u(a, acb(b), acb(z))
    if not (_positive(a) and is_real(b)):
        raise Unsupported("Tricomi's function is taken outside a > 0")
    if not inexact(z).real > 0:
        raise Inexact("the argument of Tricomi's function cannot be told from zero")
    z = inexact(z)
    return _enclosure(lambda point: _u(a, b, point), z, z.real.lower(), arb(a).max(arb(b - 1)) / z.real.lower())


_at_zero: dict[object, tuple[Ball, Ball]] = {}


def _two_series(nu: arb | acb, z: arb | acb) -> Ball:
    """H by its value and its slope at 0."""
    if (key := (key_of(nu), mp.prec)) not in _at_zero:
        if len(_at_zero) > 256:
            _at_zero.clear()
        scale = arb.pi().sqrt() / 2 ** (nu / 2)  # for a complex order, the root of 2**nu may have either sign
        _at_zero[key] = scale * ((nu + 1) / 2).rgamma(), scale * arb(2).sqrt() * (nu / 2).rgamma()
    (even, odd), half = _at_zero[key], z * z / 2
    return even * half.hypgeom_1f1(nu / 2, 0.5) - odd * z * half.hypgeom_1f1((nu + 1) / 2, 1.5)


def _h(nu: Ball, z: arb) -> Ball:
    """H(z) = exp(z²/4) D_{-ν}(z) = ∫₀^∞ t^(ν-1) exp(-z t - t²/2) dt/Γ(ν), at a real point."""
    lost = 2 * max(bound_bits(z), 0)
    if z > 0.5:  # the two series cancel
        lost = float(z * (0.73 * z + 3 * arb(nu + 1).sqrt()))
        if z * z > 3 * mp.prec // 2 + 60 + 4 * nu * nu or lost > 3 * mp.prec + 600 or not isinstance(nu, fmpq):
            return _accurately(lambda nu, z: (z * z / 2).hypgeom_u(nu / 2, 0.5) / 2 ** (nu / 2), nu, z)
    with extra_precision(lost // 64 * 64 + 64):
        return _accurately(_two_series, nu, z)


def falling_cylinder(nu: Ball, z: Ball) -> Ball:
    """H(z) = exp(z²/4) D_{-ν}(z), for ν > 0. It is entire, falls like z^-ν, and |H(z)| ≤ H(Re z)."""
    if not _positive(nu):
        raise Unsupported("a parabolic cylinder function has no bound at this order")
    z = inexact(z)
    left, root = z.real.lower(), arb(nu).sqrt()
    steepness = root - left if left < 0 else root if left < root else nu / left  # the mean of t
    return _enclosure(lambda point: _h(nu, point), z, left, steepness)


def rising_cylinder(nu: Ball, w: Ball) -> Ball:
    """G(w) = exp(-w²/4) D_{-ν}(-w), for ν > 0. It behaves like w^(ν-1).

    On the ray through the saddle, w^-ν G(w) = ∫₀^∞ τ^(ν-1) exp(-w² (τ - 1)²/2) dτ/Γ(ν), which falls with Re w².
    """
    w = inexact(w)
    if radius(w) * w.abs_upper() > 1 and w.real.lower() > 1.5 * w.imag.abs_upper() + 1:
        with precision(_BOUND_BITS + 2 * int(bound_bits(w))):
            least = (w.real.lower() ** 2 - w.imag.abs_upper() ** 2).sqrt().lower()
            size = (w.abs_upper() / least) ** arb(nu) * exp(-least * least / 2) * _h(nu, -least)
            return within(size, is_real(w))
    return exp(-w * w / 2) * falling_cylinder(nu, -w)


def parabolic_cylinder(order: Ball, z: Ball) -> Ball:
    """Whittaker's D_order(z)."""
    if _positive(-order) and is_real(z):
        return exp(-z * z / 4) * falling_cylinder(-order, z)
    if not is_real(order) and is_real(z) and 2 * z > 1:  # the two series cancel
        return exp(-z * z / 4) * _u(-order / 2, acb(0.5), acb(z * z / 2)) * 2 ** (order / 2)
    value = exp(-z * z / 4) * _accurately(_two_series, acb(-order), acb(z))
    return value.real if is_real(order) and is_real(z) else value


def by_name(method: str) -> Callable[..., Ball]:
    """One of flint's functions of a complex ball, such as bessel_i. The argument comes after the parameters."""

    def function(*arguments: Ball) -> Ball:
        value = _accurately(lambda *balls: getattr(acb(balls[-1]), method)(*map(acb, balls[:-1])), *arguments)
        return value.real if value.imag == 0 else value

    return function


def scaled_expint(p: Ball, z: Ball) -> Ball:
    """exp(z) E_p(z) = ∫₀^∞ exp(-zt) (1 + t)^-p dt. For p ≥ 1, its slope is at most 1/max(Re z, |Im z|)."""
    if z == 0:
        return inverse(p - 1 if p > 1 else z)
    box = acb(z)
    room = box.real.lower().max(box.imag.abs_lower())
    point, spread = (box.mid(), box.rad() / room) if p >= 1 and room > 0 else (box, arb(0))
    size = box.abs_upper()
    lost = 2.5 * float(size) if size < mp.prec else bound_bits(z)  # by the series, or by the phases

    def scaled(p: arb, z: acb) -> acb:
        with extra_precision(lost):
            return z.exp() * z.expint(p)

    value = _accurately(scaled, p, point)
    return value.real + within(spread) if is_real(z) and z > 0 else value + within(spread, real=False)
