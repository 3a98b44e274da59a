"""A Lévy process given by its Laplace exponent."""

from dataclasses import dataclass
from typing import Annotated

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.symbols import THETA
from symgittins.models.domains import choice, real
from symgittins.models.exponent_checks import check_exponent, typed_conditions
from symgittins.models.process import LevyProcess
from symgittins.models.rational_exponent import RationalExponent
from symgittins.parsing.exact import Scalar, function_of
from symgittins.parsing.syntax import Syntax


def _exponent(value: Scalar | Syntax, what: str) -> sp.Expr:
    psi = function_of(value, THETA, what)
    if not psi.has(THETA):
        raise InputError(f"{what} = {brief(value)}, but it must be written in theta, as in Levy(theta + theta**2/2)")
    for symbol in psi.free_symbols:
        real(symbol, what)
    return psi


@dataclass(frozen=True, repr=False)
class Levy(LevyProcess):
    """The Lévy process with the Laplace exponent psi = log E exp(theta Y(1)).

    Unless psi is rational, that it is an exponent is only tested on grids, so values are estimates. Its symbols are
    taken to be positive, except in the drift of a rational psi with a Brownian part.

    Args:
        psi: The exponent, as text or a SymPy expression in theta.
        jumps: The direction of the jumps: "down", "up" or "both". It is needed only if psi is not rational.

    >>> import symgittins as sg
    >>> sg.right_inverse(sg.Levy("theta + theta^2"), q=6).evaluate(digits=3)  # 2 + 2² = 6
    2.00
    """

    variable = THETA

    psi: Annotated[sp.Expr, _exponent]
    jumps: Annotated[str | None, choice("down", "up", "both")] = None

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self.psi.xreplace({THETA: theta})

    @property
    def directions(self) -> tuple[bool, bool]:
        return self.jumps != "down", self.jumps != "up"

    def check(self) -> None:
        exponent = self.exponent
        if self.jumps is None and not isinstance(exponent, RationalExponent):
            raise InputError(
                f'psi = {brief(self.psi)} is not rational, so state its jumps. Add jumps="down", "up" or "both"'
            )
        check_exponent(exponent)
        may_rise, may_fall = self.directions
        for way, present, allowed in (("up", exponent.jumps_up, may_rise), ("down", exponent.jumps_down, may_fall)):
            if present and not allowed:
                raise InputError(f'psi = {brief(self.psi)} has jumps {way}, but jumps="{self.jumps}". Leave jumps out')
        super().check()

    def own_conditions(self) -> list[Condition]:
        return typed_conditions(self.exponent) + super().own_conditions()
