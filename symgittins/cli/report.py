"""The result of a command, its exit code, and progress messages."""

import sys
from collections.abc import Iterable
from typing import Any, NamedTuple


class Report(NamedTuple):
    """The same result as text and as a JSON object."""

    text: str
    data: dict[str, Any]
    exit_code: int = 0


def exit_code(statuses: Iterable[str]) -> int:
    """1 if any verdict is refuted, else 3 if any is undecided, else 0."""
    found = set(statuses)
    if "refuted" in found:
        return 1
    return 3 if "undecided" in found else 0


def show_progress(text: str, finished: bool = False) -> None:
    """On standard error. A terminal gets one line that is rewritten."""
    if sys.stderr.isatty():
        print(f"\r\x1b[K{'' if finished else text}", end="", file=sys.stderr, flush=True)
    else:
        print(text, file=sys.stderr, flush=True)
