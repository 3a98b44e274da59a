"""The classical functions of a diffusion, as Formulas: speed, scale, fundamental solutions and Green function."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symgittins.algebra.named import Definition, integral
from symgittins.algebra.pieces import inside
from symgittins.algebra.printing import heading
from symgittins.algebra.symbols import X, bound, variable
from symgittins.derive.diffusion import natural_domain
from symgittins.derive.fundamental import Solution, coefficients, log_scale_density, x
from symgittins.derive.request import Request, cases
from symgittins.errors import InputError
from symgittins.formula import Formula
from symgittins.models.domains import positive
from symgittins.models.process import Process
from symgittins.numerics.context import exclusive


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


@exclusive()
def diffusion_functions(process: Any, q: Any = "q") -> DiffusionFunctions:
    """The functions of Section 4.4 of the paper for a diffusion, BM and RBM included.

    >>> diffusion_functions("OU(gamma)").speed
    m(x) = 2*exp(-gamma*x**2)
    """
    process, q = Process.read(process), positive(q, "q")
    dynamics = process.dynamics
    if dynamics.free.as_diffusion() is None:
        raise InputError(f"{process} is not a diffusion. For a spectrally negative Lévy process, use scale_function")
    low, high = dynamics.interval
    origin = sp.S.Zero if dynamics.free.natural_interval == (-sp.oo, sp.oo) else inside(low, high)
    origin = low + 1 if origin != 0 and high is sp.oo else origin
    point = origin if dynamics.is_free else inside(low, high)
    t, y = bound("t"), variable("y", process.free_symbols | q.free_symbols)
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
        """ψ(a) φ(b)/w, with the Wronskian taken at a."""
        return falling.ratio(b, a) * density(a) / (falling.decay(a) + rising.decay(a))

    slopes = falling.decay(point) + rising.decay(point)
    trees = {
        "speed": (heading("m", X), 2 / (density.at(X) * variance.xreplace({t: X}))),
        "scale": (heading("s", X), integral(density(bound("u")), bound("u"), origin, X) if drift != 0 else X - origin),
        "increasing": (heading("psi", X, tag=q), solution(rising, X)),
        "decreasing": (heading("phi", X, tag=q), solution(falling, X)),
        "wronskian": (
            heading("w", tag=q),
            slopes * solution(rising, point) * solution(falling, point) / density(point),
        ),
        "green": (heading("G", X, y, tag=q), cases((green(X, y), y >= X), (green(y, X), True))),
    }

    def formula(part: str, head: sp.Expr, tree: sp.Expr) -> Formula:
        barriers = [(s >= low, dynamics.lower) for s in head.arguments] + [
            (s <= high, dynamics.upper) for s in head.arguments
        ]
        return Request(diffusion_functions, (process, q), part).formula(
            head,
            tree,
            name=f"diffusion_{part}",
            title=f"The {part} function of {process} at q = {q}",
            route="fundamental solutions "
            + ("in closed form" if falling.closed is not None else "from the Riccati equation"),
            conditions=[*process.conditions, positive.condition(q)],
            domain=[c for s in head.arguments for c in natural_domain(dynamics, s)]
            + [c for c, end in barriers if end is not None],
        )

    return DiffusionFunctions(**{part: formula(part, *pair) for part, pair in trees.items()})
