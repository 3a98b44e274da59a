"""A spectrally negative Lévy arm reflected from below at b, with exponential holding times: Proposition 4.2.

The index measure is an atom 1 - c(x) and an exponential law of rate Φ(q). With Z taken at q + λ,
c(x) = λ/(q + λ) Z(x - b)/Z(x - b, Φ(q)). The index takes any exponent, but the passage time needs a rational one.
"""

from dataclasses import replace

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Stretch, Term
from symgittins.expressions.definitions import Definition
from symgittins.expressions.symbols import X, bound
from symgittins.fluctuation.exponent_roots import ExponentRoots
from symgittins.fluctuation.scale_by_residues import PartialFractions
from symgittins.fluctuation.scale_functions import scale_functions
from symgittins.gittins.measures.exponential_mixture import ExponentialMixture
from symgittins.gittins.routes.results import Derived, Passage
from symgittins.models.arm import Arm
from symgittins.models.exponent import Exponent
from symgittins.models.process import LevyProcess
from symgittins.models.rational_exponent import RationalExponent


def reflected_exponent(arm: Arm) -> Exponent | None:
    """The exponent, if the arm is one that Proposition 4.2 covers."""
    free, lower, upper, refraction = arm.process.dynamics
    if not isinstance(free, LevyProcess) or lower is None or upper is not None or refraction is not None:
        return None
    covered = not free.exponent.jumps_up and free.exponent.moves_up and arm.holding.exponential_rate is not None
    return free.exponent if covered else None


def _weights(exponent: Exponent, q: sp.Expr, rate: sp.Expr, barrier: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """c(x) and 1 - c(x), for x above the barrier."""
    x, theta = bound("x"), bound("theta")
    phi = scale_functions(exponent, q).Phi
    upper = scale_functions(exponent, q + rate)
    z = Definition("Z", (x,), upper.Z(x), tag=q + rate)
    z_theta = Definition("Z", (x, theta), upper.Z_theta(x, theta, upper.psi(theta)), tag=q + rate)
    stable, stable_rest = upper.reflection_weight(x - barrier, rate, phi)
    c = Definition("c", (x,), rate / (q + rate) * z(x - barrier) / z_theta(x - barrier, phi), stable=stable)
    return c(X), Definition("", (x,), 1 - c(x), stable=stable_rest)(X)


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    exponent = reflected_exponent(arm)
    if exponent is None or arm.is_running:
        return None
    barrier = arm.process.dynamics.lower
    rate = arm.holding.exponential_rate
    phi = scale_functions(exponent, q).Phi

    def measure(state: sp.Expr, weight: sp.Expr, rest: sp.Expr) -> ExponentialMixture:
        return ExponentialMixture(rest, [Stretch(ExpSum((Term(weight * phi, -phi),)))], state, decay=phi)

    if rate is sp.oo:
        above = measure(X, sp.S.One, sp.S.Zero)
        at_barrier = measure(barrier, sp.S.One, sp.S.Zero)
    else:
        above = measure(X, *_weights(exponent, q, rate, barrier))
        at_barrier = measure(barrier, rate / (q + rate), q / (q + rate))
    return Derived(
        f"scale functions (Proposition 4.2), by {scale_functions(exponent, q).route}",
        ((above, barrier < X), (at_barrier, True)),
        (barrier,),
    )


def passage_route(arm: Arm, q: sp.Expr, z: sp.Symbol) -> Passage | None:
    """Below z, 1 - h is q/(q + λ) plus a multiple of Z^(q+λ)(· - b). The multiple is the one for which its
    continuation above z does not grow, and that continuation is a sum over the ξ_i(q).
    """
    exponent, rate = reflected_exponent(arm), arm.holding.exponential_rate
    if not isinstance(exponent, RationalExponent) or rate is sp.oo:
        return None
    s, t = bound("u"), bound("t")
    phi = PartialFractions(exponent, q).Phi
    upper = PartialFractions(exponent, q + rate)
    z_sum = upper.Z_sum().unrolled()
    depth = z - arm.process.dynamics.lower

    def transform(point: sp.Expr) -> ExpSum:
        """point times the Laplace transform there of Z(t + ·), without its growth in t."""
        terms = z_sum.map(lambda m: [replace(m, coefficient=m.coefficient * point / (point - m.rate))])
        return replace(terms.tilted(-upper.Phi), complex=False)

    if any(term.power for term in z_sum.terms) or z_sum.complex:
        return None  # the linear system of `barriers` serves
    top = Definition("N", (s, t), (transform(phi) + transform(s) * sp.S(-1))(t))
    tail = ExponentRoots(exponent).resolvent(q, lambda root: top(root, depth) / root, left_only=True)
    tree = rate * q / (q + rate) * tail(X - z) / Definition("D", (t,), transform(phi)(t))(depth)
    return Passage("scale functions, in closed form", tree)
