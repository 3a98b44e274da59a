"""What a command hands back to be printed, and what it says while it runs."""

import sys
from collections.abc import Iterable
from typing import Any, NamedTuple


class Report(NamedTuple):
    """The same result as text and as a JSON object."""

    text: str
    data: dict[str, Any]
    exit_code: int = 0


def exit_code(statuses: Iterable[str]) -> int:
    """Undecided never counts as a pass."""
    found = set(statuses)
    return 1 if "refuted" in found else 3 if "undecided" in found else 0


def show_progress(text: str, finished: bool = False) -> None:
    """On standard error. A terminal gets one line that is rewritten."""
    if sys.stderr.isatty():
        print(f"\r\x1b[K{'' if finished else text}", end="", file=sys.stderr, flush=True)
    else:
        print(text, file=sys.stderr, flush=True)
