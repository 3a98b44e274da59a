"""What any rules pay, from the generator equation as a system of differential equations on the pieces between knots.

A jump is a flight at the speed 1 that takes no time, through the phases of its size. A `State` holds the phases of the
flight, the clock, the wait for a claim and the delay. The unknowns are the weights of the solutions on each piece, and
the value of each state at each knot. Every state is killed at a tiny rate of its own, which parts repeated roots, ends
resonance, and turns an infinite value into a huge one. Nothing here uses the package.

A form is a dictionary of coefficients. Its keys are states, unknowns, and terms (k, a) that stand for x^k exp(ax).
"""

import random
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise, product
from math import inf
from typing import NamedTuple

import mpmath as mp
from flint import acb, acb_mat, acb_poly, ctx, fmpq

TINY, HUGE, ONE = Fraction(1, 10**100), 10**35, (0, 0)


class Law(NamedTuple):
    """Phase-type."""

    text: str
    start: list
    rates: list

    def moves(self, phase):
        """(rate, next phase), which is None at the end."""
        row = self.rates[phase]
        return [(rate, j) for j, rate in [*enumerate(row), (None, -sum(row))] if j != phase and rate]


class Payoff(NamedTuple):
    """`terms(y)` is its form near the state y."""

    text: str
    terms: object
    kinks: tuple = ()


class Rule(NamedTuple):
    """`amount` is the rate of Kill, the drift of Drift or the price of Push. `closed` holds the edges that belong."""

    kind: str
    low: object = -inf
    high: object = inf
    pays: Payoff | None = None
    amount: object = 0
    to: object = None
    fee: object = 0
    observed: Law | None = None
    delay: Law | None = None
    closed: tuple = ()

    def holds(self, y):
        return self.low < y < self.high or y in self.closed


class Model(NamedTuple):
    """`drift` and `variance` are lists of the coefficients of polynomials. `jumps` holds (rate, law, way), where the
    rate may be the law of the waits. `lower` and `upper` reflect.
    """

    drift: list
    variance: list
    jumps: tuple = ()
    lower: object = -inf
    upper: object = inf


class State(NamedTuple):
    flight: tuple | None
    clock: int
    wait: int
    delay: int | None


class Unknown(NamedTuple):
    kind: str
    place: object
    which: object


def ball(number):
    return acb(fmpq(number.numerator, number.denominator)) if isinstance(number, Fraction) else acb(number)


def total(weighted):
    found = defaultdict(acb)
    for weight, form in weighted:
        for key, c in form.items():
            found[key] += ball(weight) * ball(c)
    return found


def is_term(key):
    return type(key) is tuple


def term_at(key, y):
    return ball(y) ** key[0] * (ball(key[1]) * ball(y)).exp()


