"""Diffusions whose two fundamental solutions are exponentials in v = x or in v = log x: Brownian motions and GBM.

With a barrier at the distance t in v, the solution that falls towards it is exp(ξt) (ρ + ξE), with E = exp(-(ρ + ξ)t).
Nothing in the forms below grows, and without a drift in v they are hyperbolic functions.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import comb, factorial

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.algebra.standard_forms import as_expsum, line
from symgittins.expressions.definitions import Definition
from symgittins.expressions.symbols import bound

x, y = bound("x"), bound("y")


@dataclass(frozen=True)
class ExponentialPair:
    """Towards `side`, one solution falls at the rate ξ = `falls` in v, and the other rises at the rate ρ = `rises`."""

    falls: sp.Expr
    rises: sp.Expr
    side: int
    is_logarithmic: bool
    barrier: sp.Expr | None

    @staticmethod
    def of(own: sp.Expr, other: sp.Expr, side: int, barrier: sp.Expr | None) -> ExponentialPair | None:
        (base, first), (same, second) = own.as_base_exp(), other.as_base_exp()
        if base == same == x and not (first.has(x) or second.has(x)):
            return ExponentialPair(-side * first, side * second, side, True, barrier)
        if base is same is sp.E and (a := line(first, x)) and (b := line(second, x)):
            return ExponentialPair(-side * a[0], side * b[0], side, False, barrier)
        return None

    def _distance(self, start: sp.Expr, end: sp.Expr) -> sp.Expr:
        low, high = (start, end)[:: self.side]
        return sp.log(high / low) if self.is_logarithmic else high - low

    def _falling(self, rate: sp.Expr, start: sp.Expr, end: sp.Expr) -> sp.Expr:
        low, high = (start, end)[:: self.side]
        return (low / high) ** rate if self.is_logarithmic else sp.exp(-rate * (high - low))

    def _echo(self, state: sp.Expr) -> sp.Expr:
        return sp.S.Zero if self.barrier is None else self._falling(self.rises + self.falls, state, self.barrier)

    @property
    def _is_hyperbolic(self) -> bool:
        return self.barrier is not None and self.falls == self.rises

    @property
    def decay(self) -> sp.Expr:
        """The size of the logarithmic derivative at x."""
        rho, xi, echo = self.rises, self.falls, self._echo(x)
        value = (
            rho * sp.tanh(rho * self._distance(x, self.barrier))
            if self._is_hyperbolic
            else rho * xi * (1 - echo) / (rho + xi * echo)
        )
        return value / x if self.is_logarithmic else value

    def _ratio(self, rate: sp.Expr) -> sp.Expr:
        rho, xi = self.rises, self.falls
        value = (
            self._falling(rate, x, y)
            * sp.factor_terms(rho + xi * self._echo(y))
            / sp.factor_terms(rho + xi * self._echo(x))
        )
        if not self._is_hyperbolic:
            return value
        top, bottom = (sp.cosh(rho * self._distance(state, self.barrier)) for state in (y, x))
        return Definition("", (y, x), top / bottom, stable=value)(y, x)

    @property
    def ratio(self) -> sp.Expr:
        """The solution at y over that at x."""
        return self._ratio(self.falls)

    @property
    def scaled_ratio(self) -> sp.Expr:
        """The same for the solution over the scale density."""
        return self._ratio(self.rises) * (y / x if self.is_logarithmic else 1)

    def terms(self, reward: sp.Expr) -> ExpSum | None:
        """The reward as a sum of exponentials in v, if there is no barrier. v is then exponential, of rate ρ."""
        v = sp.Dummy(real=True)
        moved = sp.expand_log(reward.xreplace({x: sp.exp(v) if self.is_logarithmic else v}))
        moved = moved.replace(lambda e: e.is_Pow and isinstance(e.base, sp.exp), lambda e: sp.exp(e.base.exp * e.exp))
        return as_expsum(moved, v) if self.barrier is None else None

    def excess(self, reward: ExpSum) -> sp.Expr:
        """The mean of the reward beyond x, less its value at x."""
        v, parts = sp.log(x) if self.is_logarithmic else x, []
        for m in reward.terms:
            gap = self.rises - self.side * m.rate
            moments = [self.side * m.rate / gap]
            moments += [self.side**j * factorial(j) * self.rises / gap ** (j + 1) for j in range(1, m.power + 1)]
            powers = sp.Add(*(comb(m.power, j) * v ** (m.power - j) * moment for j, moment in enumerate(moments)))
            parts.append(m.coefficient * (x**m.rate if self.is_logarithmic else sp.exp(m.rate * x)) * powers)
        return sp.Add(*parts)
