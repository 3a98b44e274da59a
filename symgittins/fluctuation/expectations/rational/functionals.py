"""What the conditions ask of v at a point: H(∂) v, for the multiplier H(θ) that each stands for."""

from dataclasses import dataclass
from math import comb, factorial

import sympy as sp

from symgittins.algebra.laurent_series import Laurent
from symgittins.evaluation.signs import vanishes
from symgittins.expressions.definitions import Use
from symgittins.fluctuation.expectations.rational.resolvent import is_zero


@dataclass(frozen=True)
class Derivative:
    """The value for the order 0, and the slope for 1."""

    order: int

    def about(self, point: sp.Expr) -> Laurent:
        return Laurent.polynomial([*[sp.S.Zero] * self.order, sp.S.One], point)


@dataclass(frozen=True)
class AfterJump:
    """The mean of v after a jump that way whose size is Erlang(order, rate). The rate may be complex.

    The Lévy measure is a linear combination of these laws.
    """

    way: int
    rate: sp.Expr
    order: int

    def about(self, point: sp.Expr) -> Laurent:
        """That of (rate/(rate - way θ))**order."""
        n, gap = self.order, self.rate - self.way * point
        if vanishes(gap) if point.has(sp.I) else not gap.has(Use) and is_zero(gap):
            return Laurent(lambda k: (-self.way * self.rate) ** n * int(k == -n), -n)
        return Laurent(lambda k: comb(n + k - 1, k) * self.way**k * (self.rate / gap) ** n / gap**k)

    def density(self, y: sp.Expr) -> sp.Expr:
        return self.rate**self.order * y ** (self.order - 1) * sp.exp(-self.rate * y) / factorial(self.order - 1)

    def beyond(self, length: sp.Expr) -> list[tuple["AfterJump", sp.Expr]]:
        """What may be left of the jump after it has gone so far, each with its chance."""
        mean = self.rate * length
        left = ((AfterJump(self.way, self.rate, self.order - k), k) for k in range(1 if length == 0 else self.order))
        return [(rest, sp.exp(-mean) * mean**k / factorial(k)) for rest, k in left]


Functional = Derivative | AfterJump
VALUE, SLOPE = Derivative(0), Derivative(1)
