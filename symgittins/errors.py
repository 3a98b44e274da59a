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


def brief(value: object, width: int = 80) -> str:
    """A value as text that is short enough for an error message."""
    try:
        text = (
            value if isinstance(value, str) else re.sub(r"\b_(?=[A-Za-z])", "", str(value))
        )  # SymPy's bound variables
    except ValueError:  # Python declines to print integers of thousands of digits
        return "a very long number"
    return text if len(text) <= width else f"{text[: width - 3]}..."
