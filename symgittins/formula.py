"""`Formula`, the result of every derivation: one expression, from which text, LaTeX, digits and code are made."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import mpmath
import numpy as np
import sympy as sp

from symgittins import progress
from symgittins.errors import InputError, Interrupted, PrecisionError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import vanishes
from symgittins.export.files import write_atomically
from symgittins.export.module import Blueprint, build_module, load
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import inline
from symgittins.expressions.operations import constant
from symgittins.expressions.printing import Statement
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import plain_name
from symgittins.numerics.ball import Ball, Inexact, Undefined
from symgittins.numerics.digits import Digits, certain, check_digits, digits_in, shortfall
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar, exact

T = TypeVar("T")
Points: TypeAlias = Scalar | complex | Sequence[Scalar | complex] | np.ndarray
"""What a user may give for a symbol in `Formula.evaluate`: one number or many."""
Value: TypeAlias = mpmath.mpf | mpmath.mpc


@dataclass(frozen=True, eq=False, repr=False)
class Formula:
    """A derived expression that can be printed, evaluated to any number of digits, and exported as NumPy code.

    Functions such as `gittins_index` and `scale_function` return formulas; they are not constructed directly.

    Attributes:
        variables: The arguments of the function, such as x. Every other free symbol is a parameter.
        name: The name of the function in exported code.
        title: What the quantity is, in words.
        route: How it was derived, in words.

    >>> import symgittins as sg
    >>> W = sg.scale_function("BM(1)", q="q")
    >>> W.variables, set(W.free_symbols)
    ((x,), {q})
    >>> W.evaluate(x=1, q=0.5, digits=20)  # 2 sinh(1)
    2.3504023872876029138
    """

    _heading: sp.Expr
    _tree: sp.Expr
    variables: tuple[sp.Symbol, ...]
    name: str
    title: str
    route: str
    _conditions: tuple[sp.Basic, ...] = ()
    _domain: tuple[sp.Basic, ...] = ()
    _landmarks: tuple[sp.Expr, ...] = ()
    _symbols: frozenset[sp.Symbol] = frozenset()
    _rederive: Callable[[Mapping[str, sp.Expr]], Formula] | None = None
    _rests_on: tuple[str, ...] = ()
    _special_cases: dict[frozenset[tuple[str, sp.Expr]], Formula] = field(default_factory=dict)
    _sources: dict[tuple[float, float] | None, str] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self)} | {"_special_cases": {}}

    @cached_property
    def expr(self) -> sp.Expr:
        """The right-hand side in plain SymPy, ready for `subs`, `diff` and `evalf`.

        >>> import symgittins as sg
        >>> psi = sg.laplace_exponent("BM(2)")
        >>> psi.expr.diff("theta").subs("theta", 1)
        4
        """
        with exclusive():
            return inline(self._tree)

    @cached_property
    def free_symbols(self) -> frozenset[sp.Symbol]:
        """The parameters that are still symbols."""
        return frozenset((self._tree.free_symbols | self._symbols) - set(self.variables))

    @property
    def assumptions(self) -> tuple[sp.Basic, ...]:
        """What the formula assumes of its parameters and variables: SymPy relations, or statements in words.

        >>> import symgittins as sg
        >>> sg.laplace_exponent("BM(sigma)").assumptions
        (sigma > 0,)
        """
        return (*self._conditions, *self._domain)

    @cached_property
    def _statement(self) -> Statement:
        with exclusive():
            return Statement(self._heading, self._tree)

    def __repr__(self) -> str:
        with exclusive():
            return self._statement.text()

    def latex(self) -> str:
        """The formula and its 'where' list, for math mode with amsmath.

        >>> import symgittins as sg
        >>> "psi" in sg.laplace_exponent("BM(2)").latex()
        True
        """
        with exclusive():
            return self._statement.latex()

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex()}$"

    def _named(self, values: Mapping[str | sp.Symbol, T]) -> dict[str, T]:
        named = {plain_name(str(getattr(key, "name", key))): value for key, value in values.items()}
        known = {symbol.name for symbol in (*self.variables, *self.free_symbols)}
        unknown = named.keys() - known - {"x"}  # a quantity may happen not to depend on the state
        if unknown:
            listed = ", ".join(sorted(known)) or "none"
            raise InputError(f"the formula has no symbol {brief(next(iter(unknown)))}. It has: {listed}")
        return {name: value for name, value in named.items() if name in known}

    @exclusive()
    def subs(self, values: Mapping[str | sp.Symbol, Scalar] | None = None, /, **named: Scalar) -> Formula:
        """The formula with values for parameters. It is derived anew, so values are checked, and roots may coincide.

        Args:
            values: A dictionary from parameters, or their names, to numbers or expressions. Variables are not allowed.
            **named: The same as keywords. Write `lambda_` for λ.

        >>> import symgittins as sg
        >>> psi = sg.laplace_exponent("BM(sigma)")
        >>> psi.subs(sigma=2).evaluate(theta=3, digits=3)
        18.0
        """
        given = {name: exact(value, name) for name, value in self._named({**(values or {}), **named}).items()}
        for v in self.variables:
            if v.name in given:
                raise InputError(f"{v} is the variable of the formula. Use evaluate({v}=...) for its value")
        if not given or self._rederive is None:
            return self
        key = frozenset(given.items())
        if key not in self._special_cases:
            if len(self._special_cases) > 16:
                self._special_cases.clear()
            self._special_cases[key] = self._rederive(given)
        return self._special_cases[key]

    @exclusive()
    def evaluate(
        self, /, *points: Points, digits: int = 15, certify: bool = False, **values: Points
    ) -> Value | np.ndarray:
        """The value as an mpmath number whose significant digits are all right, or else a PrecisionError.

        Every variable and parameter needs a number. Lists and arrays are broadcast, and give an array of such values.
        A value is `certified` if a proof encloses it from end to end. Otherwise `rests_on` names the steps whose error
        is estimated, and the assumptions that were only tested.

        Args:
            *points: Values of the variables, in the order of `variables`. A float stands for its shortest decimal.
            digits: The number of significant digits, from 1 to 2000.
            certify: Refuse, with a PrecisionError, a value that is only an estimate.
            **values: Values of variables and parameters, by name. Write `lambda_` for λ.

        >>> import symgittins as sg
        >>> psi = sg.laplace_exponent("BM(sigma)")
        >>> psi.evaluate("1/3", sigma=2, digits=20)
        0.22222222222222222222
        >>> _.certified
        True
        >>> list(psi.evaluate(theta=[1, 2], sigma=2, digits=3))
        [2.00, 8.00]
        """
        digits = check_digits(digits)
        given = self._named(values)
        if len(points) > len(self.variables) or any(v.name in given for v in self.variables[: len(points)]):
            raise InputError(f"too many values for the variables {self.variables}. Give each once, and digits= by name")
        given |= {variable.name: point for variable, point in zip(self.variables, points, strict=False)}
        if any(isinstance(value, list | tuple | range | np.ndarray) for value in given.values()):
            return _broadcast(lambda one: self._one(one, digits, certify), given)
        return self._one(given, digits, certify)

    def _one(self, given: dict[str, Scalar], digits: int, certify: bool) -> Value:
        """The value for one number per symbol: substitute the parameters, then evaluate at the variables."""
        names = [variable.name for variable in self.variables]
        parameters = {name: value for name, value in given.items() if name not in names}
        formula = self.subs(parameters) if parameters else self
        point = dict(zip((v.name for v in self.variables), (given.get(name) for name in names), strict=True))
        missing = [name for name, value in point.items() if value is None] + formula._missing
        if missing:
            raise InputError(f"no value for {', '.join(missing)}. Give a number for each symbol to get a value")
        if len(formula.variables) < len(names):  # with these parameters it no longer depends on the state
            point.pop("x", None)
        numbers = [exact(value, name, allow_complex=name != "x") for name, value in point.items()]
        return formula._gradually(numbers, digits, certify)

    def _gradually(self, point: list[sp.Expr], digits: int, certify: bool) -> Value:
        """A costly value is first found to fewer digits, which an interrupt or a failure can then give."""
        steps = [digits]
        while self._evaluators(0)[0].costly and steps[0] >= (12 if progress.listeners or certify else 48):
            steps.insert(0, steps[0] // 4)
        held = None
        for k, step in enumerate(steps, 1):
            try:
                found = self._at(point, step, len(steps) - k)
            except KeyboardInterrupt:
                raise Interrupted(*shortfall(f"stopped before {digits} digits were reached", held)) from None
            except PrecisionError as error:
                if step < digits:
                    continue
                if held is None or error.digits >= digits_in(held):
                    raise
                raise PrecisionError(*shortfall(f"{digits} digits could not be reached", held)) from error
            if certify and not found.certified and (step == digits or not self._tree.has(sp.Integral)):
                raise PrecisionError(
                    f"the value cannot be certified: it rests on {'; '.join(found.rests_on)}. "
                    "Leave out certify to get the estimate"
                )
            held = found
            progress.report(f"{step} digits hold: {brief(held, 30)}")
        return held

    @cached_property
    def _missing(self) -> list[str]:
        return sorted({symbol.name for symbol in self._tree.free_symbols - set(self.variables)})

    @cached_property
    def _compiled(self) -> dict[int, tuple[Evaluator, list[Evaluator]]]:
        return {}

    def _evaluators(self, copy: int) -> tuple[Evaluator, list[Evaluator]]:
        """Of the value and of the domain. Each copy remembers its roots and samples at one precision."""
        if copy not in self._compiled:
            domain = [Evaluator(condition, self.variables) for condition in self._domain]
            self._compiled[copy] = Evaluator(self._tree, self.variables), domain
        return self._compiled[copy]

    def _at(self, point: list[sp.Expr], digits: int, copy: int = 0) -> Value:
        """The value at exact numbers for the variables, which must lie in the domain."""

        def place() -> str:
            return ", ".join(f"{v} = {brief(value)}" for v, value in zip(self.variables, point, strict=True))

        if any(value.free_symbols for value in point):
            raise InputError(f"{place()}, but a value needs numbers. For a formula in a symbol, use .expr")
        value, domain = self._evaluators(copy)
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
            return certain(compute, digits, costly=value.costly, assumed=self._rests_on)
        except Undefined as error:
            raise InputError(f"the formula has no value{' at ' * bool(point)}{place()}: {error}") from error
        except PrecisionError as error:
            if not error.digits and vanishes(substitute(self._tree, there)):
                return Digits(0, digits, self._rests_on)
            raise

    def __float__(self) -> float:
        return float(self.evaluate(digits=17))

    @exclusive()
    def source(self, interval: tuple[Scalar, Scalar] | None = None) -> str:
        """The text of a module that imports only NumPy, and defines the formula as the function `name`.

        Parameters that are still symbols become keyword arguments.

        Args:
            interval: The range (low, high) of the variable to cover if an approximation has to be fitted. The module's
                docstring says whether one was. By default a range around 0, the barriers and the kinks is chosen.

        >>> import symgittins as sg
        >>> psi = sg.laplace_exponent("BM(sigma)")
        >>> "def laplace_exponent(theta, *, sigma):" in psi.source()
        True
        """
        ends = _interval(interval)
        if ends not in self._sources:
            about = [f"{self.title}.", str(self), f"Route: {self.route}."]
            plan = Blueprint(
                self.name, about, self._tree, self.variables, self._conditions, self._domain, self._landmarks
            )
            self._sources[ends] = build_module(plan, lambda point: self._at([*map(exact, point)], 16), ends)
        return self._sources[ends]

    def lambdify(self, interval: tuple[Scalar, Scalar] | None = None) -> Callable[..., np.ndarray]:
        """The function that `source` defines: array in, array of floats out.

        Args:
            interval: The range (low, high) to cover if an approximation has to be fitted, as for `source`.

        >>> import symgittins as sg
        >>> psi = sg.laplace_exponent("BM(sigma)").lambdify()
        >>> psi([1, 2], sigma=2)
        array([2., 8.])
        """
        return load(self.source(interval), self.name)

    def export(self, path: str | os.PathLike[str], interval: tuple[Scalar, Scalar] | None = None) -> None:
        """Write `source` to a file, whole or not at all.

        Args:
            path: The file to write. One that exists is replaced.
            interval: The range (low, high) to cover if an approximation has to be fitted, as for `source`.

        >>> import symgittins as sg
        >>> import runpy, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     sg.laplace_exponent("BM(2)").export(f"{folder}/psi.py")
        ...     module = runpy.run_path(f"{folder}/psi.py")
        >>> float(module["laplace_exponent"](3))
        18.0
        """
        write_atomically(path, self.source(interval).encode())


def _holds(condition: Condition, evaluator: Evaluator, point: list[Ball]) -> bool:
    """Whether the point meets a condition. For ≤ and ≥, a point that cannot be told from the boundary does."""
    try:
        return bool(evaluator(*point))
    except Inexact:
        if isinstance(condition, sp.Ge | sp.Le):
            return True
        raise


def _interval(interval: object) -> tuple[float, float] | None:
    if interval is None:
        return None
    ends = [exact(end, "interval") for end in interval] if isinstance(interval, list | tuple | np.ndarray) else []
    if len(ends) != 2 or not all(end.is_number for end in ends) or not -1e100 < ends[0] < ends[1] < 1e100:
        raise InputError(f"interval = {brief(interval)}, but it must be two increasing numbers, such as (-10, 10)")
    return float(ends[0]), float(ends[1])


def _broadcast(function: Callable[[dict[str, Scalar]], Value], given: dict[str, Points]) -> Value | np.ndarray:
    try:
        arrays = np.broadcast_arrays(*(v if isinstance(v, np.ndarray) else np.array(v, object) for v in given.values()))
    except ValueError as error:
        raise InputError(f"the arrays for {', '.join(given)} have shapes that do not fit together") from error
    result = np.empty(arrays[0].shape, dtype=object)
    for index in np.ndindex(result.shape):
        result[index] = function({name: array[index] for name, array in zip(given, arrays, strict=True)})
    return result[()]
