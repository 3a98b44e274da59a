"""What a long evaluation says about itself while it runs, to whoever listens."""

from collections.abc import Callable

listeners: list[Callable[[str], None]] = []
"""While there is one, costly values are computed to a few digits first, so that there is something to tell."""


def report(text: str) -> None:
    for listener in listeners:
        listener(text)
