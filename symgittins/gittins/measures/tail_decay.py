"""The tail of the index measure of a free Lévy arm: which of its moments and exponential moments are finite.

That depends on ψ and q, not on the holding law. The order of a heavy tail is estimated from two values of ψ near 0.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy as sp

from symgittins.algebra.standard_forms import as_expsum
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.signs import clear_sign, rough
from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.definitions import Definition
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.expressions.transforms import Abscissa
from symgittins.fluctuation.exponent_roots import psi
from symgittins.gittins.measures.base import finite_if, infinite_index
from symgittins.models.exponent import Exponent
from symgittins.models.reward import Reward


@dataclass(frozen=True)
class TailDecay:
    """The tail for an exponent and a discount rate. A rate r > 0 is called inside if ψ(r) is finite and below q.

    With symbols, the tail is taken to be exponential. The formula is derived anew when they get values.
    """

    exponent: Exponent
    q: sp.Expr

    @cached_property
    def symbols(self) -> set[sp.Symbol]:
        return set(self.exponent.psi.free_symbols | self.q.free_symbols) - {THETA}

    def is_inside(self, rate: sp.Expr) -> bool:
        """Whether E exp(rate Y) is finite, with room to spare."""
        if self.symbols or rate.free_symbols or clear_sign(rate) <= 0:
            return True
        reach = self.exponent.reach
        return (reach is sp.oo or clear_sign(reach - rate) > 0) and clear_sign(self.q - self.exponent.at(rate)) > 0

    def _edge(self, start: sp.Expr, steps: int) -> sp.Expr:
        """A rational just below the supremum of the rates that are inside, by `steps` bisections. `start` is inside."""
        step = start or sp.S.One
        while self.is_inside(start + step) and step < 2**40:
            step *= 16
        while not self.is_inside(start + step):
            step /= 4
        low, high = start + step, start + 4 * step
        for _ in range(steps):
            low, high = ((low + high) / 2, high) if self.is_inside((low + high) / 2) else (low, (low + high) / 2)
        return low

    def _open_line(self, start: sp.Expr) -> sp.Expr:
        c = bound("c")
        value = psi(self.exponent)(c)
        note = ("{0} is any number above {1} with {2}", start, sp.Lt(value, self.q, evaluate=False))
        return Definition("c", (), Abscissa(sp.Lambda(c, self.q - value), start), note=note)()

    @cached_property
    def line(self) -> sp.Expr:
        """Some c > 0 with ψ(c) < q; 0 if the tail is heavy."""
        if self.symbols:
            return self._open_line(sp.S.Zero)
        if self.exponent.reach == 0:
            return sp.S.Zero
        return sp.Rational(f"{float(self._edge(sp.S.Zero, 3)) * 0.6:.1g}")

    def line_beyond(self, rate: sp.Expr) -> sp.Expr:
        """A line to the right of a rate that is inside."""
        if self.symbols or rate.free_symbols:
            return self._open_line(sp.Max(rate, 0))
        if clear_sign(2 * self.line / 3 - rate) >= 0:
            return self.line
        start = sp.Rational(str(rough(rate, 60)))
        return (start + self._edge(start, 3)) / 2

    @property
    def index(self) -> Fraction | float:
        """Moments below this order are finite."""
        return math.inf if self.symbols else self.exponent.tail_index

    def settled(self, reward: Reward) -> sp.Expr | None:
        """A state beyond which the slope of the reward grows more slowly than the tail falls."""
        slope = reward.pieces[-1].expr.diff(X)
        if self.symbols or slope == 0 or slope.free_symbols - {X}:
            return None
        hazard = (1 + sp.S(self.index)) / X if self.index < math.inf else self._edge(sp.S.Zero, 12)
        rest = Approach(hazard * sp.Rational(255, 256) - slope.diff(X) / slope, X)
        return sp.S(start) if rest.sign() == 1 and (start := rest.settling()) is not None else None

    def finiteness(self, reward: Reward) -> list[Any]:
        outer, y = reward.pieces[-1].expr, bound("y")
        found = as_expsum(outer, X)
        if self.symbols or outer.free_symbols - {X}:
            growing = found is None or any(term.rate != 0 for term in found.terms)
            return (
                [Unverified.of("the index is finite", self.symbols | outer.free_symbols - {X})]
                if growing and outer.has(sp.exp)
                else []
            )
        if self.index < math.inf:
            is_finite = Approach(outer.xreplace({X: y}) / y ** (1 + sp.S(self.index)), y).is_integrable()
            return finite_if(is_finite, reward, f"the index measure has a tail like y**-{float(self.index):g}")
        for rate in [term.rate for term in found.terms] if found else ():
            on_edge = self.exponent.reach is not sp.oo and not clear_sign(self.exponent.reach - rate)
            if not self.is_inside(rate) and not (on_edge and self.is_inside(rate * (1 - sp.Rational(1, 10**60)))):
                raise infinite_index(reward.expr, f"psi({rate}) is infinite, or not below q")
        if found is not None:
            return []
        inside = self._edge(sp.S.Zero, 30)
        rates = inside, inside * (1 + sp.S(2) ** -25)
        before, after = (Approach(outer.xreplace({X: y}) * sp.exp(-rate * y), y).is_integrable() for rate in rates)
        is_finite = True if before else False if after is False else None
        return finite_if(is_finite, reward, "it outgrows the exponential tail of the index measure")
