"""Assemble an exported module: its docstring, its constants, the formula, and the kernels that it needs."""

import math
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symgittins.errors import InputError, PrecisionError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import rough
from symgittins.export.arrays import Function, Verbatim
from symgittins.export.comparison import Reference, probes, worst_error
from symgittins.export.constants import Constants, literal
from symgittins.export.fitting import Fit
from symgittins.export.kernel_sources import kernels_for
from symgittins.export.printer import Names, NoKernel
from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.definitions import Use
from symgittins.expressions.special import Special
from symgittins.expressions.symbols import python_name
from symgittins.version import __version__

_ACCEPTED_ERROR = 5e-13
_REACH, _COSTLY_REACH = 40.0, 12.0
"""How far beyond 0 and the landmarks a fit goes by default; less far if each value takes a quadrature."""
Interval = tuple[float, float]
_ACCURACY = (
    "Accuracy: the relative error is within 1e-12 wherever a double can hold the value. Next to a zero of the function "
    "it is that of moving the argument by a few ulps. Where that cannot be reached, ArithmeticError is raised."
)


@dataclass(frozen=True)
class Blueprint:
    """What is needed to export a formula: the function `name`(`variables`) = `tree`.

    `about` starts its docstring. `conditions` restrict the parameters, and `domain` the variables.
    """

    name: str
    about: Sequence[str]
    tree: sp.Expr
    variables: Sequence[sp.Symbol]
    conditions: Sequence[Any]
    domain: Sequence[Any]
    landmarks: Sequence[sp.Expr]

    @property
    def parameters(self) -> list[str]:
        symbols = self.tree.free_symbols.union(*(c.free_symbols for c in self.conditions if isinstance(c, Unverified)))
        return sorted({symbol.name for symbol in symbols - set(self.variables)})


def load(source: str, name: str) -> Callable[..., Any]:
    """Run generated source, which holds nothing of the user's text but checked names, and return its function."""
    namespace: dict[str, Any] = {"__name__": name}
    exec(compile(source, f"<symgittins {name}>", "exec"), namespace)
    function: Callable[..., Any] = namespace[name]
    return function


def _statements(plan: Blueprint, tree: sp.Expr, preamble: Sequence[str]) -> tuple[list[str], list[str]]:
    """The names of the parameters inside the code, and the statements that define `formula` and `check`."""
    names, shared = Names(), {}  # type: Names, dict[Any, str]
    names.new(plan.name)
    variables = {variable: names.new(variable.name) for variable in plan.variables}
    parameters = {name: names.new(name) for name in plan.parameters}
    constants = Constants(names, parameters)
    simple = []
    for condition in plan.conditions:
        if isinstance(condition, Unverified):
            raise NoKernel(f"exported code cannot test that {condition}")
        if {symbol.name for symbol in condition.free_symbols} <= set(parameters) and constants.holds(
            gap := condition.lhs - condition.rhs
        ):
            if condition.lhs.is_Symbol and condition.rhs == 0:
                simple.append(f"_require({parameters[condition.lhs.name]} {condition.rel_op} 0, {str(condition)!r})")
                continue
            # Parameters are moved by a hair (see _widen), so what should be zero is tiny.
            value = f"_plain({constants.code(gap)[0]}).real"
            test = {
                ">": f"{value} > 1e-35",
                ">=": f"{value} > -1e-35",
                "<": f"{value} < -1e-35",
                "<=": f"{value} < 1e-35",
            }
            constants.lines.append(
                f"_require({test.get(condition.rel_op, f'abs({value}) < 1e-35')}, {str(condition)!r})"
            )
    formula, check = (Function(variables, constants, names, shared) for _ in range(2))
    arguments = ", ".join(variables.values())
    rules = [f"_require({check.code(c)[0]}, {str(c)!r}, {arguments})" for c in plan.domain]
    result = formula.code(tree)[0]
    defined = [
        formula.define("formula", [f"return {result}"]),
        check.define("check", rules) if rules else "check = None",
    ]
    listed = ", ".join(parameters.values())
    return list(parameters.values()), [
        *preamble,
        *simple,
        *[f"[{listed}] = _widen({listed})"][: len(parameters)],
        *constants.lines,
        *defined,
    ]


def _joined(statements: Sequence[str], gap: str) -> str:
    text = "\n".join(f"\0{s}\0" if s.startswith("def ") else s for s in statements).strip("\0")
    return re.sub("\0?\n\0|\0\n", f"\n{gap}", text)


def _code(plan: Blueprint, tree: sp.Expr, preamble: Sequence[str] = ()) -> str:
    inner, statements = _statements(plan, tree, preamble)
    points, keywords = [v.name for v in plan.variables], [python_name(name) for name in plan.parameters]
    slow = len(points) == 1 and re.search(r"\b_[a-z]|np\.(?!where)|\*\*|solution", statements[-2].partition("\n")[2])
    options = ", tabulate=True" if slow else ""
    solvers: list[str] = []
    if not inner:
        checked = ", check=check" if plan.domain else ""
        solvers = [s for s in statements if " = _riccati(" in s]  # they need the kernels, which come later
        body = _joined([s for s in statements if s not in solvers and s != "check = None"], "\n\n")
        call = f"_evaluate({', '.join(['formula', *points])}{checked}{options})"
    else:
        names = ", ".join(inner)
        steps = _joined([*statements, "return formula, check"], "\n")
        body = f"def _build({names}):\n{textwrap.indent(steps, '    ')}"
        call = f"_evaluate_family(_build, [{', '.join(points)}], [{', '.join(keywords)}]{options})"
    signature = ", ".join([*points, *(["*", *keywords] if keywords else [])])
    public = f"def {plan.name}({signature}):\n    return {call}"
    kernels = kernels_for("\n".join([body, public, *solvers]))
    sections = ["import numpy as np", body, public, "# What follows is general numerical code.", *kernels, *solvers]
    return "\n\n\n".join(sections) + "\n"


