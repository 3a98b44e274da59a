"""The special functions of exported modules."""

from typing import Any

import numpy as np


def _sigmoid(x: Any) -> Any:
    small = np.exp(-np.abs(x))
    return np.where(x < 0, small, 1.0) / (1 + small)


def _softplus(x: Any) -> Any:
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def _reciprocal_series(n: int = 21) -> np.ndarray:
    """p with |(1 + t) Σ p[k] t**k - 1| < 2e-16 on [0, 1]: the weights of Cohen, Rodriguez Villegas and Zagier."""
    terms = [1]
    for k in range(n):
        terms.append(terms[-1] * 2 * (n + k) * (n - k) // ((2 * k + 1) * (k + 1)))
    return np.array([(-1) ** k * sum(terms[k + 1 :]) / sum(terms) for k in range(n)])


def _sigmoid_mean(a: complex, x: Any) -> Any:
    """S(a, x) = 2F1(1, a; a + 1; -exp(-x)), the mean of sigmoid(x + Y) for Y of density a exp(-a y).

    On each half-line the sigmoid is a polynomial in exp(-|x|), which integrates term by term. Where a is near an
    integer, the one term that would cancel is taken through expm1.
    """
    p, small, below = _reciprocal_series(), np.exp(-np.abs(x)), np.minimum(x, 0)
    k = np.arange(p.size)
    right = p * a / (a + k)
    near = np.abs(a - k - 1) <= 0.5
    left = np.where(near, 0, p * a / np.where(near, 1, a - k - 1))
    result = small * np.polyval(left[::-1], small) + (right.sum() - left.sum()) * np.exp(a * below)
    for j in np.flatnonzero(near):
        gap = a - j - 1
        if np.real(gap) < 0:
            term = np.exp(a * below) * np.expm1(-gap * below) / gap
        else:
            term = np.exp((j + 1) * below) * (-np.expm1(gap * below) / gap if gap else -below)
        result = result + p[j] * a * term
    return np.where(x < 0, np.where(np.isinf(x), 0, result), np.polyval(right[::-1], small))


def _erf_series(x: Any) -> Any:
    total = 0.0
    for k in range(40, 0, -1):
        total = (1 + total) * 2 * x * x / (2 * k + 1)
    return 2 / np.sqrt(np.pi) * x * np.exp(-x * x) * (1 + total)


def _erfc(x: Any) -> Any:
    size = fraction = np.abs(x)
    for k in range(150, 0, -1):
        fraction = size + k / 2 / fraction
    tail = np.exp(-x * x) / np.sqrt(np.pi) / fraction
    return np.where(size < 1.5, 1 - _erf_series(x), np.where(x > 0, tail, 2 - tail))


def _erf(x: Any) -> Any:
    return np.where(np.abs(x) < 1.5, _erf_series(x), 1 - _erfc(x))


def _gamma(x: Any) -> Any:
    """For 0 < x < 150: Stirling's series, after a shift by 12."""
    y = x + 12.0
    series = np.polyval([1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12], y**-2) / y
    half = y ** (y / 2 - 0.25)
    return np.sqrt(2 * np.pi) * half * np.exp(series - y) * half / np.prod([x + k for k in range(12)], axis=0)


def _mittag_leffler(alpha: float, beta: float, z: Any) -> Any:
    """For 1 < alpha < 2 and z ≥ 0: the series, and far out its exponential term alone."""
    growth = z ** (1 / alpha)
    series = np.polyval(1 / _gamma(alpha * np.arange(int(125 / alpha))[::-1] + beta), z)
    return np.where(growth < 42, series, growth ** (1 - beta) * np.exp(growth / 2) / alpha * np.exp(growth / 2))
