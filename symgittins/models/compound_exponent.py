"""The exponent of a jump diffusion, whose properties follow from its drift and from the laws of its jumps."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.symbols import THETA
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law


class Jumps(NamedTuple):
    """`way` is 1 for upward jumps, and -1 for downward ones."""

    rate: sp.Expr
    law: Law
    way: int


@dataclass(frozen=True)
class CompoundExponent(Exponent):
    """drift θ + variance θ²/2 + Σ rate (E exp(way θ W) - 1). No expansion of ψ is needed."""

    drift: sp.Expr
    variance: sp.Expr
    jumps: tuple[Jumps, ...]

    @property
    def rate(self) -> sp.Expr:
        """That of the jumps whose size is not 0."""
        return sp.Add(*(rate * (1 - law.atom) for rate, law, _ in self.jumps))

    @property
    def path_conditions(self) -> list[Condition]:
        leading = self.variance if self.variance != 0 else self.drift_sign * self.drift
        return [leading > 0] if leading.free_symbols else []

    @property
    def plain_end(self) -> sp.Expr | None:
        return self.jumps[0].law.plain_end if len(self.jumps) == 1 else None

    @cached_property
    def moves_up(self) -> bool:
        return self.jumps_up or self.variance != 0 or self.drift_sign > 0

    @cached_property
    def has_bounded_variation(self) -> bool | None:
        return None if self.variance.free_symbols else bool(self.variance == 0)

    @cached_property
    def drift_sign(self) -> int:
        """One that depends on symbols is taken to go against the jumps, if those go one way."""
        if not self.drift.free_symbols:
            return sign(self.drift) or 0
        if len(self.jumps) == 1:
            return -self.jumps[0].way
        return sign(self.drift) or (-1 if self.drift.could_extract_minus_sign() else 1)

    @cached_property
    def is_bounded(self) -> bool:
        return self.variance == 0 and not self.drift_sign

    @cached_property
    def tail_index(self) -> Fraction | float:
        return next((law.tail_index for _, law, way in self.jumps if way > 0), math.inf)

    @property
    def has_known_reach(self) -> bool:
        return all(not law.free_symbols or type(law).reach == 0 for _, law, way in self.jumps if way > 0)

    @cached_property
    def reach(self) -> sp.Expr:
        return next((law.reach for _, law, way in self.jumps if way > 0), sp.oo)

    def _cumulant(self, order: int) -> sp.Expr:
        own = {1: self.drift, 2: self.variance}.get(order, sp.S.Zero)
        return own + sp.Add(*(rate * way**order * law.moment(order) for rate, law, way in self.jumps))

    @cached_property
    def mean(self) -> sp.Expr:
        found = self._cumulant(1)
        return next((end for end in (sp.nan, sp.oo, -sp.oo) if end in sp.Add.make_args(found)), found)

    @property
    def drifts_down(self) -> bool:
        return self.mean is -sp.oo or sign(self.mean) == -1

    def derivative_at_zero(self, order: int) -> sp.Expr:
        if any(law.moment(order) is sp.oo for _, law, _ in self.jumps):
            raise self._infinite_moment(order)
        return self._cumulant(order)

    def with_drift(self, extra: sp.Expr) -> CompoundExponent:
        return replace(self, psi=self.psi + extra * THETA, drift=self.drift + extra)

    def dual(self) -> CompoundExponent:
        jumps = tuple(side._replace(way=-side.way) for side in self.jumps)
        return CompoundExponent(self.at(-THETA), self.jumps_down, self.jumps_up, -self.drift, self.variance, jumps)
