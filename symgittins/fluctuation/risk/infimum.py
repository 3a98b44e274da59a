"""Discounted ruin as the tail of the infimum of a Lévy process that is killed at the rate q and seen at renewal times.

The transform of that infimum is a product of Wiener-Hopf factors if the times between observations have a rational
transform, and a contour integral otherwise. The process must move down, and have a positive mean if q is 0.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.errors import InputError
from symgittins.expressions.definitions import Definition, Use
from symgittins.expressions.inverse_laplace import InverseLaplace, InverseOfTail, Kinked
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import X, bound
from symgittins.expressions.transforms import AtInfinity, Remembered
from symgittins.expressions.unspecified import Unspecified
from symgittins.fluctuation.adjustment import decay_rate
from symgittins.fluctuation.exponent_roots import complex_inverse_of, psi, right_inverse_of
from symgittins.fluctuation.one_sided_passage import OneSided
from symgittins.fluctuation.scale_by_inversion import Inversion
from symgittins.fluctuation.scale_by_name import NamedFunctions
from symgittins.fluctuation.spitzer import Contour
from symgittins.fluctuation.wiener_hopf import Levels, density_of, factors_of, has_complex_parts, levels
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law
from symgittins.models.rational_exponent import RationalExponent

_u = bound("u")


class Found(NamedTuple):
    """An expression for x ≥ 0, and how it was derived."""

    tree: sp.Expr
    route: str


def exponential_tail(exponent: RationalExponent, law: Law, q: sp.Expr) -> ExpSum:
    """For a rational exponent and a rational law. q may be complex, if the sum is told not to take its real part."""
    rate = law.exponential_rate
    if rate is not None and not exponent.jumps_up and exponent.creeps_up and exponent.left_roots > 2:
        passage = OneSided(exponent, q, rate)  # no product over the other roots is needed
        return passage.residues(1, of_ruin=True) * passage.seen
    at = levels(law, q)
    factors = factors_of(exponent, at, -1)
    return density_of(factors, range(len(factors)), has_complex_parts(exponent, at)).antiderivative() * sp.S(-1)


@dataclass(frozen=True)
class Factors:
    """E exp(s inf) for jumps one way and a rational law, as a product over levels. With `is_complex`, q may be."""

    exponent: Exponent
    law: Law
    q: sp.Expr
    is_complex: bool = False

    @cached_property
    def _levels(self) -> Levels:
        return levels(self.law, self.q)

    @property
    def _has_complex_levels(self) -> bool:
        return self.is_complex or any(level.value.has(Use) for level, _ in self._levels)

    def root(self, level: sp.Expr) -> sp.Expr:
        """Φ, or ξ for a process that jumps up."""
        name, way = ("xi", -1) if self.exponent.jumps_up else ("Phi", 1)
        inverse = complex_inverse_of if self._has_complex_levels else right_inverse_of
        return inverse(self.exponent, level, name, way)

    def _slope(self, level: sp.Expr) -> sp.Expr:
        return level / self.root(level) if level != 0 else self.exponent.mean

    def _factor(self, s: sp.Expr, level: sp.Expr) -> sp.Expr:
        e, v = self.exponent, bound("v")
        if e.jumps_up:
            return self.root(level) / (self.root(level) + s)
        there = Remembered(sp.Lambda(v, psi(e)(v)), s) if self.is_complex else psi(e)(s)
        return (self._slope(level) * s - level if e.moves_up else -level) / (there - level)

    def _far(self, level: sp.Expr) -> sp.Expr:
        """The factor's limit at infinity. Beside other factors, what they have in common is left out."""
        e = self.exponent
        if e.jumps_up:
            return self.root(level) if self._is_seen else sp.S.Zero
        if e.moves_up:
            return self._slope(level) * (1 if self._is_seen else self._start)
        if not e.is_bounded:
            return level if self._is_seen else sp.S.Zero
        return level / (level + (e.rate if isinstance(e, CompoundExponent) else -AtInfinity(sp.Lambda(_u, e.at(_u)))))

    @property
    def _start(self) -> sp.Expr:
        """W(0), which is the same at every level."""
        return (NamedFunctions if self.exponent.psi.has(Unspecified) else Inversion)(self.exponent, sp.S.Zero).at_zero(
            "W"
        )

    @property
    def _is_seen(self) -> bool:
        return self.law.exponential_rate is not sp.oo

    def _product(self, factor: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        return sp.Mul(*(level.product(factor) ** (power * level.multiplicity) for level, power in self._levels))

    def __call__(self, s: sp.Expr) -> sp.Expr:
        return self._product(partial(self._factor, s))

    @property
    def atom(self) -> sp.Expr:
        """The chance that the infimum is 0."""
        found = self._product(self._far)
        return RealPart(found) if self._has_complex_levels and not self.is_complex else found


def denominators(exponent: Exponent, law: Law, q: sp.Expr, s: sp.Expr) -> sp.Lambda:
    """Functions of u at whose zeros the transform of the infimum, at s, may be singular."""
    level = q - psi(exponent)(s)
    found = [level, law.complement(level)] if law.exponential_rate is None else [Kinked.of(level, exponent.plain_end)]
    return sp.Lambda(_u, sp.Tuple(*found * exponent.jumps_down))


def _by_factors(exponent: Exponent, law: Law, q: sp.Expr) -> Found:
    factors = Factors(exponent, law, q)
    if exponent.jumps_up and law.exponential_rate is not None:
        return Found((1 - factors.atom) * sp.exp(-factors.root(q) * X), "the root of psi(-theta) = q, in closed form")
    decay = decay_rate(exponent, q)
    s = _u - decay
    transform = Definition("M", (bound("s"),), factors(bound("s")))
    inverse = InverseOfTail(sp.Lambda(_u, (1 - transform(s)) / s), X, denominators(exponent, law, q, s))
    tree = cases((sp.exp(-decay * X) * inverse, X > 0), (1 - factors.atom, True))
    return Found(tree, "Wiener-Hopf factors, by Laplace inversion")


def _by_contour(exponent: Exponent, law: Law, q: sp.Expr) -> Found:
    contour = Contour(exponent.dual(), law, q)
    inverse = InverseLaplace(sp.Lambda(_u, (1 - contour.generating(-_u)) / _u), X, denominators(exponent, law, q, _u))
    with suppress(InputError):  # without its own formula, only the value at 0 is refused
        inverse = cases((inverse, X > 0), (1 - contour.atom(), True))
    return Found(inverse, "contour integrals of the Wiener-Hopf factorisation, and Laplace inversion")


def needs_a_contour(exponent: Exponent, law: Law) -> bool:
    is_rational = isinstance(exponent, RationalExponent)
    return law.rational is None or (exponent.jumps_up and exponent.jumps_down and not is_rational)


def ultimate_ruin(exponent: Exponent, law: Law, q: sp.Expr) -> Found:
    """E_x exp(-qτ), τ being the first observation below 0."""
    if law.rational is not None and isinstance(exponent, RationalExponent):
        return Found(exponential_tail(exponent, law, q)(X), "Wiener-Hopf factors and partial fractions, in closed form")
    if needs_a_contour(exponent, law):
        return _by_contour(exponent, law, q)
    if law.exponential_rate is None or exponent.jumps_up or not exponent.moves_up:
        return _by_factors(exponent, law, q)
    passage = OneSided(exponent, q, law.exponential_rate)
    is_inverted = isinstance(passage.functions, Inversion) and not passage.has_own_functions
    route = "Laplace inversion of the Pollaczek-Khinchine formula" if is_inverted else passage.functions.route
    return Found(passage.ruin(X) * passage.seen, route)
