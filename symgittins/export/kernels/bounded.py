"""Arrays of doubles with a running bound on their rounding error, for formulas whose terms can cancel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from symgittins.export.kernels.driver import Expression


class _Bounded(np.lib.mixins.NDArrayOperatorsMixin):
    """Values with bounds on their errors. NumPy's operators and functions carry the bounds along."""

    def __init__(self, value: Any, error: Any = 0, is_given: bool = False) -> None:
        """The error of a truth value says where it is in doubt. Numbers that are given keep their order if rounded."""
        self.value, self.error, self.is_given = value, error, is_given or error.__class__ is int

    def __array_ufunc__(self, ufunc: np.ufunc, _: str, *inputs: Any) -> Any:
        a, b, name = _bounded(inputs[0]), _bounded(inputs[-1]), ufunc.__name__
        if name in ("greater", "greater_equal", "less", "less_equal", "equal", "not_equal"):
            value = ufunc(np.real(a.value), np.real(b.value))
            doubt = False if a.is_given and b.is_given else abs(a.value - b.value) < a.error + b.error
            return _Bounded(value, doubt) if np.any(doubt) else value
        if name.startswith(("logical", "bitwise", "invert")):
            (u, first), (v, second) = (
                (getattr(c, "value", c), getattr(c, "error", False)) for c in (inputs[0], inputs[-1])
            )
            return _Bounded(ufunc(*(u, v)[: ufunc.nin]), first | second)
        if name in ("negative", "absolute"):
            return _Bounded(ufunc(a.value), a.error, a.is_given)
        if name in ("maximum", "minimum"):
            value, both = ufunc(a.value, b.value), a.error + b.error
            return _Bounded(
                value, np.where(abs(a.value - b.value) > both, np.where(value == a.value, a.error, b.error), both)
            )
        if name not in ("add", "subtract", "multiply", "divide", "exp"):
            return _through(ufunc, *inputs)
        value = ufunc(*(a.value, b.value)[: ufunc.nin])
        size = abs(value)
        if name == "exp":
            return _Bounded(value, np.exp(np.real(a.value) + a.error) * a.error + 2.3e-16 * size + 5e-324)
        if name in ("add", "subtract"):  # to round a constant that is added to the argument is to move the argument
            is_shift = all(isinstance(v, int | float) or getattr(v, "error", None).__class__ is int for v in inputs)
            return _Bounded(value, 1.2e-16 * size + (0 if is_shift else a.error + b.error))
        u, v = abs(a.value), abs(b.value)
        error = (
            (u + a.error) * b.error + v * a.error
            if name == "multiply"
            else (a.error + size * b.error) / np.maximum(v - b.error, 0)
        )
        if not np.isfinite(error).all():  # an overflow stands for any number from 1e308 on, and 1/0 for none
            error, v = (
                (error, v) if name == "multiply" else (np.where(np.isinf(v), u * 1e-308, error), (v > b.error) / v)
            )
            value = np.where(np.isinf(size) & ~(np.minimum(u, v) > 1e-18), np.nan, value)
        return _Bounded(value, error + 1.2e-16 * size + 5e-324)

    def __array_function__(self, function: Callable[..., Any], _: Any, arguments: tuple[Any, ...], __: Any) -> Any:
        if function is not np.where:  # the real or the imaginary part
            return _Bounded(function(self.value), self.error)
        condition, a, b = arguments
        if isinstance(condition, _Bounded):
            found, a, b = (
                _bounded(self.__array_function__(function, _, (condition.value, a, b), __)),
                _bounded(a),
                _bounded(b),
            )
            return _Bounded(
                found.value, np.where(condition.error, abs(a.value - b.value) + a.error + b.error, found.error)
            )
        if not np.ndim(condition):
            return a if condition else b
        a, b = _bounded(a), _bounded(b)
        return _Bounded(np.where(condition, a.value, b.value), np.where(condition, a.error, b.error))


