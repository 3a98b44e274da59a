"""Polynomials on [-1, 1] by their values at Chebyshev points, in Decimals."""

from decimal import Decimal
from functools import lru_cache

import numpy as np

from symgittins.numerics.decimals import to_decimal
from symgittins.numerics.estimated.chebyshev import rule


class Barycentric:
    """`nodes` run from 1 to -1. `slopes` differentiates and `weights` integrate."""

    def __init__(self, n: int, bits: int) -> None:
        nodes, weights, tails = rule(n, bits)
        self.nodes = np.array([1 - 2 * to_decimal(node) for node in nodes])
        self.weights = np.array([2 * to_decimal(weight) for weight in weights])
        self._tails = np.array([[to_decimal(entry) for entry in row] for row in tails])
        self._signs = np.array([Decimal((-1) ** k) / (1 if 0 < k < n else 2) for k in range(n + 1)])
        slopes = np.outer(1 / self._signs, self._signs) / (self.nodes[:, None] - self.nodes + np.eye(n + 1, dtype=int))
        self.slopes = slopes - np.diag(slopes.sum(axis=1))

    def unresolved(self, values: np.ndarray) -> Decimal:
        """The size of the last Chebyshev coefficients."""
        size: Decimal = np.abs(self._tails @ (values - values[0])).max()
        return size

    def shares(self, points: np.ndarray) -> np.ndarray:
        """The matrix that interpolates at these points."""
        gaps = points[:, None] - self.nodes
        shares = self._signs / (gaps + Decimal("1e-99999"))
        return shares * (1 / shares.sum(axis=1))[:, None]


barycentric = lru_cache(maxsize=8)(Barycentric)
