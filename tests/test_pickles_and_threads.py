"""Formulas, models and results in other processes and on threads."""

import copy
import copyreg
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import mpmath as mp
import pytest
from oracles import agree, bm_index, scale_w, snlp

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
    for loaded in map(pickle.loads, (before, pickle.dumps(formula))):
        assert (str(loaded), str(loaded.evaluate(digits=5, **point))) == (str(formula), str(value))


def test_models_verdicts_and_errors_pickle():
    bandit = sg.Bandit(["Arm(Reflected(OU(1), lower=-1), softplus, HyperExp([1/2, 1/2], [1, 2]), start=1)"], 1)
    for thing in (bandit, sg.check("x", "2*x")):
        assert pickle.loads(pickle.dumps(thing)) == thing
    assert pickle.loads(pickle.dumps(sg.PrecisionError("few", 3, 1.25))).digits == 3


@pytest.fixture(params=["as installed", "rounding"])
def mpmath_pickles(request, monkeypatch):
    """mpmath 1.4 rounds its numbers to `mp.dps` when it unpickles them. Make any version do so."""
    if request.param == "rounding":
        monkeypatch.setitem(copyreg.dispatch_table, mp.mpf, lambda x: (mp.mpf, (x._mpf_,)))
        monkeypatch.setitem(copyreg.dispatch_table, mp.mpc, lambda z: (mp.mpc, (z.real, z.imag)))


COPIERS = {"pickle": lambda value: pickle.loads(pickle.dumps(value)), "copy": copy.copy, "deepcopy": copy.deepcopy}


@pytest.mark.parametrize("how", COPIERS)
@pytest.mark.parametrize("dps", [15, 60])
@pytest.mark.parametrize("theta", [1, 2j], ids=["real", "complex"])
def test_a_copy_of_a_result_keeps_its_digits(theta, dps, how, mpmath_pickles):
    with mp.workdps(dps):
        value = sg.laplace_exponent("SNLP(-1, 1, 5, 7/3)").evaluate(theta=theta / 4, digits=30)
        copied = COPIERS[how](value)
        assert (type(copied), str(copied)) == (type(value), str(value))
    assert copied == value
    assert agree(copied, snlp(-1, 1, 5, mp.mpf(7) / 3)(mp.mpmathify(theta) / 4), 30)


def test_named_roots_evaluate_in_a_process_that_only_unpickles_them(tmp_path, fresh_python):
    expr = sg.scale_function("SNLP(1, 1, 6, 2)", 0.5).expr
    assert "xi_2(1/2)" in str(expr)
    (tmp_path / "expr.pickle").write_bytes(pickle.dumps(expr))
    printed = fresh_python("import pickle; print(pickle.load(open('expr.pickle', 'rb')).subs('x', 1).evalf(30))")
    assert agree(printed, scale_w(snlp(1, 1, 6, 2), 0.5, 1), 28)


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
