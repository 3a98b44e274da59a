"""The region in which a rule acts: an interval of states."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.evaluation.signs import sign
from symgittins.expressions.symbols import X
from symgittins.models.base import substituted
from symgittins.models.domains import real
from symgittins.parsing.exact import is_infinite
from symgittins.parsing.syntax import Syntax, parse

_SIGNS = ("<", "<=", ">", ">=")


@dataclass(frozen=True)
class Region:
    """The states between `low` and `high`. An end belongs to it only if `has_low` or `has_high` says so."""

    low: sp.Expr = -sp.oo
    high: sp.Expr = sp.oo
    has_low: bool = False
    has_high: bool = False

    @property
    def edges(self) -> list[sp.Expr]:
        return [end for end in (self.low, self.high) if abs(end) is not sp.oo]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return {*self.low.free_symbols, *self.high.free_symbols}

    def subs(self, values: Mapping[str, sp.Expr]) -> Region:
        return replace(self, low=substituted(self.low, values), high=substituted(self.high, values))

    def __str__(self) -> str:
        if self.high is sp.oo:
            return f"x >{'=' * self.has_low} {self.low}"
        below = f"x <{'=' * self.has_high} {self.high}"
        return below if self.low is -sp.oo else f"{self.low} <{'=' * self.has_low} {below}"


def _comparisons(value: Any) -> list[tuple[Any, str, Any]] | None:
    """(left, sign, right) for each of the comparisons that are joined in a text or in SymPy's And."""
    if isinstance(value, str):
        value = parse(value)
    if isinstance(value, Syntax) and value.kind == "string":
        return _comparisons(value.word)
    if isinstance(value, sp.And) or (isinstance(value, Syntax) and value.kind == "&"):
        parts = [_comparisons(part) for part in (value.parts if isinstance(value, Syntax) else value.args)]
        return None if None in parts else [comparison for part in parts for comparison in part or ()]
    if isinstance(value, Syntax):
        return [(value.parts[0], value.kind, value.parts[1])] if value.kind in _SIGNS else None
    return [(value.lhs, value.rel_op, value.rhs)] if isinstance(value, sp.Rel) and value.rel_op in _SIGNS else None


def _from_comparisons(value: Any, what: str) -> Region:
    wrong = InputError(f"{what} = {brief(value)}, but it must have the form x < a, x > b or a < x < b. Write it so")
    ends: dict[str, Any] = {}
    if (comparisons := _comparisons(value)) is None:
        raise wrong
    for left, relation, right in comparisons:
        if (str(left) == X.name) == (str(right) == X.name):
            raise wrong
        end = "high" if relation.startswith("<") == (str(left) == X.name) else "low"
        level = right if str(left) == X.name else left
        if end in ends:
            raise wrong
        if not (is_infinite(level) and ("-" in str(level)) == (end == "low")):
            ends |= {end: level, f"has_{end}": relation.endswith("=")}
    return Region(**{key: part if key.startswith("has") else real(part, what) for key, part in ends.items()})


def read_region(value: Any, what: str) -> Region:
    region = value if isinstance(value, Region) else _from_comparisons(value, what)
    region = replace(region, **{end: real(getattr(region, end), what) for end in _finite_ends(region)})
    if len(region.edges) == 2 and not (gap := region.high - region.low).free_symbols and sign(gap) != 1:
        raise InputError(f"{what} = {brief(region)}, but its lower end must be below its upper end. Correct the levels")
    return region


def _finite_ends(region: Region) -> list[str]:
    return [end for end in ("low", "high") if abs(getattr(region, end)) is not sp.oo]
