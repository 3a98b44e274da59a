"""Scale functions of an exponent that is not rational: Mittag-Leffler functions, or else Laplace inversion."""

from collections.abc import Callable
from functools import cached_property

import sympy as sp

from symgittins.evaluation.signs import sign
from symgittins.expressions.inverse_laplace import InverseLaplace, InverseOfTail, Kinked, SlopeOfRuin
from symgittins.expressions.special_functions import MittagLeffler
from symgittins.expressions.substitution import integral
from symgittins.expressions.symbols import THETA, bound
from symgittins.expressions.transforms import AtInfinity
from symgittins.fluctuation.adjustment import decay_rate, has_net_profit
from symgittins.fluctuation.exponent_roots import psi, right_inverse_of
from symgittins.fluctuation.renewal_equation import has_heavy_density, renewal_equation
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.exponent import Exponent

Transform = Callable[[sp.Expr], sp.Expr]


class Inversion:
    """The q-scale functions on t > 0 by numerical Laplace inversion, for any exponent without upward jumps.

    Each is exp(Φt) times the inverse of its transform shifted by Φ, which removes the exponential growth.
    Jumps with atoms or bounded support give W kinks, and the transform is then expanded in its delays.
    """

    route = "Laplace inversion, after a shift by Phi(q)"

    def __init__(self, exponent: Exponent, q: sp.Expr) -> None:
        self.exponent, self.q = exponent, q
        self.psi = psi(exponent)
        self.Phi = right_inverse_of(exponent, q)

    @property
    def starts_at_zero(self) -> bool:
        """With symbols, whether it does may depend on their values."""
        return not self.exponent.has_symbols and not self.exponent.has_bounded_variation

    @cached_property
    def _by_delay(self) -> dict[sp.Expr, sp.Expr] | None:
        found = self.exponent.delays
        return None if found is None else found | {sp.S.Zero: found[sp.S.Zero] - self.q}

    def inverse(
        self,
        numerator: Transform,
        t: sp.Expr,
        direct: Transform = lambda _: sp.S.Zero,
        pole: sp.Expr | None = None,
        decay: sp.Expr | None = None,
    ) -> sp.Expr:
        """The function with the transform direct + numerator/(ψ - q). Neither part has a pole beyond `pole`, or Φ.

        It grows no faster than exp(Φt). With `decay`, it is a tail that falls at least at that rate.
        """
        u, shift = bound("u"), self.Phi if decay is None else -decay
        s = u + shift
        gap = self.psi(s) - self.q
        arguments = [
            sp.Lambda(u, direct(s) + numerator(s) / gap),
            t,
            sp.Lambda(u, sp.Tuple(Kinked.of(gap, self.exponent.plain_end))),
        ]
        if self._by_delay is not None:
            parts = (part.xreplace({THETA: s}) * sp.exp(-delay * shift) for delay, part in self._by_delay.items())
            least = self.Phi if decay is None or self.q != 0 else sp.S.Zero  # a tail at q = 0 needs a positive mean
            least = least if pole is None else sp.Max(least, pole, evaluate=False)
            arguments += [sp.Lambda(u, sp.Tuple(direct(s), numerator(s), *parts))]
            arguments += [sp.Tuple(*self._by_delay)[1:], least - shift]
        return sp.exp(shift * t) * (InverseLaplace if decay is None else InverseOfTail)(*arguments)

    def at_zero(self, kind: str) -> sp.Expr:
        """W(0) or W'(0+), from the transform at infinity."""
        s, e = bound("u"), self.exponent
        if isinstance(e, CompoundExponent) and not e.variance.free_symbols:
            values = (0, 2 / e.variance) if e.variance != 0 else (1 / e.drift, (self.q + e.rate) / e.drift**2)
            return sp.S(values[kind == "dW"])
        start = sp.S.Zero if self.starts_at_zero else AtInfinity(sp.Lambda(s, s / self.psi(s)))
        if kind == "W":
            return start
        if e.psi.free_symbols - {THETA}:
            return AtInfinity(sp.Lambda(s, s * (s / (self.psi(s) - self.q) - start)))
        if not self.exponent.has_bounded_variation:
            return AtInfinity(sp.Lambda(s, s**2 / self.psi(s)))
        # Term by term, so that the drift drops out exactly.
        terms = sp.Add.make_args(sp.expand_mul(self.exponent.at(s)))
        return start**2 * (self.q + AtInfinity(sp.Lambda(s, sp.Add(*(s * term.diff(s) - term for term in terms)))))

    def W(self, t: sp.Expr) -> sp.Expr:
        return self.inverse(lambda _: sp.S.One, t)

    def _slope(self, order: int, t: sp.Expr) -> sp.Expr:
        """The constant W(0) in the transform is a mass at 0, which the inversion does not see.

        If W is bounded, it is (1 - ruin)/ψ'(0), so that its derivatives are tails like that of ruin.
        """
        e = self.exponent
        if self.q != 0 or e.psi.free_symbols - {THETA} or not has_net_profit(e):
            return self.inverse(lambda s: s**order, t)
        inverse = self.inverse(lambda s: s**order, t, decay=decay_rate(e, self.q))
        if e.delays or not has_heavy_density(e):
            return inverse
        equation = renewal_equation(e, e.mean, [sp.S.Zero], [sp.S.One])
        return SlopeOfRuin(*inverse.args, sp.Tuple(*equation, order, -1 / e.mean))

    def dW(self, t: sp.Expr) -> sp.Expr:
        return self._slope(1, t)

    def ddW(self, t: sp.Expr) -> sp.Expr:
        return self._slope(2, t)

    def Wbar(self, t: sp.Expr) -> sp.Expr:
        return self.inverse(lambda s: 1 / s, t)

    def Z(self, t: sp.Expr) -> sp.Expr:
        return 1 + self.q * self.Wbar(t)

    def Zbar(self, t: sp.Expr) -> sp.Expr:
        return t + self.q * self.inverse(lambda s: 1 / s**2, t)

    def Z_theta(self, t: sp.Expr, theta: sp.Expr, psi_theta: sp.Expr) -> sp.Expr:
        if psi_theta == self.q:
            return sp.exp(theta * t)
        if self._by_delay is not None:  # the numerator must be free of delays
            return self.inverse(lambda s: (self.q - psi_theta) / (s - theta), t, lambda s: 1 / (s - theta), theta)
        return self.inverse(lambda s: (self.psi(s) - psi_theta) / (s - theta), t)

    def Z_script(self, t: sp.Expr, rate: sp.Expr, a: sp.Expr) -> sp.Expr:
        u = bound("y")
        return self.Z(t - a) + rate * integral(
            self.W(t - u) * type(self)(self.exponent, self.q + rate).Z(u - a), u, a, 0
        )

    def reflection_weight(self, t: sp.Expr, rate: sp.Expr, smaller_root: sp.Expr) -> tuple[None, None]:
        """Unlike `PartialFractions`, inversion has no form of the weight that doubles can evaluate."""
        return None, None


