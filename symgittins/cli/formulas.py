"""The commands index, measure, scale and simplify."""

import argparse
import sys
import textwrap
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from symgittins.cli.report import Report, exit_code, remarks, shown, standing
from symgittins.errors import InputError, brief
from symgittins.export.files import write_atomically
from symgittins.expressions.printing import Statement, text_of
from symgittins.expressions.symbols import X, plain_name
from symgittins.fluctuation.scale_functions import KINDS, scale_function
from symgittins.formula import Formula
from symgittins.formula.plots import Curve, draw, figure_class
from symgittins.gittins.index import gittins_index, index_measure
from symgittins.models.arm import Arm
from symgittins.models.domains import choice
from symgittins.models.process import Process
from symgittins.models.processes.spectrally_negative import is_general
from symgittins.numerics.digits import Digits, check_digits
from symgittins.parsing.exact import exact
from symgittins.verify.second_opinion import second_opinion
from symgittins.verify.simplify import simplify as simplify_expression


def _statement(formula: Formula, options: argparse.Namespace) -> Statement:
    """With --numeric, the formula has numbers for its roots."""
    if not getattr(options, "numeric", False):
        return formula._statement
    return Statement(formula._heading, formula.numeric(options.digits))


def describe(formula: Formula, options: argparse.Namespace) -> dict[str, Any]:
    assumptions = [text_of(condition) for condition in formula.assumptions]
    statement = _statement(formula, options)
    return {
        "title": formula.title,
        "formula": statement.text(),
        "latex": statement.latex(),
        "route": formula.route,
        "assumptions": assumptions,
    }


def render(formulas: Sequence[Formula], values: Sequence[tuple[str, Digits]], options: argparse.Namespace) -> str:
    """The title, the formulas, and lines 'name = value'. With --latex, all but the formulas are comments."""
    first = formulas[0]
    notes = [f"Assuming {', '.join(map(text_of, first.assumptions))}."] if first.assumptions else []
    notes.append(f"Route: {first.route}.")
    if values:
        notes += ["", *(f"{name} = {shown(value)}" for name, value in values), *remarks(value for _, value in values)]
    statements = [_statement(formula, options) for formula in formulas]
    if options.latex:
        return "\n".join(["\n\\\\\n".join(s.latex() for s in statements), *(f"% {line}" for line in notes if line)])
    return "\n\n".join([first.title, *(s.text() for s in statements), "\n".join(notes)])


def value_of(formula: Formula, options: argparse.Namespace, **point: str) -> Digits:
    value = formula.evaluate(digits=options.digits, certify=options.certify, **point)
    if not isinstance(value, Digits):
        raise InputError(
            f"the value at {point} is complex. The command line prints real values: use Python for this one"
        )
    return value


def as_json(value: Digits) -> dict[str, Any]:
    return {"value": str(value), **standing(value)}


def _curve(label: str, formula: Formula, options: argparse.Namespace) -> Curve:
    """On --interval, or on a range that shows the states asked for."""
    states = [float(exact(x)) for x in options.x] if X in formula.variables else []
    return formula._curve(label, options.interval, states)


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
        render([formula], lines, options), describe(formula, options) | {"digits": options.digits, "values": values}
    )


def index(options: argparse.Namespace) -> Report:
    _prepare(options)
    arm = Arm(options.process, options.reward, options.holding, running=options.running)
    formula = gittins_index(arm, options.q)
    picture = None
    if options.plot:
        curve = _curve("index Γ(x)", formula, options)
        x = curve.x
        low, high = (float(end) for end in arm.process.dynamics.interval)
        states = x[(low <= x) & (x <= high)][::2]
        reward = np.array([sp.N(arm.payoff(exact(state))) for state in states], dtype=float)
        curves = [
            curve,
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
    name = choice(*KINDS)(options.kind, "kind")
    picture = None
    if options.plot:
        curve = _curve(name, formula, options)
        picture = draw(options.plot, [curve], brief(formula.title, 160), "x", f"{name}(x)")
    return _function_of_x(formula, options, name, picture)


def simplify(options: argparse.Namespace) -> Report:
    _prepare(options)
    pairs = [item.partition("=") for item in options.at]
    values = {plain_name(name.strip()): value for name, _, value in pairs}
    if not all(values.values()) or len(values) < len(pairs):
        raise InputError(f"--at {' '.join(options.at)} was given, but it takes each symbol once, as in --at q=1/2 x=1")
    options.x = [values.pop("x")] if "x" in values else []
    formula = simplify_expression(options.expr, options.process, options.where, options.let)
    if options.x and not exact(options.x[0]).is_positive and formula._domain:  # x is positive only by default
        formula = simplify_expression(options.expr, options.process, [*options.where, "x real"], options.let)
    formula = formula.subs(values)
    picture = (
        draw(options.plot, [_curve("f", formula, options)], brief(formula.title, 160), "x") if options.plot else None
    )
    report = _function_of_x(formula, options, "f", picture)
    has_process = options.process is not None and not is_general(Process.read(options.process))
    if not options.x and has_process and not (formula.variables or formula._missing):
        value = value_of(formula, options)
        return Report(render([formula], [("f", value)], options), report.data | {"values": [as_json(value)]})
    return report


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
        data[part] = describe(formula, options) | {"values": rows}
    picture = None
    if options.plot:
        fixed = {"x": options.x[0]} if needs_state else {}
        parts = {part: getattr(law, part)(**fixed) for part in ("density", "distribution")}
        curves = [_curve(part, formula, options) for part, formula in parts.items()]
        picture = draw(options.plot, curves, brief(law.title, 160) + "".join(f", x = {x}" for x in fixed.values()), "y")
    _write(exported, options, picture)
    text = render([law.atom, law.density, law.transform], lines, options)
    return Report(text.replace(law.atom.title, law.title, 1), data)
