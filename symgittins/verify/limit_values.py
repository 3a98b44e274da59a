"""The value of a limit that a user wrote: from an asymptotic expansion if there is one, and else from far points."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symgittins.expressions.definitions import walk
from symgittins.expressions.special import Closure
from symgittins.expressions.special_functions import MittagLeffler
from symgittins.expressions.transforms import SAMPLED_LIMIT, AtInfinity, lambda_parts, limit_by_expansion
from symgittins.numerics.ball import (
    Ball,
    Divergent,
    Inexact,
    Infinite,
    Undefined,
    inexact,
    may_be_zero,
    radius,
    size_bits,
    total,
    within,
)
from symgittins.numerics.certified.asymptotics import ORDERS
from symgittins.numerics.estimated.laplace_inversion import at_infinity
from symgittins.numerics.precision import extra_precision, tolerance
from symgittins.numerics.standing import note
from symgittins.verify.calls import LimitOf

_MOST_BITS = 20_000


def _from_three_points(f: Closure) -> Ball:
    """So far out that a gap like an inverse square root is below the tolerance there.

    If growing exponentials cancel, no precision will do so far out, and nearer points are taken.
    """
    bits = 2 * tolerance() + 16
    with extra_precision(10 * bits):
        values = [f(fmpq(2) ** k * fmpq(k + 1, k)) for k in (bits, 3 * bits // 2, 2 * bits)]
    if not any(map(may_be_zero, values)) and all(size_bits(b) > size_bits(a) + 16 for a, b in pairwise(values)):
        raise Divergent("a limit seems to be infinite")
    if may_be_zero(values[-1]) and not radius(values[-1]) < 1:
        with extra_precision(100 * bits):
            values = [f(fmpq(k * bits)) for k in (2, 3, 4)]
    with extra_precision(32):
        return values[-1] + total(*(within(2 * (other - values[-1])) for other in values[:-1]))


def _beside(f: Closure, point: Ball) -> Closure:
    """f(point + 1/s). s is made rational, since rounding would lose the side of the point."""

    def on_balls(s: Ball) -> Ball:
        if not (point == 0 or isinstance(s, fmpq)):
            if size_bits(s) > _MOST_BITS:
                raise Inexact("a limit is approached too slowly")
            s = fmpq(2) ** int(size_bits(s))
        value: Ball = f(point + 1 / s)
        return value

    return replace(f, on_balls=on_balls, far_out=lambda s: f.far_out(1 / s + point))


class FarOut(AtInfinity):
    """FarOut(Lambda(t, f), point, is_slow, is_long): the limit as t falls to a finite point, or grows to oo.

    An infinite one counts as a divergent integral.
    """

    costly = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        f, point, is_slow, is_long = arguments
        if point is not sp.oo:
            f = _beside(f, point)
        found = None
        with suppress(Undefined):  # an expansion writes a power by the logarithm of its base, which may be 0
            found = limit_by_expansion(f, ORDERS[:1] if is_long else ORDERS)  # a long one of high order takes seconds
        if isinstance(found, float):
            raise Divergent("a limit is infinite")
        if found is not None and radius(found) <= (1 + abs(inexact(found))) * arb(2) ** (-tolerance() // 2):
            return found
        note([SAMPLED_LIMIT])
        try:
            return at_infinity(f) if is_slow else _from_three_points(f)
        except Infinite as error:
            raise Divergent("a limit seems to be infinite") from error

    def _sympystr(self, printer: Any) -> str:
        t, body = lambda_parts(printer, self.args[0])
        return f"limit({body}, {t} -> {printer._print(self.args[1])}{'+' * (self.args[1] is not sp.oo)})"

    _latex = LimitOf._latex


def limit_value(body: sp.Expr, t: sp.Symbol, point: sp.Expr) -> sp.Expr:
    """The limit of an expression without calls."""
    is_slow = any(isinstance(p, sp.Integral | MittagLeffler) or getattr(p, "costly", False) for p in walk(body))
    return FarOut(sp.Lambda(t, body), point, int(is_slow), int(len(list(walk(body))) > 30))
