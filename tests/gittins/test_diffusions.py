"""The index of a diffusion, and the diffusions that are refused."""

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg
from symgittins.verify.crosschecks.generator import numerical_problem
from symgittins.verify.crosschecks.generator_equation import index_by_generator

HALF = mp.mpf(1) / 2


@pytest.mark.parametrize(
    ("reward", "function", "kinks"),
    [
        ("x^3", lambda x: x**3, []),
        ("exp(2*x)", lambda x: mp.exp(2 * x), []),
        ("Max(x - 1, 0)", lambda x: max(x - 1, 0), [1]),
    ],
)
def test_ou_by_quadrature_over_pcfd(reward, function, kinks):
    with mp.workdps(25):
        k, x = mp.sqrt(2), mp.mpf(0.25)

        def weight(y):
            return mp.exp(-y * y / 2) * mp.pcfd(-HALF, k * y)

        a = -mp.diff(lambda y: mp.log(weight(y)) + y * y, x)
        b = mp.diff(lambda y: y * y / 2 + mp.log(mp.pcfd(-1.5, -k * y)), x)
        c, cuts = a / (b / 2 + 1.5 * a), [x, *kinks, 4, 12]
        want = (1 - c) * function(x) + c * mp.quad(lambda y: function(y) * weight(y), cuts) / mp.quad(weight, cuts)
    index = sg.gittins_index(sg.Arm("OU(1)", reward, "Exp(1)"), 0.5)
    assert agree(index.evaluate(x=0.25, digits=20), want, 20)
    assert agree(index.lambdify()(0.25), want, 12)


def test_the_measure_of_a_diffusion():
    measure = sg.index_measure("Arm(OU(1), x, Exp(1))", 0.5)
    density = measure.density.lambdify()
    with mp.workdps(15):
        atom, mass = measure.atom.evaluate(x=0.5), mp.quad(lambda y: density(float(y), 0.5), [0, 1])
        transform = atom + mp.quad(lambda y: mp.exp(-2 * y) * density(float(y), 0.5), [0, 2, 9])
    assert agree(measure.distribution.evaluate(y=1, x=0.5), atom + mass, 12)
    assert agree(measure.transform.evaluate(theta=2, x=0.5), transform, 12)
    assert agree(measure.distribution.evaluate(y=12, x=0.5), 1, 14)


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


def test_a_diffusion_that_only_just_explodes_is_refused():
    """The drift alone reaches infinity in the time ∫ dx/(x log(x)**1.2), which is finite."""
    with pytest.raises(sg.InputError, match="Feller"):
        sg.gittins_index("Arm(Diffusion(x*log(2 + x^2)^1.2, 1), sigmoid, Exp(1))", 0.5)
