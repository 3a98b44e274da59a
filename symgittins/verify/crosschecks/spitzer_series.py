"""Spitzer's series term by term, and Fourier inversion by mpmath's own oscillatory quadrature."""

from collections.abc import Callable
from typing import Any

from symgittins.numerics.ball import Ball, mag
from symgittins.numerics.precision import mp, tolerance


def _between(first: Any, second: Any) -> Ball:
    return Ball(second, max(mag(first - second) + 2, mag(second) - tolerance()))


def spitzer_series(psi: Callable[[Any], Any], q: Any, rate: Any, theta: Any) -> Ball:
    """Σ E[exp(-q T_n - θ S_n); S_n > 0]/n, for Exp(rate) holding times and no upward jumps.

    κ(z)**n is the transform of (T_n, S_n), and its one pole to the right carries the part S_n > 0.
    """
    bits = tolerance()
    with mp.extraprec(3 * bits):
        start = mp.one
        while psi(start) < q + rate:
            start *= 2
        pole = mp.findroot(lambda z: psi(z) - q - rate, start, solver="newton", maxsteps=200)
        count = 2 * bits
        offsets = [pole / 4 * mp.expjpi(mp.mpf(2 * k + 1) / count) for k in range(count // 2)]
        steps = [rate / (q + rate - psi(pole + offset)) for offset in offsets]
        terms, total, n = [-2 * offset / (pole + offset + theta) / count for offset in offsets], mp.zero, 0
        while True:
            n, terms = n + 1, [term * step for term, step in zip(terms, steps, strict=True)]
            last, total = total, total + mp.fsum(terms).real / n
            if mag(total - last) < mag(total) - bits - 4:
                return _between(last, total)


def spitzer_mean(q: Any, shape: Any, rate: Any) -> Ball:
    """Σ E[exp(-q T_n) S_n⁺]/n for BM(1) and gamma holding times, from E B(t)⁺ = √(t/2π)."""
    total, last, n = mp.zero, -mp.one, 0
    while mag(total - last) > mag(total) - tolerance() - 16:
        n, last = n + 1, total
        total += (rate / (rate + q)) ** (n * shape) * mp.rf(n * shape, 0.5) / mp.sqrt(2 * mp.pi * (rate + q)) / n
    return _between(last, total)


def fourier_inversion(transform: Callable[[Ball], Ball], y: Any) -> Ball:
    """A density on (0, ∞) from its Laplace transform on the imaginary axis: by the cosine and by the sine integral."""

    def at(u: Any) -> Any:
        return transform(Ball.rounded(mp.mpc(0, u))).mid

    with mp.workprec(tolerance()):
        cosine = mp.quadosc(lambda u: at(u).real * mp.cos(u * y), [0, mp.inf], omega=y)
        sine = -mp.quadosc(lambda u: at(u).imag * mp.sin(u * y), [0, mp.inf], omega=y)
    return _between(2 * sine / mp.pi, 2 * cosine / mp.pi)
