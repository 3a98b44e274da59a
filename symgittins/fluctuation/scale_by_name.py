"""The scale functions of a process that is left open: they stand for themselves."""

import sympy as sp

from symgittins.expressions.unspecified import Unspecified
from symgittins.fluctuation.scale_by_inversion import Inversion


class NamedFunctions(Inversion):
    route = "formulas that hold for every spectrally negative Lévy process"

    def at_zero(self, kind: str) -> sp.Expr:
        return Unspecified.of(kind, self.q, sp.S.Zero)

    def Z(self, t: sp.Expr) -> sp.Expr:
        return Unspecified.of("Z", self.q, t)

    def Z_theta(self, t: sp.Expr, theta: sp.Expr, psi_theta: sp.Expr) -> sp.Expr:
        return Unspecified.of("Z", self.q, t, theta)
