"""The conditions that join the pieces, and their solution.

Beside those of `problem`, there is one for each phase of a jump that leaves a piece: the exponentials, continued beyond
the knot, must give the same mean after that jump as v does.
"""

from collections.abc import Iterator
from functools import cache, cached_property
from math import factorial

import sympy as sp

from symgittins.algebra.linear_systems import Linear, System
from symgittins.errors import InputError
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import Use
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import integral, substitute
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.fluctuation.expectations.paths import LevyPaths, RenewalPaths
from symgittins.fluctuation.expectations.problem import Piece, Problem, Solved
from symgittins.fluctuation.expectations.rational import growth
from symgittins.fluctuation.expectations.rational.functionals import SLOPE, VALUE, AfterJump
from symgittins.fluctuation.expectations.rational.generator import Generator
from symgittins.fluctuation.expectations.rational.phases import NO_PHASES, Phases, Vector
from symgittins.fluctuation.expectations.rational.solutions import GeneralSolution, Payment, Source
from symgittins.models.law import Law
from symgittins.models.rational_exponent import RationalExponent

_ROUTE = "sums of exponentials over the roots of the generator, in closed form"
_ONE = Linear(sp.S.One)


def _added(*vectors: Vector) -> Vector:
    return [Linear.sum(entries) for entries in zip(*vectors, strict=True)]


def _delay(piece: Piece) -> Law | None:
    return piece.regime.delayed and getattr(piece.regime.delayed.rule, "delay", None)


