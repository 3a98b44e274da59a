"""From a process and its rules to a `Problem`: order the levels, add up the rules, and refuse those that conflict.

The levels cut the line into sites, which are numbered upwards: open intervals have even numbers, and levels odd ones.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.evaluation.pieces import Piece as Smooth
from symgittins.evaluation.pieces import Splitter
from symgittins.evaluation.signs import sign, vanishes
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.choices import Choices
from symgittins.fluctuation.expectations.endings import check_ends, without_worthless
from symgittins.fluctuation.expectations.paths import DiffusionPaths, Paths, paths_of
from symgittins.fluctuation.expectations.payments import check_payments
from symgittins.fluctuation.expectations.problem import Action, Piece, Problem, Regime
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


def _clock(rules: Sequence[Rule]) -> Law | None:
    observed = [(rule, law) for rule in rules if (law := getattr(rule, "observed", None))]
    first, clock = next(((rule, law) for rule, law in observed if law.exponential_rate is None), (None, None))
    for rule, law in observed:
        if clock and law != clock:
            raise InputError(
                f"{first} and {rule} name two laws, but observed rules share one clock. "
                "Give them the same law, or Exp with any rates"
            )
    return clock


def _conflict(first: Rule, second: Rule) -> Conflict:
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


class _Sites:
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
                raise _conflict(other.rule, rule)
            return replace(old, poisson=(*old.poisson, (law.exponential_rate, action)))
        name = "at_once" if law is None else "on_ring" if rule.observed else "delayed"
        if other := getattr(old, name):
            if name == "delayed":
                raise Conflict(f"{other.rule} and {rule} overlap, which only exponential delays may. Move them apart")
            raise _conflict(other.rule, rule)
        return replace(old, **{name: action})  # type: ignore[arg-type]


def _changed(regime: Regime, change: Callable[[Action], Action]) -> Regime:
    """With `change` applied to each action. Where one is taken at once, what cannot happen is left out."""
    at_once, on_ring, delayed = (a and change(a) for a in (regime.at_once, regime.on_ring, regime.delayed))
    if at_once:
        return Regime(at_once, delayed=delayed, rules=(at_once.rule,))
    poisson = tuple((rate, change(action)) for rate, action in regime.poisson)
    return replace(regime, poisson=poisson, on_ring=on_ring, delayed=delayed)


def _followed(regime: Regime, there: Callable[[sp.Expr], Regime]) -> Regime:
    """With each push followed by whatever acts at once at its target."""

    def follow(action: Action) -> Action:
        seen = []
        while action.target is not None and (then := there(action.target).at_once):
            if action.target in seen:
                raise Conflict(
                    f"after {action.rule}, {then.rule} acts at once, and the pushes never end. "
                    "Push to a level inside the states where no rule acts at once"
                )
            seen.append(action.target)
            more = then.at(action.target)
            action = Action(action.rule, action.pays + more, action.exactly + more, then.target)
        return action

    return _changed(regime, follow)


def _is_same(a: Regime, b: Regime, state: sp.Expr) -> bool:
    def there(regime: Regime) -> Regime:
        def fixed(action: Action) -> Action:
            return replace(action, pays=substitute(action.pays, {X: state}), exactly=sp.S.Zero)

        earns, ring_pays = (substitute(part, {X: state}) for part in (regime.earns, regime.ring_pays))
        return replace(_changed(regime, fixed), earns=earns, ring_pays=ring_pays)

    return there(a) == there(b)


def _owner(paths: Paths, sides: Mapping[int, Piece], knot: sp.Expr, point: Regime) -> int:
    """The side of a knot whose formula holds there too: -1 or 1, or 0 if the knot is a piece of its own."""
    live = [way for way, side in sides.items() if not side.regime.at_once]
    taking = {w: a for w, side in sides.items() if (a := side.regime.at_once) and not side.reflects_at(knot)}
    if point.at_once:
        own = point.at_once
        return next((w for w, a in taking.items() if (a.at(knot), a.target) == (own.at(knot), own.target)), 0)
    if paths.is_rough:
        if len({(a.at(knot), a.target) for a in taking.values()}) > 1 or not (taking or live):
            raise _conflict(*(side.regime.rules[0] for side in sides.values()))
        return [*taking, *live][0]
    way = paths.heading(point.drift)
    if way in taking or (way in live and paths.heading(sides[way].regime.drift) == way):
        return way
    return next((way for way in live if _is_same(sides[way].regime, point, knot)), 0)


def _pieces(sites: _Sites, paths: Paths) -> list[Piece]:
    regimes = [_followed(regime, lambda level: sites.regimes[sites.number(level)]) for regime in sites.regimes]
    ends = [-sp.oo, *sites.levels, sp.oo]
    first, last = ((sites.number(end) + 1) // 2 for end in sites.space)
    found = [Piece(ends[first], ends[first + 1], regimes[2 * first])]
    for k in range(first + 1, last):
        knot, point, below, above = (
            ends[k],
            regimes[2 * k - 1],
            found.pop(),
            Piece(ends[k], ends[k + 1], regimes[2 * k]),
        )
        owner = _owner(paths, {-1: below, 1: above}, knot, point)
        if owner and below.regime == above.regime:
            found.append(below._replace(high=above.high))
        else:
            found += [below._replace(has_high=owner < 0), *[Piece(knot, knot, point, True)] * (not owner), above]
    if isinstance(paths, DiffusionPaths):
        return [*_end_piece(sites, paths, found[0], -1), *found, *_end_piece(sites, paths, found[-1], 1)]
    return found


def _end_piece(sites: _Sites, paths: DiffusionPaths, last: Piece, way: int) -> list[Piece]:
    """An end of the state space that is reached is a piece of length 0, for the rule whose region it touches."""
    if last.regime.at_once:
        return []
    end, place = paths.end(way, last.regime.drift), last.end(way)
    touching = [sites.regimes[sites.number(place) + step] for step in (0, way) if abs(place) is not sp.oo]
    regime = next((regime for regime in touching if regime.at_once), None)
    if (regime is None and end.reflects) or not end.is_reached(prefer=regime is not None):
        return []
    if regime is None:
        region = f"x {'<>'[way > 0]} {place if touching else 'b'}"
        raise InputError(
            f"{brief(paths.process)} reaches {place} in finite time (Feller's test), and no rule says what happens "
            f"there. Add Stop({region}) or Push({region})"
        )
    piece = Piece(place, place, _followed(regime, lambda level: sites.regimes[sites.number(level)]), way < 0)
    if piece.reflects_at(place) and not end.can_be_left():
        raise InputError(
            f"{piece.regime.rules[0]} reflects at {place}, but {brief(paths.process)} cannot leave that end: it is an "
            "exit boundary. Stop there, or push to a level inside, with to="
        )
    return [piece]


def _check_reflection(problem: Problem) -> None:
    """A process that creeps to a barrier is pushed infinitely often."""
    for (k, below), (_, above) in pairwise(enumerate(problem.pieces)):
        for barrier, is_reached in ((above, problem.creeps(k, 1)), (below, problem.creeps(k + 1, -1))):
            action = barrier.regime.at_once
            if action and is_reached and barrier.reflects_at(below.high) and not vanishes(action.at(below.high)):
                raise Conflict(
                    f"the value is infinite: {action.rule} acts infinitely often once the process creeps to "
                    f"{below.high}, and each push has a fee. Push to a level further in, with to=, or drop the fee"
                )


def problem_of(
    process: Process,
    rules: Sequence[Rule],
    q: sp.Expr,
    near: Mapping[sp.Symbol, sp.Expr] | None = None,
    is_complex: bool = False,
    order: Sequence[sp.Expr] = (),
) -> Problem:
    """`near` has numbers for symbols. They decide the order of the levels and the signs, and stay symbols.

    Where symbols still leave it open, the levels in `order` are taken to increase.
    """
    choices, clock = Choices(near), _clock(rules)
    paths = paths_of(process.dynamics.free, choices)
    sites = _Sites(process.dynamics, rules, q if q.free_symbols or sign(q) else sp.S.Zero, choices, order)

    def settled(pieces: Sequence[Piece]) -> Problem:
        def place(level: sp.Expr) -> int:
            site = sites.number(level)
            for k, way in ((0, 1), (len(pieces) - 1, -1)):
                if pieces[k].low == level == pieces[k].high:  # an end that is reached
                    return k + way * pieces[k].reflects_at(level)
            if not sites.number(pieces[0].low) < site < sites.number(pieces[-1].high):
                raise Conflict(f"a rule pushes to {level}, but that must lie inside the state space {sites.space}")
            return next(k for k, piece in enumerate(pieces) if site < sites.number(piece.high) + piece.has_high)

        followed = [p._replace(regime=_followed(p.regime, lambda level: pieces[place(level)].regime)) for p in pieces]
        targets = (action.target for piece in followed for action in piece.regime.actions)
        return Problem(paths, tuple(followed), {t: place(t) for t in targets if t is not None}, clock, is_complex)

    problem = settled(_pieces(sites, paths))
    check_payments(problem)
    _check_reflection(problem)
    problem = settled(without_worthless(problem))
    check_ends(problem)
    return problem
