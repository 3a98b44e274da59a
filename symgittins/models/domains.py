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
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.symbols import X
from symgittins.parsing.exact import Scalar, exact
from symgittins.parsing.syntax import Syntax, parse

_ROUNDING = sp.Rational(2, 1000)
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
        expr = exact(value, what)
        if any(symbol.name == X.name for symbol in expr.free_symbols):
            raise InputError(f"{what} = {brief(expr)}, but x is the state and cannot be a parameter. Use another name")
        found = sign(expr) if self.relation or not expr.free_symbols else None
        if self.relation and found is not None and not self.relation(found, 0):
            raise InputError(
                f"{what} = {brief(value)}, but it must be {self.rule}. Give a {self.rule} number or a symbol"
            )
        return expr


real = Domain()
positive = Domain("positive", sp.Gt)
non_negative = Domain("non-negative", sp.Ge)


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


def items(value: Any, what: str) -> list[Any]:
    """The entries of a list, a tuple, an array, a matrix or the text of a list."""
    value = parse(value) if isinstance(value, str) else value
    if isinstance(value, sp.MatrixBase):
        value = list(value) if 1 in value.shape else value.tolist()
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
        return tuple(self.entry(item, f"{what}[{k}]") for k, item in enumerate(items(value, what)))


class _Weights(ListOf):
    """The reader of probabilities. A sum that is nearly 1 is normalised, with a warning."""

    def __call__(self, value: Any, what: str) -> tuple[sp.Expr, ...]:
        weights = super().__call__(value, what)
        total = sp.Add(*weights)
        if total.free_symbols or sign(total - 1) == 0:
            return weights
        if sign(abs(total - 1) - _ROUNDING) == 1:
            raise InputError(f"{what} sums to {float(total):.6g}, but weights must sum to 1. Divide them by their sum")
        if abs(total - 1) > 1e-14:  # anything less is the rounding of floats
            warnings.warn(f"{what} sums to {float(total):.15g}, and was divided by that", InputWarning, stacklevel=4)
        return tuple(weight / total for weight in weights)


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
Weights = Annotated[Sequence[sp.Expr], _Weights(non_negative)]
