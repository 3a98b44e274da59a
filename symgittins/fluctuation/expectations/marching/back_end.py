"""Which problems can be marched, and in which form: in scale functions to be read, by transform for digits."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import sympy as sp

from symgittins.algebra.standard_forms import as_expsum
from symgittins.errors import InputError
from symgittins.evaluation.signs import rough, sign
from symgittins.expressions.definitions import walk
from symgittins.expressions.inverse_laplace import InverseLaplace
from symgittins.expressions.nested_inversion import RESOLUTION, AtTwoResolutions, InverseByRule
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import X
from symgittins.expressions.transforms import Shown
from symgittins.expressions.unspecified import is_open
from symgittins.fluctuation.expectations.endings import escapes
from symgittins.fluctuation.expectations.marching.convolutions import InScaleFunctions, OverThePast
from symgittins.fluctuation.expectations.marching.ends import assume, infinite
from symgittins.fluctuation.expectations.marching.levels import Frame, InfiniteMoment, Unfit
from symgittins.fluctuation.expectations.marching.march import PHASES, March
from symgittins.fluctuation.expectations.marching.transforms import ByNestedTransforms, ByTransform
from symgittins.fluctuation.expectations.paths import LevyPaths
from symgittins.fluctuation.expectations.problem import Problem, Solved
from symgittins.fluctuation.scale_by_inversion import MittagLefflerFunctions
from symgittins.models.laws.fixed import Fixed
from symgittins.models.rational_exponent import RationalExponent

T = TypeVar("T")
Place = tuple[int, sp.Expr]
"""The number of a piece, and x or a state in it."""
Values = dict[Place, sp.Expr | Unfit]
"""v there, or why it cannot be had in one of the forms."""


def _frame(problem: Problem) -> Frame | None:
    paths = problem.paths
    if not isinstance(paths, LevyPaths) or (paths.jumps(1) and paths.jumps(-1)) or problem.clock:
        return None
    delayed = {k: action for k, piece in enumerate(problem.pieces) if (action := piece.regime.delayed)}
    if not all(isinstance(law, Fixed) or law.rational for piece in problem.pieces if (law := piece.regime.delay)):
        return None
    if paths.jumps(1) or paths.jumps(-1):
        way = -1 if paths.jumps(1) else 1
    else:  # either will do. It is shorter to start from a delay, or from a Stop that pays nothing
        first, last = (piece.regime.at_once for piece in (problem.pieces[0], problem.pieces[-1]))
        is_shorter = first and last and first.target is last.target is None and last.pays == 0 != first.pays
        way = -1 if (0 not in delayed if delayed else is_shorter) else 1
    frame = Frame(paths, way, problem.is_complex)
    for k, action in delayed.items():
        piece, is_fixed = problem.pieces[k], isinstance(problem.pieces[k].regime.delay, Fixed)
        sides = [side for side in (-way, way) if abs(piece.end(side)) is sp.oo]
        is_split = [other.rule for other in delayed.values()].count(action.rule) > 1
        if len(sides) != 1 or (sides == [way] and not is_fixed) or is_split or piece.regime.at_once:
            region = "x < a or x > b" if is_fixed else f"x {'<' if way > 0 else '>'} a, into which the process jumps"
            raise frame.refusal(
                f"{action.rule} with these rules",
                f"This delay needs a region {region}, with the same rules all over it. {PHASES}",
            )
    payments = [part for p in problem.pieces for part in (p.regime.source, *(a.pays for a in p.regime.actions))]
    frame.rates = [way * m.rate for payment in payments if (found := as_expsum(payment, X)) for m in found.terms]
    return frame


def _has_fixed_delay(problem: Problem) -> bool:
    return any(isinstance(piece.regime.delay, Fixed) for piece in problem.pieces)


def _places(problem: Problem) -> list[Place]:
    targets = [action.target for piece in problem.pieces if (action := piece.regime.at_once)]
    return [*((k, X) for k in problem.live), *((problem.places[t], t) for t in targets if t is not None)]


def _attempt(problem: Problem, find: Callable[[], T]) -> T | Unfit:
    try:
        return find()
    except Unfit as reason:
        return reason
    except InfiniteMoment as reason:
        regimes = [
            p.regime for p in problem.pieces if p.regime.source != 0 or any(a.pays.has(X) for a in p.regime.actions)
        ]
        payers = " and ".join(dict.fromkeys(regime.payers for regime in regimes))
        raise infinite(payers, f"its mean needs moment {reason.order} of the jumps, which is infinite") from None


def _values(problem: Problem, frame: Frame, kind: type) -> Values:
    value = _attempt(problem, March(problem, frame, kind).solution)
    return {
        at: value if isinstance(value, Unfit) else _attempt(problem, partial(value, *at)) for at in _places(problem)
    }


def _inverted(problem: Problem, frame: Frame) -> Values:
    """Inversions are nested only where they must be. Kinks would defeat that."""
    is_delayed = _has_fixed_delay(problem)
    found: Values = dict.fromkeys(_places(problem), Unfit()) if is_delayed else _values(problem, frame, ByTransform)
    if not any(isinstance(value, Unfit) for value in found.values()):
        return found
    if frame.exponent.delays or frame.exponent.plain_end:
        what = "a horizon, a fixed delay or a drift with the jumps, for claims with atoms or steps,"
        return {k: frame.refusal(what, "Use a smooth law") if isinstance(v, Unfit) else v for k, v in found.items()}

    def checked(value: sp.Expr | Unfit) -> sp.Expr | Unfit:
        if isinstance(value, Unfit) or RESOLUTION not in value.free_symbols:
            return value
        if value.is_Piecewise:
            return cases(*((checked(part), where) for part, where in value.args))
        return AtTwoResolutions(
            sp.Lambda(RESOLUTION, value), len({part.args[4] for part in walk(value) if isinstance(part, InverseByRule)})
        )

    nested = _values(problem, frame, ByNestedTransforms)
    return {k: checked(nested[k]) if isinstance(value, Unfit) else value for k, value in found.items()}


def _has_no(expr: sp.Expr, *kinds: type) -> bool:
    return not any(isinstance(part, kinds) for part in walk(expr))


def _is_closed(expr: sp.Expr) -> bool:
    return _has_no(expr, sp.Integral, InverseLaplace)


def _by_shorter_integrals(problem: Problem, frame: Frame, shown: Values) -> Values:
    """For the places that need a quadrature, because the claims have atoms or steps. Each kink costs it a panel."""
    other, first = _values(problem, frame, OverThePast), problem.knots[:: frame.way][0]
    found: Values = {}
    for (k, x), value in shown.items():
        knot = problem.pieces[k].end(-frame.way)
        if abs(knot) is not sp.oo and not isinstance(value, Unfit) and value != other[k, x]:
            found[k, x] = cases((value, frame.way * (x - knot) < frame.way * (knot - first)), (other[k, x], True))
    return found


def _both(problem: Problem, frame: Frame, place: Place, shown: sp.Expr | Unfit, inverted: sp.Expr | Unfit) -> sp.Expr:
    if isinstance(inverted, Unfit):
        if isinstance(shown, Unfit):
            raise InputError(
                str(inverted if any(level.heading != 1 for level in frame.levels) and str(inverted) else shown)
            )
        return shown
    if isinstance(shown, Unfit) or shown is inverted:
        return inverted
    if not _is_closed(shown):
        return Shown.of(shown, inverted)
    if not MittagLefflerFunctions.applies(frame.exponent) or is_open(shown.xreplace({X: sp.S.Zero})):
        return shown
    (k, x), roots = place, [root for root in frame.roots if root != 0]
    if abs(problem.pieces[k].end(frame.way)) is not sp.oo or not roots or len(problem.pieces) == 1:
        return shown
    height = frame.way * (x - problem.pieces[k].end(-frame.way))
    return Shown.of(shown, cases((shown, max(roots, key=rough) * height < 300), (inverted, True)))  # it cancels


def _kinks(problem: Problem, frame: Frame) -> list[sp.Expr]:
    """The states from which some jumps lead exactly to a knot."""
    knots = [] if any(knot.free_symbols for knot in problem.knots) else problem.knots
    found = [knot + frame.way * size for knot in knots for size in frame.exponent.kinks]
    live = [problem.pieces[k] for k in problem.live]

    def is_inside(x: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
        return (low is -sp.oo or sign(x - low) == 1) and (high is sp.oo or sign(high - x) == 1)

    return [x for x in dict.fromkeys(found) if any(is_inside(x, piece.low, piece.high) for piece in live)]


def is_quotient(problem: Problem) -> bool:
    """Whether v is a multiple of W, as W(x)/W(b) is: only a ceiling pays, and a jump leads to the end."""
    if problem.live != [1] or len(problem.pieces) != 3 or problem.is_complex:
        return False
    if any(piece.regime.delayed for piece in problem.pieces) or (frame := _frame(problem)) is None:
        return False
    floor, inside, _ = (piece.regime for piece in problem.pieces[:: frame.way])
    rises = frame.level(frame.way * inside.drift, inside.killing).heading == 1
    return (
        rises
        and inside.source == 0
        and not inside.moves
        and all(a.exactly == 0 and a.target is None for a in floor.actions)
    )


def solve(problem: Problem, by_inversion: bool = False) -> Solved | None:
    """`by_inversion` treats a rational exponent as any other."""
    if (frame := _frame(problem)) is None:
        return None
    if frame.exponent.has_symbols:  # the sign of the mean is chosen only once, and far out it matters most
        escapes(problem, len(problem.pieces) - 1 if frame.way > 0 else 0, frame.way)
    is_rational = isinstance(frame.exponent, RationalExponent)
    is_delayed = _has_fixed_delay(problem)
    shown = _values(problem, frame, InScaleFunctions)
    is_explicit = all(not isinstance(value, Unfit) and _is_closed(value) for value in shown.values())
    inverted: Values = dict.fromkeys(shown, Unfit())
    # The scale functions have digits only at real arguments and levels, unless they are sums of exponentials.
    is_direct = is_rational and all(not isinstance(v, Unfit) and _has_no(v, sp.Integral) for v in shown.values())
    is_complex = problem.is_complex or (is_delayed and not (is_explicit or is_direct))
    if not frame.is_general and (by_inversion or is_complex or not (is_rational or is_quotient(problem))):
        inverted = _inverted(problem, frame)
        if by_inversion or problem.is_complex:
            shown = inverted
        elif is_complex:
            shown = {k: value if isinstance(value, Unfit) else shown[k] for k, value in inverted.items()}
    if frame.exponent.delays and not is_complex:
        left = {place: value for place, value in shown.items() if isinstance(inverted[place], Unfit)}
        inverted |= _by_shorter_integrals(problem, frame, left) if left and not is_quotient(problem) else {}
    found = {place: _both(problem, frame, place, shown[place], inverted[place]) for place in shown}
    values = {k: value for (k, x), value in found.items() if x == X}
    at_targets = {x: value for (_, x), value in found.items() if x != X}
    drifts = [level.drift for level in frame.levels if level.drift != 0]
    if drifts and frame.exponent.has_symbols and not hasattr(frame.exponent, "drift"):
        assume(frame, "the process can move against its jumps with each drift", sp.Tuple(*drifts))
    levels = [level for level in frame.levels if level.heading == 1 and not level.is_complex]
    how = levels[0].functions.route if levels and not by_inversion else "Laplace inversion"
    route = f"scale functions{' of the mirror image' * (frame.way < 0)}, by {how}"
    route += f"; it rests on {', and on '.join(frame.theorems)}" * bool(frame.theorems)
    conditions = [*problem.paths.process.path_conditions, *frame.conditions]
    return Solved(route, values, tuple(conditions), tuple(_kinks(problem, frame)), at_targets=at_targets)
