"""The side conditions that are no relations: a finite moment, and a continuous derivative of W."""

from contextlib import suppress
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symgittins.errors import SymgittinsError
from symgittins.expressions.special import Slope
from symgittins.expressions.symbols import THETA
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.law import SIZE
from symgittins.models.process import LevyProcess, Process
from symgittins.models.processes.spectrally_negative import is_general
from symgittins.models.rational_exponent import RationalExponent
from symgittins.verify.calls import Call, Primed
from symgittins.verify.process_functions import call

_T = sp.Dummy("t", real=True)


def psi_slope(theta: sp.Expr, order: sp.Integer) -> sp.Expr:
    return Primed(sp.Lambda(_T, call("psi", _T)), theta, order)


class Finite(Boolean):
    """Finite(expr): the condition that a moment such as ψ''(0), an integral or an index is finite."""

    @staticmethod
    def moment(order: int) -> "Finite":
        return Finite(psi_slope(sp.S.Zero, sp.S(order)))

    @property
    def order(self) -> int:
        return moment_order(self.args[0])

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.args[0])} is finite"

    def _latex(self, printer: Any) -> str:
        return rf"\left|{printer._print(self.args[0])}\right| < \infty"


class Smooth(Boolean):
    """Smooth(n): the condition that W has n continuous derivatives on (0, ∞)."""

    @property
    def order(self) -> int:
        return int(self.args[0])

    def _sympystr(self, printer: Any) -> str:
        return f"W{chr(39) * self.order} is continuous"

    def _latex(self, printer: Any) -> str:
        return rf"W \in C^{{{self.order}}}"


def covers(known: sp.Basic, wanted: sp.Basic) -> bool:
    """Whether a finite moment, or a continuous derivative, is that of the same order or a higher one."""
    return isinstance(wanted, Finite | Smooth) and type(known) is type(wanted) and known.order >= wanted.order > 0


def moment_order(expr: sp.Basic) -> int:
    """n if the expression is the n-th derivative of ψ at 0, and else 0."""
    if not (isinstance(expr, Slope) and expr.args[1] == 0 and isinstance(body := expr.args[0].expr, Call)):
        return 0
    is_psi = body.name == "psi" and body.arguments == expr.args[0].variables and body.drift == body.tilt == 0
    return int(expr.args[2]) * (is_psi and not sp.Tuple(*body.parameters.values()).has(*body.arguments))


def is_met_by(process: Process, condition: Finite | Smooth) -> bool:
    """Whether the process is known to have the finite moment, or its W the continuous derivative."""
    free = process.dynamics.free
    if not isinstance(free, LevyProcess) or is_general(process) or not condition.order:
        return False
    exponent = free.exponent
    if isinstance(exponent, RationalExponent):
        return True
    if isinstance(condition, Finite):
        with suppress(SymgittinsError):
            return not free.free_symbols and exponent.dual().tail_index > condition.order
        return False
    # W is C¹ unless the variation is bounded and the jumps have an atom. With a Brownian part and finitely many jumps,
    # the generator equation gives two more derivatives. A stable process without drift has a power series in x**alpha.
    if not exponent.psi.as_coeff_exponent(THETA)[0].has(THETA):
        return True
    is_compound = isinstance(exponent, CompoundExponent)
    has_no_atom = free.has_log_convex_jumps or (
        isinstance(exponent, CompoundExponent) and all(law.density(SIZE) is not None for _, law, _ in exponent.jumps)
    )
    is_unbounded = not free.free_symbols and not exponent.has_bounded_variation
    return condition.order <= (2 + has_no_atom if is_compound and is_unbounded else int(is_unbounded or has_no_atom))


def with_mean(expr: sp.Basic, process: Process) -> sp.Basic:
    """With the mean of the process for ψ'(0). It may be -oo, which has a sign but no ball."""
    free = process.dynamics.free
    if not isinstance(free, LevyProcess) or isinstance(free.exponent, RationalExponent) or free.free_symbols:
        return expr
    return expr.xreplace({part: free.exponent.mean for part in expr.atoms(Slope) if moment_order(part) == 1})
