"""The commands index, measure and scale."""

import argparse
import sys
import textwrap
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from symgittins.cli.plots import Curve, draw, figure_class
from symgittins.cli.report import Report, exit_code, remarks, shown, standing
from symgittins.errors import InputError, PrecisionError, brief
from symgittins.export.files import write_atomically
from symgittins.expressions.symbols import X
from symgittins.fluctuation.scale_functions import scale_function
from symgittins.formula import Formula
from symgittins.gittins.index import gittins_index, index_measure
from symgittins.models.arm import Arm
from symgittins.models.domains import choice
from symgittins.numerics.digits import Digits, check_digits
from symgittins.parsing.exact import exact
from symgittins.verify.second_opinion import second_opinion


def describe(formula: Formula) -> dict[str, Any]:
    assumptions = [str(condition) for condition in formula.assumptions]
    return {
        "title": formula.title,
        "formula": str(formula),
        "latex": formula.latex(),
        "route": formula.route,
        "assumptions": assumptions,
    }


def render(formulas: Sequence[Formula], values: Sequence[tuple[str, Digits]], latex: bool) -> str:
    """The title, the formulas, and lines 'name = value'. With `latex`, all but the formulas are comments."""
    first = formulas[0]
    notes = [f"Assuming {', '.join(map(str, first.assumptions))}."] if first.assumptions else []
    notes.append(f"Route: {first.route}.")
    if values:
        notes += ["", *(f"{name} = {shown(value)}" for name, value in values), *remarks(value for _, value in values)]
    if latex:
        return "\n".join(["\n\\\\\n".join(f.latex() for f in formulas), *(f"% {line}" for line in notes if line)])
    return "\n\n".join([first.title, *map(str, formulas), "\n".join(notes)])


def value_of(formula: Formula, options: argparse.Namespace, **point: str) -> Digits:
    value = formula.evaluate(digits=options.digits, certify=options.certify, **point)
    if not isinstance(value, Digits):
        raise InputError(
            f"the value at {point} is complex. The command line prints real values: use Python for this one"
        )
    return value


def as_json(value: Digits) -> dict[str, Any]:
    return {"value": str(value), **standing(value)}


def _grid(formula: Formula, options: argparse.Namespace, low: float, high: float) -> np.ndarray:
    """The points of a plot: --interval, or a range that shows the states asked for and the features of the formula."""
    if formula._missing:
        raise InputError(f"--plot needs numbers, but {', '.join(formula._missing)} has none. Give each symbol a value")
    if options.interval:
        formula.source(options.interval)  # it checks the two ends
        return np.linspace(float(exact(options.interval[0])), float(exact(options.interval[1])), 400)
    if formula.variables[0] == X:
        marks = [float(exact(x)) for x in options.x] + [float(mark) for mark in formula._landmarks if mark.is_number]
        low, high = min([low, *(mark - 1 for mark in marks)]), max([high, *(mark + 1 for mark in marks)])
    points = np.linspace(low, high, 400)
    variable = formula.variables[0]
    for condition in formula._domain:
        if condition.free_symbols == {variable}:
            points = points[[bool(condition.subs(variable, point)) for point in points]]
    return points


def _curve(label: str, formula: Formula, options: argparse.Namespace, points: np.ndarray, *fixed: float) -> Curve:
    try:
        return Curve(label, points, formula.lambdify(options.interval)(points, *fixed))
    except (ValueError, ArithmeticError) as error:
        kind = InputError if isinstance(error, ValueError) else PrecisionError
        raise kind(f"cannot draw the plot: {error}. Choose its range with --interval A B") from error


def _prepare(options: argparse.Namespace) -> None:
    check_digits(options.digits)
    if options.plot:
        figure_class(options.plot)


def _write(formula: Formula, options: argparse.Namespace, picture: bytes | None) -> None:
    """Nothing is written until everything has been computed."""
    files = {}
    if options.export is not None:
        files[options.export] = formula.source(options.interval).encode()
    if picture:
        files[options.plot] = picture
    for path, content in files.items():
        write_atomically(path, content)


