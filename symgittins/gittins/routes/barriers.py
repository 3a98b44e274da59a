"""Lévy arms with a rational exponent, any barriers and refraction, and exponential holding times: Theorem 4.1.

The index measure and the passage time are read off the potential measure of the process, killed at the first decision
time at which it is at or below a level. The roots of ψ = q and of ψ = q + λ must be simple.
"""

from dataclasses import replace
from itertools import pairwise

import sympy as sp

from symgittins.algebra.exponential_sums import Stretch
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import Definition
from symgittins.expressions.substitution import cases, substitute
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.fluctuation.potential_measure import Potential, Region
from symgittins.fluctuation.wiener_hopf import slowest_root
from symgittins.gittins.measures.base import Measure
from symgittins.gittins.measures.exponential_mixture import ExponentialMixture
from symgittins.gittins.routes.results import Derived, Passage
from symgittins.models.arm import Arm
from symgittins.models.process import LevyProcess, clamped
from symgittins.models.rational_exponent import RationalExponent

_ROUTE = "sums of exponentials between the barriers, from a linear system (Theorem 4.1)"


def _applies(arm: Arm) -> bool:
    free = arm.process.dynamics.free
    rational = isinstance(free, LevyProcess) and isinstance(free.exponent, RationalExponent)
    return rational and arm.holding.exponential_rate is not None


def _regions(arm: Arm, q: sp.Expr, points: list[sp.Expr], below_level: int) -> tuple[tuple[Region, ...], list[int]]:
    """The regions into which the increasing `points` cut the state space, and the number of the one below each point.

    `below_level` of the points lie at or below the level of refraction. Below the first point the rate of killing is
    q + λ, and above it q. For λ = ∞ the regions below it are dropped.
    """
    dynamics, rate = arm.process.dynamics, arm.holding.exponential_rate
    exponent, refraction = dynamics.free.exponent, dynamics.refraction
    low, high = dynamics.interval
    knots = [low, *points, high]
    numbers = list(range(len(points)))
    slower = exponent
    if refraction is not None:
        knots.insert(below_level + 1, refraction.level)
        numbers = [k + 1 if k >= below_level else k for k in numbers]
        slower = RationalExponent.of(exponent.psi - refraction.delta * THETA) or exponent
    found = []
    for k, (low, high) in enumerate(pairwise(knots)):
        above = refraction is not None and k > below_level
        killing = q + rate if k <= numbers[0] else q
        found.append(Region(low, high, slower if above else exponent, killing, above))
    dropped = numbers[0] + 1 if rate is sp.oo else 0
    return tuple(found[dropped:]), [number - dropped for number in numbers]


def _measure(arm: Arm, q: sp.Expr, state: sp.Expr, below_level: int) -> Measure:
    """At a barrier it is the measure of the interior with that state, so the two share one linear system."""
    regions, (source,) = _regions(arm, q, [X], below_level)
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


def _sides(arm: Arm, *states: sp.Expr) -> list[tuple[int, Condition]]:
    """How many of the increasing `states` may lie at or below the level of refraction, each with its condition."""
    refraction = arm.process.dynamics.refraction
    if refraction is None:
        return [(0, True)]
    return [*((k, states[k - 1] <= refraction.level) for k in range(len(states), 0, -1)), (0, True)]


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    if not _applies(arm):
        return None
    dynamics = arm.process.dynamics
    branches: list[tuple[Measure, Condition]] = []
    for state, where in clamped(dynamics):
        if state is dynamics.upper and not arm.is_running:
            branches.append((ExponentialMixture(sp.S.One, [], state), where))
            continue
        sides = _sides(arm, X) if state is X else [(int(state is dynamics.lower), True)]
        branches += [(_measure(arm, q, state, k), sp.And(where, side)) for k, side in sides]
    return Derived(_ROUTE, tuple(branches), dynamics.landmarks)


def passage_route(arm: Arm, q: sp.Expr, z: sp.Symbol) -> Passage | None:
    if not _applies(arm):
        return None
    rate = arm.holding.exponential_rate
    branches = []
    for below_level, where in _sides(arm, z, X):
        regions, (level, source) = _regions(arm, q, [z, X], below_level)
        lost = -Potential(regions, source, (X, z), absorbing=rate is sp.oo).flux(level + 1)
        branches.append((lost if rate is sp.oo else rate / (q + rate) * lost, where))
    return Passage(_ROUTE, cases(*branches))
