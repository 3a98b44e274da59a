"""The potential measure of a Lévy process with a rational exponent, under barriers, refraction and Poisson killing.

u(dy) = E_x ∫ exp(-qt) 1{Y(t) ∈ dy} dt, up to the first Poisson time at which Y ≤ z. Between knots its density is a
sum of exp(-ρy) over the roots of ψ(ρ) = κ, κ being the rate of killing there. The coefficients solve a linear system:

- the net flux, κ/ρ times each term, changes at a knot by the source less what an atom loses to killing;
- the mass in flight in each phase of a jump, ρ**j/Q(ρ) times each term for the denominator Q of ψ, is continuous;
- with a Brownian part, so is the density.

Nothing crosses a barrier, and the process has an atom wherever nothing moves it on at once.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Stretch, Term
from symgittins.algebra.linear_systems import Linear, System
from symgittins.algebra.root_groups import Roots
from symgittins.errors import InputError
from symgittins.expressions.definitions import parametrised
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.symbols import X, bound
from symgittins.fluctuation.exponent_roots import ExponentRoots
from symgittins.models.rational_exponent import RationalExponent


class Region(NamedTuple):
    """An interval on which the process has one exponent and one rate of killing."""

    low: sp.Expr
    high: sp.Expr
    exponent: RationalExponent
    killing: sp.Expr
    is_refracted: bool = False


Functional = Callable[[Region, sp.Expr], sp.Expr]
"""A linear functional of the density, by its value on the term of rate ρ in a region."""


def _each(groups: list[Roots]) -> list[sp.Expr]:
    if any(group.multiplicity > 1 for group in groups):
        raise InputError("with barriers or refraction, psi(theta) = q must have simple roots. Move q a little")
    return [value for group in groups for value in group.each()]


def _phase(pole: sp.Expr, order: int, _: Region, rho: sp.Expr) -> sp.Expr:
    return (pole / (pole - rho)) ** order


def _in_flight(poles: tuple[Roots, ...]) -> list[tuple[Functional, sp.Expr]]:
    """For jumps one way: each functional (p/(p - ρ))**k, and what an atom of mass 1 adds to it."""
    orders = [(p, k) for pole in poles for p in pole.each() for k in range(1, pole.multiplicity + 1)]
    return [(partial(_phase, p, k), p if k == 1 else sp.S.Zero) for p, k in orders]


@dataclass(frozen=True)
class Potential:
    """The potential measure, as atoms and sums of exponentials. The roots of ψ = κ must be simple in every region.

    `regions` cover the state space in order. The process starts at the upper end of regions[source], or at the lower
    end of the state space if `source` is -1.
    """

    regions: tuple[Region, ...]
    source: int

    @cached_property
    def _modes(self) -> list[tuple[int, sp.Expr, sp.Expr]]:
        """(region, ρ, origin) for each term exp(-ρ (y - origin)). It is at most 1 on its region."""
        found = []
        for k, region in enumerate(self.regions):
            roots_of_psi = ExponentRoots(region.exponent, "_b" if region.is_refracted else "")
            if region.low is not -sp.oo:
                found += [(k, rho, region.low) for rho in _each(roots_of_psi.right(region.killing))]
            if region.high is not sp.oo:
                found += [(k, -xi, region.high) for xi in _each(roots_of_psi.left(region.killing))]
        return found

    @cached_property
    def _knots(self) -> list[tuple[int, sp.Expr]]:
        """(the region below, place)."""
        places = [self.regions[0].low, *(region.high for region in self.regions)]
        return [(k, place) for k, place in enumerate(places, -1) if abs(place) is not sp.oo]

    @cached_property
    def _sticky(self) -> list[int]:
        """The knots with an atom."""
        last = len(self.regions) - 1
        e = self.regions[0].exponent
        moves = {-1: e.creeps_up, last: self.regions[last].exponent.creeps_down}
        return [k for k, _ in self._knots if not moves.get(k, e.creeps_up or e.creeps_down)]

    @cached_property
    def _unknowns(self) -> list[sp.Expr]:
        """The coefficients of `_modes`, then the atoms at `_sticky`."""
        e, last, system = self.regions[0].exponent, len(self.regions) - 1, System()
        weights, atoms = [system.unknown() for _ in self._modes], {k: system.unknown() for k in self._sticky}

        def change(knot: int, place: sp.Expr, functional: Functional, atom: sp.Expr) -> Linear:
            """The functional above the knot, less below it, plus `atom` times the mass of the atom there."""
            terms = (
                weight * ((1 if k > knot else -1) * functional(self.regions[k], rho) * sp.exp(-rho * (place - origin)))
                for weight, (k, rho, origin) in zip(weights, self._modes, strict=True)
                if k in (knot, knot + 1)
            )
            return Linear.sum([*terms, atoms.get(knot, Linear()) * atom])

        for knot, place in self._knots:
            phases = (_in_flight(e.up_poles) if knot < last else []) + (_in_flight(e.down_poles) if knot >= 0 else [])
            for phase, added in phases:
                system.require(change(knot, place, phase, -added))
            flux = change(knot, place, lambda region, rho: region.killing / rho, self.regions[max(knot, 0)].killing)
            system.require(flux - sp.S(int(knot == self.source)))
            if 0 <= knot < last and e.variance != 0:
                system.require(change(knot, place, lambda *_: sp.S.One, sp.S.Zero))
        value = system.solution("balance the flux" + " and the jumps in flight" * (e.jumps_up or e.jumps_down))
        return [parametrised(value(unknown), X, bound("x")) for unknown in (*weights, *atoms.values())]

    @cached_property
    def _is_complex(self) -> bool:
        return not all(region.exponent.has_real_roots for region in self.regions)

    def _real(self, expr: sp.Expr) -> sp.Expr:
        return RealPart(expr) if self._is_complex else expr

    def flux(self, region: int) -> sp.Expr:
        """The net flux upwards at the lower end of a region."""
        low, killing = self.regions[region].low, self.regions[region].killing
        terms = [
            self._unknowns[n] / rho * sp.exp(-rho * (low - origin))
            for n, (k, rho, origin) in enumerate(self._modes)
            if k == region
        ]
        return killing * self._real(sp.Add(*terms))

    def atoms(self, first: int, origin: sp.Expr, factor: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        """(place - origin, factor * mass) from the knot `first` on."""
        places = dict(self._knots)
        return [
            (places[k] - origin, factor * self._real(self._unknowns[n]))
            for n, k in enumerate(self._sticky, len(self._modes))
            if k >= first
        ]

    def stretches(self, first: int, origin: sp.Expr, factor: sp.Expr) -> list[Stretch]:
        """factor * density from the region `first` on, in y - origin."""
        found = []
        for k, (low, high, *_) in list(enumerate(self.regions))[first:]:
            length = sp.oo if low is -sp.oo or high is sp.oo else high - low
            for way, start in ((1, low), (-1, high)):
                modes = [(n, rho) for n, (j, rho, at) in enumerate(self._modes) if j == k and at is start]
                terms = tuple(Term(factor * self._unknowns[n], -way * rho) for n, rho in modes)
                if terms:
                    found.append(Stretch(ExpSum(terms, self._is_complex), way, start - origin, length))
        return found
