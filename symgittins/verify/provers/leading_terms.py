"""The limit of a rational function of exponentials and powers, from its largest terms."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from symgittins.verify.provers.exponentials import Form, quotient
from symgittins.verify.provers.zero_test import GiveUp


class _Size(NamedTuple):
    """A term is exp(rate y) times `powers`, whose degree lies between the two `degrees`, times `remainders`."""

    rate: sp.Expr
    powers: sp.Expr
    degrees: tuple[int, int]
    remainders: frozenset[tuple[sp.Symbol, int]]


@dataclass(frozen=True)
class Growth:
    """A remainder is written exp(s). With s in `vanishing` it tends to 0, and in `slow` it is subexponential."""

    sign: Callable[[sp.Expr], int]
    vanishes: Callable[[sp.Expr], bool]
    vanishing: Collection[sp.Symbol] = ()
    slow: Collection[sp.Symbol] = ()

    def leading(
        self, expr: sp.Expr, y: sp.Symbol, degrees: dict[sp.Symbol, tuple[int, int]]
    ) -> tuple[sp.Expr, sp.Expr]:
        """The limit as y grows, as a numerator and a denominator that must not vanish.

        Each symbol in `degrees` grows between those two powers of y, and all of them at the same place between.
        """
        logarithms, far = {symbol: sp.Dummy() for symbol in degrees}, sp.Dummy()
        remainders = [*self.vanishing, *self.slow]
        expr = expr.replace(lambda part: isinstance(part, sp.sinh | sp.cosh | sp.tanh), lambda f: f.rewrite(sp.exp))
        expr = expr.xreplace({part: part.xreplace({y: far}) for part in expr.atoms(sp.exp)})
        expr = expr.xreplace({symbol: sp.exp(logarithm) for symbol, logarithm in logarithms.items()})
        moving = [far, *logarithms.values(), *remainders]

        def by_size(form: Form) -> dict[_Size, sp.Expr]:
            found: dict[_Size, sp.Expr] = defaultdict(lambda: sp.S.Zero)
            for exponent, c in form.items():
                rate, *counts = slopes = [sp.expand(exponent.diff(symbol)) for symbol in moving]
                if sp.Tuple(c, *slopes).has(*moving) or not all(count.is_Integer for count in counts):
                    raise GiveUp
                powers = dict(zip(degrees, counts, strict=False))
                low, high = (sum(int(k) * degrees[symbol][end] for symbol, k in powers.items()) for end in (0, 1))
                left = frozenset((s, int(k)) for s, k in zip(remainders, counts[len(degrees) :], strict=True) if k)
                size = _Size(rate, sp.Mul(*(symbol**k for symbol, k in powers.items())), (low, high), left)
                found[size] += c * sp.exp(exponent.xreplace(dict.fromkeys(moving, sp.S.Zero)))
            return {size: c for size, c in found.items() if not self.vanishes(c)}

        top, bottom = map(by_size, quotient(expr))
        for size, c in bottom.items():
            if not size.remainders and all(self._is_below(other, size) for other in (*bottom, *top) if other != size):
                return top.get(size, sp.S.Zero), c
        raise GiveUp

    def _is_below(self, small: _Size, large: _Size) -> bool:
        """Whether the ratio of two terms is known to tend to 0."""
        if any(count < 0 for _, count in small.remainders):
            return False
        if side := self.sign(large.rate - small.rate):
            return side > 0
        if any(symbol in self.slow for symbol, _ in small.remainders):
            return False
        least = min(b - a for a, b in zip(small.degrees, large.degrees, strict=True))
        return least > 0 or (least == 0 and bool(small.remainders))
