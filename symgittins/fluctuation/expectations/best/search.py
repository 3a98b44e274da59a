"""The local maxima of v in one cell, from a grid. It finds them, but cannot show that there are no others.

Each range has a coordinate z on the whole line: the logarithm of the distance from its one end, or the logit between
its two. So a wall and infinity are both left behind as z → ±∞, and a maximum is found at any scale.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from symgittins.errors import PrecisionError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import rough
from symgittins.expressions.operations import constant
from symgittins.expressions.roots import CommonZero, Crossing
from symgittins.fluctuation.expectations.best.cells import Range
from symgittins.fluctuation.expectations.best.objective import Objective
from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Undefined,
    as_real,
    inexact,
    may_be_zero,
    midpoint,
    to_fraction,
    within,
)
from symgittins.numerics.certified.root_isolation import crossing
from symgittins.numerics.estimated.grid_search import changes_among
from symgittins.numerics.precision import extra_precision, tolerance

_OCTAVE = math.log(2)
_MOST_STEPS, _MOST_STARTS = 60, 4


@dataclass(frozen=True)
class Summit:
    """A local maximum within its cell. `near` has the ends of its bracket, or for several names a point next to it."""

    objective: Objective
    near: tuple[sp.Rational, ...] = ()

    @cached_property
    def roots(self) -> dict[sp.Symbol, sp.Expr]:
        """An expression for each free name."""
        names, gradient = tuple(self.objective.cell.free), self.objective.gradient
        if len(names) < 2:
            return {name: Crossing(sp.Lambda(name, -gradient[0]), *self.near) for name in names}
        system = sp.Lambda(names, gradient), sp.Lambda(names, self.objective.hessian), sp.Tuple(*self.near)
        return {name: CommonZero(k, *system) for k, name in enumerate(names, 1)}

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(sp.Tuple(*self.roots.values()))

    def rough_value(self) -> arb:
        """With room for the distance from `near` to the summit."""
        value = inexact(as_real(self.objective.at(*map(constant, self.near[: len(self.objective.cell.free)]))))
        return value + within(value * 2**-16)

    def point(self) -> Sequence[Ball]:
        found: Sequence[Ball] = self._evaluator()
        return found

    def value(self) -> arb:
        """An inversion would magnify the radius of the point, which at a summit matters only to second order."""
        point = [inexact(ball).mid() for ball in self.point()] if self.objective.at.costly else self.point()
        return inexact(as_real(self.objective.at(*point)))


class Runaway(NamedTuple):
    """Where a search ended without a summit: on its way to `end` of a range, or with None, on a plateau."""

    objective: Objective
    value: arb
    range: Range
    end: sp.Expr | None


def _exact(ball: Ball) -> sp.Rational:
    return sp.S(to_fraction(midpoint(ball)))


class _Chart:
    """A cell in the coordinates z. `lengths` are those over which v may change."""

    def __init__(self, objective: Objective, lengths: Sequence[float]) -> None:
        self.objective, self.ranges, self.is_costly = objective, objective.cell.ranges, objective.at.costly
        self._least, self._most = math.log(min(lengths)), math.log(max(lengths))
        self._ends = [
            [None if abs(end) is sp.oo else Evaluator(end, objective.cell.free[:k]) for end in (low, high)]
            for k, (_, low, high) in enumerate(self.ranges)
        ]
        inward, outward = (24, 8) if self.is_costly else (48, 48)
        self.bounds = [self._span(k, inward, outward) for k in range(len(self.ranges))]

    def _span(self, k: int, inward: int, outward: int) -> tuple[float, float]:
        """From so many octaves below the least length to so many above the greatest, or as near the other end."""
        _, low, high = self.ranges[k]
        near = self._least - inward * _OCTAVE
        if low is -sp.oo or high is sp.oo:
            return near, self._most + outward * _OCTAVE
        near = min(near - math.log(rough((high - low).xreplace(self.objective.cell.sample), 3)), -inward * _OCTAVE)
        return near, -near

    def axis(self, k: int, count: int | None = None) -> list[float]:
        low, high = self._span(k, *((3, 1) if self.is_costly else (4, 3) if count else (8, 6)))
        count = count or int((high - low) / _OCTAVE * (1.5 if self.is_costly else 5)) + 2
        return list(np.linspace(low + 0.0137, high, count))  # a round number might meet a kink

    def point(self, z: Sequence[float | arb]) -> list[Ball]:
        found: list[Ball] = []
        for (low, high), power in zip(self._ends, (arb(one).exp() for one in z), strict=True):
            if low and high:
                found.append(((low(*found) + high(*found) * power) / (1 + power)).mid())
            else:
                found.append((low(*found) + power if low else high(*found) - power).mid())  # type: ignore[misc]
        return found

    def value(self, z: Sequence[float | arb]) -> arb | None:
        with suppress(Inexact, Undefined):
            return inexact(as_real(self.objective.at(*self.point(z))))
        return None

    def slopes(self, z: Sequence[float | arb]) -> list[arb] | None:
        """The gradient in z. A small error in the chain rule's matrix moves none of its zeros."""
        with suppress(Inexact, Undefined):
            gradient, found = [as_real(part) for part in self.objective.gradient_at(*self.point(z))], []
            with extra_precision(200):
                here, h = self.point(z), arb(2) ** -100
                for k in range(len(z)):
                    there = self.point([arb(one) + h * (j == k) for j, one in enumerate(z)])
                    found.append(sum((g * (b - a) / h for g, a, b in zip(gradient, here, there, strict=True)), arb(0)))
            return found
        return None

    def runaway(self, value: arb, k: int, way: int) -> Runaway:
        own = self.ranges[k]
        ends = (own.high, own.low) if own.low is -sp.oo else (own.low, own.high)
        return Runaway(self.objective, value, own, ends[way > 0] if way else None)


