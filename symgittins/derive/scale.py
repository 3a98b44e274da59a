"""Formulas of a spectrally negative Lévy process: its exponent, Φ, the ξ_i and the scale functions."""

from typing import Any

import sympy as sp

from symgittins.algebra.named import Use
from symgittins.algebra.printing import heading
from symgittins.algebra.symbols import THETA, X
from symgittins.derive.request import Request, cases
from symgittins.derive.scale_functions import ScaleFunctions, scale_functions
from symgittins.derive.spectrum import Spectrum
from symgittins.errors import InputError
from symgittins.formula import Formula
from symgittins.models.domains import Domain, choice, non_negative, positive
from symgittins.models.exponent import Exponent, RationalExponent
from symgittins.models.process import LevyProcess, Process
from symgittins.numerics.context import exclusive

KINDS = ("W", "dW", "Wbar", "Z", "Zscript")
_non_positive = Domain("non-positive", sp.Le)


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
    return [value.xreplace({s: q}) for group in Spectrum(exponent).left(s) for value in group.each()]


def on_the_line(functions: ScaleFunctions, kind: str, x: sp.Expr, *extra: sp.Expr) -> sp.Expr:
    """The scale function at any real x. `extra` is θ for Z(x, θ), and λ and a for 𝒵."""
    if kind == "Zscript":
        rate, a = extra
        below = on_the_line(scale_functions(functions.exponent, functions.q + rate), "Z", x - a)
        return cases((functions.Z_script(x, rate, a), x > 0), (below, True))
    if extra:
        (theta,) = extra
        level = theta.arguments[-1] if isinstance(theta, Use) and theta.definition.name == "Phi" else None
        known = level is not None and theta == scale_functions(functions.exponent, level).Phi
        value = level if known else functions.psi(theta)
        return cases((functions.Z_theta(x, theta, value), x > 0), (sp.exp(theta * x), True))
    value, below = getattr(functions, kind)(x), sp.S(int(kind == "Z"))
    if kind not in ("W", "dW") or (kind == "W" and functions.starts_at_zero):
        return cases((value, x > 0), (below, True))
    start = functions.at_zero(kind)
    return cases(
        (value, x >= 0 if start is None else x > 0),
        *([(start, sp.Eq(x, 0))] if start is not None else []),
        (below, True),
    )


@exclusive()
def scale_function(
    process: Any, q: Any = "q", kind: str = "W", theta: Any = None, rate: Any = None, a: Any = None
) -> Formula:
    """A q-scale function of a spectrally negative Lévy process, as a Formula in x.

    `kind` is W, dW (its right derivative), Wbar (its integral), Z, or Zscript: the 𝒵^(q,λ)(x, a) of the paper's
    Appendix B, with λ = `rate` and a ≤ 0. Z with `theta` is Z(x, θ); θ may be a `right_inverse`.

    >>> scale_function("BM(1)", q=2).evaluate(x=1, digits=20)  # sinh(2)
    3.6268604078470187677
    """
    process, q, kind = Process.read(process), non_negative(q, "q"), choice(*KINDS)(kind, "kind")
    for name, value, owner in (("theta", theta, "Z"), ("rate", rate, "Zscript"), ("a", a, "Zscript")):
        if value is not None and kind != owner:
            raise InputError(f"{name} = {value} was given, but it belongs to kind {owner}, not {kind}. Leave it out")
    functions = scale_functions(spectrally_negative(process), q)
    conditions = [*process.conditions, non_negative.condition(q)]
    extra: tuple[sp.Expr, ...] = ()
    head = heading(kind.removeprefix("d"), X, tag=q, primes=int(kind == "dW"))
    if kind == "Zscript":
        rate = positive("lambda" if rate is None else rate, "rate")
        a = sp.Symbol("a") if a is None or str(a) == "a" else _non_positive(a, "a")
        extra, head = (rate, a), heading("Zscript", X, a, tag=sp.Tuple(q, rate))
        conditions += [positive.condition(rate), _non_positive.condition(a)]
    elif theta is not None:
        theta = theta if isinstance(theta, Formula) else non_negative(theta, "theta")
        extra = (theta._tree if isinstance(theta, Formula) else theta,)
        head = heading("Z", X, *extra, tag=q)
        conditions += theta.assumptions if isinstance(theta, Formula) else [non_negative.condition(theta)]
    return Request(scale_function, (process, q, kind, theta, rate, a)).formula(
        head,
        on_the_line(functions, kind, X, *extra),
        name="scale_function",
        title=f"Scale function {kind} of {process} at q = {q}",
        route=functions.route,
        conditions=conditions,
        landmarks=[sp.S.Zero, *extra[1:]],
    )


@exclusive()
def laplace_exponent(process: Any) -> Formula:
    """ψ(θ) = log E exp(θ Y(1)), as a Formula in theta."""
    process = Process.read(process)
    return Request(laplace_exponent, (process,)).formula(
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
    return Request(right_inverse, (process, q)).formula(
        heading("Phi", q),
        scale_functions(spectrally_negative(process), q).Phi,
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
        Request(negative_roots, (process, q), k).formula(
            heading("xi", k + 1, q, indexed=True),
            value,
            name="negative_root",
            title=f"Minus root {k + 1} in the left half-plane of the exponent of {process} at q = {q}",
            route="a root of psi(-theta) = q",
            conditions=[*process.conditions, non_negative.condition(q)],
        )
        for k, value in enumerate(xi_values(process, q))
    ]
