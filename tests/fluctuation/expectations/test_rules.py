"""Rules as users state them, and the problem that they make: conflicts, infinite values, and the order of levels."""

import pickle

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg


@pytest.mark.parametrize(
    "text",
    [
        "Stop(x < 0, pays=exp(2*x), observed=Erlang(2, 3))",
        "Stop(-1 < x < b, delay=Fixed(2))",
        "Push(x >= b, to=a, price=1, fee=1/5)",
        "Earn(rate=x**2)",
        "Earn(0 <= x < 1, pays=1, observed=Exp(r))",
        "Kill(x > 1, rate=2)",
        "Drift(by=-d)",
    ],
)
def test_a_rule_prints_as_it_is_typed(text):
    rule = sg.Stop.__base__.read(text)
    assert repr(rule) == text
    assert pickle.loads(pickle.dumps(rule)) == rule


def test_spellings_of_a_region():
    x = sp.Symbol("x")
    forms = ["0 < x < 1", "1 > x > 0", "(x > 0) & (x < 1)", (x > 0) & (x < 1)]
    assert len({sg.Kill(form, rate=1) for form in forms}) == 1
    assert sg.Stop("-oo < x < 1") == sg.Stop("1 > x") != sg.Stop("x <= 1")
    assert sg.Stop("x < 1", observed="continuous") == sg.Stop("x < 1")


@pytest.mark.parametrize(
    ("process", "rules", "q", "words"),
    [
        ("BM(1)", ["Stop(y < 0)"], 1, "must have the form x < a"),
        ("BM(1)", ["Stop(x < 2*x)"], 1, "x is the state"),
        ("BM(1)", ["Stop(2 < x < 1)"], 1, "lower end must be below"),
        ("BM(1)", ["Stop((x < 0) | (x > 1))"], 1, "must have the form"),
        ("BM(1)", [], 1, "no rule"),
        ("BM(1)", ["Push(0 < x < 1)"], 1, "Give to="),
        ("BM(1)", ["Earn(pays=1)"], 1, "pays= with observed="),
        ("BM(1)", ["Kill(rate=-1)"], 1, "non-negative"),
        ("BM(1)", ["Stop(x < 0, observed=Exp(1), delay=Exp(1))"], 1, "both a clock and a delay"),
        ("BM(1)", ["Stop(x < 1)", "Push(x < 0.5, to=2)"], 1, "same moment"),
        ("BM(1)", ["Push(x < 0)", "Push(x > 0)"], 1, "same moment"),
        ("BM(1)", ["Stop(x < 0, pays=1)", "Stop(x > 0)"], 1, "same moment"),
        ("BM(1)", ["Stop(x < 1, observed=Exp(1))", "Push(x > 0, observed=Exp(2))"], 1, "same moment"),
        ("BM(1)", ["Stop(x < 0, observed=Exp(1))", "Push(x > 1, observed=Erlang(2, 1))"], 1, "share one clock"),
        ("BM(1)", ["Push(x > 1, to=2)"], 1, "its own region"),
        ("BM(1)", ["Push(x > 1, to=0, price=1)", "Push(x < 0, to=1)"], 1, "never end"),
        ("BM(1)", ["Stop(x < 0)", "Push(x > 2, price=1, fee=1)"], 1, r"infinite: Push\(x > 2.*fee"),
        ("BM(1)", ["Earn(0 < x < 1, rate=1)"], 0, r"infinite: Earn\(0 < x < 1"),
        ("BM(1, mu=-1)", ["Push(x < 0, price=-1)"], 0, r"infinite: Push\(x < 0"),
        ("BM(1)", ["Stop(x < 0)", "Earn(rate=1)"], 0, r"infinite: for Earn\(rate=1\)"),
        ("BM(1, mu=1)", ["Stop(x < 0)", "Earn(rate=1/(1 + x))"], 0, "infinite"),
        ("BM(1)", ["Stop(x < 0)", "Earn(rate=exp(x))"], 0.5, "outgrows the discount"),
        ("BM(1)", ["Earn(rate=exp(x^2))"], 0.5, "outgrows the discount"),
        ("BM(1)", ["Stop(x > 0, pays=exp(2*x), observed=Erlang(2, 1.5))"], 0.5, "outgrows the discount"),
        ("SNLP(3, 1, 2, 1)", ["Stop(x < 0, pays=exp(-x))"], 1, "moment"),
        ("SparreAndersen(2, Erlang(2, 1), Exp(1))", ["Earn(rate=exp(-x))"], 100, "moment"),
        ("SNLP(3, 1, 2, 1)", ["Stop(x < 0, pays=sqrt(x + 1))"], 1, "no real value"),
        ("SNLP(3, 1, 2, 1)", ["Stop(x < 0, pays=log(-x))"], 1, "no real value at x = 0"),
        ("BM(1)", ["Stop(x < 0, observed=Erlang(2, 1))", "Stop(x < 1, pays=1, delay=Erlang(2, 1))"], 1, "side by side"),
    ],
)
def test_refusals_name_the_rule_and_the_reason(process, rules, q, words):
    with pytest.raises(sg.InputError, match=words):
        sg.expectation(process, rules, q)


