"""Piecewise Chebyshev series that were fitted to reference values."""

from typing import Any

import numpy as np


def _fitted(panels: list[Any], x: Any) -> np.ndarray:
    """Panels are (low, high, origin, sign, series). With an origin, the variable is log|x - origin|; with a sign,
    the series gives log|value|. Outside the panels the result is nan.
    """
    x = np.asarray(x, dtype=float)
    result = np.full(x.shape, np.nan)
    for low, high, origin, sign, series in panels:
        if (here := (x >= low) & (x <= high)).any():
            a, b, u = (v if origin is None else np.log(np.abs(v - origin)) for v in (low, high, x[here]))
            value = np.polynomial.chebyshev.chebval((2 * u - a - b) / (b - a) if low < high else 0 * u, series)
            result[here] = sign * np.exp(value) if sign else value
    return result
