"""Compare the two sides of an identity at one point."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import sympy as sp

from symgittins.errors import PrecisionError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.numerics.ball import Ball, Inexact, Undefined
from symgittins.numerics.digits import Digits, starting_bits
from symgittins.numerics.estimated.clenshaw_curtis import Divergent
from symgittins.numerics.precision import mp, precision
from symgittins.verify.verdict import CHECKED, REFUTED, UNDECIDED

SKIPPED = "skipped"
"""At this point the terms of a side are so large that no precision within reach leaves a digit."""


class Outcome(NamedTuple):
    status: str
    lhs: str = ""
    rhs: str = ""
    reason: str = ""


def _text(ball: Ball, digits: int) -> str:
    """No more digits than hold."""
    if ball.may_be_zero:
        return "0" if ball.is_zero else f"0 ± {mp.nstr(mp.ldexp(1, ball.bound), 1)}"
    if not ball.is_real and not ball.imag.may_be_zero:
        return f"{_text(ball.real, digits)} + ({_text(ball.imag, digits)})*i"
    return str(Digits(ball.real.mid, max(1, min(digits, int((ball.size - ball.err - 8) * math.log10(2))))))


class Sides:
    """`strict` refutes on any difference that the error bounds do not explain; else only on one within `digits`."""

    def __init__(self, lhs: sp.Expr, rhs: sp.Expr, symbols: Sequence[sp.Symbol], digits: int, strict: bool) -> None:
        self.values = Evaluator(sp.Tuple(lhs, rhs), symbols)
        self._digits, self._strict = digits, strict

    def gap(self, point: Sequence[Fraction]) -> Any:
        with precision(400):
            left, right = self.values(*map(Ball.of, point))
            return abs(left - right).mid

    def compare(self, point: Sequence[Fraction]) -> Outcome:
        needed, bits = math.ceil(self._digits * math.log2(10)), starting_bits(self._digits)
        reason, zero_at, last = "", None, None
        for _ in range(3 if self.values.costly else 7):
            try:
                with precision(bits):
                    left, right = self.values(*map(Ball.of, point))
                    gap = left - right
                    scale = max((side.size for side in (left, right) if not side.may_be_zero), default=None)
                    within = gap.is_zero or (scale is not None and gap.bound < scale - needed)
                    if gap.size > gap.err + 8 and (self._strict or not within):
                        shown = max(self._digits, 0 if scale is None else int((scale - gap.size) * 0.302) + 4)
                        return Outcome(REFUTED, _text(left, shown), _text(right, shown))
            except Divergent:
                return Outcome(UNDECIDED, reason="an integral diverges. If it needs a condition, give it with --where")
            except Inexact as error:
                reason, bits = str(error), 2 * bits
                continue
            except (Undefined, PrecisionError) as error:
                return Outcome(UNDECIDED, reason=f"a side has no value: {error}")
            # If both sides are zero, they must stay so while the error shrinks by the digits asked for.
            if within or (scale is None and zero_at is not None and gap.bound < zero_at - needed):
                return Outcome(CHECKED)
            if last is not None and gap.err > last - 6:
                return Outcome(UNDECIDED, reason="a side cannot be computed to that many digits")
            zero_at = gap.bound if scale is None and zero_at is None else zero_at
            reason, last = "", gap.err
            bits += needed + 24 if scale is None else 2 * (gap.bound - scale + needed) + 16
            bits = min(bits, 20_000)
        return Outcome(UNDECIDED, reason=reason) if reason else Outcome(SKIPPED, reason="the sides cancel too deeply")
