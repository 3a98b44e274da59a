"""Files, names in generated code, pickles and threads."""

import multiprocessing
import os
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import mpmath as mp
import pytest
from oracles import agree

import symgittins as sg


def bm_index(sigma, q=0.5, rate=1.5):
    return sigma * (1 / mp.sqrt(2 * q) - 1 / mp.sqrt(2 * (q + rate)))


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_export_leaves_the_old_file_and_no_other(tmp_path, monkeypatch, step):
    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "index.py").write_text("old")
    monkeypatch.setattr(os, step, full)
    with pytest.raises(sg.InputError, match="No space"):
        sg.scale_function("BM(1)", 1).export(tmp_path / "index.py")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"index.py": "old"}


@pytest.mark.parametrize(
    "name", ["lambda", "np", "exp", "sum", "map", "range", "def", "None", "k", "terms", "Phi", "gittins_index", "_wide",
             "formula", "build", "check", "e", "E", "I", "float", "a b", '"""', "x\nimport os"],
)  # fmt: skip
def test_no_name_breaks_generated_code(name):
    import inspect

    import sympy as sp

    try:
        function = sg.gittins_index(sg.Arm(sg.BM(sp.Symbol(name)), "x", "Exp(1.5)"), 0.5).lambdify()
    except sg.InputError:
        assert not name.isidentifier() or name.startswith("_")
    else:
        _, keyword = inspect.signature(function).parameters
        assert agree(function(1.0, **{keyword: 3.0}), 1 + bm_index(3), 13)


@pytest.mark.parametrize(
    ("make", "point"),
    [
        (lambda: sg.gittins_index("Arm(RSNLP(-10, 1/2, 1, 6, 2), sigmoid, Exp(0.1))"), {"x": 0, "q": 1}),
        (lambda: sg.gittins_index("Arm(OU(1), max(x, 0), Exp(0.1))", 1), {"x": 0}),
        (lambda: sg.gittins_index("Arm(NIG(2, 0, 1), x, Exp(1))", 1), {"x": 0}),
        (lambda: sg.gittins_index("Arm(Reflected(SNLP(1, 1, 6, 2), upper=1), x, Exp(1))", 1), {"x": 0}),
        (lambda: sg.gittins_index("Arm(Diffusion(-x^3, 1), x, Exp(1))", 1), {"x": 0}),
        (lambda: sg.index_measure("Arm(BM(1), x, Erlang(2, 1))", 1).density, {"y": 1}),
        (lambda: sg.scale_function("TemperedStable(1, 2, 3/2)", 1), {"x": 1}),
        (lambda: sg.Bandit(["Arm(BM(1), x, Exp(1))", "Arm(BM(2), x, Exp(1))"], 1).value(), {}),
    ],
)
def test_formulas_pickle_before_and_after_use(make, point):
    formula = make()
    before, value = pickle.dumps(formula), formula.evaluate(digits=5, **point)
    for copy in map(pickle.loads, (before, pickle.dumps(formula))):
        assert (str(copy), str(copy.evaluate(digits=5, **point))) == (str(formula), str(value))


def test_models_verdicts_and_errors_pickle():
    bandit = sg.Bandit(["Arm(Reflected(OU(1), lower=-1), softplus, HyperExp([1/2, 1/2], [1, 2]), start=1)"], 1)
    for thing in (bandit, sg.check("x", "2*x")):
        assert pickle.loads(pickle.dumps(thing)) == thing
    assert pickle.loads(pickle.dumps(sg.PrecisionError("few", 3, 1.25))).digits == 3


def test_a_sweep_on_fresh_processes():
    index = sg.gittins_index("Arm(BM(3), x, Exp(1.5))", "1/2")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        values = list(pool.map(partial(index.evaluate, digits=40), range(3)))
    assert all(agree(value, x + bm_index(3), 39) for x, value in enumerate(values))


def test_threads_keep_their_own_precision():
    w, digits = sg.scale_function("BM(1)", 2), [5, 300, 20, 120] * 30
    with ThreadPoolExecutor(8) as pool:
        values = list(pool.map(lambda k: w.evaluate(k + 1, digits=digits[k]), range(len(digits))))
    assert mp.mp.dps == 60
    with mp.workdps(320):
        assert all(agree(value, mp.sinh(2 * k + 2), digits[k] - 1) for k, value in enumerate(values))
