"""Look along an interval for the zeros or the negative values of a function that has no symbols."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any

import sympy as sp

from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.kinks import breakpoints
from symgittins.evaluation.signs import rough
from symgittins.expressions.roots import Crossing
from symgittins.expressions.symbols import bound
from symgittins.numerics.ball import Ball, Inexact, to_fraction
from symgittins.numerics.certified.elementary import Overflow
from symgittins.numerics.precision import precision

_BITS = 160


def _short(expr: sp.Expr) -> Fraction:
    return Fraction(int(expr.p), int(expr.q)) if expr.is_Rational else to_fraction(rough(expr, 30))


def grid(expr: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> list[Fraction]:
    """Points strictly between low and high, at every scale around 0, the ends and the features of `expr`."""
    ends = [_short(end) if abs(end) is not sp.oo else float(end) for end in (low, high)]
    centres = {Fraction(0), *map(_short, breakpoints(expr, variable)), *(e for e in ends if isinstance(e, Fraction))}
    steps = [m * Fraction(2) ** k for k in range(-24, 41) for m in ((4, 5, 6, 7) if -6 < k < 8 else (4,))]
    points = {centre + side * step for centre in centres for step in steps for side in (1, -1)}
    return sorted(p for p in points | {Fraction(k, 4) for k in range(-80, 81)} if ends[0] < p < ends[1])


def sample(expr: sp.Expr, variable: sp.Symbol) -> Callable[[Fraction], Ball | None]:
    """The function at a point, or None where it is too large or too delicate to tell."""
    evaluator = Evaluator(expr, [variable])

    def at(point: Fraction) -> Ball | None:
        with precision(_BITS):
            try:
                value: Ball = evaluator(Ball.of(point)).as_real()
            except (Inexact, Overflow):
                return None
            return value

    return at


def _known(at: Callable[[Fraction], Ball | None], points: Iterable[Fraction]) -> list[tuple[Fraction, Any]]:
    return [(point, value.mid) for point in points if (value := at(point)) is not None and not value.may_be_zero]


def negative_point(at: Callable[[Fraction], Ball | None], points: list[Fraction]) -> Fraction | None:
    """A point at which the function is certainly negative, among `points` or in the deepest dips between them."""
    known = _known(at, points)
    found = min((point for point, value in known if value < 0), key=lambda point: abs(abs(point) - 1), default=None)
    if found is not None:
        return found
    dips = [
        (b[1] / (a[1] + c[1]), a, b, c)
        for a, b, c in zip(known, known[1:], known[2:], strict=False)
        if a[1] > b[1] < c[1]
    ]
    for _, left, middle, right in sorted(dips)[:6]:
        for _ in range(40):
            around = sorted([left, middle, right, *_known(at, [(left[0] + middle[0]) / 2, (middle[0] + right[0]) / 2])])
            k = min(range(1, len(around) - 1), key=lambda k: around[k][1])
            left, middle, right = around[k - 1 : k + 2]
            if middle[1] < 0:
                return middle[0]
    return None


def sign_changes(expr: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    """The points at which a continuous function changes sign, as far as the grid shows them."""
    at, points, t = sample(expr, variable), grid(expr, variable, low, high), bound("t")
    found = []
    for (a, before), (b, after) in pairwise(_known(at, points)):
        if before * after < 0:
            hit = [p for p in points if a < p < b and (value := at(p)) is not None and value.is_zero]
            rising = sp.Lambda(t, (expr if after > 0 else -expr).xreplace({variable: t}))
            found.append(sp.S(hit[0]) if hit else Crossing(rising, sp.S(a), sp.S(b)))
    return found
