"""Formulas of a spectrally negative Lévy process: its exponent, Φ, the ξ_i and the scale functions."""

from typing import Any

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError
from symgittins.expressions.definitions import Use
from symgittins.expressions.printing import heading
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import X
from symgittins.fluctuation.laplace_exponent import spectrally_negative
from symgittins.fluctuation.scale_by_inversion import Inversion, MittagLefflerFunctions
from symgittins.fluctuation.scale_by_residues import PartialFractions
from symgittins.formula import Formula
from symgittins.models.domains import Domain, choice, non_negative, positive
from symgittins.models.exponent import Exponent
from symgittins.models.process import Process
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.precision import exclusive

KINDS = ("W", "dW", "Wbar", "Z", "Zscript")
_non_positive = Domain("non-positive", sp.Le)


ScaleFunctions = PartialFractions | Inversion


def scale_functions(exponent: Exponent, q: sp.Expr) -> ScaleFunctions:
    if isinstance(exponent, RationalExponent):
        return PartialFractions(exponent, q)
    return (MittagLefflerFunctions if MittagLefflerFunctions.applies(exponent) else Inversion)(exponent, q)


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
    return Derivation(scale_function, (process, q, kind, theta, rate, a)).formula(
        head,
        on_the_line(functions, kind, X, *extra),
        name="scale_function",
        title=f"Scale function {kind} of {process} at q = {q}",
        route=functions.route,
        conditions=conditions,
        landmarks=[sp.S.Zero, *extra[1:]],
    )
