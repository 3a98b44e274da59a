"""The solution of a diffusion's Riccati equation, as an expression."""

from functools import lru_cache
from typing import Any

import sympy as sp

from symgittins.expressions.special import Special
from symgittins.numerics.ball import Ball
from symgittins.numerics.certified.linear_systems import solve
from symgittins.numerics.estimated.riccati import RiccatiSolution

DECAY, MEAN, LOG_RATIO, LOG_WEIGHT_RATIO = map(sp.Integer, range(4))


class Riccati(Special):
    """Riccati(Lambda(x, (p, k, R)), barrier or oo, kinks, column, x[, origin]): see `numerics.collocation`."""

    costly = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        coefficients, barrier, kinks, column, *points = arguments
        key = (barrier, kinks)
        if key not in coefficients.memo:
            coefficients.memo[key] = RiccatiSolution(coefficients, None if barrier is sp.oo else barrier, kinks)
        value: Ball = coefficients.memo[key](int(column.exact), *points)
        return value


_solution = lru_cache(maxsize=16)(solve)


class LinearSolve(Special):
    """LinearSolve(k, rows): unknown k, from 1, of the system whose rows each end with their right-hand side."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        k, rows = arguments
        return _solution(rows)[int(k.exact) - 1]
