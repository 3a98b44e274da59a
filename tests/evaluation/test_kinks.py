"""Kinks and barriers whose place is no rational number."""

import mpmath as mp
import pytest
from oracles import agree

import symgittins as sg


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
