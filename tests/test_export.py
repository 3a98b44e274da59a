import ast
import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest
from oracles import agree, one_sided_index, sigmoid, snlp

import symgittins as sg

MODELS = ["BM(1)", "RBM(-1, 5)", "OU(1)", "SNLP(2, 10, 2, 2)", "RSNLP(-10, 1/2, 1, 6, 2)"]


@pytest.mark.parametrize("process", MODELS)
@pytest.mark.parametrize("reward", ["identity", "sigmoid", "softplus"])
def test_small_and_large_arrays_agree_with_the_digits(process, reward):
    index = sg.gittins_index(sg.Arm(process, reward, "Exp(0.1)"), 0.5)
    function = index.lambdify()
    x = np.random.default_rng(1).normal(0, 8, (300, 400))
    x[0, :3] = -10, -1, 35
    with np.errstate(all="raise"):
        table, direct = function(x), function(x[:100])
    assert table.shape == x.shape
    np.testing.assert_allclose(table[:100], direct, rtol=5e-13)
    for point, value in zip(x[0, :6], direct[0], strict=False):
        assert agree(value, index.evaluate(x=point), 12)
    assert "_PANELS" not in index.source()


def test_the_module_needs_only_numpy(tmp_path):
    index = sg.gittins_index(sg.Arm("OU(gamma)", "sigmoid", "Exp(0.1)"), 0.5)
    index.export(tmp_path / "index.py")
    tree = ast.parse(index.source())
    assert [ast.unparse(n) for n in ast.walk(tree) if isinstance(n, ast.Import | ast.ImportFrom)] == [
        "import numpy as np"
    ]
    assert all(word in ast.get_docstring(tree) for word in ("OU(gamma)", "Gamma(x) =", "1e-12", "symgittins"))
    program = "import index; print(index.gittins_index(1, gamma=1))"
    done = subprocess.run([sys.executable, "-W", "error", "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert agree(done.stdout, mp.mpf("0.7326538607414161773"), 12)


@pytest.mark.parametrize("process", MODELS)
def test_shapes_and_odd_inputs(process):
    function = sg.gittins_index(sg.Arm(process, "sigmoid", "Exp(0.1)"), 0.5).lambdify()
    assert function(np.zeros((0, 3))).shape == (0, 3)
    assert function(np.arange(4, dtype=np.int8)).dtype == np.float64
    assert isinstance(function(0), float)
    assert np.isnan(function([np.nan, 0])).tolist() == [True, False]
    assert function(1e6) == pytest.approx(1, rel=1e-12)
    with pytest.raises(TypeError):
        function(1j)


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


def test_overflow_is_late_and_quiet():
    w = sg.scale_function("BM(1)", 200).lambdify()
    assert agree(w(35.6), mp.sinh(20 * mp.mpf(35.6)) / 10, 12)
    assert w(1000) == np.inf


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


def test_a_fit_leaves_the_closed_form_in_use_beyond_it():
    """Next to the kink the closed form cancels in floats."""
    index = sg.gittins_index(sg.Arm("BM(1)", "Min(x, 0)", "Exp(1.5)"), 0.5)
    for x in (-1e-9, -3, -1000):
        assert agree(index.lambdify()(x), x - mp.expm1(x) / 2, 12)
