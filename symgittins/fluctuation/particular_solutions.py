"""Solutions u of (rate - 𝓛)u = R in closed form, for the generator 𝓛 = variance u''/2 + drift u' of a diffusion."""

from typing import NamedTuple

import sympy as sp

from symgittins.algebra.standard_forms import as_expsum
from symgittins.evaluation.signs import sign
from symgittins.expressions.symbols import bound

x = bound("x")


class Particular(NamedTuple):
    """The solution, and the rates at which its powers of x are discounted. It divides by these."""

    u: sp.Expr
    rates: list[sp.Expr]


def _powers(expr: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]] | None:
    terms = [term.as_coeff_exponent(x) for term in sp.Add.make_args(expr)]
    return None if any(c.has(x) or not n.is_Rational for c, n in terms) else terms


def grows_at_most_linearly(drift: sp.Expr, variance: sp.Expr) -> bool:
    found = (_powers(sp.expand(drift)), 1), (_powers(sp.expand(variance)), 2)
    return all(terms is not None and all(n <= degree for _, n in terms) for terms, degree in found)


def _resonant(drift: sp.Expr, variance: sp.Expr, reward: sp.Expr) -> Particular | None:
    """With constant coefficients and the rate 0, u' solves an equation of the first order."""
    if drift.has(x) or variance.has(x) or not reward.is_polynomial(x) or (drift == 0 and variance == 0):
        return None
    slope = _of_powers(variance / 2, sp.S.Zero, -drift, reward)
    return slope and Particular(sp.integrate(slope.u, x), [sp.S.Zero])


def _in_logarithm(drift: sp.Expr, variance: sp.Expr, rate: sp.Expr, reward: sp.Expr) -> Particular | None:
    """A geometric Brownian motion has constant coefficients in log x."""
    mu, square, v = sp.expand(drift / x), sp.expand(variance / x**2), sp.Dummy(real=True)
    if mu.has(x) or square.has(x):
        return None
    moved = sp.expand_log(reward.xreplace({x: sp.exp(v)}))
    moved = moved.replace(lambda e: e.is_Pow and isinstance(e.base, sp.exp), lambda e: sp.exp(e.base.exp * e.exp))
    found = particular_solution(mu - square / 2, square, rate, moved.xreplace({v: x}))
    if found is None:
        return None
    u = found.u.xreplace({x: v}).replace(lambda e: isinstance(e, sp.exp) and e.has(v), lambda e: x ** (e.exp / v))
    return found._replace(u=u.xreplace({v: sp.log(x)}))


def _of_powers(drift: sp.Expr, variance: sp.Expr, rate: sp.Expr, reward: sp.Expr) -> Particular | None:
    """From the highest power down, if the generator raises none."""
    u, rest = sp.S.Zero, sp.expand(reward)
    rates: list[sp.Expr] = []
    while rest != 0:
        terms = _powers(rest)
        if terms is None or len(rates) > 40 or any(n < 0 for _, n in terms):
            return None
        top = max(n for _, n in terms)
        parts = _powers(sp.expand(rate - (drift * (x**top).diff(x) + variance * (x**top).diff(x, 2) / 2) / x**top))
        if parts is None or any(n > 0 for _, n in parts):
            return None
        rates.append(sp.Add(*(c for c, n in parts if n == 0)))
        if sign(rates[-1]) == 0:
            return _resonant(drift, variance, reward)
        share = sp.factor(sp.Add(*(c for c, n in terms if n == top)) / rates[-1])
        lower = [c * x**n for c, n in terms if n != top] + [-share * c * x ** (n + top) for c, n in parts if n != 0]
        u += share * x**top
        rest = sp.Add(*lower)
    return Particular(u, rates)


def particular_solution(drift: sp.Expr, variance: sp.Expr, rate: sp.Expr, reward: sp.Expr) -> Particular | None:
    """For a sum of powers of the bound x. With constant coefficients, they may be multiplied by exponentials,
    and for a geometric Brownian motion by powers of log x.
    """
    found = None if drift.has(x) or variance.has(x) else as_expsum(reward, x)
    if found is None:
        return _of_powers(drift, variance, rate, reward) or _in_logarithm(drift, variance, rate, reward)
    u, rates = sp.S.Zero, list[sp.Expr]()
    for a in dict.fromkeys(term.rate for term in found.terms):
        powers = sp.Add(*(term.coefficient * x**term.power for term in found.terms if term.rate == a))
        part = _of_powers(drift + variance * a, variance, rate - drift * a - variance * a**2 / 2, powers)
        if part is None:
            return None
        u, rates = u + part.u * sp.exp(a * x), rates + part.rates
    return Particular(u, rates)
