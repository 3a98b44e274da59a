"""Formula: its three outputs agree, and values for its symbols are checked."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from oracles import agree, one_sided_index, sigmoid, snlp

import symgittins as sg

SYMBOLIC = ["BM(sigma)", "RBM(b, sigma)", "OU(gamma)", "SNLP(mu, sigma, ell, r)", "RSNLP(b, mu, sigma, ell, r)"]
NUMBERS = {"sigma": 2, "b": -1, "gamma": 3, "mu": -0.5, "ell": 6, "r": 2, "q": 0.5, "lambda": 0.1}


@pytest.mark.parametrize("process", SYMBOLIC)
@pytest.mark.parametrize("reward", ["identity", "softplus"])
def test_the_three_outputs_agree_with_symbols(process, reward):
    index = sg.gittins_index(sg.Arm(process, reward))
    values = {symbol.name: NUMBERS[symbol.name] for symbol in index.free_symbols}
    want = index.evaluate(x=0.25, digits=20, **values)
    keywords = {name.replace("lambda", "lambda_"): value for name, value in values.items()}
    assert agree(index.lambdify()(0.25, **keywords), want, 12)
    assert {symbol.name for symbol in index.expr.free_symbols} == {"x", *values}
    if not index.expr.has(sp.Integral):
        assert agree(
            index.expr.subs({name: sp.nsimplify(v) for name, v in values.items()}).subs("x", "1/4").evalf(25), want, 20
        )


def test_expr_is_plain_sympy_in_the_users_own_symbols():
    sigma, q = sp.symbols("sigma q", positive=True)
    x, rate = sp.symbols("x lambda")
    index = sg.gittins_index(sg.Arm(sg.BM(sigma)), q)
    assert sp.simplify(index.expr - x - sigma / sp.sqrt(2) * (1 / sp.sqrt(q) - 1 / sp.sqrt(q + rate))) == 0


def test_complex_roots_give_real_results():
    w = sg.scale_function("JumpDiffusion(2, 1, down=(1, Erlang(3, 3)))", 0.1)
    assert isinstance(w.evaluate(x=1), mp.mpf)
    assert w.expr.subs("x", 1).evalf().is_Float
    assert w.lambdify()([1]).dtype == float


def test_values_for_symbols_are_validated():
    index = sg.gittins_index(sg.Arm("BM(sigma)", "exp(x)", "Exp(1)"))
    for values, message in [
        ({"sigma": -1, "q": 1}, "must be positive"),
        ({"sigma": 1, "q": 0.5}, "infinite"),
        ({"sigma": 1}, "no value for q"),
        ({"sigma": 1, "q": 1, "sgima": 1}, "no symbol sgima"),
        ({"sigma": 1, "q": 1, "digits": 0}, "digits"),
    ]:
        with pytest.raises(sg.InputError, match=message):
            index.evaluate(x=0, **values)


def test_arrays_and_global_state():
    index = sg.gittins_index(sg.Arm("BM(1)", "sigmoid", "Exp(1)"))
    before = mp.mp.prec, np.geterr()
    values = index.evaluate(np.array([[0.0], [1.0]]), q=[0.5, 2], digits=30)
    index.lambdify()(-1e4, q=1)
    assert (mp.mp.prec, np.geterr()) == before
    assert values.shape == (2, 2)
    assert agree(values[1, 1], one_sided_index(snlp(0, 1, 0, 1), 2, 1, sigmoid, 1), 30)
