"""Seal's formula as an expression, for claims with atoms and steps."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from symgittins.errors import InputError
from symgittins.expressions.special import Special
from symgittins.numerics.ball import Ball
from symgittins.numerics.estimated.laplace_inversion import relatively
from symgittins.numerics.estimated.long_horizon import ruin_before


class Seal(Special):
    """Seal(x, T, premium, rate, q, claims): ruin before the time T, with the arguments of `certified.seal`."""

    costly = is_recorded = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        x, horizon, premium, rate, q, claims = arguments
        return relatively(lambda: ruin_before(x, horizon, premium, rate, q, [(d, int(m), a) for d, m, a in claims]))

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        raise InputError(
            "ruin before a horizon has many kinks for these claims, so it is not differentiated. Take differences of "
            "its values, to as many digits as that needs"
        )
