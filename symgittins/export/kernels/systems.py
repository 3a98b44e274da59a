"""Small linear systems, whose rows each end with their right-hand side."""

from typing import Any

import numpy as np

from symgittins.export.kernels.bounded import _Bounded, _bounded
from symgittins.export.kernels.wide import _Wide, _wide


def _solve(*rows: Any) -> list[_Bounded]:
    """Many systems at once. The errors of the entries and the residual pass through the inverse matrix."""
    entries = [_bounded(entry) for row in rows for entry in row]
    stacked = np.array(np.broadcast_arrays(*(e.value for e in entries), *(e.error for e in entries)))
    stacked = np.moveaxis(stacked, 0, -1).astype(complex if np.iscomplexobj(stacked) else float, order="C")
    system, errors = np.moveaxis(stacked.reshape(*stacked.shape[:-1], 2, len(rows), -1), -3, 0)
    scale = np.abs(system[..., :-1]).max(axis=-1, keepdims=True)
    system, errors = system / scale, errors.real / scale + 2.3e-16 * np.abs(system / scale)
    matrix, right = system[..., :-1], system[..., -1:]
    usable = (np.isfinite(system).all(axis=(-2, -1)) & (np.linalg.slogdet(np.nan_to_num(matrix))[0] != 0))[
        ..., None, None
    ]
    inverse = np.where(usable, np.linalg.inv(np.where(usable, matrix, np.eye(len(rows)))), np.nan)
    solution = inverse @ right
    solution = solution + inverse @ (right - matrix @ solution)
    doubt = np.abs(inverse) @ (
        errors[..., :-1] @ np.abs(solution) + errors[..., -1:] + np.abs(right - matrix @ solution)
    )
    return [_Bounded(solution[..., k, 0], doubt[..., k, 0]) for k in range(len(rows))]


def _eliminate(*rows: Any) -> list[Any]:
    """By Gauss-Jordan elimination if all entries are wide numbers, and else by `_solve`."""
    bits = max(getattr(entry, "bits", 0) for row in rows for entry in row)
    system = [[_wide(entry, bits or 64) for entry in row] for row in rows]
    if not all(isinstance(entry, _Wide) for row in system for entry in row):
        return _solve(*rows)
    for k in range(len(system)):
        system[k:] = sorted(system[k:], key=lambda row, k=k: -row[k].centre().size)  # type: ignore[misc]
        if not isinstance(scale := system[k][k].inverse(), _Wide):
            return [scale] * len(system)
        pivot = [entry * scale for entry in system[k]]
        system = [
            pivot if j == k else [a - row[k] * b for a, b in zip(row, pivot, strict=True)]
            for j, row in enumerate(system)
        ]
    return [row[-1] for row in system]
