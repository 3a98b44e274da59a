"""Inverse Laplace transforms of rational functions, by partial fractions (Heaviside's expansion).

The poles are given as `Roots`, and may be repeated or known only by name. Each yields Terms of an `ExpSum`.
"""

from collections.abc import Callable, Iterator, Sequence
from math import comb, factorial

import sympy as sp
from flint import fmpq, fmpq_poly

from symgittins.algebra.exponential_sums import Term
from symgittins.algebra.root_groups import INDEX, Roots
from symgittins.expressions.definitions import Definition

Series = list[sp.Expr]
"""The first Taylor coefficients about a root."""

Factors = Sequence[tuple[Roots, int]]
"""The rational function ∏ (r / (r + θ))**power, over the roots r of each group, with their multiplicities."""


def quotient(top: Series, bottom: Series) -> Series:
    """The power series top/bottom, to as many terms as `top` has."""
    result: Series = []
    for k, coefficient in enumerate(top):
        result.append((coefficient - sp.Add(*(result[j] * bottom[k - j] for j in range(k)))) / bottom[0])
    return result


def taylor(expr: sp.Expr, variable: sp.Symbol, point: sp.Expr, order: int) -> Series:
    """The first `order` Taylor coefficients of `expr` about `point`."""
    series = []
    for k in range(order):
        series.append(expr.xreplace({variable: point}) / factorial(k))
        expr = expr.diff(variable) if k + 1 < order else expr
    return series


def shifted(coefficients: Sequence[sp.Expr], point: sp.Expr, order: int) -> Series:
    """The same for a polynomial, whose constant term comes first."""
    if point.is_Rational and all(c.is_Rational for c in coefficients):  # SymPy's own arithmetic is far slower
        moved = fmpq_poly([fmpq(c.p, c.q) for c in coefficients])(fmpq_poly([fmpq(point.p, point.q), 1]))
        return [sp.Rational(int(moved[k].p), int(moved[k].q)) for k in range(order)]
    return [
        sp.Add(*(comb(n, k) * c * point ** (n - k) for n, c in enumerate(coefficients) if n >= k)) for k in range(order)
    ]


def residue(regular: Series, pole: Roots) -> Iterator[Term]:
    """The residue of f(s) exp(s t) at a pole, where `regular` is the series of f(s) (s - pole)**order."""
    order = len(regular)
    for k in range(order):
        yield Term(regular[order - 1 - k] / factorial(k), pole.value, k, pole.count)


def product_of(factors: Factors, theta: sp.Expr) -> sp.Expr:
    """The rational function that `factors` stands for, at θ."""
    return sp.Mul(*(roots.product(_factor(theta, power * roots.multiplicity)) for roots, power in factors))


def _factor(theta: sp.Expr, power: int) -> Callable[[sp.Expr], sp.Expr]:
    return lambda r: (r / (r + theta)) ** power if power > 0 else (1 + theta / r) ** -power


def value_at_infinity(factors: Factors) -> sp.Expr:
    """The limit as θ → ∞, for a function that stays bounded."""
    if sum(power * roots.multiplicity * roots.count for roots, power in factors):
        return sp.S.Zero
    return sp.Mul(*(roots.product(lambda r, n=power * roots.multiplicity: r**n) for roots, power in factors))


def inverse_at(factors: Factors, which: int, name: str) -> Iterator[Term]:
    """The part of the inverse Laplace transform that comes from the poles -r of the group factors[which].

    For a simple pole it is w r exp(-r t), and the weight w gets `name`. For a repeated one, the series of the other
    factors follows from the power sums of 1/(r' - r), which are the coefficients of its logarithmic derivative.
    """
    pole, pole_power = factors[which]
    order = pole_power * pole.multiplicity
    others = [(roots, power * roots.multiplicity, k == which) for k, (roots, power) in enumerate(factors)]

    def named(stem: str, body: sp.Expr) -> sp.Expr:
        if body.is_Atom:
            return body
        return Definition(stem, (INDEX,), body, indexed=True)(INDEX) if pole.count > 1 else Definition(stem, (), body)()

    series = [named(name, sp.Mul(*(roots.product(_factor(-pole.value, n), own) for roots, n, own in others)))]
    sums = []
    for m in range(1, order):
        parts = [n * roots.sum(lambda r, m=m: (pole.value - r) ** -m, own) for roots, n, own in others]
        sums.append(named(f"h{m}", sp.Add(*parts)))
    for k in range(1, order):
        series.append(named(f"e{k}", sp.Add(*(sums[m] * series[k - 1 - m] for m in range(k))) / k))
    return residue([pole.value**order * coefficient for coefficient in series], -pole)
