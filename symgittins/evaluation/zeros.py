"""All points of an interval at which an expression without parameters is zero or singular, and so may change its sign.

Linear, polynomial and invertible factors are solved by algebra. For any other, asymptotic expansions show that it
keeps its sign near the two ends, and bisection with enclosures of it and of its slope isolates the zeros between.
Where that fails, as for sin(x) on a half-line, a grid is searched, and the result says that it may be incomplete.
"""

from contextlib import suppress
from fractions import Fraction
from functools import cmp_to_key, lru_cache
from itertools import pairwise
from math import floor, inf, isqrt
from typing import NamedTuple

import sympy as sp
from sympy.solvers.solveset import invert_real

from symgittins.errors import PrecisionError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.kinks import STEEP, breakpoints, linear_zero, switches
from symgittins.evaluation.polynomial_roots import radicals
from symgittins.evaluation.ranges import bounds
from symgittins.evaluation.signs import clear_sign, sign
from symgittins.evaluation.singularities import critical_parts, factors
from symgittins.expressions.operations import operation
from symgittins.expressions.roots import Crossing
from symgittins.expressions.symbols import bound
from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Undefined,
    as_real,
    hull,
    imaginary_part,
    inexact,
    may_be_zero,
    midpoint,
    rational,
    real_part,
    sign_of,
    to_fraction,
)
from symgittins.numerics.estimated.grid_search import End, grid, sign_changes
from symgittins.numerics.precision import precision

MOST_ZEROS = 100
_MOST_CELLS = 6000
_MOST_FEATURES = 9
_x = sp.Dummy("x", real=True)


class Zeros(NamedTuple):
    """`points` increase, and may include some at which nothing happens. If `is_complete`, there are no others."""

    points: list[sp.Expr]
    is_complete: bool


@lru_cache(maxsize=1024)
def _enclosure(constant: sp.Expr) -> Ball:
    with precision(200):
        return Evaluator(constant)()


def nearby(end: sp.Expr, digits: int = 40) -> End:
    """A rational number for a constant, and ±inf for ±oo."""
    if end.is_Rational:
        return Fraction(int(end.p), int(end.q))
    if abs(end) is sp.oo:
        return float(end)
    with suppress(Inexact):
        if inexact(_enclosure(end)).rel_accuracy_bits() > 3.4 * digits:
            return to_fraction(midpoint(real_part(_enclosure(end))))
    with precision(4 * digits + 200):
        return to_fraction(midpoint(real_part(Evaluator(end)())))


def _simplest(a: Fraction, b: Fraction) -> Fraction:
    """The rational number of least denominator in [a, b]."""
    if a <= 0 <= b:
        return Fraction(0)
    whole = floor(a)
    if whole == a or whole + 1 <= b:
        return Fraction(whole + (whole != a))
    return whole + 1 / _simplest(1 / (b - whole), 1 / (a - whole))


def _middle(a: Fraction, b: Fraction) -> Fraction:
    """A short number near the middle, on a logarithmic scale if the ends differ much in size."""
    if a < 0 < b and max(-a, b) > 8:
        return Fraction(3, 2) if b > -a else Fraction(-3, 2)
    if b <= 0:
        return -_middle(-b, -a)
    if a > 0 and b > 8 * a:
        mean = Fraction(isqrt(a.numerator * b.numerator), isqrt(a.denominator * b.denominator))
        a, b = max(a, mean / 2), min(b, mean * 2)
    return _simplest((5 * a + 3 * b) / 8, (3 * a + 5 * b) / 8)


