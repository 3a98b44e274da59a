"""Two-sided exit of a spectrally negative Lévy process, by scale functions, watched continuously or at Poisson times.

With S as in `one_sided_passage`, and the interval moved to [0, b],

    up(x) = SW(x)/SSW(b),      down(x) = λ/(q + λ) (S ruin(x) - up(x) SS ruin(b)),
    r(x, y) = up(x) SW(b - y) - W(x - y)   for y ≥ 0.

For continuous watching S is the identity. The usual Z(x) - Z(b) W(x)/W(b) for `down` is the same, but it cancels.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgittins.expressions.definitions import Definition
from symgittins.expressions.substitution import cases, integral
from symgittins.expressions.symbols import bound
from symgittins.fluctuation.adjustment import has_net_profit
from symgittins.fluctuation.exponent_roots import ExponentRoots
from symgittins.fluctuation.one_sided_passage import OneSided
from symgittins.models.rational_exponent import RationalExponent

_t = bound("t")


@dataclass(frozen=True)
class LevyExit:
    """Exit from [low, high], for states within it."""

    passage: OneSided
    low: sp.Expr
    high: sp.Expr

    @property
    def route(self) -> str:
        return f"scale functions, by {self.passage.functions.route}"

    def leaves_at_once(self, way: int) -> bool:
        """Whether a process that starts at the upper (1) or the lower (-1) end is at once seen beyond it."""
        return self.passage.rate is sp.oo and (way > 0 or self.passage.functions.starts_at_zero)

    @cached_property
    def _up(self) -> Definition:
        """In the height above `low`. Export takes the growth out of both sums."""
        passage, width, stable = self.passage, self.high - self.low, None
        if isinstance(passage.exponent, RationalExponent) and (phi := passage.functions.Phi) != 0:
            top, bottom = (passage.residues(times).tilted(-phi) for times in (1, 2))
            stable = sp.exp(phi * (_t - width)) * top(_t) / bottom(width)
        return Definition("", (_t,), passage.W(1)(_t) / passage.W(2)(width), stable=stable)

    def transform(self, way: int, x: sp.Expr) -> sp.Expr:
        passage, e, up = self.passage, self.passage.exponent, self._up(x - self.low)
        if way > 0:
            return up
        if passage.q == 0 and (e.has_symbols or not has_net_profit(e)):
            return 1 - up
        if not e.dual().moves_up:
            return sp.S.Zero
        return passage.seen * (passage.ruin(1)(x - self.low) - up * passage.ruin(2)(self.high - self.low))

    def _continued(self, x: sp.Expr, y: sp.Expr) -> sp.Expr:
        """up(x) SW(b - y) - W(x - y), for y < x."""
        return self._up(x - self.low) * self.passage.W(1)(self.high - y) - self.passage.W()(x - y)

    def _below_the_start(self, x: sp.Expr, y: sp.Expr) -> sp.Expr:
        """For export, the terms in exp(Φ ...) of a rational exponent are cancelled by hand."""
        passage, e, z = self.passage, self.passage.exponent, bound("z")
        if not isinstance(e, RationalExponent) or passage.q == 0:
            return self._continued(x, y)
        phi, (start, width) = passage.functions.Phi, (x - self.low, self.high - self.low)

        def rest(times: int, t: sp.Expr) -> sp.Expr:
            return passage.residues(times).map(lambda term: [term] * (term.rate != phi))(t)

        share = sp.exp(-phi * z) * (1 if passage.rate is sp.oo else 1 - phi / passage.p)
        stable = self._up(_t) * (rest(1, width - z) - share * rest(2, width)) + share * rest(1, _t) - rest(0, _t - z)
        return Definition("", (_t, z), self._continued(self.low + _t, self.low + z), stable=stable)(start, y - self.low)

    def _below_the_interval(self, x: sp.Expr, y: sp.Expr) -> sp.Expr:
        """k(y) + λ ∫ k(z) W^(q+λ)(z - y) dz from y to `low`, where k is `_continued`. Only decaying terms remain."""
        passage, e, s = self.passage, self.passage.exponent, bound("s")
        if not e.dual().moves_up:
            return sp.S.Zero
        if isinstance(e, RationalExponent):
            ahead = passage.residues(1).shifted(self.high - self.low).laplace(s)
            whole = self._up(_t) * ahead - passage.residues(0).shifted(_t).laplace(s)
            transform = Definition("L", (s, _t), passage.rate * whole)
            found = ExponentRoots(e).resolvent(passage.q + passage.rate, lambda r: transform(r, x - self.low), True)
            return found(self.low - y)
        z, faster = bound("z"), OneSided(e, passage.q + passage.rate).W()
        return self._continued(x, y) + passage.rate * integral(self._continued(x, z) * faster(z - y), z, y, self.low)

    def density(self, x: sp.Expr, y: sp.Expr) -> sp.Expr:
        passage, up = self.passage, self._up(x - self.low)
        inside = cases((up * passage.W(1)(self.high - y), x <= y), (self._below_the_start(x, y), True))
        if passage.rate is sp.oo:
            return cases((inside, (self.low < y) & (y < self.high)), (sp.S.Zero, True))
        above = up * passage.p / passage.rate * sp.exp(passage.p * (self.high - y))
        return cases((above, y > self.high), (self._below_the_interval(x, y), y < self.low), (inside, True))
