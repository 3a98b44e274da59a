"""Compare the two sides of an identity at one point, in ball arithmetic.

The precision is raised until the sides are seen to differ, or to agree to the digits asked for. Where a side uses a
method such as Laplace inversion, its error is that method's estimate and not a bound.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import mpmath
import sympy as sp

from symgittins.errors import PrecisionError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.expressions.transforms import SAMPLED_LIMIT
from symgittins.numerics.ball import (
    Ball,
    Divergent,
    Inexact,
    TooSlow,
    Undefined,
    bound_bits,
    error_bits,
    imaginary_part,
    may_be_zero,
    midpoint,
    rational,
    real_part,
    size_bits,
)
from symgittins.numerics.digits import Digits, rounds_one_way, starting_bits
from symgittins.numerics.precision import mp, precision
from symgittins.numerics.standing import recording
from symgittins.verify.verdict import CHECKED, REFUTED, UNDECIDED

_MOST_BITS = 20_000
SKIPPED = "skipped"
"""At this point the terms of a side are so large that no precision within reach leaves a digit."""
NO_VALUE = "no value"
"""A side is not defined at this point, so the claim says nothing there."""
INFINITE = "infinite"
"""An integral or a limit is infinite at this point, so the claim lacks a condition."""
NOT_REAL = "not real"
TIED = "tied"
"""The sides of a strict inequality cannot be told apart."""


class Outcome(NamedTuple):
    """What one point showed. If it refutes, `lhs` and `rhs` are the values; if it settles nothing, `reason` is why."""

    status: str
    lhs: str = ""
    rhs: str = ""
    reason: str = ""
    rests_on: tuple[str, ...] = ()


def _text(ball: Ball, digits: int) -> str:
    """The value, to `digits` or to as many as its error allows."""
    if may_be_zero(ball):
        return "0" if (ball == 0) else f"0 ± {mp.nstr(mp.ldexp(1, bound_bits(ball)), 1)}"
    if not may_be_zero(imaginary_part(ball)):
        return f"{_text(ball.real, digits)} + ({_text(ball.imag, digits)})*i"
    most = int(min((size_bits(ball) - error_bits(ball) - 8) * math.log10(2), digits))
    right_digits = next((count for count in range(most, 1, -1) if rounds_one_way(real_part(ball), count)), 1)
    return str(Digits(midpoint(real_part(ball)), right_digits))


class Sides:
    """Two expressions without calls, compiled for comparison at values of `symbols`.

    They agree if their relative difference is below 10**-digits. With `strict`, any difference that their errors do
    not explain refutes, however small it is. Limits are not strict, since they are compared at a finite point.
    An inequality holds if the sides differ the right way, or, for ≤ and ≥, if they agree.
    """

    def __init__(
        self, lhs: sp.Expr, rhs: sp.Expr, symbols: Sequence[sp.Symbol], digits: int, strict: bool, relation: str
    ) -> None:
        self.values = Evaluator(sp.Tuple(lhs, rhs), symbols)
        self._alone = [partial(Evaluator, side, symbols) for side in (lhs, rhs)]
        self._digits, self._strict, self._relation = digits, strict, relation

    def gap(self, point: Sequence[Fraction]) -> mpmath.mpf:
        """|lhs - rhs| at the point."""
        with precision(400):
            left, right = self.values(*map(rational, point))
            return midpoint(abs(left - right))

    def _diverging(self, error: Divergent, point: Sequence[Fraction], bits: int) -> Outcome:
        """That is no fault of the claim where its other side has no value either."""
        for side in self._alone:
            try:
                with precision(bits), suppress(Inexact, PrecisionError):
                    side()(*map(rational, point))
            except Undefined as undefined:
                return Outcome(NO_VALUE, reason=f"a side has no value: {undefined}")
        reason = str(error).replace("does not converge", "diverges")
        return Outcome(INFINITE, reason=reason, rests_on=(SAMPLED_LIMIT,) * ("seems" in reason))

    def compare(self, point: Sequence[Fraction]) -> Outcome:
        """Evaluate at rising precision until the point is settled. Sizes and errors are in bits."""
        needed = math.ceil(self._digits * math.log2(10))
        bits = starting_bits(self._digits)
        reason = ""
        first_zero_bound = None  # the bound on the gap when both sides were first seen to be possibly zero
        last_error = None
        for _ in range(3 if self.values.costly else 7):
            try:
                with precision(bits), recording() as reasons:
                    left, right = self.values(*map(rational, point))
                    gap = left - right
                    scale = max((size_bits(side) for side in (left, right) if not may_be_zero(side)), default=None)
                    agree = (gap == 0) or (scale is not None and bound_bits(gap) < scale - needed)
                    differ = size_bits(gap) > error_bits(gap) + 8
                    if self._relation != "=":
                        if not all(may_be_zero(imaginary_part(side)) for side in (left, right)):
                            return Outcome(NOT_REAL, reason="a side of the inequality is not real")
                        if differ and (real_part(gap) > 0) == (">" in self._relation):
                            return Outcome(CHECKED, rests_on=tuple(reasons))
                    if (differ and (self._strict or not agree)) or (gap == 0 and self._relation in "<>"):
                        shown = self._digits
                        if scale is not None and differ:  # enough digits for the difference to show
                            shown = max(shown, int((scale - size_bits(gap)) * 0.302) + 4)
                        return Outcome(REFUTED, _text(left, shown), _text(right, shown), rests_on=tuple(reasons))
            except TooSlow as error:
                return Outcome(SKIPPED, reason=str(error))
            except Divergent as error:
                return self._diverging(error, point, bits)
            except Inexact as error:
                reason = str(error)
                bits *= 2
                continue
            except Undefined as error:
                return Outcome(NO_VALUE, reason=f"a side has no value: {error}")
            except OverflowError:
                return Outcome(SKIPPED, reason="a side is too large")
            except PrecisionError as error:
                return Outcome(UNDECIDED, reason=str(error))
            # If both sides are zero, they must stay so while the error shrinks by the digits asked for.
            stay_zero = scale is None and first_zero_bound is not None and bound_bits(gap) < first_zero_bound - needed
            if (agree or stay_zero) and self._relation not in "<>":
                return Outcome(CHECKED, rests_on=tuple(reasons))
            if agree or stay_zero:
                if self.values.costly or bits > _MOST_BITS // 8:
                    return Outcome(TIED, _text(left, self._digits), reason="the sides cannot be told apart")
                bits *= 5
                continue
            if bits == _MOST_BITS:
                reason = ""
                break
            if last_error is not None and error_bits(gap) > last_error - 6:
                return Outcome(UNDECIDED, reason="a side cannot be computed to that many digits")
            reason = ""
            last_error = error_bits(gap)
            if scale is None:
                if first_zero_bound is None:
                    first_zero_bound = bound_bits(gap)
                bits += needed + 24
            else:
                bits += int(2 * (bound_bits(gap) - scale + needed)) + 16
            bits = min(bits, _MOST_BITS)
        if reason:
            return Outcome(UNDECIDED, reason=reason)
        return Outcome(SKIPPED, reason="the sides cancel too deeply")
