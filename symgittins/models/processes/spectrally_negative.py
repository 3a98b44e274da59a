"""Every spectrally negative Lévy process at once."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgittins.expressions.symbols import THETA
from symgittins.expressions.unspecified import Unspecified
from symgittins.models.exponent import Exponent
from symgittins.models.process import LevyProcess, Process


class _AnyExponent(Exponent):
    """That of the process, or of its dual. What differs from one process to the next is not answered."""

    has_symbols = True

    @cached_property
    def mean(self) -> sp.Expr:
        return Unspecified.of("dpsi", sp.S.Zero) * (-1 if self.jumps_up else 1)

    @cached_property
    def reach(self) -> sp.Expr:
        """The least that it can be."""
        return sp.S.Zero if self.jumps_up else sp.oo

    def dual(self) -> Exponent:
        return _AnyExponent(self.at(-THETA), self.jumps_down, self.jumps_up)


@dataclass(frozen=True, repr=False)
class SpectrallyNegative(LevyProcess):
    """Any Lévy process that can move up but has no upward jumps. Its formulas are in ψ, Φ, W and Z, and have no digits.

    >>> import symgittins as sg
    >>> sg.check("psi(Phi(q)) = q", process=sg.SpectrallyNegative()).status
    'proved'
    """

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return Unspecified.of("psi", theta)

    @cached_property
    def exponent(self) -> Exponent:
        return _AnyExponent(self.laplace_exponent(THETA), jumps_up=False, jumps_down=True)

    def __repr__(self) -> str:
        return type(self).__name__


def is_general(process: Process) -> bool:
    """Whether it is SpectrallyNegative, with or without barriers."""
    return isinstance(process.dynamics.free, SpectrallyNegative)
