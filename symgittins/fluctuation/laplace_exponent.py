"""The Laplace exponent ψ, its right inverse Φ and its roots -ξ_i, as Formulas."""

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
from symgittins.parsing.exact import Scalar


def levy_exponent(process: Process) -> Exponent:
    if isinstance(process, LevyProcess):
        return process.exponent
    process.check_markov("a Laplace exponent or a scale function")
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
    exponent = levy_exponent(process)
    s = sp.Dummy("s")
    if not isinstance(exponent, RationalExponent):
        raise InputError(f"the exponent of {process} is not rational, so it has no finite list of roots")
    return [value.xreplace({s: q}) for group in ExponentRoots(exponent).left(s) for value in group.each()]


@exclusive()
def laplace_exponent(process: Process | str) -> Formula:
    """The Laplace exponent ψ(θ) = log E exp(θ Y(1)) of a Lévy process.

    Args:
        process: A Lévy process without barriers or refraction, as a model or as text such as "SNLP(1, 1, 6, 2)".

    Returns:
        A Formula in theta.

    >>> laplace_exponent("BM(2)").evaluate(theta=3, digits=4)  # σ²θ²/2
    18.00
    """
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
def right_inverse(process: Process | str, q: Scalar = "q") -> Formula:
    """The right inverse Φ(q) of the Laplace exponent: the largest root of ψ(θ) = q.

    Args:
        process: A Lévy process that can move up but has no upward jumps, as a model or as text.
        q: A non-negative number or a symbol.

    Returns:
        A Formula without variables. It can be given to `scale_function` as `theta`.

    >>> right_inverse("BM(1)", q=1).evaluate(digits=10)  # √(2q)
    1.414213562
    >>> right_inverse("SNLP(1, 1, 6, 2)", q=0).evaluate(digits=20)  # 2√3 - 2
    1.4641016151377545871
    """
    process, q = Process.read(process), non_negative(q, "q")
    return Derivation(right_inverse, (process, q)).formula(
        heading("Phi", q),
        right_inverse_of(spectrally_negative(process), q),
        name="right_inverse",
        title=f"Right inverse of the exponent of {process} at q = {q}",
        route="the largest root of psi(theta) = q",
        conditions=[*process.conditions, *process.direction_conditions, non_negative.condition(q)],
    )


@exclusive()
def negative_roots(process: Process | str, q: Scalar = "q") -> list[Formula]:
    """The numbers ξ_i(q) for which -ξ_i are the roots of ψ(θ) = q in the left half-plane.

    Args:
        process: A Lévy process with a rational exponent, as a model or as text. It may jump either way.
        q: A non-negative number or a symbol. For 0, the roots are their limits as q falls to 0.

    Returns:
        A Formula without variables for each ξ_i, by increasing real part, and as often as its multiplicity. Some may
        be complex.

    >>> [xi.evaluate(digits=4) for xi in negative_roots("Levy(theta^2 + theta)", q=6)]  # (θ - 2)(θ + 3) = 0
    [3.000]
    """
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
