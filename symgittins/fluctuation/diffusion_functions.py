"""The classical functions of a diffusion, as Formulas: speed, scale, fundamental solutions and Green function."""

from dataclasses import dataclass
from typing import Any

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


@dataclass(frozen=True)
class DiffusionFunctions:
    """m(dx)/dx, the scale s, the solutions ψ_q and φ_q, their Wronskian, and G_q(x, y) with respect to m.

    The scale is 0 at the state 0, or at a point of the state space if 0 is not one.
    """

    speed: Formula
    scale: Formula
    increasing: Formula
    decreasing: Formula
    wronskian: Formula
    green: Formula


def diffusion_trees(process: Process, q: sp.Expr, first: sp.Expr, second: sp.Expr) -> dict[str, sp.Expr]:
    """The expression of each field of DiffusionFunctions, at the state `first`, and `second` for the Green function."""
    dynamics = process.dynamics
    if dynamics.free.as_diffusion() is None:
        raise InputError(f"{process} is not a diffusion. For a spectrally negative Lévy process, use scale_function")
    low, high = dynamics.free.natural_interval
    origin = (
        (sp.S.Zero if high is sp.oo else high - 1) if low is -sp.oo else low + 1 if high is sp.oo else (low + high) / 2
    )
    point = origin if dynamics.is_free else inside(*dynamics.interval)
    t, u = bound("t"), bound("u")
    drift, variance = coefficients(dynamics, t)
    logarithm = log_scale_density(dynamics)
    density = Definition(
        "", (x,), sp.exp(integral(-2 * drift / variance, t, origin, x) if logarithm is None else logarithm)
    )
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
def diffusion_functions(process: Any, q: Any = "q") -> DiffusionFunctions:
    """The functions of Section 4.4 of the paper for a diffusion, BM and RBM included.

    >>> diffusion_functions("OU(gamma)").speed
    m(x) = 2*exp(-gamma*x**2)
    """
    process, q = Process.read(process), positive(q, "q")
    second = variable("y", process.free_symbols | q.free_symbols)
    dynamics, trees = process.dynamics, diffusion_trees(process, q, X, second)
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
        barriers = [(s >= low, dynamics.lower) for s in head.arguments] + [
            (s <= high, dynamics.upper) for s in head.arguments
        ]
        return Derivation(diffusion_functions, (process, q), part).formula(
            head,
            tree,
            name=f"diffusion_{part}",
            title=f"The {part} function of {process} at q = {q}",
            route="fundamental solutions " + ("in closed form" if closed else "from the Riccati equation"),
            conditions=[*process.conditions, positive.condition(q)],
            domain=[c for s in head.arguments for c in natural_domain(dynamics, s)]
            + [c for c, end in barriers if end is not None],
        )

    return DiffusionFunctions(**{part: formula(part, headings[part], tree) for part, tree in trees.items()})
