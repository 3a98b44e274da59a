"""The classical functions of a diffusion, as Formulas: speed, scale, fundamental solutions and Green function."""

from dataclasses import dataclass

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError
from symgittins.evaluation.pieces import inside
from symgittins.expressions.definitions import Definition
from symgittins.expressions.printing import heading
from symgittins.expressions.substitution import cases, integral
from symgittins.expressions.symbols import X, bound, variable
from symgittins.fluctuation.fundamental_solutions import Solution, coefficients, log_scale_density, x, y
from symgittins.formula import Formula
from symgittins.models.domains import positive
from symgittins.models.process import Process, natural_domain
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar


@dataclass(frozen=True)
class DiffusionFunctions:
    """The result of `diffusion_functions`. The generator is (d/dm)(d/ds).

    Attributes:
        speed: The density of the speed measure m, 2/(σ² s').
        scale: The scale function s. It has the value 0 and the slope 1 at a reference point, which is 0 if the free
            process lives on the whole line, 1 away from the finite end of a half-line, and else the midpoint.
        increasing: The increasing solution ψ_q of 𝓛u = qu.
        decreasing: The decreasing solution φ_q.
        wronskian: The constant w = (ψ_q' φ_q - ψ_q φ_q')/s'.
        green: The Green function with respect to m: G_q(x, y) = ψ_q(x) φ_q(y)/w for x ≤ y, and symmetric.
    """

    speed: Formula
    scale: Formula
    increasing: Formula
    decreasing: Formula
    wronskian: Formula
    green: Formula


def _reference_point(low: sp.Expr, high: sp.Expr) -> sp.Expr:
    if low is -sp.oo:
        return sp.S.Zero if high is sp.oo else high - 1
    return low + 1 if high is sp.oo else (low + high) / 2


def diffusion_trees(process: Process, q: sp.Expr, first: sp.Expr, second: sp.Expr) -> dict[str, sp.Expr]:
    """The expression of each field of DiffusionFunctions, at the state `first`, and `second` for the Green function."""
    process.check_markov("the functions of a diffusion")
    dynamics = process.dynamics
    if dynamics.free.as_diffusion() is None:
        raise InputError(f"{process} is not a diffusion. For a spectrally negative Lévy process, use scale_function")
    origin = _reference_point(*dynamics.free.natural_interval)
    point = origin if dynamics.is_free else inside(*dynamics.interval)
    t, u = bound("t"), bound("u")
    drift, variance = coefficients(dynamics, t)
    logarithm = log_scale_density(dynamics)
    if logarithm is None:
        logarithm = integral(-2 * drift / variance, t, origin, x)
    density = Definition("", (x,), sp.exp(logarithm))
    rising, falling = Solution(dynamics, q, -1), Solution(dynamics, q, 1)

    def solution(side: Solution, state: sp.Expr) -> sp.Expr:
        if side.closed is None:
            return side.ratio(state, point)
        return Definition("", (x,), side.closed, stable=side.function.at(point) * side.ratio(x, point))(state)

    def green(a: sp.Expr, b: sp.Expr) -> sp.Expr:
        """ψ(a) φ(b)/w. With the Wronskian taken at a, nothing in it overflows."""
        scaled = falling.ratio(y, x) * density(x) / (falling.decay(x) + rising.decay(x))
        if falling.closed is None:
            return Definition("", (x, y), scaled)(a, b)
        closed = rising.function(x) * falling.function(y) / Definition("w", (), wronskian, tag=q)()
        return Definition("", (x, y), closed, stable=scaled)(a, b)

    slopes = falling.decay(point) + rising.decay(point)
    wronskian = slopes * solution(rising, point) * solution(falling, point) / density(point)
    return {
        "speed": 2 / (density.at(first) * variance.xreplace({t: first})),
        "scale": integral(density(u), u, origin, first) if drift != 0 else first - origin,
        "increasing": solution(rising, first),
        "decreasing": solution(falling, first),
        "wronskian": wronskian,
        "green": cases((green(first, second), first <= second), (green(second, first), True)),
    }


@exclusive()
def diffusion_functions(process: Process | str, q: Scalar = "q") -> DiffusionFunctions:
    """The speed density, scale function, fundamental solutions, Wronskian and Green function of a diffusion.

    Args:
        process: A diffusion, free or with barriers, as a model or as text such as "OU(1)". BM and RBM count.
        q: The discount rate: a positive number or a symbol.

    Returns:
        An object with the Formulas `speed`, `scale`, `increasing`, `decreasing`, `wronskian` and `green`. They are
        functions of x, but for the constant `wronskian` and for `green`, which takes x and y. Solutions that have no
        closed form are computed from a Riccati equation.

    >>> brownian = diffusion_functions("BM(1)", q="1/2")
    >>> brownian.increasing.evaluate(x=1, digits=10)  # exp(x)
    2.718281828
    >>> brownian.green.evaluate(x=0, y=1, digits=10)  # exp(-|x - y|)/2
    0.1839397206
    """
    process, q = Process.read(process), positive(q, "q")
    second = variable("y", process.free_symbols | q.free_symbols)
    dynamics = process.dynamics
    trees = diffusion_trees(process, q, X, second)
    low, high = dynamics.interval
    closed = Solution(dynamics, q, 1).closed is not None
    headings = {
        "speed": heading("m", X),
        "scale": heading("s", X),
        "increasing": heading("psi", X, tag=q),
        "decreasing": heading("phi", X, tag=q),
        "wronskian": heading("w", tag=q),
        "green": heading("G", X, second, tag=q),
    }

    def formula(part: str, head: sp.Expr, tree: sp.Expr) -> Formula:
        domain = [condition for state in head.arguments for condition in natural_domain(dynamics, state)]
        if dynamics.lower is not None:
            domain += [state >= low for state in head.arguments]
        if dynamics.upper is not None:
            domain += [state <= high for state in head.arguments]
        return Derivation(diffusion_functions, (process, q), part).formula(
            head,
            tree,
            name=f"diffusion_{part}",
            title=f"The {part} function of {process} at q = {q}",
            route="fundamental solutions " + ("in closed form" if closed else "from the Riccati equation"),
            conditions=[*process.conditions, positive.condition(q)],
            domain=domain,
        )

    return DiffusionFunctions(**{part: formula(part, headings[part], tree) for part, tree in trees.items()})
