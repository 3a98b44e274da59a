"""The conditions of `problem` as linear equations, for back ends that have the general solution on each piece."""

from collections.abc import Iterator

import sympy as sp

from symgittins.algebra.linear_systems import Linear, System
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.phases import Phases, Timer, Vector
from symgittins.fluctuation.expectations.problem import Problem
from symgittins.models.law import Law
from symgittins.models.rules import Rule, Stop

_ONE = Linear(sp.S.One)


def added(*vectors: Vector) -> Vector:
    return [Linear.sum(entries) for entries in zip(*vectors, strict=True)]


def timers_of(problem: Problem, waits: Law | None = None) -> list[Phases] | None:
    """The phases on each piece, or None if a law has no rational transform."""
    shared = [Timer(role, law) for role, law in (("waits", waits), ("clock", problem.clock)) if law]
    rules = [piece.regime.delayed.rule if piece.regime.delayed else None for piece in problem.pieces]
    found: dict[Rule | None, Phases] = {None: Phases(tuple(shared))}
    found |= {r: Phases((*shared, Timer(r, r.delay))) for r in rules if isinstance(r, Stop) and r.delay}
    is_rational = all(timer.law.rational is not None for phases in found.values() for timer in phases.timers)
    return [found[rule] for rule in rules] if is_rational else None


class Joints:
    """A subclass defines `_at`, in the unknowns of `system`."""

    def __init__(self, problem: Problem, phases: list[Phases]) -> None:
        self.problem, self.pieces, self.phases, self.system = problem, problem.pieces, phases, System()
        self._unknown_at: dict[tuple[sp.Expr, str | None], Vector] = {}

    def _renewing(self, k: int) -> dict[str | Rule, sp.Expr]:
        """For `Phases.generator`: a ring at which nothing acts only starts the clock anew."""
        return {"clock": sp.S(int(not self.pieces[k].regime.on_ring))}

    def _ending(self, k: int) -> list[Law]:
        """The laws of the timers whose ring ends a stay in piece k."""
        roles = ("clock" if self.pieces[k].regime.on_ring else None, self.phases[k].stay)
        return [timer.law for timer in self.phases[k].timers if timer.role in roles]

    def _at(self, k: int, state: sp.Expr, order: int = 0) -> Vector:
        """The general solution on piece k, or its slope."""
        raise NotImplementedError

    def _seen(self, k: int, target: sp.Expr, vector: Vector, rung: str | None = None) -> Vector:
        """v at a target, as seen from piece k. The edge of a region is no part of a stay in it."""
        here, there = (self.phases[j].without(rung) for j in (k, self.problem.places[target]))
        if there.stay and target in there.stay.region.edges:
            return here.entering(there.without(there.stay), there.restarted(there.stay, vector))
        return here.entering(there, vector)

    def _at_target(self, k: int, target: sp.Expr | None) -> Vector:
        if target is None:
            return [Linear()] * len(self.phases[k])
        return self._seen(k, target, self._at(self.problem.places[target], target))

    def _unknown(self, k: int, target: sp.Expr, rung: str | None = None) -> Vector:
        """v at the target of a push that takes time, after the ring of a timer. It enters a source as an unknown."""
        if (target, rung) not in self._unknown_at:
            size = len(self.phases[self.problem.places[target]].without(rung))
            self._unknown_at[target, rung] = [self.system.unknown() for _ in range(size)]
        return self._seen(k, target, self._unknown_at[target, rung], rung)

    def _sources(self, k: int) -> Iterator[tuple[int, Linear, sp.Expr]]:
        """(entry, weight, payment) for each term of the vector f."""
        regime, phases = self.pieces[k].regime, self.phases[k]
        terms = [(phases.in_each(_ONE), regime.source)]
        terms += [(self._unknown(k, target), rate) for rate, target in regime.moves]
        rings: list[tuple[str | Rule, sp.Expr]] = [(a.rule, a.pays) for a in [regime.delayed] if a]
        if self.problem.clock:
            rings.append(("clock", regime.ring_pays + (regime.on_ring.pays if regime.on_ring else 0)))
        terms += [(phases.at_ring(role, phases.without(role).in_each(_ONE)), paid) for role, paid in rings]
        if regime.on_ring and regime.on_ring.target is not None:
            terms.append((phases.at_ring("clock", self._unknown(k, regime.on_ring.target, "clock")), sp.S.One))
        for vector, payment in terms:
            yield from ((i, weight, payment) for i, weight in enumerate(vector) if weight != Linear())

    def _for_creeping(self, k: int, way: int) -> Iterator[Linear]:
        """Where the process creeps from both sides, the piece below states the values, and that above the slopes."""
        phases, other, knot = self.phases[k], self.phases[k + way], self.pieces[k].end(way)
        action = self.pieces[k + way].regime.at_once
        returns = self.pieces[k + way].reflects_at(knot) or self.problem.creeps(k + way, -way)
        order = 1 if returns and (action or way < 0) else 0
        own = self._at(k, knot, order)
        if action is None:
            beyond = self._at(k + way, knot, order)
        elif returns:
            beyond = other.in_each(Linear(action.pays.diff(X)))
        else:
            beyond = added(other.in_each(Linear(action.at(knot))), self._at_target(k + way, action.target))
        if returns and phases != other:  # each visit to the knot ends a stay, so v there has no phase
            yield from phases.of_stay(self._at(k, knot))
            own, beyond = phases.restarted(phases.stay, own), other.restarted(other.stay, beyond)
        else:
            beyond = phases.entering(other, beyond)
        yield from (a - b for a, b in zip(own, beyond, strict=True))

    def _for_targets(self) -> Iterator[Linear]:
        for (target, rung), unknowns in self._unknown_at.items():
            k = self.problem.places[target]
            value = self.phases[k].restarted(rung, self._at(k, target))
            yield from (a - b for a, b in zip(value, unknowns, strict=True))
