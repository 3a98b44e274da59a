"""Build a Formula that remembers the call that derived it.

`Formula.subs` repeats that call with values for the symbols, because values can merge roots or break assumptions.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symgittins.expressions.assumptions import Condition, Unproved
from symgittins.expressions.unspecified import Unspecified
from symgittins.formula import Formula
from symgittins.models.base import substituted, symbols_in


def _meaning(condition: sp.Basic) -> object:
    """It is the same for a < b, b - a > 0 and 2 b > 2 a."""
    if not isinstance(condition, sp.Gt | sp.Lt):
        return condition
    return (condition.gts - condition.lts).as_content_primitive()[1]


def _open(conditions: Iterable[sp.Basic]) -> tuple[sp.Basic, ...]:
    """The conditions that still hold symbols, each once. Given s ≥ 0, s² > 0 becomes s > 0, which replaces it."""
    undecided = [c for c in conditions if c is not sp.true and (c.free_symbols or c.has(Unspecified))]
    non_negative = {c.lhs for c in undecided if isinstance(c, sp.Ge | sp.Gt) and c.rhs == 0}
    simpler = {s**2 > 0: s > 0 for s in non_negative}
    first: dict[object, sp.Basic] = {}
    found = dict.fromkeys(first.setdefault(_meaning(c), c) for c in (simpler.get(c, c) for c in undecided))
    return tuple(c for c in found if not (isinstance(c, sp.Ge) and sp.Gt(*c.args) in found))


@dataclass(frozen=True)
class Derivation:
    """The recorded call `function(*arguments)`. Calling it with values for symbols repeats it with those values.

    If the function returns several formulas, `part` is the attribute or the position of the one meant.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    part: str | int | None = None

    def __call__(self, values: Mapping[str, sp.Expr]) -> Formula:
        result = self.function(*substituted(self.arguments, values))
        if self.part is not None:
            result = getattr(result, self.part) if isinstance(self.part, str) else result[self.part]
        formula: Formula = result
        return formula

    @property
    def symbols(self) -> frozenset[sp.Symbol]:
        return symbols_in(self.arguments)

    def formula(
        self,
        heading: sp.Expr,
        tree: sp.Expr,
        *,
        name: str,
        title: str,
        route: str,
        conditions: Iterable[Condition] = (),
        domain: Iterable[Condition] = (),
        landmarks: Iterable[sp.Expr] = (),
        view: tuple[sp.Expr | float, sp.Expr | float] | None = None,
        floor: float | None = None,
        extent: Callable[[], tuple[float, float]] | None = None,
        remark: str = "",
    ) -> Formula:
        """The Formula `heading` = `tree`.

        Args:
            heading: The left-hand side, such as W(x). Its symbols that are not parameters are the variables.
            tree: The right-hand side, with its named quantities still folded.
            name: The name of the exported function.
            title: What the quantity is, in words.
            route: How it was derived, in words.
            conditions: What is assumed of the parameters.
            domain: What is required of the variables.
            landmarks: The points at which the formula changes, such as barriers and kinks.
            view: The least range of a plot, if that is not the usual one.
            floor: For a tail, which falls to 0 as x grows: the value down to which a fitted export goes by default.
            extent: Finds the unit of length of a fitted export, and how far it goes by default.
            remark: What else is known of the result, in a sentence.
        """
        conditions = [condition for condition in conditions if condition is not True]
        variables = tuple(a for a in heading.arguments if a.is_Symbol and a not in self.symbols)
        return Formula(
            _heading=heading,
            _tree=tree,
            variables=variables,
            name=name,
            title=title,
            route=route,
            _conditions=_open(conditions),
            _domain=_open(domain),
            _landmarks=tuple(landmarks),
            _symbols=self.symbols,
            _rederive=self,
            _view=view,
            _floor=floor,
            _extent=extent,
            remark=remark,
            _rests_on=tuple(sorted({str(c) for c in conditions if isinstance(c, Unproved)})),
        )
