"""The cells into which walls cut the space of the named levels, by cylindrical decomposition.

A wall is a linear form in the names, such as b - a. Its sign is the same throughout a cell, and may be 0.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cmp_to_key
from itertools import combinations, pairwise
from typing import NamedTuple

import sympy as sp

from symgittins.evaluation.signs import sign


class Range(NamedTuple):
    """low < name < high. The ends may be infinite, or hold the names of earlier ranges."""

    name: sp.Symbol
    low: sp.Expr
    high: sp.Expr

    def __str__(self) -> str:
        if self.high is sp.oo:
            return f"{self.name} > {self.low}"
        return f"{self.low} < " * (self.low is not -sp.oo) + f"{self.name} < {self.high}"


class Cell(NamedTuple):
    """Names that lie on a wall are `fixed`, in terms of those that have `ranges`. `sample` is a point inside."""

    ranges: tuple[Range, ...]
    fixed: Mapping[sp.Symbol, sp.Expr]
    sample: Mapping[sp.Symbol, sp.Expr]

    @property
    def free(self) -> list[sp.Symbol]:
        return [name for name, _, _ in self.ranges]

    def __str__(self) -> str:
        return ", ".join([*map(str, self.ranges), *(f"{name} = {place}" for name, place in self.fixed.items())])


def solved_for(wall: sp.Expr, name: sp.Symbol) -> sp.Expr:
    return sp.expand(-wall.xreplace({name: sp.S.Zero}) / sp.expand(wall).coeff(name))


def _above(base: Cell, name: sp.Symbol, places: Iterable[sp.Expr]) -> Iterator[Cell]:
    def at(place: sp.Expr) -> sp.Expr:
        return place.xreplace(base.sample)

    def compare(a: sp.Expr, b: sp.Expr) -> int:
        return sign(sp.expand(at(a) - at(b))) or 0

    ordered = sorted((sp.expand(place.xreplace(base.fixed)) for place in places), key=cmp_to_key(compare))
    distinct = [ordered[0], *(high for low, high in pairwise(ordered) if compare(low, high))]
    for low, high in pairwise([-sp.oo, *distinct, sp.oo]):
        inside = at(high) - 1 if low is -sp.oo else at(low) + 1 if high is sp.oo else (at(low) + at(high)) / 2
        yield Cell((*base.ranges, Range(name, low, high)), base.fixed, {**base.sample, name: inside})
        if high is not sp.oo:
            yield Cell(base.ranges, {**base.fixed, name: high}, {**base.sample, name: at(high)})


def cells(names: Sequence[sp.Symbol], walls: Iterable[sp.Expr]) -> list[Cell]:
    """Those of every dimension.

    >>> b = sp.Symbol("b")
    >>> [str(cell) for cell in cells([b], [b, b - 1])]
    ['b < 0', 'b = 0', '0 < b < 1', 'b = 1', 'b > 1']
    """
    if not names:
        return [Cell((), {}, {})]
    *earlier, last = names
    walls = sorted({form for wall in walls if (form := sp.expand(wall)).free_symbols}, key=sp.default_sort_key)
    places = list(dict.fromkeys(solved_for(wall, last) for wall in walls if wall.has(last))) or [sp.S.Zero]
    below = [*(wall for wall in walls if not wall.has(last)), *(a - b for a, b in combinations(places, 2))]
    return [cell for base in cells(earlier, below) for cell in _above(base, last, places)]
