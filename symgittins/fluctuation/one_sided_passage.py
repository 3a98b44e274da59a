"""Discounted ruin of a spectrally negative process, watched continuously or at Poisson times.

Watching at the rate λ replaces a function f by its mean Sf(t) = E f(t + e), where e is exponential with the rate
p = Φ(q + λ). So ruin becomes λ/(q + λ) times S of ruin (Albrecher, Ivanovs and Zhou, 2016). In a Laplace transform
N(s)/(ψ(s) - q), S multiplies N by p/(p - s), and adds what cancels the new pole.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.expressions.definitions import Definition
from symgittins.expressions.inverse_laplace import InverseOfRuin
from symgittins.expressions.substitution import cases, substitute
from symgittins.expressions.symbols import bound
from symgittins.fluctuation.adjustment import decay_rate
from symgittins.fluctuation.exponent_roots import ExponentRoots, right_inverse_of
from symgittins.fluctuation.renewal_equation import has_heavy_density, renewal_equation
from symgittins.fluctuation.scale_by_inversion import Inversion, MittagLefflerFunctions
from symgittins.fluctuation.scale_by_name import NamedFunctions
from symgittins.fluctuation.scale_by_residues import HalfLine
from symgittins.fluctuation.scale_functions import ScaleFunctions, named, on_the_line, scale_functions
from symgittins.models.exponent import Exponent
from symgittins.models.rational_exponent import RationalExponent

_s, _t = bound("s"), bound("t")


@dataclass(frozen=True)
class OneSided:
    """Functions of t ≥ 0. `rate` is λ, or oo for continuous watching. Ruin at q = 0 needs a positive mean."""

    exponent: Exponent
    q: sp.Expr
    rate: sp.Expr = sp.oo

    @cached_property
    def functions(self) -> ScaleFunctions:
        return scale_functions(self.exponent, self.q)

    @cached_property
    def p(self) -> sp.Expr:
        return right_inverse_of(self.exponent, self.q + self.rate)

    @cached_property
    def slope(self) -> sp.Expr:
        """q/Φ(q), and its limit at q = 0."""
        return self.q / self.functions.Phi if self.q != 0 else self.exponent.mean

    @property
    def _ruin_numerator(self) -> sp.Expr:
        return self.q / _s - self.slope

    def residues(self, times: int, of_ruin: bool = False) -> ExpSum:
        """S**times of W or of ruin, for a rational exponent."""
        assert isinstance(self.exponent, RationalExponent)
        numerator = self._ruin_numerator if of_ruin else sp.S.One
        numerator *= (self.p / (self.p - _s)) ** times if self.rate is not sp.oo else 1
        return ExponentRoots(self.exponent).resolvent(self.q, lambda s: substitute(numerator, {_s: s}), of_ruin)

    def _inverted(self, functions: Inversion) -> sp.Expr:
        direct, numerator, pole = 1 / _s, self._ruin_numerator, None
        if self.rate is sp.oo:
            start = 1 - self.slope * functions.at_zero("W")
        else:
            pole = p = self.p
            known = substitute(direct + numerator / self.rate, {_s: p})  # the transform at p
            start, direct, numerator = p * known, p * (known - direct) / (_s - p), p * numerator / (p - _s)
        inverse = functions.inverse(
            lambda s: substitute(numerator, {_s: s}),
            _t,
            lambda s: substitute(direct, {_s: s}),
            pole,
            decay_rate(self.exponent, self.q),
        )
        if self.is_by_renewal:
            inverse = InverseOfRuin(*inverse.args, *self._renewal_equation())
        return cases((inverse, _t > 0), (start, True))

    @cached_property
    def is_by_renewal(self) -> bool:
        return not sp.Tuple(self.q, self.rate).free_symbols and has_heavy_density(self.exponent)

    def _renewal_equation(self) -> tuple[sp.Lambda, sp.Lambda]:
        """Observation multiplies D(0)/D(s), in the transform of ruin, by D(s)/D(0) at the level q + λ."""
        rates, weights = [self.functions.Phi], [sp.S.One]
        if self.rate is not sp.oo:
            rates, weights = [*rates, self.p], [1 / self.seen, -self.slope * self.p / self.rate]
        return renewal_equation(self.exponent, self.slope, rates, weights)

    @property
    def has_own_functions(self) -> bool:
        """Whether ruin is written in W and Z, and not as an inverse transform."""
        is_closed = isinstance(self.functions, MittagLefflerFunctions) and self.rate is sp.oo
        return is_closed or isinstance(self.functions, NamedFunctions)

    def named(self, kind: str) -> HalfLine:
        """W, dW or Z."""
        return named(self.functions, kind)

    def _ruin(self) -> sp.Expr:
        functions = self.functions
        if not isinstance(functions, Inversion):
            return self.residues(1, of_ruin=True)(_t)
        if not self.has_own_functions:
            return self._inverted(functions)
        z = self.named("Z")(_t) if self.q != 0 else 1
        if self.rate is not sp.oo:  # S W is p/λ Z(t, p), and S Z is Z + q/λ Z(t, p)
            return z + (self.q - self.slope * self.p) / self.rate * on_the_line(functions, "Z", _t, self.p)
        closed = z - self.slope * self.named("W")(_t)
        if isinstance(functions, NamedFunctions) or closed.free_symbols != {_t}:
            return closed
        return cases((closed, functions.Phi * _t < 300), (self._inverted(functions), True))  # it cancels

    @property
    def ruin(self) -> Definition:
        """Ruin from t, if it is watched continuously, and else S of that."""
        return Definition("", (_t,), self._ruin())

    @property
    def seen(self) -> sp.Expr:
        """The mean discount up to the next observation."""
        return sp.S.One if self.rate is sp.oo else self.rate / (self.q + self.rate)
