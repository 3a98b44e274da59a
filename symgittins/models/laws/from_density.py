"""A law given by its density."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, pairwise
from typing import Annotated

import sympy as sp

from symgittins.algebra.standard_forms import as_expsum
from symgittins.errors import InputError, PrecisionError, brief
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.pieces import Piece, Splitter
from symgittins.evaluation.signs import rough
from symgittins.evaluation.zeros import features, nearby, negative_point, singular_points, zeros
from symgittins.expressions.assumptions import Condition, Unproved, Unverified
from symgittins.expressions.definitions import Definition
from symgittins.expressions.special_functions import BetaTransform
from symgittins.expressions.substitution import cases, integral
from symgittins.expressions.transforms import Kept, LaplaceTransform
from symgittins.models.domains import normaliser, real
from symgittins.models.law import SIZE, Law
from symgittins.numerics.ball import Undefined
from symgittins.parsing.exact import Scalar, function_of
from symgittins.parsing.syntax import Syntax

_Y = sp.Symbol("y")
_DIGITS = 40
"""A numerical total that is 1 to so many digits gives no warning."""


def _density(value: Scalar | Syntax, what: str) -> sp.Expr:
    f = function_of(value, _Y, what)
    if not f.has(_Y) or any(symbol.name == "x" for symbol in f.free_symbols):
        raise InputError(f"{what} = {brief(value)}, but it must be written in y, as in FromDensity(2/(1 + y)^3)")
    return real(f, what)


def _closed(f: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """The integral of a sum of polynomials times exponentials. Over the whole half-line, any power may be a factor."""
    powers = [
        p for p in sp.Mul.make_args(f) if p.is_Pow and p.base == _Y and not p.exp.is_Integer and not p.exp.has(_Y)
    ]
    if (terms := as_expsum(f / sp.Mul(*powers), _Y)) is None:
        return None
    if not powers:
        primitive = terms.antiderivative()
        return (0 if high is sp.oo else primitive(high)) - primitive(low)
    if (low, high) != (0, sp.oo):
        return None
    shape = sp.Add(*(power.exp for power in powers)) + 1
    return terms.total(
        lambda m: m.coefficient * sp.gamma(shape + m.power) * sp.Pow(-m.rate, -shape - m.power, evaluate=False)
    )


def _of_beta(piece: Piece, s: sp.Expr) -> sp.Expr | None:
    """The transform of a sum of terms c (y - low)**a (high - y)**b, by Euler's integral for Kummer's function."""
    low, high, f = piece
    if high is sp.oo or sp.Tuple(*piece).free_symbols != {_Y}:
        return None
    u, v = sp.symbols("u v", positive=True, cls=sp.Dummy)  # the shares of the piece below y and above it
    width, total = high - low, sp.S.Zero

    def in_shares(base: sp.Expr) -> sp.Expr:
        for distance, share in ((_Y - low, u), (high - _Y, v)):
            if not (ratio := sp.cancel(base / distance)).has(_Y):
                return ratio * width * share
        return base

    powers = {p: sp.Mul(*map(in_shares, sp.Mul.make_args(p.base))) ** p.exp for p in f.atoms(sp.Pow) if p.has(_Y)}
    for term in sp.Add.make_args(sp.expand(f.xreplace(powers).xreplace({_Y: low + width * u}))):
        rest, a = term.as_coeff_exponent(u)
        c, b = rest.as_coeff_exponent(v)
        if c.free_symbols or not (a.is_Rational and b.is_Rational and a > -1 and b > -1):
            return None
        total += (
            c * sp.gamma(a + 1) * sp.gamma(b + 1) / sp.gamma(a + b + 2) * BetaTransform(a + 1, a + b + 2, -width * s)
        )
    return width * sp.exp(-low * s) * total


def _is_closed(piece: Piece) -> bool:
    return _closed(piece.expr, piece.low, piece.high) is not None


def _peaks(piece: Piece) -> list[sp.Expr]:
    """Short numbers near the steep places of its parts, and near its turning points unless those are many."""
    low, high, f = piece
    turns = zeros(sp.factor_terms(f.diff(_Y)), _Y, low, high).points
    points = {nearby(point) for point in (*features(f, _Y, low, high), *turns * (len(turns) < 20))}
    short = {sp.Rational(f"{float(point):.14g}") for point in points}
    return sorted(point for point in short if nearby(low) < point < nearby(high))


@dataclass(frozen=True, repr=False)
class FromDensity(Law):
    """The law on (0, ∞) with the density f. It cannot be simulated.

    If f is made of polynomials and exponentials, or of gamma or beta densities, its Laplace transform has a closed
    form. Any other is found by quadrature.

    Args:
        f: The density, as text or a SymPy expression in y. A total within 0.002 of 1 is normalised, with a warning.

    >>> import symgittins as sg
    >>> sg.FromDensity("4*y*exp(-2*y)").transform(1)
    4/9
    """

    variable = _Y

    f: Annotated[sp.Expr, _density]

    @cached_property
    def _split(self) -> tuple[list[Piece], list[Condition]]:
        """The pieces on which it is not 0, and what was assumed to find them."""
        splitter, f = Splitter(_Y), self.f
        if isinstance(f, sp.Piecewise):  # it is 0 where no case applies
            f = sp.Piecewise(*f.args, (0, True))
        return [piece for piece in splitter.pieces(f, sp.S.Zero, sp.oo) if piece.expr != 0], splitter.assumed

    @cached_property
    def _peaks(self) -> list[list[sp.Expr]]:
        """For each piece, where it may have a narrow peak. Every quadrature is cut there."""
        return [[] if self.free_symbols or _is_closed(piece) else _peaks(piece) for piece in self._split[0]]

    def _integral(self, factor: sp.Expr) -> sp.Expr:
        total = sp.S.Zero
        for (low, high, f), peaks in zip(self._split[0], self._peaks, strict=True):
            if (found := _closed(f * factor, low, high)) is None:
                integrand = (f * factor).xreplace({_Y: SIZE})
                found = sp.Add(*(integral(integrand, SIZE, a, b) for a, b in pairwise([low, *peaks, high])))
            total += found
        return total

    @cached_property
    def _total(self) -> sp.Expr:
        """What f is divided by. The least excess over 1 would outweigh a far tail."""
        total = self._integral(sp.S.One)
        if total.free_symbols:
            return sp.S.One if total.has(sp.Integral) else sp.cancel(total)
        try:
            number = sp.Rational(str(rough(total, _DIGITS)))
        except (PrecisionError, InputError) as error:
            raise InputError(f"FromDensity: the integral of {brief(self.f)} must be 1, but: {error}") from error
        normaliser(number, f"FromDensity: {brief(self.f)} integrates")
        return Definition("N", (), Kept(sp.Lambda(sp.Dummy(), total), 0))() if total.has(sp.Integral) else total

    @cached_property
    def _is_proved(self) -> bool:
        """That it is not negative."""
        try:
            found = [negative_point(f, _Y, low, high) for low, high, f in self._split[0]]
        except Undefined:
            raise InputError(f"FromDensity: {brief(self.f)} must be real for all y > 0. Use Piecewise") from None
        if points := [point for point, _ in found if point is not None]:
            raise InputError(
                f"FromDensity: {brief(self.f)} is negative at y = {float(points[0]):.3g}, but a density cannot be. "
                "To end its support, use Piecewise or max(..., 0)"
            )
        return all(is_proved for _, is_proved in found)

    def check(self) -> None:
        if not self.free_symbols:
            self._is_proved  # noqa: B018  # a faulty density is refused now, not at its first use
            if not self._split[0] or not self._is_integrable(sp.S.One):
                raise InputError(f"FromDensity: {brief(self.f)} must have the integral 1 on y > 0. Check its tail")
            low, _, f = self._split[0][0]
            if Approach(f, _Y, low, -1).is_integrable() is False:
                raise InputError(f"FromDensity: {brief(self.f)} must have the integral 1, but it diverges at {low}")
            self._total  # noqa: B018

    def own_conditions(self) -> list[Condition]:
        found = list(self._split[1])
        if self.free_symbols:
            positive = [symbol > 0 for symbol in sorted(self.free_symbols, key=str)]
            return [*found, *positive, Unverified.of("f is a density", self.free_symbols)]
        if not self._is_proved:
            found.append(Unproved.of(f"{brief(self.f)} is nowhere negative"))
        return found

    def transform(self, s: sp.Expr) -> sp.Expr:
        if s == 0:
            return sp.S.One
        total, t = sp.S.Zero, sp.Dummy()
        for (low, high, f), peaks in zip(self._split[0], self._peaks, strict=True):
            if (found := _closed(f * sp.exp(-t * _Y), low, high)) is None:
                found = _of_beta(Piece(low, high, f), t)
            if found is None:  # the inversion can take out a delay
                body, ends = f.xreplace({_Y: low + SIZE}), [] if high is sp.oo else [high]
                body = cases((body, high - low > SIZE), (sp.S.Zero, True)) if ends else body
                cuts = sp.Tuple(*(cut - low for cut in (*peaks, *ends)))
                found = sp.exp(-t * low) * LaplaceTransform(
                    sp.Lambda(SIZE, body), t, sp.oo if ends else self.reach, cuts
                )
            total += found
        return total.xreplace({t: s}) / self._total

    def density(self, y: sp.Expr) -> sp.Expr:
        pieces = [(f.xreplace({_Y: y}), (low < y) & (high is sp.oo or y < high)) for low, high, f in self._split[0]]
        return cases(*pieces, (sp.S.Zero, True)) / self._total

    @property
    def peaks(self) -> list[sp.Expr]:
        """The ends and the middles of its pieces count as such."""
        ends = [(low, 2 * low + 1 if high is sp.oo else high) for low, high, _ in self._split[0]]
        middles = [place for low, high in ends for place in (low, (low + high) / 2, high)]
        return [*middles, *chain(*self._peaks, *map(_peaks, filter(_is_closed, self._split[0])))]

    @cached_property
    def plain_end(self) -> sp.Expr | None:
        piece, *others = self._split[0]
        if others or piece.low != 0 or _is_closed(piece) or (found := _of_beta(piece, SIZE)) is None:
            return None
        return piece.high if all(part.args[1] <= 60 for part in found.atoms(BetaTransform)) else None

    def _is_integrable(self, factor: sp.Expr) -> bool:
        _, high, f = self._split[0][-1]
        return high is not sp.oo or bool(Approach(f * factor, _Y).is_integrable())

    def _threshold(self, factor: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """The supremum of the r for which factor(r) f is integrable, by bisection to about 18 digits."""
        if self.free_symbols or not self._is_integrable(factor(sp.S(2) ** -100)):
            return sp.S.Zero
        power = next((k for k in range(-96, 101, 4) if not self._is_integrable(factor(sp.S(2) ** k))), None)
        if power is None:
            return sp.oo
        low, high = sp.S(2) ** (power - 4), sp.S(2) ** power
        for _ in range(64):
            middle = (low + high) / 2
            low, high = (middle, high) if self._is_integrable(factor(middle)) else (low, middle)
        return simplest if low <= (simplest := high.limit_denominator(10**7)) <= high else low

    @cached_property
    def reach(self) -> sp.Expr:
        return self._threshold(lambda r: sp.exp(r * _Y))

    @cached_property
    def tail_index(self) -> Fraction | float:
        found = sp.oo if self.reach != 0 else self._threshold(lambda r: sp.exp(r * sp.log(_Y), evaluate=False))
        return math.inf if found is sp.oo else Fraction(found.p, found.q)

    def moment(self, order: int) -> sp.Expr:
        is_finite = self.free_symbols or self._is_integrable(_Y**order)
        return self._integral(_Y**order) / self._total if is_finite else sp.oo

    @property
    def is_log_convex(self) -> bool:
        (low, high, f), *others = self._split[0]
        if others or (low, high) != (0, sp.oo) or self.free_symbols:
            return False
        if singular_points(f, _Y, low, high, kinks=True) != ([], True):  # a cusp may join two convex parts
            return False
        return negative_point(sp.factor(sp.log(f).diff(_Y, 2)), _Y, low, high) == (None, True)
