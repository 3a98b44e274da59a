"""Go up through the pieces, carry v across each knot, and gather the conditions for its constants.

v is linear in the values at the targets of pushes, and in one free constant for each run of pieces in which the process
can rise. So the state is one solution for each of those unknowns, and one, under the key 1, for the payments.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Generic, TypeVar

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.algebra.linear_systems import Linear, System
from symgittins.algebra.standard_forms import as_expsum
from symgittins.evaluation.derivatives import derivative
from symgittins.evaluation.signs import sign, vanishes
from symgittins.expressions.definitions import Definition, Use
from symgittins.expressions.inverse_laplace import InverseLaplace
from symgittins.expressions.substitution import cases, substitute
from symgittins.expressions.symbols import X, bound
from symgittins.expressions.transforms import AtInfinity
from symgittins.expressions.unspecified import is_open
from symgittins.fluctuation.expectations.marching import ends
from symgittins.fluctuation.expectations.marching.convolutions import InScaleFunctions, collected
from symgittins.fluctuation.expectations.marching.jumps import atoms
from symgittins.fluctuation.expectations.marching.levels import Frame, InfiniteMoment, Level
from symgittins.fluctuation.expectations.marching.parisian import Stay, in_time
from symgittins.fluctuation.expectations.marching.transforms import ByTransform, exponentials
from symgittins.fluctuation.expectations.problem import Action, Piece, Problem
from symgittins.fluctuation.scale_near_zero import starts_steeply
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.law import Law
from symgittins.models.laws.fixed import Fixed
from symgittins.models.rational_exponent import RationalExponent

Solution = TypeVar("Solution", InScaleFunctions, ByTransform)
Form = dict[sp.Expr, sp.Expr]
"""A coefficient for each unknown, and for 1."""
Steps = list[tuple[int, Form]]
"""Further multiples of W and W' at a knot, by the order of the derivative."""

ONE, ZERO = sp.S.One, sp.S.Zero
PHASES = "Use Exp, or phase-type laws for both the delay and the jumps"
_p = bound("p")


def _sum(*forms: tuple[Mapping[sp.Expr, sp.Expr], sp.Expr | int]) -> Form:
    found: Form = {}
    for form, factor in forms:
        for key, value in form.items():
            found[key] = found.get(key, ZERO) + factor * value
    return {key: value for key, value in found.items() if value != 0}


def _at(form: Form, x: sp.Expr) -> Form:
    return {key: substitute(value, {X: x}) for key, value in form.items()}


def _mapped(change: Callable[[sp.Expr], sp.Expr], value: sp.Expr) -> sp.Expr:
    return cases(*((change(part), where) for part, where in value.args)) if value.is_Piecewise else change(value)


def _added(parts: Iterable[sp.Expr]) -> sp.Expr:
    """The sum, with cases that are the same in several parts taken outside."""
    parts = list(parts)
    splits = {tuple(where for _, where in part.args) for part in parts if part.is_Piecewise}
    if len(splits) != 1:
        return sp.Add(*parts)
    split = enumerate(splits.pop())
    return cases(*((sp.Add(*(p.args[k][0] if p.is_Piecewise else p for p in parts)), where) for k, where in split))


def _is_barrier(piece: Piece, knot: sp.Expr) -> bool:
    """Whether it reflects, and v has no step there. With a fee, the edge is a target like any other."""
    return piece.reflects_at(knot) and vanishes(piece.regime.at_once.at(knot))  # type: ignore[union-attr]


