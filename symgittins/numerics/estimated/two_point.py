"""The coupled equations V'' + p V' = κ (K V - F) on an interval, with a constant matrix K that may be complex.

On a panel each solution is a power series in K, whose terms are repeated integrals at Chebyshev points (Kravchenko and
Porter's spectral parameter power series). They do not depend on K, so an inversion in time finds them only once. The
condition at each end is swept across the panels, in the direction in which that is stable. An infinite end is moved
out until it no longer matters. Two solutions, of different order and accuracy, estimate the error.
"""

import math
from collections.abc import Callable, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import count
from typing import Any, TypeAlias

from flint import acb_mat, arb, arb_mat

from symgittins.numerics.ball import (
    Ball,
    Inexact,
    TooSlow,
    as_real,
    inexact,
    is_real,
    key_of,
    radius,
    size_bits,
    within,
)
from symgittins.numerics.precision import mp, tolerance

Matrix: TypeAlias = arb_mat | acb_mat
Coefficients: TypeAlias = Callable[[Ball], Sequence[Ball]]
"""From a point to p, κ and the entries of F."""

_MOST_PANELS, _MOST_FAR_PANELS = 3000, 600
"""On one side of the origin; and beyond the point, towards an infinite end."""
_MOST_GROWTH = 8
"""Of the logarithm of a solution, on one panel."""


class Edge(IntEnum):
    """The condition at an end: V is given, V = 0, or V' = 0."""

    GIVEN = 0
    ZERO = 1
    FLAT = 2


def _diagonal(entries: Sequence[Ball]) -> arb_mat:
    found = arb_mat(len(entries), len(entries))
    for k, entry in enumerate(entries):
        found[k, k] = entry
    return found


def _size(entries: Sequence[Ball]) -> arb:
    return max(abs(entry).mid() for entry in entries)


class _Rule:
    """The zeros of T_n, which leave out the ends of [-1, 1]: there a coefficient may jump."""

    def __init__(self, n: int) -> None:
        self.nodes = [(arb(2 * k + 1) / (2 * n)).cos_pi().mid() for k in range(n)]
        self._transform = (arb_mat.dct(n) * (arb(2) / n).sqrt()).mid()
        for k in range(n):
            self._transform[0, k] = arb(1) / n
        self.tail = arb_mat(self._transform.tolist()[-3:])
        self.integrals = self.up_to(self.nodes)
        self.whole = self.up_to([arb(1)])

    def up_to(self, points: Sequence[arb]) -> arb_mat:
        """From values at the nodes to their integrals from -1 to each point."""

        def primitives(t: arb) -> list[arb]:
            chebyshev = [arb(1), t]
            for _ in self.nodes:
                chebyshev.append((2 * t * chebyshev[-1] - chebyshev[-2]).mid())
            higher = ((chebyshev[j + 1] / (j + 1) - chebyshev[j - 1] / (j - 1)) / 2 for j in range(2, len(self.nodes)))
            return [t, t * t / 2, *higher]

        return (
            (arb_mat([primitives(t) for t in points]) - arb_mat([primitives(arb(-1))] * len(points))) * self._transform
        ).mid()


@lru_cache(maxsize=16)
def _rule(n: int, bits: int) -> _Rule:
    return _Rule(n)


