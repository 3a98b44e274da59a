"""The Laplace transform of the first decision time at which an arm is at or below a level."""

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.expressions.printing import heading
from symgittins.expressions.substitution import cases, substitute
from symgittins.expressions.symbols import X, bound, variable
from symgittins.formula import Formula
from symgittins.gittins.routes.selection import derive_passage
from symgittins.models.arm import Arm
from symgittins.models.domains import positive
from symgittins.models.process import Dynamics, natural_domain
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar


def _leaves_upwards(dynamics: Dynamics) -> bool:
    """Whether the process spends no time at a lower barrier."""
    exponent = getattr(dynamics.free, "exponent", None)
    return not isinstance(exponent, RationalExponent) or exponent.creeps_up


@exclusive()
def passage_time(arm: Arm | str, q: Scalar = "q") -> Formula:
    """h(x, z) = E_x exp(-qσ), σ being the first decision time at which the state is at most z.

    Args:
        arm: An Arm or its text. Only its process and its holding law matter.
        q: The discount rate: a positive number or a symbol.

    Returns:
        A Formula in the starting state x and the level z. It is 0 for z below the state space, and else 1 for z ≥ x.

    >>> passage_time("Arm(BM(1), identity, Exp(1.5))", q=0.5).evaluate(x=1, z=0)  # exp(z - x)/2
    0.183939720585721
    """
    arm, q = Arm.read(arm), positive(q, "q")
    derivation = Derivation(passage_time, (arm, q))
    dynamics = arm.process.dynamics
    low, high = dynamics.interval
    z = variable("z", derivation.symbols)
    route, tree = derive_passage(arm, q, bound("z"))
    tree = substitute(tree, {bound("z"): z})
    branches = []
    if low is not -sp.oo:
        branches.append((sp.S.Zero, z <= low if dynamics.lower is None else z < low))
    branches.append((sp.S.One, z >= X))
    if dynamics.lower is not None and arm.holding.exponential_rate is not sp.oo and _leaves_upwards(dynamics):
        branches.append((sp.S.Zero, z <= low))  # no decision finds it on the barrier
    if dynamics.upper is not None:  # a state beyond a barrier is put on it at once
        branches += [(sp.S.One, z >= high), (substitute(tree, {X: high}), high < X)]
    return derivation.formula(
        heading("h", X, z),
        cases(*branches, (tree, True)),
        name="passage_time",
        title=f"Discounted passage time of {arm.process}, held for {arm.holding}, at q = {q}",
        route=route,
        conditions=[
            *arm.process.conditions,
            *arm.process.direction_conditions,
            *arm.holding.conditions,
            positive.condition(q),
        ],
        domain=natural_domain(dynamics, X),
        landmarks=dynamics.landmarks,
    )
