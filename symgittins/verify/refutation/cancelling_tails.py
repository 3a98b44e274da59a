"""Integrals to infinity whose terms grow and cancel, as in Φ' exp(Φy) - W(y). No quadrature can bound such a tail.

It is integrated term by term, and a coefficient that cannot be told from zero is taken as zero. That is an estimate.
"""

import math
from contextlib import suppress
from functools import partial

import sympy as sp
from flint import acb, arb

from symgittins.errors import SymgittinsError
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.exponential_terms import NoTerms, Terms, exponential_terms, merged
from symgittins.evaluation.integrands import ANCHOR, on_one_piece
from symgittins.evaluation.kinks import breakpoints
from symgittins.evaluation.signs import rough
from symgittins.expressions.special import Computed
from symgittins.expressions.substitution import integral, rebuilt, substitute
from symgittins.numerics.ball import Ball, Divergent, Inexact, Undefined, inexact, radius, rational
from symgittins.numerics.precision import extra_precision, precision


def _terms(f: sp.Expr, y: sp.Symbol, start: int) -> Terms:
    evaluator = Evaluator(sp.S.Zero)

    def value(constant: sp.Expr) -> Ball:
        """A wide ball, as 0/0 gives, could not be told from zero either."""
        found: Ball = evaluator.part(constant)()
        if not radius(found) < (1 + abs(inexact(found)).lower()) * arb(2) ** -200:
            raise Inexact("a coefficient of a tail cannot be computed")
        return found

    return exponential_terms(f, y, rational(start), value)


def _tail(f: sp.Expr, y: sp.Symbol, start: int, way: int) -> Ball:
    with extra_precision(400):
        kept = merged(_terms(f, y, start))
        if not all(way * rate.real < 0 for _, rate, _ in kept):
            raise Divergent("an integral does not converge")
        total = sum((way * c * math.factorial(k) / (-rate) ** (k + 1) for c, rate, k in kept), acb(0))
        return total.real if total.imag.contains(0) else total


def _split(f: sp.Expr, y: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    for way, end, other in ((1, high, low), (-1, low, high)):
        if end is way * sp.oo and (smooth := on_one_piece(f, y)) is not None:
            with suppress(NoTerms, Inexact, Undefined, SymgittinsError, TypeError), precision(500):
                marks = [rough(mark) for mark in (*breakpoints(f, y), other) if abs(mark) is not sp.oo]
                start = way * (math.floor(max((way * mark for mark in marks), default=0)) + 1)
                far = substitute(smooth, {ANCHOR: sp.Integer(start)})
                tail = integral(far, y, *(sp.Integer(start), end)[::way])
                if any(not way * rate.real < 0 for _, rate, _ in _terms(far, y, start)):
                    tail = Computed.of(partial(_tail, far, y, start, way))
                elif not any(part.has(sp.Piecewise) for part in f.atoms(sp.Add) if part.has(y)):
                    continue
                return _split(f, y, *(other, sp.Integer(start))[::way]) + tail
    return integral(f, y, low, high)


def with_tails_done(expr: sp.Basic) -> sp.Basic:
    """An expression without symbols, with each such tail replaced. Any other integral is left as it is."""
    if isinstance(expr, sp.Integral):
        return _split(expr.function, *expr.limits[0])
    if isinstance(expr, sp.Lambda) or not expr.has(sp.Integral):
        return expr
    return rebuilt(expr, [with_tails_done(part) for part in expr.args])
