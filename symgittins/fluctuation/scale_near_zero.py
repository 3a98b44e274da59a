"""How W starts: whether its slope falls at first, and forms of W' and W'' that keep their digits very near 0."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import sympy as sp

from symgittins.algebra.partial_fractions import quotient
from symgittins.errors import InputError, PrecisionError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.signs import rough, sign
from symgittins.evaluation.zeros import nearby
from symgittins.expressions.definitions import Definition
from symgittins.expressions.inverse_laplace import InverseLaplace
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import THETA, bound
from symgittins.expressions.transforms import AtInfinity, LaplaceTransform
from symgittins.fluctuation.one_sided_passage import OneSided
from symgittins.fluctuation.scale_by_inversion import Inversion
from symgittins.fluctuation.scale_by_residues import HalfLine
from symgittins.fluctuation.scale_functions import ScaleFunctions, named
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law
from symgittins.models.laws.mixture import Mixed
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.ball import Inexact, Infinite, exact_value, rational
from symgittins.numerics.certified.asymptotics import ORDERS, VARIABLE, Expansion
from symgittins.numerics.precision import precision

_t, _u = bound("t"), bound("u")
_SMALL = sp.Rational(1, 1000)


def rational_bend(exponent: RationalExponent, q: sp.Expr) -> sp.Expr:
    """A positive multiple of W''(0+), from the expansion of 1/(ψ - q) at infinity."""
    if exponent.variance != 0:
        return -exponent.drift
    top, bottom = ([*reversed(part), sp.S.Zero, sp.S.Zero] for part in (exponent.denominator, exponent.polynomial(q)))
    return sp.cancel(quotient(top[:3], bottom)[2] * exponent.drift**3)


def _density_at_zero(law: Law) -> sp.Expr | None:
    """f(0+), which may be oo. None if no expansion gives it."""
    if isinstance(law, Mixed):
        parts = [(w, _density_at_zero(part)) for w, part in zip(law.weights, law.parts, strict=True) if w != 0]
        if any(start is None for _, start in parts):
            return None
        return sp.Add(*(w * start for w, start in parts)) / sp.Add(*law.weights)
    density = law.density(1 / _u)
    f = _u * (law.transform(_u) - law.atom) if density is None else density
    if (limit := Approach(f, _u).limit()) is None:
        return None
    if isinstance(limit, float):
        return sp.oo
    if (exact := exact_value(limit)) is not None:
        return sp.S(exact)
    return AtInfinity(sp.Lambda(_u, f))


def _bend_by_expansion(psi: Expansion, q: sp.Expr) -> int:
    """s²/(ψ - q) is W(0) s + W'(0+) + the transform of W''. If W'(0+) is infinite, W' can only fall at first."""
    if psi.line.order < ORDERS[-1]:
        raise Inexact("a remainder might pass for one of the two terms that are taken out")
    large, _, small = (psi.line.variable(2) / (psi - Evaluator(q)())).split()
    return -1 if any(monomial.key != VARIABLE.key for _, monomial in large) else small.sign()


def bend_at_zero(exponent: Exponent, q: sp.Expr) -> int | None:
    """The sign of W''(0+), which may be infinite, for a model without symbols. None if it cannot be told.

    If W''(0+) is 0, the result is 0 or the sign of W'' just beyond.
    """
    try:
        if isinstance(exponent, RationalExponent):
            return sign(rational_bend(exponent, q))
        if not isinstance(exponent, CompoundExponent):
            return exponent._far_out(lambda psi: _bend_by_expansion(psi, q))
        if exponent.variance != 0:
            return sign(-exponent.drift)
        ((rate, law, _),) = exponent.jumps
        if (start := _density_at_zero(law)) is None:
            return None
        return -1 if start is sp.oo else sign((q + exponent.rate) ** 2 - exponent.drift * rate * start)
    except (InputError, PrecisionError):
        return None


def starts_steeply(functions: ScaleFunctions) -> bool:
    """Whether W'(0+) is infinite, for a model without symbols. Any other lack of a value is raised."""
    try:
        rough(named(functions, "dW")(0), 3)
    except InputError as error:
        if not isinstance(error.__cause__, Infinite):
            raise
        return True
    return False


