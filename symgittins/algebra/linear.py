"""The solution of a linear system, as an expression."""

from functools import lru_cache
from typing import Any

from symgittins.algebra.special import Special
from symgittins.numerics.ball import Ball
from symgittins.numerics.linear import solve

_solution = lru_cache(maxsize=16)(solve)


class LinearSolve(Special):
    """LinearSolve(k, rows): unknown k, from 1, of the system whose rows each end with their right-hand side."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        k, rows = arguments
        return _solution(rows)[int(k.exact) - 1]
