"""The errors and the warning that the package raises."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import mpmath


class SymgittinsError(Exception):
    """Base of every error that the package raises on purpose."""


class InputError(SymgittinsError, ValueError):
    """The input breaks a rule, or asks for something that is not supported. Exit code 2."""

    def __init__(self, message: str = "") -> None:
        super().__init__(_with_short_integers(message))


class PrecisionError(SymgittinsError, ArithmeticError):
    """The digits asked for could not be reached. Exit code 3.

    `digits` is how many do hold, and `value` is the number to that many digits (None if none hold).
    """

    def __init__(self, message: str, digits: int = 0, value: mpmath.mpf | mpmath.mpc | None = None) -> None:
        super().__init__(message)
        self.digits = digits
        self.value = value


class Interrupted(KeyboardInterrupt):
    """An interrupt during an evaluation, with the `digits` and the `value` that hold so far."""

    def __init__(self, message: str, digits: int = 0, value: Any = None) -> None:
        super().__init__(message)
        self.digits = digits
        self.value = value


class InputWarning(UserWarning):
    """The input was accepted after a small repair, which the message names."""


def _with_short_integers(text: str) -> str:
    """With 1e3999 for a 1 and 3999 zeros, and with dots for the later digits of any other very long integer."""

    def short(found: re.Match[str]) -> str:
        figures = found[0].rstrip("0")
        rest = figures[1:] if len(figures) <= 12 else f"{figures[1:12]}..."
        return f"{figures[0]}{'.' * bool(rest)}{rest}e{len(found[0]) - 1}"

    return re.sub(r"(?<![\w.])[1-9][0-9]{40,}(?![\w.]*[0-9])", short, text)


def brief(value: object, width: int = 80) -> str:
    """A value as text that is short enough for an error message."""
    try:
        text = (
            value if isinstance(value, str) else re.sub(r"\b_(?=[A-Za-z])", "", str(value))
        )  # SymPy's bound variables
    except ValueError:  # Python declines to print integers of thousands of digits
        return "a very long number"
    text = text if len(text) <= width else _with_short_integers(text)
    return text if len(text) <= width else f"{text[: width - 3]}..."
