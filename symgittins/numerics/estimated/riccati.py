"""The collocation solver with an error bound: two solutions, of different order and accuracy, are compared."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from symgittins.numerics.ball import Ball, Inexact, mag
from symgittins.numerics.decimals import chebyshev_nodes, decimal_context, from_decimal, to_decimal
from symgittins.numerics.estimated.collocation import _Collocation
from symgittins.numerics.precision import mp, tolerance


class RiccatiSolution:
    """`coefficients(x)` gives p, k and R as balls; see `collocation` for the equations and the columns."""

    def __init__(
        self, coefficients: Callable[[Ball], Sequence[Ball]], barrier: Ball | None, kinks: Sequence[Ball]
    ) -> None:
        def on_array(points: np.ndarray) -> Any:
            rows = [coefficients(Ball.rounded(from_decimal(point))) for point in points]
            return np.array([[to_decimal(ball.as_real().mid) for ball in row] for row in rows]).T

        with decimal_context():
            top, cuts = barrier and to_decimal(barrier.mid), [to_decimal(kink.mid) for kink in kinks]
            self._solvers = [
                _Collocation(on_array, top, cuts, chebyshev_nodes(8 + bits // 5), Decimal(2) ** -bits)
                for bits in (tolerance() + 8, tolerance() + 14)
            ]

    def __call__(self, column: int, *points: Ball) -> Ball:
        """A or G at one point, or a logarithmic ratio between two."""
        with decimal_context():
            arrays = [np.array([to_decimal(point.mid)]) for point in points]
            moved = [
                array + Decimal(2) ** max(point.err + 1, -(10**6)) for array, point in zip(arrays, points, strict=True)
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
        return Ball(mp.convert(fine), err)