def _bounded(number: Any) -> _Bounded:
    """A constant of the formula, which may be a product or a quotient of rounded ones."""
    if isinstance(number, _Bounded | int):
        return _Bounded(float(number)) if isinstance(number, int) else number
    return number.rounded() if hasattr(number, "rounded") else _Bounded(number, 2.3e-16 * abs(number), True)


def _through(function: Callable[..., Any], *arguments: Any) -> _Bounded:
    """Any function that is accurate at exact arguments. Their errors pass through its slopes."""
    numbers = [_bounded(argument) for argument in arguments]
    values = [number.value for number in numbers]
    value = function(*values)
    size = abs(value) + 5e-324
    error = size * (3e-16 if isinstance(function, np.ufunc) else 2e-15 + 2e-16 * abs(np.log(size))) + 5e-324
    for k, number in enumerate(numbers):
        if np.any(number.error):
            up, down = (function(*values[:k], values[k] + n * number.error, *values[k + 1 :]) for n in (16, -16))
            error = error + np.fmax(abs(up - value), abs(down - value)) / 16
    return _Bounded(value, error)


def _accepted(number: Any, scale: Any = 0) -> Any:
    """The value where its error is within 1e-12 of it, or of `scale`, and nan elsewhere."""
    number = _bounded(number)
    value, error = (
        np.real(number.value),
        number.error + (abs(np.imag(number.value)) if np.iscomplexobj(number.value) else 0),
    )
    return np.where((error <= 1e-12 * np.fmax(abs(value), scale) + 1e-300) | np.isinf(value), value, np.nan)


def _in_doubles(formula: Expression, points: list[Any], parameters: list[Any]) -> Any:
    return _accepted(formula(*map(_Bounded, points), *(_Bounded(p, 1.2e-16 * abs(p), True) for p in parameters)))


def _near_a_zero(formula: Expression, points: list[Any], parameters: list[Any]) -> Any:
    """Next to a change of sign, accept the error that moving the first variable by 2e-13 (1 + |x|) would make."""
    x, *others = points
    step, rest = (
        abs(x) / 8 + 1 / 64,
        [*map(_Bounded, others), *(_Bounded(p, 1.2e-16 * abs(p), True) for p in parameters)],
    )
    a, b, c, d = (_bounded(formula(_Bounded(x + n * step), *rest)) for n in (-1, -1 / 64, 1 / 64, 1))
    slope = np.fmin(abs(d.value - a.value), 64 * (abs(c.value - b.value) - c.error - b.error)) / 2
    return _accepted(formula(_Bounded(x), *rest), np.where(_accepted(a) * _accepted(d) <= 0, slope, 0))


def _one_by_one(formula: Expression, points: list[Any], parameters: list[Any]) -> Any:
    """`_near_a_zero`, for a formula that takes no arrays of parameters."""
    rows = np.array(np.broadcast_arrays(*points, *parameters)).T
    return np.array([_near_a_zero(formula, [*row[: len(points)]], [*row[len(points) :]]) for row in rows])


def _series(t: Any, limit: float, terms: list[Any], elsewhere: Any) -> _Bounded:
    """Where |t| ≤ limit, a sum of exponentials with its cancelling terms merged: Σ polyval(p, t/unit) exp(rate t)."""
    t, elsewhere = _bounded(t), _bounded(elsewhere)
    place, doubt, value, error = map(np.array, np.broadcast_arrays(t.value, t.error, elsewhere.value, elsewhere.error))
    here, error = abs(place) <= limit, error.astype(float)
    if here.any():
        t, total = _Bounded(place[here], doubt[here]), _Bounded(0.0)
        for rate, unit, coefficients in terms:
            factor, u = coefficients[0], t / unit
            for coefficient in coefficients[1:]:
                factor = factor * u + coefficient
            total = total + np.real(factor * np.exp(rate * t))
        value[here], error[here] = total.value, total.error
    return _Bounded(value, error)
