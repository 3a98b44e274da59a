"""Calls, derivatives and arithmetic of formulas keep every promise of a formula."""

import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from model_table import TABLE
from oracles import agree, one_sided_index, scale_w, sigmoid, snlp

import symgittins as sg


def test_ruin_keeps_its_digits_in_the_tail():
    """For exponential claims it is ℓ/(cr) exp((ℓ/c - r)x)."""
    ruin = 1 - 0.4 * sg.scale_function("SNLP(1, 0, 3, 5)", 0)
    general = 1 - "c - ell/r" * sg.scale_function("SNLP(c, 0, ell, r)", 0)
    for x in (0, 20, 290):
        want = mp.mpf(3) / 5 * mp.exp(-2 * x)
        assert agree(ruin(x, digits=40), want, 40)
        assert agree(ruin.lambdify()(x), want, 12)
        assert agree(general.lambdify()(x, c=1, ell=3, r=5), want, 12)


def test_cancellation_among_many_roots():
    w = sg.scale_function("JumpDiffusion(3/2, 0, down=(1, Erlang(2, 2)))", 0)
    slow, fast = (-5 + mp.sqrt(13)) / 3, (-5 - mp.sqrt(13)) / 3  # ruin is 2/3 at 0, with the slope -2/9
    share = (-mp.mpf(2) / 9 - 2 * fast / 3) / (slow - fast)
    assert agree((1 - w / 2).lambdify()(500), share * mp.exp(500 * slow), 12)


def test_a_value_stands_for_all_its_digits():
    w = sg.scale_function("BM(1)", 0.5)
    assert agree((w / w(2))(1, digits=50), mp.sinh(1) / mp.sinh(2), 50)
    with pytest.warns(sg.InputWarning, match="exact"):
        w * (1 / 3)


def test_calls_with_symbols():
    w = sg.scale_function("BM(sigma)")
    ratio = pickle.loads(pickle.dumps(w("x - a") / w("b - a")))
    assert ratio.variables == (sp.Symbol("x"),)
    assert agree(ratio(1, a=-1, b=2, sigma=2, q=2), mp.sinh(2) / mp.sinh(3), 15)
    assert agree(ratio(1, a=-1, b=2, sigma=2, q=0), mp.mpf(2) / 3, 15)  # it is derived anew
    with pytest.raises(sg.InputError, match="divides by zero"):
        ratio(1, a=3, b=2, sigma=2, q=2)
    with pytest.raises(sg.InputError, match="positive"):
        ratio(1, a=-1, b=2, sigma=-2, q=2)


def test_other_kinds_of_operand_give_formulas():
    w = sg.scale_function("BM(1)", 0.5)
    for found in (np.float64(2) * w, sp.Integer(2) * w, w + w, -w * -2, (4 * w**2) ** 0.5, sp.Symbol("x") * w + w):
        assert agree(found.evaluate(1), 4 * mp.sinh(1), 15)


def test_an_estimate_stays_an_estimate():
    value = (1 + sg.gittins_index("Arm(Levy(theta^(3/2), jumps='down'), x, Exp(1))", 1).diff())(0)
    assert value == 2
    assert not value.certified


@pytest.mark.parametrize("row", TABLE[:-2], ids=lambda row: row.text)
def test_derivatives_against_quotients(row):
    formula, point, step = row.formula(), row.numbers() | {"x": "3/4"}, sp.Rational(1, 10**6)
    for name in ("x", "q"):
        above, below = (formula(**point | {name: sp.S(point[name]) + way * step}, digits=18) for way in (1, -1))
        assert agree(formula.diff(name).evaluate(**point, digits=10), (above - below) * 500_000, 9)


def test_a_derivative_at_a_kink_is_the_one_from_the_right():
    w = sg.scale_function("SNLP(2, 1, 6, 2)", 0.5)
    assert agree(w.diff()(0), 2, 15)  # 2/σ²
    assert agree(w.diff(order=2)(0), -8, 15)  # -μ (2/σ²)²
    assert agree(w.diff().lambdify()(1), mp.diff(lambda x: scale_w(snlp(2, 1, 6, 2), 0.5, x), 1, h=1e-10), 12)


def test_an_open_reward_can_be_filled_in():
    for reward in ("R(x)", sp.Function("R"), sp.Function("R")(sp.Symbol("x"))):
        index = sg.gittins_index(sg.Arm("BM(1)", reward, "Exp(1)"), 0.5)
        assert index.expr.has(sp.Function("R")(sp.Symbol("x")))
        assert agree(index.subs(R="sigmoid")(1), one_sided_index(snlp(0, 1, 0, 1), 0.5, 1, sigmoid, 1), 15)
    with pytest.raises(sg.InputError, match="no value for R"):
        index.evaluate(0)


def test_plot():
    (line,) = sg.scale_function("BM(1)").plot((0, 2), Figure().subplots(), q=0.5).lines
    np.testing.assert_allclose(line.get_ydata(), 2 * np.sinh(line.get_xdata()), rtol=1e-12)


def test_a_derivative_in_a_parameter_that_stands_inside_a_root():
    def index(s):
        return one_sided_index(snlp(0, s, 0, 1), 0.5, 1, lambda y: mp.log1p(mp.exp(y)), 1)

    slope = sg.gittins_index(sg.Arm("BM(s)", "softplus", "Exp(1)"), 0.5).diff("s")
    step = mp.mpf("1e-8")
    want = (index(2 + step) - index(2 - step)) / (2 * step)
    assert agree(slope(x=1, s=2), want, 12)
    assert agree(slope.expr.subs({"x": 1, "s": 2}).evalf(), want, 12)


def test_a_value_may_hold_the_symbol_of_differentiation():
    def want(q, s):
        return mp.diff(lambda v: 2 * mp.sinh(mp.sqrt(2 * v) / s) / (s * mp.sqrt(2 * v)), q)

    slope = sg.scale_function("BM(s)").diff("q")
    assert agree(slope.subs(s="q")(x=1, q=2), want(2, 2), 14)
    assert agree(slope.subs(s="q", q="s")(x=1, q=2, s=3), want(3, 2), 14)
    assert agree(slope.subs(q="t").subs(s="q")(x=1, q=2, t=3), want(3, 2), 14)


def test_a_kink_that_is_met_with_slope_zero():
    w = sg.scale_function("BM(1)", 0.5)  # 2 sinh(x)
    assert (w("x^2").diff("x", 2)(0), w("x^3").diff("x", 3)(0), w("-x^2").diff("x", 2)(0)) == (4, 12, 0)
    with pytest.raises(sg.InputError):
        w("cosh(x) - 1").diff("x", 2)(0)
