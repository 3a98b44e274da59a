"""What the commands that give a formula share: its text and JSON, its values, and its files."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from typing import Any, SupportsFloat

import numpy as np

from symgittins.cli.report import Report, remarks, shown, standing
from symgittins.errors import InputError, brief
from symgittins.export.files import write_atomically
from symgittins.expressions.printing import Statement, text_of
from symgittins.expressions.symbols import X
from symgittins.formula import Formula
from symgittins.formula.plots import Curve, draw, figure_class
from symgittins.numerics.digits import Digits, check_digits
from symgittins.parsing.exact import exact


def _statement(formula: Formula, options: argparse.Namespace) -> Statement:
    """With --numeric, the formula has numbers for its roots."""
    right = formula.numeric(options.digits) if getattr(options, "numeric", False) else formula._short
    return Statement(formula._heading, right, formula.assumptions)


def describe(formula: Formula, options: argparse.Namespace) -> dict[str, Any]:
    statement = _statement(formula, options)
    return {
        "title": formula.title,
        "formula": statement.text(),
        "latex": statement.latex(),
        "route": formula.route,
        "assumptions": [text_of(condition, statement.names) for condition in formula.assumptions],
    }


def render(formulas: Sequence[Formula], values: Sequence[tuple[str, Digits]], options: argparse.Namespace) -> str:
    """The title, the formulas, and lines 'name = value'. With --latex, all but the formulas are comments."""
    first, statements = formulas[0], [_statement(formula, options) for formula in formulas]
    assumptions = [text_of(condition, statements[0].names) for condition in first.assumptions]
    notes = [f"Assuming {', '.join(assumptions)}."] if assumptions else []
    notes += [f"Route: {first.route}.", *[first.remark] * bool(first.remark)]
    if values:
        notes += ["", *(f"{name} = {shown(value)}" for name, value in values), *remarks(value for _, value in values)]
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


def curve_of(label: str, formula: Formula, options: argparse.Namespace) -> Curve:
    """On --interval, or on a range that shows the states asked for."""
    states = [float(exact(x)) for x in options.x] if X in formula.variables else []
    return formula._curve(label, options.interval, states)


def prepare(options: argparse.Namespace) -> None:
    check_digits(options.digits)
    if options.plot:
        figure_class(options.plot)


def write(formula: Formula, options: argparse.Namespace, picture: bytes | None) -> None:
    """Nothing is written until everything has been computed."""
    files = {}
    if options.export is not None:
        files[options.export] = formula.source(options.interval).encode()
    if picture:
        files[options.plot] = picture
    for path, content in files.items():
        write_atomically(path, content)


def picture_of(
    formula: Formula, options: argparse.Namespace, name: str, marks: Mapping[str, SupportsFloat] | None = None
) -> bytes | None:
    """`marks` are drawn as upright lines."""
    if not options.plot:
        return None
    curves = [curve := curve_of(f"{name}(x)", formula, options)]
    for label, place in (marks or {}).items():
        heights = np.array([min(0, curve.y.min()), curve.y.max()])
        curves.append(Curve(f"{label} = {float(place):.4g}", np.full(2, float(place)), heights, {"ls": "--"}))
    return draw(options.plot, curves, brief(formula.title, 160), "x", f"{name}(x)")


def function_of_x(
    formula: Formula,
    options: argparse.Namespace,
    name: str,
    picture: bytes | None,
    first: Sequence[tuple[str, Digits]] = (),
    **constants: Digits,
) -> Report:
    """`first` and `constants` are listed before the values. The latter have keys of their own in JSON."""
    lines = []
    for x in options.x:
        try:
            lines.append((f"{name}({' '.join(x.split())})", value_of(formula, options, x=x)))
        except KeyboardInterrupt:
            for place, value in lines:  # what is finished is not lost
                print(f"{place} = {shown(value)}", file=sys.stderr)
            raise
    write(formula, options, picture)
    values = [{"x": x, **as_json(value)} for x, (_, value) in zip(options.x, lines, strict=True)]
    named = [(key.replace("_", " "), value) for key, value in constants.items()]
    text = render([formula], [*first, *named, *lines], options)
    own = {key: as_json(value) for key, value in constants.items()}
    return Report(text, describe(formula, options) | {"digits": options.digits, "values": values} | own)
