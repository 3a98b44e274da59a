"""Second routes to the index measure of a Lévy arm: Spitzer's series, and Fourier inversion.

The series is summed until a term is negligible, and the inversion uses mpmath's oscillatory quadrature. Each gives a
Ball at the working precision, whose radius is estimated from two approximations and is not a bound.
"""

from collections.abc import Callable

from mpmath import mpc, mpf

from symgittins.numerics.ball import Ball, from_mpmath, mag, midpoint
from symgittins.numerics.precision import extra_precision, mp, precision, tolerance


def _between(first: mpf, second: mpf) -> Ball:
    """The second of two approximations, with an error taken from their difference."""
    return from_mpmath(second, max(mag(first - second) + 2, mag(second) - tolerance()))


def spitzer_series(psi: Callable[[mpc], mpc], q: mpf, rate: mpf, theta: mpf) -> Ball:
    """Σ E[exp(-q T_n - θ S_n); S_n > 0]/n, for Exp(rate) holding times and no upward jumps.

    κ(z)**n is the transform of (T_n, S_n), and its one pole to the right carries the part S_n > 0.
    """
    bits = tolerance()
    with extra_precision(3 * bits):
        start = mp.one
        while psi(start) < q + rate:
            start *= 2
        pole = mp.findroot(lambda z: psi(z) - q - rate, start, solver="newton", maxsteps=200)
        # The trapezoidal rule on a circle around the pole. By symmetry, its upper half is enough.
        count = 2 * bits
        offsets = [pole / 4 * mp.expjpi(mp.mpf(2 * k + 1) / count) for k in range(count // 2)]
        steps = [rate / (q + rate - psi(pole + offset)) for offset in offsets]
        terms = [-2 * offset / (pole + offset + theta) / count for offset in offsets]
        total = mp.zero
        n = 0
        while True:
            n += 1
            terms = [term * step for term, step in zip(terms, steps, strict=True)]
            last = total
            total += mp.fsum(terms).real / n
            if mag(total - last) < mag(total) - bits - 4:
                return _between(last, total)


def spitzer_mean(q: mpf, shape: mpf, rate: mpf) -> Ball:
    """Σ E[exp(-q T_n) S_n⁺]/n for BM(1) and gamma holding times, from E B(t)⁺ = √(t/2π)."""
    total = mp.zero
    last = -mp.one
    n = 0
    while mag(total - last) > mag(total) - tolerance() - 16:
        n += 1
        last = total
        total += (rate / (rate + q)) ** (n * shape) * mp.rf(n * shape, 0.5) / mp.sqrt(2 * mp.pi * (rate + q)) / n
    return _between(last, total)


def fourier_inversion(transform: Callable[[Ball], Ball], y: mpf) -> Ball:
    """A density on (0, ∞) from its Laplace transform on the imaginary axis: by the cosine and by the sine integral."""

    def at(u: mpf) -> mpc:
        with precision(mp.prec):  # mpmath's methods raise their own precision
            return midpoint(transform(from_mpmath(mp.mpc(0, u))))

    with precision(tolerance()):
        cosine = mp.quadosc(lambda u: at(u).real * mp.cos(u * y), [0, mp.inf], omega=y)
        sine = -mp.quadosc(lambda u: at(u).imag * mp.sin(u * y), [0, mp.inf], omega=y)
    return _between(2 * sine / mp.pi, 2 * cosine / mp.pi)
