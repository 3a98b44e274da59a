"""What turns a derived expression into a Formula that can derive itself again with values for its symbols."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symgittins.formula import Formula
from symgittins.models.base import substituted, symbols_in


def _open(conditions: Iterable[Any]) -> tuple[Any, ...]:
    """Each undecided condition once, less those that a stronger one implies."""
    found = [c for c in conditions if c is not sp.true and c.free_symbols]
    signed = {c.lhs for c in found if isinstance(c, sp.Ge | sp.Gt) and c.rhs == 0}
    found = [next((s > 0 for s in signed if c == (s**2 > 0)), c) for c in found]
    return tuple(dict.fromkeys(c for c in found if not (isinstance(c, sp.Ge) and sp.Gt(*c.args) in found)))


@dataclass(frozen=True)
class Derivation:
    """The call `function(*arguments)`, then the attribute or item `part` of its result if there is one."""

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
        conditions: Iterable[Any] = (),
        domain: Iterable[Any] = (),
        landmarks: Iterable[sp.Expr] = (),
    ) -> Formula:
        """The arguments of `heading` are the variables. `landmarks` are points at which the formula changes."""
        variables = tuple(a for a in heading.arguments if a.is_Symbol and a not in self.symbols)
        return Formula(
            heading, tree, variables, name, title, route, _open(conditions), _open(domain), tuple(landmarks),
            self.symbols, self,
        )  # fmt: skip
