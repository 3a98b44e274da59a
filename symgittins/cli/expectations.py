"""The command expect."""

import argparse

from symgittins.cli.opinions import with_simulation
from symgittins.cli.rendering import as_json, function_of_x, picture_of, prepare, value_of
from symgittins.cli.report import Report
from symgittins.fluctuation.expectations.best.levels import best_levels
from symgittins.fluctuation.expectations.expectation import expectation


def _at_best_levels(options: argparse.Namespace) -> Report:
    best = best_levels(options.process, options.rules, options.q, options.best, options.x, options.horizon)
    levels = {name: value_of(level, options) for name, level in best.levels.items()}
    marks = {f"best {name}": value for name, value in levels.items()}
    picture = picture_of(best.value, options, "v", marks)
    text, data, _ = function_of_x(best.value, options, "v", picture, list(marks.items()))
    if options.x[1:]:
        text += f"\n{'% ' * options.latex}Only v({best.x}) is maximised. From other states, other levels may pay more."
    found = {name: as_json(value) | {"equation": best.equations[name]} for name, value in levels.items()}
    return Report(text, data | {"best": found, "best_from": str(best.x), "proved_global": best.is_proved_global})


def expect(options: argparse.Namespace) -> Report:
    return with_simulation(_solved, options)


def _solved(options: argparse.Namespace) -> Report:
    prepare(options)
    if options.best:
        return _at_best_levels(options)
    formula = expectation(options.process, options.rules, options.q, options.horizon)
    return function_of_x(formula, options, "v", picture_of(formula, options, "v"))
