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


def standing(value: Any) -> dict[str, Any]:
    """The keys that stand beside a value in JSON."""
    return {"certified": value.certified} | ({} if value.certified else {"rests_on": list(value.rests_on)})


def remarks(values: Iterable[Any]) -> list[str]:
    """The lines that follow values in text, and say what those that are only estimates rest on."""
    reasons = sorted({reason for value in values for reason in value.rests_on})
    return [f"Estimates are not certified: they rest on {'; '.join(reasons)}."] if reasons else []


def shown(value: Any) -> str:
    return str(value) if value.certified else f"{value}   (estimate)"