class _Solver:
    def __init__(
        self,
        problem: Problem,
        paths: LevyPaths | RenewalPaths,
        exponent: RationalExponent,
        claims: RationalExponent | None,
    ) -> None:
        self.problem, self.pieces, self.paths = problem, problem.pieces, paths
        self.exponent, self.claims, self.jumps = exponent, claims, claims or exponent
        self.system = System()
        shared = paths.process.waits if isinstance(paths, RenewalPaths) else problem.clock
        everywhere = Phases.of(shared) if shared else NO_PHASES
        stays = {p.regime.delayed: law for p in self.pieces if (law := _delay(p))}
        own = {action: Phases.of(law, action.rule) for action, law in stays.items() if action}
        self.phases = [own[p.regime.delayed] if p.regime.delayed else everywhere for p in self.pieces]
        self._drifts = list(dict.fromkeys([sp.S.Zero, *(self.pieces[k].regime.drift for k in problem.live)]))
        self._unknown_at: dict[sp.Expr, Vector] = {}
        self._after_jump, self._exponent = cache(self._mean_after), cache(self._with_drift)
        self.solutions = {
            k: GeneralSolution(self.pieces[k], self._generator(k), list(self._sources(k)), self.system)
            for k in problem.live
        }

    def _with_drift(self, extra: sp.Expr) -> RationalExponent:
        return self.exponent.with_drift(extra, None if self.paths.is_rough else self.paths.heading(extra))

    def _generator(self, k: int) -> Generator:
        piece, regime, trend = self.pieces[k], self.pieces[k].regime, None
        if regime.killing == 0 and not (regime.on_ring or regime.delayed):
            way = 1 if piece.high is sp.oo else -1 if piece.low is -sp.oo else 0
            if way or not (self.paths.mean + regime.drift).free_symbols or regime.source.has(X):
                trend = self.paths.trend(regime.drift, (way or 1) * (1 if regime.source == 0 or not way else -1))
        renews = self.problem.clock is not None and not regime.on_ring
        number = self._drifts.index(regime.drift)
        suffix = "" if not number else f"_{chr(ord('a') + number) if number < 26 else number}"
        return Generator(
            self._exponent(regime.drift), regime.killing, self.phases[k], renews, self.claims, trend, suffix
        )

    def _seen(self, k: int, target: sp.Expr, vector: Vector) -> Vector:
        """v at a target, as seen from piece k. The edge of a region is no part of a stay in it."""
        there = self.phases[self.problem.places[target]]
        if there.stay and target in there.stay.region.edges:
            return self.phases[k].in_each(there.at_start(vector))
        return self.phases[k].entering(there, vector)

    def _at_target(self, k: int, target: sp.Expr | None) -> Vector:
        if target is None:
            return [Linear()] * len(self.phases[k])
        return self._seen(k, target, self.solutions[self.problem.places[target]](VALUE, target))

    def _unknown(self, k: int, target: sp.Expr) -> Vector:
        """v at the target of a push that takes time. It enters a source, so it is an unknown of its own."""
        if target not in self._unknown_at:
            size = 1 if self.pieces[k].regime.on_ring else len(self.phases[self.problem.places[target]])
            self._unknown_at[target] = [self.system.unknown() for _ in range(size)]
        return self._unknown_at[target]

    def _sources(self, k: int) -> Iterator[Source]:
        regime, phases, last = self.pieces[k].regime, self.phases[k], len(self.phases[k]) - 1
        yield Source(0, phases.in_each(_ONE)[0], Payment.of(regime.source))
        for rate, target in regime.moves:
            there = self._seen(k, target, self._unknown(k, target))
            yield from (Source(i, entry, Payment.of(rate)) for i, entry in enumerate(there))
        action = regime.on_ring or regime.delayed
        yield Source(last, _ONE, Payment.of(regime.ring_pays + (action.pays if action else 0)))
        if action and action.target is not None:
            yield Source(last, self._unknown(k, action.target)[0], Payment.of(sp.S.One))

    def _mean_after(self, k: int, jump: AfterJump) -> Vector:
        """The mean of v after a jump that enters piece k."""
        piece, phases = self.pieces[k], self.phases[k]
        near, far = piece.end(-jump.way), piece.end(jump.way)
        if (action := piece.regime.at_once) is None:
            return self.solutions[k](jump, near)
        (closed, rest), y = Payment.of(action.pays), bound("y")

        def continued(jump: AfterJump, x: sp.Expr) -> Vector:
            """As if the exponential polynomial held on beyond the piece."""
            paid = closed.total(
                lambda m: (
                    m.coefficient * factorial(m.power) * jump.about(m.rate).residue(m.power, x) * sp.exp(m.rate * x)
                )
            )
            return _added(phases.in_each(Linear(paid)), self._at_target(k, action.target))

        parts = [continued(jump, near)]
        if rest != 0:
            integrand = substitute(rest, {X: near + jump.way * y}) * jump.density(y)
            parts.append(phases.in_each(Linear(integral(integrand, y, 0, jump.way * (far - near)))))
        for left, chance in jump.beyond(piece.high - piece.low) if abs(far) is not sp.oo else ():
            true = phases.entering(self.phases[k + jump.way], self._after_jump(k + jump.way, left))
            parts.append([(a - b) * chance for a, b in zip(true, continued(left, far), strict=True)])
        return _added(*parts)

    def _for_jumps(self, k: int, way: int) -> Iterator[Linear]:
        """A claim of SparreAndersen comes at a ring, so it sees only the value at the start of a wait."""
        phases, knot = self.phases[k], self.pieces[k].end(way)
        for pole in self.jumps.up_poles if way > 0 else self.jumps.down_poles:
            for jump in (AfterJump(way, way * v, n + 1) for v in pole.each() for n in range(pole.multiplicity)):
                true = phases.entering(self.phases[k + way], self._after_jump(k + way, jump))
                gaps = [a - b for a, b in zip(self.solutions[k](jump, knot), true, strict=True)]
                yield from [phases.at_start(gaps)] if self.claims else gaps

    def _for_creeping(self, k: int, way: int) -> Iterator[Linear]:
        """Where the process creeps from both sides, the piece below states the values, and that above the slopes."""
        phases, other, knot = self.phases[k], self.phases[k + way], self.pieces[k].end(way)
        action, own = self.pieces[k + way].regime.at_once, self.solutions[k]
        returns = self.pieces[k + way].reflects_at(knot) or self.problem.creeps(k + way, -way)
        functional = SLOPE if returns and (action or way < 0) else VALUE
        if action is None:
            beyond = self.solutions[k + way](functional, knot)
        elif returns:
            beyond = other.in_each(Linear(action.pays.diff(X)))
        else:
            beyond = _added(other.in_each(Linear(action.at(knot))), self._at_target(k + way, action.target))
        if returns and phases != other:  # each visit to the knot ends a stay, so v there has no phase
            yield from own(VALUE, knot)[1:]
            yield phases.at_start(own(functional, knot)) - other.at_start(beyond)
        else:
            yield from (a - b for a, b in zip(own(functional, knot), phases.entering(other, beyond), strict=True))

    def _equations(self) -> Iterator[Linear]:
        for k in self.solutions:
            for way in (way for way in (-1, 1) if 0 <= k + way < len(self.pieces)):
                yield from self._for_creeping(k, way) if self.problem.creeps(k, way) else ()
                yield from self._for_jumps(k, way)
        for target, unknowns in self._unknown_at.items():
            value = self.solutions[k := self.problem.places[target]](VALUE, target)
            value = value if len(unknowns) == len(value) else [self.phases[k].at_start(value)]
            yield from (a - b for a, b in zip(value, unknowns, strict=True))

    def _growth(self) -> Iterator[Condition]:
        for k, way in ((0, -1), (len(self.pieces) - 1, 1)):
            if action := (regime := self.pieces[k].regime).at_once:
                yield from growth.after_jumps(Payment.of(action.pays), self.jumps, regime, way)
            for source in self.solutions[k].sources if k in self.solutions else ():
                yield from growth.over_time(
                    source.payment, self.solutions[k].generator, regime, way, self.paths.choices
                )

    @cached_property
    def _is_real(self) -> bool:
        poles = (pole.value for pole in (*self.jumps.up_poles, *self.jumps.down_poles))
        return all(s.generator.has_real_roots for s in self.solutions.values()) and not any(p.has(Use) for p in poles)

    def solved(self) -> Solved:
        conditions = tuple(self._growth())
        for equation in self._equations():
            self.system.require(equation)
        value = self.system.solution("meet the conditions at the knots")
        found = {k: value(self.phases[k].at_start(solution(VALUE, X))) for k, solution in self.solutions.items()}
        if not (self._is_real or self.problem.is_complex):
            found = {k: RealPart(v) for k, v in found.items()}
        return Solved(_ROUTE, found, conditions)