class March(Generic[Solution]):
    """All states are those of `frame`, times its way. So are the pieces, in the order that this gives them."""

    def __init__(self, problem: Problem, frame: Frame, kind: type[Solution]) -> None:
        self.problem, self.frame = problem, frame
        self.kind: type[Solution] = kind
        self.state: dict[sp.Expr, Solution] = {}
        self.free: sp.Expr | None = None
        self.is_flat = False
        """Whether the solution for the free constant is a constant, which does not grow."""
        self.level: Level | None = None
        self.edge: tuple[Callable[[], Form], Callable[[], Form]] = (dict, dict)
        """v and v' at the top of the last piece on which the process lives."""
        self.values: dict[int, Callable[[sp.Expr], Form]] = {}
        self.equations: list[Form] = []
        self.unknowns: list[sp.Expr] = []
        self.replaced: list[tuple[sp.Expr, Form]] = []
        self.targets: dict[sp.Expr, sp.Expr] = {}

    def _seen(self, expr: sp.Expr) -> sp.Expr:
        return expr if self.frame.way > 0 else substitute(expr, {X: -X})

    def _unknown(self) -> sp.Expr:
        self.unknowns.append(found := sp.Dummy("c"))
        return found

    def _target(self, level: sp.Expr) -> sp.Expr:
        if level not in self.targets:
            self.targets[level] = self._unknown()
        return self.targets[level]

    def _action(self, action: Action, knot: sp.Expr | None = None) -> Form:
        pays = self._seen(action.pays) if knot is None else action.at(self.frame.way * knot)
        return _sum(({ONE: pays}, 1), ({} if action.target is None else {self._target(action.target): ONE}, 1))

    def _source(self, piece: Piece) -> Form:
        moves = [({self._target(target): rate}, 1) for rate, target in piece.regime.moves]
        return _sum(({ONE: self._seen(piece.regime.source)}, 1), *moves)

    def _level(self, piece: Piece) -> Level:
        regime = piece.regime
        return self.frame.level(self.frame.way * regime.drift, regime.killing, self.problem.is_complex)

    def _ends(self, piece: Piece) -> tuple[sp.Expr, sp.Expr]:
        return (piece.low, piece.high) if self.frame.way > 0 else (-piece.high, -piece.low)

    def _each(self, keys: Iterable[sp.Expr], knot: sp.Expr) -> dict[sp.Expr, Solution]:
        """The state, with a solution that is 0 for each further key."""
        return self.state | {key: self.kind.below(self.frame, ZERO, knot) for key in keys if key not in self.state}

    def _form(self, value: Callable[[Solution], sp.Expr], state: Mapping[sp.Expr, Solution]) -> Form:
        return _sum(({key: value(solution) for key, solution in state.items()}, 1))

    def _add(self, key: sp.Expr, wave: Solution, factor: sp.Expr) -> None:
        assert self.level is not None
        old = self.state.get(key) or self.kind.below(self.frame, ZERO, wave.knot).onto(self.level, wave.knot, ZERO)
        self.state[key] = old.plus(wave, factor)

    def _explicit(self, k: int, form: Form, high: sp.Expr) -> None:
        self.values[k] = lambda x: _at(form, x)
        self.edge = lambda: _at(form, high), lambda: _at({key: derivative(v, X) for key, v in form.items()}, high)

    def _lowest(self, k: int, piece: Piece) -> None:
        """The process lives on it: v is a particular solution, and a multiple of the one that vanishes far down."""
        level, high, source = self._level(piece), self._ends(piece)[1], self._source(piece)
        knot, payers = ZERO if high is sp.oo else high, piece.regime.payers
        ends.check_far_down(level, sp.Add(*source.values()), payers)
        form = {key: level.particular(exponentials(self.frame, f, knot))(X - knot) for key, f in source.items()}
        if high is sp.oo:
            ends.check_far_up(level, sp.Add(*source.values()), payers)
        elif level.heading == 1:
            self.free, self.is_flat = self._unknown(), level.Phi == 0
            form[self.free] = sp.exp(level.Phi * (X - knot))
        self._explicit(k, form, knot)
        self.state = {key: self.kind.below(self.frame, value, knot) for key, value in form.items()}
        self.level = level

    def _in_a_stay(self, piece: Piece, action: Action) -> tuple[sp.Expr, sp.Expr]:
        """What is paid at the end of a delay, and per unit of time before it."""
        pays, earns = self._seen(action.pays), self._seen(piece.regime.source)
        if piece.regime.moves or self._level(piece).heading != 1 or None in (as_expsum(pays, X), as_expsum(earns, X)):
            raise self.frame.refusal(
                f"{action.rule}, with a push in its region, no drift against the jumps there, or a payment that is no "
                "sum of powers and exponentials,",
                PHASES,
            )
        self.frame.theorems["Loeffen, Czarna and Palmowski 2013 for the delay"] = None
        return pays, earns

    def _delayed(self, k: int, piece: Piece, action: Action) -> Form:
        """The lowest piece, with a delay. Returns the factors of W that the next piece needs besides."""
        level, knot, frame = self._level(piece), self._ends(piece)[1], self.frame
        pays, earns = self._in_a_stay(piece, action)
        ends.check_overshoot(frame, pays, piece.regime.payers)
        ends.check_overshoot(frame, earns, piece.regime.payers)
        law, self.free, self.level = action.rule.delay, self._unknown(), level  # type: ignore[attr-defined]
        delay = law.length if isinstance(law, Fixed) else None
        stays = {self.free: Stay(level, delay, ONE, ExpSum(), ExpSum(), self.kind.nests)}
        if pays != 0 or earns != 0:
            payments = exponentials(frame, pays, knot), exponentials(frame, earns, knot)
            stays[ONE] = Stay(level, delay, ZERO, *payments, self.kind.nests)
        if delay is None:
            density = self._density(piece, law, pays + earns)
            form = {key: stay.averaged(density, X - knot) for key, stay in stays.items()}
            self._explicit(k, form, knot)
            self.state = {key: self.kind.below(frame, value, knot) for key, value in form.items()}
            return {}
        if all(stay.is_closed for stay in stays.values()):  # without jumps, only v and v' at the edge count
            self._explicit(k, {key: stay.at(X - knot) for key, stay in stays.items()}, knot)
            self.state = {key: self.kind.below(frame, stay.edge, knot) for key, stay in stays.items()}
            return _sum((self.edge[1](), self._variance / 2))
        self.values[k] = lambda x: {key: stay.at(x - knot) for key, stay in stays.items()}
        self.state = {key: self.kind.delayed(frame, s.transform, knot, s.invert, s.edge) for key, s in stays.items()}
        self.edge = (
            lambda: {key: stay.edge for key, stay in stays.items()},
            lambda: {key: stay.slope_at_the_edge() for key, stay in stays.items()},
        )
        return {}

    def _density(self, piece: Piece, law: Law, payments: sp.Expr) -> ExpSum:
        """That of a phase-type delay. Each of its rates must serve as an exponential delay would."""
        level, found = self._level(piece), law.density(X)
        if found is None or (density := as_expsum(found, X)) is None or found.has(sp.I):
            raise self.frame.refusal(f"the delay {law}, whose density oscillates,", "Use Erlang or HyperExp")
        for rate in dict.fromkeys(-term.rate for term in density.terms):
            faster = self.frame.level(level.drift, level.killing + rate, level.is_complex)
            ends.check_far_down(faster, payments, piece.regime.payers)
            if faster.Phi in self.frame.rates:
                raise self.frame.refusal(f"a payment that resonates with the delay {law}", "Change a rate")
        return density

    @property
    def _variance(self) -> sp.Expr:
        e, s = self.frame.exponent, bound("s")
        if isinstance(e, RationalExponent | CompoundExponent):
            return e.variance
        if self.frame.is_general:
            raise self.frame.refusal("a payment with a step at the edge of its region", "Name a process")
        return (
            AtInfinity(sp.Lambda(s, 2 * self.frame.psi(s) / s**2)) if self.frame.paths.is_rough is not False else ZERO
        )

    def _exact_landings(self, barrier: sp.Expr) -> Iterator[tuple[Form, sp.Expr]]:
        """What v' at a barrier lacks, if the process waits there and a jump of a fixed size leads exactly to a knot.

        The slope from the right counts v just above that knot, where v itself may have another value.
        """
        way, numbered = self.frame.way, list(enumerate(self.problem.pieces))[:: self.frame.way]
        for rate, size in [] if self.frame.paths.is_rough else atoms(self.frame):
            for (_, lower), (k, upper) in pairwise(numbered):
                knot = self._ends(upper)[0]
                if upper.low == upper.high or not vanishes(barrier - size - knot):
                    continue
                owner = lower if (lower.has_high if way > 0 else not upper.has_high) else upper
                if owner.regime.at_once and not _is_barrier(owner, way * knot):
                    assert self.level is not None
                    action = upper.regime.at_once
                    above = _at(self._action(action), knot) if action else self.values[k](knot)
                    step = _sum((above, 1), (self._action(owner.regime.at_once, knot), -1))
                    yield step, rate * self.level.scale("W", ZERO)

    def _ceiling(self, piece: Piece, knot: sp.Expr) -> None:
        assert piece.regime.at_once is not None
        if piece.reflects_at(self.frame.way * knot):
            price = {ONE: self._seen(piece.regime.at_once.pays).diff(X)}
            self.equations.append(_sum((self.edge[1](), 1), (price, -1), *self._exact_landings(knot)))
        else:
            self.equations.append(_sum((self.edge[0](), 1), (self._action(piece.regime.at_once, knot), -1)))

    def _floor(self, piece: Piece, is_last: bool) -> Form:
        """A piece on which a rule acts at once. `is_last` says that the process lives just above it."""
        (low, high), action = self._ends(piece), piece.regime.at_once
        assert action is not None
        reflects = is_last and _is_barrier(piece, self.frame.way * high)
        self.free, self.is_flat = self._unknown() if reflects else None, reflects  # it is v at the barrier
        given = self._action(replace(action, target=None)) | {self.free: ONE} if reflects else self._action(action)
        if low is -sp.oo:
            top, pays = self.problem.pieces[:: self.frame.way][-1], given.get(ONE, ZERO)
            matters = not top.regime.actions and as_expsum(pays, X) is None  # a power asks for its moments by itself
            ends.check_overshoot(self.frame, pays, str(action.rule), self._level(top) if matters else None)
        if not self.frame.exponent.jumps_down:  # nothing further down is seen
            given = given if reflects else _at(given, high)
        if low is -sp.oo or not self.frame.exponent.jumps_down:
            self.state = {key: self.kind.below(self.frame, value, high) for key, value in given.items()}
        else:
            state = self._each(given, low)
            self.state = {key: u.across(given.get(key, ZERO), low, high, reflects) for key, u in state.items()}
        return _at(given, high)

    def _change(self, level: Level, source: Form, before: Form, knot: sp.Expr) -> Form:
        """Δk v - Δd v' - Δf at a knot. Without a Brownian part, that is the step in v' times the drift above."""
        assert self.level is not None
        more_killing, more_drift = level.killing - self.level.killing, level.drift - self.level.drift
        slope = self.edge[1]() if more_drift != 0 else {}
        return _sum(
            (self.edge[0](), more_killing), (slope, -more_drift), (_at(source, knot), -1), (_at(before, knot), 1)
        )

    def _point(self, k: int, level: Level, change: Form) -> None:
        """A piece of length 0, at which the process waits. Only v' there differs from that below."""
        if level.heading != 1:
            raise self.frame.refusal("a single state with rules of its own, from which the process cannot rise,")
        value, slope = self.edge[0](), _sum((self.edge[1](), 1), (change, level.scale("W", ZERO)))
        self.values[k], self.edge = lambda _: value, (lambda: value, lambda: slope)

    def _settle(self, level: Level, is_top: bool, source: Form) -> None:
        """Count the free constant from the value at which v would not grow. With no ceiling, that is its value.

        Elsewhere it only keeps large terms from cancelling, and is left out if there is no such value.
        """
        assert self.free is not None
        if not is_top:
            rates = [m.rate for f in source.values() for m in exponentials(self.frame, f, ZERO).terms]
            if level.killing == 0 and (level.exponent.has_symbols or not level.trend or source or self.is_flat):
                return
            if any(rate != 0 and (is_open(rate + level.killing) or sign(level.Phi - rate) != 1) for rate in rates):
                return
        try:
            growths = self._form(lambda u: u.growth(), self.state)
        except InfiniteMoment:
            if is_top:
                raise
            return
        if is_top and not self.kind.settles:
            self.equations.append(growths)
            return
        own, old = growths.pop(self.free), self.free
        ratios = {key: -self.kind.kept(growth / own) for key, growth in growths.items()}
        rising = self.state.pop(old)
        self.state = {k: (u.plus(rising, ratios[k]) if k in ratios else u).settled() for k, u in self.state.items()}
        self.unknowns.remove(old)
        if not is_top:
            self.free = self._unknown()
            self.state[self.free], ratios[self.free] = rising, ONE
        self.replaced.append((old, ratios))

    def _enter(self, level: Level, low: sp.Expr, source: Form, steps: Steps) -> None:
        self.state = {key: u.onto(level, low, source.get(key, ZERO)) for key, u in self._each(source, low).items()}
        self.level = level
        for order, form in steps:
            for key, factor in form.items():
                self._add(key, self.kind.scale(level, low, order), factor)

    def _live(self, k: int, piece: Piece, is_fresh: bool, steps: Steps) -> None:
        """`is_fresh` says that v may start with any multiple of W."""
        if piece.regime.delayed:
            self._outlasted(k, piece, piece.regime.delayed, is_fresh, steps)
            return
        (low, high), level, source = self._ends(piece), self._level(piece), self._source(piece)
        self._enter(level, low, source, steps)
        self.is_flat &= level.killing == 0 and not is_fresh
        if level.heading == 1 and is_fresh:
            self.free = self._unknown()
            self.state[self.free] = self.kind.scale(level, low)
        if high is sp.oo:
            ends.check_far_up(level, sp.Add(*source.values()), piece.regime.payers)
        if level.heading == 1 and (high is sp.oo or self.kind.settles):
            self._settle(level, high is sp.oo, source)
        state = dict(self.state)
        self.values[k] = lambda x: self._form(lambda u: u.at(x if low != high else low), state)
        self.edge = lambda: self.values[k](high), lambda: self._form(lambda u: u.slope(high), state)
        if low == high and self.kind.settles:
            raise self.frame.refusal("a single state between a floor and a barrier")

    def _outlasted(self, k: int, piece: Piece, action: Action, is_fresh: bool, steps: Steps) -> None:
        """The highest piece, with a fixed delay: the solution for an exponential one of the rate p, inverted in p."""
        frame, level, low = self.frame, self._level(piece), self._ends(piece)[0]
        if self.problem.is_complex:
            raise frame.refusal(f"{action.rule} before a horizon", "Use Erlang(n, n/r) for the delay r")
        pays, earns = self._in_a_stay(piece, action)
        rates = [m.rate for f in (pays, earns) for m in exponentials(frame, f, low).terms]
        rates = [rate for rate in rates if frame.paths.choices.sign(rate, 1) > 0]  # the others are bounded here
        delay, depth = action.rule.delay.length, len(self.problem.pieces) + 1  # type: ignore[attr-defined]

        def invert(value: sp.Expr) -> sp.Expr:
            return in_time(level, _p, value / _p, delay, rates, self.kind.nests, depth)

        faster = frame.level(level.drift, level.killing + _p, is_complex=True)
        self._enter(faster, low, {ONE: earns + _p * pays}, steps)
        growths, rising = self._form(lambda u: u.growth(), self.state), self.kind.scale(faster, low)
        if not is_fresh:
            self.equations.append({key: self.kind.kept(invert(growth)) for key, growth in growths.items()})
        state = {key: u.plus(rising, -growths.get(key, ZERO)).settled() for key, u in self.state.items()}
        self.values[k] = lambda x: self._form(lambda u: _mapped(invert, u.at(x)), state)

    def _is_left(self, floor: Piece, point: Piece, ceiling: Piece) -> bool:
        """Whether a single state under a barrier is left at once, by one of infinitely many jumps."""
        level, knot = self._level(point), point.low
        if knot != point.high or not ceiling.reflects_at(knot) or not floor.regime.at_once or _is_barrier(floor, knot):
            return False
        is_compound = isinstance(level.exponent, RationalExponent | CompoundExponent)
        is_known = not (is_compound or level.exponent.has_symbols or is_open(level.killing))
        return is_known and starts_steeply(level.functions)

    def _note(self, level: Level) -> None:
        if self.level is not None and level.drift != self.level.drift:
            self.frame.theorems["Kyprianou and Loeffen 2010 for a change of drift"] = None
        if self.level is not None and level.killing != self.level.killing:
            self.frame.theorems["Loeffen, Renaud and Zhou 2014 for a change of the killing rate"] = None

    def _pieces(self) -> list[tuple[int, Piece]]:
        """Up to the one above the last on which the process lives. Neighbours that do the same at once are one."""
        found: list[tuple[int, Piece]] = []
        numbered = list(enumerate(self.problem.pieces))[:: self.frame.way]
        last = max(place for place, (k, _) in enumerate(numbered) if k in self.problem.live)
        for k, piece in numbered[: last + 2]:
            old, new = found[-1][1].regime.at_once if found else None, piece.regime.at_once
            if old and new and (old.pays, old.exactly, old.target) == (new.pays, new.exactly, new.target):
                before = found.pop()[1]
                piece = piece._replace(low=before.low) if self.frame.way > 0 else piece._replace(high=before.high)
            found.append((k, piece))
        return found

    def run(self) -> None:
        """Each piece takes over from the one below. `steps` are multiples of W that a delay hands to the next."""
        pieces, below, steps = self._pieces(), None, Steps()
        limit: Form = {}  # v just below the knot, where a rule acts at once
        for place, (k, piece) in enumerate(pieces):
            (low, high), regime = self._ends(piece), piece.regime
            lived = below is not None and not below.regime.at_once
            rose = lived and self._level(below).heading == 1  # type: ignore[arg-type]
            if regime.at_once:
                if rose and place == 2 and self._is_left(pieces[0][1], pieces[1][1], piece):
                    self.equations.append({self.free: ONE})
                elif rose:
                    self._ceiling(piece, low)
                if place + 1 < len(pieces) and low != high:
                    limit = self._floor(piece, not pieces[place + 1][1].regime.at_once)
                elif place + 1 < len(pieces) and lived:
                    limit = self._action(regime.at_once, low) if rose else self.edge[0]()
                self.level, steps = None, []
            elif below is None and regime.delayed:
                steps = [(0, self._delayed(k, piece, regime.delayed))]
            elif below is None:
                self._lowest(k, piece)
            elif lived:
                self._note(level := self._level(piece))
                if rose and (low == high or level.heading != 1):
                    change = self._change(level, self._source(piece), self._source(below), low)
                    if low == high:
                        self._point(k, level, change)
                        self.level = level
                    else:  # it is held at the knot from both sides, so v' has no step
                        self.equations.append(change)
                if low != high or not rose:
                    self._live(k, piece, not rose, steps)
                steps = []
            else:
                self._above_a_floor(k, piece, below, limit)
            below = piece
        for level, unknown in self.targets.items():
            self.equations.append(_sum((self._there(level), 1), ({unknown: ONE}, -1)))

    def _there(self, target: sp.Expr) -> Form:
        return self.values[self.problem.places[target]](self.frame.way * target)

    def _above_a_floor(self, k: int, piece: Piece, floor: Piece, limit: Form) -> None:
        knot, action, level = self._ends(piece)[0], floor.regime.at_once, self._level(piece)
        assert action is not None
        if _is_barrier(floor, self.frame.way * knot) and floor.low != floor.high:
            barrier, price = self.free, self._seen(action.pays).diff(X)
            self._live(k, piece, False, [])
            if level.heading < 0:  # for a process that can rise, Z meets the condition by itself
                self.equations.append(_sum((self._form(lambda u: u.slope(knot), self.state), 1), ({ONE: price}, -1)))
            elif not level.heading:
                self.equations.append(_sum((self.values[k](knot), 1), ({barrier: ONE}, -1)))
            return
        # What is paid at the edge itself counts if the process creeps to it.
        step = {key: c for key, c in _sum((self._action(action, knot), 1), (limit, -1)).items() if not vanishes(c)}
        if step and level.heading < 0:
            raise self.frame.refusal(f"{action.rule}, with a step at its edge and a drift towards it,")
        self._live(k, piece, True, [(1, _sum((step, self._variance / 2)))] if step else [])

    def solution(self) -> Callable[[int, sp.Expr], sp.Expr]:
        """From the number of a piece and a state to v there."""
        self.run()
        system = System()
        forms = {ONE: Linear(ONE)} | {unknown: system.unknown() for unknown in self.unknowns}

        def linear(form: Form) -> Linear:
            return Linear.sum(forms[key] * value for key, value in form.items())

        for unknown, form in reversed(self.replaced):
            forms[unknown] = linear(form)
        for equation in self.equations:
            system.require(linear(equation))
        solved = system.solution("meet the conditions at the knots")
        constants = {key: solved(form) for key, form in forms.items()}
        if len(self.unknowns) <= 2 and not self.kind.settles:
            constants = {key: _written_out(value) for key, value in constants.items()}
            for level, unknown in self.targets.items():  # as W(b)/W'(b), and not as a second quotient
                if not (there := self._there(level)).keys() & set(self.targets.values()):
                    constants[unknown] = sp.Add(*(constants[key] * part for key, part in there.items()))

        def value(k: int, x: sp.Expr) -> sp.Expr:
            form = self.values[k](self.frame.way * x)
            return _added(_mapped(partial(sp.Mul, constants[key]), part) for key, part in form.items())

        return value


def _written_out(constant: sp.Expr) -> sp.Expr:
    """Without the names of Cramer's rule. It gets one again if printing finds that shorter."""
    if not isinstance(constant, Use):
        return constant
    body = constant.unfold()
    body = body.xreplace({use: use.unfold() for use in body.atoms(Use) if use.definition.name == "D"})
    top, bottom = (sp.Mul(*map(collected, sp.Mul.make_args(part))) for part in sp.fraction(body))
    is_short = not any(factor.is_Add for part in (top, bottom) for factor in sp.Mul.make_args(part))
    return top / bottom if is_short and not body.has(InverseLaplace) else Definition("c", (), top / bottom)()