class Chain:
    """The moves of the states near each point y."""

    def __init__(self, model, rules, q):
        self.model, self.rules, self.q, self.lots = model, rules, q, random.Random(0)
        idle = Law("", [1], [[0]])
        self.clock = next((r.observed for r in rules if r.observed and r.observed.start[1:]), idle)
        self.waits = next((rate for rate, *_ in model.jumps if isinstance(rate, Law)), idle)
        self.delayed = next((r for r in rules if r.delay), Rule("Stop", 0, 0, delay=Law("", [], [])))

    def here(self, y, kind):
        return [r for r in self.rules if r.kind in kind and r.holds(y)]

    def at_once(self, y):
        if not self.model.lower <= y <= self.model.upper:
            return Rule("Push", to=min(max(y, self.model.lower), self.model.upper))
        return next((r for r in self.here(y, "Stop Push") if not (r.observed or r.delay or r.to == y)), None)

    def added(self, y):
        return sum(r.amount for r in self.here(y, "Drift"))

    def velocity(self, y, state=None):
        return self.model.jumps[state.flight[0]][2] if state and state.flight else self.model.drift[0] + self.added(y)

    def states(self, y, of_knot=False):
        clocks, waits, delays = (range(len(law.start)) for law in (self.clock, self.waits, self.delayed.delay))
        flights = [(j, phase) for j, (_, law, _) in enumerate(self.model.jumps) for phase in range(len(law.start))]
        own = delays if self.delayed.holds(y) else [None]
        real = product([None], clocks, waits, own) if of_knot or not self.at_once(y) else ()
        return [State(*parts) for parts in (*real, *product(flights, clocks, [0], [None, *delays]))]

    def entered(self, y, state):
        """The mixture of states that one becomes at y, where a stay begins, goes on or ends."""
        if state.flight or self.delayed.holds(y) == (state.delay is not None):
            return {state: 1}
        starts = enumerate(self.delayed.delay.start) if self.delayed.holds(y) else [(None, 1)]
        return {state._replace(delay=phase): p for phase, p in starts}

    def at_knot(self, y, state):
        return {Unknown("value", y, other): p for other, p in self.entered(y, state).items()}

    def action(self, rule, y, state):
        if rule.kind != "Push":
            return rule.pays.terms(y) if rule.pays else {}
        slope = rule.amount * (1 if y > rule.to else -1)
        to = min(max(rule.to, self.model.lower), self.model.upper)
        return {(1, 0): slope, ONE: -slope * rule.to - rule.fee} | self.at_knot(to, state)

    def landed(self, y, state):
        rule = not state.flight and self.at_once(y)
        return self.action(rule, y, state) if rule else self.entered(y, state)

    def generator(self, y, state):
        """All of it but the derivatives."""
        moves, paid = [(TINY * self.lots.randint(1000, 9999) / 1000, {})], []
        if state.flight:
            j, phase = state.flight
            ends = ((p, self.landed(y, state._replace(flight=None, wait=w))) for w, p in enumerate(self.waits.start))
            end = total(ends)
            for rate, to in self.model.jumps[j][1].moves(phase):
                moves.append((rate, end if to is None else {state._replace(flight=(j, to)): 1}))
        else:
            moves += [(self.q, {}), *((r.amount, {}) for r in self.here(y, "Kill"))]
            moves += self._jumps(state) + self._rings(y, state)
            for rate, to in self.delayed.delay.moves(state.delay) if state.delay is not None else ():
                after = self.action(self.delayed, y, state) if to is None else {state._replace(delay=to): 1}
                moves.append((rate, after))
            for r in self.here(y, "Earn"):
                law, phase = r.observed, state.clock if r.observed is self.clock else 0
                paid.append((-sum(law.rates[phase]) if law else 1, r.pays.terms(y)))
        return total([*moves, *paid, *((-rate, {state: 1}) for rate, _ in moves)])

    def _jumps(self, state):
        moves = []
        for j, (often, law, _) in enumerate(self.model.jumps):
            flight = {state._replace(flight=(j, phase), wait=0): p for phase, p in enumerate(law.start)}
            for rate, to in often.moves(state.wait) if isinstance(often, Law) else [(often, None)]:
                moves.append((rate, flight if to is None else {state._replace(wait=to): 1}))
        return moves

    def _rings(self, y, state):
        acting = [r for r in self.here(y, "Stop Push") if r.observed]
        moves = [(-r.observed.rates[0][0], self.action(r, y, state)) for r in acting if r.observed is not self.clock]
        for rate, to in self.clock.moves(state.clock):
            for phase, p in enumerate(self.clock.start) if to is None else [(to, 1)]:
                after = state._replace(clock=phase)
                moves.append((rate * p, self.action(acting[0], y, after) if acting and to is None else {after: 1}))
        return moves


