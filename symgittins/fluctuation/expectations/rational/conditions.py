"""The conditions that join the pieces, and their solution.

Beside those of `problem`, there is one for each phase of a jump that leaves a piece: the exponentials, continued beyond
the knot, must give the same mean after that jump as v does.
"""

from collections.abc import Iterator
from functools import cache, cached_property
from math import factorial

import sympy as sp

from symgittins.algebra.linear_systems import Linear
from symgittins.evaluation.signs import vanishes
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import Use, walk
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import integral, substitute
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.fluctuation.expectations.joints import Joints, added, timers_of
from symgittins.fluctuation.expectations.paths import LevyPaths, RenewalPaths
from symgittins.fluctuation.expectations.phases import Phases, Vector
from symgittins.fluctuation.expectations.problem import Problem, Solved
from symgittins.fluctuation.expectations.rational import growth, waves
from symgittins.fluctuation.expectations.rational.functionals import SLOPE, VALUE, AfterJump
from symgittins.fluctuation.expectations.rational.generator import Generator
from symgittins.fluctuation.expectations.rational.resolvent import Resolvent
from symgittins.fluctuation.expectations.rational.solutions import GeneralSolution, Payment, Source
from symgittins.models.rational_exponent import RationalExponent

_ROUTE = "sums of exponentials over the roots of the generator, in closed form"


