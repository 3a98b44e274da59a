"""Order the levels of the rules, add the rules up between them, and refuse those that would act at the same moment.

The levels cut the line into sites, which are numbered upwards: open intervals have even numbers, and levels odd ones.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.pieces import Piece as Smooth
from symgittins.evaluation.pieces import Splitter
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.choices import Choices
from symgittins.fluctuation.expectations.problem import Action, Regime
from symgittins.models.law import Law
from symgittins.models.process import Dynamics, Process
from symgittins.models.regions import Region
from symgittins.models.rules import Drift, Earn, Kill, Push, Rule, Stop


class Conflict(InputError):
    """The rules make no sense with their levels in this order."""


def _barriers(dynamics: Dynamics) -> list[Push]:
    regions = [Region(high=dynamics.lower)] if dynamics.lower is not None else []
    regions += [Region(low=dynamics.upper)] if dynamics.upper is not None else []
    return [Push(region) for region in regions]


def _refraction(dynamics: Dynamics) -> list[Drift]:
    return [Drift(Region(low=dynamics.refraction.level), by=-dynamics.refraction.delta)] if dynamics.refraction else []


def rules_of(process: Process, rules: Sequence[Rule]) -> list[Rule]:
    """With the barriers and the refraction of the process."""
    return [*rules, *_refraction(process.dynamics), *_barriers(process.dynamics)]


def acts_at_once(rule: Rule) -> bool:
    return isinstance(rule, Stop | Push) and not (rule.observed or getattr(rule, "delay", None))


def _payment(rule: Rule) -> sp.Expr:
    if isinstance(rule, Earn) and rule.rate is not None:
        return rule.rate
    return rule.pays if isinstance(rule, Stop | Earn) else sp.S.Zero


def clock_of(rules: Sequence[Rule]) -> Law | None:
    observed = [(rule, law) for rule in rules if (law := getattr(rule, "observed", None))]
    first, clock = next(((rule, law) for rule, law in observed if law.exponential_rate is None), (None, None))
    for rule, law in observed:
        if clock and law != clock:
            raise InputError(
                f"{first} and {rule} name two laws, but observed rules share one clock. "
                "Give them the same law, or Exp with any rates"
            )
    return clock


def conflict(first: Rule, second: Rule) -> Conflict:
    return Conflict(
        f"{first} and {second} would act at the same moment, but only one rule may stop or push at a time. "
        "Move their regions apart"
    )


def _wishes(rules: Sequence[Rule], levels: Sequence[sp.Expr]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Pairs (lower, higher), the most needed first: each region is in order, floors are low and ceilings high."""
    yield from ((rule.region.low, rule.region.high) for rule in rules if len(rule.region.edges) == 2)
    floors, ceilings = ([r for r in rules if abs(getattr(r.region, end)) is sp.oo] for end in ("low", "high"))
    for rule in sorted(rules, key=acts_at_once, reverse=True):
        if len(rule.region.edges) == 1 and isinstance(rule, Stop | Push):
            edge, is_floor = rule.region.edges[0], rule in floors
            across = [
                e for r in (ceilings if is_floor else floors) if isinstance(r, Stop | Push) for e in r.region.edges
            ]
            others = levels if acts_at_once(rule) else [*across, *[getattr(rule, "target", edge)]]
            yield from ((edge, other) if is_floor else (other, edge) for other in others)


