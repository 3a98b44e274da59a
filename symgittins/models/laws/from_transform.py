"""A law given by its Laplace transform."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.expressions.assumptions import Condition, Unproved, Unverified
from symgittins.expressions.symbols import THETA
from symgittins.models.exponent import Exponent, Undetermined
from symgittins.models.exponent_checks import check_exponent
from symgittins.models.law import Law
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.ball import Ball, inexact
from symgittins.parsing.exact import function_of

_S = sp.Symbol("s")


@dataclass(frozen=True, repr=False)
class FromTransform(Law):
    """The law of a positive variable W, given by its Laplace transform. It cannot be simulated.

    Unless L is rational, that it is completely monotone is only tested on a grid, so values are estimates.

    Args:
        L: E exp(-s W), as text or a SymPy expression in s. It must fall from 1 to 0.

    >>> import symgittins as sg
    >>> uniform = sg.FromTransform("(1 - exp(-s))/s")
    >>> uniform.transform(1)
    1 - exp(-1)
    """

    variable = _S

    L: Annotated[sp.Expr, lambda value, what: function_of(value, _S, what)]

    def transform(self, s: sp.Expr) -> sp.Expr:
        stable = self.L.replace(sp.erf, lambda z: 1 - sp.erfc(z))  # 1 - erf cancels far out
        return stable.xreplace({_S: s})

    @cached_property
    def _exponent(self) -> Exponent:
        psi = self.transform(THETA) - 1
        return RationalExponent.of(psi) or Exponent(psi, False, True)

    def check(self) -> None:
        """L is such a transform if L - 1 is the exponent of a compound Poisson process that jumps down at rate 1."""
        try:
            check_exponent(self._exponent)
            if self.free_symbols:
                return
            far = None if self._exponent.jumps_up else self._exponent.limit_far_out
            holds = isinstance(far, Ball) and bool(abs(inexact(far) + 1) < 1e-12)
        except Undetermined as error:
            raise InputError(
                f"the behaviour of L = {brief(self.L)} at 0 or far out could not be determined. "
                "Write it in another form, or give the density with FromDensity"
            ) from error
        except InputError:
            holds = False
        if not holds:
            raise InputError(
                f"L = {brief(self.L)} is not the Laplace transform of a law on (0, oo): it must be completely "
                "monotone in s and fall from 1 to 0. Write E exp(-s*W), as in (1 - exp(-s))/s"
            )

    def own_conditions(self) -> list[Condition]:
        unproved = [] if check_exponent(self._exponent) else [Unproved.of(f"{brief(self.L)} is a Laplace transform")]
        return [Unverified.of("L is a Laplace transform", self.free_symbols), *unproved]
