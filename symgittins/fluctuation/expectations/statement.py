"""From a process and its rules to a `Problem`: join the sites into pieces, and follow each push to where it ends."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.evaluation.signs import sign, vanishes
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.choices import Choices
from symgittins.fluctuation.expectations.endings import check_ends, without_worthless
from symgittins.fluctuation.expectations.paths import DiffusionPaths, Paths, paths_of
from symgittins.fluctuation.expectations.payments import check_payments
from symgittins.fluctuation.expectations.problem import Action, Piece, Problem, Regime
from symgittins.fluctuation.expectations.sites import Conflict, Sites, clock_of, conflict
from symgittins.models.process import Process
from symgittins.models.rules import Rule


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
            raise conflict(*(side.regime.rules[0] for side in sides.values()))
        return [*taking, *live][0]
    way = paths.heading(point.drift)
    if way in taking or (way in live and paths.heading(sides[way].regime.drift) == way):
        return way
    return next((way for way in live if _is_same(sides[way].regime, point, knot)), 0)


def _pieces(sites: Sites, paths: Paths) -> list[Piece]:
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


def _end_piece(sites: Sites, paths: DiffusionPaths, last: Piece, way: int) -> list[Piece]:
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
    choices, clock = Choices(near), clock_of(rules)
    paths = paths_of(process.dynamics.free, choices)
    sites = Sites(process.dynamics, rules, q if q.free_symbols or sign(q) else sp.S.Zero, choices, order)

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
