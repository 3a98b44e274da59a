"""The Laplace exponent ψ, its right inverse Φ and its roots -ξ_i, as Formulas."""

from typing import Any

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError
from symgittins.expressions.printing import heading
from symgittins.expressions.symbols import THETA
from symgittins.fluctuation.exponent_roots import ExponentRoots, right_inverse_of
from symgittins.formula import Formula
from symgittins.models.domains import non_negative
from symgittins.models.exponent import Exponent
from symgittins.models.process import LevyProcess, Process
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.precision import exclusive


def levy_exponent(process: Process) -> Exponent:
    if isinstance(process, LevyProcess):
        return process.exponent
    free = process.dynamics.free
    remedy = f"Ask for that of {free}" if isinstance(free, LevyProcess) else "For a diffusion, use diffusion_functions"
    raise InputError(f"{process} is not a Lévy process, so it has no Laplace exponent or scale function W. {remedy}")


def spectrally_negative(process: Process) -> Exponent:
    exponent = levy_exponent(process)
    if exponent.jumps_up:
        dual = "" if exponent.jumps_down else ". For those of its dual -Y, write -theta for theta in psi"
        raise InputError(f"{process} jumps upwards, but scale functions belong to processes that do not{dual}")
    if not exponent.moves_up:
        raise InputError(f"{process} never moves up, so it has no scale function. Give it a positive drift")
    return exponent


def xi_values(process: Process, q: sp.Expr) -> list[sp.Expr]:
    exponent, s = levy_exponent(process), sp.Dummy("s")
    if not isinstance(exponent, RationalExponent):
        raise InputError(f"the exponent of {process} is not rational, so it has no finite list of roots")
    return [value.xreplace({s: q}) for group in ExponentRoots(exponent).left(s) for value in group.each()]


@exclusive()
def laplace_exponent(process: Any) -> Formula:
    """ψ(θ) = log E exp(θ Y(1)), as a Formula in theta."""
    process = Process.read(process)
    return Derivation(laplace_exponent, (process,)).formula(
        heading("psi", THETA),
        levy_exponent(process).psi,
        name="laplace_exponent",
        title=f"Laplace exponent of {process}",
        route="the definition of the model",
        conditions=process.conditions,
    )


@exclusive()
def right_inverse(process: Any, q: Any = "q") -> Formula:
    """Φ(q), the largest root of ψ = q, for a spectrally negative process.

    >>> right_inverse("SNLP(1, 1, 6, 2)", 0).evaluate(digits=20)
    1.4641016151377545871
    """
    process, q = Process.read(process), non_negative(q, "q")
    return Derivation(right_inverse, (process, q)).formula(
        heading("Phi", q),
        right_inverse_of(spectrally_negative(process), q),
        name="right_inverse",
        title=f"Right inverse of the exponent of {process} at q = {q}",
        route="the largest root of psi(theta) = q",
        conditions=[*process.conditions, non_negative.condition(q)],
    )


@exclusive()
def negative_roots(process: Any, q: Any = "q") -> list[Formula]:
    """The ξ_i(q), with ψ(-ξ_i) = q and by increasing real part, for a rational exponent. A repeated one is repeated."""
    process, q = Process.read(process), non_negative(q, "q")
    return [
        Derivation(negative_roots, (process, q), k).formula(
            heading("xi", k + 1, q, indexed=True),
            value,
            name="negative_root",
            title=f"Minus root {k + 1} in the left half-plane of the exponent of {process} at q = {q}",
            route="a root of psi(-theta) = q",
            conditions=[*process.conditions, non_negative.condition(q)],
        )
        for k, value in enumerate(xi_values(process, q))
    ]
