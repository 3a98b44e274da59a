"""An expression without parameters as a sum of terms c t**k exp(r t), whose c and r are balls.

Unlike SymPy's expansion, this sees that equal rates are equal however they are written, and it is quick for many terms.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import NamedTuple

import sympy as sp
from flint import acb

from symgittins.expressions.definitions import Use
from symgittins.expressions.indexed_sums import Over
from symgittins.expressions.special_functions import RealPart
from symgittins.numerics.ball import Ball

_MOST_TERMS = 3000


class NoTerms(Exception):
    """The expression is no such sum, or has too many terms."""


class NumericTerm(NamedTuple):
    coefficient: acb
    rate: acb
    power: int = 0


Terms = list[NumericTerm]


def merged(terms: Iterable[NumericTerm]) -> Terms:
    """With like terms added. A rate or a coefficient that cannot be told from zero is taken as zero."""
    buckets: dict[tuple[str, int], Terms] = {}
    for coefficient, rate, power in terms:
        rate = acb(*(0 if part.contains(0) else part for part in (rate.real, rate.imag)))
        alike = buckets.setdefault((f"{complex(rate):.9e}", power), [])
        k = next((k for k, other in enumerate(alike) if other.rate.overlaps(rate)), len(alike))
        alike[k : k + 1] = [NumericTerm(coefficient + (alike[k].coefficient if alike[k:] else 0), rate, power)]
    return [term for alike in buckets.values() for term in alike if not term.coefficient.contains(0)]


def product(first: Terms, second: Terms) -> Terms:
    if len(first) * len(second) > _MOST_TERMS:
        raise NoTerms
    return [NumericTerm(a * b, r + s, j + k) for a, r, j in first for b, s, k in second]


def exponential_terms(
    expr: sp.Expr, variable: sp.Symbol, origin: Ball, value: Callable[[sp.Expr], Ball], stable: bool = False
) -> Terms:
    """The terms in t = variable - origin, as they are written. `value` encloses a constant at the working precision."""

    def exponential(argument: sp.Expr, way: Ball) -> NumericTerm:
        line = terms(argument)
        if any(term.power > 1 or not term.rate == 0 for term in line):
            raise NoTerms
        level, slope = (way * sum((c for c, _, power in line if power == k), acb(0)) for k in (0, 1))
        return NumericTerm(level.exp(), slope)

    def terms(part: sp.Expr) -> Terms:
        if not part.has(variable):
            if part.free_symbols:
                raise NoTerms
            return [NumericTerm(acb(value(part)), acb(0))]
        if part == variable:
            return [NumericTerm(acb(1), acb(0), 1), *([] if origin == 0 else [NumericTerm(acb(origin), acb(0))])]
        if isinstance(part, Use):
            return terms(part.unfold(stable))
        if isinstance(part, Over) or part.is_Add or part.is_Mul:
            inner = map(terms, part.terms() if isinstance(part, Over) else part.args)
            return reduce(list.__add__ if getattr(part, "combine", part.func) is sp.Add else product, inner)
        if isinstance(part, RealPart):
            halves = [term._replace(coefficient=term.coefficient / 2) for term in terms(part.args[0])]
            return halves + [NumericTerm(c.conjugate(), r.conjugate(), k) for c, r, k in halves]
        if isinstance(part, sp.sinh | sp.cosh):
            up, down = (exponential(part.args[0], way) for way in (1, -1))
            sign = 1 if isinstance(part, sp.cosh) else -1
            return [NumericTerm(up.coefficient / 2, up.rate), NumericTerm(sign * down.coefficient / 2, down.rate)]
        base, exponent = part.as_base_exp()
        if base.is_number:
            return [exponential(exponent, 1 if base is sp.E else acb(value(base)).log())]
        if part.is_Pow and exponent.is_Integer and exponent > 0:
            return reduce(lambda a, b: merged(product(a, b)), [terms(base)] * int(exponent))
        raise NoTerms

    return terms(expr)
