"""`Formula`: its exports and plots, its calls and derivatives, and its arithmetic."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.evaluation.numeric import numeric
from symgittins.evaluation.signs import rough
from symgittins.export.files import write_atomically
from symgittins.export.fitting import tail_end
from symgittins.export.module import Module, build_module
from symgittins.export.program import ArrayFunction, Blueprint
from symgittins.expressions.definitions import Use, walk
from symgittins.expressions.inverse_laplace import InverseLaplace
from symgittins.expressions.printing import text_of
from symgittins.formula import operations, plots
from symgittins.formula.base import Base, Points, Value
from symgittins.numerics.digits import check_digits
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar, exact

Operand: TypeAlias = "Formula | Scalar"


@dataclass(frozen=True, eq=False, repr=False)
class Formula(Base):
    """A derived expression that can be printed, evaluated to any number of digits, and exported as NumPy code.

    Functions such as `gittins_index` and `scale_function` return formulas; they are not constructed directly.
    With + - * / and **, formulas, numbers and expressions give a formula again.

    Attributes:
        variables: The arguments of the function, such as x. Every other free symbol is a parameter.
        name: The name of the function in exported code.
        title: What the quantity is, in words.
        route: How it was derived, in words.
        remark: What else is known of it, in a sentence. Most formulas have none.

    >>> import symgittins as sg
    >>> W = sg.scale_function("BM(1)", q="q")
    >>> W.variables, set(W.free_symbols)
    ((x,), {q})
    >>> W.evaluate(x=1, q=0.5, digits=20)  # 2 sinh(1)
    2.3504023872876029138
    >>> (W / W("b")).evaluate(x=1, b=2, q=0.5, digits=5)  # sinh(1)/sinh(2)
    0.32403
    """

    _op_priority = 100  # so that SymPy and NumPy leave arithmetic with a formula to this class
    __array_ufunc__ = None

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
        return self._module(interval).source

    @exclusive()
    def _module(self, interval: tuple[Scalar, Scalar] | None) -> Module:
        ends = _interval(interval)
        self._needs_a_process()
        if ends not in self._modules:
            has_stable_forms = any(isinstance(p, Use) and p.definition.stable is not None for p in walk(self._tree))
            tree = self._tree if has_stable_forms else self._short
            plan = Blueprint(
                self.name,
                tree,
                self.variables,
                self._conditions,
                self._domain,
                self._landmarks,
                self._tree.free_symbols,
                self._floor,
                self._extent,
            )
            general = replace(self, variables=(*self.variables, *plan.parameters)) if plan.parameters else self

            def about() -> list[str]:
                needs = [
                    f"It needs {', '.join(map(str, rules))}." for rules in [(*self._conditions, *self._domain)] if rules
                ]
                return [f"{self.title}.", str(self), f"Route: {self.route}. {self.remark}".strip(), *needs]

            self._modules[ends] = build_module(plan, about, lambda point: general._at([*map(exact, point)], 16), ends)
        return self._modules[ends]

    def lambdify(self, interval: tuple[Scalar, Scalar] | None = None) -> ArrayFunction:
        """The function that `source` defines: array in, array of floats out.

        Args:
            interval: The range (low, high) to cover if an approximation has to be fitted, as for `source`.

        >>> import symgittins as sg
        >>> psi = sg.laplace_exponent("BM(sigma)").lambdify()
        >>> psi([1, 2], sigma=2)
        array([2., 8.])
        """
        return self._module(interval).function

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

    @exclusive()
    def numeric(self, digits: int = 17) -> sp.Expr:
        """The closed form with numbers for its roots and constants, in SymPy's own classes alone.

        SymPy's printers for C, R, Octave and Julia take it, wherever they know the functions. The numbers are rounded,
        so where its terms cancel it is less accurate than they are: `lambdify` gives code that is not.

        Args:
            digits: The significant digits of each number.

        >>> import symgittins as sg
        >>> sg.scale_function("SNLP(2, 0, 1, 1)", q=1).numeric(4)
        Piecewise((0.6036*exp(0.7071*x) - 0.1036*exp(-0.7071*x), x >= 0), (0, True))
        """
        self._needs_a_process()
        if self._missing:
            raise InputError(f"no value for {', '.join(self._missing)}. Give each parameter a number first, with subs")
        return numeric(self._short, check_digits(digits))

    @exclusive()
    def __call__(self, /, *points: Points, **values: Points) -> Formula | Value | np.ndarray:
        """With numbers for all symbols, the value as by `evaluate`. Otherwise the formula at these arguments."""
        options: dict[str, Any] = {key: values.pop(key) for key in ("digits", "certify") if key in values}
        given: dict[str, Any] = self._given(points, values)
        if any(isinstance(value, list | tuple | range | np.ndarray) for value in given.values()):
            return self.evaluate(**options, **given)
        found = {name: exact(value, name, allow_complex=name != "x") for name, value in given.items()}
        point = {v.name: found.pop(v.name) for v in self.variables if v.name in found}
        formula = self.subs(found)
        is_open = formula._missing or any(point.get(v.name, v).free_symbols for v in formula.variables)
        return operations.at(formula, point) if is_open and not options else self.evaluate(**options, **given)

    @exclusive()
    def diff(self, symbol: str | sp.Symbol | None = None, order: int = 1) -> Formula:
        """The derivative, as a formula. At a kink or a jump it is the limit from the right.

        Args:
            symbol: A variable or a parameter, or its name. By default it is the first variable.
            order: How many times to differentiate.

        >>> import symgittins as sg
        >>> sg.right_inverse("BM(1)").diff("q").evaluate(q=2, digits=3)  # 1/√(2q)
        0.500
        """
        if symbol is None and not self.variables:
            raise InputError("the formula has no variable. Name the parameter in which to differentiate")
        if isinstance(order, bool) or not isinstance(order, int | np.integer | sp.Integer) or not 0 <= order <= 20:
            raise InputError(f"order = {brief(order)}, but it must be a whole number from 0 to 20")
        (name,) = self._named({symbol or self.variables[0]: None}) or ["x"]
        formula = self
        for _ in range(order):
            formula = operations.differentiated(formula, name)
        return formula

    def plot(self, interval: tuple[Scalar, Scalar] | None = None, ax: Any = None, **values: Scalar) -> Any:
        """Draw the formula against its first variable, and return matplotlib's Axes. It needs the extra `plot`.

        Args:
            interval: The range (low, high) of the variable. By default one around 0, the barriers and the kinks.
            ax: The Axes to draw on. By default those of a new figure of `matplotlib.pyplot`.
            **values: Numbers for the parameters and for any other variables.

        >>> import symgittins as sg
        >>> from matplotlib.figure import Figure
        >>> sg.scale_function("BM(1)").plot((0, 2), Figure().subplots(), q=1).get_ylabel()
        'W(1, x)'
        """
        formula = self(**values) if values else self
        if not isinstance(formula, Formula) or not formula.variables:
            raise InputError("a plot needs a variable, but this formula has none left")
        label = text_of(formula._heading)
        return plots.show(
            [formula._curve(label, interval)], brief(formula.title, 160), formula.variables[0].name, label, ax
        )

    @exclusive()
    def _curve(self, label: str, interval: tuple[Scalar, Scalar] | None, around: Sequence[float] = ()) -> plots.Curve:
        """The formula on `interval`, or on a range that shows its landmarks and the points `around`."""
        if missing := [*self._missing, *map(str, self.variables[1:])]:
            raise InputError(f"a plot needs numbers, but {', '.join(missing)} has none. Give each symbol a value")
        (variable,), ends = self.variables, _interval(interval)
        marks = [*around, *(float(rough(mark)) for mark in self._landmarks if not mark.free_symbols)]
        is_sampled = any(isinstance(part, InverseLaplace) for part in walk(self._tree))  # a fit would take far longer
        if ends is None and self._floor is not None:
            ends = 0, max([tail_end(lambda point: self._at([*map(exact, point)], 3), 0.01, is_relative=True), *around])
        low, high = (float(rough(sp.S(end))) for end in self._view or ((-5, 5) if variable.name == "x" else (0, 5)))
        margin = min((high - low) / 4, 1)
        shown = (
            min([low, *(m - margin for m in marks if m < low)]),
            max([high, *(m + margin for m in marks if m != high)]),
        )
        points = np.linspace(*(ends or shown), 400)
        if is_sampled:
            points = np.unique(
                [*points[::8], *points[1:8:2], points[-1], *(m for m in marks if points[0] < m < points[-1])]
            )
        for condition in self._domain if ends is None else ():
            if condition.free_symbols == {variable}:
                points = points[[bool(condition.xreplace({variable: exact(point)})) for point in points]]
        if is_sampled:
            return plots.Curve(label, points, np.array([self._at([exact(point)], 4) for point in points], dtype=float))
        return plots.curve(label, self.lambdify(interval), points)

    def _sympy_(self) -> sp.Expr:
        return self.expr

    def _latex(self, printer: Any) -> str:
        return str(printer._print(self.expr))

    @exclusive()
    def _combined(self, sign: str, other: Operand, other_first: bool = False) -> Formula:
        sides: list[Any] = [self, operations.operand(other)]
        found: Formula = operations.combined(sign, *sides[:: -1 if other_first else 1])
        return found

    def __add__(self, other: Operand) -> Formula:
        return self._combined("+", other)

    def __radd__(self, other: Operand) -> Formula:
        return self._combined("+", other, other_first=True)

    def __sub__(self, other: Operand) -> Formula:
        return self._combined("-", other)

    def __rsub__(self, other: Operand) -> Formula:
        return self._combined("-", other, other_first=True)

    def __mul__(self, other: Operand) -> Formula:
        return self._combined("*", other)

    def __rmul__(self, other: Operand) -> Formula:
        return self._combined("*", other, other_first=True)

    def __truediv__(self, other: Operand) -> Formula:
        return self._combined("/", other)

    def __rtruediv__(self, other: Operand) -> Formula:
        return self._combined("/", other, other_first=True)

    def __pow__(self, other: Operand) -> Formula:
        return self._combined("**", other)

    def __rpow__(self, other: Operand) -> Formula:
        return self._combined("**", other, other_first=True)

    def __neg__(self) -> Formula:
        return self._combined("*", -1, other_first=True)

    def __pos__(self) -> Formula:
        return self


def _interval(interval: object) -> tuple[float, float] | None:
    if interval is None:
        return None
    ends = [exact(end, "interval") for end in interval] if isinstance(interval, list | tuple | np.ndarray) else []
    ends = [math.nan if end.free_symbols else float(rough(end)) for end in ends]
    if len(ends) != 2 or not -1e100 < ends[0] < ends[1] < 1e100:
        raise InputError(f"interval = {brief(interval)}, but it must be two increasing numbers, such as (-10, 10)")
    return ends[0], ends[1]
