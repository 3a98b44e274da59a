"""Kinks and barriers whose place is no rational number."""

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg
from symgittins.evaluation.signs import rough
from symgittins.parsing.exact import exact


@pytest.mark.parametrize(
    ("reward", "function", "kink"),
    [
        ("Max(softplus(x) - 25, 0)", lambda x: mp.log1p(mp.exp(x)) - 25, 25),
        ("Max(asinh(x) - 4, 0)", lambda x: mp.asinh(x) - 4, 27),
        ("Max(x^3 + x - 1000, 0)", lambda x: x**3 + x - 1000, 10),
    ],
)
def test_a_far_kink_that_takes_solving_for(reward, function, kink):
    kink = mp.findroot(function, kink)
    want = mp.exp(-kink) * mp.quad(lambda y: mp.exp(-y) * function(kink + y), [0, 1, 10, 100, mp.inf]) / 2
    index = sg.gittins_index(sg.Arm("BM(1)", reward, "Exp(1.5)"), 0.5)
    assert agree(index.evaluate(x=0, digits=30), want, 30)
    assert agree(index.lambdify()(0), want, 12)


def test_at_an_irrational_barrier():
    index = sg.gittins_index(sg.Arm("RBM(sqrt(2), 1)", "x", "Exp(1.5)"), 0.5)
    assert agree(index.evaluate(x="sqrt(2)", digits=30), mp.sqrt(2) + 0.75, 30)


@pytest.mark.parametrize("place", ["asin(3) + acos(3)", "acosh(1/2)^2 + pi^2/9 + pi/2"])
@pytest.mark.parametrize("smooth", ["atan(y)", "sqrt(abs(y^2 - 9))"], ids=["certified", "estimated"])
def test_a_real_kink_with_a_complex_ball(place, smooth):
    y = sp.Symbol("y")
    value = rough(sp.Integral(exact(f"{smooth}*Heaviside(y - ({place}))"), (y, 0, 2)), 20)
    assert agree(value, mp.quad(sp.lambdify(y, exact(smooth), "mpmath"), [mp.pi / 2, 2]), 19)


def test_the_poles_of_a_tangent_that_sympy_writes_as_a_cotangent():
    with pytest.raises(sg.InputError, match="decreases at x = 0"):
        sg.gittins_index("Arm(Reflected(BM(1), lower=-1, upper=1), tan(x + pi/2), Exp(1))", 1)
