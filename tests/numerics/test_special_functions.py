"""Special and elementary functions on balls, against mpmath at a higher precision."""

from fractions import Fraction

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

from symgittins import ParabolicCylinderD
from symgittins.evaluation.signs import rough
from symgittins.expressions.special_functions import SigmoidMean
from symgittins.numerics.ball import midpoint, rational
from symgittins.numerics.certified.confluent import kummer_u
from symgittins.numerics.precision import precision

y, R = sp.Symbol("y"), sp.Rational


@pytest.mark.parametrize("a", [1, 2, 40, R(1, 10**12), 1 + R(1, 10**30), R(7, 2), 2 + 30 * sp.I])
@pytest.mark.parametrize("x", [-600, R(-11, 10), 0, 5])
def test_sigmoid_mean(a, x):
    a_, x_ = (sp.S(value)._to_mpmath(300) for value in (a, x))
    with mp.workprec(300):
        want = mp.hyp2f1(1, a_, a_ + 1, -mp.exp(-x_))
    assert agree(rough(SigmoidMean(a, x), 50), want, 50)


@pytest.mark.parametrize("nu", [R(1, 10**20), R(1, 2), 19, 21, 1100])
@pytest.mark.parametrize("z", [-40, -9, R(1, 3), 17, 400])
def test_parabolic_cylinder(nu, z):
    want = mp.pcfd(-sp.S(nu)._to_mpmath(300), sp.S(z)._to_mpmath(300), maxprec=30000)
    for _ in range(3):  # the third comes from the Taylor series
        assert agree(rough(ParabolicCylinderD(-nu, z), 50), want, 50)


@pytest.mark.parametrize("a", [0.5, 21.5, 430.25])
@pytest.mark.parametrize(("b", "z"), [(0.375, 15.125), (1.125, 2.0**-30), (700.5, 3), (2.5, 10**6)])
def test_kummer_u(a, b, z):
    with precision(200):
        found = midpoint(kummer_u(*(rational(Fraction(v)) for v in (a, b, z))))
    assert agree(mp.mpf(found), mp.hyperu(a, b, z), 50)


def test_a_logarithm_next_to_one():
    z = 1 + sp.I * sp.exp(-(10**12))
    assert agree(rough(sp.log(z, evaluate=False) + 1, 20).real, 1, 19)
