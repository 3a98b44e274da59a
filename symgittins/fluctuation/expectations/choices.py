"""The signs, and the order of levels, on which a formula depends. With symbols one case is taken, and stated."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cmp_to_key
from itertools import combinations, pairwise

import sympy as sp

from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.unspecified import is_open
from symgittins.models.base import symbols_in


class Choices:
    """`near` has numbers for some symbols, and the case in which they lie is taken. `assumed` says which that is."""

    def __init__(self, near: Mapping[sp.Symbol, sp.Expr] | None = None) -> None:
        self.near = dict(near or {})
        self.assumed: list[Condition] = []
        self._signs: dict[sp.Expr, int] = {}

    def sign(self, expr: sp.Expr, prefer: int, bound: Iterable[Condition] | None = None) -> int:
        """With symbols it is the sign that holds if they are positive, and else `prefer`. It is chosen only once.

        If `bound` is given, a symbol of which neither it nor any earlier choice speaks is not taken as positive.
        """
        if expr not in self._signs:
            found = sign(there := expr.xreplace(self.near))
            if found and bound is not None and there.free_symbols - symbols_in((*bound, *self.assumed)):
                found = None
            self._signs[expr] = found = prefer if found is None else found
            if is_open(expr) and (found or sign(expr) != 0):
                way = -1 if expr.could_extract_minus_sign() and not expr.is_Add else 1
                self.assumed.append((sp.Lt, sp.Eq, sp.Gt)[way * found + 1](way * expr, 0))
        return self._signs[expr]

    def _known(self, a: sp.Expr, b: sp.Expr) -> int | None:
        """The sign of a - b, if no symbol is left in it."""
        gap = (a - b).xreplace(self.near)
        gap = sp.expand(gap) if gap.free_symbols else gap
        return None if gap.free_symbols else sign(gap)

    def ranks(self, levels: Sequence[sp.Expr], wishes: Iterable[tuple[sp.Expr, sp.Expr]]) -> dict[sp.Expr, int]:
        """The place of each level in increasing order. Equal levels share one.

        Where symbols leave the order open, the pairs (lower, higher) in `wishes` decide as far as they agree, then the
        order for positive symbols, and last that of `levels`.
        """
        levels = list(dict.fromkeys(levels))
        has_symbols = any(level.xreplace(self.near).free_symbols for level in levels)
        above: dict[sp.Expr, set[sp.Expr]] = {level: {level} for level in levels}  # kept closed under transitivity

        def put(low: sp.Expr, high: sp.Expr, is_forced: bool = False) -> None:
            if high not in above[low] and (is_forced or low not in above[high]):
                for higher in above.values():
                    higher |= above[high] if low in higher else set()

        pairs = [pair for a, b in combinations(levels * has_symbols, 2) for pair in ((a, b), (b, a))]
        for a, b in pairs:
            if self._known(a, b) in (-1, 0):
                put(a, b, is_forced=True)
        for a, b in [*wishes, *(pair for pair in pairs if sign(pair[1] - pair[0]) == 1), *pairs] if pairs else ():
            put(a, b)

        def compare(a: sp.Expr, b: sp.Expr) -> int:
            return len(above[b]) - len(above[a]) if has_symbols else self._known(a, b) or 0

        ordered = sorted(levels, key=cmp_to_key(compare))
        found = dict.fromkeys(ordered[:1], 0)
        for low, high in pairwise(ordered):
            is_higher = compare(high, low) > 0
            found[high] = found[low] + is_higher
            if sp.expand(high - low).free_symbols:
                self.assumed.append(high > low if is_higher else sp.Eq(high, low))
        return found
