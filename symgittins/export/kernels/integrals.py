"""Adaptive quadrature of many integrals at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symgittins.export.kernels.bounded import _Bounded, _bounded


def _lobatto(n: int = 24) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Clenshaw-Curtis nodes and weights on [0, 1], and the rows that give the last four Chebyshev coefficients."""
    angles = np.pi * np.arange(n + 1) / n
    to_series = np.linalg.inv(np.cos(np.outer(angles, np.arange(n + 1))))
    return (1 - np.cos(angles)) / 2, 1 / (1 - np.arange(0, n + 1, 2) ** 2.0) @ to_series[::2], to_series[-4:]


def _survey(f: Callable[..., Any], low: np.ndarray, high: np.ndarray, beyond: np.ndarray, points: list[Any]) -> Any:
    """A geometric grid, and |f| times the distance on it. It goes on until the tail past `beyond` is negligible."""
    edges, heights, ended = np.empty((low.size, 0)), np.empty((low.size, 0)), np.zeros(low.size, bool)
    for powers in (np.arange(-30, 9), *np.arange(9, 243).reshape(-1, 3)):
        more = np.minimum(low[:, None] + 4.0**powers, high[:, None])
        values = np.abs(_bounded(f(more, *(p[:, None] for p in points))).value * (more - low[:, None]))
        more = np.where(ended[:, None], edges[:, -1:], more) if edges.size else more
        values = np.where(np.isfinite(values) & ~ended[:, None], values, 0)
        edges, heights = np.hstack([edges, more]), np.hstack([heights, values])
        faded = (heights[:, -2:].max(axis=1) <= 1e-19 * heights.max(axis=1)) & (edges[:, -3] - low > 2 * (beyond - low))
        ended |= (faded & (heights.any(axis=1) | (powers[0] > 20))) | ~(edges[:, -1] < high)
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
    total, mass, doubt = np.where(ended, 0.0, np.nan), np.zeros(count), np.zeros(count)
    for _ in range(300):
        if not owner.size:
            break
        width = b - a
        y = a[:, None] + width[:, None] * nodes
        found = _bounded(f(_Bounded(y), *(_Bounded(p[owner, None]) for p in points)))
        values, noise = np.real(found.value) + 0 * y, np.einsum("ij,j", found.error + 0 * y, weights) * width
        sizes = np.einsum("ij,j", np.abs(values), weights) * width
        whole = (mass + np.bincount(owner, sizes, count))[owner]
        error = np.abs(np.einsum("ij,kj", values, tail)).max(axis=1) * width
        floor = np.median(found.error + 0 * y, axis=1) * width  # narrower panels get round any noise above it
        done = ~(np.fmax(error, noise / 8) > 1e-15 * whole + 3e-14 * sizes + floor + 1e-320) | (
            width < 4e-16 * np.abs(b)
        )
        done |= np.bincount(owner, minlength=count)[owner] > 4000
        total += np.bincount(owner[done], (np.einsum("ij,j", values, weights) * width)[done], count)
        mass += np.bincount(owner[done], sizes[done], count)
        doubt += np.bincount(owner[done], (noise + error / 8)[done], count)
        owner, a, b, middle = owner[~done], a[~done], b[~done], (a + width / 2)[~done]
        owner, a, b = np.tile(owner, 2), np.append(a, middle), np.append(middle, b)
    total[owner] = np.nan
    return np.where(np.isfinite(total), total, np.nan), doubt + 1e-15 * mass


def _integrate(f: Callable[..., Any], low: Any, high: Any, breaks: Any, *points: Any) -> _Bounded:
    """The integral of f(y, *points) over y from low, which is finite, to high, with an estimate of its error.

    It is split at `breaks`.
    """
    arrays = np.broadcast_arrays(*(np.real(_bounded(a).value) for a in (low, high, *breaks, *points)))
    low, high, *rest = (array.ravel().astype(float) for array in arrays)
    result = np.zeros((2, low.size))
    for way in (1, -1):
        chosen = np.flatnonzero((high < low) == (way < 0))
        for block in (chosen[k : k + 128] for k in range(0, chosen.size, 128)):
            a, b = way * low[block], way * high[block]
            cuts, others = (
                [np.clip(way * c[block], a, b) for c in rest[: len(breaks)]],
                [p[block] for p in rest[len(breaks) :]],
            )
            result[:, block] = _integrate_block(f if way > 0 else lambda y, *p: -f(-y, *p), a, b, cuts, others)
    return _Bounded(*result.reshape(2, *arrays[0].shape))
