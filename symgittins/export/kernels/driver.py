"""What every exported function goes through: checks, chunks, and a table for large arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np


def _table(formula: Callable[..., Any], first: int, cells: int, step: float) -> np.ndarray:
    """A quintic for each cell [k step, (k + 1) step], or nan where it misses the formula at two further points."""
    nodes = np.append((1 - np.cos(np.pi * np.arange(6) / 5)) / 2, [0.21, 0.5])
    values = _in_chunks(formula, [((first + np.arange(cells))[:, None] + nodes).ravel() * step]).reshape(cells, 8)
    table = (values[:, :6] - values[:, :1]) @ np.linalg.inv(np.vander(nodes[:6])).T
    table[:, 5] = values[:, 0]
    miss = np.abs(table @ np.vander(nodes[6:], 6).T - values[:, 6:]).max(axis=1)
    table[~(miss <= 1e-13 * np.abs(values).min(axis=1)) | (values.min(axis=1) * np.sign(values.max(axis=1)) < 0)] = (
        np.nan
    )
    return np.ascontiguousarray(table.T)


def _tabulated(formula: Callable[..., Any], x: np.ndarray, low: float, high: float) -> np.ndarray:
    """The formula at many points, from a table that is built once for their range and kept."""
    tables = formula.__dict__.setdefault("tables", {})
    unit = 2.0 ** np.floor(np.log2(high - low) - 2)
    start, end = int(np.floor(low / unit)), int(np.floor(high / unit)) + 1
    found = tables.get((unit, start, end))
    if found is None:
        for fineness in (512, 4096):
            found = fineness, _table(formula, start * fineness, (end - start) * fineness, unit / fineness)
            if np.isnan(found[1][0]).mean() < 0.02 or x.size < 500_000:
                break
        if len(tables) > 8:
            tables.clear()
        tables[unit, start, end] = found
    fineness, table = found
    result, size = np.empty(x.size), 8192
    u, floor, term, cell = np.empty(size), np.empty(size), np.empty(size), np.empty(size, np.intp)
    for k in range(0, x.size, size):
        out = result[k : k + size]
        u, floor, term, cell = u[: out.size], floor[: out.size], term[: out.size], cell[: out.size]
        np.multiply(x[k : k + size], fineness / unit, out=u)
        u -= np.floor(u, out=floor)
        np.subtract(floor, start * fineness, out=cell, casting="unsafe")
        table[0].take(cell, out=out, mode="clip")
        for row in table[1:]:
            out *= u
            out += row.take(cell, out=term, mode="clip")
    missed = np.flatnonzero(np.isnan(result))
    result[missed] = _direct(formula, [x[missed]])
    return result


def _in_chunks(formula: Callable[..., Any], points: list[np.ndarray]) -> np.ndarray:
    result = np.empty(points[0].size if points else 1)
    for k in range(0, result.size, 8192):
        result[k : k + 8192] = np.real(formula(*(p[k : k + 8192] for p in points)))
    return result


def _direct(formula: Callable[..., Any], points: list[np.ndarray]) -> np.ndarray:
    """nan in gives nan out. Any other nan is a failure, and an error."""
    result = _in_chunks(formula, points)
    unknown = np.zeros(result.size, bool)
    for p in points:
        unknown |= np.isnan(p)
    failed = np.flatnonzero(np.isnan(result) & ~unknown)
    if failed.size:
        raise ArithmeticError(f"the stated accuracy cannot be reached at {[float(p[failed[0]]) for p in points]}")
    result[unknown] = np.nan
    return result


def _evaluate(formula: Callable[..., Any], *points: Any, check: Any = None, tabulate: bool = False) -> Any:
    """The formula on arrays that broadcast together, as floats of their shape."""
    if any(np.iscomplexobj(p) for p in points):
        raise TypeError("the arguments must be real")
    arrays = np.broadcast_arrays(*(np.asarray(p, dtype=float) for p in points))
    flat, shape = [array.ravel() for array in arrays], arrays[0].shape if points else ()
    with np.errstate(all="ignore"):
        if check is not None:
            check(*flat)
        if tabulate and flat[0].size >= 100_000:
            low, high = flat[0].min(), flat[0].max()
            if 1e-100 + 1e-9 * abs(high) < high - low < 1e100:
                return _tabulated(formula, flat[0], low, high).reshape(shape)
        return _direct(formula, flat).reshape(shape)[()]


def _require(holds: Any, rule: str, *points: Any) -> None:
    broken = ~np.asarray(holds, dtype=bool)
    for p in points:
        broken = broken & ~np.isnan(p)
    if broken.any():
        where = f", and {[float(p[broken.argmax()]) for p in points]} was given" if points else ""
        raise ValueError(f"this function needs {rule}{where}")


def _evaluate_family(build: Callable[..., Any], points: list[Any], parameters: list[Any], **options: Any) -> Any:
    """The same for a formula with parameters, which may be arrays too. Roots are found once for each set of values."""
    if any(np.iscomplexobj(p) or not np.all(np.isfinite(np.asarray(p, dtype=float))) for p in parameters):
        raise ValueError(f"the parameters must be finite real numbers, and {parameters} was given")
    built = build.__dict__.setdefault("built", {})

    def evaluate(values: Any, *where: Any) -> Any:
        key = tuple(map(float, values))
        found = built.get(key)
        if found is None:
            if len(built) > 64:
                built.clear()
            with np.errstate(all="ignore"):
                found = built[key] = build(*key)
        return _evaluate(found[0], *where, check=found[1], **options)

    if not any(np.ndim(p) for p in parameters):
        return evaluate(parameters, *points)
    arrays = np.broadcast_arrays(*parameters, *points)
    flat, result = [array.ravel() for array in arrays], np.empty(arrays[0].size)
    sets, which = np.unique(np.column_stack(flat[: len(parameters)]), axis=0, return_inverse=True)
    for k, values in enumerate(sets):
        chosen = which.ravel() == k
        result[chosen] = evaluate(values, *(p[chosen] for p in flat[len(parameters) :]))
    return result.reshape(arrays[0].shape)


def _sum(scale: Any, *terms: Any) -> Any:
    """The sum, or nan where its terms cancel by more than doubles can bear."""
    total = sum(terms)
    return np.where(sum(np.abs(term) for term in terms) > 2000 * (np.abs(total) + np.abs(scale)), np.nan, total)
