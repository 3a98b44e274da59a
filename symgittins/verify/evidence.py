"""The points of a trial, and what the comparison of its sides at them has shown so far."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

import mpmath
import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.kinks import switches
from symgittins.evaluation.singularities import factors
from symgittins.expressions.assumptions import Unproved
from symgittins.expressions.definitions import everywhere, inline, walk
from symgittins.expressions.roots import Crossing, PolyRoot
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import substitute
from symgittins.expressions.transforms import Abscissa
from symgittins.models.process import LevyProcess, Process
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.precision import mp
from symgittins.verify.calls import Call
from symgittins.verify.cancelling_tails import with_tails_done
from symgittins.verify.comparison import SKIPPED, Outcome, Sides
from symgittins.verify.identity import Limit
from symgittins.verify.realization import realize
from symgittins.verify.sampler import Point, Sampler
from symgittins.verify.trial import Trial
from symgittins.verify.verdict import CHECKED, REFUTED, UNDECIDED, Verdict

_FAR = Fraction(10**80)
"""Where a limit of the catalogue is compared: enough for 30 digits, if the gap closes like an inverse square root."""


def _decimal(value: Fraction) -> str:
    text = repr(float(value)).removesuffix(".0")
    return text if Fraction(text) == value else str(value)


def _place(process: Process | None, point: Mapping[str, str]) -> str:
    words = [] if process is None else [str(process)]
    words += [f"{name} = {value}" for name, value in point.items()]
    return ", ".join(words)


def nesting(expr: sp.Basic) -> int:
    """How deep the integrals of an expression are nested."""
    return max(map(nesting, expr.args), default=0) + isinstance(expr, sp.Integral)


class Evidence:
    """`verdict` is that of the points tried so far, and `remark` gives the rate of convergence of a limit."""

    def __init__(self, trial: Trial, digits: int, seed: int) -> None:
        self.trial, self._digits, identity = trial, digits, trial.identity
        self._realized = realize(sp.Tuple(trial.lhs, trial.rhs), trial.family)
        self._sides = self._compiled(self._realized)
        self.costly = self._sides.values.costly
        free = trial.process.dynamics.free if trial.process else None
        self.is_rational = not isinstance(free, LevyProcess) or isinstance(free.exponent, RationalExponent)
        # Which route applies, and whether the process has bounded variation, may depend on the numbers.
        self._derive_anew = any(isinstance(part, Abscissa | Crossing) for part in walk(self._realized)) or (
            not self.is_rational and bool(free and free.free_symbols)
        )
        near = [condition for text in identity.near for condition in trial.language.conditions(text)]
        narrowed = replace(trial.assumptions, conditions=(*trial.assumptions.conditions, *near))
        self._sampler = Sampler(narrowed, partial(realize, family=trial.family), seed)
        self._drawn: list[Point] = []
        self._named = {} if trial.process is None else {"process": str(trial.process)}
        assumed = (*trial.equations, *trial.assumptions.in_words())
        self.verdict = Verdict(identity.name, identity.statement, CHECKED, "", assumed, digits, latex=trial.latex)
        self.remark = ""

    def _compiled(self, sides: sp.Tuple, relation: str = "") -> Sides:
        identity, symbols = self.trial.identity, self.trial.assumptions.symbols
        return Sides(sides[0], sides[1], symbols, self._digits, identity.limit is None, relation or identity.relation)

    def _at(self, point: Point, sides: sp.Tuple) -> sp.Tuple:
        """Derived after the symbols have been given their values."""
        return realize(substitute(sides, {symbol: sp.S(value) for symbol, value in point.items()}), self.trial.family)

    def _sides_at(self, point: Point) -> Sides:
        if self._derive_anew:
            return self._compiled(self._at(point, sp.Tuple(self.trial.lhs, self.trial.rhs)))
        if any(part.limits[0].has(sp.oo, -sp.oo) for part in self._realized.atoms(sp.Integral)):
            there = everywhere(self._realized, {symbol: sp.S(value) for symbol, value in point.items()})
            if (done := with_tails_done(there)) != there:
                return self._compiled(done)
        return self._sides

    def is_seen_non_zero(self, expr: sp.Expr) -> bool:
        """At one of the points that were drawn."""
        pairs = ((self._compiled(self._at(point, sp.Tuple(expr, 0)), "="), point) for point in self._drawn[:4])
        return any(sides.compare(list(point.values())).status == REFUTED for sides, point in pairs)

    def _features(self) -> list[sp.Expr]:
        """Expressions at whose zeros the identity may start to fail.

        They come from the kinks, the radicands, the discriminants of roots, and the exponential rates in integrals
        over a half-line.
        """
        written = sp.Tuple(self.trial.lhs, self.trial.rhs)
        suspects = list(switches(written))
        suspects += [power.base for power in written.atoms(sp.Pow) if not power.exp.is_Integer]
        for integral in written.atoms(sp.Integral):
            if integral.limits[0].has(sp.oo, -sp.oo):
                for exponential in integral.function.atoms(sp.exp):
                    if not exponential.has(Call, Slope):
                        suspects.append(exponential.args[0].diff(integral.variables[0]))
        parts: set[sp.Expr] = set()
        for suspect in suspects:
            if not suspect.has(Call, Slope):
                for symbol in suspect.free_symbols:
                    parts.update(factors(suspect, symbol))
        found = [*switches(self._realized), *sorted(parts, key=str)]
        if any(call.name == "xi" for call in written.atoms(Call)):  # where two roots meet, they turn complex
            polynomials = {root.args[1] for root in inline(self._realized).atoms(PolyRoot) if len(root.args[1]) < 8}
            found += [sp.Poly(reversed(p), sp.Dummy()).discriminant() for p in sorted(polynomials, key=str)]
        if self.trial.identity.relation != "=":
            found.insert(0, self._realized[0] - self._realized[1])
        return [part for part in found if part.free_symbols <= set(self.trial.assumptions.symbols)]

    def _order(self, sides: Sides, point: Point, limit: Limit) -> float:
        """The power at which the gap closes, between 1e10 and 1e12 (or their inverses)."""

        def gap(decades: int) -> mpmath.mpf:
            value = Fraction(10) ** (decades if limit.to == "oo" else -decades)
            moved = point | {sp.Symbol(limit.variable): value}
            return sides.gap(list(moved.values()))

        near, far = gap(10), gap(12)
        if near == 0 or far == 0:
            return math.inf
        return float(mp.log10(near / far)) / 2

    def _refute(self, shown: dict[str, str], method: str, outcome: Outcome) -> None:
        process = self.trial.process
        reasons = {
            *outcome.rests_on,
            *(str(c) for c in (process.conditions if process else ()) if isinstance(c, Unproved)),
        }
        reasons |= {"a point far out in place of the limit"} if self.trial.identity.limit else set()
        example = self._named | {"point": shown, "lhs": outcome.lhs, "rhs": outcome.rhs, "certified": not reasons}
        if reasons:
            method += f". The values are not certified: they rest on {'; '.join(sorted(reasons))}"
        self.verdict = replace(
            self.verdict, status=REFUTED, method=method, counterexample=example, digits=None, points=()
        )

    def _compare(self, point: Point, is_special: bool) -> None:
        identity, verdict, count = self.trial.identity, self.verdict, len(self._drawn) - 1
        if limit := identity.limit:
            point[sp.Symbol(limit.variable)] = _FAR if limit.to == "oo" else 1 / _FAR
        sides = self._sides_at(point)
        outcome = sides.compare(list(point.values()))
        if outcome.status == UNDECIDED and 0 in point.values():  # roots meet at the level 0, which has its own formulas
            with suppress(InputError):
                sides = self._compiled(self._at(point, sp.Tuple(self.trial.lhs, self.trial.rhs)))
                outcome = sides.compare(list(point.values()))
        shown = {symbol.name: _decimal(value) for symbol, value in point.items()}
        place = _place(self.trial.process, shown)
        if outcome.status == REFUTED:
            failure = "the sides differ" if identity.relation == "=" else "the inequality fails"
            self._refute(shown, f"{failure} at {place}" if place else failure, outcome)
        elif outcome.status == CHECKED:
            self.verdict = replace(verdict, points=(*verdict.points, self._named | shown))
            if limit and count == 0 and (claimed := limit.orders.get(str(self.trial.process))):
                order = self._order(sides, point, limit)
                self.remark = f"order {order:.4f} for {self.trial.process}"
                if abs(order - claimed) > 0.01:
                    wrong = Outcome(REFUTED, f"order {order:.4f}", f"order {claimed}")
                    self._refute(shown, f"the gap closes at {self.remark}", wrong)
        elif not is_special or "diverges" in outcome.reason:  # a point at a switch may be a removable singularity
            # Deep cancellation is excused after the first three points, if half of those so far have agreed.
            excused = outcome.status == SKIPPED and count >= 3 and 2 * len(verdict.points) >= count
            if verdict.status != UNDECIDED and not excused:
                self.verdict = replace(
                    verdict, status=UNDECIDED, method=outcome.reason + f" (at {place})" * bool(place)
                )

    def at_random(self, count: int, spread: float) -> Iterator[None]:
        """Try random points until there are `count`, with a pause after each. They spread out gradually."""
        for k in range(len(self._drawn), count if self._sampler.symbols else min(count, 1)):
            self._drawn.append(self._sampler.draw(min(spread, 0.7 + k * spread / min(count, 4)), on_edge=k == 1))
            self._compare(self._drawn[-1], is_special=False)
            yield

    def at_features(self) -> Iterator[None]:
        """Try points on and around the places at which a side changes its formula."""
        for point in self._sampler.around(self._features(), self._drawn[0]):
            self._compare(point, is_special=True)
            yield