class Exponentials:
    """With constant coefficients the system is w' = Aw + forcing, and is solved in the eigenvectors of A."""

    def __init__(self, chain, low, high, y):
        self.low, self.high = low, high
        states, variance = chain.states(y), chain.model.variance[0]
        rows = [(s, 0) for s in states] + [(s, 1) for s in states if variance and not s.flight]
        self.rows, self.modes, self.parts = {row: i for i, row in enumerate(rows)}, {}, []
        if not rows:
            return
        matrix, forcing = acb_mat(len(rows), len(rows)), defaultdict(lambda: acb_mat(len(rows), 1))
        for state in states:
            i, lead = self.rows[state, 0], chain.velocity(y, state) or TINY * TINY
            if (state, 1) in self.rows:
                matrix[i, self.rows[state, 1]], i = 1, self.rows[state, 1]
                matrix[i, i], lead = ball(-2 * chain.velocity(y) / Fraction(variance)), Fraction(variance) / 2
            for key, c in chain.generator(y, state).items():
                if isinstance(key, State):
                    matrix[i, self.rows[key, 0]] -= c / ball(lead)
                else:
                    forcing[key][i, 0] -= c / ball(lead)
        roots, self.vectors = matrix.mid().eig(right=True, algorithm="approx", maxiter=10_000)
        inverse = self.vectors.solve(acb_mat(len(rows), len(rows), 1), algorithm="approx")
        self.forcing = {key: (inverse * column).mid() for key, column in forcing.items()}
        self.roots = [root.mid() for root in roots]
        self.anchors = [high if root.real > 0 else low for root in self.roots]
        self.unknowns = [Unknown("weight", y, j) for j, anchor in enumerate(self.anchors) if abs(anchor) < inf]
        self.y, self.cache = y, {}

    unknowns = ()

    def _mode(self, j, x):
        """The coordinate along an eigenvector, at x."""
        root, anchor, form = self.roots[j], self.anchors[j], defaultdict(acb)
        if abs(anchor) < inf:
            form[Unknown("weight", self.y, j)] = (root * ball(x - anchor)).exp().mid()
        for key, column in self.forcing.items():
            (power, rate), c = key if is_term(key) else ONE, column[j, 0]
            gap = ball(rate) - root
            if abs(anchor) == inf and (gap.real > 0) == (anchor > 0):
                form[ONE] += HUGE**3 * (j + 1) * c / gap  # the integral out to the anchor diverges
            for k in range(power, -1, -1):
                form[ONE if is_term(key) else key] += c / gap * term_at((k, rate), x)
                c *= -k / gap
        return form

    def at(self, x, state, order=0):
        if x not in self.cache:
            self.cache[x] = [self._mode(j, x) for j in range(len(self.rows))]
        return total((self.vectors[self.rows[state, order], j], mode) for j, mode in enumerate(self.cache[x]))


class Series:
    """A diffusion with one state. Each solution is carried from the lower end to the upper by Taylor series."""

    def __init__(self, chain, low, high, y):
        self.unknowns = []
        for state in chain.states(y):
            self.unknowns, form = [Unknown("weight", y, j) for j in (0, 1)], chain.generator(y, state)
            self.ends = {low: [{unknown: 1} for unknown in self.unknowns]}
            drift, variance = (acb_poly([ball(c) for c in part]) for part in chain.model[:2])
            self.equation = variance * 0.5, drift + ball(chain.added(y)), form.pop(state)
            x, both = Fraction(low), self.ends[low]
            while x < high:
                half, pull, rate = (abs(complex(part(ball(x)) if callable(part) else part)) for part in self.equation)
                room = x / 4 if variance[0] == 0 else 0.5  # well within the distance to a zero of the variance
                step = min(Fraction(min(2 / (pull / half + (rate / half) ** 0.5 + 1e-99), float(room))), high - x)
                x, both = x + step, self._carried(both, form, x, step)
            self.ends[high] = both

    def _carried(self, both, form, x, step, terms=36):
        (half, pull), rate, found = (p(acb_poly([ball(x), 1])) for p in self.equation[:2]), self.equation[2], [{}, {}]
        sources = defaultdict(acb_poly)
        for key, c in form.items():
            power, a = key if is_term(key) else ONE
            series = acb_poly([ball(a) ** n / acb(n + 1).gamma() for n in range(terms)]) * term_at((0, a), x)
            sources[ONE if is_term(key) else key] += c * series * acb_poly([ball(x), 1]) ** power
        for key in {*both[0], *both[1], *sources}:
            u, source = [ball(part.get(key, 0)) for part in both], sources[key]
            for n in range(terms):
                rest = source[n] + rate * u[n]
                rest += sum(pull[i] * (n + 1 - i) * u[n + 1 - i] for i in range(min(n + 1, len(pull))))
                rest += sum(half[i] * (n + 2 - i) * (n + 1 - i) * u[n + 2 - i] for i in range(1, min(n + 1, len(half))))
                u.append(-rest / (half[0] * (n + 2) * (n + 1)))
            found[0][key], found[1][key] = (p(ball(step)).mid() for p in (acb_poly(u), acb_poly(u).derivative()))
        return found

    def at(self, x, state, order=0):
        return self.ends[x][order]


