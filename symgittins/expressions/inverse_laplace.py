"""Numerical Laplace inversion as an expression: of any function, of a tail, and of a distribution in time."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import sympy as sp
from flint import acb, arb, ctx

from symgittins.expressions.definitions import Use, walk
from symgittins.expressions.special import Closure, Slope, Special
from symgittins.expressions.special_functions import BetaTransform
from symgittins.expressions.transforms import lambda_parts, raised
from symgittins.numerics.ball import ONE, Ball, Inexact, as_real, bound_bits, held_bits, inexact, sign_of, size_bits
from symgittins.numerics.certified.asymptotics import ORDERS, HalfLine
from symgittins.numerics.estimated.delays import initial_value, invert_by_delays
from symgittins.numerics.estimated.filtered_inversion import SPARE, invert_with_kinks
from symgittins.numerics.estimated.laplace_inversion import invert, relatively, remembered
from symgittins.numerics.estimated.oscillations import Beats, Cycles, Search, Singularities
from symgittins.numerics.estimated.renewal import Equation, Solutions
from symgittins.numerics.precision import extra_precision, tolerance


def _search(kind: Callable[[Closure], Search], function: Closure) -> Search:
    if kind not in (known := function.lasting):
        known[kind] = kind(function)
    return known[kind]


class Kinked(Special):
    """Kinked(f, h) is f: a denominator whose zeros stand only for kinks at the multiples of h, and for waves no shorter
    than h/20. Samples that resolve those waves need no search, for two resolutions show what a kink leaves.
    """

    @staticmethod
    def of(denominator: sp.Expr, length: sp.Expr | None) -> sp.Expr:
        return denominator if length is None else Kinked(denominator, length)

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        value: Ball = arguments[0]
        return value


def _parts(function: Closure, kind: type) -> list[sp.Basic]:
    if kind not in (known := function.lasting):
        known[kind] = [part for part in walk(function.whole or sp.S.Zero) if isinstance(part, kind)]
    found: list[sp.Basic] = known[kind]
    return found


def _singularities(denominators: Closure) -> Search:
    return Singularities(denominators, by_ripples=denominators.is_costly or bool(_parts(denominators, BetaTransform)))


def singularities_of(denominators: Closure) -> Search:
    return _search(_singularities, denominators)


def beats_of(psi: Closure) -> Search:
    return _search(Beats, psi)


def _inverted(
    transform: Callable[[Ball], Ball], t: Ball, denominators: Closure, most_terms: int, others: Sequence[Search] = ()
) -> Ball:
    for kinked in _parts(denominators, Kinked):
        if (kinks := float(t) / float(kinked.args[1])) < 12:
            return invert(transform, t, (), 2 * most_terms, max(int(100 * kinks), tolerance()))
    return invert(transform, t, [singularities_of(denominators), *others], most_terms)


def _on_the_line(transform: Closure, t: Ball, denominators: Closure) -> Ball:
    return _inverted(transform, t, denominators, 400 if transform.is_costly else 2500)


class InverseLaplace(Special):
    """InverseLaplace(Lambda(s, F), t, Lambda(s, denominators)): the function with the transform F, at t.

    F may be singular only where one of the denominators vanishes. For a transform with delays, three more arguments
    give its parts, the delays and the least abscissa, as in `estimated.delays`. A fourth is negative if a kink is
    approached from the left.
    """

    costly, estimate = True, "Laplace inversion"

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        transform, t, denominators, *delayed = arguments
        if t == 0:  # the limit from above
            for order in ORDERS:
                s = HalfLine.eventually(order).variable()
                with suppress(Inexact):
                    if not isinstance(start := (s * transform.far_out(s)).limit(), float):
                        return start
            if not transform.is_costly:
                return initial_value(transform, arb(1))
        if not delayed or sign_of(t) <= 0:
            return _on_the_line(transform, t, denominators)
        parts, delays, least, *way = delayed
        if t > tolerance() // 6 * max(delays, key=float):  # the kinks may be too faint to matter
            with suppress(Inexact):
                if held_bits(found := _on_the_line(transform, t, denominators)) > tolerance() - 4:
                    return found
        by_delays = invert_by_delays(parts, delays, least, t, way[0] if way else ONE, parts.is_costly)
        return _on_the_line(transform, t, denominators) if by_delays is None else by_delays

    @property
    def delays(self) -> tuple[sp.Expr, ...]:
        """The function may have a kink at each of their sums."""
        return tuple(self.args[4]) if len(self.args) > 5 else ()

    @property
    def may_jump(self) -> bool:
        """At such a kink, as a derivative does."""
        if not self.delays:
            return False
        (s,), (_, numerator, *_) = self.args[3].args
        top, bottom = numerator.xreplace({part: sp.Dummy() for part in numerator.atoms(Use)}).as_numer_denom()
        return not (top * bottom).is_polynomial(s) or bool(sp.degree(top, s) > sp.degree(bottom, s))

    def approached(self, way: sp.Expr) -> sp.Expr:
        """With its limits at the kinks from the right, or from the left if `way` is negative."""
        return self.func(*self.args[:6], way) if self.may_jump and way != 0 else self

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        """In t, the transform is multiplied by s. The mass at 0 that this adds is not seen by the inversion."""
        transform, t, denominators, *rest = self.args
        if symbol in transform.free_symbols:
            return Slope.of(self, symbol)
        if rest[1:]:
            (s,), (direct, numerator, *parts) = rest[0].args
            rest[0] = sp.Lambda(s, sp.Tuple(s * direct, s * numerator, *parts))
        (s,), body = transform.args
        return self.func(sp.Lambda(s, s * body), t, denominators, *rest) * of(t)

    def _sympystr(self, printer: Any) -> str:
        s, body = lambda_parts(printer, self.args[0])
        return f"InverseLaplace({body}, {s} -> {printer._print(self.args[1])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        s, body = lambda_parts(printer, self.args[0])
        return raised(
            rf"\mathcal{{L}}^{{-1}}_{{{s}}}\!\left[{body}\right]\!\left({printer._print(self.args[1])}\right)", exp
        )


class InverseOfTail(InverseLaplace):
    """The same for a function that may be very small, with an error that is relative to it."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        return relatively(lambda: InverseLaplace.enclose(*arguments))


