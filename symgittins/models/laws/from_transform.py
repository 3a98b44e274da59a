"""A law given by its Laplace transform."""

from dataclasses import dataclass
from typing import Annotated

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.symbols import THETA
from symgittins.models.exponent import Exponent
from symgittins.models.exponent_checks import check_exponent
from symgittins.models.law import Law
from symgittins.models.rational_exponent import RationalExponent
from symgittins.parsing.exact import function_of

_S = sp.Symbol("s")


@dataclass(frozen=True, repr=False)
class FromTransform(Law):
    """The law of a positive variable W, given by its Laplace transform. It cannot be simulated.

    That L is completely monotone is tested on a grid, which can miss a fault.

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
        return self.L.xreplace({_S: s})

    def check(self) -> None:
        """L is such a transform if L - 1 is the exponent of a compound Poisson process that jumps down at rate 1."""
        psi = self.transform(THETA) - 1
        try:
            exponent = RationalExponent.of(psi) or Exponent(psi, False, True)
            check_exponent(exponent)
            if self.free_symbols:
                return
            holds = not exponent.jumps_up and abs(exponent.rough(10**300) + 1) < 1e-2
        except InputError:
            holds = False
        if not holds:
            raise InputError(
                f"L = {brief(self.L)} is not the Laplace transform of a law on (0, oo): it must be completely "
                "monotone in s and fall from 1 to 0. Write E exp(-s*W), as in (1 - exp(-s))/s"
            )

    def own_conditions(self) -> list[Condition]:
        return [Unverified.of("L is a Laplace transform", self.free_symbols)]