def test_symbolic_levels_are_ordered_and_other_orders_are_derived_anew():
    value = sg.expectation("BM(1)", ["Stop(x < 0)", "Stop(x > b)", "Earn(x > a, rate=1)"], 0)
    assert set(map(str, value.assumptions)) >= {"a > 0", "b > a"}
    assert agree(value.evaluate(x=1, a=1, b=2), mp.mpf(1) / 2, 15)
    assert agree(value.evaluate(x=1, a=-1, b=2), 1, 15)  # the mean exit time
    assert value.evaluate(x=1, a=3, b=2) == 0


def test_a_free_symbol_takes_the_sign_for_which_the_value_is_finite():
    value = sg.expectation("BM(sigma, mu)", ["Stop(x < 0)", "Earn(rate=1)"], 0)
    assert "mu < 0" in map(str, value.assumptions)
    assert value.expr.subs({"x": 3, "mu": -2}) == sp.Rational(3, 2)


def test_the_kink_of_a_payment_is_ordered_like_any_level():
    value = sg.expectation("SNLP(2, 0, 1, 1)", "Stop(x < 0, pays=Heaviside(-x - y))", 0)
    assert all(condition.subs("y", 1) for condition in value.assumptions)
    assert agree(value.expr.subs({"x": 0, "y": 1}).evalf(20), mp.exp(-1) / 2, 15)


def test_no_end_is_needed_where_nothing_is_paid():
    assert sg.expectation("Reflected(BM(1), lower=1)", "Stop(x < 0, pays=1)", 0).evaluate(x=2) == 0
    once = sg.expectation("BM(1)", ["Push(x < 0, to=5, fee=-3)", "Stop(4 < x < 6)", "Push(x > 7)"], 0)
    assert agree(once.evaluate(x=1), mp.mpf(9) / 4, 15)
    assert once.evaluate(x=6.5) == 0


def test_the_barrier_of_a_process_acts_before_any_rule():
    deficit = sg.expectation("Reflected(SNLP(2, 0, 1, 1), lower=-1)", "Stop(x < 0, pays=-x)", 0)
    assert agree(deficit.evaluate(x=0), (1 - mp.exp(-1)) / 2, 15)  # E min(claim, 1), with the chance 1/2
    assert deficit.evaluate(x=-5) == 1


def test_a_closed_region_acts_at_its_edge():
    assert sg.expectation("SNLP(2, 0, 1, 1)", "Stop(x <= 0, pays=1)", 0).evaluate(x=0) == 1
    assert agree(sg.expectation("SNLP(2, 0, 1, 1)", "Stop(x < 0, pays=1)", 0).evaluate(x=0), 0.5, 15)
