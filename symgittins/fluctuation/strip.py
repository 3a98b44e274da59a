"""The strip 0 < Re θ < ρ in which ψ(θ) is finite and below q, and lines of integration within it."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgittins.evaluation.signs import clear_sign, rough, sign
from symgittins.expressions.definitions import Definition
from symgittins.expressions.symbols import THETA, bound
from symgittins.expressions.transforms import Abscissa
from symgittins.expressions.unspecified import Unspecified
from symgittins.fluctuation.exponent_roots import psi
from symgittins.models.exponent import Exponent


@dataclass(frozen=True)
class Strip:
    """A rate r > 0 is called inside if ψ(r) is finite and below q. With q = 0, the mean must be negative.

    A tail that depends on symbols is taken to be exponential. The formula is derived anew when they get values.
    """

    exponent: Exponent
    q: sp.Expr

    @cached_property
    def symbols(self) -> set[sp.Expr]:
        """What is left open. For a process that is, its mean stands in."""
        e = self.exponent
        return self.q.free_symbols | ({e.mean} if e.psi.has(Unspecified) else e.psi.free_symbols - {THETA})

    def is_inside(self, rate: sp.Expr) -> bool:
        """Whether E exp(rate Y) is finite, with room to spare."""
        if self.symbols or rate.free_symbols or sign(rate) != 1:
            return True
        reach = self.exponent.reach
        return (reach is sp.oo or clear_sign(reach - rate) > 0) and clear_sign(self.q - psi(self.exponent)(rate)) > 0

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
        e = self.exponent
        if (e.has_known_reach or e.psi.has(Unspecified)) and e.reach == 0:  # the imaginary axis serves for any tail
            return sp.S.Zero
        if self.symbols:
            return self._open_line(sp.S.Zero)
        return sp.Rational(f"{float(self._edge(sp.S.Zero, 3)) * 0.6:.1g}")

    def line_beyond(self, rate: sp.Expr) -> sp.Expr:
        """A line to the right of a rate that is inside."""
        if self.symbols or rate.free_symbols:
            return self._open_line(sp.Max(rate, 0))
        if clear_sign(2 * self.line / 3 - rate) >= 0:
            return self.line
        start = sp.Rational(str(rough(rate, 60)))
        return (start + self._edge(start, 3)) / 2
