"""Ruin before a horizon T. Its Laplace transform in T, at p, is ultimate ruin at the discount rate q + p, over p."""

from dataclasses import replace

import sympy as sp

from symgittins.algebra.root_groups import INDEX
from symgittins.errors import InputError, brief
from symgittins.expressions.definitions import Definition
from symgittins.expressions.indexed_sums import SumOver
from symgittins.expressions.inverse_laplace import InverseAtLevel, InverseInTime, InverseOfComplex
from symgittins.expressions.seal import Seal
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.fluctuation.adjustment import decay_rate
from symgittins.fluctuation.brownian_passage import brownian_ruin
from symgittins.fluctuation.exponent_roots import psi
from symgittins.fluctuation.risk.infimum import Factors, Found, denominators, exponential_tail
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law
from symgittins.models.laws.fixed import Fixed
from symgittins.models.rational_exponent import RationalExponent

_p, _u = bound("p"), bound("u")
_MOST_CLAIMS = 5000
_MOST_PHASES = 40
"""With more, an inversion in x is quicker than to find all the roots of ψ = p for each p."""


def _seal(drift: sp.Expr, rate: sp.Expr, size: sp.Expr, horizon: sp.Expr) -> sp.Expr:
    """Seal's formula for claims of one size: the surplus ends below 0, or last rises through 0 after some claim."""
    n, t = bound("n"), bound("t")
    exactly = Definition("P", (n, t), sp.exp(-rate * t) * (rate * t) ** n / sp.gamma(n + 1))
    at_most = Definition("F", (n, t), sp.uppergamma(n + 1, rate * t) / sp.gamma(n + 1))
    load, paid = rate * size / drift, sp.floor(drift * t / size)
    survival = Definition("s", (t,), (1 - load) * at_most(paid, t) + load * exactly(paid, t))  # from the capital 0
    claims = sp.floor(X / size) + INDEX
    time = (claims * size - X) / drift
    term = cases((exactly(claims, time) * survival(horizon - time), time <= horizon), (sp.S.Zero, True))
    rises = SumOver.of(term, INDEX, int(drift * horizon / size) + 1)
    return 1 - at_most(sp.floor((X + drift * horizon) / size), horizon) + rises


def _pieces(exponent: CompoundExponent) -> sp.Tuple | None:
    """The (d, m, a) for which the Lévy measure has the transform Σ a exp(-dθ)/θ**m, or None. Each d is rational."""
    found = []
    for delay, part in (exponent.delays or {}).items():
        rest = part - (exponent.drift * THETA - exponent.rate) * int(delay == 0)
        inverted = sp.expand(rest.xreplace({THETA: 1 / _u}))
        if not delay.is_Rational or not inverted.is_polynomial(_u):
            return None
        found += [sp.Tuple(delay, m, a) for (m,), a in sp.Poly(inverted, _u).terms() if a != 0]
    return sp.Tuple(*found)


def _with_kinks(exponent: Exponent, law: Law, q: sp.Expr, horizon: sp.Expr) -> Found:
    """Jumps with atoms, or with steps in their density, give kinks in both x and T, which no inversion resolves."""
    is_plain = exponent.has_bounded_variation and exponent.moves_up and law.exponential_rate is sp.oo
    if isinstance(exponent, CompoundExponent) and is_plain:
        (rate, claims, _), drift = exponent.jumps[0], exponent.drift
        if isinstance(claims, Fixed) and q == 0 and drift * horizon < _MOST_CLAIMS * claims.moment(1):
            return Found(_seal(drift, rate, claims.moment(1), horizon), "Seal's formula, in closed form")
        if (pieces := _pieces(exponent)) is not None:
            t = bound("t")
            note = (
                "{0} is the sum, over the number of claims, of Seal's formula for {1}",
                psi(exponent)(bound("theta")),
            )
            named = Definition("S", (t,), Seal(t, horizon, drift, exponent.rate, q, pieces), note=note)
            return Found(named(X), "Seal's formula, integrated piece by piece, or over many claims along a contour")
    raise InputError(
        f"psi = {brief(exponent.psi)} has claims whose law has atoms or steps. A horizon then needs a law of atoms "
        "and polynomial pieces at rational places, a positive premium, no Brownian part and no observations. Use a "
        "smooth law of the claims, such as Gamma, or no horizon"
    )


