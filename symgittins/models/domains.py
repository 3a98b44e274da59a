"""The domains of the fields of a model, such as `Positive`, and the readers that enforce them.

A reader takes what the user gave and a label for messages, and returns the exact value or raises InputError.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import sympy as sp

from symgittins import limits
from symgittins.errors import InputError, InputWarning, brief
from symgittins.evaluation.signs import rough, sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.symbols import X
from symgittins.parsing.exact import Scalar, exact, in_real_form, is_infinite
from symgittins.parsing.syntax import Syntax, parse

ROUNDING = sp.Rational(2, 1000)
"""How far from 1 published weights may sum."""


@dataclass(frozen=True)
class Domain:
    """The reader of a real parameter v with `relation(v, 0)`, if there is a relation. `rule` says it in words."""

    rule: str = "real"
    relation: Callable[[sp.Expr, int], Condition] | None = None

    def condition(self, value: sp.Expr) -> Condition:
        """What must be assumed of a symbolic value."""
        return self.relation(value, 0) if self.relation and value.free_symbols else sp.true

    def __call__(self, value: Scalar | Syntax, what: str) -> sp.Expr:
        expr = in_real_form(exact(value, what))
        if any(symbol.name == X.name for symbol in expr.free_symbols):
            raise InputError(
                f"{what} = {brief(expr)}, but x is the state and cannot be a parameter. "
                "Give a constant, or use another name"
            )
        found = sign(expr) if self.relation or not expr.free_symbols else None
        if self.relation and found is not None and not self.relation(found, 0):
            raise InputError(
                f"{what} = {brief(value)}, but it must be {self.rule}. Give a {self.rule} number or a symbol"
            )
        return expr


real = Domain()
positive = Domain("positive", sp.Gt)
non_negative = Domain("non-negative", sp.Ge)


def time_limit(value: Scalar | None) -> sp.Expr | None:
    """A horizon. Infinity is the same as none."""
    is_unlimited = value is None or (is_infinite(value) and "-" not in str(value))
    return None if is_unlimited else positive(value, "horizon")


def count(value: Scalar | Syntax, what: str) -> sp.Integer:
    expr = exact(value, what)
    if not expr.is_Integer or not 1 <= expr <= limits.DEGREE:
        raise InputError(f"{what} = {brief(value)}, but it must be a whole number from 1 to {limits.DEGREE}")
    return expr


def whole(value: Scalar, what: str, least: int) -> int:
    """A whole number that is `least` or more, such as a number of paths. It may be written as 1e6."""
    expr = exact(value, what)
    if not expr.is_Integer or expr < least:
        raise InputError(f"{what} = {brief(value)}, but it must be a whole number, {least} or more")
    return int(expr)


def items(value: Any, what: str, is_flat: bool = True) -> list[Any]:
    """The entries of a list, a tuple, an array, a matrix or the text of a list. With `is_flat`, a matrix of one row or
    one column is a list of its numbers.
    """
    value = parse(value) if isinstance(value, str) else value
    if isinstance(value, sp.MatrixBase | np.matrix):
        value = np.asarray(value)
    if isinstance(value, np.ndarray) and value.ndim == 2 and 1 in value.shape and is_flat:
        value = value.ravel()
    if isinstance(value, Syntax) and value.kind == "list":
        value = value.parts
    if (
        not isinstance(value, list | tuple | np.ndarray)
        or not np.ndim(value[:0])
        or not 0 < len(value) <= limits.DEGREE
    ):
        raise InputError(
            f"{what} = {brief(value)}, but it must be a list of 1 to {limits.DEGREE} entries, as in [1, 2]"
        )
    return list(value)


@dataclass(frozen=True)
class ListOf:
    """The reader of a list, each of whose entries is read by `entry`. It returns a tuple."""

    entry: Callable[[Any, str], Any]

    def condition(self, value: sp.Expr) -> Condition:
        return self.entry.condition(value) if hasattr(self.entry, "condition") else sp.true

    def __call__(self, value: Any, what: str) -> tuple[Any, ...]:
        found = items(value, what, is_flat=not isinstance(self.entry, ListOf))
        return tuple(self.entry(item, f"{what}[{k}]") for k, item in enumerate(found))


def normaliser(total: sp.Expr, what: str, may_lack: bool = False) -> sp.Expr:
    """What the masses of a law are to be divided by, if they add up to the number `total`. `what` ends in a verb.

    A total that is nearly 1 is divided out, with a warning. With `may_lack`, what a smaller one lacks is an atom at 0.
    """
    if abs(total - 1) <= ROUNDING:
        if abs(total - 1) > 1e-14:  # anything less is the rounding of floats
            warn(f"{what} to {float(total):.15g}, and was divided by that")
        return total
    if may_lack and 0 < total < 1:
        warn(f"{what} to {float(total):.15g}, so the law has an atom of {float(1 - total):.15g} at zero")
        return sp.S.One
    atom = ". If the rest is an atom at zero, also multiply the rate of the jumps by it" if 0 < total < 1 else ""
    shown = f"{float(total):.6g}" if abs(total) < 1e300 else rough(total, 6)
    raise InputError(f"{what} to {shown}, but the masses of a law must sum to 1. Divide by that total{atom}")


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=6)


@dataclass(frozen=True)
class WeightsOf:
    """The reader of the weights of a law. A number may be negative, if the law's density is not."""

    may_lack: bool = False
    condition = non_negative.condition

    def __call__(self, value: Any, what: str) -> tuple[sp.Expr, ...]:
        weights = ListOf(real)(value, what)
        total = sp.Add(*weights)
        if total.free_symbols or sign(total - 1) == 0:
            return weights
        divisor = normaliser(total, f"{what} sums", self.may_lack)
        return tuple(weight / divisor for weight in weights)


def flag(value: bool | str | Syntax, what: str) -> bool:
    word = str(value.word if isinstance(value, Syntax) else value).lower()
    if word not in ("true", "false"):
        raise InputError(f"{what} = {brief(value)}, but it must be True or False")
    return word == "true"


def choice(*options: str) -> Callable[[Any, str], str]:
    """The reader of one of these words, in any letter case."""

    def read(value: str | Syntax, what: str) -> str:
        word = str(value.word if isinstance(value, Syntax) else value).strip()
        for option in options:
            if word.lower() == option.lower():
                return option
        raise InputError(f"{what} = {brief(value)}, but it must be one of {', '.join(options)}")

    return read


Real = Annotated[sp.Expr, real]
Positive = Annotated[sp.Expr, positive]
NonNegative = Annotated[sp.Expr, non_negative]
Count = Annotated[sp.Integer, count]
Flag = Annotated[bool, flag]
Weights = Annotated[Sequence[sp.Expr], WeightsOf()]
