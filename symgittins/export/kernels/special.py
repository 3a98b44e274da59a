"""The special functions of exported modules."""

from typing import Any

import numpy as np


def _product(factors: Any) -> Any:
    result = 1
    for factor in factors:
        result = result * factor
    return result


def _sigmoid(x: Any) -> Any:
    return 1 / (1 + np.exp(-x))


def _softplus(x: Any) -> Any:
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def _sigmoid_mean(a: Any, x: Any) -> Any:
    """S(a, x) = 2F1(1, a; a + 1; -exp(-x)), the mean of sigmoid(x + Y) for Y of density a exp(-a y).

    On [0, 1], 1/(1 + t) is a polynomial to 2e-16, with the weights of Cohen, Rodriguez Villegas and Zagier. So on each
    half-line the sigmoid integrates term by term. The term n that is nearest to a would cancel, and goes through expm1.
    """
    weights = (
        0.00036870670355088883, -0.004240127090835221, 0.023113301478846344, -0.07981347923428146, 0.1973171370827161,
        -0.3754780885772345, 0.5800332551079779, -0.7616281478444542, 0.8878098931650205, -0.9568487268841854,
        0.9866217239255753, -0.996706126149272, 0.9993672878471919, -0.9999072848495549, 0.9999899374519575,
        -0.9999992231146966, 0.9999999597177504, -0.9999999987143826, 0.9999999999781624, -0.9999999999998519,
        0.9999999999999998,
    )  # fmt: skip
    t, n, k = np.exp(-abs(x)), (a.real + 0.5) // 1, 21.0
    right, left, step, near = t * (0 * a), t * (0 * a), 0.0, 0.0
    for p in weights:
        above, under = p / (a + (k - 1)), p / (a - k + (n == k) * 1e300)
        right *= t
        right += above
        left += under
        left *= t
        step, near, k = step + (above - under), near + (n == k) * p, k - 1
    is_below, x = a.real < n, np.fmax(x, -1e100)
    gap = (1 - 2 * is_below) * (a - n) + 1e-200
    left += step * np.exp(a * x) - near * np.exp((a * is_below + n * (1 - is_below)) * x) * (np.expm1(gap * x) / gap)
    return a * np.where(x < 0, left, right)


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
    """For -2 < x < 150: Stirling's series, after a shift by 12."""
    y = np.where(x > -2, x + 12.0, np.nan)
    series = np.polyval([1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12], y**-2) / y
    half = y ** (y / 2 - 0.25)
    return np.sqrt(2 * np.pi) * half * np.exp(series - y) * half / np.prod([x + k for k in range(12)], axis=0)


def _mittag_leffler(alpha: float, beta: float, z: Any) -> Any:
    """For 1 < alpha < 2 and z ≥ 0: the series, and far out its exponential term alone."""
    growth = z ** (1 / alpha)
    series = np.polyval(1 / _gamma(alpha * np.arange(int(125 / alpha))[::-1] + beta), z)
    return np.where(growth < 42, series, growth ** (1 - beta) * np.exp(growth / 2) / alpha * np.exp(growth / 2))