class _Bisection:
    """The zeros of one analytic function."""

    def __init__(self, expr: sp.Expr) -> None:
        self._expr, self._cells = expr, _MOST_CELLS
        self._f = Evaluator(expr, [_x])
        slope = expr.diff(_x).replace(sp.DiracDelta, lambda *_: sp.S.Zero)
        self._slope = None if slope.has(sp.Derivative, sp.Subs) else Evaluator(slope, [_x])
        self.points: list[sp.Expr] = []
        self.is_complete = True

    @staticmethod
    def _at(f: Evaluator | None, point: Ball) -> Ball | None:
        try:
            return None if f is None else as_real(f(point))
        except (Inexact, Undefined):
            return None

    def _sign(self, point: Fraction) -> int:
        """0 if it cannot be told."""
        value = self._at(self._f, rational(point))
        return 0 if value is None or may_be_zero(value) else 1 if value > 0 else -1

    def _is_flat_zero(self, point: Fraction) -> bool:
        slope = self._at(self._slope, rational(point))
        return not self._sign(point) and (slope is None or may_be_zero(slope))

    def _add(self, a: Fraction, b: Fraction, rises: bool) -> None:
        simplest = _simplest(a, b)
        if self._at(self._f, rational(simplest)) == 0:
            self.points.append(sp.S(simplest))
            return
        t = bound("t")
        rising = (self._expr if rises else -self._expr).xreplace({_x: t})
        self.points.append(Crossing(sp.Lambda(t, rising), sp.S(a), sp.S(b)))

    def _guess(self, a: End, b: End) -> None:
        self.is_complete = False
        with precision(200):
            for change in sign_changes(self._f, grid(a, b))[: MOST_ZEROS + 1]:
                self._add(*change)

    def _decides(self, a: Fraction, b: Fraction) -> bool:
        """Whether the cell has no zero, or one that is now entered."""
        cell, centre = hull(rational(a), rational(b)), rational((a + b) / 2)
        value, slope = self._at(self._f, cell), self._at(self._slope, cell)
        if value is not None and not may_be_zero(value):
            return True
        if value is None or slope is None:
            return False
        if not may_be_zero(slope) and (before := self._sign(a)) and (after := self._sign(b)):
            if before != after:
                self._add(a, b, after > 0)
            return True
        middle = self._at(self._f, centre)
        return middle is not None and not may_be_zero(middle + slope * (cell - centre))

    def _closed(self, low: Fraction, high: Fraction) -> None:
        waiting = [(low, high)]
        while waiting:
            a, b = waiting.pop()
            self._cells -= 1
            if self._cells < 0 or len(self.points) > MOST_ZEROS:
                self._guess(a, high)
                return
            resolution = int(max(-a, b, Fraction(1)) / (b - a)).bit_length()
            with precision(128 + 64 * (resolution // 32 + 1)):
                if self._decides(a, b):
                    continue
                simplest, middle = _simplest(a, b), _middle(a, b)
                cut = next((p for p in (simplest, middle) if a < p < b and self._is_flat_zero(p)), None)
                middle += 0 if self._sign(middle) else (b - middle) / 17
            if cut is not None:  # a multiple zero, which expansions on both sides can isolate
                self._cells -= 100
                self.points.append(sp.S(cut))
                self.open(sp.S(a), sp.S(cut))
                self.open(sp.S(cut), sp.S(b))
            elif resolution > 200:
                self.is_complete = False
            else:
                waiting += [(middle, b), (a, middle)]

    def _inner_end(self, end: sp.Expr, way: int, other: End) -> Fraction:
        """A rational point from which on, up to `end`, there is no zero."""
        t = Approach(self._expr, _x, end, way).settling() if self._cells > 0 else None
        if abs(end) is sp.oo:
            beyond = 2 * way * other + 1 if isinstance(other, Fraction) else Fraction(0)
            point = way * max(t or Fraction(256), beyond)
        else:
            place = Fraction(nearby(end, 40 + int(t or 1).bit_length() // 3))
            step = 1 / (2 * t) if t else Fraction(1, 2**40)
            point = place - way * (min(step, abs(place - other) / 4) if isinstance(other, Fraction) else step)
        if t is None:
            self._guess(*sorted((point, nearby(end))))
        return point

    def open(self, low: sp.Expr, high: sp.Expr) -> None:
        """Search an interval on which the function is analytic, but perhaps not at the ends."""
        a, b = self._inner_end(low, -1, nearby(high)), self._inner_end(high, 1, nearby(low))
        if a < b:
            self._closed(a, b)

    def is_real_at(self, point: Fraction) -> bool:
        with precision(200):
            try:
                return may_be_zero(imaginary_part(self._f(rational(point))))
            except (Inexact, Undefined):
                return True


def between(low: sp.Expr, high: sp.Expr) -> Fraction:
    """A rational point strictly between two constants, off the middle, where a function is unlikely to vanish."""
    for digits in (40, 1000):
        a, b = nearby(low, digits), nearby(high, digits)
        if inf in (-a, b) or (b - a) * 10 ** (digits - 5) > max(-a, b):
            break
    if a == -inf:
        return Fraction(3, 7) if b == inf else Fraction(b) - Fraction(8, 7) - abs(Fraction(b)) / 2**60
    if b == inf:
        return Fraction(a) + Fraction(8, 7) + abs(Fraction(a)) / 2**60
    return (3 * Fraction(a) + 4 * Fraction(b)) / 7


def in_order(points: set[sp.Expr], low: sp.Expr, high: sp.Expr, is_complete: bool) -> Zeros:
    """Each once, strictly between the ends."""

    def order(a: sp.Expr, b: sp.Expr) -> int:
        nonlocal is_complete
        if abs(a) is sp.oo or abs(b) is sp.oo:
            return 1 if a is sp.oo or b is -sp.oo else -1
        with suppress(Inexact), precision(200):
            return 0 if a == b else sign_of(_enclosure(a) - _enclosure(b))
        try:
            return sign(a - b) or 0
        except PrecisionError:
            is_complete = False
            return 0

    found = [low]
    for point in sorted(sorted(points, key=sp.count_ops), key=cmp_to_key(order)):
        if order(point, found[-1]) > 0 and order(high, point) > 0:
            found.append(point)
    return Zeros(found[1:], is_complete)


def by_algebra(expr: sp.Expr, variable: sp.Symbol, is_generic: bool = False) -> list[sp.Expr] | None:
    """All real zeros, if the expression is linear, quadratic with numbers, or holds the variable just once.

    With `is_generic`, they need be real only for suitable values of the parameters.
    """
    if (zero := linear_zero(expr, variable)) is not None:
        return [zero]
    if expr.free_symbols == {variable} and expr.is_polynomial(variable) and sp.degree(expr, variable) == 2:
        a, b, c = sp.Poly(expr, variable, domain=sp.EXRAW).all_coeffs()
        return [] if sign(b * b - 4 * a * c) == -1 else radicals([c, b, a])
    if expr.count(variable) == 1 and not expr.has(sp.sin, sp.cos, sp.tan):
        rest, values = invert_real(expr, 0, variable)
        is_solved = rest == variable and isinstance(values, sp.FiniteSet)
        is_known = is_solved and all(operation(function.func) for function in values.atoms(sp.Function))
        if is_known and (is_generic or all(value.is_real for value in values)):
            return list(values)
    return None


def _of_polynomial(poly: sp.Poly) -> set[sp.Expr]:
    """Of an irreducible one of degree 3 or more, by exact isolation."""
    t, found = bound("t"), set()
    for (a, b), _ in poly.intervals():
        rising = poly if poly.eval(b) > 0 else -poly
        found.add(Crossing(sp.Lambda(t, rising.as_expr(t)), a, b))
    return found


def _of_factor(factor: sp.Expr, low: sp.Expr, high: sp.Expr) -> Zeros:
    least, most = bounds(factor, _x, low, high)
    if isinstance(factor, sp.gamma):  # it has no zero, and poles only where its argument is not positive
        if bounds(factor.args[0], _x, low, high)[0] >= 0:
            return zeros(factor.args[0], _x, low, high)
        factor = sp.sin(sp.pi * factor.args[0], evaluate=False)
    points, is_complete = singular_points(factor, _x, low, high, kinks=True)
    if least > 0 or most < 0:
        return Zeros(points, is_complete)
    if (exact := by_algebra(factor, _x)) is not None:
        return in_order({*points, *exact}, low, high, is_complete)
    if factor.is_polynomial(_x) and (poly := sp.Poly(factor, _x)).domain in (sp.ZZ, sp.QQ):
        return in_order(_of_polynomial(poly), low, high, True)
    search, is_complete = _Bisection(factor), is_complete and len(points) <= MOST_ZEROS
    for a, b in pairwise([low, *points[:MOST_ZEROS], high]):
        if search.is_real_at(between(a, b)):
            search.open(a, b)
    return in_order({*points, *search.points}, low, high, is_complete and search.is_complete)


@lru_cache(maxsize=512)
def _of_factors(parts: frozenset[sp.Expr], low: sp.Expr, high: sp.Expr) -> Zeros:
    found = [_of_factor(part, low, high) for part in sorted(parts, key=sp.default_sort_key)]
    points = {point for part in found for point in part.points}
    return in_order(points, low, high, all(part.is_complete for part in found))


def singular_points(expr: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr, kinks: bool = False) -> Zeros:
    """The poles and branch points between the ends, and with `kinks` also where it switches formulas."""
    expr = expr.xreplace({variable: _x})
    parts = critical_parts(expr, _x) | {part for switch in switches(expr) if kinks for part in factors(switch, _x)}
    return _of_factors(frozenset(parts), low, high)


def zeros(expr: sp.Expr, variable: sp.Symbol, low: sp.Expr = -sp.oo, high: sp.Expr = sp.oo) -> Zeros:
    """
    >>> x = sp.Symbol("x")
    >>> found = zeros(2**x - x**2, x, sp.S.Zero)
    >>> [point.evalf(6) for point in found.points], found.is_complete
    ([2.00000, 4.00000], True)
    """
    return _of_factors(frozenset(factors(expr.xreplace({variable: _x}), _x)), low, high)


class Negativity(NamedTuple):
    """A `point` at which a function is negative, or None. `is_proved` says whether None means that there is none."""

    point: Fraction | None
    is_proved: bool


def negative_point(expr: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Negativity:
    """Where between the ends the expression is negative. It raises Undefined if it is not real somewhere."""
    signed = [factor for factor in sp.Mul.make_args(expr) if bounds(factor, variable, low, high)[0] < 0]
    if bounds(expr, variable, low, high)[0] >= 0 or not signed:
        return Negativity(None, True)
    expr = sp.Mul(*signed)
    points, is_proved = zeros(expr, variable, low, high)
    trials = [between(a, b) for a, b in pairwise([low, *points, high])]
    f = Evaluator(expr, [variable])
    for point in sorted(trials, key=abs):
        with precision(400):
            try:
                value = as_real(f(rational(point)))
            except Inexact:
                value = None
        if value is not None and value < 0:
            return Negativity(point, True)
        is_proved &= value is not None and bool(value >= 0)
    return Negativity(None, is_proved)


def features(expr: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    """Where a smooth expression may rise steeply or have a narrow peak. Methods that sample it should cut there."""
    found = set(breakpoints(expr, variable))
    if expr.free_symbols == {variable} and not (low.free_symbols or high.free_symbols):
        real = expr.xreplace({variable: _x})
        peaked = [node.args[0] for node in real.atoms(sp.exp, sp.cosh)]
        peaked += [node.base for node in real.atoms(sp.Pow) if node.exp.is_negative]
        steep = [node.args[0] for node in real.atoms(*STEEP)]
        sums = [part.as_independent(_x, as_Add=True) for part in peaked if part.is_Add and part.has(sp.exp)]
        steep += [rest - constant for constant, rest in sums if constant != 0]  # 1/(1 + exp(u)), however it is written
        for part in {*steep, *(part.diff(_x) for part in peaked if not switches(part))}:
            points = zeros(part, _x, low, high).points
            if len(points) > _MOST_FEATURES:  # a periodic function: its narrow features near 0
                narrow = [p for p in points if clear_sign(abs(part.diff(_x).xreplace({_x: p})) - 100) > 0]
                points = sorted(narrow, key=lambda point: abs(float(nearby(point))))[:_MOST_FEATURES]
            found |= set(points)
    return sorted(found, key=sp.default_sort_key)
