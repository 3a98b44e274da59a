"""The conditions of `problem` as linear equations, for back ends that have the general solution on each piece."""

from collections.abc import Iterator

import sympy as sp

from symgittins.algebra.linear_systems import Linear, System
from symgittins.errors import InputError
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.phases import NO_PHASES, Phases, Vector
from symgittins.fluctuation.expectations.problem import Piece, Problem
from symgittins.models.law import Law

_ONE = Linear(sp.S.One)


def added(*vectors: Vector) -> Vector:
    return [Linear.sum(entries) for entries in zip(*vectors, strict=True)]


def _delay(piece: Piece) -> Law | None:
    return getattr(piece.regime.delayed.rule, "delay", None) if piece.regime.delayed else None


def has_phases(problem: Problem, shared: list[Law]) -> bool:
    """Whether the delays, and the `shared` laws that run everywhere, all have a rational transform."""
    delays = [law for piece in problem.pieces if (law := _delay(piece))]
    if any(law.rational is None for law in (*shared, *delays)):
        return False
    if len(laws := shared + delays[:1]) > 1:
        raise InputError(
            f"{laws[0]} and {laws[1]} would run side by side, but of the waits between claims, the clock and the "
            "delays only one kind may have several phases. Use Exp for the others"
        )
    return True


class Joints:
    """A subclass defines `_at`, in the unknowns of `system`. `shared` is the law whose phases run everywhere."""

    def __init__(self, problem: Problem, shared: Law | None) -> None:
        self.problem, self.pieces, self.system = problem, problem.pieces, System()
        everywhere = Phases.of(shared) if shared else NO_PHASES
        stays = {p.regime.delayed: law for p in self.pieces if (law := _delay(p))}
        own = {action: Phases.of(law, action.rule) for action, law in stays.items() if action}
        self.phases = [own[p.regime.delayed] if p.regime.delayed else everywhere for p in self.pieces]
        self._unknown_at: dict[sp.Expr, Vector] = {}

    def _at(self, k: int, state: sp.Expr, order: int = 0) -> Vector:
        """The general solution on piece k, or its slope."""
        raise NotImplementedError

    def _seen(self, k: int, target: sp.Expr, vector: Vector) -> Vector:
        """v at a target, as seen from piece k. The edge of a region is no part of a stay in it."""
        there = self.phases[self.problem.places[target]]
        if there.stay and target in there.stay.region.edges:
            return self.phases[k].in_each(there.at_start(vector))
        return self.phases[k].entering(there, vector)

    def _at_target(self, k: int, target: sp.Expr | None) -> Vector:
        if target is None:
            return [Linear()] * len(self.phases[k])
        return self._seen(k, target, self._at(self.problem.places[target], target))

    def _unknown(self, k: int, target: sp.Expr) -> Vector:
        """v at the target of a push that takes time. It enters a source, so it is an unknown of its own."""
        if target not in self._unknown_at:
            size = 1 if self.pieces[k].regime.on_ring else len(self.phases[self.problem.places[target]])
            self._unknown_at[target] = [self.system.unknown() for _ in range(size)]
        return self._unknown_at[target]

    def _sources(self, k: int) -> Iterator[tuple[int, Linear, sp.Expr]]:
        """(entry, weight, payment) for each term of the vector f."""
        regime, phases, last = self.pieces[k].regime, self.phases[k], len(self.phases[k]) - 1
        yield 0, phases.in_each(_ONE)[0], regime.source
        for rate, target in regime.moves:
            there = self._seen(k, target, self._unknown(k, target))
            yield from ((i, entry, rate) for i, entry in enumerate(there))
        action = regime.on_ring or regime.delayed
        yield last, _ONE, regime.ring_pays + (action.pays if action else 0)
        if action and action.target is not None:
            yield last, self._unknown(k, action.target)[0], sp.S.One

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
            yield from self._at(k, knot)[1:]
            yield phases.at_start(own) - other.at_start(beyond)
        else:
            yield from (a - b for a, b in zip(own, phases.entering(other, beyond), strict=True))

    def _for_targets(self) -> Iterator[Linear]:
        for target, unknowns in self._unknown_at.items():
            value = self._at(k := self.problem.places[target], target)
            value = value if len(unknowns) == len(value) else [self.phases[k].at_start(value)]
            yield from (a - b for a, b in zip(value, unknowns, strict=True))
