"""All roots of a polynomial at once, by the Aberth-Ehrlich iteration.

It needs only + - * / of its number type.
"""

from collections.abc import Callable
from typing import Any

import numpy as np


def _starting_points(sizes: list[Any]) -> list[tuple[complex, int]]:
    """Points unit * 2**power on the circles of the Newton polygon; sizes[k] is log2 of the coefficient of z**k."""
    points: list[tuple[complex, int]] = []
    while len(points) < len(sizes) - 1:
        low = len(points)
        slope, high = max(((sizes[k] - sizes[low]) / (k - low), k) for k in range(low + 1, len(sizes)))
        power = int(-slope)
        for k in range(high - low):
            unit = 2.0 ** (-slope - power) * np.exp(1j * (2 * np.pi * k / (high - low) + 0.7 + low))
            points.append((complex(unit), power))
    return points


def _aberth(coefficients: list[Any], roots: list[Any], size: Callable[[Any], Any], bits: int) -> list[Any]:
    """Improve `roots` until each is as good as `bits` of precision allow. `size` is log2 of the modulus."""
    sizes = [size(coefficient) for coefficient in coefficients]
    roots, open_ = list(roots), list(range(len(roots)))
    for _ in range(60 + bits):
        for i in list(open_):
            z = roots[i]
            value, slope = coefficients[-1], 0 * z
            for coefficient in coefficients[-2::-1]:
                value, slope = value * z + coefficient, slope * z + value
            reach = size(z)
            if size(value) <= max(s + k * reach for k, s in enumerate(sizes)) - bits + len(sizes).bit_length() + 2:
                open_.remove(i)
            else:
                repulsion = sum(1 / (z - other) for other in roots[:i] + roots[i + 1 :])
                roots[i] = z - value / (slope - value * repulsion)
        if not open_:
            break
    return roots