class Sites:
    """The regime of each site."""

    def __init__(
        self, dynamics: Dynamics, rules: Sequence[Rule], q: sp.Expr, choices: Choices, order: Sequence[sp.Expr]
    ) -> None:
        barriers, rules = _barriers(dynamics), [*rules, *_refraction(dynamics)]
        self.space = dynamics.free.natural_interval
        self._smooth = {rule: self._smooth_parts(rule, choices) for rule in (*barriers, *rules)}
        levels = [end for end in self.space if abs(end) is not sp.oo]
        levels += [
            e for rule in self._smooth for e in (*rule.region.edges, *[getattr(rule, "target", None)]) if e is not None
        ]
        levels += [part.low for parts in self._smooth.values() for part in parts[1:]]
        bounds = [(self.space[0], level) for level in levels] + [(level, self.space[1]) for level in levels]
        for rule, parts in self._smooth.items():
            kinks, (low, high) = [part.low for part in parts[1:]], (rule.region.low, rule.region.high)
            bounds += pairwise(kinks if rule.region.free_symbols else [low, *kinks, high])
        bounds += combinations(order, 2)
        wishes = [*(pair for pair in bounds if set(pair) <= set(levels)), *_wishes(list(self._smooth), levels)]
        self._ranks = choices.ranks(levels, wishes)
        self.levels = sorted({rank: level for level, rank in reversed(self._ranks.items())}.values(), key=self.number)
        self.regimes = [Regime(discount=q)] * (2 * len(self.levels) + 1)
        for rule in rules:
            for site in self._covered(rule):
                self.regimes[site] = self._with(rule, site)
        for barrier in barriers:  # it is part of the process, so no rule sees a state beyond it
            for site in self._covered(barrier):
                self.regimes[site] = replace(self.regimes[site], at_once=self._action(barrier, site))

    def _smooth_parts(self, rule: Rule, choices: Choices) -> list[Smooth]:
        splitter, is_plain = Splitter(X, choices.near), _payment(rule).free_symbols <= {X}
        ends = zip((rule.region.low, rule.region.high), self.space, strict=True)  # only `ranks` may order symbols
        low, high = (end if is_plain and end.is_finite and not end.free_symbols else wide for end, wide in ends)
        parts = splitter.pieces(_payment(rule), low, high)
        choices.assumed += splitter.assumed
        return parts

    def number(self, level: sp.Expr) -> int:
        """The site of a level. That of -oo and of oo lies just beyond all."""
        if abs(level) is sp.oo:
            return -1 if level < 0 else 2 * max(self._ranks.values(), default=-1) + 3
        return 2 * self._ranks[level] + 1

    def _covered(self, rule: Rule) -> list[int]:
        region = rule.region
        sites = range(self.number(region.low) + (not region.has_low), self.number(region.high) + region.has_high)
        if not (isinstance(rule, Push) and acts_at_once(rule)):
            return list(sites)
        if self.number(region.low) < (target := self.number(rule.target)) < self.number(region.high):
            raise Conflict(f"{rule} pushes into its own region, so it would act again and again. Give a level outside")
        return [site for site in sites if site != target]

    def _pays(self, rule: Rule, site: int) -> sp.Expr:
        if isinstance(rule, Push):
            side = 1 if site > self.number(rule.target) else -1
            return rule.price * side * (X - rule.target) - rule.fee
        if site % 2 and len(self._smooth[rule]) > 1:
            return substitute(_payment(rule), {X: self.levels[site // 2]})
        return [part for k, part in enumerate(self._smooth[rule]) if not k or self.number(part.low) < site][-1].expr

    def _action(self, rule: Stop | Push, site: int) -> Action:
        pays = self._pays(rule, site)
        if isinstance(rule, Stop):
            return Action(rule, pays, rule.pays)
        return Action(rule, pays, pays, self.levels[self.number(rule.target) // 2])

    def _with(self, rule: Rule, site: int) -> Regime:
        old = replace(self.regimes[site], rules=(*self.regimes[site].rules, rule))
        if isinstance(rule, Drift):
            return replace(old, drift=old.drift + rule.by)
        if isinstance(rule, Kill):
            return replace(old, discount=old.discount + rule.rate)
        if isinstance(rule, Earn):
            rate = rule.observed.exponential_rate if rule.observed else 1
            if rate is None:
                return replace(old, ring_pays=old.ring_pays + self._pays(rule, site))
            return replace(old, earns=old.earns + rate * self._pays(rule, site))
        assert isinstance(rule, Stop | Push)
        action, law = self._action(rule, site), rule.observed or getattr(rule, "delay", None)
        if law and law.exponential_rate is not None:
            if rule.observed and (other := next((a for _, a in old.poisson if a.rule.observed), None)):  # type: ignore[attr-defined]
                raise conflict(other.rule, rule)
            return replace(old, poisson=(*old.poisson, (law.exponential_rate, action)))
        name = "at_once" if law is None else "on_ring" if rule.observed else "delayed"
        if other := getattr(old, name):
            if name == "delayed":
                raise Conflict(f"{other.rule} and {rule} overlap, which only exponential delays may. Move them apart")
            raise conflict(other.rule, rule)
        return replace(old, **{name: action})  # type: ignore[arg-type]
