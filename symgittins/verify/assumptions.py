"""The assumptions of an identity, and seeded random points that satisfy them.

Symbols are positive unless a stated bound shows that this is not meant. Points are found by drawing and repairing,
so conditions that leave only a thin region may be reported as having no point.
"""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.kinks import linear_zero
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.printing import text_of
from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Undefined,
    as_real,
    exact_value,
    may_be_zero,
    midpoint,
    rational,
    size_bits,
    to_fraction,
)
from symgittins.numerics.estimated.grid_search import zeros_on_grid
from symgittins.numerics.precision import precision
from symgittins.verify.calls import Call

Point = dict[sp.Symbol, Fraction]


def _bounds(condition: Condition) -> Iterator[tuple[sp.Symbol, int, sp.Expr]]:
    """(symbol, 1, e) if the condition says symbol > e, and (symbol, -1, e) if it says symbol < e."""
    if isinstance(condition, sp.Gt | sp.Ge | sp.Lt | sp.Le):
        for symbol, way, other in ((condition.gts, 1, condition.lts), (condition.lts, -1, condition.gts)):
            if symbol.is_Symbol and not other.has(symbol):
                yield symbol, way, other


def _is_at_most_zero(symbol: sp.Symbol, relations: list[Condition]) -> bool:
    """Whether one of the relations bounds the symbol above by something that is not positive."""
    for relation in relations:
        for bounded, way, bound in _bounds(relation):
            if bounded == symbol and way < 0 and sign(bound) in (-1, 0):
                return True
    return False


def _lifts_positivity(
    relation: Condition, way: int, bound: sp.Expr, signed: set[sp.Symbol], relations: list[Condition]
) -> bool:
    """Whether this bound on a symbol contradicts its positivity (a < 0), or would be idle under it (x > -1)."""
    bound_sign = sign(bound.replace(lambda part: isinstance(part, Call), lambda _: sp.Dummy()))
    if bound_sign == -1:
        return True
    if bound_sign == 0 and (way < 0 or isinstance(relation, sp.Ge | sp.Le)):
        return True
    if way > 0:  # x > y, where y may be negative
        return bool(bound.free_symbols & signed) and not sp.S(relation).has(sp.Abs)
    return bound.is_Symbol and _is_at_most_zero(bound, relations)  # x < y, where y < 0


def _is_evident(condition: sp.Basic, signed: set[sp.Symbol]) -> bool:
    """Whether it holds because the symbols are positive, and Φ and W are not negative."""
    calls = {call: sp.Dummy(nonnegative=True) for call in condition.atoms(Call) if call.name in ("Phi", "W")}
    known = calls | {symbol: sp.Dummy(positive=True) for symbol in condition.free_symbols - signed}
    return condition.xreplace(known) is sp.true


@dataclass(frozen=True)
class Assumptions:
    """All that is assumed of the symbols of an identity.

    Attributes:
        symbols: The symbols, by name. A point gives their values in this order.
        signed: Those that are not assumed positive.
        conditions: Everything that holds, the positivity of the other symbols included.
        whole: The symbols that are whole numbers.
    """

    symbols: tuple[sp.Symbol, ...]
    signed: frozenset[sp.Symbol]
    conditions: tuple[Condition, ...]
    whole: frozenset[sp.Symbol] = frozenset()

    @staticmethod
    def of(
        symbols: Iterable[sp.Symbol], stated: list[Condition], implied: list[Condition], whole: Iterable[str] = ()
    ) -> "Assumptions":
        """Only `stated` conditions can make a symbol signed. A bare symbol among them says that it is real."""
        signed = {condition for condition in stated if isinstance(condition, sp.Symbol)}
        relations = [condition for condition in stated if not isinstance(condition, sp.Symbol)]
        for _ in relations:  # once for each link of a chain such as x > y > a
            for relation in relations:
                for symbol, way, bound in _bounds(relation):
                    if _lifts_positivity(relation, way, bound, signed, relations):
                        signed.add(symbol)
        ordered = tuple(sorted(symbols, key=str))
        positive = [symbol > 0 for symbol in ordered if symbol not in signed]
        conditions = [*positive, *relations]
        for condition in implied:
            is_weaker = isinstance(condition, sp.Ge | sp.Le) and any(
                condition.canonical in (c.canonical, c.weak.canonical) for c in conditions if isinstance(c, sp.Rel)
            )
            if not is_weaker and not (isinstance(condition, sp.Ge) or sp.S(condition).has(Call)) * _is_evident(
                condition, signed
            ):
                conditions.append(condition)
        return Assumptions(
            ordered, frozenset(signed), tuple(dict.fromkeys(conditions)), frozenset(map(sp.Symbol, whole))
        )

    def in_words(self) -> tuple[str, ...]:
        """The conditions as text, and 'x real' for each symbol that has no bound."""
        bounded = {symbol for condition in self.conditions for symbol, _, _ in _bounds(condition)}
        words = [text_of(c) if sp.S(c).has(Call, sp.Dummy) else str(c) for c in self.conditions]
        words += [f"{symbol} whole" for symbol in self.symbols if symbol in self.whole]
        words += [f"{symbol} real" for symbol in self.symbols if symbol not in bounded]
        return tuple(words)


