"""A proof that no other value of one level pays more, by enclosures of v, v' and v'' over all its ranges.

A supremum over a range lies at a zero of v' or at an end. So a stretch is cleared if v stays below the best value,
if v is concave all the way to the best level, or if v' keeps its sign and leads to no end but the best level.
"""

from collections.abc import Sequence
from contextlib import suppress

import sympy as sp
from flint import arb

from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.kinks import switches
from symgittins.evaluation.tails import Tails, least_size
from symgittins.expressions.definitions import walk
from symgittins.expressions.equations import LinearSolve
from symgittins.expressions.operations import constant
from symgittins.fluctuation.expectations.best.objective import Objective
from symgittins.fluctuation.expectations.best.search import Summit
from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Undefined,
    as_real,
    bound_bits,
    hull,
    inexact,
    may_be_zero,
    sign_of,
    within,
)
from symgittins.numerics.precision import precision
from symgittins.numerics.standing import recording

_MOST_STRETCHES, _LARGEST_SYSTEM = 1500, 24


def _real(ball: Ball) -> arb:
    return inexact(as_real(ball))


def _start_of_tail(objective: Objective, start: arb, length: float, way: int, best: arb) -> arb:
    """A level beyond which v stays below the best value, or only falls."""
    (name,) = objective.cell.free
    tails = Tails(name, way)
    for doubling in range(24):
        there = (start + way * length * 2**doubling).mid()
        with suppress(Inexact):
            if tails.range(objective.expr, there) < best:
                return there
        with suppress(Inexact):
            if way * tails.range(objective.gradient[0], there) < 0:
                return there
    raise Inexact("v has no bound far out")


def _slope_at_best(objective: Objective, end: sp.Expr, summit: Summit) -> int | None:
    """The sign of v' at an end that is the best level, and at which v tends to the best value. Else None.

    Here alone, two numbers that agree to 900 digits are taken to be equal.
    """
    if end != summit.objective.cell.fixed.get(objective.cell.free[0]):
        return None
    with precision(3200):
        there = Evaluator(end)()
        gap, slope = _real(objective.at(there)) - summit.value(), _real(objective.gradient_at(there)[0])
        if not (may_be_zero(gap) and bound_bits(gap) < -3000):
            return None
        return 0 if may_be_zero(slope) and bound_bits(slope) < -3000 else sign_of(slope)


def _plunges(objective: Objective, a: arb, b: arb, inside: arb, best: arb) -> bool:
    """Whether v is below the best value next to a pole. It is continuous in the cell, so a large v keeps its sign."""
    with suppress(Inexact, Undefined):
        is_negative = _real(objective.at(inside)) < -abs(best)
        return bool(is_negative and least_size(objective.expr, objective.cell.free[0], a.union(b)) > abs(best))
    return False


def _is_cleared(objective: Objective, summit: Summit, best: arb, length: float) -> bool:
    ((name, *ends),) = objective.cell.ranges
    systems = (len(part.args[1]) for part in walk(objective.expr) if isinstance(part, LinearSolve))
    if objective.at.costly or max(systems, default=0) > _LARGEST_SYSTEM:
        return False
    if any(name in switch.free_symbols for switch in switches(objective.expr)):
        return False
    bend, bracket = Evaluator(objective.hessian[0][0], [name]), None
    if summit.objective is objective:
        bracket = hull(*map(constant, summit.near))
        if not _real(bend(bracket)) < 0:
            return False
    walls = [None if abs(end) is sp.oo else _real(Evaluator(end)()) for end in ends]
    low, high = (
        _start_of_tail(objective, other, length, way, best) if wall is None else wall
        for wall, other, way in zip(walls, walls[::-1], (-1, 1), strict=True)
    )
    at_low, at_high = (_slope_at_best(objective, end, summit) for end in ends)

    def is_clear(a: arb, b: arb) -> bool:
        whole = a.union(b)
        middle, reach = whole.mid(), whole.rad()
        value, slope, curvature = (
            _real(objective.at(middle)),
            _real(objective.gradient_at(middle)[0]),
            _real(bend(whole)),
        )
        if value + within(slope * reach) + curvature.upper().max(arb(0)) * reach**2 / 2 < best:
            return True
        slope += within(curvature * reach)
        if (slope < 0 and (a is not low or at_low is not None)) or (
            slope > 0 and (b is not high or at_high is not None)
        ):
            return True
        if curvature < 0 and ((a is low and at_low == 0) or (b is high and at_high == 0)):
            return True
        return bool(bracket is not None and curvature < 0 and _real(bend(whole.union(bracket))) < 0)

    waiting = [(low, high)]
    for _ in range(_MOST_STRETCHES):
        if not waiting:
            return True
        a, b = waiting.pop()
        try:
            if is_clear(a, b):
                continue
        except (Inexact, Undefined):
            if (a is low or b is high) and _plunges(objective, a, b, b if a is low else a, best):
                continue
        if b - a < (high - low) * 2**-70:
            return False
        middle = ((a + b) / 2).mid()
        waiting += [(a, middle), (middle, b)]
    return False


def is_global(objectives: Sequence[Objective], summit: Summit, best: arb, length: float) -> bool:
    """For one name, at the working precision. The cells that are points have been compared already."""
    with recording() as estimates, suppress(Inexact, Undefined):
        is_cleared = all(_is_cleared(one, summit, best, length) for one in objectives if one.cell.ranges)
        return is_cleared and not estimates
    return False
