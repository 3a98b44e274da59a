"""The values of the constants of exported code, which are computed when it is made."""

from collections.abc import Callable

import sympy as sp

from symgittins.evaluation.evaluator import Evaluator
from symgittins.export.printer import Code, NoKernel, literal
from symgittins.numerics.ball import Ball, Inexact, Undefined, imaginary_part, inexact, may_be_zero, midpoint, real_part
from symgittins.numerics.precision import mp, precision

PRECISIONS = (320, 1600)
"""What cannot be told from zero at the last is far below any double, and is taken as zero."""


class Constants:
    """One evaluator for all constants, so that they share their roots."""

    def __init__(self) -> None:
        self._evaluators = {bits: Evaluator(sp.S.Zero) for bits in PRECISIONS}

    def enclosure(self, expr: sp.Expr) -> Ball:
        """At the working precision, which must be one of PRECISIONS."""
        compute: Callable[[], Ball] = self._evaluators[mp.prec].part(expr)
        return compute()

    def _parts(self, expr: sp.Expr, accuracy: int) -> list[Ball] | None:
        """The real and the imaginary part. None if there is no value, as for an infinite W'(0)."""
        for bits in PRECISIONS:
            try:
                with precision(bits):
                    ball = self.enclosure(expr)
                    if inexact(ball).rel_accuracy_bits() > accuracy or (
                        bits == PRECISIONS[-1] and abs(inexact(ball)) * 2**1100 < 1
                    ):
                        return [part * (not may_be_zero(part)) for part in (real_part(ball), imaginary_part(ball))]
            except Undefined:
                return None
            except Inexact:
                continue
        raise NoKernel(f"the constant {expr} could not be computed")

    def double(self, expr: sp.Expr) -> float | complex:
        if (parts := self._parts(expr, 60)) is None:
            return float("nan")
        with precision(64):
            real, imaginary = (float(midpoint(part)) for part in parts)
        return complex(real, imaginary) if imaginary else real

    def wide(self, expr: sp.Expr) -> sp.Expr:
        """A literal that keeps 60 digits, for a formula that may be computed in wide numbers."""
        if (parts := self._parts(expr, 210)) is None:
            return literal(float("nan"))
        with precision(220):
            real, imaginary = (f'_wide("{mp.nstr(midpoint(part), 60, strip_zeros=False)}")' for part in parts)
        real = "0" if parts[0] == 0 else real
        return Code.of(real if parts[1] == 0 else f"({real} + 1j*{imaginary})")
