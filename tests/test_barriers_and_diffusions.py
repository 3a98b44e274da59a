"""Barriers, refraction and general diffusions, against the generator equation and against each other."""

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg
from symgittins.gittins.routes import barriers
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
    monkeypatch.setattr("symgittins.gittins.routes.selection._ROUTES", (barriers,))
    assert agree(sg.gittins_index(arm, 0.5).evaluate(x=0, digits=40), want[0], 39)
    assert agree(sg.passage_time(arm, 0.5).evaluate(x=0, z=-0.5, digits=40), want[1], 39)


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


def test_a_diffusion_between_two_ends():
    """By Itô's formula, this is the sigmoid of BM(1)."""
    index = sg.gittins_index(sg.Arm("Diffusion(x*(1 - x)*(1 - 2*x)/2, x*(1 - x))", "x", "Exp(1.5)"), 0.5)
    assert agree(index.evaluate(x=0.5, digits=12), (0.5 + mp.log(2)) / 2, 12)
    with pytest.raises(sg.InputError, match="holds only"):
        index.evaluate(x=1)


@pytest.mark.parametrize(
    ("process", "reward"),
    [("GBM(mu, sigma)", "sqrt(x)"), ("CIR(k, m, sigma)", "x^2"), ("Diffusion(m - k*x, sigma)", "x")],
)
def test_closed_forms_with_symbols(process, reward):
    index = sg.gittins_index(sg.Arm(process, reward, "Exp(1)"), 0.5)
    values = {s.name: {"mu": 0.1, "sigma": 0.5, "k": 2, "m": 1}[s.name] for s in index.free_symbols}
    arm = sg.Arm(process, reward, "Exp(1)").subs({name: sp.nsimplify(value) for name, value in values.items()})
    assert not index.expr.has(sp.Integral)
    assert agree(index.lambdify()(1.5, **values), index.evaluate(x=1.5, **values), 12)
    assert agree(
        index.evaluate(x=1.5, **values), index_by_generator(*numerical_problem(arm, sp.S.Half, sp.S(1.5))).value, 7
    )


@pytest.mark.parametrize(
    ("arm", "message"),
    [
        ("Arm(Diffusion(x^3, 1))", "reaches .*oo in finite time"),
        ("Arm(Diffusion(-1, sqrt(x)))", "reaches 0"),
        ("Arm(Diffusion(0, sqrt(x*(1 - x))))", "reaches"),
        ("Arm(Diffusion(x, -1))", "must be positive"),
        ("Arm(Diffusion(0, -1 - x^2))", "not positive"),
        ("Arm(Diffusion(0, x^2))", "around="),
        ("Arm(GBM(1, 1))", "infinite"),
        ("Arm(CIR(1, 1, 1), exp(3*x))", "infinite"),
        ("Arm(Diffusion(tanh(x), 1), exp(5*x))", "infinite"),
        ("Arm(Reflected(GBM(0, 1), lower=-1))", "out of order"),
        ("Arm(Refracted(SNLP(1, 0, 1, 1), level=0, delta=2))", "keep its sign"),
    ],
)
def test_refusals(arm, message):
    with pytest.raises(sg.InputError, match=message):
        sg.gittins_index(sg.Arm.read(arm).subs({"lambda": sp.S.One}), 0.5)


@pytest.mark.parametrize(
    "arm",
    [
        "Arm(GBM(-1, 1), x, Exp(1), start=1)",
        "Arm(Reflected(GBM(0, 1), upper=2), x, Exp(1), start=1)",
        "Arm(CIR(1, 1, 1), x, Exp(1), start=1)",
        "Arm(Reflected(Diffusion(1 - x, 2), lower=1), x, Exp(1), start=1.2)",
        "Arm(Reflected(BM(1), lower=0, upper=3/2), x, Exp(1), start=1)",
        "Arm(Reflected(Refracted(SNLP(2, 0, 1, 1), level=1, delta=3/2), upper=2), x, Exp(1), start=1)",
    ],
)
@pytest.mark.slow
def test_value_against_simulation(arm):
    bandit = sg.Bandit([arm, "Arm(BM(1/2), x, Exp(2), start=0.9)"], 1)
    result = bandit.simulate(paths=60_000, horizon=14)
    assert abs(result.mean - bandit.value().evaluate(digits=6)) < 3.5 * result.se


def test_a_diffusion_that_only_just_explodes_is_refused():
    """The drift alone reaches infinity in the time ∫ dx/(x log(x)**1.2), which is finite."""
    with pytest.raises(sg.InputError, match="Feller"):
        sg.gittins_index("Arm(Diffusion(x*log(2 + x^2)^1.2, 1), sigmoid, Exp(1))", 0.5)