def _by_renewal(transform: Closure, x: Ball, density: Closure, parts: Closure, order: int = 0) -> Ball | None:
    def given() -> Equation:
        *numbers, rates, weights, marks = parts(x)
        centres = [[inexact(as_real(n)).mid() for n in some] for some in (numbers, rates, weights, marks)]
        return Equation._make([*centres[0], *centres[1:]])

    solutions: Solutions = density.lasting.setdefault(parts.whole, Solutions())
    return solutions.at(x, density.on_balls, given, transform.is_costly, order) if x > 0 else None


class InverseOfRuin(InverseOfTail):
    """The same for ruin by heavy-tailed claims, from its renewal equation wherever that is quicker.

    The last two arguments are Lambda(y, the Lévy density) and Lambda(y, the parts of a `renewal.Equation`).
    """

    estimate = "Laplace inversion or a Galerkin method"

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        *plain, density, parts = arguments
        found = _by_renewal(plain[0], plain[1], density, parts)
        return InverseOfTail.enclose(*plain) if found is None else found

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        plain = InverseOfTail(*self.args[:-2])
        if plain.delays:
            return plain.slope(of, symbol)
        return SlopeOfRuin(*plain.args, sp.Tuple(*self.args[-2:], 0, 1)).slope(of, symbol)


