"""The q-scale functions of a spectrally negative Lévy process on the whole line, and the choice of their method."""

from functools import partial

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError
from symgittins.expressions.assumptions import Unproved
from symgittins.expressions.definitions import Definition, Use
from symgittins.expressions.printing import heading
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import X, bound
from symgittins.expressions.unspecified import Unspecified
from symgittins.fluctuation.laplace_exponent import spectrally_negative
from symgittins.fluctuation.lengths import extent
from symgittins.fluctuation.scale_by_inversion import Inversion, MittagLefflerFunctions
from symgittins.fluctuation.scale_by_name import NamedFunctions
from symgittins.fluctuation.scale_by_residues import HalfLine, PartialFractions
from symgittins.formula import Formula
from symgittins.models.domains import Domain, choice, non_negative, positive
from symgittins.models.exponent import Exponent
from symgittins.models.process import Process
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar

KINDS = ("W", "dW", "Wbar", "Z", "Zscript")
_non_positive = Domain("non-positive", sp.Le)


ScaleFunctions = PartialFractions | Inversion


def scale_functions(exponent: Exponent, q: sp.Expr) -> ScaleFunctions:
    if isinstance(exponent, RationalExponent):
        return PartialFractions(exponent, q)
    if isinstance(exponent.psi, Unspecified):
        return NamedFunctions(exponent, q)
    if MittagLefflerFunctions.applies(exponent):
        return MittagLefflerFunctions(exponent, q)
    return Inversion(exponent, q)


def on_the_line(functions: ScaleFunctions, kind: str, x: sp.Expr, *extra: sp.Expr) -> sp.Expr:
    """The scale function at any real x. `extra` is θ for Z(x, θ), and λ and a for 𝒵."""
    if isinstance(functions, NamedFunctions):
        return Unspecified.of(kind, functions.q, *extra[:-1], x, *extra[-1:])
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
    value = getattr(functions, kind)(x)
    below = sp.S.One if kind == "Z" else sp.S.Zero
    if kind not in ("W", "dW") or (kind == "W" and functions.starts_at_zero):
        return cases((value, x > 0), (below, True))
    start = functions.at_zero(kind)
    if start is None:
        return cases((value, x >= 0), (below, True))
    return cases((value, x > 0), (start, sp.Eq(x, 0)), (below, True))


def named(functions: ScaleFunctions, kind: str) -> HalfLine:
    """A scale function of t ≥ 0, under its name."""
    if isinstance(functions, NamedFunctions):
        return lambda t: on_the_line(functions, kind, sp.S(t))
    t, name = bound("t"), kind.lstrip("d")
    body = on_the_line(functions, kind, t) if isinstance(functions, Inversion) else getattr(functions, kind)(t)
    return Definition(name, (t,), body, tag=functions.q, primes=len(kind) - len(name))


@exclusive()
def scale_function(
    process: Process | str,
    q: Scalar = "q",
    kind: str = "W",
    theta: Scalar | Formula | None = None,
    rate: Scalar | None = None,
    a: Scalar | None = None,
) -> Formula:
    """A q-scale function of a spectrally negative Lévy process.

    Args:
        process: A Lévy process that can move up but has no upward jumps, as a model or as text such as "BM(1)".
        q: The discount rate: a non-negative number or a symbol.
        kind: "W", which vanishes below 0 and has the Laplace transform 1/(ψ - q); "dW", its right derivative; "Wbar",
            its integral from 0; "Z", which is 1 + q Wbar; or "Zscript", which is
            𝒵(x, a) = Z(x - a) + λ ∫_a^0 W(x - y) Z^(q+λ)(y - a) dy for x > 0, and Z^(q+λ)(x - a) otherwise.
        theta: With "Z", asks for Z(x, θ) = exp(θx) (1 + (q - ψ(θ)) ∫_0^x exp(-θy) W(y) dy). It is a non-negative
            number, a symbol, or a result of `right_inverse`.
        rate: With "Zscript", the positive λ. By default it is the symbol lambda.
        a: With "Zscript", its second argument, at most 0. By default it is the symbol a.

    Returns:
        A Formula in x, for all real x. It is a sum of exponentials if ψ is rational. A stable process without drift
        has Mittag-Leffler functions, and any other needs numerical Laplace inversion.

    >>> scale_function("BM(1)", q=2).evaluate(x=1, digits=20)  # sinh(2x)
    3.6268604078470187677
    >>> scale_function("BM(1)", q=2, kind="Z").evaluate(x=1, digits=10)  # cosh(2x)
    3.762195691
    """
    process, q = Process.read(process), non_negative(q, "q")
    kind = choice(*KINDS)(kind, "kind")
    for name, value, owner in (("theta", theta, "Z"), ("rate", rate, "Zscript"), ("a", a, "Zscript")):
        if value is not None and kind != owner:
            raise InputError(f"{name} = {value} was given, but it belongs to kind {owner}, not {kind}. Leave it out")
    functions = scale_functions(spectrally_negative(process), q)
    conditions = [*process.conditions, *process.direction_conditions, non_negative.condition(q)]
    extra: tuple[sp.Expr, ...] = ()
    head = heading(kind.removeprefix("d"), X, tag=q, primes=int(kind == "dW"))
    if kind == "Zscript":
        rate = positive("lambda" if rate is None else rate, "rate")
        a = sp.Symbol("a") if a is None or str(a) == "a" else _non_positive(a, "a")
        extra = (rate, a)
        head = heading("Zscript", X, a, tag=sp.Tuple(q, rate))
        conditions += [positive.condition(rate), _non_positive.condition(a)]
    elif theta is not None:
        if isinstance(theta, Formula):
            extra = (theta._tree,)
            conditions += [*theta._conditions, *map(Unproved.again, theta._rests_on)]
        else:
            theta = non_negative(theta, "theta")
            extra = (theta,)
            conditions.append(non_negative.condition(theta))
        head = heading("Z", X, *extra, tag=q)
    return Derivation(scale_function, (process, q, kind, theta, rate, a)).formula(
        head,
        on_the_line(functions, kind, X, *extra),
        name="scale_function",
        title=f"Scale function {kind} of {process} at q = {q}",
        route=functions.route,
        conditions=conditions,
        landmarks=[sp.S.Zero, *extra[1:], *spectrally_negative(process).kinks[:3]],
        view=(-0.5, 3),
        extent=partial(extent, functions.exponent, q),
    )