class _Panel:
    """The terms of the series. Their columns start from (V, V') = (1, 0), from (0, 1), and from each entry of F."""

    def __init__(self, coefficients: Coefficients, low: arb, high: arb, rule: _Rule, bits: int) -> None:
        self.low, self.high, self._half, self._rule, self._bits = low, high, (high - low) / 2, rule, bits
        rows = [
            [inexact(as_real(c)).mid() for c in coefficients((low + (t + 1) * self._half).mid())] for t in rule.nodes
        ]
        self._p, self._kappa, *self._sources = map(list, zip(*rows, strict=True))
        self.pull, self.reach = 2 * self._half * _size(self._p), 2 * self._half * _size(self._kappa).sqrt()
        self._slopes: list[tuple[arb_mat, arb_mat]] = []
        self._at_high: list[list[list[arb]]] = []
        self.source = self.rough_source = _size([f for source in self._sources for f in source])
        self.is_resolved = self.pull < 2 * _MOST_GROWTH and self._prepare()

    def _prepare(self) -> bool:
        rule, half, small = self._rule, self._half, arb(2) ** -self._bits
        self._scale = [
            (-half * part).exp().mid() for part in (rule.integrals * arb_mat([[p] for p in self._p])).entries()
        ]
        self._speed = [(kappa / scale).mid() for kappa, scale in zip(self._kappa, self._scale, strict=True)]
        paid = [[-f * m for f, m in zip(source, self._speed, strict=True)] for source in self._sources]
        self._first = arb_mat([[0] * len(self._p), [0] * len(self._p), *paid]).transpose()

        def tail(values: list[arb]) -> arb:
            return _size((rule.tail * arb_mat([[value] for value in values])).entries())

        self.rough_source = max(
            [
                arb(0),
                *(
                    _size(f)
                    for f, part in zip(self._sources, paid, strict=True)
                    if not tail(part) <= small * _size(part)
                ),
            ]
        )
        return (
            all(tail(part) <= small * _size(part) for part in (self._scale, self._speed))
            and tail(self._p) * half <= small
        )

    def _term(self, j: int) -> tuple[arb_mat, arb_mat]:
        """At the nodes: the derivative of V'/s', and V'."""
        while len(self._slopes) <= j:
            integrals, n, width = self._rule.integrals, len(self._p), self._first.ncols()
            change = self._first
            if self._slopes:
                values = integrals * self._slopes[-1][1] * self._half
                values += arb_mat([[int(len(self._slopes) == 1), *[0] * (width - 1)]] * n)
                change = self._scaled(self._speed, values)
            flux = integrals * change * self._half + arb_mat([[0, int(not self._slopes), *[0] * (width - 2)]] * n)
            self._slopes.append((change, self._scaled(self._scale, flux)))
        return self._slopes[j]

    @staticmethod
    def _scaled(factors: list[arb], rows: arb_mat) -> arb_mat:
        return arb_mat([[f * entry for entry in row] for f, row in zip(factors, rows.tolist(), strict=True)]).mid()

    def _terms_at(self, point: arb) -> Callable[[int], list[list[arb]]]:
        """From j to the values and the slopes of that term."""
        is_end = point == self.high
        row = (self._rule.whole if is_end else self._rule.up_to([(point - self.low) / self._half - 1])) * self._half
        known, scale = self._at_high if is_end else [], (-(row * arb_mat([[p] for p in self._p]))[0, 0]).exp()

        def term(j: int) -> list[list[arb]]:
            if j == len(known):
                flux, values = ((row * part).entries() for part in self._term(j))
                values[0], flux[1] = values[0] + int(j == 0), flux[1] + int(j == 0)
                known.append([values, [scale * entry for entry in flux]])
            return known[j]

        return term

    def flow(self, power: Callable[[int], Matrix], point: arb) -> Matrix:
        """From (V, V', 1) at the lower end to the same at the point. `power` gives the powers of K."""
        term, n, matrix = self._terms_at(point), power(0).nrows(), type(power(0))
        terms: list[list[Ball]] = []
        for j in count():
            terms.append([entry for row in term(j) for entry in row])
            left = _size(power(j).entries()) * self.reach ** (2 * j) * self.pull.exp() / math.factorial(2 * j)
            if j > 1 and left < arb(2) ** -self._bits:
                break
        sums = (matrix(arb_mat(terms).transpose()) * matrix([power(j).entries() for j in range(len(terms))])).tolist()
        rows = [
            [*part[0][i * n : i * n + n], *part[1][i * n : i * n + n], sum(part[2 + k][i * n + k] for k in range(n))]
            for part in (sums[: n + 2], sums[n + 2 :])
            for i in range(n)
        ]
        return matrix([*rows, [*[0] * (2 * n), 1]]).mid()

    def inverse(self, flow: Matrix) -> Matrix:
        """That of the flow across the panel, by the adjugate: its blocks commute, and their Wronskian is s'.

        Near a singular end they differ vastly in size. Elimination would round the small ones away, and an end that
        reflects would then seem to absorb.
        """
        rows, n, wronskian = flow.tolist(), flow.nrows() // 2, self._terms_at(self.high)(0)[1][1]
        upper = [[*row[n:-1], *(-entry for entry in own[n:-1])] for own, row in zip(rows[:n], rows[n:-1], strict=True)]
        lower = [[*(-entry for entry in row[:n]), *own[:n]] for own, row in zip(rows[:n], rows[n:-1], strict=True)]
        back = type(flow)(upper + lower) / wronskian
        paid = (back * type(flow)([row[-1:] for row in rows[:-1]])).entries()
        return type(flow)([*([*row, -own] for row, own in zip(back.tolist(), paid, strict=True)), rows[-1]]).mid()


