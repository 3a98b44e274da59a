"""What a formula is made of, and how it is printed, given values, and evaluated."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import mpmath
import numpy as np
import sympy as sp

from symgittins import limits, progress
from symgittins.errors import InputError, Interrupted, PrecisionError, brief
from symgittins.evaluation.denominators import with_denominators
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.plain import plain
from symgittins.evaluation.signs import vanishes
from symgittins.export.module import Module
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import walk
from symgittins.expressions.operations import constant
from symgittins.expressions.printing import Statement
from symgittins.expressions.shortening import shortened
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import plain_name
from symgittins.expressions.unspecified import Unspecified
from symgittins.numerics.ball import Ball, Inexact, Undefined
from symgittins.numerics.digits import Digits, certain, check_digits, digits_in, shortfall
from symgittins.numerics.precision import exclusive, mp, precision
from symgittins.parsing.exact import Scalar, exact, in_real_form

T = TypeVar("T")
F = TypeVar("F", bound="Base")
Points: TypeAlias = Scalar | complex | Sequence[Scalar | complex] | np.ndarray
"""What a user may give for a symbol in `Formula.evaluate`: one number or many."""
Value: TypeAlias = mpmath.mpf | mpmath.mpc


@dataclass(frozen=True, eq=False, repr=False)
class Base:
    """The fields of a `Formula`, and what needs nothing but them."""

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
    _rederive: Callable[[Mapping[str, sp.Expr]], Any] | None = None
    _rests_on: tuple[str, ...] = ()
    _view: tuple[sp.Expr | float, sp.Expr | float] | None = None
    _floor: float | None = None
    _extent: Callable[[], tuple[float, float]] | None = None
    remark: str = ""
    _special_cases: dict[frozenset[tuple[str, sp.Expr]], Any] = field(default_factory=dict)
    _modules: dict[tuple[float, float] | None, Module] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self)} | {"_special_cases": {}, "_modules": {}}

    @cached_property
    def expr(self) -> sp.Expr:
        """The right-hand side for SymPy's `subs`, `diff`, `evalf`, `latex`, `pretty` and `lambdify`.

        Roots and numerical methods are classes of this package, which compute their own digits.

        >>> import symgittins as sg
        >>> psi = sg.laplace_exponent("BM(2)")
        >>> psi.expr.diff("theta").subs("theta", 1)
        4
        """
        with exclusive():
            return plain(self._short)

    @cached_property
    def free_symbols(self) -> frozenset[sp.Symbol]:
        """The parameters that are still symbols."""
        return frozenset((self._tree.free_symbols | self._symbols) - set(self.variables))

    @cached_property
    def assumptions(self) -> tuple[sp.Basic, ...]:
        """What the printed formula assumes of its symbols: SymPy relations, or statements in words.

        Where just a denominator vanishes, `subs`, `evaluate` and exported code still give the limit.

        >>> import symgittins as sg
        >>> sg.laplace_exponent("BM(sigma)").assumptions
        (sigma > 0,)
        """
        with exclusive():
            found = with_denominators(self._short, self.variables, (*self._conditions, *self._domain))
            return tuple(found)

    @cached_property
    def _short(self) -> sp.Expr:
        """The tree as it is shown."""
        with exclusive():
            return shortened(self._tree)

    @cached_property
    def _statement(self) -> Statement:
        with exclusive():
            return Statement(self._heading, self._short)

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
    def subs(self: F, values: Mapping[str | sp.Symbol, Scalar] | None = None, /, **named: Scalar) -> F:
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
                raise InputError(f"{v} is the variable of the formula. Call the formula, as in f({v}=...)")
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
        self._needs_a_process()
        given = self._given(points, values)
        if any(isinstance(value, list | tuple | range | np.ndarray) for value in given.values()):
            return _broadcast(lambda one: self._one(one, digits, certify), given)
        return self._one(given, digits, certify)

    def _given(self, points: Sequence[T], values: Mapping[Any, T]) -> dict[str, T]:
        given = self._named(values)
        if len(points) > len(self.variables) or any(v.name in given for v in self.variables[: len(points)]):
            raise InputError(f"too many values for the variables {self.variables}. Give each once, and digits= by name")
        return given | {variable.name: point for variable, point in zip(self.variables, points, strict=False)}

    @cached_property
    def _is_unspecified(self) -> bool:
        return any(isinstance(part, Unspecified) for part in walk(self._tree))

    def _needs_a_process(self) -> None:
        if self._is_unspecified:
            Unspecified.enclose()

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
        found = formula._gradually(numbers, digits, certify)
        found.origin = formula, dict(zip(point, numbers, strict=True))
        return found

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
        if value.costly:  # otherwise the point keeps its form, by which algebra knows it as a kink
            point = [number if number.is_Rational else in_real_form(number) for number in point]
        inputs = [(lambda n=number: constant(n)) if number.is_Rational else Evaluator(number) for number in point]
        there = dict(zip(self.variables, point, strict=True))
        if not all(number.is_Rational for number in point) and self._tree.has(sp.Rel, sp.Heaviside, sp.sign):
            value = Evaluator(substitute(self._tree, there), self.variables)  # only algebra can tell that √2 ≥ √2

        def compute() -> Any:
            balls = [number() for number in inputs]
            for condition, holds in zip(self._domain, domain, strict=True):
                if not _holds(condition, holds, balls, there):
                    raise InputError(f"{place()}, but the formula holds only for {condition}. Choose such a point")
            return value(*balls)

        def equals(number: Fraction) -> bool:
            return vanishes(substitute(self._tree, there) - sp.S(number))

        try:
            return certain(compute, digits, costly=value.costly, assumed=self._rests_on, equals=equals)
        except Undefined as error:
            raise InputError(f"the formula has no value{' at ' * bool(point)}{place()}: {error}") from error
        except PrecisionError as error:
            if not error.digits and equals(Fraction(0)):
                return Digits(0, digits, self._rests_on)
            raise

    def __float__(self) -> float:
        """The nearest double. A value that needs a numerical method may be off by one in the last bit."""
        value = self.evaluate(digits=17)
        for digits in () if self._evaluators(0)[0].costly else (30, 120, 480, limits.DIGITS):
            try:
                value = self.evaluate(digits=digits)
            except PrecisionError:
                break
            with precision(4 * digits):
                error = mp.mpf(10) ** (1 - digits)
                if float((1 - error) * value) == float((1 + error) * value):
                    break
        return float(value)


def _holds(condition: Condition, evaluator: Evaluator, point: list[Ball], there: dict[sp.Symbol, sp.Expr]) -> bool:
    """Whether the point meets a condition. Only algebra can tell that it lies just on the boundary."""
    try:
        return bool(evaluator(*point))
    except Inexact:
        if isinstance(condition, sp.Rel) and vanishes(substitute(condition.lhs - condition.rhs, there)):
            return bool(condition.func(0, 0))
        raise


def _broadcast(function: Callable[[dict[str, Scalar]], Value], given: dict[str, Points]) -> Value | np.ndarray:
    try:
        arrays = np.broadcast_arrays(*(v if isinstance(v, np.ndarray) else np.array(v, object) for v in given.values()))
    except ValueError as error:
        raise InputError(f"the arrays for {', '.join(given)} have shapes that do not fit together") from error
    result = np.empty(arrays[0].shape, dtype=object)
    for index in np.ndindex(result.shape):
        result[index] = function({name: array[index] for name, array in zip(given, arrays, strict=True)})
    return result[()]
