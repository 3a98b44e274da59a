"""Seeded random points that satisfy the assumptions of an identity, and points around its switches.

Points are found by drawing and repairing, so conditions that leave only a thin region may be reported as having none.
"""

import math
import random
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.kinks import linear_zero
from symgittins.expressions.assumptions import Condition
from symgittins.numerics.ball import (
    ONE,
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
from symgittins.verify.assumptions import Assumptions, bounds_of
from symgittins.verify.side_conditions import Finite, Smooth

Point = dict[sp.Symbol, Fraction]


class NoPoint(InputError):
    """No point was found that satisfies the assumptions."""

    @staticmethod
    def of(assumptions: Assumptions) -> "NoPoint":
        return NoPoint(f"no point was found at which {', '.join(assumptions.in_words())}. Check the conditions")


class _Rule(NamedTuple):
    """A condition, with its truth and its bounds compiled as functions of the point."""

    condition: Condition
    holds: Callable[..., bool]
    bounds: list[tuple[sp.Symbol, int, Evaluator]]


def _test(
    condition: Condition, realize: Callable[[sp.Basic], sp.Basic], symbols: tuple[sp.Symbol, ...]
) -> Callable[..., bool]:
    if not isinstance(condition, Finite):
        return Evaluator(realize(condition), symbols)
    value = Evaluator(realize(condition.args[0]), symbols)

    def is_finite(*point: Ball) -> bool:
        value(*point)  # what is infinite raises an error, and the point is then drawn again
        return True

    return is_finite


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
        for condition in (c for c in assumptions.conditions if not isinstance(c, Smooth)):
            holds = _test(condition, realize, self.symbols)
            bounds = [(symbol, way, Evaluator(realize(e), self.symbols)) for symbol, way, e in bounds_of(condition)]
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

    def admits_the_process(self) -> bool:
        """Whether the conditions without symbols are seen to hold."""
        with precision(80), suppress(Inexact, Undefined):
            anywhere = [ONE for _ in self.symbols]
            return all(holds(*anywhere) for condition, holds, _ in self._rules if not sp.S(condition).free_symbols)
        return False

    def draw(self, spread: float, on_edge: bool = False) -> Point:
        """A point within about `spread` orders of magnitude of 1. With `on_edge`, the first closed bound is met."""
        has_equations = any(isinstance(c, sp.Eq) and c.free_symbols for c in self._assumptions.conditions)
        with precision(80):  # an equation that could not be solved holds only if it does so throughout
            for attempt in range(0 if not self.admits_the_process() else 2 if has_equations else 300):
                widening = 2 * (attempt // 100)
                point = self._fresh(spread + widening)
                try:
                    for repairs in range(8):
                        if self._repair(point, spread, on_edge and attempt == 0 and repairs == 0):
                            return point
                except (Inexact, Undefined, OverflowError):
                    continue
        raise NoPoint.of(self._assumptions)

    def _admissible(self, points: list[Point], start: Point) -> list[Point]:
        """Those that differ from `start`, and meet the conditions."""
        found: list[Point] = []
        for point in points:
            with suppress(Inexact, Undefined):
                if self._repair(kept := dict(point), 1, on_edge=False) and kept not in (start, *found):
                    found.append(kept)
        return found

    def edges(self, start: Point) -> list[Point]:
        """Points on the closed bounds, and then with two symbols equal, or with one at 0 or 1.

        A random point is never on any of these. A bound that is not rational needs `Trial.within`.
        """
        points, corner = [], dict(start)
        with precision(80):
            for condition, _, bounds in self._rules:
                for symbol, _, bound in bounds if isinstance(condition, sp.Ge | sp.Le) else ():
                    for point in (dict(start), corner):
                        with suppress(Inexact, Undefined):
                            if (edge := exact_value(as_real(bound(*map(rational, point.values()))))) is not None:
                                point[symbol] = edge
                                points.append(dict(point))
            for a, b in combinations(self.symbols, 2):
                moves = [start | {a: start[b]}, start | {b: start[a]}]
                points += self._admissible(moves, start)[:1]
            points += [start | {symbol: Fraction(value)} for value in (0, 1) for symbol in self.symbols]
            return self._admissible(points, start)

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
        values = {(a + b) / 2 for a, b in pairwise(places)} | {place for place in places if place.denominator <= 1000}
        if places:
            for outermost in (places[0], places[-1]):
                values |= {outermost * Fraction(7, 8), outermost * Fraction(9, 8)}
        values |= {value for zero in zeros if (value := exact_value(zero)) is not None}
        return sorted(values)

    def _across(self, switch: sp.Expr, start: Point) -> Point:
        """Search by ever smaller steps in all its symbols for a point where the switch has the other sign."""
        function, moving = Evaluator(switch, self.symbols), sorted(switch.free_symbols, key=str)

        def value(point: Point) -> float:
            with suppress(Inexact, Undefined, OverflowError):
                return float(midpoint(as_real(function(*map(rational, point.values())))))
            return math.nan

        point, first = start, math.nan if function.costly else value(start)
        least, step = 1.0, 1.0
        for _ in range(60 if first and math.isfinite(first) else 0):
            tried = [
                point | {s: Fraction(f"{float(point[s]) * 2 ** (way * step):.8g}")} for s in moving for way in (1, -1)
            ]
            shares = [(value(p) / first, k) for k, p in enumerate(tried) if max(map(abs, p.values())) < 10**4]
            share, k = min((pair for pair in shares if pair[0] < least), default=(least, -1))
            point, least, step = (tried[k], share, step) if k >= 0 else (point, least, step / 2)
            if least < 0:
                return point
        return start

    def around(self, switches: list[sp.Expr], start: Point) -> list[Point]:
        """Points between and beside the zeros of the switches, and at the rational zeros too.

        Most differ from `start` in one symbol.
        """
        with precision(160):
            points = [start | {s: value} for s in self.symbols for value in self._values_around(switches, s, start)]
            points += [self._across(switch, start) for switch in switches[:12] if len(switch.free_symbols) > 1]
            return self._admissible(points, start)
