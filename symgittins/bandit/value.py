"""The value of a policy as a Formula: in closed form for Brownian arms, and else as an integral over the rank."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import sympy as sp

from symgittins.bandit.brownian_value import closed_value
from symgittins.bandit.policies import ranking, state_of
from symgittins.bandit.rank_integral import discounted_reward
from symgittins.bandit.running_minimum import RunningMinimum
from symgittins.derivation import Derivation
from symgittins.errors import InputError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.pieces import Piece, inside
from symgittins.evaluation.signs import clear_sign, rough, sign
from symgittins.evaluation.zeros import features
from symgittins.expressions.assumptions import Condition, Unproved
from symgittins.expressions.definitions import Definition
from symgittins.expressions.printing import heading
from symgittins.expressions.special import Computed
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import X, bound
from symgittins.fluctuation.fundamental_solutions import Solution
from symgittins.formula import Formula
from symgittins.gittins.measures.base import finite_at_barrier
from symgittins.gittins.measures.tail_decay import TailDecay
from symgittins.gittins.routes.selection import derive_passage
from symgittins.models.arm import Arm
from symgittins.models.base import substituted, symbols_in
from symgittins.models.domains import positive
from symgittins.models.process import LevyProcess
from symgittins.models.reward import Reward
from symgittins.numerics.ball import Ball, exact_value, midpoint, to_fraction
from symgittins.numerics.precision import nested


class _CompiledArm:
    """One arm's rank, passage time and index as evaluators in the level z, from which a `RunningMinimum` is made."""

    def __init__(self, arm: Arm, q: sp.Expr, policy: str) -> None:
        z = bound("z")
        start = state_of(arm)
        dynamics = arm.process.dynamics
        rank, index = (substitute(ranking(arm, q, name)._tree, {X: z}) for name in (policy, "gittins"))
        low = dynamics.interval[0]
        stays = not arm.reward.has(X) or (low is not -sp.oo and sign(start - low) == 0)  # at its first rank
        passage = sp.S.Zero if stays else substitute(derive_passage(arm, q, z).tree, {X: start})
        self._values = Evaluator(sp.Tuple(rank, passage, index), [z])
        self._first = Evaluator(substitute(sp.Tuple(rank, passage, index), {z: start}))
        self._last = Evaluator(substitute(sp.Tuple(rank, 0, index), {z: low})) if dynamics.lower is not None else None
        steep = features(arm.reward, X, low, start)
        inner = [
            m
            for m in {*dynamics.landmarks, *arm.payoff.kinks, *steep}
            if clear_sign(start - m) > 0 and (low is -sp.oo or clear_sign(m - low) > 0)
        ]
        marks = [start, *sorted(inner, key=lambda mark: -rough(mark, 40)), low]
        self._marks = Evaluator(sp.Tuple(*marks))
        self._level = [self._is_level(arm, policy, inside(b, a)) for a, b in pairwise(marks)]
        self._reward = Evaluator(arm.reward, [X])
        self._is_steep = low is -sp.oo and not Approach(arm.payoff.pieces[0].expr / X**8, X, low, -1).is_integrable()
        self._is_optimal = policy == "gittins"

    @staticmethod
    def _is_level(arm: Arm, policy: str, point: sp.Expr) -> bool:
        """A constant reward makes the rank constant, unless the rank looks ahead to where the reward changes."""
        pieces = arm.payoff.pieces
        piece = next((p for p in pieces[:-1] if clear_sign(p.high - point) > 0), pieces[-1])
        if piece.expr.has(X):
            return False
        if policy == "myopic":
            return True
        sees_lower_states = policy == "gittins" and arm.running and len(pieces) > 1
        return piece is pieces[-1] and not sees_lower_states

    def running_minimum(self) -> RunningMinimum:
        marks = [mark if isinstance(mark, Ball) else None for mark in self._marks()]

        def values(z: Ball) -> tuple[Ball, Ball, Ball]:
            """The start and the barrier are substituted exactly, to be on the right side of any jump there."""
            if z is marks[0]:
                return self._first()
            if z is marks[-1] and self._last is not None:
                return self._last()
            return self._values(z)

        return RunningMinimum(
            nested(values), self._reward, self._is_steep, marks, self._level, self._last is not None, self._is_optimal
        )


