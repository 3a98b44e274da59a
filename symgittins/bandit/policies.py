"""Index policies: each runs the arm whose rank, a non-decreasing function of its state, is highest."""

from dataclasses import replace

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.expressions.printing import heading
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import X
from symgittins.formula import Formula
from symgittins.gittins.index import gittins_index
from symgittins.models.arm import Arm
from symgittins.models.domains import choice
from symgittins.models.laws.exponential import Continuous
from symgittins.models.process import clamped, natural_domain

POLICIES = ("gittins", "myopic", "continuous")
read_policy = choice(*POLICIES)


def reward_formula(arm: Arm) -> Formula:
    dynamics = arm.process.dynamics
    return Derivation(reward_formula, (arm,)).formula(
        heading("R", X),
        cases(*((arm.payoff(state), where) for state, where in clamped(dynamics))),
        name="reward",
        title=f"Reward of {arm}",
        route="the definition of the arm",
        domain=natural_domain(dynamics, X),
        landmarks=[*dynamics.landmarks, *arm.payoff.kinks],
    )


def ranking(arm: Arm, q: sp.Expr, policy: str) -> Formula:
    """An arm's rank as a Formula in x: its Gittins index, its reward, or its index for decisions at every instant."""
    if policy == "myopic":
        return reward_formula(arm)
    if policy == "gittins":
        return gittins_index(arm, q)
    return gittins_index(replace(arm, holding=Continuous(), running=False), q)


def state_of(arm: Arm) -> sp.Expr:
    """The start, put on the barrier if it lies beyond one."""
    return cases(*clamped(arm.process.dynamics)).xreplace({X: arm.start})
