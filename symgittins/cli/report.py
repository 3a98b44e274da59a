"""What a command hands back to be printed."""

from typing import Any, NamedTuple


class Report(NamedTuple):
    """The same result as text and as a JSON object."""

    text: str
    data: dict[str, Any]
    exit_code: int = 0
