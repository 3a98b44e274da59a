"""A Lévy process given by its Laplace exponent."""

from dataclasses import dataclass
from typing import Annotated, Any

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.expressions.symbols import THETA
from symgittins.models.domains import choice, real
from symgittins.models.exponent_checks import check_exponent, typed_conditions
from symgittins.models.process import LevyProcess
from symgittins.models.rational_exponent import RationalExponent
from symgittins.parsing.exact import function_of


def _exponent(value: Any, what: str) -> sp.Expr:
    psi = function_of(value, THETA, what)
    if not psi.has(THETA):
        raise InputError(f"{what} = {brief(value)}, but it must be written in theta, as in Levy(theta + theta**2/2)")
    for symbol in psi.free_symbols:
        real(symbol, what)
    return psi


@dataclass(frozen=True, repr=False)
class Levy(LevyProcess):
    """The process with log E exp(theta Y(1)) = psi. If psi is not rational, `jumps` says which way it jumps.

    Symbols in psi are taken to be positive, but for the drift of a process with a Brownian part.
    """

    variable = THETA

    psi: Annotated[Any, _exponent]
    jumps: Annotated[Any, choice("down", "up", "both")] = None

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
        for way, present, allowed in zip(
            ("up", "down"), (exponent.jumps_up, exponent.jumps_down), self.directions, strict=True
        ):
            if present and not allowed:
                raise InputError(f'psi = {brief(self.psi)} has jumps {way}, but jumps="{self.jumps}". Leave jumps out')
        super().check()

    def own_conditions(self) -> list[Any]:
        return typed_conditions(self.exponent) + super().own_conditions()
