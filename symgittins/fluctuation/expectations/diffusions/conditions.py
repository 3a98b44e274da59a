"""The expectation for a diffusion: the general solutions of `shapes`, joined at the knots."""

from collections.abc import Iterator
from functools import cache

import sympy as sp

from symgittins.algebra.linear_systems import Linear
from symgittins.errors import InputError
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.diffusions import growth
from symgittins.fluctuation.expectations.diffusions.shapes import CLOSED, Equation, General, Side
from symgittins.fluctuation.expectations.joints import Joints, timers_of
from symgittins.fluctuation.expectations.paths import DiffusionPaths
from symgittins.fluctuation.expectations.phases import Phases, Vector
from symgittins.fluctuation.expectations.problem import Action, Piece, Problem, Solved
from symgittins.fluctuation.fundamental_solutions import x


def _ramp(piece: Piece, way: int) -> sp.Expr:
    """A function that has the slope 1 at this end, and vanishes with its slope at the other."""
    end, other = piece.end(way), piece.end(-way)
    return way * sp.exp(way * (X - end)) if abs(other) is sp.oo else (X - other) ** 2 / (2 * (end - other))


class _Solver(Joints):
    def __init__(self, problem: Problem, paths: DiffusionPaths, phases: list[Phases]) -> None:
        super().__init__(problem, phases)
        self.paths = paths
        self.conditions: list[Condition] = []
        self._at = cache(self._at)  # type: ignore[method-assign]
        self._steady: dict[int, Vector] = {}
        self.solutions = {k: self._general(k) for k in problem.live}
        self._constants = {k: [self.system.unknown() for _ in found.basis] for k, found in self.solutions.items()}

    def _at_end(self, k: int, way: int) -> Action | None:
        """What acts at the end of the state space, if piece k reaches up to it."""
        is_last = self.pieces[k].end(way) == self.paths.process.natural_interval[way > 0]
        return self.pieces[k + way].regime.at_once if is_last and 0 <= k + way < len(self.pieces) else None

    def _reflection(self, k: int, way: int) -> Action | None:
        action = self._at_end(k, way)
        return action if action and action.target == self.pieces[k].end(way) else None

    def _level(self, k: int) -> sp.Expr:
        """The least eigenvalue of the matrix K: the rate at which a long stay in the piece ends."""
        return self.pieces[k].regime.killing + sum(law.as_jumps.reach for law in self._ending(k))

    def _side(self, k: int, way: int) -> Side:
        piece, stay = self.pieces[k], self.phases[k].stay
        if piece.end(way) != self.paths.process.natural_interval[way > 0]:
            return Side.KNOT
        if self._at_end(k, way) and not self._reflection(k, way):
            return Side.ABSORBING
        if stay and piece.end(way) in stay.region.edges and self.paths.end(way, piece.regime.drift).is_reached(False):
            raise InputError(
                f"each visit to {piece.end(way)}, an end of the state space, would end a stay of {stay}, which is not "
                "supported. Let the region reach beyond that end"
            )
        if self._reflection(k, way) and not self.paths.end(way, piece.regime.drift).reflects:
            return Side.REFLECTING
        is_endless = self._level(k) == 0
        is_paid = piece.regime.source != 0 or piece.regime.ring_pays != 0
        return Side.ESCAPE if is_endless and self.paths.escapes(way, piece.regime.drift, is_paid) else Side.FREE

    def _general(self, k: int) -> General:
        piece, phases = self.pieces[k], self.phases[k]
        matrix = piece.regime.killing * sp.eye(len(phases)) - phases.generator(self._renewing(k))
        process, sides = self.paths.drifted(piece.regime.drift), {way: self._side(k, way) for way in (-1, 1)}
        source, moved = sp.zeros(len(phases), 1), [Linear()] * len(phases)
        for entry, weight, payment in self._sources(k):
            source[entry] += weight.constant * payment
            moved[entry] += Linear(terms=weight.terms) * payment
        # What is left of v without `line` is flat at each end at which a rule reflects.
        pushes = {way: action for way in (-1, 1) if (action := self._reflection(k, way))}
        prices = sp.Add(*(action.pays.diff(X) * _ramp(piece, way) for way, action in pushes.items()))
        line = sp.Matrix([entry.constant for entry in phases.in_each(Linear(prices))])
        drift, variance = process.coefficients(X)
        source += variance * line.diff(X, 2) / 2 + drift * line.diff(X) - matrix * line
        inverse = matrix.inv().applyfunc(sp.factor) if any(form.terms for form in moved) else sp.zeros(len(phases))
        self._steady[k] = [
            Linear.sum(form * inverse[i, j] for j, form in enumerate(moved)) + line[i] for i in range(len(phases))
        ]
        payers = " and ".join(
            dict.fromkeys([piece.regime.payers] * bool(piece.regime.rules) + [str(a.rule) for a in pushes.values()])
        )
        for way, side in sides.items():
            for payment in set(source) if side is not Side.KNOT else ():
                end = self.paths.end(way, piece.regime.drift)
                self.conditions += growth.finite(
                    end, payment, self._level(k), side is Side.ABSORBING, way in pushes, payers
                )
        self.conditions += process.conditions
        ends = {way: piece.end(way) for way in (-1, 1)}
        return Equation(
            process, matrix, self._level(k), source.xreplace({X: x}), ends, sides, self.problem.is_complex
        ).solved()

    def _at(self, k: int, state: sp.Expr, order: int = 0) -> Vector:
        if any(state == self.pieces[k].end(way) and self._reflection(k, way) for way in (-1, 1)):
            raise InputError(f"a rule pushes to {state}, an end of the state space. Push to a level inside it")
        general = self.solutions[k]
        basis = [(c, shape(state, order)) for c, shape in zip(self._constants[k], general.basis, strict=True)]
        steady = [form.map(lambda part: part.diff(X, order).xreplace({X: state})) for form in self._steady[k]]
        return [
            Linear.sum([steady[i], Linear(own), *(c * column[i] for c, column in basis)])
            for i, own in enumerate(general.particular(state, order))
        ]

    def _equations(self) -> Iterator[Linear]:
        for k in self.solutions:
            for way in (-1, 1):
                if 0 <= k + way < len(self.pieces) and not self._reflection(k, way):
                    yield from self._for_creeping(k, way)
        yield from self._for_targets()

    def solved(self) -> Solved:
        for equation in self._equations():
            self.system.require(equation)
        value = self.system.solution("meet the conditions at the knots")
        found = {k: value(self.phases[k].at_start(self._at(k, X))) for k in self.solutions}
        inside = {t: k for t, k in self.problem.places.items() if t not in self.paths.process.natural_interval}
        at_targets = {t: value(self.phases[k].at_start(self._at(k, t))) for t, k in inside.items()}
        routes = sorted(
            {general.route for general in self.solutions.values()}, key=lambda route: (route != CLOSED, route)
        )
        return Solved(", and ".join(routes), found, tuple(self.conditions), at_targets=at_targets)


def solve(problem: Problem) -> Solved | None:
    diffusion = problem.paths.process.as_diffusion()
    if diffusion is None or (phases := timers_of(problem)) is None:
        return None
    return _Solver(problem, DiffusionPaths(diffusion, problem.paths.choices), phases).solved()
