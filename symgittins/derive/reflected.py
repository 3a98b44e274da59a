"""The index measure of a spectrally negative Lévy process reflected from below: the paper's Proposition 4.2."""

import sympy as sp

from symgittins.algebra.expsum import ExpSum, Term
from symgittins.algebra.named import Definition
from symgittins.algebra.symbols import X, bound
from symgittins.derive.measure import Derived
from symgittins.derive.mixture import Mixture, Stretch
from symgittins.derive.scale_functions import scale_functions
from symgittins.models.arm import Arm
from symgittins.models.exponent import Exponent
from symgittins.models.process import LevyProcess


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
    phi, upper = scale_functions(exponent, q).Phi, scale_functions(exponent, q + rate)
    z = Definition("Z", (x,), upper.Z(x), tag=q + rate)
    z_theta = Definition("Z", (x, theta), upper.Z_theta(x, theta, upper.psi(theta)), tag=q + rate)
    stable, stable_rest = upper.reflection_weight(x - barrier, rate, phi)
    c = Definition("c", (x,), rate / (q + rate) * z(x - barrier) / z_theta(x - barrier, phi), stable=stable)
    return c(X), Definition("", (x,), 1 - c(x), stable=stable_rest)(X)


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    exponent = reflected_exponent(arm)
    if exponent is None:
        return None
    barrier, rate, phi = arm.process.dynamics.lower, arm.holding.exponential_rate, scale_functions(exponent, q).Phi

    def measure(state: sp.Expr, weight: sp.Expr, rest: sp.Expr) -> Mixture:
        return Mixture(rest, [Stretch(ExpSum((Term(weight * phi, -phi),)))], state, decay=phi)

    no_waiting = (sp.S.One, sp.S.Zero)
    above = measure(X, *(no_waiting if rate is sp.oo else _weights(exponent, q, rate, barrier)))
    at_barrier = measure(barrier, *(no_waiting if rate is sp.oo else (rate / (q + rate), q / (q + rate))))
    return Derived("scale functions (Proposition 4.2)", ((above, barrier < X), (at_barrier, True)), (barrier,))
