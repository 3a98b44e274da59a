"""The collocation solver on balls. Two solutions, of different order and accuracy, estimate its error."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from decimal import Decimal
from typing import Any

import numpy as np
from flint import arb

from symgittins.numerics.ball import Ball, Inexact, as_real, error_bits, from_mpmath, inexact, mag
from symgittins.numerics.decimals import chebyshev_nodes, decimal_context, from_decimal, to_decimal
from symgittins.numerics.estimated.collocation import _Collocation
from symgittins.numerics.precision import extra_precision, mp, tolerance


def accurately(coefficients: Callable[[Ball], Sequence[Ball]], point: Ball) -> Sequence[Ball]:
    """Near a finite end, the distance to it cancels."""
    needed, least = tolerance() + 24, arb(2) ** (-4 * mp.prec)
    for extra in (0, 2 * mp.prec, 8 * mp.prec):
        with suppress(Inexact), extra_precision(extra) if extra else nullcontext():
            row = coefficients(point)
            if all(inexact(ball).rel_accuracy_bits() > needed or abs(ball) < least for ball in row):
                return row
    with extra_precision(32 * mp.prec):
        return coefficients(point)


class RiccatiSolution:
    """`coefficients(x)` gives p, k and R as balls; see `collocation` for the equations and the columns."""

    def __init__(
        self, coefficients: Callable[[Ball], Sequence[Ball]], barrier: Ball | None, kinks: Sequence[Ball]
    ) -> None:
        def on_array(points: np.ndarray) -> Any:
            rows = [accurately(coefficients, arb(str(point)).mid()) for point in points]
            return np.array([[to_decimal(as_real(ball)) for ball in row] for row in rows]).T

        with decimal_context():
            top, cuts = (
                None if barrier is None else to_decimal(barrier),
                [to_decimal(kink) for kink in kinks],
            )
            self._solvers = [
                _Collocation(on_array, top, cuts, chebyshev_nodes(8 + bits // 5), Decimal(2) ** -bits)
                for bits in (tolerance() + 8, tolerance() + 14)
            ]

    def __call__(self, column: int, *points: Ball) -> Ball:
        """A or G at one point, or a logarithmic ratio between two."""
        with decimal_context():
            arrays = [np.array([to_decimal(point)]) for point in points]
            moved = [
                array + Decimal(2) ** int(max(error_bits(point) + 1, -(10**6)))
                for array, point in zip(arrays, points, strict=True)
            ]
            try:
                rough, fine = (
                    from_decimal((solver.value if column < 2 else solver.log_ratio)(column, *where)[0])
                    for solver, where in zip(self._solvers, (moved, arrays), strict=True)
                )
            except Inexact:
                raise
            except (ArithmeticError, np.linalg.LinAlgError) as error:
                raise Inexact(
                    str(error) if type(error) is ArithmeticError else "the diffusion's equation is singular"
                ) from error
        err: Any = max(mag(rough - fine) + 2, mag(fine) - tolerance() - 4)
        return from_mpmath(mp.convert(fine), err)
