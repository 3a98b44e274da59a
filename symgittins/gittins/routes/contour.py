"""Any free Lévy arm with any holding law: Spitzer's series, summed under a contour integral.

With K(z) = -log(1 - L(q - ψ(z))) and a line Re z = c on which ψ(c) < q,

    log E exp(θY) = 1/(2πi) ∫ K(z) θ/(z (z - θ)) dz,      the k-th cumulant = k!/(2πi) ∫ K(z)/z**(k+1) dz.

Here L is the Laplace transform of the holding law, and Y has the law of the index measure. For a heavy tail the line is
the imaginary axis, and the mean is the only moment offered. The integrals are numerical. Running rewards are left out.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from math import factorial

import sympy as sp
from flint import acb, arb

from symgittins.algebra.standard_forms import delays_in
from symgittins.errors import InputError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.expressions.definitions import Definition
from symgittins.expressions.operations import Argument, constant
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import integral
from symgittins.expressions.symbols import THETA, bound
from symgittins.expressions.transforms import AtInfinity, NearZero, Remembered, RightPart
from symgittins.fluctuation.exponent_roots import psi
from symgittins.gittins.measures.by_transform import TransformMeasure
from symgittins.gittins.measures.exponential_mixture import ExponentialMixture
from symgittins.gittins.measures.tail_decay import TailDecay
from symgittins.gittins.routes.one_sided import passage_from
from symgittins.gittins.routes.results import Derived, Passage
from symgittins.models.arm import Arm, free_exponent
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law
from symgittins.numerics.ball import Inexact, Undefined, real_part
from symgittins.numerics.precision import precision

_ROUTE = "contour integrals of the Wiener-Hopf factorisation, numerically"
_z, _u = bound("z"), bound("v")


def _is_positive(f: Evaluator, box: acb, depth: int = 7) -> bool:
    """Whether enclosures show that f is analytic, with a positive real part, on the box."""
    with suppress(Inexact, Undefined):
        if real_part(f(box)) > 0:
            return True
    if not depth:
        return False
    is_wide = box.real.rad() > box.imag.rad()
    part = box.real if is_wide else box.imag
    halves = (part.mid().union(end) for end in (part.lower(), part.upper()))
    return all(_is_positive(f, acb(h, box.imag) if is_wide else acb(box.real, h), depth - 1) for h in halves)


@lru_cache(maxsize=64)
def _lean(exponent: Exponent, q: sp.Expr, line: sp.Expr) -> sp.Expr:
    """The largest lean against the drift for which Re ψ < q on the wedge, up to 2**23 times the line's abscissa."""
    room = Evaluator(q - exponent.psi, [THETA], Argument.BOX)
    with precision(160):
        c = arb(Evaluator(line)())
        heights = [arb(0), *(c * arb(2) ** k for k in range(-4, 24))]
        for lean in (-exponent.drift_sign * sp.Rational(1, 2**k) for k in range(1, 7)):
            boxes = (acb(c.union(c + constant(lean) * b), a.union(b)) for a, b in pairwise(heights))
            if all(_is_positive(room, box) for box in boxes):
                return lean
    return sp.S.Zero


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
        line = self.tail.line if line is None else line
        body = sp.exp(RightPart(sp.Lambda(_z, self.kernel(_z)), line, t, self._lean(line)))
        return Definition("M", (t,), body)(theta)

    def _lean(self, line: sp.Expr) -> sp.Expr:
        """How far the path may move sideways for each unit of height.

        With a drift, bounded variation and a holding time that may be fixed, K oscillates along the line for ever. It
        decays on a path that leans against the drift, provided that Re ψ < q all through the wedge that is swept.
        """
        e = self.exponent
        if self.tail.symbols or line == 0 or not delays_in(self.holding.complement(_z), _z):
            return sp.S.Zero
        return _lean(e, self.q, line) if e.has_bounded_variation and e.drift_sign else sp.S.Zero

    def _along(self, integrand: sp.Expr) -> sp.Expr:
        """1/(2πi) ∫ integrand dz along the path, for an integrand that is real on the real axis."""
        direction = sp.I + self._lean(self.tail.line)
        value = integrand.xreplace({_z: self.tail.line + direction * _u}) * direction / sp.I
        if direction != sp.I:  # the wedge was examined only up to a height, so the value must not count as certified
            value = Remembered(sp.Lambda(_u, value), _u)
        return integral(RealPart(value), _u, 0, sp.oo) / sp.pi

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

    def _denominators(self, theta: sp.Expr) -> tuple[sp.Expr, ...]:
        level = self.q - psi(self.exponent)(theta)
        return (level,) if self.holding.exponential_rate is not None else (level, self.holding.complement(level))

    def measure(self) -> TransformMeasure:
        return TransformMeasure(self.generating, self.cumulant, self.atom, self.tail, self._denominators)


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
