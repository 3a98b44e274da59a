"""The Riccati equation of a diffusion, solved by collocation on arrays of floats."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symgittins.numerics.estimated.collocation import _Collocation


def _riccati(coefficients: Callable[..., Any], barrier: float, kinks: list[float]) -> Callable[..., np.ndarray]:
    """The function (column, x[, origin]) of `_Collocation`; nan beyond the barrier, or where the solver fails."""
    top = barrier if np.isfinite(barrier) else None
    cuts = [kink for kink in kinks if np.isfinite(kink)]
    solver = _Collocation(coefficients, top, cuts, np.cos(np.pi * np.arange(15) / 14), 3e-15)

    def solution(column: int, *points: Any) -> np.ndarray:
        arrays = np.broadcast_arrays(*(np.asarray(p, dtype=float) for p in points))
        inside = np.all([np.isfinite(array) & (array <= barrier) for array in arrays], axis=0)
        result = np.full(inside.shape, np.nan)
        if inside.any():
            try:
                result[inside] = (solver.value if column < 2 else solver.log_ratio)(
                    column, *(a[inside] for a in arrays)
                )
            except (ArithmeticError, np.linalg.LinAlgError):
                return result
        return result

    return solution