@dataclass(frozen=True)
class ScaleNearZero:
    """The derivatives of W for a model without symbols, in the form that suits the place.

    Near 0 the transforms of W' and W'' are nearly polynomials, which invert to nothing, so an inversion at t loses
    the digits of 1/t². Write ψ - q as P + J, with P(s) = as² + cs - k for the path up to its first jump. The inverse
    of 1/P is explicit, and the rest, -J/(P (P + J)), does not cancel.
    """

    passage: OneSided

    @cached_property
    def _parts(self) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
        """a, c, k and J. Jumps that come with a delay do not reach W before it."""
        exponent = self.passage.exponent
        whole = sp.Add.make_args((exponent.delays or {0: exponent.psi})[0])
        terms = [term for part in whole for term in sp.Add.make_args(sp.expand_mul(part, deep=False))]
        split = [term.as_independent(THETA, as_Add=False) for term in terms]
        a, c, constant = (sp.Add(*(factor for factor, power in split if power == THETA**n)) for n in (2, 1, 0))
        rest = sp.Add(*(factor * power for factor, power in split if power not in (THETA**2, THETA, 1)))
        if sign(constant) == 1:
            return a, c, self.passage.q, rest + constant
        return a, c, self.passage.q - constant, rest

    @cached_property
    def _margin(self) -> Evaluator:
        a, c, k, rest = self._parts
        return Evaluator(_SMALL * (a * THETA + c) * THETA - k - sp.Abs(rest, evaluate=False), [THETA])

    def covers(self, t: Fraction) -> bool:
        """Whether t is so small that the jumps and the discount are minor terms of ψ(1/t) - q."""
        if type(self.passage.functions) is not Inversion or not t or sign(self._parts[0]) == -1:
            return False
        if any(0 < nearby(delay) < 2 * t for delay in self.passage.exponent.delays or ()):
            return False
        with precision(100), suppress(Inexact):  # in doubt, the usual form is right too
            return bool(self._margin(rational(1 / t)) > 0)
        return False

    @property
    def _levy_density(self) -> sp.Expr | None:
        """The inverse of J, where that is needed and known."""
        e = self.passage.exponent
        if not isinstance(e, CompoundExponent) or e.delays or not e.psi.has(LaplaceTransform):
            return None
        ((rate, law, _),) = e.jumps
        return None if (density := law.density(_t)) is None or law.atom != 0 else rate * density

    def _body(self, order: int) -> sp.Expr:
        a, c, k, rest = self._parts
        spread = Definition("nu", (), sp.sqrt(c**2 + 4 * a * k, evaluate=False))() if a != 0 else c
        roots = [(1, 2 * k / (c + spread)), *([(-1, -(c + spread) / (2 * a))] if a != 0 else [])]
        first = sp.Add(*(way * root**order * sp.exp(root * _t) for way, root in roots)) / spread
        if rest == 0:
            return first
        smooth, jumps = a * _u**2 + c * _u - k, rest.xreplace({THETA: _u})
        top, searched = _u**order, [smooth + jumps]
        if order == 2 and a == 0 and (density := self._levy_density) is not None:
            # A transform by quadrature has an absolute error, so the leading part J/c² is inverted by hand.
            first, top = first - density / c**2, (c * _u * (2 * k - jumps) - k * (k - jumps)) / c**2
            searched = []  # what is left is as small as the chance of a claim below t, and so is any ripple in it
        transform = top * jumps / (smooth * (smooth + jumps))
        return first - InverseLaplace(sp.Lambda(_u, transform), _t, sp.Lambda(_u, sp.Tuple(*searched)))

    def derivative(self, order: int, is_near: bool) -> HalfLine:
        """W' or W''. With `is_near`, its digits hold only on a range (0, t] that `covers` accepts."""
        if order == 1 and not is_near:
            return self.passage.named("dW")
        body = usual = getattr(self.passage.functions, "d" * order + "W")(_t)
        if is_near:
            kinks = self.passage.exponent.kinks
            body = cases((self._body(order), _t < kinks[0]), (usual, True)) if kinks else self._body(order)
        return Definition("W", (_t,), body, tag=self.passage.q, primes=order)
