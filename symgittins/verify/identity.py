"""An identity as data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Limit:
    """The left side is taken as `variable` tends to `to`, which is "oo" or "0".

    `orders` gives for each model the power of the variable (or of its inverse) at which the gap closes.
    """

    variable: str
    to: str
    orders: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Identity:
    """lhs = rhs, in the language of `check`, for positive symbols unless `where` says otherwise.

    It is reduced exactly on the models in `prove_on`, and compared on those in `check_on` to `digits` at `points`
    points each, which range over `spread` orders of magnitude either side of 1. `how` names the two routes.
    `near` are further conditions on the points alone, which keep a slow comparison quick.
    """

    name: str
    source: str
    lhs: Any
    rhs: Any
    check_on: tuple[Any, ...]
    prove_on: tuple[Any, ...] = ()
    where: tuple[Any, ...] = ()
    digits: int = 30
    points: int = 3
    spread: float = 0.7
    limit: Limit | None = None
    how: str = ""
    near: tuple[str, ...] = ()

    @property
    def statement(self) -> str:
        prefix = f"limit as {self.limit.variable} -> {self.limit.to} of " if self.limit else ""
        return f"{prefix}{self.lhs} = {self.rhs}"