def _marks(plan: Blueprint) -> list[float]:
    return [float(rough(mark)) for mark in plan.landmarks]


def _fitted_code(
    plan: Blueprint, reference: Reference, interval: Interval | None, closed: str | None
) -> tuple[str, str]:
    """`closed` is the code of the closed form, if any. Beyond the fit it still serves, where it is accurate."""
    (x,), marks, fit = plan.variables, _marks(plan), Fit(reference)
    reach = _COSTLY_REACH if Evaluator(plan.tree, plan.variables).costly and plan.tree.has(sp.Integral) else _REACH
    low, high = interval or (min([0, *marks]) - reach, max([0, *marks]) + reach)
    fit.cover(low, high, marks)
    if not any(a < b for a, b, *_ in fit.panels):
        raise PrecisionError(
            "no approximation could be fitted to 1e-12 for export. Try another interval, or use evaluate"
        )
    fitted = Verbatim(f"_fitted(_PANELS, {x})")
    branches = plan.tree.args if isinstance(plan.tree, sp.Piecewise) else [(plan.tree, True)]
    kept = [(fitted if e.has(x) and e.has(Use, Special, sp.Integral) else e, c) for e, c in branches]
    served = ""
    for end, way in ((low, -1), (high, 1)) if closed else ():
        error, used = worst_error(
            load(str(closed), plan.name), reference, [(end + way * step,) for step in (0, 7.3, 271.3)]
        )
        if used and error <= _ACCEPTED_ERROR:
            kept.insert(0, (plan.tree, way * x > way * sp.Rational(end)))
            served += f" {'Above' if way > 0 else 'Below'} {end:g} the closed form is used."
    accuracy = (
        f"Accuracy: this is a piecewise Chebyshev approximation, fitted on {fit.covered()}. Its largest relative "
        f"error against mpmath, at {fit.checked} other points, was {fit.error:.1e} (next to a zero of the function, "
        f"relative to the values around it).{served} Where it is needed outside its range, ArithmeticError is raised: "
        "export it again with a wider interval."
    )
    tree = sp.Piecewise(*kept, evaluate=False) if kept[1:] else fitted
    limits = (low if "Below" not in served else -math.inf, high if "Above" not in served else math.inf)
    return _code(plan, tree, [f"FITTED_RANGE = {literal(limits)}", f"_PANELS = {literal(fit.panels)}"]), accuracy


def _checked_code(plan: Blueprint, reference: Reference, interval: Interval | None) -> tuple[str, str]:
    """The closed form if NumPy can compute it and it agrees with mpmath; else a fit."""
    code = None
    try:
        code = _code(plan, plan.tree)
        if plan.parameters:
            return code, f"{_ACCURACY} Roots and constants are found for each set of parameters, in 448-bit arithmetic."
        points = probes(_marks(plan), len(plan.variables), Evaluator(plan.tree, plan.variables).costly)
        error, used = worst_error(load(code, plan.name), reference, points)
        if used and error <= _ACCEPTED_ERROR:
            measured = f"Against mpmath at {used} points, the largest relative error was {max(error, 1e-16):.0e}."
            return code, f"{_ACCURACY} {measured}"
        reason = f"in doubles its relative error is {error:.0e}"
    except NoKernel as missing:
        reason = str(missing)
    if plan.parameters:
        names = ", ".join(plan.parameters)
        raise InputError(f"this formula cannot be exported with symbols: {reason}. Give numbers for {names}")
    if len(plan.variables) != 1:
        raise PrecisionError(f"this formula cannot be exported to 1e-12: {reason}. Use evaluate instead")
    return _fitted_code(plan, reference, interval, code)


def array_function(expr: sp.Expr, variable: sp.Symbol) -> Callable[..., Any]:
    """An elementary expression without parameters as a NumPy function, with no comparison and no docstring."""
    try:
        return load(_code(Blueprint("function", (), expr, [variable], (), (), ()), expr), "function")
    except NoKernel as missing:
        raise InputError(f"{brief(expr)} cannot be computed in floats: {missing}") from missing


def build_module(plan: Blueprint, reference: Reference, interval: Interval | None = None) -> str:
    """The source. `interval` is where to fit an approximation, should one be needed."""
    code, accuracy = _checked_code(plan, reference, interval)
    needs = [f"It needs {', '.join(map(str, rules))}." for rules in [[*plan.conditions, *plan.domain]] if rules]
    paragraphs = [*plan.about, *needs, textwrap.fill(accuracy, 116), f"Generated by symgittins {__version__}."]
    text = "\n\n".join(paragraphs).replace("\\", "\\\\").replace('"""', '\\"\\"\\"')
    return f'"""{text}\n"""\n\n{code}\n\n{plan.name}.__doc__ = __doc__\n'
