"""Ruin, exit and dividends as boundary problems of the generator equation. No scale function or factorisation is used.

A `Line` solves the equation on [0, ∞) for a process without upward jumps, from the value that is paid below 0.
"""

from itertools import pairwise, product
from typing import NamedTuple

import mpmath as mp
import numpy as np

TINY = mp.mpf(10) ** -70
"""It stands for a discount rate or a drift of 0. The error is at most of the order of its square root."""


class Rational(NamedTuple):
    """Each of the `jumps` is (rate, n, r), with sizes of the law Erlang(n, |r|). It goes down if r < 0."""

    drift: object
    sigma: object
    jumps: tuple = ()

    def creeps(self, way):
        return bool(self.sigma) or way * (self.drift or TINY) > 0

    def fraction(self, level):
        """The coefficients of the numerator and the denominator of ψ - level."""
        top, bottom = np.array([self.sigma**2 / 2, self.drift or TINY, -level]), np.array([mp.mpf(1)])
        for rate, n, r in self.jumps:
            factor = np.array([mp.binomial(n, k) * (-1 / r) ** k for k in range(n, -1, -1)])
            top = np.polyadd(np.convolve(np.polysub(top, rate * bottom), factor), rate * bottom)
            bottom = np.convolve(bottom, factor)
        return list(np.trim_zeros(top, "f")), list(bottom)

    def roots(self, level):
        """The θ for which exp(θx) solves the equation with this discount rate."""
        return mp.polyroots(self.fraction(level)[0], maxsteps=2000, extraprec=400, cleanup=False)

    def phases(self, theta, way):
        """The means of exp(θ·) after the remaining phases of a jump this way."""
        return [(r / (r - theta)) ** k for _, n, r in self.jumps if way * r > 0 for k in range(1, n + 1)]


class Clock(NamedTuple):
    """Phase-type times between observations."""

    start: list
    rates: list


def continuous(model, q, low, high, below, above, source=None):
    """u(x, order), which is `below` and `above` beyond the ends. `source` is the place of a unit of running reward."""
    cuts = [low, *([] if source is None else [source]), high]
    roots = model.roots(q or TINY)
    pieces = [_Piece(a, b, [(theta, [1]) for theta in roots], [0]) for a, b in pairwise(cuts)]
    edges = []
    for k, end, way, paid in ((0, low, -1, below), (len(pieces) - 1, high, 1, above)):
        if abs(end) < mp.inf:
            edges.append((k, end, paid, lambda theta, way=way: [1] * model.creeps(way) + model.phases(theta, way)))
    return _joined(model, pieces, [1], source, edges, (low, high))


def observed(model, clock, q, low, high, below, above, source=None):
    """The same if only observations count. Beyond the ends the clock is not restarted, and it pays when it rings."""
    q, rates = q or TINY, mp.matrix(clock.rates)
    ringing = -rates * mp.ones(rates.rows, 1)
    paid = mp.lu_solve(q * mp.eye(rates.rows) - rates, ringing)

    def modes(generator):
        values, vectors = mp.eig(generator)[:2] if rates.rows > 1 else ([generator[0, 0]], mp.eye(1))
        return [(theta, list(vectors[:, k])) for k, g in enumerate(values) for theta in model.roots(q - g)]

    inside, outside = modes(rates + ringing * mp.matrix(clock.start).T), modes(rates)
    cuts = sorted({-mp.inf, low, high, mp.inf, *([] if source is None else [source])})
    pieces = [
        _Piece(a, b, inside, [0] * rates.rows)
        if low <= a < high
        else _Piece(a, b, outside, list(paid * (below if a < low else above)))
        for a, b in pairwise(cuts)
    ]
    return _joined(model, pieces, clock.start, source, [], (low, high))


class _Piece(NamedTuple):
    """Between the ends, u is `constant` plus multiples of exp(θx) w, for the `modes` (θ, w). It has a row per phase."""

    low: object
    high: object
    modes: list
    constant: list


def _joined(model, pieces, start, source, edges, span):
    """Across a cut, u and its means after each phase of a jump are continuous, and so is u' with a Brownian part."""
    terms = [
        (k, theta, w, anchor)
        for k, piece in enumerate(pieces)
        for theta, w in piece.modes
        if abs(anchor := piece.high if mp.re(theta) > 0 else piece.low) < mp.inf
    ]

    def rows(k, x, parts, phase=0):
        columns = [
            [(j == k and w[phase] * mp.exp(theta * (x - anchor))) * part for part in parts(theta)]
            for j, theta, w, anchor in terms
        ]
        return np.array(columns, object).T

    def state(theta):
        return [theta] * bool(model.sigma) + [1, *model.phases(theta, -1), *model.phases(theta, 1)]

    left, right = [], []
    for k, x, paid, parts in edges:
        left += list(found := rows(k, x, parts))
        right += [paid] * len(found)
    for (k, (before, after)), phase in product(enumerate(pairwise(pieces)), range(len(start))):
        left += list(rows(k, after.low, state, phase) - rows(k + 1, after.low, state, phase))
        steps = [(after.constant[phase] - before.constant[phase]) * part for part in state(0)]
        steps[0] += (after.low == source) / (model.sigma**2 / 2 or model.drift or TINY)
        right += steps
    weights = mp.lu_solve(mp.matrix([list(row) for row in left]), mp.matrix(right)) if terms else []

    def u(x, order=0):
        k = next(k for k, piece in enumerate(pieces) if piece.high > span[0] and x <= piece.high)
        return mp.fsum(
            weight * mp.fdot(start, w) * theta**order * mp.exp(theta * (x - anchor))
            for weight, (j, theta, w, anchor) in zip(weights, terms, strict=True)
            if j == k
        )

    return u


