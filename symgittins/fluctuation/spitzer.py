"""The supremum of a Lévy process seen at renewal times: Spitzer's series, summed under a contour integral.

The process is killed at the rate q, L is the Laplace transform of the time between observations, and Y is the highest
value seen. With K(z) = -log(1 - L(q - ψ(z))) and a line Re z = c on which ψ(c) < q,

    log E exp(θY) = 1/(2πi) ∫ K(z) θ/(z (z - θ)) dz,      the k-th cumulant = k!/(2πi) ∫ K(z)/z**(k+1) dz.

For a heavy tail the line is the imaginary axis, and the mean is the only moment offered. The integrals are numerical.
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
from symgittins.expressions.substitution import integral, substitute
from symgittins.expressions.symbols import THETA, bound
from symgittins.expressions.transforms import AtInfinity, NearZero, Remembered, RightPart
from symgittins.expressions.unspecified import Unspecified
from symgittins.fluctuation.exponent_roots import psi
from symgittins.fluctuation.strip import Strip
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law
from symgittins.numerics.ball import Inexact, Undefined, real_part
from symgittins.numerics.precision import precision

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


def _seems_positive(f: Evaluator, lean: sp.Expr) -> bool:
    """The same at points of a wedge from 0, where f is singular."""
    points = (
        acb(arb(constant(lean)) * share, 1) * arb(2) ** (k / 2) for k in range(-48, 48) for share in (0.25, 0.5, 1)
    )
    try:
        return all(real_part(f(point.mid())) > 0 for point in points)
    except (Inexact, Undefined):
        return False


@lru_cache(maxsize=64)
def _lean(exponent: Exponent, q: sp.Expr, line: sp.Expr) -> sp.Expr:
    """The largest lean against the drift for which Re ψ < q on the wedge, up to 2**23 times the line's abscissa."""
    room = Evaluator(q - exponent.psi, [THETA], Argument.BOX if line != 0 else Argument.BALL)
    with precision(160):
        c = arb(Evaluator(line)())
        heights = [arb(0), *(c * arb(2) ** k for k in range(-4, 24))]
        for lean in (-exponent.drift_sign * sp.Rational(1, 2**k) for k in range(1, 7)):
            boxes = (acb(c.union(c + constant(lean) * b), a.union(b)) for a, b in pairwise(heights))
            if all(_is_positive(room, box) for box in boxes) if line != 0 else _seems_positive(room, lean):
                return lean
    return sp.S.Zero


@dataclass(frozen=True)
class Contour:
    """The integrals of K that give the transform, the cumulants and the atom of Y."""

    exponent: Exponent
    holding: Law
    q: sp.Expr

    @cached_property
    def strip(self) -> Strip:
        return Strip(self.exponent, self.q)

    @cached_property
    def _start(self) -> sp.Expr:
        """exp(-K(0)), for a line on the imaginary axis."""
        if self.q != 0:
            return self.holding.complement(self.q)
        wait = 1 if self.holding.exponential_rate is sp.oo else self.holding.moment(1)
        if (wait * self.exponent.mean).has(sp.oo, -sp.oo):
            raise InputError(
                f"with heavy-tailed jumps and q = 0, the process and the law {self.holding} need finite means. "
                "Give a positive q"
            )
        return -wait * self.exponent.mean

    @cached_property
    def kernel(self) -> Definition:
        """K(z). If the line is the imaginary axis, K(0) is subtracted, since the line then meets the pole at 0.

        For q = 0 a factor first takes out the singularity there. It is analytic to the right, and so adds nothing.
        """
        rest = self.holding.complement(self.q - psi(self.exponent)(_z))
        if self.strip.line != 0:
            return Definition("K", (_z,), -sp.log(rest, evaluate=False))
        if self.q != 0:
            return Definition("K", (_z,), sp.log(self._start) - sp.log(rest, evaluate=False))
        value = -sp.log(rest * (1 + 1 / _z) / self._start, evaluate=False)
        return Definition("K", (_z,), NearZero(sp.Lambda(_u, substitute(value, {_z: _u})), _z))

    def generating(self, theta: sp.Expr, line: sp.Expr | None = None) -> sp.Expr:
        t = bound("theta")
        line = self.strip.line if line is None else line
        body = sp.exp(RightPart(sp.Lambda(_z, self.kernel(_z)), line, t, self._lean(line)))
        return Definition("M", (t,), body)(theta)

    def _lean(self, line: sp.Expr) -> sp.Expr:
        """How far the path may move sideways for each unit of height.

        With a drift, bounded variation and a holding time that may be fixed, K oscillates along the line for ever. It
        decays on a path that leans against the drift, provided that Re ψ < q all through the wedge that is swept.
        """
        e = self.exponent
        if self.strip.symbols or not delays_in(self.holding.complement(_z), _z):
            return sp.S.Zero
        return _lean(e, self.q, line) if e.has_bounded_variation and e.drift_sign else sp.S.Zero

    def _along(self, integrand: sp.Expr) -> sp.Expr:
        """1/(2πi) ∫ integrand dz along the path, for an integrand that is real on the real axis."""
        direction = sp.I + self._lean(self.strip.line)
        value = integrand.xreplace({_z: self.strip.line + direction * _u}) * direction / sp.I
        if direction != sp.I:  # the wedge was examined only up to a height, so the value must not count as certified
            value = Remembered(sp.Lambda(_u, value), _u)
        return integral(RealPart(value), _u, 0, sp.oo) / sp.pi

    def cumulant(self, k: int) -> sp.Expr:
        if self.strip.line != 0:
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
        c = self.strip.line
        kernel = self.kernel(_z)
        if self.holding.exponential_rate is sp.oo and not e.is_bounded:
            if e.has_bounded_variation is None:
                return AtInfinity(sp.Lambda(_u, self.generating(-_u)))
            if not e.has_bounded_variation or e.drift_sign > 0:
                return sp.S.Zero
            if not e.drift_sign:
                raise InputError("the atom is not supported without waiting, for bounded variation and no drift")
            kernel += sp.log(1 + _z)
        t = bound("t")
        far = sp.S.Zero
        may_be_bounded = e.is_bounded or (e.has_bounded_variation is None and not e.psi.has(Unspecified))
        if may_be_bounded or self.holding.exponential_rate is sp.oo:
            far = Definition("K_oo", (), AtInfinity(sp.Lambda(t, RealPart(kernel.xreplace({_z: c + sp.I * t})))))()
        if c != 0:
            total = self._along((kernel - far) / _z)
        else:  # with half the residue at 0
            total = integral(RealPart(kernel.xreplace({_z: sp.I * _u}) / sp.I) / _u, _u, 0, sp.oo) / sp.pi
            total += -(far if far != 0 else sp.log(self._start)) / 2
        return sp.exp(-Definition("N", (), total)())

    def denominators(self, theta: sp.Expr) -> tuple[sp.Expr, ...]:
        level = self.q - psi(self.exponent)(theta)
        return (level,) if self.holding.exponential_rate is not None else (level, self.holding.complement(level))
