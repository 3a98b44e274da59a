"""The boundary problem of an expectation, in the one form that every back end reads.

The state space is cut at knots into pieces. On some a rule acts at once, so that v is what it pays, plus v at its
target. On the others the process lives, and with 𝒜 its generator

    (𝒜 + drift ∂ - killing) v + source + Σ rate v(target) = 0.

A clock or a delay that is not exponential adds phases to that. At a knot:

- if the process creeps to it from a piece, v from that side equals the value beyond;
- if it creeps to it from both sides, v' is continuous too;
- if the piece beyond reflects, v' is that of its payment instead.

With bounded variation the process can stay at a knot. If the rules there are not those of a piece beside it, the knot
is a piece of its own, of length 0, and the same conditions hold at both its ends. So is an end of the state space that
a diffusion reaches.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from symgittins.expressions.assumptions import Condition
from symgittins.expressions.substitution import cases, substitute
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.paths import Paths
from symgittins.models.law import Law
from symgittins.models.rules import Earn, Rule, Stop


@dataclass(frozen=True)
class Action:
    """What a Stop or a Push does from the state x: it pays, and goes on from `target`, or ends if that is None.

    `pays` is smooth on its piece. `exactly` is right at the edges too, where a payment may have a step.
    A target lies in a piece on which the process lives.
    """

    rule: Rule
    pays: sp.Expr
    exactly: sp.Expr
    target: sp.Expr | None = None

    def at(self, state: sp.Expr) -> sp.Expr:
        """What it pays from just this state."""
        may_step = self.exactly.has(sp.Piecewise, sp.Heaviside, sp.sign, sp.floor)
        return substitute(self.exactly if may_step else self.pays, {X: state})


@dataclass(frozen=True)
class Regime:
    """What the rules do on one piece. Payments are formulas in x.

    Attributes:
        at_once: The action that is taken at once. Of the other fields, only `delayed` then counts.
        drift: What is added to the drift.
        discount: q, and the rates of Kill.
        earns: What is paid per unit of time, with the mean of what Earn pays at Poisson times.
        poisson: (rate, action) for each action at Poisson times, or after an exponential delay.
        on_ring: The action at each ring of `Problem.clock`.
        ring_pays: What Earn pays at each such ring.
        delayed: The action after a delay that is not exponential. Its rule has the law, and the region of a stay.
        rules: All that hold here, for messages.
    """

    at_once: Action | None = None
    drift: sp.Expr = sp.S.Zero
    discount: sp.Expr = sp.S.Zero
    earns: sp.Expr = sp.S.Zero
    poisson: tuple[tuple[sp.Expr, Action], ...] = ()
    on_ring: Action | None = None
    ring_pays: sp.Expr = sp.S.Zero
    delayed: Action | None = None
    rules: tuple[Rule, ...] = field(default=(), compare=False)

    @property
    def killing(self) -> sp.Expr:
        return self.discount + sp.Add(*(rate for rate, _ in self.poisson))

    @property
    def source(self) -> sp.Expr:
        return self.earns + sp.Add(*(rate * action.pays for rate, action in self.poisson))

    @property
    def moves(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """(rate, target) of the pushes at Poisson times."""
        return [(rate, action.target) for rate, action in self.poisson if action.target is not None]

    @property
    def delay(self) -> Law | None:
        """The law of the delay of `delayed`."""
        return self.delayed.rule.delay if self.delayed and isinstance(self.delayed.rule, Stop) else None

    @property
    def actions(self) -> list[Action]:
        """All that may be taken here."""
        others = [*(action for _, action in self.poisson), self.on_ring, self.delayed]
        return [self.at_once] if self.at_once else [action for action in others if action]

    @property
    def payers(self) -> str:
        """The rules that pay, for messages."""
        paying = [r for r in self.rules if any(getattr(r, n, None) not in (None, 0) for n in ("pays", "price", "fee"))]
        paying += [r for r in self.rules if isinstance(r, Earn) and r not in paying]
        return " and ".join(map(str, paying or self.rules))


class Piece(NamedTuple):
    """The states from `low` to `high`. The knot `high` belongs to it if `has_high`, and else to the next piece."""

    low: sp.Expr
    high: sp.Expr
    regime: Regime
    has_high: bool = False

    def end(self, way: int) -> sp.Expr:
        return self.high if way > 0 else self.low

    def reflects_at(self, knot: sp.Expr) -> bool:
        return self.regime.at_once is not None and self.regime.at_once.target == knot


class Solved(NamedTuple):
    """What a back end returns: v as an expression in x for each piece on which the process lives, by its number."""

    route: str
    values: Mapping[int, sp.Expr]
    conditions: tuple[Condition, ...] = ()
    landmarks: tuple[sp.Expr, ...] = ()
    at_targets: Mapping[sp.Expr, sp.Expr] | None = None
    """v at the targets of pushes, if that is shorter than to put them in for x."""
    lengths: Mapping[int, sp.Expr] | None = None
    """For each way in which the process lives on without end, about how far the last knot is felt."""


@dataclass(frozen=True)
class Problem:
    """`paths.process` is free: barriers and refraction have become rules. Every piece leads to an end.

    Attributes:
        paths: The process, what its paths can do, and the choices that were made for its symbols.
        pieces: In increasing order. They cover the state space.
        places: The number of the piece in which each target lies.
        clock: The law of the times between rings, if it is not exponential.
        is_complex: Whether q may be complex, with a positive real part. No real part of v may then be taken.
    """

    paths: Paths
    pieces: tuple[Piece, ...]
    places: Mapping[sp.Expr, int]
    clock: Law | None = None
    is_complex: bool = False

    @property
    def live(self) -> list[int]:
        """The numbers of the pieces on which the process lives."""
        return [k for k, piece in enumerate(self.pieces) if piece.regime.at_once is None]

    @property
    def knots(self) -> list[sp.Expr]:
        return list(dict.fromkeys(piece.high for piece in self.pieces[:-1]))

    def creeps(self, k: int, way: int) -> bool:
        """Whether the process lives on piece k, and can creep out of it that way."""
        regime = self.pieces[k].regime
        return regime.at_once is None and self.paths.creeps(way, regime.drift)

    @property
    def _states(self) -> tuple[int, int]:
        """The first and the last piece that holds states. An end of the state space that reflects is none."""
        first, last = (p.low == p.high and p.reflects_at(p.low) for p in (self.pieces[0], self.pieces[-1]))
        return int(first), len(self.pieces) - 1 - last

    @property
    def domain(self) -> list[Condition]:
        """The state space, with each end at which a rule stops the process or takes it away."""
        first, last = (self.pieces[k] for k in self._states)
        above = first.low <= X if first.low == first.high else first.low < X
        below = last.high >= X if last.low == last.high else last.high > X
        return [above] * (first.low is not -sp.oo) + [below] * (last.high is not sp.oo)

    def joined(self, values: Mapping[int, sp.Expr], at_targets: Mapping[sp.Expr, sp.Expr] | None = None) -> sp.Expr:
        """v on the whole state space, from its formulas where the process lives."""
        branches: list[tuple[sp.Expr, Condition]] = []
        first, last = self._states
        for k, (_, high, regime, has_high) in list(enumerate(self.pieces))[first : last + 1]:
            if (action := regime.at_once) is None:
                value = values[k]
            elif action.target is None:
                value = action.exactly
            elif at_targets:
                value = action.exactly + at_targets[action.target]
            else:
                value = action.exactly + substitute(values[self.places[action.target]], {X: action.target})
            where = True if k == last else high >= X if has_high else high > X
            if branches and branches[-1][0] == value:
                branches.pop()
            branches.append((value, where))
        return cases(*branches)