def _root(chart: _Chart, first: float, second: float) -> Summit:
    """Its bracket is made narrow, so that it holds no other root and later digits come quickly."""
    objective = chart.objective
    low, high = sorted(chart.point([z])[0] for z in (first, second))
    root = arb(crossing(lambda b: -objective.gradient_at(b)[0], low, high))
    reach = 4 * root.rad() + (high - low) * 2 ** -(12 if chart.is_costly else 40)
    return Summit(objective, (_exact(low.max(root - reach)), _exact(high.min(root + 2 * reach))))


def _on_a_line(chart: _Chart) -> Iterator[Summit | Runaway]:
    """By the signs of the slope. The grid is carried on for as long as v rises towards an end."""

    def sign(z: float) -> int:
        slopes = chart.slopes([z])
        return 0 if slopes is None or may_be_zero(slopes[0]) else 1 if slopes[0] > 0 else -1

    signs = {z: sign(z) for z in chart.axis(0)}
    is_flat = not any(signs.values())
    for way, bound in zip((-1, 1), chart.bounds[0], strict=True):
        z, step = way * max(way * z for z in signs), _OCTAVE
        while signs[z] == way and way * (bound - z) > 0:
            z, step = z + way * step, 1.5 * step
            signs[z] = sign(z)
        values = (chart.value([z]) for z in sorted(signs, reverse=way > 0))
        if (value := next((v for v in values if v is not None and (is_flat or not may_be_zero(v))), None)) is not None:
            yield chart.runaway(value, 0, 0 if is_flat else way)
        elif is_flat:
            raise Inexact("v has no value on the grid")
    for first, second, rises in changes_among((z, signs[z]) for z in sorted(signs) if signs[z]):  # type: ignore[misc]
        if not rises:
            yield _root(chart, first, second)  # type: ignore[arg-type]