@dataclass(frozen=True)
class _Quadrature:
    """Calling it gives q times the value, at the working precision. The arms are compiled on first use."""

    arms: tuple[Arm, ...]
    q: sp.Expr
    policy: str

    def __reduce__(self) -> tuple[Any, ...]:
        return _Quadrature, (self.arms, self.q, self.policy)

    @cached_property
    def compiled(self) -> dict[Arm, _CompiledArm]:
        return {arm: _CompiledArm(arm, self.q, self.policy) for arm in dict.fromkeys(self.arms)}

    def __call__(self, *values: Ball) -> Ball:
        """`values` are those of the symbols, in alphabetical order."""
        if values:
            numbers = [sp.S(exact_value(value) or to_fraction(midpoint(value))) for value in values]
            names = sorted(map(str, symbols_in((self.arms, self.q))))
            arms, q = substituted((self.arms, self.q), dict(zip(names, numbers, strict=True)))
            return _Quadrature(arms, q, self.policy)()
        minima = {arm: compiled.running_minimum() for arm, compiled in self.compiled.items()}
        return discounted_reward([minima[arm] for arm in self.arms])


def _as_integral(method: _Quadrature, symbols: frozenset[sp.Symbol]) -> sp.Expr:
    m, j = bound("m"), bound("j")
    h, index = (Definition(name, (j, m), sp.S.Zero, indexed=True, note=("",))(j, m) for name in ("h", "Gamma"))
    sentence = (
        "{0} is the sum over the arms j of the integral of {1} times the other arms' h, with respect to {2}; "
        "{2} is the discounted time for arm j to fall to rank m, and {1} is its index there"
    )
    return Definition("I", (), Computed.of(method, *sorted(symbols, key=str)), note=(sentence, index, h))()


def _has_finite_loss(arm: Arm, q: sp.Expr) -> bool | None:
    """Whether the arm, run for ever, has a finite expected loss. None if that is not decided."""
    dynamics, outer = arm.process.dynamics, arm.payoff.pieces[0].expr
    if dynamics.lower is not None:
        return finite_at_barrier(arm.payoff, dynamics.lower, -1)
    try:
        if not isinstance(dynamics.free, LevyProcess):
            return Solution(dynamics, q, -1).has_finite_mean(outer.xreplace({X: bound("x")}))
        dual, mirrored = dynamics.free.exponent.dual(), -outer.xreplace({X: -X})
        loss = Reward(mirrored, (Piece(-sp.oo, sp.oo, mirrored),))
        return True if not dual.moves_up or not TailDecay(dual, q).finiteness(loss) else None
    except InputError:
        return False


def _finiteness(arms: tuple[Arm, ...], q: sp.Expr) -> list[Condition]:
    """One arm with a finite loss is enough. Arms that all have infinite ones may still hold each other up."""
    for arm in dict.fromkeys(arms):
        if is_finite := _has_finite_loss(arm, q):
            return []
    if len(arms) == 1 and is_finite is False:
        raise InputError(f"the reward of {arm} falls so fast that its expected loss is infinite. Bound it from below")
    return [Unproved.of("the value is finite")]


def policy_value(arms: tuple[Arm, ...], q: sp.Expr, policy: str) -> Formula:
    derivation = Derivation(policy_value, (arms, q, policy))
    method = _Quadrature(arms, q, policy)
    tree = closed_value(arms, q, policy)
    route = "in closed form" if tree is not None else "by quadrature over the ranks"
    finite = []
    if tree is None and not derivation.symbols:
        method.compiled  # noqa: B018  # an arm that is not supported is refused now
        finite = _finiteness(arms, q)
    return derivation.formula(
        heading("V"),
        _as_integral(method, derivation.symbols) / q if tree is None else tree,
        name="bandit_value",
        title=f"Value of the {policy} policy for {len(arms)} arm{'s' if len(arms) > 1 else ''} at q = {q}",
        route=f"the arms' discounted passage times, {route}",
        conditions=[*(condition for arm in arms for condition in arm.conditions), positive.condition(q), *finite],
    )
