"""Barriers and refraction, against the generator equation and against Proposition 4.2."""

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg
from symgittins.gittins.routes import barriers, by_rules
from symgittins.verify.crosschecks.generator import numerical_problem
from symgittins.verify.crosschecks.generator_equation import index_by_generator

KOU = "JumpDiffusion(1/5, 1, up=(2, Exp(3)), down=(1, Erlang(2, 2)))"
PROCESSES = [
    f"Reflected({KOU}, lower=-1, upper=1)",
    f"Reflected(Refracted({KOU}, level=1/2, delta=-1), lower=-1)",
    "Reflected(JumpDiffusion(-2, 0, up=(1, Erlang(3, 3))), lower=-1, upper=1)",
    "Reflected(Levy(2*theta/(3 - theta) - theta/(1 + theta)), lower=-1, upper=1)",
    "Refracted(SNLP(4, 0, 3, 2), level=0, delta=3)",
    "Refracted(BM(1), level=0, delta=1)",
    "Reflected(OU(1), lower=-1, upper=1)",
    "Reflected(Refracted(OU(1), level=0, delta=1), lower=-1, upper=1)",
    "Reflected(Diffusion(x^3, 1 + x^2/4), lower=-1, upper=1)",
    "Diffusion(1 - 2*x, 3)",
]


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("running", [False, True])
def test_against_the_generator_equation(process, running):
    arm = sg.Arm(process, "softplus", "Exp(1)", running=running)
    index = sg.gittins_index(arm, 0.5)
    for x in map(sp.S, (-3, "1/4", 1)):
        value, error = index_by_generator(*numerical_problem(arm, sp.S.Half, x))
        assert abs(index.evaluate(x=x, digits=10) - value) < max(error, 1e-9 * value) < 1e-7


@pytest.mark.parametrize("process", PROCESSES[:7:2])
def test_export_and_mass(process):
    index = sg.gittins_index(sg.Arm(process, "sigmoid", "Exp(1)"), 0.5)
    assert agree(index.lambdify()(0.25), index.evaluate(x=0.25), 12)
    measure = sg.index_measure(sg.Arm(process, holding="Exp(1)"), 0.5)
    assert agree(measure.distribution.evaluate(y=300, x=-0.25), 1, 14)
    assert agree(measure.transform.evaluate(theta=0, x=-0.25), 1, 14)
    step = (measure.distribution.evaluate(y=f"0.1 + {h}", x=-0.25, digits=30) for h in ("1e-9", "-1e-9"))
    assert agree(measure.density.evaluate(y=0.1, x=-0.25), (next(step) - next(step)) / mp.mpf("2e-9"), 14)


@pytest.mark.parametrize("holding", ["Exp(1e12)", "Exp(1e-9)", "continuous"])
def test_the_linear_system_against_proposition_4_2(holding, monkeypatch):
    arm = sg.Arm("RSNLP(-1, 1, 1, 6, 2)", "x", holding)
    want = (
        sg.gittins_index(arm, 0.5).evaluate(x=0, digits=40),
        sg.passage_time(arm, 0.5).evaluate(x=0, z=-0.5, digits=40),
    )
    monkeypatch.setattr("symgittins.gittins.routes.selection._FOR_INDICES", (barriers,))
    monkeypatch.setattr("symgittins.gittins.routes.selection._FOR_PASSAGES", (by_rules,))
    assert agree(sg.gittins_index(arm, 0.5).evaluate(x=0, digits=40), want[0], 39)
    assert agree(sg.passage_time(arm, 0.5).evaluate(x=0, z=-0.5, digits=40), want[1], 39)
