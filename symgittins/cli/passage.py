"""The commands ruin, exit and dividends."""

import argparse

from symgittins.cli.rendering import function_of_x, picture_of, prepare, value_of
from symgittins.cli.report import Report
from symgittins.errors import InputError, PrecisionError
from symgittins.fluctuation.adjustment import has_adjustment
from symgittins.fluctuation.risk.dividends import dividends as dividends_of
from symgittins.fluctuation.risk.dividends import optimal_barrier, sufficient_condition
from symgittins.fluctuation.risk.exit_problems import exit_transform
from symgittins.fluctuation.risk.ruin import adjustment_coefficient, ruin_probability
from symgittins.models.process import Process
from symgittins.models.processes.spectrally_negative import is_general


def ruin(options: argparse.Namespace) -> Report:
    """Without a horizon, the adjustment coefficient is given too, or the reason why there is none."""
    prepare(options)
    process = Process.read(options.process)
    formula, constants, reason = ruin_probability(process, options.q, options.horizon, options.observed), {}, ""
    try:
        if options.horizon is None and has_adjustment(process) and not (formula.free_symbols or is_general(process)):
            constants["adjustment_coefficient"] = value_of(adjustment_coefficient(process, options.q), options)
    except InputError as error:
        reason = f"\n{'% ' * options.latex}{str(error).rpartition('. ')[0]}."
    except PrecisionError as error:
        reason = f"\n{'% ' * options.latex}The adjustment coefficient is left out: {error}."
    text, data, _ = function_of_x(formula, options, "ruin", picture_of(formula, options, "ruin"), **constants)
    return Report(text + reason, data)


def exit(options: argparse.Namespace) -> Report:
    prepare(options)
    formula = exit_transform(
        options.process, options.lower, options.upper, options.side, options.q, options.observed, options.horizon
    )
    name = options.side.strip().lower()
    return function_of_x(formula, options, name, picture_of(formula, options, name))


def dividends(options: argparse.Namespace) -> Report:
    prepare(options)
    process = Process.read(options.process)
    formula, constants, extra = dividends_of(process, options.q, options.barrier, options.horizon), {}, {}
    if options.barrier is None:
        extra["sufficient_condition"] = sufficient_condition(process, options.q)
        if not (best := optimal_barrier(process, options.q)).free_symbols:
            constants["barrier"] = value_of(best, options)
    place = constants.get("barrier", 0) if options.barrier is None else formula._landmarks[-1]
    picture = picture_of(formula, options, "V", {"barrier": place})
    text, data, _ = function_of_x(formula, options, "V", picture, **constants)
    return Report(text, data | extra)
