"""The sigmoid, the softplus, and the mean of the sigmoid under an exponential law."""

from typing import Any

from symgittins.numerics.ball import Ball, Undefined, mag
from symgittins.numerics.certified.elementary import apply, exp, log
from symgittins.numerics.precision import mp


def sigmoid(x: Ball) -> Ball:
    if x.mid.real < 0:
        small = exp(x)
        return small / (small + 1)
    return (exp(-x) + 1).inverse()


def softplus(x: Ball) -> Ball:
    small = exp(-x if x.mid.real > 0 else x)
    if small.may_be_zero or not small.is_real:
        rest = small if small.bound < -mp.prec else log(small + 1)
    else:
        rest = Ball.rounded(mp.log1p(small.mid), small.err)
    return x + rest if x.mid.real > 0 else rest


def _series(c: Any, s: Any, at_least: int = 0) -> Any:
    """2F1(1, 1; c; s) in fixed point. With Re c < 0 the terms dip and rise again, hence `at_least`."""
    bits = mp.prec + 2 * at_least + 20
    one = 1 << bits
    ratio, c_real, c_imag = (int(mp.ldexp(part, bits)) for part in (s, c.real, c.imag))
    real, imag, total_real, total_imag, k = one, 0, one, 0, 0
    while k < at_least or abs(real) + abs(imag) > 1 << (2 * at_least + 8):
        k += 1
        real, imag = real * ratio * k, imag * ratio * k
        if c_imag:
            norm = c_real * c_real + c_imag * c_imag
            real, imag = (real * c_real + imag * c_imag) // norm, (imag * c_real - real * c_imag) // norm
        else:
            real //= c_real
        total_real, total_imag, c_real = total_real + real, total_imag + imag, c_real + one
    return mp.mpc(total_real, total_imag) / one if c_imag else mp.mpf(total_real) / one


def _sigmoid_mean(a: Any, x: Any) -> Any:
    """Pfaff's transformation for x > -1 or large a; else the expansion about -∞, whose two parts have poles at
    integer a that cancel: there a is moved by less than its last bit, and the precision pays for the cancellation.
    """
    bits = mp.prec
    with mp.workprec(bits + 20 + max(mag(x), 0) + max(mag(a), 0)):
        if x > -1 or a.real > bits:
            return _series(a + 1, 1 / (1 + mp.exp(x))) / (1 + mp.exp(-x))
        nearest = mp.nint(a.real)
        if nearest and a == nearest:
            a += mp.ldexp(1, 8 - mp.prec)
        with mp.extraprec(max(-mag(a - nearest), 0) if nearest else 0):
            s = 1 / (1 + mp.exp(-x))
            pole = mp.pi * a / mp.sinpi(a) * mp.exp(a * x)
            return pole + a / (a - 1) * s * _series(2 - a, s, int(1.5 * a.real) + 2)


def sigmoid_mean(a: Ball, x: Ball) -> Ball:
    """S(a, x) = ∫₀^∞ a exp(-a y) sigmoid(x + y) dy = 2F1(1, a; a + 1; -exp(-x)), for Re a > 0 and real x."""
    x = x.as_real()
    if a.real.sign() <= 0:
        raise Undefined("an exponential law has a rate that is not positive")
    if not a.is_real:
        return apply(_sigmoid_mean, (a, x))
    mid = _sigmoid_mean(a.mid, x.mid)
    # The logarithmic derivatives: at most 1 in x, and at most 2 + |x| in log a.
    return Ball.rounded(mid, mag(mid) + max(x.err, a.err - a.size + max(x.size, 0) + 3) + 2)