def _is_by_roots(exponent: Exponent, law: Law, q: sp.Expr) -> bool:
    if not isinstance(exponent, RationalExponent):
        return False
    if exponent.jumps_down and (exponent.jumps_up or not exponent.moves_up):  # the second has a kink in x
        return True
    has_symbols = (exponent.psi.free_symbols | q.free_symbols | law.free_symbols) - {THETA}
    return bool(has_symbols) or len(exponent.denominator) <= _MOST_PHASES + 1


def _transform(exponent: Exponent, law: Law, q: sp.Expr) -> sp.Expr:
    """In the bound p. Only its real part need be right."""
    if isinstance(exponent, RationalExponent) and _is_by_roots(exponent, law, q):
        return replace(exponential_tail(exponent, law, q + _p), complex=False)(X) / _p
    factors = Factors(exponent, law, q + _p, is_complex=True)
    if exponent.jumps_up and law.exponential_rate is not None:
        return (1 - factors.atom) * sp.exp(-factors.root(q + _p) * X) / _p
    decay = decay_rate(exponent, q)
    s = _u - decay
    inverse = InverseOfComplex(sp.Lambda(_u, (1 - factors(s)) / (s * _p)), X, denominators(exponent, law, q, s))
    if law.exponential_rate is sp.oo:
        there, slope = psi(exponent)(s), (q + _p) / factors.root(q + _p) if exponent.moves_up else 0
        inverse = InverseAtLevel(
            *inverse.args, sp.Lambda(_u, sp.Tuple(there / s, there)), sp.Lambda(_u, sp.Tuple(q + _p, slope, 1 / _p))
        )
    return cases((sp.exp(-decay * X) * inverse, X > 0), ((1 - factors.atom) / _p, True))


def finite_ruin(exponent: Exponent, law: Law, q: sp.Expr, horizon: sp.Expr) -> Found:
    """E_x[exp(-qτ); τ < horizon], for a process that moves down."""
    is_rational, is_continuous = isinstance(exponent, RationalExponent), law.exponential_rate is sp.oo
    if law.rational is None:
        raise InputError(
            f"ruin before a horizon is not supported for observations at times {brief(law)}. "
            "Use a phase-type law, such as Erlang, or no horizon"
        )
    if exponent.jumps_up and exponent.jumps_down and not is_rational:
        raise InputError(
            f"ruin before a horizon needs jumps one way, or a rational exponent, but psi = {brief(exponent.psi)}. "
            "Use phase-type jumps, or no horizon"
        )
    earliest = sp.S.Zero
    if isinstance(exponent, RationalExponent | CompoundExponent) and not exponent.jumps_down:
        if exponent.variance == 0:  # it takes time to drift down
            earliest = -X / exponent.drift
        if is_continuous and not exponent.jumps_up:
            if exponent.variance == 0:
                return Found(cases((sp.exp(-q * earliest), earliest < horizon), (sp.S.Zero, True)), "the straight path")
            closed = brownian_ruin(exponent.drift, exponent.variance, q, horizon)
            return Found(closed, "the reflection principle, in closed form")
    if exponent.delays and not (exponent.psi.free_symbols | q.free_symbols | horizon.free_symbols) - {THETA}:
        return _with_kinks(exponent, law, q, horizon)
    theta = bound("theta")
    waits = sp.Tuple() if law.exponential_rate is not None else sp.Tuple(law.complement(q + _p))
    transform, searched = _transform(exponent, law, q), (sp.Lambda(_p, waits), sp.Lambda(theta, psi(exponent)(theta)))
    tree = cases(
        *(
            (InverseInTime(sp.Lambda(_p, branch * sp.exp(_p * earliest)), horizon - earliest, *searched), where)
            for branch, where in (transform.args if isinstance(transform, sp.Piecewise) else [(transform, True)])
        )
    )
    if earliest != 0:
        tree = cases((tree, earliest < horizon), (sp.S.Zero, True))
    how = (
        "Wiener-Hopf factors in closed form" if _is_by_roots(exponent, law, q) else "Wiener-Hopf factors, inverted in x"
    )
    return Found(tree, f"{how}, and Laplace inversion in time")
