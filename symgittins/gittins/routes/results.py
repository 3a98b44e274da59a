"""What a route returns."""

from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from symgittins.expressions.assumptions import Condition
from symgittins.gittins.measures.base import Measure


class Passage(NamedTuple):
    """The name of the method, and E_x exp(-qσ) as an expression in X and the level z, for z < x in the state space."""

    route: str
    tree: sp.Expr


@dataclass(frozen=True)
class Derived:
    """An index measure, as a route returns it.

    Attributes:
        route: The name of the method, as users see it.
        branches: Pairs (measure, condition on the state). The first whose condition holds applies.
        landmarks: The states at which the formula changes.
        domain: The conditions that a state must meet.
    """

    route: str
    branches: tuple[tuple[Measure, Condition], ...]
    landmarks: tuple[sp.Expr, ...] = ()
    domain: tuple[Condition, ...] = ()
