"""The tail of the index measure of a free Lévy arm: which of its moments and exponential moments are finite.

That depends on ψ and q, not on the holding law. The order of a heavy tail is estimated from two values of ψ near 0.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from symgittins.algebra.standard_forms import as_expsum
from symgittins.evaluation.growth import diverges
from symgittins.evaluation.signs import clear_sign, rough
from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.definitions import Definition
from symgittins.expressions.special import Pending
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.fluctuation.exponent_roots import psi
from symgittins.gittins.measures.base import infinite_index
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

    @cached_property
    def line(self) -> sp.Expr:
        """Some c > 0 with ψ(c) < q; 0 if the tail is heavy."""
        if self.symbols:
            c = bound("c")
            note = ("{0} is any positive number with {1}", sp.Lt(psi(self.exponent)(c), self.q, evaluate=False))
            return Definition("c", (), Pending(*sorted(self.symbols, key=str)), note=note)()
        if self.exponent.reach == 0:
            return sp.S.Zero
        return sp.Rational(f"{float(self._edge(sp.S.Zero, 3)) * 0.6:.1g}")

    def line_beyond(self, rate: sp.Expr) -> sp.Expr:
        """A line to the right of a rate that is inside."""
        if self.symbols or rate.free_symbols or clear_sign(2 * self.line / 3 - rate) >= 0:
            return self.line
        start = sp.Rational(str(rough(rate, 60)))
        return (start + self._edge(start, 3)) / 2

    @cached_property
    def index(self) -> float:
        """Moments below this order are finite. It is the order of the first term of ψ(-θ) that is not real."""
        if self.symbols or self.exponent.reach != 0:
            return math.inf
        near, far = (abs(self.exponent.rough(sp.S(2) ** -power, imaginary=True)) for power in (100, 200))
        return round(float(sp.log(sp.Float(near / far), 2)) / 100, 6) if far else self.exponent.order_at_zero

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
            if diverges(outer.xreplace({X: y}) / y ** (1 + sp.Rational(str(self.index))), y):
                raise infinite_index(reward.expr, f"the tail of the index measure falls only like y**-{self.index:g}")
            return []
        for rate in [term.rate for term in found.terms] if found else ():
            on_edge = self.exponent.reach is not sp.oo and not clear_sign(self.exponent.reach - rate)
            if not self.is_inside(rate) and not (on_edge and self.is_inside(rate * (1 - sp.Rational(1, 10**60)))):
                raise infinite_index(reward.expr, f"psi({rate}) is infinite, or not below q")
        if found is None and diverges(
            outer.xreplace({X: y}) * sp.exp(-self._edge(sp.S.Zero, 30) * y * (1 + sp.S(2) ** -25)), y
        ):
            raise infinite_index(reward.expr, "it outgrows the exponential tail of the index measure")
        return []
