"""--second-opinion of the command expect."""

import argparse
import math
import textwrap
from collections.abc import Callable
from typing import Any

from symgittins.cli.report import Report, exit_code
from symgittins.errors import InputError, SymgittinsError
from symgittins.models.base import substituted
from symgittins.models.process import Process
from symgittins.models.rules import read_rules
from symgittins.parsing.exact import exact
from symgittins.verify.second_opinion import SimulatedOpinion, second_opinion


def _as_json(opinion: SimulatedOpinion) -> dict[str, Any]:
    """JSON has no number for an overflow."""
    parts = opinion.simulation._asdict().items()
    found = {key: None if isinstance(part, float) and not math.isfinite(part) else part for key, part in parts}
    return {"status": opinion.status, "simulation": found}


def with_simulation(command: Callable[[argparse.Namespace], Report], options: argparse.Namespace) -> Report:
    """The report of the command, with a second opinion on each value. Where no solver applies, that stands alone."""
    if not options.second_opinion:
        if (options.paths, options.seed) != (None, None):
            raise InputError("--paths and --seed are for the simulation. Add --second-opinion, or leave them out")
        return command(options)
    if not options.x:
        raise InputError("--second-opinion is about values. Give the states with --x")
    data: dict[str, Any] = {"values": [{"x": x} for x in options.x]}
    failure, text = None, ""
    try:
        text, data, _ = command(options)
    except SymgittinsError as error:
        if options.best:
            raise
        failure = error
    levels = {name: exact(level["value"]) for name, level in data.get("best", {}).items()}
    process, rules = substituted((Process.read(options.process), read_rules(options.rules)), levels)
    named: dict[str, Any] = {"horizon": options.horizon, "paths": options.paths, "seed": options.seed or 0}
    opinions = [second_opinion(process, options.q, x, rules=rules, **named) for x in options.x]
    if failure and not any(opinion.refusal for opinion in opinions):  # the fault lies in another option
        raise failure
    for row, opinion in zip(data["values"], opinions, strict=True):
        row["second_opinion"] = _as_json(opinion)
        text += textwrap.indent(f"\n\nSecond opinion at x = {row['x']}: {opinion}", "% " if options.latex else "")
    data |= {"error": str(failure)} if failure else {}
    return Report(text.lstrip("\n"), data, exit_code(opinion.status for opinion in opinions))
