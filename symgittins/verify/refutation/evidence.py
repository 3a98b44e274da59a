"""The points of a trial on one process, and what the comparison of its sides at them has shown so far."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import mpmath
import sympy as sp

from symgittins.errors import InputError, SymgittinsError
from symgittins.expressions.assumptions import Unproved
from symgittins.expressions.definitions import everywhere, walk
from symgittins.expressions.printing import text_of
from symgittins.expressions.roots import Crossing
from symgittins.expressions.transforms import SAMPLED_LIMIT, Abscissa
from symgittins.models.process import LevyProcess
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.precision import mp
from symgittins.verify.calls import Call, guarded, with_values_kept
from symgittins.verify.identity import Limit
from symgittins.verify.realization import realize
from symgittins.verify.refutation.cancelling_tails import with_tails_done
from symgittins.verify.refutation.comparison import INFINITE, NO_VALUE, SKIPPED, TIED, Outcome, Sides
from symgittins.verify.refutation.exact_values import are_equal, limits_in, with_exact_limits
from symgittins.verify.refutation.features import features, is_beyond_the_strip, is_too_rough
from symgittins.verify.refutation.sampler import Point, Sampler
from symgittins.verify.side_conditions import with_mean
from symgittins.verify.trial import Trial
from symgittins.verify.verdict import CHECKED, REFUTED, UNDECIDED

DOUBTFUL = "doubtful"
"""The sides differ at this point, but by a method that cannot refute."""
MISLEADING = "points far out would suggest another limit"
RANDOM, EDGE, FEATURE = "random", "edge", "feature"
"""How a point was chosen."""
_FAR = Fraction(10**80)
"""Where a limit of the catalogue is compared: enough for 30 digits, if the gap closes like an inverse square root."""


class Finding(NamedTuple):
    """What one point showed. `place` has the process and the values, as text."""

    outcome: Outcome
    place: dict[str, str]
    kind: str

    @property
    def where(self) -> str:
        return ", ".join(value if name == "process" else f"{name} = {value}" for name, value in self.place.items())

    def counterexample(self) -> dict[str, Any]:
        point, outcome = dict(self.place), self.outcome
        named = {"process": point.pop("process")} if "process" in point else {}
        return named | {"point": point, "lhs": outcome.lhs, "rhs": outcome.rhs, "certified": not outcome.rests_on}


def _decimal(value: Fraction) -> str:
    text = repr(float(value)).removesuffix(".0")
    return text if Fraction(text) == value else str(value)


def _has_ties(point: Point) -> bool:
    return len({*point.values(), 0, 1}) < len(point) + 2


def is_rational(trial: Trial) -> bool:
    free = trial.process.dynamics.free if trial.process else None
    return not isinstance(free, LevyProcess) or isinstance(free.exponent, RationalExponent)


class Evidence:
    """`findings` has one for each point so far, and `remarks` what a verdict should say besides.

    `fixed` are the symbols that the search, and not the user, has given values by equations. If it `confirms`, the
    first limit on which points far out agree is also taken exactly.
    """

    def __init__(
        self, trial: Trial, digits: int, seed: int, fixed: Mapping[sp.Symbol, sp.Expr] = {}, confirms: bool = False
    ) -> None:
        self.trial, self.digits, identity = trial, digits, trial.identity
        near = [condition for text in identity.near for condition in trial.language.conditions(text)]
        narrowed = replace(trial.assumptions, conditions=(*trial.assumptions.conditions, *near))
        self._sampler = Sampler(narrowed, self._in_conditions, seed)
        self.is_admitted = self._sampler.admits_the_process() and not is_too_rough(trial)
        if fixed:  # a region may be empty, and its formulas then have no meaning
            self._sampler.draw(1.0)
        self._realized = self._realize(sp.Tuple(trial.lhs, trial.rhs) if self.is_admitted else sp.Tuple(0, 0))
        self._sides = self._compiled(self._realized)
        self.costly = self._sides.values.costly
        # Which route applies, and whether the process has bounded variation, may depend on the numbers.
        self._derive_anew = any(isinstance(part, Abscissa | Crossing) for part in walk(self._realized)) or (
            not is_rational(trial) and bool(trial.process and trial.process.dynamics.free.free_symbols)
        )
        self._fixed, self._confirms = {symbol.name: text_of(value) for symbol, value in fixed.items()}, confirms
        self._has_limits, self._is_beyond_the_provers = bool(limits_in(trial.claim)), False
        self._drawn: list[Point] = []
        self.findings: list[Finding] = []
        self.remarks: list[str] = []

    def _realize(self, sides: sp.Tuple) -> sp.Tuple:
        return realize(guarded(sides, sp.Pow, Call), self.trial.family)

    def _in_conditions(self, expr: sp.Basic) -> sp.Basic:
        return realize(expr if self.trial.process is None else with_mean(expr, self.trial.process), self.trial.family)

    def _compiled(self, sides: sp.Tuple, is_strict: bool = False) -> Sides:
        identity, symbols = self.trial.identity, self.trial.assumptions.symbols
        return Sides(sides[0], sides[1], symbols, self.digits, is_strict or not identity.limit, identity.relation)

    def _derived_at(self, point: Point) -> Sides:
        """Derived after the symbols have been given their values."""
        values = {symbol: sp.S(value) for symbol, value in point.items()}
        sides = sp.Tuple(*(with_values_kept(side, values) for side in (self.trial.lhs, self.trial.rhs)))
        return self._compiled(with_tails_done(self._realize(sides)))

    def _sides_at(self, point: Point) -> Sides:
        has_tails = any(part.limits[0].has(sp.oo, -sp.oo) for part in self._realized.atoms(sp.Integral))
        if self._derive_anew or (has_tails and _has_ties(point)):  # to put a 0 into q/Φ(q) would give 0
            return self._derived_at(point)
        if has_tails:
            there = everywhere(self._realized, {symbol: sp.S(value) for symbol, value in point.items()})
            if (done := with_tails_done(there)) != there:
                return self._compiled(done)
        return self._sides

    def _order(self, point: Point, limit: Limit) -> float:
        """The power at which the gap closes, between 1e10 and 1e12 (or their inverses)."""
        sides = self._sides_at(point)

        def gap(decades: int) -> mpmath.mpf:
            value = Fraction(10) ** (decades if limit.to == "oo" else -decades)
            moved = point | {sp.Symbol(limit.variable): value}
            return sides.gap(list(moved.values()))

        near, far = gap(10), gap(12)
        if near == 0 or far == 0:
            return math.inf
        return float(mp.log10(near / far)) / 2

    def _plain(self, point: Point) -> Outcome:
        """The formulas for symbols fail where roots meet, as at the level 0. Those for numbers may not."""
        try:
            outcome = self._sides_at(point).compare(list(point.values()))
        except InputError as error:  # these numbers are refused
            return Outcome(UNDECIDED, reason=str(error))
        is_singular = outcome.status in (NO_VALUE, TIED) or (outcome.status == UNDECIDED and _has_ties(point))
        if is_singular and not self._derive_anew:
            with suppress(InputError, TypeError):  # SymPy refuses to compare 1/0
                return self._derived_at(point).compare(list(point.values()))
        return outcome

    def _trial_at(self, point: Point) -> Trial:
        moving = self.trial.identity.limit.variable if self.trial.identity.limit else None
        return self.trial.within([sp.Eq(s, sp.S(value)) for s, value in point.items() if s.name != moving])

    def _with_limits(self, point: Point, sampled: Outcome) -> Outcome:
        """The outcome with the true limits, if the provers find them at these numbers."""
        if sampled.status != REFUTED and self._is_beyond_the_provers:  # to fail takes them long
            return sampled
        with suppress(SymgittinsError):
            there = self._trial_at(point)
            if (sides := with_exact_limits(there.claim, there)) != there.claim:
                outcome = self._compiled(realize(sides, there.family), is_strict=True).compare(list(point.values()))
                if SAMPLED_LIMIT not in outcome.rests_on:
                    self.remarks += [MISLEADING] * (outcome.status == CHECKED and sampled.status in (REFUTED, INFINITE))
                    return outcome
        self._is_beyond_the_provers = True
        if sampled.status == REFUTED:
            reason = f"points far out give {sampled.lhs} and {sampled.rhs}, but they cannot refute a limit"
            return Outcome(DOUBTFUL, reason=reason)
        return sampled

    def _outcome(self, point: Point) -> Outcome:
        limit, process = self.trial.identity.limit, self.trial.process
        outcome = self._plain(point)
        if limit and outcome.status in (CHECKED, REFUTED):
            outcome = outcome._replace(rests_on=(*outcome.rests_on, SAMPLED_LIMIT))
        is_sampled = SAMPLED_LIMIT in outcome.rests_on or (outcome.status in (UNDECIDED, SKIPPED) and self._has_limits)
        if is_sampled and (outcome.status != CHECKED or (self._confirms and not limit)):
            outcome, self._confirms = self._with_limits(point, outcome), False
        if outcome.status == TIED and sum(finding.outcome.status == TIED for finding in self.findings) < 2:
            with suppress(SymgittinsError):  # no ball can show that two sides are equal
                outcome = Outcome(REFUTED, outcome.lhs, outcome.lhs) if are_equal(self._trial_at(point)) else outcome
        if outcome.status != INFINITE and is_beyond_the_strip(self.trial, point):
            if self.trial.identity.is_range or not is_rational(self.trial):
                return Outcome(NO_VALUE, reason="psi is taken where it is infinite")
            if outcome.status == REFUTED:
                return Outcome(DOUBTFUL, reason="it fails where psi is infinite, and only its formula is continued")
            self.remarks.append("where psi is infinite, its formula is continued")
        assumed = {str(c) for c in (process.conditions if process else ()) if isinstance(c, Unproved)}
        return outcome._replace(rests_on=tuple(sorted({*outcome.rests_on, *assumed})))

    def _compare(self, point: Point, kind: str) -> None:
        limit, process = self.trial.identity.limit, self.trial.process
        if limit:
            point[sp.Symbol(limit.variable)] = _FAR if limit.to == "oo" else 1 / _FAR
        outcome = self._outcome(point)
        if limit and outcome.status == CHECKED and not self.findings and (claimed := limit.orders.get(str(process))):
            order = self._order(point, limit)
            self.remarks.append(f"the gap closes at order {order:.4f} for {process}")
            if abs(order - claimed) > 0.01:
                outcome = Outcome(DOUBTFUL, reason=f"far out, {self.remarks[-1]}, and not at order {claimed}")
        place = {"process": str(process)} if process is not None else {}
        place |= {symbol.name: _decimal(value) for symbol, value in point.items()} | self._fixed
        self.findings.append(Finding(outcome, place, kind))

    def at_random(self, count: int, spread: float) -> Iterator[Finding]:
        """Try random points until there are `count`, with a pause after each. They spread out gradually."""
        for k in range(len(self._drawn), count if self._sampler.symbols else min(count, 1)):
            self._drawn.append(self._sampler.draw(min(spread, 0.7 + k * spread / min(count, 4)), on_edge=k == 1))
            self._compare(self._drawn[-1], EDGE if self._fixed else RANDOM)
            yield self.findings[-1]

    def _at_all(self, points: list[Point], kind: str) -> Iterator[Finding]:
        for point in points:
            self._compare(point, kind)
            yield self.findings[-1]

    def at_edges(self, most: int) -> Iterator[Finding]:
        """Try the ends of the conditions, and equal symbols."""
        yield from self._at_all(self._sampler.edges(self._drawn[0])[:most], EDGE)

    def at_features(self) -> Iterator[Finding]:
        """Try points on and around the places at which a side changes its formula."""
        yield from self._at_all(self._sampler.around(features(self.trial, self._realized), self._drawn[0]), FEATURE)
