"""Adaptive quadrature of many integrals at once."""

from collections.abc import Callable
from typing import Any

import numpy as np


def _lobatto(n: int = 24) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Clenshaw-Curtis nodes and weights on [0, 1], and the rows that give the last four Chebyshev coefficients."""
    angles = np.pi * np.arange(n + 1) / n
    to_series = np.linalg.inv(np.cos(np.outer(angles, np.arange(n + 1))))
    return (1 - np.cos(angles)) / 2, 1 / (1 - np.arange(0, n + 1, 2) ** 2.0) @ to_series[::2], to_series[-4:]


def _survey(f: Callable[..., Any], low: np.ndarray, high: np.ndarray, beyond: np.ndarray, points: list[Any]) -> Any:
    """A geometric grid, and |f| times the distance on it. It goes on until the tail past `beyond` is negligible."""
    edges, heights = np.empty((low.size, 0)), np.empty((low.size, 0))
    for powers in (np.arange(-30, 3), *np.arange(3, 243).reshape(-1, 3)):
        more = np.minimum(low[:, None] + 4.0**powers, high[:, None])
        values = np.abs(f(more, *(p[:, None] for p in points)) * (more - low[:, None]))
        edges, heights = np.hstack([edges, more]), np.hstack([heights, np.where(np.isfinite(values), values, 0)])
        faded = (heights[:, -2:].max(axis=1) <= 1e-19 * heights.max(axis=1)) & (edges[:, -3] - low > 2 * (beyond - low))
        ended = (faded & (heights.any(axis=1) | (powers[0] > 20))) | ~(edges[:, -1] < high)
        if ended.all():
            break
    return edges, heights, ended


def _integrate_block(
    f: Callable[..., Any], low: np.ndarray, high: np.ndarray, breaks: list[Any], points: list[Any]
) -> Any:
    """The first panels cover every scale at which the integrand matters, and end at the breaks."""
    count, (nodes, weights, tail) = low.size, _lobatto()
    beyond = np.max([low, *breaks], axis=0)
    grid, heights, ended = _survey(f, low, high, beyond, points)
    matters, column = heights > 1e-19 * heights.max(axis=1, keepdims=True), np.arange(grid.shape[1])
    last = np.minimum(np.where(matters | (grid <= beyond[:, None]), column, 0).max(axis=1) + 1, column[-1])
    spaced = (column >= heights.argmax(axis=1)[:, None] - 1) | (
        (column % 2 == 0) & (heights > 1e-14 * heights.max(axis=1, keepdims=True))
    )
    edges = np.column_stack([low, np.where(spaced, grid, low[:, None]), *breaks])
    edges = np.sort(np.minimum(edges, grid[np.arange(count), last][:, None]), axis=1)
    owner, k = np.nonzero(np.diff(edges) > 0)
    a, b = edges[owner, k], edges[owner, k + 1]
    total, mass = np.where(ended, 0.0, np.nan), np.zeros(count)
    for _ in range(300):
        if not 0 < owner.size < 4000 * count:
            break
        width = b - a
        values = np.real(f(a[:, None] + width[:, None] * nodes, *(p[owner, None] for p in points))) + 0 * width[:, None]
        sizes = np.abs(values) @ weights * width
        whole = (mass + np.bincount(owner, sizes, count))[owner]
        error = np.abs(values @ tail.T).max(axis=1) * width
        done = ~(error > 1e-15 * whole + 3e-14 * sizes + 1e-320) | (width < 4e-16 * np.abs(b))
        total += np.bincount(owner[done], (values @ weights * width)[done], count)
        mass += np.bincount(owner[done], sizes[done], count)
        owner, a, b, middle = owner[~done], a[~done], b[~done], (a + width / 2)[~done]
        owner, a, b = np.tile(owner, 2), np.append(a, middle), np.append(middle, b)
    total[owner] = np.nan
    return np.where(np.isfinite(total), total, np.nan)


def _integrate(f: Callable[..., Any], low: Any, high: Any, breaks: list[Any], *points: Any) -> np.ndarray:
    """The integral of f(y, *points) over y from low, which is finite, to high. It is split at `breaks`."""
    arrays = np.broadcast_arrays(*(np.asarray(a, dtype=float) for a in (low, high, *breaks, *points)))
    low, high, *rest = (array.ravel() for array in arrays)
    way, result = np.where(high < low, -1.0, 1.0), np.empty(low.size)
    for k in range(0, low.size, 256):
        w, *block = (array[k : k + 256] for array in (way, low, high, *rest))
        cuts = [np.clip(w * b, w * block[0], w * block[1]) for b in block[2 : 2 + len(breaks)]]
        signed = [w, *block[2 + len(breaks) :]]
        result[k : k + 256] = w * _integrate_block(
            lambda y, s, *p: f(s * y, *p), w * block[0], w * block[1], cuts, signed
        )
    return result.reshape(arrays[0].shape)
