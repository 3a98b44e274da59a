"""Adaptive quadrature of many integrals at once."""

from collections.abc import Callable
from typing import Any

import numpy as np


def _lobatto(n: int = 24) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Clenshaw-Curtis nodes and weights on [0, 1], and the rows that give the last four Chebyshev coefficients."""
    angles = np.pi * np.arange(n + 1) / n
    to_series = np.linalg.inv(np.cos(np.outer(angles, np.arange(n + 1))))
    return (1 - np.cos(angles)) / 2, 1 / (1 - np.arange(0, n + 1, 2) ** 2.0) @ to_series[::2], to_series[-4:]


def _integrate_block(
    f: Callable[..., Any], low: np.ndarray, high: np.ndarray, breaks: list[Any], points: list[Any]
) -> Any:
    """The integrand is first looked at on a geometric grid, which finds its scale and the end of its tail."""
    count, (nodes, weights, tail) = low.size, _lobatto()
    edges = np.column_stack(
        [low[:, None] + 4.0 ** np.arange(-30, 120), *breaks, *(b + 1e-3 * (b - low) for b in breaks)]
    )
    edges = np.sort(np.column_stack([low, np.clip(edges, low[:, None], high[:, None])]), axis=1)
    heights = np.abs(f(edges, *(p[:, None] for p in points)) * (edges - low[:, None]))
    heights = np.where(np.isfinite(heights), heights, 0)
    matters = (heights > 1e-19 * heights.max(axis=1, keepdims=True)) | (
        edges <= np.max([low, *breaks], axis=0)[:, None]
    )
    column, peak = np.arange(edges.shape[1]), heights.argmax(axis=1)
    last = np.where(matters, column, 0).max(axis=1) + 1
    kept = (column <= last[:, None]) & ((column >= peak[:, None] - 2) | (column == 0))
    for b in breaks:
        kept |= (edges == b[:, None]) & (column <= last[:, None])
    owner, a = np.nonzero(kept)[0], edges[kept]
    real = (owner[1:] == owner[:-1]) & (a[1:] > a[:-1])
    owner, a, b = owner[1:][real], a[:-1][real], a[1:][real]
    total, mass = np.where((last >= edges.shape[1]) & (edges[:, -1] < high), np.nan, 0.0), np.zeros(count)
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
