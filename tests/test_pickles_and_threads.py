"""Formulas, models and results in other processes and on threads."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import mpmath as mp
import pytest
from oracles import agree, bm_index

import symgittins as sg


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
