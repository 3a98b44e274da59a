"""The state space of a diffusion given by its coefficients, and Feller's test of its ends.

Zeros and signs come from algebra or enclosures, and Feller's integrals from asymptotic expansions.
"""

from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

import sympy as sp

from symgittins.errors import InputError, PrecisionError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.kinks import linear_zero, switches
from symgittins.evaluation.signs import clear_sign, rough, vanishes
from symgittins.evaluation.singularities import critical_parts, factors
from symgittins.evaluation.zeros import Zeros, between, in_order, zeros
from symgittins.expressions.symbols import X
from symgittins.numerics.ball import Inexact, Undefined, as_real, rational, sign_of
from symgittins.numerics.certified.asymptotics import Expansion
from symgittins.numerics.precision import precision

Interval = tuple[sp.Expr, sp.Expr]


def with_trial_values(expr: sp.Expr) -> sp.Expr:
    """The expression with an arbitrary number above 1 for each parameter, so that it can be evaluated."""
    return expr.xreplace({s: 1 + sp.Rational(sum(s.name.encode()), 997) for s in expr.free_symbols - {X}})


def _is_regular(drift: sp.Expr, sigma: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    """Whether σ is positive and the drift is real, between two points at which either can cease to be."""
    point, values = between(low, high), Evaluator(sp.Tuple(sigma, drift), [X])
    for bits in (200, 4000):
        try:
            with precision(bits), suppress(Inexact):
                at, _ = map(as_real, values(rational(point)))
                return sign_of(at) > 0
        except Undefined:
            return False
    if vanishes(sigma.xreplace({X: sp.S(point)})):
        return False
    raise PrecisionError(
        f"Diffusion: the sign of sigma = {brief(sigma)} cannot be told between {brief(low)} and {brief(high)}. "
        "Write it in a simpler form"
    )


@lru_cache(maxsize=64)
def _cuts(drift: sp.Expr, sigma: sp.Expr) -> Zeros:
    """The zeros of σ and the singular points. With symbols, only those of linear factors."""
    found, is_complete = set(), True
    for part in factors(sigma, X) | critical_parts(sp.Tuple(drift, sigma), X):
        if (zero := linear_zero(part, X)) is not None:
            found.add(zero)
        elif part.free_symbols == {X}:
            own = zeros(part, X)
            found |= {p for p in own.points if not switches(part) or not _is_nonzero(part.xreplace({X: p}))}
            is_complete &= own.is_complete
    if any(cut.free_symbols for cut in found):
        return Zeros(sorted(found, key=lambda cut: rough(with_trial_values(cut))), is_complete)
    return in_order(found, -sp.oo, sp.oo, is_complete)


def _is_nonzero(constant: sp.Expr) -> bool:
    return not constant.has(sp.nan, sp.zoo) and clear_sign(abs(constant)) != 0


def is_state_space_proved(drift: sp.Expr, sigma: sp.Expr) -> bool:
    return _cuts(drift, sigma).is_complete


def state_spaces(drift: sp.Expr, sigma: sp.Expr) -> list[Interval]:
    """The intervals, between zeros of σ and singular points, on which σ is positive."""
    intervals = [
        (a, b) for a, b in pairwise([-sp.oo, *_cuts(drift, sigma).points, sp.oo]) if with_trial_values(b - a) != 0
    ]
    return [(a, b) for a, b in intervals if _is_regular(*map(with_trial_values, (drift, sigma, a, b)))]


def chosen_space(drift: sp.Expr, sigma: sp.Expr, around: sp.Expr | None) -> Interval:
    """The state space that contains `around`, or the only one if that is None. Otherwise an InputError."""
    found = state_spaces(drift, sigma)
    if around is not None:
        found = [
            (a, b)
            for a, b in found
            if all(abs(gap) is sp.oo or rough(with_trial_values(gap)) > 0 for gap in (around - a, b - around))
        ]
    if not found:
        place = "anywhere" if around is None else f"around x = {around}"
        raise InputError(
            f"Diffusion: sigma = {brief(sigma)} is not positive, with a real drift, {place}. Give a positive volatility"
        )
    if found[1:]:
        raise InputError(f"Diffusion: the process could live on any of {brief(found)}. Name a state in it with around=")
    return found[0]


def stretch(state: sp.Expr, end: sp.Expr) -> sp.Expr:
    """dx/du, for a coordinate u in which the distance to a finite end, or the state itself, is exponential."""
    return state if abs(end) is sp.oo else end - state


def is_reached(drift: sp.Expr, variance: sp.Expr, end: sp.Expr, way: int) -> bool:
    """Feller's test: whether the upper (`way` = 1) or lower (-1) end is reached in finite time.

    In the coordinate u of `stretch`, let p be twice the drift over the variance v. If p is not positive near the end,
    the scale is infinite there. Otherwise the end is reached if ∫ du/(p v) is finite,
    provided that p does not fall to 0.
    """
    slope = stretch(X, end)
    pull, speed = 2 * drift / variance * slope - slope.diff(X), variance / slope**2

    def near_end(expr: sp.Expr) -> Approach:
        return Approach(expr, X, end, way)

    def is_bounded(expr: sp.Expr) -> bool:
        return bool(near_end(expr).eventually(Expansion.is_bounded))

    if near_end(pull).sign() in (-1, 0) or (is_bounded(speed) and is_bounded(drift / slope)):
        return False
    if near_end(pull / slope).is_integrable():
        return False
    found = near_end(1 / (pull * speed * slope)).is_integrable()
    if found is None or not is_bounded(1 / pull):
        raise InputError(f"Feller's test cannot classify the end {end} of the diffusion. Reflect it before that end")
    return found
