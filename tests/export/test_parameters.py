"""Symbols that become keyword arguments of an exported function."""

import inspect

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from oracles import agree, bm_index, one_sided_index, sigmoid, snlp

import symgittins as sg


def test_parameters_at_run_time():
    function = sg.gittins_index(sg.Arm("SNLP(mu, sigma, 6, 2)", "sigmoid")).lambdify()
    got = function([[0], [-30]], mu=-1, sigma=2, q=[0.5, 1e-9], lambda_=0.25)
    for (i, j), value in np.ndenumerate(got):
        assert agree(value, one_sided_index(snlp(-1, 2, 6, 2), mp.mpf(["0.5", "1e-9"][j]), 0.25, sigmoid, -30 * i), 12)
    for bad in ({"sigma": -1}, {"q": 0}, {"mu": np.nan}):
        with pytest.raises(ValueError, match=next(iter(bad)).replace("mu", "finite")):
            function(0, **{"mu": 1, "sigma": 1, "q": 1, "lambda_": 1} | bad)


def test_constants_that_cancel_at_run_time():
    function = sg.gittins_index(sg.Arm("BM(1)")).lambdify()
    assert agree(function(0, q=0.5, lambda_=1e-15), 1 - 1 / mp.sqrt(1 + mp.mpf("2e-15")), 13)


def test_an_infinite_index_is_refused_at_run_time():
    function = sg.gittins_index(sg.Arm("BM(1)", "exp(x)", "Exp(1)")).lambdify()
    assert agree(function(0, q=2), 2 / mp.sqrt(6) + (1 - 2 / mp.sqrt(6)) * 2, 12)
    with pytest.raises(ValueError, match="Phi"):
        function(0, q=0.5)


@pytest.mark.parametrize(
    "arm",
    [
        "Arm(BM(1), x^3 - a*x)",
        "Arm(BM(1), x + a*sin(x))",
        "Arm(RBM(b, 1), x^2)",
        "Arm(Levy(a*theta + theta^2/2 - c*theta/(1 + theta)^2))",
    ],
)
def test_no_export_under_an_assumption_that_it_cannot_test(arm):
    index = sg.gittins_index(arm)
    assert any("decrease" in str(rule) or "Laplace" in str(rule) for rule in index.assumptions)
    with pytest.raises(sg.InputError, match="cannot test"):
        index.source()


@pytest.mark.parametrize(
    ("reward", "function"),
    [
        ("a*x^3 + b*atan(x)", lambda x: 2 * x**3 + 3 * mp.atan(x)),
        ("b*Max(x - a, 0)^2", lambda x: 3 * max(x - 2, 0) ** 2),
    ],
)
def test_symbols_in_the_reward(reward, function):
    exported = sg.gittins_index(sg.Arm("BM(1)", reward, "Exp(1)"), 0.5).lambdify()
    assert agree(exported(1, a=2, b=3), one_sided_index(snlp(0, 1, 0, 1), 0.5, 1, function, 1, [2]), 12)
    with pytest.raises(ValueError, match="b"):
        exported(1, a=2, b=-3)


@pytest.mark.parametrize(
    "name", ["lambda", "np", "exp", "sum", "map", "range", "def", "None", "k", "terms", "Phi", "gittins_index", "_wide",
             "formula", "build", "check", "e", "E", "I", "float", "a b", '"""', "x\nimport os"],
)  # fmt: skip
def test_no_name_breaks_generated_code(name):
    try:
        function = sg.gittins_index(sg.Arm(sg.BM(sp.Symbol(name)), "x", "Exp(1.5)"), 0.5).lambdify()
    except sg.InputError:
        assert not name.isidentifier() or name.startswith("_")
    else:
        _, keyword = inspect.signature(function).parameters
        assert agree(function(1.0, **{keyword: 3.0}), 1 + bm_index(3), 13)


def test_a_step_at_a_sum_of_parameters():
    """Just below the step the index is 1 - 1/√3, and above it 1."""
    function = sg.gittins_index(sg.Arm("BM(1)", "Piecewise((0, x < a + b), (1, True))", "Exp(1)"), 0.5).lambdify()
    assert function(0.3, a=0.1, b=0.2) == 1
    assert agree(function(1.0, a=1.0, b=1e-20), 1 - 1 / mp.sqrt(3), 12)


def test_a_diffusion_that_lingers_at_zero():
    """Doubles cannot tell its reflecting solution from the absorbed one. The value is by mpmath."""
    formula = sg.gittins_index(sg.Arm("CIR(1, 1, s)", "x", "Exp(1)"), 0.5)
    assert agree(formula(1, s=30), mp.mpf("2.0770097980990922"), 15)
    with pytest.raises(ArithmeticError):
        formula.lambdify()(1.0, s=30)
