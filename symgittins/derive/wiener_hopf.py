"""The index measure of a free Lévy arm as a ratio of Wiener-Hopf factors, when they are rational.

If 1 - L(s) = ∏(s + a_k)/∏(s + b_k) for the transform L of the holding law, the transform of μ is the product of the
factors at q + a_k over those at q + b_k. The paper's Examples 4.1 and 4.2 are the case of Exp(λ).
"""

from dataclasses import replace

import sympy as sp

from symgittins.algebra.expsum import ExpSum
from symgittins.algebra.functions import RealPart
from symgittins.algebra.named import Definition, Use, substitute
from symgittins.algebra.partial_fractions import Factors, inverse_at, product_of, value_at_infinity
from symgittins.algebra.rational import irreducible_factors, polynomial
from symgittins.algebra.roots import INDEX, Roots, named_roots
from symgittins.algebra.symbols import X, bound
from symgittins.derive.measure import Derived, Passage
from symgittins.derive.mixture import Mixture, Stretch
from symgittins.derive.spectrum import Spectrum
from symgittins.models.arm import Arm
from symgittins.models.exponent import Exponent, RationalExponent
from symgittins.models.law import Law
from symgittins.models.process import LevyProcess

_ROUTE = "Wiener-Hopf factors and partial fractions, in closed form"
Levels = list[tuple[Roots, int]]
"""The levels s at which a Wiener-Hopf factor is taken, each with the power of that factor."""


def levels(holding: Law, q: sp.Expr) -> Levels:
    """q + a_k with positive powers, starting with q itself, and q + b_k with negative ones."""
    assert holding.rational is not None
    found: Levels = []
    for poly, name, way in ((holding.rational.top, "a", 1), (holding.rational.bottom, "b", -1)):
        for factor, power in irreducible_factors(poly):
            mirrored = tuple((-1) ** k * c for k, c in enumerate(factor))
            note = ("{0} are the roots of {1}", sp.Eq(polynomial(mirrored, bound("s")), 0, evaluate=False))
            found += [(replace(r, value=q + r.value), way * power) for r in named_roots(name, mirrored, note)]
    return sorted(found, key=lambda level: level[0].value != q)


def _at_levels(roots_at: Spectrum, side: int, level: Roots) -> list[Roots]:
    """The roots on one side for a group of levels. Two indices are made one."""
    groups = roots_at.right(level.value) if side > 0 else roots_at.left(level.value)
    if level.count == 1:
        return groups
    s, found = bound("s"), []
    for group in roots_at.right(s) if side > 0 else roots_at.left(s):
        if group.count == 1:
            found.append(Roots(substitute(group.value, {s: level.value}), level.count))
            continue
        turn = sp.floor((INDEX - 1) / group.count)
        body = substitute(
            group.value, {INDEX: INDEX - group.count * turn, s: substitute(level.value, {INDEX: turn + 1})}
        )
        shown = substitute(group.value, {INDEX: bound("j"), s: substitute(level.value, {INDEX: bound("k")})})
        note = ("{0} runs through all {1}", shown)
        found.append(Roots.family(Definition("r", (INDEX,), body, indexed=True, note=note), group.count * level.count))
    return found


def factors_of(exponent: RationalExponent, at: Levels, side: int = 1) -> Factors:
    """∏ over the levels of E exp(-θ sup) (side 1) or of E exp(θ inf) (side -1), the extremum up to time Exp(s)."""
    spectrum = Spectrum(exponent)
    found = [(roots, power) for level, power in at for roots in _at_levels(spectrum, side, level)]
    excess = sum(power * level.count for level, power in at)  # each factor has the jumps' poles as zeros
    poles = exponent.up_poles if side > 0 else [-pole for pole in exponent.down_poles]
    return found + [(pole, -excess) for pole in poles if excess]


def has_complex_parts(exponent: RationalExponent, at: Levels) -> bool:
    return not exponent.has_real_roots or any(level.value.has(Use) for level, _ in at)


def density_of(factors: Factors, poles: range, is_complex: bool, name: str = "w") -> ExpSum:
    """The part of the inverse transform that comes from the poles among factors[k], for k in `poles`."""
    chosen = [k for k in poles if factors[k][1] > 0]
    names = [f"{name}{n}" if chosen[1:] else name for n in range(1, len(chosen) + 1)]
    return ExpSum(
        tuple(t for k, own in zip(chosen, names, strict=True) for t in inverse_at(factors, k, own)), is_complex
    )


def slowest_root(exponent: RationalExponent, q: sp.Expr, side: int = 1) -> sp.Expr:
    """The root of ψ = q nearest to 0 on one side, times `side`. It is real. ∞ if there is none."""
    groups = Spectrum(exponent).right(q)[::-1] if side > 0 else Spectrum(exponent).left(q)
    return groups[0].each()[-1 if side > 0 else 0] if groups else sp.oo


def extremum(exponent: RationalExponent, at: Levels, side: int = 1) -> Mixture:
    """The law on [0, ∞) whose transform is `factors_of`."""
    factors, is_complex = factors_of(exponent, at, side), has_complex_parts(exponent, at)
    atom = value_at_infinity(factors)
    atom = atom if atom.is_Atom else Definition("p", (), RealPart(atom) if is_complex else atom)()
    shape = density_of(factors, range(len(factors)), is_complex)
    return Mixture(
        atom,
        [Stretch(shape)] if shape.terms else [],
        decay=slowest_root(exponent, at[0][0].value, side),
        known_transform=product_of(factors, bound("s")),
    )


def free_exponent(arm: Arm) -> Exponent | None:
    dynamics = arm.process.dynamics
    return dynamics.free.exponent if dynamics.is_free and isinstance(dynamics.free, LevyProcess) else None


def _running(exponent: RationalExponent, at: Levels) -> Mixture:
    """For a running reward the state at a discounted time within the holding time is added. What is left of the
    factors is the supremum at q, and the lower factors at all other levels, inverted.
    """
    upper = factors_of(exponent, at[:1])
    factors = [*upper, *((-roots, p) for roots, p in factors_of(exponent, [(s, -p) for s, p in at[1:]], -1))]
    is_complex, atom = has_complex_parts(exponent, at), value_at_infinity(factors)
    above = density_of(factors, range(len(upper)), is_complex)
    below = density_of(factors, range(len(upper), len(factors)), is_complex, "v").mirrored() * sp.S(-1)
    stretches = [Stretch(shape, way) for shape, way in ((above, 1), (below, -1)) if shape.terms]
    return Mixture(RealPart(atom) if is_complex else atom, stretches, decay=slowest_root(exponent, at[0][0].value))


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    exponent = free_exponent(arm)
    if not isinstance(exponent, RationalExponent) or arm.holding.rational is None:
        return None
    measure = (_running if arm.running else extremum)(exponent, levels(arm.holding, q))
    return Derived(_ROUTE, ((measure, True),))


def passage_route(arm: Arm, q: sp.Expr, z: sp.Symbol) -> Passage | None:
    """The tail at x - z of the index measure of -Y."""
    exponent = free_exponent(arm)
    if not isinstance(exponent, RationalExponent) or arm.holding.rational is None:
        return None
    return Passage(_ROUTE, extremum(exponent, levels(arm.holding, q), -1).survival(X - z))