class MittagLefflerFunctions(Inversion):
    """The q-scale functions of a stable process, ψ(θ) = c θ**α, in Mittag-Leffler functions.

    θ**(α - β)/(ψ - q) is the transform of t**(β - 1) E_{α,β}(q t**α/c)/c. Z(t, θ) is still found by inversion.
    """

    route = "Mittag-Leffler functions, in closed form"

    @staticmethod
    def applies(exponent: Exponent) -> bool:
        factor, power = exponent.psi.as_coeff_exponent(THETA)
        return not factor.has(THETA) and sign(factor) == 1 and sign(power - 1) != -1

    def _with(self, extra: int, t: sp.Expr) -> sp.Expr:
        c, alpha = self.exponent.psi.as_coeff_exponent(THETA)
        series = (
            MittagLeffler(alpha, alpha + extra, self.q * t**alpha / c) if self.q != 0 else 1 / sp.gamma(alpha + extra)
        )
        return t ** (alpha + extra - 1) * series / c

    @property
    def starts_at_zero(self) -> bool:
        return True

    def W(self, t: sp.Expr) -> sp.Expr:
        return self._with(0, t)

    def dW(self, t: sp.Expr) -> sp.Expr:
        return self._with(-1, t)

    def ddW(self, t: sp.Expr) -> sp.Expr:
        return self._with(-2, t)

    def Wbar(self, t: sp.Expr) -> sp.Expr:
        return self._with(1, t)

    def Zbar(self, t: sp.Expr) -> sp.Expr:
        return t + self.q * self._with(2, t)
