"""One exported function, as a callable made by `sympy.lambdify` and as the text of a module, from the same printer."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from symgittins.export.cancellation import is_linear, may_cancel
from symgittins.export.constants import Constants
from symgittins.export.fitting import Fit
from symgittins.export.kernel_sources import kernel_functions, kernels_for
from symgittins.export.lowering import Assignment, Fitted, Lowering
from symgittins.export.printer import Code, Names, NoKernel, Printer, literal
from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.definitions import Use
from symgittins.expressions.symbols import python_name

_WIDTH = 116
_ROUNDING = sp.Rational(1, 10**15)


@dataclass(frozen=True)
class Blueprint:
    """What is needed to export a formula: the function `name`(`variables`) = `tree`.

    `conditions` restrict the parameters, and `domain` the variables. The formula changes at the `landmarks`.
    """

    name: str
    tree: sp.Expr
    variables: Sequence[sp.Symbol]
    conditions: Sequence[sp.Basic] = ()
    domain: Sequence[sp.Basic] = ()
    landmarks: Sequence[sp.Expr] = ()
    symbols: Iterable[sp.Symbol] = ()
    """Those that are arguments even if they cancel in the tree."""
    floor: float | None = None
    """If it is a tail on x ≥ 0, the value down to which a fit goes by default."""
    extent: Callable[[], tuple[float, float]] | None = None
    """Finds the unit of length of a fit, and how far it goes by default."""

    @cached_property
    def parameters(self) -> list[sp.Symbol]:
        symbols = self.tree.free_symbols.union(
            self.symbols, *(c.free_symbols for c in self.conditions if isinstance(c, Unverified))
        )
        return sorted(symbols - set(self.variables), key=str)


@dataclass(frozen=True)
class _Function:
    name: str
    arguments: list[sp.Symbol]
    assignments: list[Assignment]
    result: sp.Expr

    def compiled(self, namespace: dict[str, Any]) -> Callable[..., Any]:
        steps = [(name, value) for name, value, _ in self.assignments]
        function: Callable[..., Any] = sp.lambdify(
            self.arguments, self.result, [namespace], Printer(), False, cse=lambda e: (steps, e), docstring_limit=0
        )
        return function

    def text(self) -> str:
        printer = Printer()
        lines = [_statement(f"{name} = ", printer.doprint(value), note) for name, value, note in self.assignments]
        lines.append(_statement("return ", printer.doprint(self.result)))
        body = textwrap.indent("\n".join(lines), "    ")
        return f"def {self.name}({', '.join(map(str, self.arguments))}):\n{body}"


def _statement(start: str, code: str, comment: str = "") -> str:
    """A long one is bracketed, and broken at spaces outside its texts."""
    comment = comment and f"  # {comment}"
    if len(start + code + comment) <= _WIDTH:
        return start + code + comment
    parts = code.split('"')
    parts[1::2] = [part.replace(" ", "\0") for part in parts[1::2]]
    lines = textwrap.wrap('"'.join(parts), _WIDTH - 4, break_long_words=False, break_on_hyphens=False)
    return "\n    ".join([f"{start}({comment}", *lines]).replace("\0", " ") + "\n)"


class Program:
    """The code of a formula. `fit` serves where the tree holds `Fitted`, or else wherever the formula fails.

    Without `is_checked`, no error is bounded.
    """

    def __init__(self, plan: Blueprint, fit: Fit | None = None, is_checked: bool = True) -> None:
        self._plan, self._fit = plan, fit
        names, constants = Names(), Constants()
        names.new(plan.name)
        variables, parameters = ({s: names.new(s.name) for s in group} for group in (plan.variables, plan.parameters))
        self._arguments = [*variables.values(), *parameters.values()]
        is_fitted = plan.tree.has(Fitted)
        self.is_guarded = is_checked and not is_fitted and bool(parameters or may_cancel(plan.tree, constants))
        formula = Lowering(variables, parameters, names, constants, self.is_guarded)
        result = formula.code(plan.tree)
        self._functions = [_Function("_formula", self._arguments, formula.assignments, result)]
        self._add_check(Lowering(variables, parameters, names, constants, False), {*variables, *parameters})
        if not self.is_guarded:
            self._methods = ["_directly"]
        elif parameters or len(variables) > 1:  # no fit can stand in
            self._methods = ["_in_doubles"] * (not formula.takes_one_set or not parameters) + ["_in_wide_numbers"]
        else:
            self._methods = ["_in_doubles"]
        self._methods += ["_from_the_fit"] * (fit is not None and not is_fitted)
        if self.is_guarded and variables:
            self._methods.append("_one_by_one" if formula.takes_one_set and parameters else "_near_a_zero")

    def _add_check(self, lowering: Lowering, symbols: set[sp.Symbol]) -> None:
        tests = []
        for rule in (*self._plan.conditions, *self._plan.domain):
            if isinstance(rule, Unverified):
                raise NoKernel(f"exported code cannot test that {rule}")
            if rule.free_symbols <= symbols:
                is_broken = ~rule
                if isinstance(rule, sp.Eq):
                    is_broken = abs(rule.lhs - rule.rhs) > _ROUNDING
                elif isinstance(rule, sp.Gt | sp.Lt) and rule.has(Use):  # a root is not known exactly
                    is_broken = sp.Le(rule.gts, rule.lts + _ROUNDING * sp.Abs(rule.lts, evaluate=False), evaluate=False)
                numbers = map(lowering.code, sorted(rule.free_symbols, key=str))
                tests.append(Code.call("_refuse", lowering.code(is_broken), Code.of(f'"{rule}"'), *numbers))
        if tests:
            self._functions.append(_Function("_check", self._arguments, lowering.assignments, sp.Tuple(*tests)))

    @property
    def keywords(self) -> list[str]:
        return [python_name(symbol.name) for symbol in self._plan.parameters]

    def accepts(self, parameters: Sequence[float]) -> bool:
        """Whether these values meet the conditions."""
        check = self.function.__globals__.get("_check")
        try:
            with np.errstate(all="ignore"):
                return not check or bool(check(*np.array([np.nan] * len(self._plan.variables) + [*parameters])))
        except ValueError:
            return False

    def _public(self) -> list[str]:
        """The function that users call, and the fit."""
        plan, fit = self._plan, self._fit
        points, keywords = [v.name for v in plan.variables], self.keywords
        head = f"def {plan.name}({', '.join([*points, *(['*', *keywords] if keywords else [])])}):\n    "
        if not (self.is_guarded or self._functions[1:]) and len(points) == 1 and is_linear(plan.tree, *plan.variables):
            (x,) = points
            return [
                f'{head}if np.iscomplexobj({x}):\n        raise TypeError("{x} must be real")\n'
                f"    return _formula(np.asanyarray({x}, dtype=float))"
            ]
        arguments = ["_formula", *(f"[{', '.join(group)}]" for group in (points, keywords, self._methods))]
        arguments += ["_check"] * bool(self._functions[1:])
        if fit is None:
            return [f"{head}return _evaluate({', '.join(arguments)})"]
        advice = f"The fit covers {fit.covered()}. Export it again with a wider interval=(a, b), or --interval A B"
        panels = "".join(
            textwrap.fill(f"    {panel},", _WIDTH, subsequent_indent=" " * 5, break_on_hyphens=False) + "\n"
            for panel in fit.panels
        )
        return [
            f'{head}advice = "{advice}"\n    return _evaluate({", ".join(arguments)}, advice=advice)',
            "def _fit(x):\n    return _fitted(_PANELS, x)",
            *["def _from_the_fit(formula, points, parameters):\n    return _fit(*points)"] * self.is_guarded,
            f"FITTED_RANGE = {Printer().doprint(literal(self.fitted_range))}\n_PANELS = [\n{panels}]",
        ]

    @property
    def fitted_range(self) -> tuple[float, float]:
        """The range outside which a function that is only a fit refuses."""
        return self._fit.ends if self._fit and not self.is_guarded else (-np.inf, np.inf)

    @cached_property
    def function(self) -> Callable[..., Any]:
        """Generated text holds nothing of the user's but checked names, so it is safe to run."""
        namespace = {"np": np, "__name__": self._plan.name, **kernel_functions()}
        exec("\n".join(self._public()), namespace)
        namespace |= {function.name: function.compiled(namespace) for function in self._functions}
        found: Callable[..., Any] = namespace[self._plan.name]
        return found

    def text(self) -> str:
        """The module without its docstring: the formula, the public function, and then what they need."""
        formula, *check = (function.text() for function in self._functions)
        public, *fit = self._public()
        own = [formula, public, f"{self._plan.name}.__doc__ = __doc__", *check, *fit]
        kernels = kernels_for("\n".join(own))
        general = ["# What follows is general numerical code.", *kernels] if kernels else []
        return "\n\n\n".join(["import numpy as np", *own, *general]) + "\n"


class ArrayFunction:
    """An exported function that can be pickled. It has the arguments and the docstring of the module's function."""

    def __init__(
        self, function: Callable[..., Any], source: Callable[[], str], fitted_range: tuple[float, float]
    ) -> None:
        self._function, self._source, self.fitted_range = function, source, fitted_range
        self.__name__, self.__signature__ = function.__name__, inspect.signature(function)

    def __call__(self, /, *points: Any, **parameters: Any) -> Any:
        return self._function(*points, **parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        return _loaded, (self._source(), self.__name__, self.fitted_range)

    def __repr__(self) -> str:
        return f"<function {self.__name__}{self.__signature__}>"


ArrayFunction.__doc__ = property(lambda self: ast.get_docstring(ast.parse(self._source()), False))  # type: ignore[assignment]


def _loaded(source: str, name: str, fitted_range: tuple[float, float]) -> ArrayFunction:
    namespace: dict[str, Any] = {"__name__": name}
    exec(compile(source, f"<symgittins {name}>", "exec"), namespace)
    return ArrayFunction(namespace[name], lambda: source, fitted_range)
