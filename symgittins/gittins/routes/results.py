"""What a route returns."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from symgittins.gittins.measures.base import Measure


class Passage(NamedTuple):
    """What a route returns for E_x exp(-qσ): an expression in X and the level z, for z < x in the state space."""

    route: str
    tree: sp.Expr


@dataclass(frozen=True)
class Derived:
    """What a route returns: the measure for each range of states, in the order of a Piecewise."""

    route: str
    branches: tuple[tuple[Measure, Any], ...]
    landmarks: tuple[sp.Expr, ...] = ()
    domain: tuple[Any, ...] = ()
