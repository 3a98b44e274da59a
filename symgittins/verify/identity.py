"""An identity as data: its two sides, its conditions, and the models and points on which it is to be tested."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from symgittins.expressions.assumptions import Condition
from symgittins.formula import Formula
from symgittins.models.process import Process
from symgittins.parsing.exact import Scalar

Model: TypeAlias = Process | str | None
"""A process on which an identity is tested, or None if the identity needs none."""


@dataclass(frozen=True)
class Limit:
    """Makes an identity say that its left side tends to its right side.

    Attributes:
        variable: The name of the symbol that moves.
        to: Where it goes: "oo" or "0".
        orders: For a model, by its text, the rate of convergence p that is claimed too. The gap between the sides
            is of order variable**-p at ∞, and variable**p at 0.
    """

    variable: str
    to: str
    orders: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Identity:
    """The claim lhs = rhs, and how `judge` is to test it.

    Attributes:
        name: What it is selected by.
        source: Its place in the paper, or in the literature.
        lhs: The left side, in the language of `check`.
        rhs: The right side.
        check_on: The models on which the sides are compared at seeded points.
        prove_on: The models on which the difference must reduce exactly to zero for the verdict 'proved'.
        where: Conditions on the symbols, which are otherwise positive.
        digits: To how many significant digits the sides must agree.
        points: How many points are tried for each model. With 0, the number and the spread follow from the cost of
            the sides, and points around their kinks and singularities are added.
        spread: How many orders of magnitude the points may range either side of 1.
        limit: If given, the left side is taken in this limit.
        how: In words, the routes by which the two sides are computed.
        near: Further conditions on the points, which keep a slow comparison quick. They are no part of the claim.
        relation: What is claimed between the sides: "=", "<=", ">=", "<" or ">".
        let: Definitions that the sides and the conditions may use.
        whole: The names of the symbols that are whole numbers.
        is_range: Whether it is about all processes of a class, which are then drawn at random: those like the general
            process in `check_on`, or all diffusions if that is None.
        kind: What an entry of the catalogue tests: a "result", by routes that share no formula; the
            "transcription" of one into the package; or a "property" of the package's formula.
    """

    name: str
    source: str
    lhs: Scalar | Formula
    rhs: Scalar | Formula
    check_on: tuple[Model, ...]
    prove_on: tuple[Model, ...] = ()
    where: tuple[str | Condition, ...] = ()
    digits: int = 30
    points: int = 3
    spread: float = 0.7
    limit: Limit | None = None
    how: str = ""
    near: tuple[str, ...] = ()
    relation: str = "="
    let: tuple[str, ...] = ()
    whole: tuple[str, ...] = ()
    is_range: bool = False
    kind: str = "result"

    @property
    def statement(self) -> str:
        prefix = f"limit as {self.limit.variable} -> {self.limit.to} of " if self.limit else ""
        return f"{prefix}{self.lhs} {self.relation} {self.rhs}"
