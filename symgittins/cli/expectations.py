"""The command expect."""

import argparse

from symgittins.cli.opinions import with_simulation
from symgittins.cli.rendering import function_of_x, picture_of, prepare
from symgittins.cli.report import Report
from symgittins.fluctuation.expectations.expectation import expectation


def expect(options: argparse.Namespace) -> Report:
    return with_simulation(_solved, options)


def _solved(options: argparse.Namespace) -> Report:
    prepare(options)
    formula = expectation(options.process, options.rules, options.q)
    return function_of_x(formula, options, "v", picture_of(formula, options, "v"))
