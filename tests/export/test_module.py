"""Exported functions: their accuracy, their arrays, and what they import."""

import ast
import pickle
import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest
from oracles import agree, inverse

import symgittins as sg
from symgittins.export.kernels.special import _sigmoid_mean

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


def test_overflow_is_late_and_quiet():
    w = sg.scale_function("BM(1)", 200).lambdify()
    assert agree(w(35.6), mp.sinh(20 * mp.mpf(35.6)) / 10, 12)
    assert w(1000) == np.inf


def test_mittag_leffler_functions_export_in_closed_form():
    w = sg.scale_function("Stable(alpha)", "q").lambdify()
    for x in (1e-9, 1, 30, 200):
        assert agree(w(x, alpha=1.25, q=2), inverse(lambda s: 1 / (s**1.25 - 2), x, mp.mpf(2) ** 0.8), 12)


def test_a_slope_that_is_infinite_at_zero_exports():
    slope = sg.scale_function("Stable(3/2)", 0, "dW").lambdify()
    assert agree(slope(4.0), 1 / (2 * mp.sqrt(mp.pi)), 13)
    with pytest.raises(ArithmeticError):
        slope(0.0)


def test_a_line_is_a_short_module():
    code = sg.gittins_index("Arm(BM(1), x, Exp(0.1))", 0.5).source().rpartition('"""')[2]
    assert len([line for line in code.splitlines() if line]) <= 10


@pytest.mark.parametrize(
    "formula",
    [
        lambda: sg.diffusion_functions("CIR(1, 1, 1)", 0.5).speed,
        lambda: sg.gittins_index("Arm(CIR(1, 1, 1), sigmoid, Exp(1))", 0.5),
        lambda: sg.gittins_index("Arm(BM(1), atan(x), Exp(1))", 0.5),
        lambda: sg.gittins_index("Arm(Reflected(SNLP(1, 1, 6, 2), lower=0, upper=2), sigmoid, Exp(1))", 0.5),
    ],
)
def test_a_value_depends_neither_on_its_neighbours_nor_on_earlier_calls(formula):
    x = np.array([0.3, 1.0, 7.0])
    alone = [formula().lambdify()(x[k : k + 1])[0] for k in (0, 1, 2)]
    crowded = pickle.loads(pickle.dumps(formula().lambdify()))
    assert list(crowded(np.append(np.geomspace(1e-3, 1e4, 300), x))[-3:]) == alone


@pytest.mark.parametrize("reward", ["x", "sigmoid"])
def test_a_mask_is_kept(reward):
    function = sg.gittins_index(sg.Arm("BM(1)", reward, "Exp(1)"), 0.5).lambdify()
    found = function(np.ma.array([1.0, 2.0], mask=[False, True]))
    assert (found[0], list(found.mask)) == (function(1.0), [False, True])


def test_the_weights_of_the_sigmoid_kernel():
    for a in (1e-6, 0.5, 1, 2 + 1e-9, 21, 21.6, 3 + 4j):
        for x in (-300.0, -2.0, 0.0, 5.0):
            want = mp.hyp2f1(1, a + mp.mpf("1e-40"), a + mp.mpf("1e-40") + 1, -mp.exp(-x))
            assert agree(complex(_sigmoid_mean(a, np.float64(x))), want, 13)
