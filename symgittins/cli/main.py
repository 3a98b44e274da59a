"""The entry point: run a command, print its report, and turn errors into messages and exit codes."""

import importlib
import json
import os
import sys
import warnings
from collections.abc import Sequence

from symgittins.cli.arguments import parser
from symgittins.cli.report import Report
from symgittins.errors import InputError, InputWarning, PrecisionError

_MODULES = {
    **dict.fromkeys(("index", "measure", "scale"), "formulas"),
    **dict.fromkeys(("verify", "check"), "verdicts"),
    **dict.fromkeys(("value", "simulate"), "bandits"),
    "reproduce": "reproduction",
}


def _warn(message: Warning | str, *_: object, **__: object) -> None:
    print(f"symgittins: warning: {message}", file=sys.stderr)


def _failure(error: InputError | PrecisionError, as_json: bool) -> int:
    print(f"symgittins: {error}", file=sys.stderr)
    if as_json:
        data: dict[str, str | int] = {"error": str(error)}
        if isinstance(error, PrecisionError) and error.digits:
            data |= {"digits_held": error.digits, "value_held": str(error.value)}
        print(json.dumps(data))
    return 2 if isinstance(error, InputError) else 3


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and long runs use processes
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        options = parser().parse_args(words)
        module = importlib.import_module(f"symgittins.cli.{_MODULES[options.command]}")
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _warn
            report: Report = getattr(module, options.command)(options)
        print(json.dumps(report.data, indent=2) if options.json else report.text, flush=True)
    except (InputError, PrecisionError) as error:
        return _failure(error, "--json" in words)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return report.exit_code
