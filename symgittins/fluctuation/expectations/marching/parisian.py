"""A half-line in which a Stop acts after a delay r (Loeffen, Czarna and Palmowski, 2013).

With no jumps up, the process leaves the lowest piece at its edge. Count the states t ≤ 0 from there. Then

    v(t) = v(0) E[the discount up to the edge; it is reached by r] + E[what is paid in this stay].

The Laplace transform in r, at p, solves the equation with the further killing p: it is a sum of exponentials in t.

The highest piece is entered at its edge, and left anywhere below. With v below held fixed, the transform in r is again
the solution for the further killing p, over p. So is that of the balance of the excursions from the edge, which says
that v needs no further multiple of W there: their measure does not depend on p.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from math import comb

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Term
from symgittins.expressions.inverse_laplace import InverseInTime
from symgittins.expressions.nested_inversion import RESOLUTION, InverseInTimeByRule
from symgittins.expressions.substitution import cases, substitute
from symgittins.expressions.symbols import X, bound
from symgittins.expressions.transforms import Remembered
from symgittins.fluctuation.brownian_passage import brownian_ruin
from symgittins.fluctuation.expectations.marching.levels import Level
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.rational_exponent import RationalExponent

_p, _theta = bound("w"), bound("theta")


def in_time(
    level: Level, p: sp.Expr, transform: sp.Expr, time: sp.Expr, rates: list[sp.Expr], by_rule: bool, depth: int = 0
) -> sp.Expr:
    """The inverse in p. A payment exp(θx), for θ in `rates`, grows at the rate G(θ), which is taken out first."""
    if transform == 0:
        return transform
    rates = [rate for rate in map(level.gap, rates) if not any(symbol.is_Dummy for symbol in rate.free_symbols)]
    shift = sp.Max(0, *rates, evaluate=False) if rates else sp.S.Zero
    root = level.frame.level(level.drift, level.killing + p, True).Phi
    psi = sp.Lambda(_theta, level.frame.psi(_theta) + level.drift * _theta)
    if by_rule:
        transform = transform.xreplace({root: Remembered(sp.Lambda(p, root), p)})
    shifted = sp.Lambda(p, substitute(transform, {p: p + shift}))
    if not by_rule:
        return sp.exp(shift * time) * InverseInTime(shifted, time, sp.Lambda(p, sp.Tuple()), psi)
    is_real = not level.is_complex and not any(s.is_Dummy for s in shifted.free_symbols - {RESOLUTION})
    return sp.exp(shift * time) * InverseInTimeByRule(shifted, time, psi, RESOLUTION, depth, int(is_real))


@dataclass(frozen=True)
class Stay:
    """`pays` is paid at the end of the delay, and `earns` per unit of time before it. `edge` is v(0).

    `delay` is None if it is random.
    """

    level: Level
    delay: sp.Expr | None
    edge: sp.Expr
    pays: ExpSum
    earns: ExpSum
    by_rule: bool

    @cached_property
    def _faster(self) -> Level:
        return self.level.frame.level(
            self.level.drift, self.level.killing + _p, self.level.is_complex or self.delay is not None
        )

    @cached_property
    def _earned(self) -> ExpSum:
        return self._faster.particular(self.earns * (1 / _p))

    @cached_property
    def _unstopped(self) -> ExpSum:
        """The transform of what is paid if the edge is ignored."""
        return self._faster.particular(self.pays) + self._earned

    def _at_the_end(self, t: sp.Expr, term: Term) -> sp.Expr:
        """Its inverse for one term of `pays`. The moments of the state then follow from its cumulants."""
        cumulants = [self.delay * self.level.gap(term.rate, k) + t * int(k == 1) for k in range(term.power + 1)]
        moments = [sp.exp(term.rate * t + cumulants[0])]
        for n in range(term.power):
            moments.append(sp.Add(*(comb(n, k) * cumulants[k + 1] * moments[n - k] for k in range(n + 1))))
        return term.coefficient * moments[-1]

    @cached_property
    def _returning(self) -> ExpSum:
        return ExpSum() + ExpSum((Term(self.edge / _p - self._unstopped(sp.S.Zero), self._faster.Phi),))

    @property
    def transform(self) -> ExpSum:
        return self._unstopped + self._returning

    def averaged(self, density: ExpSum, t: sp.Expr) -> sp.Expr:
        """v for a random delay with this density. A term r**n exp(-pr) of it takes n derivatives of the transform."""

        level, root, most = self.level, sp.Dummy(), max(term.power for term in density.terms)
        slopes = [sp.Dummy() for _ in range(most + 1)]  # G', G'', ... at the root, which moves with p as 1/G'
        found = [self.transform(t).xreplace({self._faster.Phi: root})]
        for _ in range(most):
            along = found[-1].diff(root) + sum(found[-1].diff(g) * higher for g, higher in pairwise(slopes))
            found.append(-found[-1].diff(_p) - along / slopes[0])

        def part(term: Term) -> sp.Expr:
            there = level.frame.level(level.drift, level.killing - term.rate, level.is_complex).Phi
            values = {slope: level.gap(there, k + 1) for k, slope in enumerate(slopes[: term.power])}
            return term.coefficient * found[term.power].xreplace({_p: -term.rate, root: there, **values})

        return density.total(part)

    def invert(self, transform: sp.Expr, time: sp.Expr | None = None) -> sp.Expr:
        rates = [m.rate for m in (*self.pays.terms, *self.earns.terms) if m.rate != 0]
        return in_time(self.level, _p, transform, self.delay if time is None else time, rates, self.by_rule)

    def slope_at_the_edge(self) -> sp.Expr:
        """From below. With bounded variation its transform has a mass at the delay 0, which no inversion sees."""
        return self.invert(self.transform.derivative()(sp.S.Zero))

    @property
    def is_closed(self) -> bool:
        """Whether the reflection principle gives v."""
        e = self.level.exponent
        is_brownian = isinstance(e, RationalExponent) and not e.jumps_down and e.variance != 0
        is_plain = not self.earns.terms and not any(m.power for m in self.pays.terms)
        return is_brownian and is_plain

    def _passage(self, rate: sp.Expr, t: sp.Expr) -> sp.Expr:
        e = self.level.exponent
        assert isinstance(e, RationalExponent)
        return substitute(brownian_ruin(-e.drift, e.variance, rate, self.delay), {X: -t})

    def at(self, t: sp.Expr) -> sp.Expr:
        level, e = self.level, self.level.exponent
        if self.is_closed:

            def paid(m: Term) -> sp.Expr:
                unstopped = sp.exp(m.rate * t) - self._passage(level.killing + level.gap(m.rate), t)
                return m.coefficient * sp.exp(level.gap(m.rate) * self.delay) * unstopped

            return self.edge * self._passage(level.killing, t) + self.pays.total(paid)
        unstopped = self.pays.total(partial(self._at_the_end, t)) + self.invert(self._earned(t))
        if level.frame.paths.is_rough or level.frame.is_general:
            return unstopped + self.invert(self._returning(t))
        # It takes time to drift up, and the transform of a function that starts late is hard to invert.
        earliest = (
            -t / e.drift if isinstance(e, RationalExponent | CompoundExponent) else -t * level.scale("W", sp.S.Zero)
        )
        returning = self.invert(self._returning(t) * sp.exp(_p * earliest), self.delay - earliest)
        return cases((unstopped + returning, earliest <= self.delay), (unstopped, True))
