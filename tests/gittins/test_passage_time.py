"""The discounted time to fall to a level at a decision time."""

import mpmath as mp
from oracles import agree

import symgittins as sg


def test_passage_times():
    h = sg.passage_time("Arm(RBM(-1, 1), x, Exp(1.5))", 0.5)
    slope = 2 * mp.tanh(2)  # B at z = 0
    assert agree(h.evaluate(x=1, z=0, digits=30), mp.exp(-1) * 0.75 * slope / (1 + slope), 30)
    assert agree(h.lambdify()(1, 0), mp.exp(-1) * 0.75 * slope / (1 + slope), 12)
    assert list(h.evaluate(x=[0, -5, 0, -5], z=[0, -1, -2, -2])) == [1, 1, 0, 0]
