"""The trapezoid rule on the whole line, which converges exponentially for an analytic function with one peak."""

from collections.abc import Callable
from typing import Any

from symgittins.numerics.ball import Inexact, mag
from symgittins.numerics.precision import mp


def area_under_peak(height: Callable[[Any], Any], step: Any, bits: int) -> Any:
    """The integral to `bits`, for a function that is 1 at its peak at 0. `step` is about the width of the peak."""

    def side(first: Any, step: Any) -> Any:
        terms = [height(first)]
        while mag(terms[-1]) > -bits - 10:
            terms.append(height(first + len(terms) * step))
        return mp.fsum(terms)

    area = (side(0, step) + side(-step, -step)) * step
    for _ in range(12):
        between = (side(step / 2, step) + side(-step / 2, -step)) * step
        step, change, area = step / 2, area - between, (area + between) / 2
        if mag(change) < mag(area) - bits:
            return area
    raise Inexact("the integral of a special function did not converge")