class SlopeOfRuin(InverseOfTail):
    """A multiple of a derivative of that. Its last argument is (the density, the parts, the order, the factor)."""

    estimate = InverseOfRuin.estimate

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        *plain, (density, parts, order, factor) = arguments
        with extra_precision(32 * int(order)):  # to differentiate a polynomial magnifies its error
            found = _by_renewal(plain[0], plain[1], density, parts, int(order))
        if found is None or (held_bits(found) < tolerance() - 16 and bound_bits(found) > -900):
            return InverseOfTail.enclose(*plain)
        return factor * found

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        transform, t, denominators, (density, parts, order, factor) = self.args
        if symbol in transform.free_symbols:
            return Slope.of(self, symbol)
        (s,), body = transform.args
        return SlopeOfRuin(sp.Lambda(s, s * body), t, denominators, sp.Tuple(density, parts, order + 1, factor)) * of(t)


class InverseOfComplex(InverseLaplace):
    """The real part of the inverse, for a function that is not real."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        transform, t, denominators = arguments
        searches = [singularities_of(denominators)]
        return invert(lambda s: (transform(s) + transform(s.conjugate())) / 2, t, searches, 400)


class InverseAtLevel(InverseOfComplex):
    """The same for ruin under continuous watch at a complex discount rate r, whose transform in s is
    w (ψ(s)/s - m)/(ψ(s) - r), with m = r/Φ(r). Two more arguments are Lambda(u, (ψ(s)/s, ψ(s))) and
    Lambda(u, (r, m, w)). The last is constant, but is needed at the higher precision of the inversion.

    An inversion in time asks for hundreds of r, and they all share the values of ψ.
    """

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        _, t, denominators, exponent, numbers = arguments
        known = remembered(exponent, exponent.memo)

        @cache
        def both(bits: int) -> list[list[acb]]:
            found = [acb(number) for number in numbers(ONE)]
            return [found, [number.conjugate() for number in found]]

        def transform(u: Ball) -> Ball:
            (level, slope, weight), (other_level, other_slope, other_weight) = both(ctx.prec)
            ratio, psi = known(u)
            one, other = (ratio - slope) / (psi - level), (ratio - other_slope) / (psi - other_level)
            return (weight * one + other_weight * other) / 2

        def poles(u: Ball) -> list[Ball]:
            ratio, psi = known(u)
            return [(psi - r) / (m * psi / ratio - r) for r, m, _ in both(ctx.prec)]

        searches = []
        if not exponent.is_costly:  # jumps of nearly one size give poles about as high as Φ(r) is, and so does a drift
            level, slope, _ = both(ctx.prec)[0]
            searches.append(Singularities(poles, highest=math.inf if slope == 0 else size_bits(level / slope)))
        return _inverted(transform, t, denominators, 400, searches)


class InverseInTime(InverseLaplace):
    """InverseInTime(Lambda(p, F), t, Lambda(p, denominators), Lambda(θ, ψ)): a probability for a Lévy process, which
    may be very small. Only the real part of F is used.
    """

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        transform, t, denominators, psi = arguments
        searches = [singularities_of(denominators), beats_of(psi)]
        return relatively(lambda: invert(transform, t, searches, 150 if transform.is_costly else 600))


class InverseOfTotal(InverseLaplace):
    """InverseOfTotal(Lambda(p, F), t, Lambda(p, transforms of cycles), Lambda(θ, ψ)): what is paid before the time t.

    It may have steps and kinks in t. Its error is absolute, as suits a derivative whose zero is sought.
    """

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        transform, t, cycles, psi = arguments
        return invert_with_kinks(transform, t, [Cycles(cycles), beats_of(psi)], transform.is_costly)

    def slope(self, of: Callable[[sp.Expr], sp.Expr], symbol: sp.Symbol) -> sp.Expr:
        """In t, the transform is multiplied by p. The mass at 0 that this adds is not seen by the inversion."""
        transform, t, *searched = self.args
        (p,), body = transform.args
        return InverseOfTotal(sp.Lambda(p, of(body) + p * body * of(t)), t, *searched)


class InverseOfSmallTotal(InverseOfTotal):
    """The same with an error that is relative to it."""

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        return relatively(lambda: InverseOfTotal.enclose(*arguments), SPARE + 2)
