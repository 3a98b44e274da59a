"""Lévy arms with a rational exponent, any barriers and refraction, and exponential holding times: Theorem 4.1.

The index measure is read off the potential measure of the process, killed at the first decision
time at which it is at or below a level. The roots of ψ = q and of ψ = q + λ must be simple.
"""

from dataclasses import replace
from itertools import pairwise

import sympy as sp

from symgittins.algebra.exponential_sums import Stretch
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import Definition
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.fluctuation.potential_measure import Potential, Region
from symgittins.fluctuation.wiener_hopf import slowest_root
from symgittins.gittins.measures.base import Measure
from symgittins.gittins.measures.exponential_mixture import ExponentialMixture
from symgittins.gittins.routes.results import Derived
from symgittins.models.arm import Arm
from symgittins.models.process import LevyProcess, clamped
from symgittins.models.rational_exponent import RationalExponent

_ROUTE = "sums of exponentials between the barriers, from a linear system (Theorem 4.1)"


def _applies(arm: Arm) -> bool:
    free = arm.process.dynamics.free
    rational = isinstance(free, LevyProcess) and isinstance(free.exponent, RationalExponent)
    return rational and arm.holding.exponential_rate is not None


def _regions(arm: Arm, q: sp.Expr, is_above: bool) -> tuple[tuple[Region, ...], int]:
    """The regions into which the state x cuts the state space, and the number of the one below it.

    `is_above` says on which side of a level of refraction it lies. Below x the rate of killing is q + λ, and above it
    q. For λ = ∞ the regions below it are dropped.
    """
    dynamics, rate = arm.process.dynamics, arm.holding.exponential_rate
    exponent, refraction = dynamics.free.exponent, dynamics.refraction
    low, high = dynamics.interval
    knots, source, slower = [low, X, high], int(is_above), exponent
    if refraction is not None:
        knots.insert(2 - source, refraction.level)
        slower = RationalExponent.of(exponent.psi - refraction.delta * THETA) or exponent
    found = []
    for k, (low, high) in enumerate(pairwise(knots)):
        above = refraction is not None and k > 1 - source
        found.append(Region(low, high, slower if above else exponent, q + rate if k <= source else q, above))
    dropped = source + 1 if rate is sp.oo else 0
    return tuple(found[dropped:]), source - dropped


def _measure(arm: Arm, q: sp.Expr, state: sp.Expr, is_above: bool) -> Measure:
    """At a barrier it is the measure of the interior with that state, so the two share one linear system."""
    regions, source = _regions(arm, q, is_above)
    rate, x = arm.holding.exponential_rate, bound("x")
    potential = Potential(regions, source)

    def here(expr: sp.Expr) -> sp.Expr:
        return substitute(expr, {X: state})

    def named(name: str, body: sp.Expr) -> sp.Expr:
        return Definition(name, (x,), substitute(body, {X: x}))(X)

    if rate is sp.oo:  # the law, at an Exp(q) time, of the process reflected at its start
        atom, factor, first = sp.S.Zero, q, -1
    elif arm.running:  # what is not killed at the rate q + λ below the start is killed at the rate q above it
        time = (1 + rate * potential.flux(source + 1) / q) / (q + rate)
        atom, factor, first = sp.S.Zero, 1 / named("T", time), -1
    else:
        atom = named("p", 1 / (1 + rate * potential.flux(source + 1) / q))
        factor, first = rate * atom, source + 1
    atoms = [(here(place), here(mass)) for place, mass in potential.atoms(first, X, factor)]
    stretches = [
        Stretch(shape.map(lambda m: [replace(m, coefficient=here(m.coefficient))]), way, here(start), here(length))
        for shape, way, start, length in potential.stretches(max(first, 0), X, factor)
        if here(length) != 0
    ]
    atom = here(atom) + sp.Add(*(mass for place, mass in atoms if place == 0))
    decay = slowest_root(regions[-1].exponent, q) if regions[-1].high is sp.oo else sp.oo
    return ExponentialMixture(atom, stretches, state, decay, [a for a in atoms if a[0] != 0])


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    if not _applies(arm):
        return None
    dynamics = arm.process.dynamics
    branches: list[tuple[Measure, Condition]] = []
    for state, where in clamped(dynamics):
        if state is dynamics.upper and not arm.is_running:
            branches.append((ExponentialMixture(sp.S.One, [], state), where))
            continue
        sides: list[tuple[bool, Condition]] = [(state is dynamics.upper and dynamics.refraction is not None, True)]
        if state is X and dynamics.refraction:
            sides = [(False, dynamics.refraction.level >= X), (True, True)]
        branches += [(_measure(arm, q, state, is_above), sp.And(where, side)) for is_above, side in sides]
    return Derived(_ROUTE, tuple(branches), dynamics.landmarks)
