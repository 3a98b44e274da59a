"""`Formula`, the one result type."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from symgittins.errors import InputError, PrecisionError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import vanishes
from symgittins.export.files import write_atomically
from symgittins.export.module import Blueprint, build_module, load
from symgittins.expressions.definitions import inline
from symgittins.expressions.operations import constant
from symgittins.expressions.printing import Statement
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import plain_name
from symgittins.numerics.ball import Ball, Inexact, Undefined
from symgittins.numerics.digits import Digits, certain, check_digits
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import exact


@dataclass(frozen=True, eq=False, repr=False)
class Formula:
    """An expression that can be read, evaluated to any number of digits, and exported as NumPy code.

    Derivations make formulas; users do not. `variables` are the arguments of the function, such as x; every other
    free symbol is a parameter. `title` says what it is, and `route` how it was derived.
    """

    _heading: sp.Expr
    _tree: sp.Expr
    variables: tuple[sp.Symbol, ...]
    name: str
    title: str
    route: str
    _conditions: tuple[Any, ...] = ()
    _domain: tuple[Any, ...] = ()
    _landmarks: tuple[sp.Expr, ...] = ()
    _symbols: frozenset[sp.Symbol] = frozenset()
    _rederive: Callable[[Mapping[str, sp.Expr]], Formula] | None = None
    _special_cases: dict[Any, Formula] = field(default_factory=dict)
    _sources: dict[Any, str] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self)} | {"_special_cases": {}}

    @cached_property
    def expr(self) -> sp.Expr:
        """The right-hand side in plain SymPy, ready for `subs`, `diff` and `evalf`."""
        with exclusive():
            return inline(self._tree)

    @cached_property
    def free_symbols(self) -> frozenset[sp.Symbol]:
        """The parameters that are still symbols."""
        return frozenset((self._tree.free_symbols | self._symbols) - set(self.variables))

    @property
    def assumptions(self) -> tuple[Any, ...]:
        """What the formula assumes of its parameters and variables, as SymPy relations."""
        return (*self._conditions, *self._domain)

    @cached_property
    def _statement(self) -> Statement:
        with exclusive():
            return Statement(self._heading, self._tree)

    def __repr__(self) -> str:
        with exclusive():
            return self._statement.text()

    def latex(self) -> str:
        """The formula and its 'where' list, for math mode with amsmath."""
        with exclusive():
            return self._statement.latex()

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex()}$"

    def _named(self, values: Mapping[Any, Any]) -> dict[str, Any]:
        named = {plain_name(str(getattr(key, "name", key))): value for key, value in values.items()}
        known = {symbol.name for symbol in (*self.variables, *self.free_symbols)}
        for name in named.keys() - known - {"x"}:  # a quantity may happen not to depend on the state
            raise InputError(f"the formula has no symbol {brief(name)}. It has: {', '.join(sorted(known)) or 'none'}")
        return {name: value for name, value in named.items() if name in known}

    @exclusive()
    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Formula:
        """The formula with values for parameters. It is derived anew, so the values are checked and may be special.

        Write `lambda_` for λ, or pass a dictionary.
        """
        given = {name: exact(value, name) for name, value in self._named({**(values or {}), **named}).items()}
        for variable in (v for v in self.variables if v.name in given):
            raise InputError(f"{variable} is the variable of the formula. Use evaluate({variable}=...) for its value")
        if not given or self._rederive is None:
            return self
        key = frozenset(given.items())
        if key not in self._special_cases:
            if len(self._special_cases) > 16:
                self._special_cases.clear()
            self._special_cases[key] = self._rederive(given)
        return self._special_cases[key]

    @exclusive()
    def evaluate(self, /, *points: Any, digits: int = 15, **values: Any) -> Any:
        """The value as an mpmath number whose `digits` significant digits are all right, or else a PrecisionError.

        Give every variable and parameter a number. Lists or arrays give an array of such numbers.
        """
        digits = check_digits(digits)
        given = self._named(values)
        if len(points) > len(self.variables) or any(v.name in given for v in self.variables[: len(points)]):
            raise InputError(f"too many values for the variables {self.variables}. Give each once, and digits= by name")
        given |= {variable.name: point for variable, point in zip(self.variables, points, strict=False)}
        if any(isinstance(value, list | tuple | range | np.ndarray) for value in given.values()):
            return _broadcast(lambda one: self._one(one, digits), given)
        return self._one(given, digits)

    def _one(self, given: dict[str, Any], digits: int) -> Any:
        names = [variable.name for variable in self.variables]
        parameters = {name: value for name, value in given.items() if name not in names}
        formula = self.subs(parameters) if parameters else self
        point = dict(zip((v.name for v in self.variables), (given.get(name) for name in names), strict=True))
        missing = [name for name, value in point.items() if value is None] + formula._missing
        if missing:
            raise InputError(f"no value for {', '.join(missing)}. Give a number for each symbol to get a value")
        if len(formula.variables) < len(names):  # with these parameters it no longer depends on the state
            point.pop("x", None)
        return formula._at([exact(value, name, allow_complex=name != "x") for name, value in point.items()], digits)

    @cached_property
    def _missing(self) -> list[str]:
        return sorted({symbol.name for symbol in self._tree.free_symbols - set(self.variables)})

    @cached_property
    def _evaluators(self) -> tuple[Evaluator, list[Evaluator]]:
        return Evaluator(self._tree, self.variables), [Evaluator(c, self.variables) for c in self._domain]

    def _at(self, point: list[sp.Expr], digits: int) -> Any:
        def place() -> str:
            return ", ".join(f"{v} = {brief(value)}" for v, value in zip(self.variables, point, strict=True))

        if any(value.free_symbols for value in point):
            raise InputError(f"{place()}, but a value needs numbers. For a formula in a symbol, use .expr")
        value, domain = self._evaluators
        inputs = [(lambda n=number: constant(n)) if number.is_Rational else Evaluator(number) for number in point]
        there = dict(zip(self.variables, point, strict=True))
        if not all(number.is_Rational for number in point) and self._tree.has(sp.Rel, sp.Heaviside, sp.sign):
            value = Evaluator(substitute(self._tree, there), self.variables)  # only algebra can tell that √2 ≥ √2

        def compute() -> Any:
            balls = [number() for number in inputs]
            for condition, holds in zip(self._domain, domain, strict=True):
                if not _holds(condition, holds, balls):
                    raise InputError(f"{place()}, but the formula holds only for {condition}. Choose such a point")
            return value(*balls)

        try:
            return certain(compute, digits, costly=value.costly)
        except Undefined as error:
            raise InputError(f"the formula has no value{' at ' * bool(point)}{place()}: {error}") from error
        except PrecisionError as error:
            if not error.digits and vanishes(substitute(self._tree, there)):
                return Digits(0, digits)
            raise

    def __float__(self) -> float:
        return float(self.evaluate(digits=17))

    @exclusive()
    def source(self, interval: tuple[Any, Any] | None = None) -> str:
        """The text of a module that imports only NumPy. Parameters that are symbols become keyword arguments.

        If an approximation has to be fitted, it covers `interval`. The module's docstring says if so.
        """
        ends = _interval(interval)
        if ends not in self._sources:
            about = [f"{self.title}.", str(self), f"Route: {self.route}."]
            plan = Blueprint(
                self.name, about, self._tree, self.variables, self._conditions, self._domain, self._landmarks
            )
            self._sources[ends] = build_module(plan, lambda point: self._at([*map(exact, point)], 16), ends)
        return self._sources[ends]

    def lambdify(self, interval: tuple[Any, Any] | None = None) -> Callable[..., Any]:
        """The function that `source` defines: array in, array of floats out."""
        return load(self.source(interval), self.name)

    def export(self, path: str | os.PathLike[str], interval: tuple[Any, Any] | None = None) -> None:
        """Write `source` to a file, whole or not at all."""
        write_atomically(path, self.source(interval).encode())


def _holds(condition: Any, evaluator: Evaluator, point: list[Ball]) -> bool:
    """A point that cannot be told from the edge of a closed domain belongs to it."""
    try:
        return bool(evaluator(*point))
    except Inexact:
        if isinstance(condition, sp.Ge | sp.Le):
            return True
        raise


def _interval(interval: Any) -> tuple[float, float] | None:
    if interval is None:
        return None
    ends = [exact(end, "interval") for end in (interval if isinstance(interval, list | tuple | np.ndarray) else ())]
    if len(ends) != 2 or not all(end.is_number for end in ends) or not -1e100 < ends[0] < ends[1] < 1e100:
        raise InputError(f"interval = {brief(interval)}, but it must be two increasing numbers, such as (-10, 10)")
    return float(ends[0]), float(ends[1])


def _broadcast(function: Callable[[dict[str, Any]], Any], given: dict[str, Any]) -> Any:
    try:
        arrays = np.broadcast_arrays(*(v if isinstance(v, np.ndarray) else np.array(v, object) for v in given.values()))
    except ValueError as error:
        raise InputError(f"the arrays for {', '.join(given)} have shapes that do not fit together") from error
    result = np.empty(arrays[0].shape, dtype=object)
    for index in np.ndindex(result.shape):
        result[index] = function({name: array[index] for name, array in zip(given, arrays, strict=True)})
    return result[()]
