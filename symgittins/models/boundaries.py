"""The state space of a diffusion given by its coefficients, and Feller's test of its ends.

Both are numerical heuristics: signs are sampled on a grid, and Feller's integrals are judged from two points.
"""

from itertools import pairwise

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import rough
from symgittins.evaluation.singularities import critical_parts, factors, zeros
from symgittins.evaluation.zeros import grid, sample
from symgittins.expressions.symbols import X
from symgittins.numerics.ball import Inexact, Undefined
from symgittins.numerics.precision import precision

Interval = tuple[sp.Expr, sp.Expr]


def _trial(expr: sp.Expr) -> sp.Expr:
    """The expression with an arbitrary number above 1 for each parameter, so that it can be evaluated."""
    return expr.xreplace({s: 1 + sp.Rational(sum(s.name.encode()), 997) for s in expr.free_symbols - {X}})


def _is_regular(drift: sp.Expr, sigma: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    """Whether σ is positive and the drift is real, on a grid."""
    at, other = sample(sigma, X), sample(drift, X)
    try:
        values = [(at(point), other(point)) for point in grid(sigma, X, low, high)[::3]]
        return all(v is None or (not v.is_zero and (v.mid > 0 or v.may_be_zero)) for v, _ in values)
    except Undefined:
        return False


def state_spaces(drift: sp.Expr, sigma: sp.Expr) -> list[Interval]:
    """The intervals, between zeros of σ and singular points, on which σ is positive."""
    parts = factors(sigma, X) | critical_parts(drift + sigma, X)
    cuts = sorted(zeros(parts, X), key=lambda cut: rough(_trial(cut)))[:20]
    intervals = [(a, b) for a, b in pairwise([-sp.oo, *cuts, sp.oo]) if _trial(b - a) != 0]
    return [(a, b) for a, b in intervals if _is_regular(*map(_trial, (drift, sigma, a, b)))]


def chosen_space(drift: sp.Expr, sigma: sp.Expr, around: sp.Expr | None) -> Interval:
    """The state space that contains `around`, or the only one if that is None. Otherwise an InputError."""
    found = state_spaces(drift, sigma)
    if around is not None:
        found = [
            (a, b)
            for a, b in found
            if all(abs(gap) is sp.oo or rough(_trial(gap)) > 0 for gap in (around - a, b - around))
        ]
    if not found:
        place = "anywhere" if around is None else f"around x = {around}"
        raise InputError(
            f"Diffusion: sigma = {brief(sigma)} is not positive, with a real drift, {place}. Give a positive volatility"
        )
    if found[1:]:
        raise InputError(f"Diffusion: the process could live on any of {brief(found)}. Name a state in it with around=")
    return found[0]


def is_reached(drift: sp.Expr, variance: sp.Expr, end: sp.Expr, way: int) -> bool:
    """Feller's test: whether the upper (`way` = 1) or lower (-1) end is reached in finite time.

    The coefficients are taken to behave like powers of the distance δ from the end (or from 0, if the end is
    infinite), so that the scale density is like δ**±P. The end is reached if the scale is finite there and
    δ² / (σ² (P ± 1)) tends to zero fast enough to be summed over dyadic δ.
    """
    tests = []
    for power in (100, 200):
        distance = sp.S(2) ** (power if abs(end) is sp.oo else -power)
        point = way * distance if abs(end) is sp.oo else end - way * distance
        margin = 2 * way * drift / variance * distance + (-1 if abs(end) is sp.oo else 1)
        try:
            with precision(1200):
                excess, time = Evaluator(sp.Tuple(margin, distance**2 / variance), [X])(Evaluator(point)())
                if excess.mid < 1e-9:
                    return False
                tests.append(time.mid / excess.mid)
        except (Inexact, Undefined) as error:
            raise InputError(
                f"the end {end} of the diffusion cannot be classified: {error}. Reflect it before that end"
            ) from error
    return bool(tests[1] < 0.499 * tests[0])  # 1/2 is the harmonic series
