"""The entry point: run a command, print its report, and turn errors into messages and exit codes."""

import importlib
import json
import os
import sys
import traceback
import warnings
from collections.abc import Sequence

from symgittins.cli.arguments import parser
from symgittins.cli.report import Report, standing
from symgittins.cli.watch import Watch
from symgittins.errors import InputError, InputWarning, Interrupted, PrecisionError, brief

_MODULES = {
    **dict.fromkeys(("index", "measure", "scale", "simplify"), "formulas"),
    **dict.fromkeys(("ruin", "exit", "dividends"), "passage"),
    "expect": "expectations",
    **dict.fromkeys(("verify", "check"), "verdicts"),
    **dict.fromkeys(("value", "simulate"), "bandits"),
    "reproduce": "reproduction",
}


def _warn(message: Warning | str, *_: object, **__: object) -> None:
    print(f"symgittins: warning: {message}", file=sys.stderr)


def _failure(message: str, error: BaseException, as_json: bool) -> None:
    print(f"symgittins: {message}", file=sys.stderr)
    if as_json:
        value, held = getattr(error, "value", None), {}
        if isinstance(error, PrecisionError | Interrupted) and error.digits:
            held = {"digits_held": error.digits, "value_held": str(value), **standing(value)}
        print(json.dumps({"error": message, **held}))


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and long runs use processes
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    watch, as_json = Watch(None, False), "--json" in words
    try:
        options = parser().parse_args(words)
        watch = Watch(getattr(options, "timeout", None), hasattr(options, "timeout"))
        module = importlib.import_module(f"symgittins.cli.{_MODULES[options.command]}")
        exclusive = importlib.import_module("symgittins.numerics.precision").exclusive
        with warnings.catch_warnings(), watch.running(), exclusive():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _warn
            report: Report = getattr(module, options.command)(options)
        print(json.dumps(report.data, indent=2) if options.json else report.text, flush=True)
    except (InputError, PrecisionError) as error:
        _failure(str(error), error, as_json)
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt as error:
        cause = f"the time limit of {options.timeout:g} s was reached" if watch.has_expired else "interrupted"
        _failure(f"{cause}: {error}" if str(error) else cause, error, as_json)
        return 3 if watch.has_expired else 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception as error:  # left to Python it would exit with 1, which means refuted
        place = traceback.extract_tb(error.__traceback__)[-1]
        problem = f"{type(error).__name__}: {brief(error, 200)}, in {place.name} at line {place.lineno}"
        _failure(f"no result, because of a fault in symgittins ({problem}). Please report it", error, as_json)
        return 3
    return report.exit_code
