"""Ways of typing, limits, and text that is no formula."""

import os
import warnings

import mpmath as mp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import agree, one_sided_index, sigmoid, snlp

import symgittins as sg
from symgittins import limits


@pytest.fixture(scope="module")
def clean():
    with mp.workdps(40):
        return one_sided_index(snlp(-0.5, 1, 6, 2), mp.mpf(1) / 2, mp.mpf(1) / 10, sigmoid, -mp.mpf(1) / 2)


@pytest.mark.parametrize(
    ("process", "q", "holding", "reward", "x"),
    [
        ("snlp(-1/2,1,6,2)", "1/2", "exp(0.1)", "Sigmoid", "-1/2"),
        ("  SNLP ( - 0.5 , 1 , 6 , 2 ) ", " .5 ", "EXP( 1 / 10 )", " SIGMOID ", "-.5"),
        ("SNLP(r=2, ell=6, sigma=1, mu=-0.5)", "5E-1", "Exp(rate=1e-1)", "sigmoid(x)", "-5e-1"),
        ("SNLP(−0.5, σ=1, ell=6, r=2)", "+0.50", "Exp(λ=0.1)", "1/(1 + e^(−x))", "−0.5"),
        ("Levy(−θ/2 + θ^2/2 − 6θ/(2 + θ))", "2^-1", "Exp(lambda=0.1)", "(1 + tanh(x/2))/2", "-2**-1"),
        ("Lévy(θ²/2 - 0.5·θ + 6*(2/(2+θ) - 1))", "0.5", "Erlang(1, 0.1)", "exp(x)/(1+exp(x))", "-0.5"),
        ("SNLP(-0.5,\u00a01,\t6,\n2)", "1÷2", "Exp (0.1)", "sigmoid (x)", "–0.5"),
    ],
)
def test_ordinary_ways_of_typing(run, clean, process, q, holding, reward, x):
    result = run(
        "index", process, "--q", q, "--holding", holding, "--reward", reward, "--x", x, "--digits=25", "--json"
    )
    assert result.code == 0, result.err
    assert agree(result.json["values"][0]["value"], clean, 24)


@pytest.mark.parametrize(
    "arguments",
    [("BM(1)", "--q", "0,5"), ("BM(1,5)",), ("SNLP(0,5, 1, 6, 2)",), ("BM(1)", "--holding", "Exp(0,1)"),
     ("BM(1)", "--reward", "0,5*x"), ("BM(1)", "--q", "1", "--holding", "Exp(1)", "--x", "0,5")],
)  # fmt: skip
def test_a_decimal_comma_is_named(run, arguments):
    result = run("index", *arguments)
    assert result.code == 2
    assert "decimal" in result.err


@pytest.mark.parametrize(
    "arguments",
    [
        ("BM(9**9**9**9)",),
        ("BM(1e999999999)",),
        ("BM(((9^999)^999)^999)",),
        ("BM(exp(exp(exp(exp(9)))))",),
        ("BM(gamma(10^9))",),
        ("BM(1)", "--digits", limits.DIGITS + 1),
        ("BM(1)", "--reward", "x^1000001"),
        ("BM(1)", "--reward", "((x + 1)^999 + 1)^999"),
        ("BM(1)", "--reward", "(" * 5000 + "x" + ")" * 5000),
        ("BM(1)", "--reward", "-" * 5000 + "x"),
        ("BM(1)", "--reward", "x^" * 5000 + "x"),
        ("BM(1)", "--reward", "x + " * limits.TEXT_LENGTH + "x"),
        ("BM(1)", "--holding", f"Erlang({limits.DEGREE + 1}, 1)"),
        ("Levy(theta^2 + (1 + theta)^-999 - 1)",),
    ],
    ids=lambda arguments: str(arguments)[:60],
)
def test_limits(run, arguments):
    result = run("index", *arguments)
    assert result.code == 2
    assert len(result.err) < 500


_WORDS = "BM OU SNLP Levy Exp Erlang HyperExp Reflected Arm sigmoid exp log sqrt max abs Piecewise x theta lambda pi oo"
_PIECES = [
    *_WORDS.split(),
    *[
        "(",
        ")",
        "(",
        ")",
        "[",
        "]",
        ",",
        ",",
        "+",
        "-",
        "*",
        "/",
        "^",
        "**",
        "=",
        "<",
        ">=",
        "'",
        '"',
        ".",
        "0",
        "1",
        "2",
        "1/2",
        "1e3",
        "_",
        "!",
        "%",
        "é",
        "θ",
        "−",
        "²",
        "\\",
        ";",
        ":",
        "{",
    ],
    " ",
]
_soup = st.lists(st.sampled_from(_PIECES), max_size=12).map("".join)
_nested = st.recursive(
    st.sampled_from(["0", "1", "-2", "1/2", "x", "theta", "a", "oo", "[1]", "[]", "'up'", "x > 1", "BM(1)", "Exp(1)"]),
    lambda inner: st.one_of(
        st.builds(lambda f, a: f"{f}({', '.join(a)})", st.sampled_from(_WORDS.split()), st.lists(inner, max_size=3)),
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^,<"), inner),
    ),
    max_leaves=5,
)


@settings(max_examples=int(os.environ.get("FUZZ", 400)))
@given(st.one_of(st.text(max_size=20), _soup, _nested), st.sampled_from(["process", "reward", "holding", "start"]))
def test_any_text_gives_an_arm_or_the_packages_own_error(text, place):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.InputWarning)
        try:
            arm = sg.Arm(**{"process": "BM(1)", place: text})
        except sg.InputError as error:
            assert 10 < len(str(error)) < 800
        else:
            assert isinstance(arm.holding.free_symbols, set | frozenset)
