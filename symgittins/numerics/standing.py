"""The record of what a value rests on besides proof. A value with an empty record is certified."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_records: list[set[str]] = []


def note(reasons: Iterable[str]) -> None:
    """Enter, for the value now being computed, steps whose error is only estimated."""
    if _records:
        _records[-1].update(reasons)


@contextmanager
def recording() -> Iterator[set[str]]:
    """Collect what is noted inside. It is not passed on to an outer record. Hold the package's lock."""
    _records.append(set())
    try:
        yield _records[-1]
    finally:
        _records.pop()
