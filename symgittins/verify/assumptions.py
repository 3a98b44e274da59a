"""The assumptions of an identity, and seeded points that satisfy them."""

import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.kinks import linear_zero
from symgittins.evaluation.signs import sign
from symgittins.numerics.ball import Ball, Inexact, Undefined, to_fraction
from symgittins.numerics.certified.root_isolation import sign_changes
from symgittins.numerics.precision import mp, precision
from symgittins.verify.language import Call

Point = dict[sp.Symbol, Fraction]


def _bounds(condition: Any) -> Iterator[tuple[sp.Symbol, int, sp.Expr]]:
    """(symbol, 1, e) if the condition says symbol > e, and (symbol, -1, e) if it says symbol < e."""
    if isinstance(condition, sp.Gt | sp.Ge | sp.Lt | sp.Le):
        for symbol, way, other in ((condition.gts, 1, condition.lts), (condition.lts, -1, condition.gts)):
            if symbol.is_Symbol and not other.has(symbol):
                yield symbol, way, other


@dataclass(frozen=True)
class Assumptions:
    """`conditions` hold, among them that each of `symbols` is positive unless it is `signed`."""

    symbols: tuple[sp.Symbol, ...]
    signed: frozenset[sp.Symbol]
    conditions: tuple[Any, ...]

    @staticmethod
    def of(symbols: Iterable[sp.Symbol], stated: list[Any], implied: list[Any]) -> "Assumptions":
        """A bound lifts a symbol's positivity if it contradicts it (a < 0) or would be idle under it (x > -1)."""
        signed = {condition for condition in stated if condition.is_Symbol}
        relations = [condition for condition in stated if not condition.is_Symbol]
        for _ in relations:
            for condition in relations:
                for symbol, way, bound in _bounds(condition):
                    found = sign(bound.replace(lambda e: isinstance(e, Call), lambda _: sp.Dummy()))
                    at_zero = found == 0 and (way < 0 or isinstance(condition, sp.Ge | sp.Le))
                    if (
                        found == -1
                        or at_zero
                        or (bound.free_symbols & signed and way > 0 and not condition.has(sp.Abs))
                        or (
                            bound.is_Symbol
                            and way < 0
                            and any(
                                s == bound and w < 0 and sign(e) in (-1, 0) for c in relations for s, w, e in _bounds(c)
                            )
                        )
                    ):
                        signed.add(symbol)
        ordered = tuple(sorted(symbols, key=str))
        positive = [symbol > 0 for symbol in ordered if symbol not in signed]
        kept = [c for c in implied if not (isinstance(c, sp.Ge) and sp.Gt(*c.args) in positive)]
        return Assumptions(ordered, frozenset(signed), tuple(dict.fromkeys([*positive, *relations, *kept])))

    def in_words(self) -> tuple[str, ...]:
        bounded = {symbol for condition in self.conditions for symbol, _, _ in _bounds(condition)}
        return (*map(str, self.conditions), *(f"{symbol} real" for symbol in self.symbols if symbol not in bounded))


class Sampler:
    """Draws short decimals, log-uniform over `spread` orders of magnitude, and moves them inside their bounds."""

    def __init__(self, assumptions: Assumptions, realize: Callable[[Any], Any], seed: int) -> None:
        self._assumptions, self._random = assumptions, random.Random(seed)
        self.symbols = symbols = assumptions.symbols
        self._rules = [
            (Evaluator(realize(c), symbols), [(s, way, Evaluator(realize(e), symbols)) for s, way, e in _bounds(c)], c)
            for c in assumptions.conditions
        ]

    def _size(self, spread: float) -> Fraction:
        return Fraction(f"{10 ** self._random.uniform(-spread, spread):.3g}")

    def _repair(self, point: Point, spread: float, on_edge: bool) -> bool:
        """Whether the point is good. If not, one symbol is moved past the bound that it breaks."""
        balls = [Ball.of(value) for value in point.values()]
        for holds, bounds, condition in self._rules:
            closed = on_edge and isinstance(condition, sp.Ge | sp.Le)
            if holds(*balls) and not closed:
                continue
            if not bounds:
                if closed and holds(*balls):
                    continue
                point.update(self._fresh(spread))
                return False
            symbol, way, bound = self._random.choice(bounds)
            edge = bound(*balls).as_real()
            if closed and edge.exact is not None:
                point[symbol] = edge.exact
            else:
                step = self._size(spread) / self._random.choice([1, 1, 10, 1000])
                step *= 1 if edge.may_be_zero or self._random.random() < 0.5 else abs(to_fraction(edge.mid))
                point[symbol] = Fraction(f"{float(to_fraction(edge.mid) + way * step):.6g}")
            return False
        return True

    def _fresh(self, spread: float) -> Point:
        signed = self._assumptions.signed
        return {
            s: self._size(spread) * (self._random.choice((1, -1)) if s in signed else 1)
            for s in self._assumptions.symbols
        }

    def draw(self, spread: float, on_edge: bool = False) -> Point:
        """With `on_edge`, the first closed bound is met exactly."""
        with precision(80):
            for attempt in range(300):
                point = self._fresh(spread + attempt // 100 * 2)
                try:
                    if any(self._repair(point, spread, on_edge and not k and not attempt) for k in range(8)):
                        return point
                except (Inexact, Undefined, OverflowError):
                    continue
        raise InputError(f"no point was found at which {', '.join(self._assumptions.in_words())}. Check the conditions")

    def _zeros(self, switch: sp.Expr, symbol: sp.Symbol, start: Point) -> list[Ball]:
        balls = {s: Ball.of(value) for s, value in start.items()}
        if (zero := linear_zero(switch, symbol)) is not None:
            return [Evaluator(zero, self.symbols)(*balls.values()).as_real()]
        function = Evaluator(switch, self.symbols)
        low = -mp.inf if symbol in self._assumptions.signed else mp.zero
        return [] if function.costly else sign_changes(lambda t: function(*(balls | {symbol: t}).values()), low, mp.inf)

    def around(self, switches: list[sp.Expr], start: Point, on_them: bool) -> list[Point]:
        """Points between and beside the zeros of the switches, wherever those lie, and with `on_them` at them too."""
        found = []
        for symbol in self.symbols:
            zeros = []
            with precision(160):
                for switch in [switch for switch in switches if switch.has(symbol)][:12]:
                    with suppress(Inexact, Undefined):
                        zeros += self._zeros(switch, symbol, start)
                places = sorted({Fraction(f"{float(zero.mid):.12g}") for zero in zeros if abs(zero.size) < 900})
                values = {(a + b) / 2 for a, b in pairwise(places)} | {
                    p * Fraction(k, 8) for p in places[:1] + places[-1:] for k in (7, 9)
                }
                values |= {zero.exact for zero in zeros if on_them and zero.exact is not None}
                for point in (start | {symbol: value} for value in sorted(values)):
                    with suppress(Inexact, Undefined):
                        found += [point] if self._repair(dict(point), 1, False) else []
        return found
