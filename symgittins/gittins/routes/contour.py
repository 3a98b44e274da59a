"""Any free Lévy arm with any holding law: Spitzer's series, summed under a contour integral.

With K(z) = -log(1 - L(q - ψ(z))) and a line Re z = c on which ψ(c) < q,

    log E exp(θY) = 1/(2πi) ∫ K(z) θ/(z (z - θ)) dz,      the k-th cumulant = k!/(2πi) ∫ K(z)/z**(k+1) dz.

Here L is the Laplace transform of the holding law, and Y has the law of the index measure. For a heavy tail the line is
the imaginary axis, and the mean is the only moment offered. The integrals are numerical. Running rewards are left out.
"""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import rough
from symgittins.expressions.definitions import Definition
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import integral
from symgittins.expressions.symbols import THETA, bound
from symgittins.expressions.transforms import AtInfinity, NearZero, RightPart
from symgittins.fluctuation.exponent_roots import psi
from symgittins.gittins.measures.by_transform import TransformMeasure
from symgittins.gittins.measures.exponential_mixture import ExponentialMixture
from symgittins.gittins.measures.tail_decay import TailDecay
from symgittins.gittins.routes.one_sided import passage_from
from symgittins.gittins.routes.results import Derived, Passage
from symgittins.models.arm import Arm, free_exponent
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.ball import Ball
from symgittins.numerics.precision import mp, precision

_ROUTE = "contour integrals of the Wiener-Hopf factorisation, numerically"
_z, _u = bound("z"), bound("v")