def _function_of_x(formula: Formula, options: argparse.Namespace, name: str, picture: bytes | None) -> Report:
    lines = []
    for x in options.x:
        try:
            lines.append((f"{name}({' '.join(x.split())})", value_of(formula, options, x=x)))
        except KeyboardInterrupt:
            for place, value in lines:  # what is finished is not lost
                print(f"{place} = {shown(value)}", file=sys.stderr)
            raise
    _write(formula, options, picture)
    values = [{"x": x, **as_json(value)} for x, (_, value) in zip(options.x, lines, strict=True)]
    return Report(
        render([formula], lines, options.latex), describe(formula) | {"digits": options.digits, "values": values}
    )


def index(options: argparse.Namespace) -> Report:
    _prepare(options)
    arm = Arm(options.process, options.reward, options.holding, running=options.running)
    formula = gittins_index(arm, options.q)
    picture = None
    if options.plot:
        x = _grid(formula, options, -5, 5)
        low, high = (float(end) for end in arm.process.dynamics.interval)
        states = x[(low <= x) & (x <= high)][::2]
        reward = np.array([sp.N(arm.payoff(exact(state))) for state in states], dtype=float)
        curves = [
            _curve("index Γ(x)", formula, options, x),
            Curve(f"reward {brief(arm.reward, 40)}", states, reward, {"ls": "--"}),
        ]
        picture = draw(options.plot, curves, brief(formula.title, 160), "state x")
    if options.second_opinion and not options.x:
        raise InputError("--second-opinion is about values. Give the states with --x")
    opinions = [second_opinion(arm, options.q, x) for x in options.x] if options.second_opinion else []
    text, data, _ = _function_of_x(formula, options, "Gamma", picture)
    for row, opinion in zip(data["values"], opinions, strict=False):
        estimates = {"generator": opinion.generator._asdict(), "search": opinion.search._asdict()}
        row["second_opinion"] = {"status": opinion.status, "threshold": opinion.threshold, **estimates}
        text += textwrap.indent(f"\n\nSecond opinion at x = {row['x']}: {opinion}", "% " if options.latex else "")
    return Report(text, data, exit_code(opinion.status for opinion in opinions))


def scale(options: argparse.Namespace) -> Report:
    _prepare(options)
    formula = scale_function(options.process, options.q, options.kind, options.theta, options.rate, options.a)
    name = formula.title.split()[2]  # the kind, from "Scale function W of ..."
    picture = None
    if options.plot:
        curve = _curve(name, formula, options, _grid(formula, options, -0.5, 3))
        picture = draw(options.plot, [curve], brief(formula.title, 160), "x", f"{name}(x)")
    return _function_of_x(formula, options, name, picture)


def measure(options: argparse.Namespace) -> Report:
    _prepare(options)
    law = index_measure(Arm(options.process, holding=options.holding), options.q)
    points = {"atom": [None], "density": options.y, "distribution": options.y, "transform": options.theta}
    exported = getattr(law, choice(*points)(options.part, "--part"))
    needs_state = X in law.density.variables
    if needs_state and not options.x and (options.y or options.theta or options.plot):
        raise InputError(f"the measure of {law.arm.process} depends on the state. Give one with --x")
    states = [{"x": x} for x in options.x]
    if not states and (options.y or options.theta or not (needs_state or law.atom._missing)):
        states = [{}]  # if symbols have no values, evaluating gives the message that names them
    data: dict[str, Any] = {"route": law.atom.route, "digits": options.digits}
    lines = []
    for part, arguments in points.items():
        formula = getattr(law, part)
        rows = []
        for state, argument in product(states, arguments):
            place = state if argument is None else {formula.variables[0].name: argument} | state
            value = value_of(formula, options, **place)
            rows.append(place | as_json(value))
            where = ", ".join(f"{name} = {point}" for name, point in place.items())
            lines.append((f"{part}({where})" if place else part, value))
        data[part] = describe(formula) | {"values": rows}
    picture = None
    if options.plot:
        fixed = [float(exact(options.x[0]))] if needs_state else []
        y = _grid(law.density, options, 0, 5)
        curves = [_curve(part, getattr(law, part), options, y, *fixed) for part in ("density", "distribution")]
        picture = draw(options.plot, curves, brief(law.title, 160) + "".join(f", x = {x:g}" for x in fixed), "y")
    _write(exported, options, picture)
    text = render([law.atom, law.density, law.transform], lines, options.latex)
    return Report(text.replace(law.atom.title, law.title, 1), data)
