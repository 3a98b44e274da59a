"""W and discounted ruin of a spectrally negative process, and their averages for Poisson observation.

Watching at the rate λ replaces a function f by its mean Sf(t) = E f(t + e), where e is exponential with the rate
p = Φ(q + λ). So SW is p/λ times Z(t, p), and ruin becomes λ/(q + λ) times S of ruin (Albrecher, Ivanovs and Zhou,
2016). In a Laplace transform N(s)/(ψ(s) - q), S multiplies N by p/(p - s), and adds what cancels the new pole.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.expressions.definitions import Definition
from symgittins.expressions.inverse_laplace import InverseOfRuin
from symgittins.expressions.substitution import cases, integral, substitute
from symgittins.expressions.symbols import bound
from symgittins.fluctuation.adjustment import decay_rate
from symgittins.fluctuation.exponent_roots import ExponentRoots, psi, right_inverse_of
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

    def _times(self, times: int) -> int:
        return 0 if self.rate is sp.oo else times

    def residues(self, times: int, of_ruin: bool = False) -> ExpSum:
        """S**times of W or of ruin, for a rational exponent."""
        assert isinstance(self.exponent, RationalExponent)
        numerator = self._ruin_numerator if of_ruin else sp.S.One
        numerator *= (self.p / (self.p - _s)) ** times if self._times(times) else 1
        return ExponentRoots(self.exponent).resolvent(self.q, lambda s: substitute(numerator, {_s: s}), of_ruin)

    def _inverted(self, functions: Inversion, times: int, of_ruin: bool) -> sp.Expr:
        direct, numerator = (1 / _s, self._ruin_numerator) if of_ruin else (sp.S.Zero, sp.S.One)
        if not times:  # ruin
            start, at_p = 1 - self.slope * functions.at_zero("W"), []
        else:
            p, rate = self.p, self.rate
            value = direct + numerator / rate
            falling = numerator * psi(self.exponent, 1)(p) / rate**2 - direct.diff(_s) - numerator.diff(_s) / rate
            at_p = [substitute(part, {_s: p}) for part in (value, p * falling)[:times]]  # the transforms of f and Sf
            start = p * at_p[-1]
        for known in at_p:
            direct, numerator = p * (known - direct) / (_s - p), p * numerator / (p - _s)
        inverse = functions.inverse(
            lambda s: substitute(numerator, {_s: s}),
            _t,
            lambda s: substitute(direct, {_s: s}),
            self.p if times else None,
            decay_rate(self.exponent, self.q) if of_ruin else None,
        )
        if of_ruin and times < 2 and self.is_by_renewal:
            inverse = InverseOfRuin(*inverse.args, *self._renewal_equation(times))
        return cases((inverse, _t > 0), (start, True))

    @cached_property
    def is_by_renewal(self) -> bool:
        return not sp.Tuple(self.q, self.rate).free_symbols and has_heavy_density(self.exponent)

    def _renewal_equation(self, times: int) -> tuple[sp.Lambda, sp.Lambda]:
        """Observation multiplies D(0)/D(s), in the transform of ruin, by D(s)/D(0) at the level q + λ."""
        rates, weights = [self.functions.Phi], [sp.S.One]
        if times:
            rates, weights = [*rates, self.p], [1 / self.seen, -self.slope * self.p / self.rate]
        return renewal_equation(self.exponent, self.slope, rates, weights)

    def has_own_functions(self, times: int) -> bool:
        """Whether S**times of ruin is written in W and Z, and not as an inverse transform."""
        is_closed = isinstance(self.functions, MittagLefflerFunctions) and not self._times(times)
        return is_closed or isinstance(self.functions, NamedFunctions)

    def _body(self, times: int, of_ruin: bool) -> sp.Expr:
        functions = self.functions
        if not isinstance(functions, Inversion):
            return self.residues(times, of_ruin)(_t)
        if not times and not of_ruin:
            return on_the_line(functions, "W", _t)
        if not times and self.has_own_functions(times):
            z, w = (self.named(kind)(_t) for kind in ("Z", "W"))
            closed = (z if self.q != 0 else 1) - self.slope * w
            if isinstance(functions, NamedFunctions) or closed.free_symbols != {_t}:
                return closed
            return cases((closed, functions.Phi * _t < 300), (self._inverted(functions, 0, True), True))  # it cancels
        if isinstance(functions, NamedFunctions):
            y, before = bound("y"), self.ruin(times - 1) if of_ruin else self.W(times - 1)
            return self.p * integral(sp.exp(-self.p * y) * before(_t + y), y, 0, sp.oo)
        return self._inverted(functions, times, of_ruin)

    def named(self, kind: str) -> HalfLine:
        """W, dW or Z."""
        return named(self.functions, kind)

    def W(self, times: int = 0) -> HalfLine:
        """S**times W."""
        if not self._times(times):
            return self.named("W")
        return Definition("S" * times + "W", (_t,), self._body(times, False))

    def ruin(self, times: int = 0) -> Definition:
        """S**times of the ruin of a process that is watched continuously."""
        times = self._times(times)
        return Definition("S" * times + "u", (_t,), self._body(times, True))

    @property
    def seen(self) -> sp.Expr:
        """The mean discount up to the next observation."""
        return sp.S.One if self.rate is sp.oo else self.rate / (self.q + self.rate)