def _between_claims(paths: RenewalPaths) -> RationalExponent:
    coefficients = (sp.S.Zero, paths.process.c, paths.process.sigma**2 / 2)
    psi = coefficients[1] * THETA + coefficients[2] * THETA**2
    return RationalExponent(psi, False, False, coefficients, (sp.S.One,), (), ())


def solve(problem: Problem) -> Solved | None:
    paths, delays = problem.paths, [law for piece in problem.pieces if (law := _delay(piece))]
    shared = [problem.clock] if problem.clock else []
    if isinstance(paths, RenewalPaths) and isinstance(claims := paths.process.claims.as_jumps, RationalExponent):
        solver = (paths, _between_claims(paths), claims.dual())
        shared.append(paths.process.waits)
    elif isinstance(paths, LevyPaths) and isinstance(paths.exponent, RationalExponent):
        solver = (paths, paths.exponent, None)  # type: ignore[assignment]
    else:
        return None
    if any(law.rational is None for law in (*shared, *delays)):
        return None
    if len(laws := shared + delays[:1]) > 1:
        raise InputError(
            f"{laws[0]} and {laws[1]} would run side by side, but of the waits between claims, the clock and the "
            "delays only one kind may have several phases. Use Exp for the others"
        )
    return _Solver(problem, *solver).solved()
