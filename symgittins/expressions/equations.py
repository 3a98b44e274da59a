"""Solutions of equations as expressions: a diffusion's Riccati equation, and linear systems."""

from typing import Any

import sympy as sp

from symgittins.expressions.special import Special
from symgittins.numerics.ball import Ball, key_of
from symgittins.numerics.certified.linear_systems import solve
from symgittins.numerics.estimated.riccati import RiccatiSolution
from symgittins.numerics.precision import mp

DECAY, MEAN, LOG_RATIO, LOG_WEIGHT_RATIO = map(sp.Integer, range(4))


class Riccati(Special):
    """Riccati(Lambda(x, (p, k, R)), barrier or oo, kinks, column, x[, origin]): see `estimated.collocation`."""

    costly, estimate = True, "a differential equation solved by collocation"

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        coefficients, barrier, kinks, column, *points = arguments
        key = (mp.prec, barrier if barrier is sp.oo else key_of(barrier), *map(key_of, kinks))
        if key not in coefficients.memo:
            coefficients.memo[key] = RiccatiSolution(coefficients, None if barrier is sp.oo else barrier, kinks)
        value: Ball = coefficients.memo[key](int(column), *points)
        return value


_last: list[Any] = [None, None]
"""The rows that were solved last, and their solution: the unknowns are asked for one at a time."""


class LinearSolve(Special):
    """LinearSolve(k, rows): unknown k, from 1, of the system whose rows each end with their right-hand side."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        k, rows = arguments
        if _last[0] is not rows:
            _last[:] = rows, solve(rows)
        return _last[1][int(k) - 1]