class Knot:
    """The equations at the level x. `sides` has, for the ways -1 and 1, a point of the piece there and its solution."""

    def __init__(self, chain, x, sides):
        self.chain, self.x, self.sides = chain, x, sides
        self.rules = {way: chain.at_once(y) for way, (y, _) in sides.items()}
        self.walls = [way for way, rule in self.rules.items() if rule and rule.to == x]

    def fixed(self, form, state=None):
        """With its terms taken at x, and a form `state(key)` for each of its states."""
        return total(
            (c, state(key) if isinstance(key, State) else {ONE: term_at(key, self.x)} if is_term(key) else {key: 1})
            for key, c in form.items()
        )

    def beside(self, way, state, order=0):
        y, piece = self.sides[way]
        return self.fixed(self.chain.landed(y, state), lambda key: piece.at(self.x, key, order))

    def equations(self):
        """Pairs of forms that are equal."""
        chain, x = self.chain, self.x
        for way, (y, piece) in self.sides.items():
            for state in chain.states(y):
                if (any(chain.model.variance) and not state.flight) or way * (chain.velocity(y, state) or 1) < 0:
                    yield piece.at(x, state), chain.at_knot(x, state)
        for state in chain.states(x, of_knot=True):
            value = chain.at_knot(x, state)
            if state.flight:
                yield value, self.beside(chain.velocity(x, state), state)
            elif rule := chain.at_once(x):
                yield value, self.fixed(chain.action(rule, x, state))
            else:
                yield self._smooth(state, value) if any(chain.model.variance) else self._straight(state, value)

    def _smooth(self, state, value):
        for way, rule in self.rules.items():
            if rule and way not in self.walls:
                return value, self.beside(way, state)
        for way in self.walls:
            return self.beside(-way, state, 1), {ONE: way * self.rules[way].amount}
        return self.beside(-1, state, 1), self.beside(1, state, 1)

    def _straight(self, state, value):
        """The path leaves one way, or stays, and then the generator without its derivative vanishes."""
        chain, x = self.chain, self.x
        own, shares, paid = chain.velocity(x), {x: 1}, 0
        if own:
            way = 1 if own > 0 else -1
            ahead = chain.velocity(y := self.sides[way][0])
            if way in self.walls:
                paid = self.rules[way].amount * abs(own)
            elif self.rules[way] or way * ahead > 0:
                return value, self.beside(way, state)
            else:
                shares = {y: own / (own - ahead), x: ahead / (ahead - own)}
        forms = [
            (share * p, self.fixed(chain.generator(y, other), lambda key: chain.at_knot(x, key)))
            for y, share in shares.items()
            for other, p in chain.entered(y, state).items()
        ]
        return total(forms), {ONE: -paid}


def expected(model, rules, q, x):
    """The value at x, or None if it is infinite. The numbers are fractions, but q may be a complex ball."""
    levels = {x, model.lower, model.upper}
    for r in rules:
        levels |= {r.low, r.high, inf if r.to is None else r.to, *(r.pays.kinks if r.pays else ())}
    levels = [-inf, *sorted(levels - {-inf, inf}), inf]
    with ctx.workprec(3000):
        chain, pieces, unknowns, equations = Chain(model, rules, q), [], [], []
        solver = Series if model.drift[1:] or model.variance[1:] else Exponentials
        for low, high in pairwise(levels):
            y = high - 1 if low == -inf else low + 1 if high == inf else Fraction(low + high) / 2
            pieces.append((y, solver(chain, low, high, y)))
            unknowns += pieces[-1][1].unknowns
        for k, level in enumerate(levels[1:-1]):
            unknowns += [Unknown("value", level, state) for state in chain.states(level, of_knot=True)]
            equations += Knot(chain, level, {-1: pieces[k], 1: pieces[k + 1]}).equations()
        forms = [total([(1, left), (-1, right)]) for left, right in equations]
        matrix = acb_mat([[form[unknown] for unknown in unknowns] for form in forms])
        solved = matrix.solve(acb_mat([[-form[ONE]] for form in forms]), algorithm="approx")
        starts = product(enumerate(chain.clock.start), enumerate(chain.waits.start))
        start = total((p * w, chain.at_knot(x, State(None, i, j, None))) for (i, p), (j, w) in starts)
        value = sum(c * solved[unknowns.index(key), 0] for key, c in start.items())
        value = mp.mpc(*(part.mid().str(60, radius=False) for part in (value.real, value.imag)))
    return None if abs(value) > HUGE else mp.chop(value, 1 / HUGE)
