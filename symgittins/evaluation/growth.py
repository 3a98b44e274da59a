"""How an expression grows at infinity."""

import sympy as sp

from symgittins.evaluation.evaluator import Evaluator
from symgittins.numerics.ball import Ball, Inexact
from symgittins.numerics.certified.elementary import Overflow
from symgittins.numerics.precision import precision


def diverges(integrand: sp.Expr, y: sp.Symbol) -> bool:
    """Whether y * integrand fails to fall far out, so that its integral up to ∞ is infinite."""
    if integrand.free_symbols - {y}:
        return False
    evaluator = Evaluator(y * integrand, [y])
    try:
        with precision(700):
            near, far = (abs(evaluator(Ball.of(2**power)).real) for power in (100, 200))
            return not far.may_be_zero and bool(far.mid > near.mid * (1 - 2.0**-40))
    except Overflow:
        return True
    except Inexact:
        return False