class NoPoint(InputError):
    """No point was found that satisfies the assumptions."""

    @staticmethod
    def of(assumptions: Assumptions) -> "NoPoint":
        return NoPoint(f"no point was found at which {', '.join(assumptions.in_words())}. Check the conditions")


class _Rule(NamedTuple):
    """A condition, with its truth and its `_bounds` compiled as functions of the point."""

    condition: Condition
    holds: Evaluator
    bounds: list[tuple[sp.Symbol, int, Evaluator]]


class Sampler:
    """Seeded points that satisfy some assumptions.

    Each value is a short decimal, drawn log-uniformly around 1. A value that breaks a bound is moved just past it.
    `realize` replaces the functions of the process in a condition such as s > Phi(q).
    """

    def __init__(self, assumptions: Assumptions, realize: Callable[[sp.Basic], sp.Basic], seed: int) -> None:
        self.symbols = assumptions.symbols
        self._assumptions = assumptions
        self._random = random.Random(seed)
        self._rules: list[_Rule] = []
        for condition in assumptions.conditions:
            holds = Evaluator(realize(condition), self.symbols)
            bounds = [(symbol, way, Evaluator(realize(e), self.symbols)) for symbol, way, e in _bounds(condition)]
            self._rules.append(_Rule(condition, holds, bounds))

    def _size(self, spread: float) -> Fraction:
        return Fraction(f"{10 ** self._random.uniform(-spread, spread):.3g}")

    def _repair(self, point: Point, spread: float, on_edge: bool) -> bool:
        """Whether the point is good. If not, one symbol is moved past the bound that it breaks."""
        point.update({s: Fraction(math.ceil(point[s])) for s in self._assumptions.whole & point.keys()})
        balls = [rational(value) for value in point.values()]
        for condition, holds, bounds in self._rules:
            closed = on_edge and isinstance(condition, sp.Ge | sp.Le)
            if holds(*balls) and not closed:
                continue
            if not bounds:
                if closed and holds(*balls):
                    continue
                point.update(self._fresh(spread))
                return False
            symbol, way, bound = self._random.choice(bounds)
            edge = as_real(bound(*balls))
            if closed and (exactly := exact_value(edge)) is not None:
                point[symbol] = exactly
            else:
                step = self._size(spread) / self._random.choice([1, 1, 10, 1000])
                if not may_be_zero(edge) and self._random.random() >= 0.5:
                    step *= abs(to_fraction(midpoint(edge)))
                point[symbol] = Fraction(f"{float(to_fraction(midpoint(edge)) + way * step):.6g}")
            return False
        return True

    def _fresh(self, spread: float) -> Point:
        point = {}
        for symbol in self.symbols:
            point[symbol] = self._size(spread)
            if symbol in self._assumptions.signed:
                point[symbol] *= self._random.choice((1, -1))
        return point

    def draw(self, spread: float, on_edge: bool = False) -> Point:
        """A point within about `spread` orders of magnitude of 1. With `on_edge`, the first closed bound is met."""
        with precision(80):
            for attempt in range(300):
                widening = 2 * (attempt // 100)
                point = self._fresh(spread + widening)
                try:
                    for repairs in range(8):
                        if self._repair(point, spread, on_edge and attempt == 0 and repairs == 0):
                            return point
                except (Inexact, Undefined, OverflowError):
                    continue
        raise NoPoint.of(self._assumptions)

    def _zeros(self, switch: sp.Expr, symbol: sp.Symbol, start: Point) -> list[Ball]:
        """The zeros of the switch in one symbol, with the others as at `start`. Costly ones are not searched."""
        balls = {s: rational(value) for s, value in start.items()}
        if (zero := linear_zero(switch, symbol)) is not None:
            return [as_real(Evaluator(zero, self.symbols)(*balls.values()))]
        function = Evaluator(switch, self.symbols)
        if function.costly:
            return []

        def along_symbol(t: Ball) -> Ball:
            moved = balls | {symbol: t}
            value: Ball = function(*moved.values())
            return value

        low = -math.inf if symbol in self._assumptions.signed else Fraction(0)
        return zeros_on_grid(along_symbol, low, math.inf, with_dips=True)

    def _values_around(self, switches: list[sp.Expr], symbol: sp.Symbol, start: Point) -> list[Fraction]:
        zeros = []
        relevant = [switch for switch in switches if switch.has(symbol)]
        for switch in relevant[:12]:
            with suppress(Inexact, Undefined):
                zeros += self._zeros(switch, symbol, start)
        places = sorted({Fraction(f"{float(midpoint(zero)):.12g}") for zero in zeros if abs(size_bits(zero)) < 900})
        values = {(a + b) / 2 for a, b in pairwise(places)}
        if places:
            for outermost in (places[0], places[-1]):
                values |= {outermost * Fraction(7, 8), outermost * Fraction(9, 8)}
        values |= {value for zero in zeros if (value := exact_value(zero)) is not None}
        return sorted(values)

    def around(self, switches: list[sp.Expr], start: Point) -> list[Point]:
        """Points between and beside the zeros of the switches, and at the rational zeros too.

        Each differs from `start` in one symbol.
        """
        found = []
        with precision(160):
            for symbol in self.symbols:
                for value in self._values_around(switches, symbol, start):
                    point = start | {symbol: value}
                    with suppress(Inexact, Undefined):
                        if self._repair(kept := dict(point), 1, on_edge=False):
                            found.append(kept)
        return found
