"""The Lévy measure, where it is known: for payments at an overshoot that are no exponential polynomials."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import sympy as sp

from symgittins.expressions.substitution import cases, integral
from symgittins.expressions.symbols import THETA, bound
from symgittins.fluctuation.expectations.marching.levels import Frame
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.law import Law
from symgittins.models.laws.fixed import Fixed
from symgittins.models.laws.mixture import Mixed
from symgittins.models.rational_exponent import RationalExponent

_z = bound("z")


class Stretch(NamedTuple):
    """A function on the states from `low` to `high`."""

    low: sp.Expr
    high: sp.Expr
    value: Callable[[sp.Expr], sp.Expr]

    def times(self, factor: sp.Expr) -> Stretch:
        return self._replace(value=lambda z: factor * self.value(z))


def _parts(rate: sp.Expr, law: Law) -> Iterator[tuple[sp.Expr, Law]]:
    if isinstance(law, Mixed) and law.density(_z) is None:
        for weight, part in zip(law.weights, law.parts, strict=True):
            yield from _parts(rate * weight / sp.Add(*law.weights), part)
    else:
        yield rate, law


def _of_power(term: sp.Expr, size: sp.Expr) -> sp.Expr | None:
    """The density that gives ψ the term c (θ + a)**α, as stable and tempered stable jumps do."""
    factor, rest = term.as_independent(THETA, as_Add=False)
    base, power = rest.as_base_exp()
    if term.is_polynomial(THETA):
        return sp.S.Zero
    if base.diff(THETA) != 1 or power.has(THETA):
        return None
    return factor * sp.exp((THETA - base) * size) * size ** (-1 - power) / sp.gamma(-power)


def atoms(frame: Frame) -> list[tuple[sp.Expr, sp.Expr]]:
    """The rate and the size of each jump that is not random."""
    jumps = frame.exponent.jumps if isinstance(frame.exponent, CompoundExponent) else ()
    return [(r, part.length) for rate, law, _ in jumps for r, part in _parts(rate, law) if isinstance(part, Fixed)]


def levy_density(frame: Frame, size: sp.Expr) -> sp.Expr:
    """That of the other jumps."""
    e = frame.exponent
    if isinstance(e, RationalExponent):
        return e.dual().up_density(size)
    if isinstance(e, CompoundExponent):
        parts = [part for rate, law, _ in e.jumps for part in _parts(rate, law)]
        found = [(rate, law.density(size)) for rate, law in parts if not isinstance(law, Fixed)]
    else:
        found = [(sp.S.One, _of_power(term, size)) for term in sp.Add.make_args(sp.expand_mul(e.psi))]
    if any(density is None for _, density in found):
        raise frame.refusal(
            "a value below the floor that is not one sum of powers and exponentials needs the Lévy measure, so it",
            "Pay such a sum in a single region, or name a law of the jumps that has a density",
        )
    return sp.Add(*(rate * density for rate, density in found))


def _by_beta(term: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """The integral over z < high, if the term is u**p (a + bu)**-m in u = high - z. Its tail would defeat a quadrature.

    That is a power of the deficit, for Pareto claims or a stable process.
    """
    u = sp.Dummy(positive=True)
    factor, rest = term.xreplace({_z: high - u}).as_independent(u, as_Add=False)
    powers = dict(rest.as_powers_dict())
    p = powers.pop(u, sp.S.Zero)
    if len(powers) != 1:
        return None
    ((base, power),) = powers.items()
    a, b, m = base.xreplace({u: 0}), base.diff(u), -power
    if not all(number.is_Rational for number in (b, p, m)) or b <= 0 or not 0 < p + 1 < m:
        return None
    return factor * sp.gamma(p + 1) * sp.gamma(m - p - 1) / sp.gamma(m) * a ** (p + 1 - m) / b ** (p + 1)


def landing_rate(frame: Frame, stretches: Iterable[Stretch], x: sp.Expr) -> sp.Expr:
    """∫ f(x - size) over the Lévy measure, for the sum f of the stretches, which lie below x."""
    terms = []
    for low, high, value in stretches:
        density = levy_density(frame, x - _z)
        if density != 0:
            closed = _by_beta(value(_z) * density, high) if low is -sp.oo else None
            terms.append(integral(value(_z) * density, _z, low, high) if closed is None else closed)
        for rate, size in atoms(frame):
            lands = sp.And(x - size < high, True if low is -sp.oo else x - size >= low)
            terms.append(rate * cases((value(x - size), lands), (sp.S.Zero, True)))
    return sp.Add(*terms)
