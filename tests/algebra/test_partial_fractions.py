"""Partial fractions over groups of roots, against SymPy's apart."""

import pytest
import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.algebra.partial_fractions import inverse_at, product_of, quotient, taylor, value_at_infinity
from symgittins.algebra.root_groups import INDEX, Roots
from symgittins.expressions.definitions import inline

s = sp.Symbol("s")
ONE, TWO, FIVE = map(sp.Integer, (1, 2, 5))
CASES = {
    "simple poles": ([(Roots(ONE), 1), (Roots(TWO), 1)], 2 / (1 + s) / (2 + s)),
    "a triple pole": ([(Roots(TWO, multiplicity=3), 1), (Roots(FIVE), 1)], 40 / (2 + s) ** 3 / (5 + s)),
    "a constant part": ([(Roots(ONE), 2), (Roots(FIVE), -2)], (1 + s / 5) ** 2 / (1 + s) ** 2),
    "a group of double poles": (
        [(Roots(2 * INDEX, count=3), 2), (Roots(FIVE), -1)],
        (1 + s / 5) * (48 / (2 + s) / (4 + s) / (6 + s)) ** 2,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_fractions_are_those_of_apart(name):
    factors, function = CASES[name]
    assert sp.cancel(inline(product_of(factors, s)) - function) == 0
    poles = [k for k, (_, power) in enumerate(factors) if power > 0]
    inverse = ExpSum(tuple(term for k in poles for term in inverse_at(factors, k, f"w{k}")))
    fractions = inline(value_at_infinity(factors) + inverse.unrolled().laplace(s))
    assert fractions == sp.apart(function, s)


def test_a_quotient_of_series():
    top, bottom = (taylor(f, s, sp.S.Zero, 6) for f in (sp.exp(s), 2 + sp.sin(s)))
    want = sp.series(sp.exp(s) / (2 + sp.sin(s)), s, 0, 6)
    assert quotient(top, bottom) == [want.coeff(s, k) for k in range(6)]