@dataclass(frozen=True)
class _Contour:
    """The integrals of K that give the transform, the cumulants and the atom of the index measure."""

    exponent: Exponent
    holding: Law
    q: sp.Expr

    @cached_property
    def tail(self) -> TailDecay:
        return TailDecay(self.exponent, self.q)

    @cached_property
    def kernel(self) -> Definition:
        """K(z). If the line is the imaginary axis, K(0) is subtracted, since the line then meets the pole at 0."""
        value = -sp.log(self.holding.complement(self.q - psi(self.exponent)(_z)), evaluate=False)
        return Definition("K", (_z,), value + (sp.log(self.holding.complement(self.q)) if self.tail.line == 0 else 0))

    def generating(self, theta: sp.Expr, line: sp.Expr | None = None) -> sp.Expr:
        t = bound("theta")
        body = sp.exp(RightPart(sp.Lambda(_z, self.kernel(_z)), self.tail.line if line is None else line, t))
        return Definition("M", (t,), body)(theta)

    def _along(self, integrand: sp.Expr) -> sp.Expr:
        """1/(2πi) ∫ integrand dz on the line. If the integrand would oscillate for ever, the line is bent aside."""
        c = self.tail.line
        e = self.exponent

        def leg(start: sp.Expr, direction: sp.Expr, length: sp.Expr) -> sp.Expr:
            value = integrand.xreplace({_z: start + direction * _u}) * direction / sp.I
            return integral(RealPart(value), _u, 0, length) / sp.pi

        if (
            self.tail.symbols
            or not isinstance(e, RationalExponent)
            or e.variance != 0
            or e.drift == 0
            or not self._oscillates
        ):
            return leg(c, sp.I, sp.oo)
        # Above this height the jumps add so little to ψ that Re ψ < q all along the horizontal leg.
        terms = [m for side in (e, e.dual()) for m in side.up_density.unrolled().terms]
        sizes = [
            (abs(complex(rough(m.coefficient))) * factorial(m.power), abs(complex(rough(m.rate))), m.power)
            for m in terms
        ]
        room = float(self.q - e.drift * c - sp.limit(e.psi - e.drift * THETA, THETA, sp.oo))
        height = 1
        while any(height <= p for _, p, _ in sizes) or sum(a / (height - p) ** (k + 1) for a, p, k in sizes) > room / 2:
            height *= 2
        return leg(c, sp.I, height) + leg(c + sp.I * height, -sp.sign(e.drift), sp.oo)

    @property
    def _oscillates(self) -> bool:
        return bool(self.holding.complement(_z).has(sp.exp))

    def cumulant(self, k: int) -> sp.Expr:
        if self.tail.line != 0:
            return Definition(f"kappa_{k}", (), factorial(k) * self._along(self.kernel(_z) / _z ** (k + 1)))()
        # On the axis, the line passes the pole at 0 on its right, which adds half the residue.
        s = bound("s")
        mean = self.exponent.derivative_at_zero(1)
        if k > 1:
            raise InputError(
                f"moment {k} of a measure with a heavy tail is not supported. Use a reward that grows less"
            )
        slope = mean * sp.log(self.holding.complement(s)).diff(s).xreplace({s: self.q})
        integrand = NearZero(sp.Lambda(_z, RealPart(self.kernel(sp.I * _z)) / _z**2), _u)
        return Definition("kappa_1", (), slope / 2 - integral(integrand, _u, 0, sp.oo) / sp.pi)()

    def atom(self) -> sp.Expr:
        """The mass at 0: the limit of E exp(θY) as θ → -∞.

        K is first made to vanish at infinity, by a term that adds nothing to the integral.
        """
        e = self.exponent
        c = self.tail.line
        kernel = self.kernel(_z)
        if self.holding.exponential_rate is sp.oo and not e.is_bounded:
            if not e.has_bounded_variation or e.drift_sign > 0:
                return sp.S.Zero
            if not e.drift_sign:
                raise InputError("the atom is not supported without waiting, for bounded variation and no drift")
            kernel += sp.log(1 + _z)
        t = bound("t")
        far = sp.S.Zero
        if e.is_bounded or self.holding.exponential_rate is sp.oo:
            far = Definition("K_oo", (), AtInfinity(sp.Lambda(t, RealPart(kernel.xreplace({_z: c + sp.I * t})))))()
        if c != 0:
            total = self._along((kernel - far) / _z)
        else:  # with half the residue at 0
            total = integral(RealPart(kernel.xreplace({_z: sp.I * _u}) / sp.I) / _u, _u, 0, sp.oo) / sp.pi
            total += -(far if far != 0 else sp.log(self.holding.complement(self.q))) / 2
        return sp.exp(-Definition("N", (), total)())

    def frequency(self) -> sp.Expr:
        """How fast the measure may oscillate: the exponent's own frequency, plus twice the highest sampled u at which
        L(q - ψ(iu)) still has a clearly negative real part.
        """
        if self.tail.symbols or self.holding.free_symbols or self.holding.exponential_rate is not None:
            return self.exponent.frequency
        step = Evaluator(self.holding.transform(self.q - self.exponent.psi), [THETA])
        with precision(100):
            heights = [mp.mpf(2) ** (k / 8) for k in range(-100, 200)]
            winding = [u for u in heights if step(Ball.rounded(mp.mpc(0, u))).mid.real < -0.02]
        return self.exponent.frequency + (sp.Rational(f"{float(2 * winding[-1]):.2g}") if winding else 0)

    def measure(self) -> TransformMeasure:
        return TransformMeasure(self.generating, self.cumulant, self.atom, self.tail, self.frequency())


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    exponent = free_exponent(arm)
    if exponent is None or arm.is_running:
        return None
    measure = _Contour(exponent, arm.holding, q).measure() if exponent.moves_up else ExponentialMixture(sp.S.One, [])
    return Derived(_ROUTE, ((measure, True),))


def passage_route(arm: Arm, q: sp.Expr, z: sp.Symbol) -> Passage | None:
    exponent = free_exponent(arm)
    if exponent is None:
        return None
    dual = exponent.dual()
    return Passage(_ROUTE, passage_from(_Contour(dual, arm.holding, q).measure(), z) if dual.moves_up else sp.S.Zero)
