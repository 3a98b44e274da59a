"""Which pieces lead to a payment, and which to an end. Without discount, that decides whether the value is finite.

A jump is taken to reach any piece that lies its way. With bounded jumps it may not, and a back end then finds its
equations singular.
"""

from collections.abc import Iterable, Iterator

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.growth import Approach
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.paths import DiffusionPaths
from symgittins.fluctuation.expectations.problem import Action, Piece, Problem, Regime
from symgittins.models.rules import EVERYWHERE, Stop


def _next(problem: Problem, k: int) -> Iterator[int]:
    regime = problem.pieces[k].regime
    yield from (problem.places[action.target] for action in regime.actions if action.target is not None)
    for way, beyond in ((1, range(k + 1, len(problem.pieces))), (-1, range(k - 1, -1, -1))):
        if not regime.at_once:
            yield from beyond if problem.paths.jumps(way) else beyond[: problem.creeps(k, way)]


def _leading_to(problem: Problem, goals: Iterable[int]) -> set[int]:
    before: list[list[int]] = [[] for _ in problem.pieces]
    for k in range(len(problem.pieces)):
        for later in _next(problem, k):
            before[later].append(k)
    found = set(waiting := list(goals))
    for k in waiting:  # the list grows
        waiting += (new := set(before[k]) - found)
        found |= new
    return found


def pays(regime: Regime) -> bool:
    return any(part != 0 for part in (regime.earns, regime.ring_pays, *(action.exactly for action in regime.actions)))


def without_worthless(problem: Problem) -> list[Piece]:
    """The pieces, with an unpaid Stop on each from which nothing is ever paid."""
    paying = _leading_to(problem, (k for k, piece in enumerate(problem.pieces) if pays(piece.regime)))
    rule = Stop(EVERYWHERE)
    nothing = Regime(Action(rule, sp.S.Zero, sp.S.Zero), rules=(rule,))
    is_stop = [bool(piece.regime.at_once and piece.regime.at_once.target is None) for piece in problem.pieces]
    return [p if k in paying or is_stop[k] else p._replace(regime=nothing) for k, p in enumerate(problem.pieces)]


def escapes(problem: Problem, k: int, way: int, must: bool = False) -> bool:
    """Whether the process may stay in piece k for ever, on its way to an end of the state space.

    If symbols leave that open, the case is taken in which the value can be finite: it escapes if the payments there
    fade, or if it `must` because it has no other end.
    """
    regime = problem.pieces[k].regime
    if k != (len(problem.pieces) - 1 if way > 0 else 0) or regime.actions or regime.discount != 0:
        return False
    paid = regime.earns + regime.ring_pays
    paid = paid.xreplace(dict.fromkeys(paid.free_symbols - {X}, sp.S.One))  # it only guides the choice
    prefer = must or paid == 0 or Approach(paid, X, way * sp.oo, way).is_integrable()
    return problem.paths.escapes(way, regime.drift, bool(prefer))


def _shun_costly_ends(problem: Problem) -> None:
    """If symbols leave it open, a diffusion is taken not to go to an end on the way to which it would earn for ever."""
    paths = problem.paths
    if isinstance(paths, DiffusionPaths) and paths.process.free_symbols:
        for way, regime in ((-1, problem.pieces[0].regime), (1, problem.pieces[-1].regime)):
            is_endless = regime.earns != 0 and not regime.actions and regime.discount == 0
            if is_endless and paths.end(way, regime.drift).has_finite_passage(regime.earns) is False:
                paths.escapes(way, regime.drift, prefer=False)


def check_ends(problem: Problem) -> None:
    def ends(k: int, regime: Regime) -> bool:
        is_stopped = any(action.target is None for action in regime.actions)
        return is_stopped or regime.discount != 0

    _shun_costly_ends(problem)
    ending = _leading_to(problem, (k for k, piece in enumerate(problem.pieces) if ends(k, piece.regime)))
    if len(ending) < len(problem.pieces):
        far = [(0, -1), (len(problem.pieces) - 1, 1)]
        far = [(k, way) for k, way in far if k not in ending and not problem.pieces[k].regime.actions]
        ending |= _leading_to(problem, (k for k, way in far if escapes(problem, k, way, must=len(far) == 1)))
    endless = [piece.regime for k, piece in enumerate(problem.pieces) if k not in ending and pays(piece.regime)]
    if endless:
        raise InputError(
            f"the value is infinite: {endless[0].payers} goes on paying for ever, with no discount and no end. "
            "Give a positive q, or add a Stop that is reached"
        )
