"""Payments in sin and cos, as exponentials whose rates are complex, and the way back to a real form."""

from collections.abc import Callable

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Term
from symgittins.algebra.standard_forms import line
from symgittins.expressions.definitions import Use, inline
from symgittins.expressions.symbols import X

_MOST_OPERATIONS = 100


def as_exponentials(expr: sp.Expr) -> sp.Expr:
    """With each sine and cosine of a linear function of x written in exp(±iwx)."""

    def rewritten(wave: sp.Expr) -> sp.Expr:
        if (found := line(wave.args[0], X)) is None:
            return wave
        (frequency, phase), is_sine = found, isinstance(wave, sp.sin)
        up, down = (sp.exp(way * sp.I * frequency * X) / 2 for way in (1, -1))
        at_zero, slope = (sp.sin(phase), sp.cos(phase)) if is_sine else (sp.cos(phase), -sp.sin(phase))
        return at_zero * (up + down) - sp.I * slope * (up - down)

    return expr.replace(lambda part: isinstance(part, sp.sin | sp.cos) and part.has(X), rewritten)


def rate_and_frequency(rate: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The real and the imaginary part."""
    return rate.xreplace({sp.I: sp.S.Zero}), sp.expand_mul(rate).coeff(sp.I)


def _without_i(expr: sp.Expr) -> sp.Expr:
    """The sum of a conjugate pair, over one denominator. A long one is left as it is."""
    if len(expr.atoms(Use)) > 2 or sp.count_ops(plain := inline(expr)) > _MOST_OPERATIONS:
        return expr
    top, bottom = map(sp.expand, plain.as_numer_denom())
    return expr if (top / bottom).has(sp.I) else sp.factor(top / bottom)


def total(source: ExpSum, factor: Callable[[Term], sp.Expr], x: sp.Expr) -> sp.Expr:
    """The sum of factor(term) exp(rate x), in which each pair of conjugate rates gives a cosine and a sine."""
    plain, waves = [], dict[sp.Expr, sp.Expr]()
    for term in source.terms:
        (rate, frequency), size = rate_and_frequency(term.rate), factor(term)
        if frequency == 0:
            plain.append(size * sp.exp(term.rate * x))
            continue
        for wave, weight in ((sp.cos, 1), (sp.sin, sp.I)):
            number, shape = (wave(frequency * x) * sp.exp(rate * x)).as_coeff_Mul()
            waves[shape] = waves.get(shape, sp.S.Zero) + number * weight * size
    return sp.Add(*plain, *(_without_i(size) * shape for shape, size in waves.items()))
