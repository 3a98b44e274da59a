"""Between mpmath and Decimal. Real linear algebra runs on arrays of Decimals, whose arithmetic is compiled."""

import decimal
from contextlib import AbstractContextManager
from decimal import Decimal
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np

from symgittins.numerics.ball import Ball, from_mpmath, inexact
from symgittins.numerics.precision import mp


def decimal_context() -> AbstractContextManager[decimal.Context]:
    """Decimals as precise as the working precision."""
    return decimal.localcontext(decimal.Context(mp.dps + 3, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX))


@lru_cache(maxsize=4096)
def _power_of_two(exponent: int, digits: int) -> Decimal:
    return Decimal(2) ** exponent


@lru_cache(maxsize=4096)
def _power_of_ten(exponent: int, bits: int) -> Any:
    return mp.mpf(10) ** exponent


def to_decimal(value: Ball | mpmath.mpf) -> Decimal:
    """A real mpmath number, or the midpoint of a real ball."""
    ball = inexact(value) if isinstance(value, Ball) else from_mpmath(value)
    mantissa, exponent = ball.mid().man_exp()
    if exponent < -(10**15):
        return Decimal(0)
    return Decimal(int(mantissa)) * _power_of_two(int(exponent), decimal.getcontext().prec)


def from_decimal(value: Decimal) -> Any:
    exponent = value.adjusted() - decimal.getcontext().prec
    return int(value.scaleb(-exponent)) * _power_of_ten(exponent, mp._prec)


def chebyshev_nodes(n: int) -> np.ndarray:
    """The n + 1 extrema of T_n, from 1 to -1."""
    return np.array([Decimal(1), *(to_decimal(mp.cospi(mp.mpf(k) / n)) for k in range(1, n)), Decimal(-1)])
