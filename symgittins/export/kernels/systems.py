"""Many small linear systems at once."""

from typing import Any

import numpy as np


def _solve(rows: list[list[Any]]) -> np.ndarray:
    """The unknowns along the first axis; nan where a system is too ill-conditioned. Rows end with their right side."""
    entries = np.array(np.broadcast_arrays(*(entry for row in rows for entry in row)))
    system = np.moveaxis(entries, 0, -1).reshape(*entries.shape[1:], len(rows), -1)
    system = system / np.abs(system[..., :-1]).max(axis=-1, keepdims=True)
    units = np.abs(system[..., :-1]).max(axis=-2, keepdims=True)
    matrix, right = system[..., :-1] / units, system[..., -1:]
    usable = np.isfinite(matrix).all(axis=(-2, -1))
    usable = usable & (np.abs(np.linalg.det(np.where(usable[..., None, None], matrix, 0))) > 0)
    inverse = np.linalg.inv(np.where(usable[..., None, None], matrix, np.eye(len(rows))))
    solution = inverse @ right
    solution = solution + inverse @ (right - matrix @ solution)
    doubt = (np.abs(inverse) @ np.abs(matrix) @ np.abs(solution)).max(axis=(-2, -1))
    usable = usable & (doubt < 3000 * np.abs(solution).max(axis=(-2, -1)))
    return np.moveaxis(np.where(usable[..., None], solution[..., 0] / units[..., 0, :], np.nan), -1, 0)
