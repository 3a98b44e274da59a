"""Compare exported code with the formula's own digits, before it is handed out. The points are only a sample."""

import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import mpmath
import sympy as sp

from symgittins.errors import SymgittinsError
from symgittins.expressions.assumptions import Condition

Reference = Callable[[Sequence[Fraction]], mpmath.mpf]
"""The formula at values of its variables and then of its parameters, to 16 digits."""
Point = tuple[float, ...]

_OFFSETS = (9.37, 2.71, 0.173, 311.7, 41.3, 0.81, 1.3e-3, 1.1e-8)


class Agreement(NamedTuple):
    """The largest relative error at the points `used`, and whether the code refused an ordinary point."""

    error: float = 0.0
    used: int = 0
    refuses: bool = False


def probes(landmarks: Sequence[float], count: int, few: bool) -> list[Point]:
    """Points at all scales around 0 and the landmarks, highest first."""
    offsets = _OFFSETS[: 3 if few or count > 1 else None]
    line = {centre + way * offset for centre in {0.0, *landmarks[:4]} for offset in offsets for way in (1, -1)}
    line |= set(landmarks[:4])
    return sorted(itertools.product(line, repeat=count), reverse=True)[:: 1 if count < 2 else len(line) // 3 + 1]


def drawn_parameters(symbols: Sequence[sp.Symbol], conditions: Sequence[Condition]) -> Iterator[Point]:
    """Seeded sets of values. They meet the linear equations among the conditions, but may break others."""
    draw = random.Random(0)
    equations = [c for c in conditions if isinstance(c, sp.Eq) and c.free_symbols <= set(symbols)]
    solved: dict[sp.Symbol, sp.Expr] = next(iter(sp.solve(equations, symbols, dict=True)), {}) if equations else {}
    for attempt in range(600):
        signs = [draw.choice((1, 1, -1)) if attempt % 2 else 1 for _ in symbols]
        spread = 0.6 + attempt / 200
        values = {
            s: sign * sp.Rational(f"{10 ** draw.uniform(-spread, spread):.2g}")
            for s, sign in zip(symbols, signs, strict=True)
        }
        with suppress(TypeError):
            yield tuple(float(solved.get(s, s).xreplace(values)) for s in symbols)


def compare(function: Callable[..., float], reference: Reference, points: Sequence[Point]) -> Agreement:
    """The error is that beyond what moving the point by two ulps explains. A ValueError of `function` skips a point."""
    worst, used, refuses = 0.0, 0, False
    for point in points:
        try:
            try:
                got = float(function(*point))
            except ArithmeticError:
                if max(map(abs, point), default=0) > 30:
                    continue  # far out, a refusal is acceptable
                got = None
            want = complex(reference([Fraction(repr(value)) for value in point]))
        except (SymgittinsError, ValueError):
            continue  # outside the domain, or beyond the digits too
        if got is None:
            refuses |= not want.imag
            continue
        miss = 0.0 if got == want else abs(got - want)
        if miss > 1e-13 * abs(want):
            with suppress(ArithmeticError, ValueError):
                miss -= 4e-7 * abs(float(function(*(value * (1 + 1e-9) for value in point))) - got)
        error = miss / (abs(want) + 1e-290) if miss else 0.0
        worst, used = max(worst, math.inf if math.isnan(error) else error), used + 1
    return Agreement(worst, used, refuses)
