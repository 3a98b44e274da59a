"""What every exported function goes through: shapes, masks, chunks, and the methods that are tried in turn."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

Expression: TypeAlias = Callable[..., Any]
"""A formula in its variables and then its parameters. It takes arrays, and the number types of these kernels."""
Method: TypeAlias = Callable[[Expression, list[Any], list[Any]], Any]
"""From a formula, points and parameters to values, which are nan where the method fails."""


def _directly(formula: Expression, points: list[Any], parameters: list[Any]) -> Any:
    """For a formula in which nothing can cancel."""
    return formula(*points, *parameters)


def _in_turn(formula: Expression, methods: Sequence[Method], points: list[Any], parameters: list[Any]) -> Any:
    """Each method takes the points that those before it left. Long doubles get round an overflow on the way."""
    result = methods[0](formula, points, parameters)
    if np.isfinite(result).all():
        return result
    result = np.array(np.broadcast_arrays(result, *points, *parameters)[0], dtype=float)
    for method, kind in ((methods[0], np.longdouble), *((method, float) for method in methods[1:])):
        left = np.isnan(result) if kind is float else ~np.isfinite(result)
        if left.any():
            places = [np.asarray(p, dtype=kind)[left] for p in points]
            result[left] = method(formula, places, [p[left] if p.ndim else p for p in parameters])
    return result


def _evaluate(
    formula: Expression,
    points: list[Any],
    parameters: list[Any],
    methods: Sequence[Method],
    check: Expression | None = None,
    advice: str = "",
) -> Any:
    """The formula on arrays that broadcast together. What is nan or masked stays so, and any other nan is an error."""
    given, count = [*points, *parameters], len(points)
    with np.errstate(all="ignore"):
        if len(given) == 1 and points and not check and isinstance(points[0], float | int):  # one point, quickly
            value = np.float64(methods[0](formula, [np.float64(points[0])], []))
            if abs(value) + abs(points[0]) < np.inf:
                return value
        if any(map(np.iscomplexobj, given)):
            raise TypeError("the arguments must be real")
        masks = [np.ma.getmaskarray(value) for value in given if hasattr(value, "filled")]
        arrays = [np.asarray(value, dtype=float)[()] for value in given]
        result, known = np.full(np.broadcast(0, *arrays).shape, np.nan), np.True_
        for unknown in (*masks, *map(np.isnan, arrays[:count])):
            known = known & ~unknown
        chosen = ... if known.all() else np.broadcast_to(known, result.shape)
        flat = [
            (a if a.shape == result.shape else np.broadcast_to(a, result.shape))[chosen].ravel()
            if a.ndim or k < count
            else a
            for k, a in enumerate(arrays)
        ]
        if not all(np.isfinite(p).all() for p in flat[count:]):
            raise ValueError(f"the parameters must be finite, and {parameters} was given")
        values = result[chosen].ravel()
        for start in range(0, values.size, 8192):
            part = [a[start : start + 8192] if a.ndim else a for a in flat]
            if check:
                check(*part)
            values[start : start + 8192] = _in_turn(formula, methods, part[:count], part[count:])
    if np.isnan(values).any():
        place = [float(a[np.isnan(values).argmax()] if a.ndim else a) for a in flat]
        raise ArithmeticError(f"the stated accuracy cannot be reached at {place}. {advice or 'Use Formula.evaluate'}")
    if chosen is not ...:
        result[chosen] = values
    return np.ma.array(result, mask=np.broadcast_to(sum(masks), result.shape) > 0) if masks else result[()]


def _refuse(is_broken: Any, rule: str, *numbers: Any) -> None:
    if np.any(is_broken):
        given = [float(np.broadcast_to(n, np.shape(is_broken)).flat[np.argmax(is_broken)]) for n in numbers]
        raise ValueError(f"this function needs {rule}, and {', '.join(map(str, given))} was given")