class Line(NamedTuple):
    """`free(x, order)` is a solution that is 0 below 0, and `paid(x)` one that is 1 there. `free` may have `kinks`."""

    free: object
    paid: object
    kinks: tuple = ()

    def exit(self, x, high, side):
        up = self.free(x) / self.free(high)
        return up if side == "up" else self.paid(x) - up * self.paid(high)

    def dividends(self, x, barrier):
        """The slope is 1 at the barrier."""
        return 0 if x < 0 else max(x - barrier, 0) + self.free(min(x, barrier)) / self.free(barrier, 1)

    def best_barrier(self, end):
        """Of those below `end`, the one that pays the most from a small capital, by comparing all local maxima."""
        points = sorted([*(end * mp.mpf(10) ** -k for k in range(3, 60, 3)), *mp.linspace(end / 151, end, 151)])
        signs = [self.free(x, 2) > 0 for x in points]
        places = [mp.mpf(0)] * signs[0] + list(self.kinks)
        for (a, b), (before, after) in zip(pairwise(points), pairwise(signs), strict=True):
            if after and not before:
                for _ in range(100):
                    a, b = (a, middle) if self.free(middle := mp.sqrt(a * b), 2) > 0 else (middle, b)
                places.append(next((kink for kink in self.kinks if a <= kink <= b), b))
        if not signs[-1]:
            raise ArithmeticError("the best barrier may lie further out")
        return min(places, key=lambda place: self.free(place, 1))


def by_series(drift, sigma, tail, q, terms):
    """For a Lévy measure whose tail is Σ tail[j] y^(j/2), by a series in x^(k/2)/Γ(k/2 + 1).

    Integrated once, the equation is σ²u'/2 + drift u - q ∫u - tail * u = a constant, and each term only shifts k.
    """
    shifts = {j + 2: -c * mp.gamma(mp.mpf(j) / 2 + 1) for j, c in tail.items()}
    for shift, c in ((-2, sigma**2 / 2), (0, drift), (2, -q)):
        shifts[shift] = shifts.get(shift, 0) + c
    first = min(shift for shift, c in shifts.items() if c)
    later, found = [shifts.get(first + k, 0) for k in range(1, terms)], [1 / shifts[first]]
    for _ in range(1, terms):
        found.append(-mp.fdot(later, found[::-1]) / shifts[first])
    factorials = {k: mp.rgamma(mp.mpf(k) / 2 + 1) for k in range(-4, terms + 4)}

    def free(x, order=0):
        lowest = -first - 2 * order
        if not x:
            leading = next(k for k, c in enumerate(found) if c * factorials[lowest + k]) + lowest
            return 0 if leading > 0 else mp.inf if leading < 0 else found[-lowest]
        parts = [c * factorials[lowest + k] for k, c in enumerate(found)]
        if max(abs(parts[-k]) for k in (1, 2, 3, 4)) * x ** (terms // 2) > 1e-80:
            raise ArithmeticError("the series of the expected value did not converge")
        return mp.polyval(parts[::-1], mp.sqrt(x)) * mp.sqrt(x) ** lowest

    return Line(free, lambda x: 1 + q * free(x, -1))


def by_steps(drift, atoms, spread, q, cells):
    """For claims at the rates `atoms` {size: rate}, and uniform ones at the `spread` {(from, to): rate}.

    The sizes are whole numbers, so the equation gives a Taylor series on each unit cell from those before it.
    """
    degree, total = 130, q + sum(atoms.values()) + sum(spread.values())

    def solve(below):
        u = {n: [mp.mpf(below)] + [0] * degree for n in range(-4, 0)}
        area = {n: [mp.mpf(below * n), below] + [0] * degree for n in range(-4, 0)}
        for n in range(cells):
            u[n], area[n] = [mp.fsum(u[n - 1]) if n else mp.mpf(1)], [mp.fsum(area[n - 1])]
            for k in range(degree):
                area[n].append(u[n][k] / (k + 1))
                jumps = sum(rate * u[n - size][k] for size, rate in atoms.items())
                jumps += sum(rate * (area[n - a][k] - area[n - b][k]) / (b - a) for (a, b), rate in spread.items())
                u[n].append((total * u[n][k] - jumps) / (drift * (k + 1)))

        def value(x, order=0):
            n = int(x)
            return mp.polyval([mp.ff(k, order) * c for k, c in enumerate(u[n]) if k >= order][::-1], x - n)

        return value

    return Line(solve(0), solve(1), tuple(map(mp.mpf, range(1, 7))))
