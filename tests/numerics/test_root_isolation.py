"""Roots of polynomials that are made from known roots."""

import sympy as sp
from oracles import agree

from symgittins.evaluation.signs import rough
from symgittins.expressions.roots import PolyRoot

y, R = sp.Symbol("y"), sp.Rational


def test_roots_at_all_scales_and_nearly_equal():
    roots = [10**12, 1 + R(1, 10**40), 1, 1, R(-1, 10**15)]
    coefficients = sp.Tuple(*sp.Poly(sp.prod(y - root for root in roots)).all_coeffs()[::-1])
    for rank, root in enumerate(roots, 1):
        assert agree(rough(PolyRoot(rank, coefficients), 55), sp.S(root)._to_mpmath(300), 55)
