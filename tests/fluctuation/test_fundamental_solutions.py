"""The increasing and decreasing solutions of a diffusion, and its Green function."""

import mpmath as mp
import pytest
from oracles import agree

import symgittins as sg

HALF = mp.mpf(1) / 2


def test_diffusion_functions_against_appendix_c():
    ou, rbm = sg.diffusion_functions("OU(2)", 1), sg.diffusion_functions("RBM(-1, 3)", 2)
    green = mp.gamma(HALF) / (2 * mp.sqrt(2 * mp.pi)) * mp.exp(1.25) * mp.pcfd(-HALF, 2) * mp.pcfd(-HALF, -1)
    assert agree(ou.green.evaluate(x=1, y=0.5, digits=30), green, 30)
    assert agree(ou.green.lambdify()(0.5, 1), green, 12)
    assert agree(ou.scale.evaluate(x=1, digits=30), mp.sqrt(mp.pi / 8) * mp.erfi(mp.sqrt(2)), 30)
    assert agree(ou.wronskian.evaluate(digits=30), 2 * mp.sqrt(2 * mp.pi) / mp.gamma(HALF), 30)
    assert agree(ou.decreasing.lambdify()(1), mp.e * mp.pcfd(-HALF, 2), 12)
    assert agree(rbm.green.evaluate(x=1, y=0, digits=30), 0.75 * (mp.exp(-mp.mpf(2) / 3) + mp.exp(-2)), 30)


@pytest.mark.parametrize(
    ("process", "x"),
    [
        ("OU(1)", 0.5),
        ("CIR(1, 2, 1)", 1),
        ("GBM(-1, 1)", 2),
        pytest.param("CIR(1, 1/8, 1)", 0.5, marks=pytest.mark.slow),
    ],
)
def test_the_riccati_equation_against_the_closed_forms(process, x, monkeypatch):
    arm = sg.Arm(process, "sigmoid", "Exp(1)")
    want = sg.gittins_index(arm, 0.5).evaluate(x=x, digits=25)
    monkeypatch.setattr(type(arm.process), "fundamental", lambda *_: None)
    index = sg.gittins_index(arm, 0.5)
    assert "Riccati" in index.route
    assert agree(index.evaluate(x=x, digits=20), want, 19)