class _Sweeps:
    """Panel k ≥ 0 lies above the origin, and panel k < 0 below it. Those of an infinite end are added when needed."""

    def __init__(
        self,
        coefficients: Coefficients,
        matrix: Matrix,
        ends: Sequence[arb | None],
        edges: Sequence[int],
        kinks: Sequence[arb],
        bits: int,
        memo: dict[Any, _Panel],
    ) -> None:
        self._coefficients, self._kinks, self._bits, self._memo = coefficients, kinks, bits, memo
        self._ends, self._edges = dict(zip((-1, 1), ends, strict=True)), dict(zip((-1, 1), edges, strict=True))
        self._n, self._type, self._matrix = matrix.nrows(), type(matrix), matrix
        self._powers = [self._type(_diagonal([arb(1)] * self._n))]
        self._level = (_size(self._power(8).entries()) * self._n).root(16) if matrix != matrix * 0 else arb(0)
        self._origin = next((end for end in ends if end is not None), None)
        """On the whole line, it is the first point that is asked for."""
        self._rule = _rule(10 + bits // 3, mp.prec)
        self._panels: dict[int, list[_Panel]] = {-1: [], 1: []}
        self._widths = {-1: arb(1), 1: arb(1)}
        self._source = arb(0)
        """The largest so far. One that is negligible beside it need not be resolved."""
        self._flows: dict[int, Matrix] = {}
        self._relations: dict[tuple[int, int], list[Matrix]] = {}
        self._states: dict[int, Matrix] = {}

    def _power(self, j: int) -> Matrix:
        while len(self._powers) <= j:
            self._powers.append((self._powers[-1] * self._matrix).mid())
        return self._powers[j]

    def _edge(self, k: int) -> arb:
        """Where panel k begins."""
        return self._origin if not k else self._panels[1][k - 1].high if k > 0 else self._panels[-1][-k - 1].low

    def _extend(self, way: int) -> bool:
        """Add a panel, unless the end is reached."""
        start, end = self._edge(way * len(self._panels[way])), self._ends[way]
        if end is not None and way * (end - start) <= 0:
            return False
        if len(self._panels[way]) > _MOST_PANELS:
            raise TooSlow("the diffusion's equations are too stiff: its drift is too strong beside its volatility")
        stops = [stop for stop in (*self._kinks, end) if stop is not None and way * (stop - start) > 0]
        for tries in count():
            width = self._widths[way]
            low, high = sorted([start, min([*stops, (start + way * width).mid()], key=lambda stop: way * stop)])
            if (key := (mp.prec, self._bits, key_of(low), key_of(high))) not in self._memo:
                self._memo[key] = _Panel(self._coefficients, low, high, self._rule, self._bits)
            panel = self._memo[key]
            is_narrow = high - low < (abs(start) + arb(2) ** -self._bits) * arb(2) ** (-self._bits - 30)
            is_fine = panel.is_resolved and panel.rough_source <= self._source * arb(2) ** (-2 * self._bits)
            if panel.reach * self._level < _MOST_GROWTH and (is_fine or (is_narrow and panel.pull < 1)):
                self._panels[way].append(panel)
                self._source = max(self._source, panel.source)
                has_room = (
                    not tries and panel.pull < _MOST_GROWTH * 0.75 and panel.reach * self._level < _MOST_GROWTH / 2
                )
                self._widths[way] = 2 * width if has_room else width
                return True
            if tries > _MOST_PANELS:
                break
            self._widths[way] = width / 2
        raise TooSlow("the coefficients of the diffusion could not be resolved")

    def _beyond(self, way: int, point: arb) -> int:
        """The number of the first edge that lies strictly beyond the point, or else of the end."""
        for side in (-1, 1):
            while side * (self._edge(side * len(self._panels[side])) - point) <= 0 and self._extend(side):
                pass
        edges = range(-len(self._panels[-1]), len(self._panels[1]) + 1)[::way]
        return next((k for k in edges if way * (self._edge(k) - point) > 0), edges[-1])

    def _panel(self, k: int) -> _Panel:
        return self._panels[1][k] if k >= 0 else self._panels[-1][-k - 1]

    def _flow(self, k: int) -> Matrix:
        if k not in self._flows:
            self._flows[k] = self._panel(k).flow(self._power, self._panel(k).high)
        return self._flows[k]

    def _relation(self, way: int, start: int, k: int) -> list[list[Ball]]:
        """The condition at the edge `start`, at the edge k: rows that take (V, V', 1, the given V) to 0."""
        n, unit = self._n, self._power(0).tolist()
        if (way, start) not in self._relations:
            is_flat, zeros = self._edges[way] == Edge.FLAT, [0] * n
            given = [[-entry * int(self._edges[way] == Edge.GIVEN) for entry in row] for row in unit]
            rows = [[*(zeros + row if is_flat else row + zeros), 0, *own] for row, own in zip(unit, given, strict=True)]
            self._relations[way, start] = [self._type(rows)]
        found = self._relations[way, start]
        while len(found) <= abs(start - k):
            rows, crossed = found[-1].tolist(), start - len(found) if way > 0 else start + len(found) - 1
            flow = self._flow(crossed) if way > 0 else self._panel(crossed).inverse(self._flow(crossed))
            moved = self._type([row[: 2 * n + 1] for row in rows]) * flow
            rows = [new + old[2 * n + 1 :] for new, old in zip(moved.tolist(), rows, strict=True)]
            found.append(self._type([row[n : 2 * n] for row in rows]).solve(self._type(rows), algorithm="approx").mid())
        return list(found[abs(start - k)].tolist())

    def _between(self, starts: dict[int, int], k: int) -> Matrix:
        """(V, V', 1) at the edge k. The columns are for F, for each V at the lower end, and for each at the upper."""
        n, zeros = self._n, [0] * self._n
        below, above = (self._relation(way, starts[way], k) for way in (-1, 1))
        right = [row[2 * n :] + zeros for row in below] + [[row[2 * n], *zeros, *row[2 * n + 1 :]] for row in above]
        found = self._type([row[: 2 * n] for row in below + above]).solve(-self._type(right), algorithm="approx")
        return self._type([*found.tolist(), [1, *zeros, *zeros]]).mid()

    def _further(self, way: int, start: int, k: int) -> int:
        """Some panels more, and a quarter further. A multiple of 4 lets the sweeps for nearby points be shared."""
        if abs(start - k) > _MOST_FAR_PANELS and all(
            way * (self._edge(start - way * _MOST_FAR_PANELS) - kink) > 0 for kink in self._kinks
        ):
            raise TooSlow("the far end of the state space does not cease to matter. Put a Stop or a Push before it")
        goal = self._beyond(way, (self._edge(start) + (self._edge(start) - self._edge(k)) / 4).mid())
        goal = -way * 4 * (-max(way * goal, way * start + 2 + abs(start - k) // 4) // 4)
        while way * goal > len(self._panels[way]):
            self._extend(way)
        return max(min(goal, len(self._panels[1])), -len(self._panels[-1]))

    def _agree(self, first: Matrix, second: Matrix, width: arb) -> bool:
        def size(column: list[Ball]) -> arb:
            return _size(column[: self._n]) + width * _size(column[self._n : -1])

        pairs = zip((first - second).transpose().tolist(), second.transpose().tolist(), strict=True)
        return all(size(change) <= size(column) * arb(2) ** -self._bits for change, column in pairs)

    def _state(self, k: int) -> Matrix:
        starts, panel = {}, self._panel(k)
        for way, end in self._ends.items():
            last = max([panel.low, panel.high, *self._kinks], key=lambda point: way * point)
            starts[way] = self._beyond(way, last if end is None else end)
        state = None
        while True:
            starts = {w: s if self._ends[w] is not None else self._further(w, s, k) for w, s in starts.items()}
            before, state = state, self._between(starts, k)
            if None not in self._ends.values() or (
                before is not None and self._agree(before, state, panel.high - panel.low)
            ):
                return state

    def __call__(self, point: arb) -> Matrix:
        self._origin = point if self._origin is None else self._origin
        if not (self._panels[1] or self._panels[-1] or self._extend(1) or self._extend(-1)):
            raise Inexact("the ends of a piece cannot be told apart")
        k = max(self._beyond(1, point) - 1, -len(self._panels[-1]))
        if k not in self._states:
            self._states[k] = self._state(k)
        return self._panel(k).flow(self._power, point) * self._states[k]


class TwoPointSolution:
    """`ends` has None for an infinite one. `memo` keeps what depends on the coefficients alone."""

    def __init__(
        self,
        coefficients: Coefficients,
        matrix: Sequence[Sequence[Ball]],
        ends: Sequence[Ball | None],
        edges: Sequence[int],
        kinks: Sequence[Ball],
        memo: dict[Any, Any],
    ) -> None:
        entries = [entry for row in matrix for entry in row]
        if any(
            radius(part) > arb(2) ** (max(size_bits(part), 0) - tolerance())
            for part in (*entries, *ends)
            if part is not None
        ):
            raise Inexact("a level of the diffusion's equations is not known well enough")
        self._is_real, self._n = all(map(is_real, entries)), len(matrix)
        centre = (arb_mat if self._is_real else acb_mat)([list(row) for row in matrix]).mid()
        places = [None if end is None else inexact(end).mid() for end in ends]
        cuts = [inexact(kink).mid() for kink in kinks if is_real(kink)]
        self._solvers = [
            _Sweeps(coefficients, centre, places, edges, cuts, tolerance() + more, memo) for more in (10, 19)
        ]
        self._last: tuple[object, list[Matrix]] = None, []

    def __call__(self, column: int, phase: int, order: int, point: Ball) -> Ball:
        """V or V' in one phase. Column 0 is for F, and 1 to 2n are for a unit V at the lower and at the upper end."""
        if self._last[0] != key_of(point):
            points = (inexact(point).upper(), inexact(point).mid())
            try:
                self._last = key_of(point), [solver(at) for solver, at in zip(self._solvers, points, strict=True)]
            except ZeroDivisionError as error:
                raise Inexact("the diffusion's equations cannot be told from singular ones") from error
        rough, fine = (state[order * self._n + phase, column].mid() for state in self._last[1])
        return fine + within(4 * abs(rough - fine) + abs(fine) * arb(2) ** -(tolerance() + 8), self._is_real)
