"""The index measure of a diffusion: the paper's Theorem 4.2, with its double integral done.

Γ(x) = (1 - c) R(x) + c G(x). G is the continuous-time index, the mean of R under φ_q dm beyond x, and
c = λA/(qB + (q + λ)A) with A = -φ_q'/φ_q and B = ψ_{q+λ}'/ψ_{q+λ}. Holding times must be Exp(λ), where λ may be ∞.
"""

import sympy as sp

from symgittins.expressions.definitions import Definition
from symgittins.expressions.symbols import X
from symgittins.fluctuation.fundamental_solutions import Solution, x
from symgittins.gittins.measures.base import Measure
from symgittins.gittins.measures.exponential_mixture import ExponentialMixture
from symgittins.gittins.measures.speed_weighted import SpeedWeighted
from symgittins.gittins.routes.results import Derived, Passage
from symgittins.models.arm import Arm
from symgittins.models.process import LevyProcess, clamped, natural_domain


def _applies(arm: Arm) -> bool:
    """A refracted Brownian motion is left to `refracted`, which is in closed form."""
    dynamics = arm.process.dynamics
    if dynamics.refraction and isinstance(dynamics.free, LevyProcess):
        return False
    return arm.holding.exponential_rate is not None and dynamics.free.as_diffusion() is not None


def _route(solution: Solution) -> str:
    if solution.closed is None:
        return "the Riccati equation, solved numerically"
    return "fundamental solutions in closed form"


def _measure(arm: Arm, q: sp.Expr, state: sp.Expr) -> Measure:
    """The index measure at `state`, which is X or a barrier. At a lower barrier B = 0, and at an upper one A = 0."""
    dynamics, rate = arm.process.dynamics, arm.holding.exponential_rate
    above, below = Solution(dynamics, q, 1), Solution(dynamics, q + rate, -1)
    if state is dynamics.upper:
        if arm.is_running:
            return SpeedWeighted(state, sp.S.Zero, [(sp.S.One, below)])
        return ExponentialMixture(sp.S.One, [], state)
    if rate is sp.oo or state is dynamics.lower:
        atom = sp.S.Zero if rate is sp.oo or arm.running else q / (q + rate)
        return SpeedWeighted(state, atom, [(1 - atom, above)])
    if dynamics.is_free and (up := above.exponentials) and (down := below.exponentials):  # as for a Lévy process
        if arm.running:
            total = up.rises + down.rises
            return SpeedWeighted(X, sp.S.Zero, [(down.rises / total, above), (up.rises / total, below)])
        atom = Definition("p", (), up.rises / down.falls)()
        return SpeedWeighted(X, atom, [(1 - atom, above)])
    a, b = above.decay(x), below.decay(x)
    whole = q * b + (q + rate) * a
    c = Definition("c", (x,), (q + rate if arm.running else rate) * a / whole)
    rest = Definition("", (x,), 1 - c(x), stable=q * (b if arm.running else a + b) / whole)(X)
    if arm.running:
        return SpeedWeighted(X, sp.S.Zero, [(c(X), above), (rest, below)])
    return SpeedWeighted(X, rest, [(c(X), above)])


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    if not _applies(arm):
        return None
    dynamics = arm.process.dynamics
    branches = tuple((_measure(arm, q, state), where) for state, where in clamped(dynamics))
    route = f"Theorem 4.2 as a single integral, with {_route(Solution(dynamics, q, 1))}"
    return Derived(route, branches, dynamics.landmarks, natural_domain(dynamics, X))


def passage_route(arm: Arm, q: sp.Expr, z: sp.Symbol) -> Passage | None:
    """φ_q(x)/φ_q(z) for the time to reach z, times λ/(q + λ) B/(A + B) at z for the time from there until σ."""
    if not _applies(arm):
        return None
    dynamics, rate = arm.process.dynamics, arm.holding.exponential_rate
    above = Solution(dynamics, q, 1)
    tree = above.ratio(X, z)
    if rate is not sp.oo:
        b = Solution(dynamics, q + rate, -1).decay(z)
        tree *= rate / (q + rate) * b / (above.decay(z) + b)
    return Passage(_route(above), tree)