def _newton_step(chart: _Chart, z: list[arb], slopes: list[arb], moving: list[int]) -> tuple[np.ndarray, bool]:
    """With the curvatures taken as negative, so that it leads upwards; and whether they all are."""
    h = arb(2) ** -(tolerance() // 3)
    beside = [chart.slopes([one + h * (j == k) for j, one in enumerate(z)]) for k in moving]
    if None in beside:
        raise Inexact("v has no slope")
    rows = [[((there[j] - slopes[j]) / h).mid() for j in moving] for there in beside if there]
    units = [(abs(rows[i][i]) + abs(slopes[k]) + h * h * abs(slopes[k])).mid().sqrt() for i, k in enumerate(moving)]
    scaled = np.array(
        [
            [float(entry / (u * v)) for entry, v in zip(row, units, strict=True)]
            for row, u in zip(rows, units, strict=True)
        ]
    )
    if not np.isfinite(scaled).all():
        raise Inexact("v has no curvature")
    bends, axes = np.linalg.eigh((scaled + scaled.T) / 2)
    inverse = axes / np.maximum(abs(bends), 1e-13) @ axes.T
    step = np.zeros(len(z))
    for k, u, row in zip(moving, units, inverse, strict=True):
        step[k] = float(sum(w * slopes[j].mid() / (u * v) for w, j, v in zip(row, moving, units, strict=True)))
    return step / max(1, abs(step).max() / 2), bool(bends.max() < 0)


def _climb(chart: _Chart, start: Sequence[float], value: arb) -> Summit | Runaway:
    """By Newton's method, with steps that are halved while v falls, or doubled while it rises."""
    z, first = [arb(one) for one in start], value

    def moved(step: np.ndarray) -> list[arb]:
        ends = zip(z, step, chart.bounds, strict=True)
        return [(one + float(by)).mid().max(arb(low)).min(arb(high)).mid() for one, by, (low, high) in ends]

    stuck: dict[int, int] = {}
    for _ in range(_MOST_STEPS):
        if (slopes := chart.slopes(z)) is None:
            break
        for k, (low, high) in enumerate(chart.bounds):
            if z[k] <= low or z[k] >= high:
                stuck.setdefault(k, 1 if z[k] >= high else -1)
            elif may_be_zero(slopes[k]) and may_be_zero((chart.slopes(moved(np.eye(len(z))[k] / 4)) or slopes)[k]):
                stuck.setdefault(k, 0 if abs(z[k] - start[k]) < 1e-9 else 1 if z[k] > start[k] else -1)
        if not (moving := [k for k in range(len(z)) if k not in stuck]):
            break
        step, is_concave = _newton_step(chart, z, slopes, moving)
        if abs(step).max() < 2.0 ** -min(tolerance() // 2, 40):
            if stuck or not is_concave:
                break
            return Summit(chart.objective, tuple(map(_exact, chart.point(moved(step)))))
        while abs(step).max() > 1e-14 and ((new := chart.value(moved(step))) is None or new < value):
            step /= 2
        while new is not None and (further := chart.value(moved(2 * step))) is not None and further > new:
            step, new = 2 * step, further
        z, value = moved(step), value if new is None else new
    if not stuck and value.overlaps(first):  # far out, v may be flat to the working precision
        stuck[0] = 0
    elif not stuck:
        k = max(range(len(z)), key=lambda k: abs(float(z[k]) - start[k]))
        if abs(z[k] - start[k]) < 4:
            raise Inexact("Newton's method does not settle")
        stuck[k] = 1 if z[k] > start[k] else -1
    return chart.runaway(value, *min(stuck.items(), key=lambda pair: abs(pair[1])))


def _is_same(first: Summit, second: Summit) -> bool:
    """Two climbs may reach one summit. Only its enclosures can show that."""
    if not first.rough_value().overlaps(second.rough_value()):
        return False
    return all(arb(a).overlaps(arb(b)) for a, b in zip(first.point(), second.point(), strict=True))


def _in_space(chart: _Chart) -> Iterator[Summit | Runaway]:
    """From the highest points of the grid that no neighbour beats."""
    size = len(chart.ranges)
    count = max(round((30 if chart.is_costly else 200) ** (1 / size)), 3)
    axes = [chart.axis(k, count) for k in range(size)]
    places = {index: [axis[i] for axis, i in zip(axes, index, strict=True)] for index in np.ndindex((count,) * size)}
    values = {index: value for index, z in places.items() if (value := chart.value(z)) is not None}
    if not values:
        raise Inexact("v has no value on the grid")

    def is_top(index: tuple[int, ...]) -> bool:
        around = product(*((i - 1, i, i + 1) for i in index))
        return not any(other in values and values[other] > values[index] for other in around)

    tops = sorted(filter(is_top, values), key=lambda index: values[index].lower(), reverse=True)
    distinct = [b for a, b in zip([None, *tops], tops, strict=False) if not (a and values[a].overlaps(values[b]))]
    reached: list[Summit] = []
    for index in distinct[:_MOST_STARTS]:
        if isinstance(found := _climb(chart, places[index], values[index]), Runaway):
            yield found
        elif not any(_is_same(found, other) for other in reached):
            reached.append(found)
    yield from reached


def searched(objective: Objective, lengths: Sequence[float]) -> list[Summit | Runaway]:
    """At the working precision."""
    if not objective.cell.ranges:
        return [Summit(objective)]
    try:
        return list((_on_a_line if len(objective.cell.ranges) == 1 else _in_space)(_Chart(objective, lengths)))
    except (Inexact, Undefined) as error:
        raise PrecisionError(
            f"the search for the best levels failed for {objective.cell}: {error}. Give the levels as numbers"
        ) from error