class _Solver(Joints):
    def __init__(
        self,
        problem: Problem,
        phases: list[Phases],
        paths: LevyPaths | RenewalPaths,
        exponent: RationalExponent,
        claims: RationalExponent | None,
    ) -> None:
        super().__init__(problem, phases)
        self.paths = paths
        self.exponent, self.claims, self.jumps = exponent, claims, claims or exponent
        self._drifts = list(dict.fromkeys([sp.S.Zero, *(self.pieces[k].regime.drift for k in problem.live)]))
        self._after_jump, self._exponent = cache(self._mean_after), cache(self._with_drift)
        self._resolvent = cache(Resolvent)
        self.solutions = {k: self._general(k) for k in problem.live}

    def _general(self, k: int) -> GeneralSolution:
        generator = self._generator(k)
        sources = [Source(entry, weight, Payment.of(payment)) for entry, weight, payment in self._sources(k)]
        return GeneralSolution(self.pieces[k], generator, sources, self.system)

    def _at(self, k: int, state: sp.Expr, order: int = 0) -> Vector:
        return self.solutions[k](SLOPE if order else VALUE, state)

    def _with_drift(self, extra: sp.Expr) -> RationalExponent:
        return self.exponent.with_drift(extra, None if self.paths.is_rough else self.paths.heading(extra))

    def _generator(self, k: int) -> Generator:
        piece, regime, trend = self.pieces[k], self.pieces[k].regime, None
        if regime.killing == 0 and not (regime.on_ring or regime.delayed):
            way = 1 if piece.high is sp.oo else -1 if piece.low is -sp.oo else 0
            if way or not (mean := self.paths.mean + regime.drift).free_symbols or vanishes(mean):
                trend = self.paths.trend(regime.drift, (way or 1) * (1 if regime.source == 0 or not way else -1))
        number = self._drifts.index(regime.drift)
        suffix = "" if not number else f"_{chr(ord('a') + number) if number < 26 else number}"
        resolvent = self._resolvent(self.phases[k], self._renewing(k)["clock"])
        return Generator(self._exponent(regime.drift), regime.killing, resolvent, self.claims, trend, suffix)

    def _mean_after(self, k: int, jump: AfterJump) -> Vector:
        """The mean of v after a jump that enters piece k."""
        piece, phases = self.pieces[k], self.phases[k]
        near, far = piece.end(-jump.way), piece.end(jump.way)
        if (action := piece.regime.at_once) is None:
            return self.solutions[k](jump, near)
        (closed, rest), y = Payment.of(action.pays), bound("y")

        def continued(jump: AfterJump, x: sp.Expr) -> Vector:
            """As if the exponential polynomial held on beyond the piece."""
            paid = waves.total(
                closed, lambda m: m.coefficient * factorial(m.power) * jump.about(m.rate).residue(m.power, x), x
            )
            return added(phases.in_each(Linear(paid)), self._at_target(k, action.target))

        parts = [continued(jump, near)]
        if rest != 0:
            integrand = substitute(rest, {X: near + jump.way * y}) * jump.density(y)
            parts.append(phases.in_each(Linear(integral(integrand, y, 0, jump.way * (far - near)))))
        for left, chance in jump.beyond(piece.high - piece.low) if abs(far) is not sp.oo else ():
            true = phases.entering(self.phases[k + jump.way], self._after_jump(k + jump.way, left))
            parts.append([(a - b) * chance for a, b in zip(true, continued(left, far), strict=True)])
        return added(*parts)

    def _for_jumps(self, k: int, way: int) -> Iterator[Linear]:
        """A claim of SparreAndersen comes at a ring, so it sees only the value at the start of a wait."""
        phases, knot = self.phases[k], self.pieces[k].end(way)
        for pole in self.jumps.up_poles if way > 0 else self.jumps.down_poles:
            for jump in (AfterJump(way, way * v, n + 1) for v in pole.each() for n in range(pole.multiplicity)):
                true = phases.entering(self.phases[k + way], self._after_jump(k + way, jump))
                gaps = [a - b for a, b in zip(self.solutions[k](jump, knot), true, strict=True)]
                yield from phases.restarted("waits" if self.claims else None, gaps)

    def _equations(self) -> Iterator[Linear]:
        for k in self.solutions:
            for way in (way for way in (-1, 1) if 0 <= k + way < len(self.pieces)):
                yield from self._for_creeping(k, way) if self.problem.creeps(k, way) else ()
                yield from self._for_jumps(k, way)
        yield from self._for_targets()

    def _growth(self) -> Iterator[Condition]:
        for k, way in ((0, -1), (len(self.pieces) - 1, 1)):
            if action := (regime := self.pieces[k].regime).at_once:
                yield from growth.after_jumps(Payment.of(action.pays), self.jumps, regime, way)
            for source in self.solutions[k].sources if k in self.solutions else ():
                yield from growth.over_time(
                    source.payment, self.solutions[k].generator, self._ending(k), regime, way, self.problem
                )

    @cached_property
    def _is_real(self) -> bool:
        poles = (pole.value for pole in (*self.jumps.up_poles, *self.jumps.down_poles))
        return all(s.is_real for s in self.solutions.values()) and not any(p.has(Use) for p in poles)

    def solved(self) -> Solved:
        conditions = tuple(self._growth())
        scale, *others = {solution.scale for solution in self.solutions.values()}
        for equation in self._equations():
            self.system.require(equation if others else equation * (1 / scale))
        value = self.system.solution("meet the conditions at the knots")
        found = {k: value(self.phases[k].at_start(solution(VALUE, X))) for k, solution in self.solutions.items()}
        is_real = self._is_real and sp.I not in walk(sp.Tuple(*found.values()))
        if not (is_real or self.problem.is_complex):
            found = {k: RealPart(v) for k, v in found.items()}
        outer = ((way, self.solutions.get(k)) for k, way in ((0, -1), (len(self.pieces) - 1, 1)))
        return Solved(_ROUTE, found, conditions, lengths={way: s.length for way, s in outer if s})


def _between_claims(paths: RenewalPaths) -> RationalExponent:
    coefficients = (sp.S.Zero, paths.process.c, paths.process.sigma**2 / 2)
    psi = coefficients[1] * THETA + coefficients[2] * THETA**2
    return RationalExponent(psi, False, False, coefficients, (sp.S.One,), (), ())


def solve(problem: Problem) -> Solved | None:
    paths, waits = problem.paths, None
    if isinstance(paths, RenewalPaths) and isinstance(as_jumps := paths.process.claims.as_jumps, RationalExponent):
        exponent, claims, waits = _between_claims(paths), as_jumps.dual(), paths.process.waits
    elif isinstance(paths, LevyPaths) and isinstance(paths.exponent, RationalExponent):
        exponent, claims = paths.exponent, None
    else:
        return None
    phases = timers_of(problem, waits)
    return None if phases is None else _Solver(problem, phases, paths, exponent, claims).solved()
