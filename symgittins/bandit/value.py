"""The value of a policy, as a Formula."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import sympy as sp

from symgittins.bandit.brownian_value import closed_value
from symgittins.bandit.policies import ranking, state_of
from symgittins.bandit.rank_integral import discounted_reward
from symgittins.bandit.running_minimum import Descent
from symgittins.derivation import Derivation
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.growth import diverges
from symgittins.evaluation.pieces import inside
from symgittins.evaluation.signs import clear_sign, rough
from symgittins.expressions.definitions import Definition
from symgittins.expressions.printing import heading
from symgittins.expressions.special import Computed
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import X, bound
from symgittins.formula import Formula
from symgittins.gittins.routes.selection import derive_passage
from symgittins.models.arm import Arm
from symgittins.models.domains import positive
from symgittins.numerics.ball import Ball
from symgittins.numerics.precision import nested


class _Curves:
    """What a `Descent` needs of one arm, compiled."""

    def __init__(self, arm: Arm, q: sp.Expr, policy: str) -> None:
        z, start, dynamics = bound("z"), state_of(arm), arm.process.dynamics
        rank, index = (substitute(ranking(arm, q, name)._tree, {X: z}) for name in (policy, "gittins"))
        low = dynamics.interval[0]
        at_end = low is not -sp.oo and clear_sign(start - low) == 0
        passage = sp.S.Zero if at_end else substitute(derive_passage(arm, q, z).tree, {X: start})
        self._values = Evaluator(sp.Tuple(rank, passage, index), [z])
        self._first = Evaluator(substitute(sp.Tuple(rank, passage, index), {z: start}))
        self._last = Evaluator(substitute(sp.Tuple(rank, 0, index), {z: low})) if dynamics.lower is not None else None
        inner = [
            m
            for m in {*dynamics.landmarks, *arm.payoff.kinks}
            if clear_sign(start - m) > 0 and (low is -sp.oo or clear_sign(m - low) > 0)
        ]
        marks = [start, *sorted(inner, key=lambda mark: -rough(mark, 40)), low]
        self._marks = Evaluator(sp.Tuple(*marks))
        self._level = [self._is_level(arm, policy, inside(b, a)) for a, b in pairwise(marks)]
        self._reward = Evaluator(arm.reward, [X])
        self._is_steep = low is -sp.oo and diverges(arm.payoff.pieces[0].expr.xreplace({X: -z}) / z**8, z)
        self._is_optimal = policy == "gittins"

    @staticmethod
    def _is_level(arm: Arm, policy: str, point: sp.Expr) -> bool:
        """A constant reward makes the rank constant, unless the rank looks ahead to where the reward changes."""
        pieces = arm.payoff.pieces
        piece = next((p for p in pieces[:-1] if clear_sign(p.high - point) > 0), pieces[-1])
        ahead = policy != "myopic" and (piece is not pieces[-1] or (policy == "gittins" and arm.running and pieces[1:]))
        return not piece.expr.has(X) and not ahead

    def descent(self) -> Descent:
        marks = [mark if isinstance(mark, Ball) else None for mark in self._marks()]

        def values(z: Ball) -> Any:
            """On a mark, algebra says which side of a jump it is on."""
            return (
                self._first() if z is marks[0] else self._last() if z is marks[-1] and self._last else self._values(z)
            )

        return Descent(
            nested(values), self._reward, self._is_steep, marks, self._level, self._last is not None, self._is_optimal
        )


@dataclass(frozen=True)
class _Method:
    arms: tuple[Arm, ...]
    q: sp.Expr
    policy: str

    def __reduce__(self) -> tuple[Any, ...]:
        return _Method, (self.arms, self.q, self.policy)

    @cached_property
    def curves(self) -> dict[Arm, _Curves]:
        return {arm: _Curves(arm, self.q, self.policy) for arm in dict.fromkeys(self.arms)}

    def __call__(self, *_: Ball) -> Ball:
        descents = {arm: curves.descent() for arm, curves in self.curves.items()}
        return discounted_reward([descents[arm] for arm in self.arms])


def _as_integral(method: _Method, symbols: frozenset[sp.Symbol]) -> sp.Expr:
    m, j = bound("m"), bound("j")
    h, index = (Definition(name, (j, m), sp.S.Zero, indexed=True, note=("",))(j, m) for name in ("h", "Gamma"))
    sentence = (
        "{0} is the sum over the arms j of the integral of {1} times the other arms' h, with respect to {2}; "
        "{2} is the discounted time for arm j to fall to rank m, and {1} is its index there"
    )
    return Definition("I", (), Computed.of(method, *sorted(symbols, key=str)), note=(sentence, index, h))()


def policy_value(arms: tuple[Arm, ...], q: sp.Expr, policy: str) -> Formula:
    derivation, method = Derivation(policy_value, (arms, q, policy)), _Method(arms, q, policy)
    tree = closed_value(arms, q, policy)
    route = "in closed form" if tree is not None else "by quadrature over the ranks"
    if tree is None and not derivation.symbols:
        method.curves  # noqa: B018  # an arm that is not supported is refused now
    return derivation.formula(
        heading("V"),
        _as_integral(method, derivation.symbols) / q if tree is None else tree,
        name="bandit_value",
        title=f"Value of the {policy} policy for {len(arms)} arm{'s' * (len(arms) > 1)} at q = {q}",
        route=f"the arms' discounted passage times, {route}",
        conditions=[*(condition for arm in arms for condition in arm.conditions), positive.condition(q)],
    )
