"""The tail of the index measure of a free Lévy arm: which of its moments and exponential moments are finite.

That depends on ψ and q, not on the holding law.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy as sp

from symgittins.algebra.standard_forms import as_expsum, line
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.signs import sign
from symgittins.evaluation.singularities import critical_parts
from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.special_functions import ScaledExpint
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.expressions.transforms import LaplaceTransform
from symgittins.fluctuation.strip import Strip
from symgittins.gittins.measures.base import finite_if, infinite_index
from symgittins.models.reward import Reward
from symgittins.numerics.certified.asymptotics import Expansion


@dataclass(frozen=True)
class TailDecay(Strip):
    """The tail for an exponent and a discount rate. It has the exponential moments that are inside the strip."""

    @property
    def index(self) -> Fraction | float:
        """Moments below this order are finite."""
        return math.inf if self.symbols else self.exponent.tail_index

    @property
    def _power(self) -> sp.Expr:
        """For a heavy tail, its index. One that falls faster than every power, as a lognormal does, counts as 1000."""
        return sp.S(min(self.index, 1000))

    @property
    def _may_be_heavy(self) -> bool:
        """Whether there are upward jumps, and ψ is not seen to be analytic at 0."""
        psi = self.exponent.psi
        is_singular = any(part.xreplace({THETA: sp.S.Zero}) == 0 for part in critical_parts(psi, THETA))
        return self.exponent.jumps_up and (is_singular or psi.has(ScaledExpint, LaplaceTransform))

    def settled(self, reward: Reward) -> sp.Expr | None:
        """A state beyond which the slope of the reward grows more slowly than the tail falls."""
        slope = reward.pieces[-1].expr.diff(X)
        if self.symbols or slope == 0 or slope.free_symbols - {X}:
            return None
        hazard = (1 + self._power) / X if self.exponent.reach == 0 else self._edge(sp.S.Zero, 12)
        rest = Approach(hazard * sp.Rational(255, 256) - slope.diff(X) / slope, X)
        return sp.S(start) if rest.sign() == 1 and (start := rest.settling()) is not None else None

    def finiteness(self, reward: Reward) -> list[Any]:
        outer, y = reward.pieces[-1].expr, bound("y")
        found = as_expsum(outer, X)
        if self.symbols or outer.free_symbols - {X}:
            growing = found is None or any(term.rate != 0 for term in found.terms)
            unverified = [Unverified.of("the index is finite", self.symbols | outer.free_symbols - {X})]
            if growing and outer.has(sp.exp):
                return unverified
            if not self._may_be_heavy or Approach(outer, X).eventually(Expansion.is_bounded):
                return []
            is_linear = line(outer, X) is not None or Approach(outer / X, X).eventually(Expansion.is_bounded)
            # A mean that is infinite whatever the symbols are is refused where it is needed.
            return [c for c in self.exponent.mean_conditions if isinstance(c, sp.Rel)] if is_linear else unverified
        if self.exponent.reach == 0:
            is_finite = Approach(outer.xreplace({X: y}) / y ** (1 + self._power), y).is_integrable()
            if self.index < math.inf:
                return finite_if(is_finite, reward, f"the index measure has a tail like y**-{float(self.index):g}")
            return finite_if(is_finite or (None if found is None else False), reward, "the jumps have a heavy tail")
        for rate in [term.rate for term in found.terms] if found else ():
            on_edge = self.exponent.reach is not sp.oo and sign(self.exponent.reach - rate) == 0
            if not self.is_inside(rate) and not (on_edge and self.is_inside(rate * (1 - sp.Rational(1, 10**60)))):
                raise infinite_index(reward.expr, f"psi({rate}) is infinite, or not below q")
        if found is not None:
            return []
        inside = self._edge(sp.S.Zero, 30)
        rates = inside, inside * (1 + sp.S(2) ** -25)
        before, after = (Approach(outer.xreplace({X: y}) * sp.exp(-rate * y), y).is_integrable() for rate in rates)
        is_finite = True if before else False if after is False else None
        return finite_if(is_finite, reward, "it outgrows the exponential tail of the index measure")
