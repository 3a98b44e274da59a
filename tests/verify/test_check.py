import mpmath as mp
import pytest
import sympy as sp
from oracles import agree, one_sided_index, scale_w, sigmoid, snlp

import symgittins as sg
from symgittins.expressions.substitution import integral
from symgittins.verify.calls import ProcessFunction
from symgittins.verify.process_functions import FUNCTIONS, call
from symgittins.verify.realization import realize

SNLP, BOUNDED = "SNLP(1, 1, 6, 2)", "SNLP(4, 0, 3, 2)"
CONVOLUTION = "Integral(W(q, x - y)*exp(-y), (y, 0, oo))"


@pytest.mark.parametrize(
    ("status", "lhs", "rhs", "process", "where"),
    [
        ("proved", "diff(Z(q, x), x)", "q*W(q, x)", SNLP, ()),
        ("proved", "Phi'(q)", "1/psi'(Phi(q))", SNLP, ()),
        ("proved", "W'(q, 0)", "2/sigma^2", "SNLP(mu, sigma, ell, r)", ()),
        ("proved", "Derivative(W(q, x), q)", "Integral(W(q, y)*W(q, x - y), (y, 0, x))", SNLP, ()),
        ("proved", "Z(q, x) - q/Phi(q)*W(q, x)", "exp(-sqrt(2*q)*x)", "BM(1)", ()),
        ("proved", "Z(q, x, Phi(q))", "exp(Phi(q)*x)", SNLP, "x real"),
        ("proved", "Z(q, x)", "cosh(x)", "BM(1)", "q = 1/2"),
        ("proved", "W(q, x - b)", "0", BOUNDED, "x < b"),
        ("refuted", "W(q, x - b)", "0", BOUNDED, "x <= b"),
        ("refuted", "W(q, 0)", "0", None, ()),
        ("refuted", "W(q, x)", "2*sinh(Phi(q)*x)/psi'(Phi(q))", None, ()),  # true for Brownian motion alone
        ("proved", "psi(Phi(q))", "q", None, ()),
        # W jumps at 0, so the derivative does not pass under the integral.
        ("refuted", f"diff({CONVOLUTION}, x)", CONVOLUTION.replace("W", "W'"), BOUNDED, ()),
        ("proved", f"diff({CONVOLUTION}, x)", CONVOLUTION.replace("W", "W'") + " + exp(-x)/4", BOUNDED, ()),
        # Formally right, but the integral diverges for small s.
        ("undecided", "Integral(exp(-s*x)*W(q, x), (x, 0, oo))", "1/(psi(s) - q)", SNLP, ()),
        ("checked", "sin(x)^2 + cos(x)^2 - 1", "0", None, ()),
        ("checked", "Integral(exp(-x^2), (x, -oo, oo))", "sqrt(pi)", None, ()),
        ("proved", "sqrt(x^2)", "x", None, ()),
        ("refuted", "sqrt(x^2)", "x", None, "x > -1"),
        ("refuted", "Min(x, 50000)", "x", None, ()),
        ("refuted", "1 + exp(-1000*x)", "1", None, ()),
        ("refuted", "Max(0, Min(x - 2, 2.1 - x))", "0", None, ()),
        ("refuted", "Abs((x - 2)*(x - 2.1))", "(x - 2)*(x - 2.1)", None, ()),
        ("refuted", "Piecewise((1, x == 2), (0, True))", "0", None, ()),
        ("refuted", "sqrt((x - 5000)^2)", "5000 - x", None, ()),
        ("refuted", "Abs(log(x) - 10)", "10 - log(x)", None, ()),
        ("refuted", "Integral(exp(-y) + exp(-(y - 300)^2), (y, 0, oo))", "1", None, ()),
        ("undecided", "Integral(exp(-(10^4 - a)*y), (y, 0, oo))", "1/(10^4 - a)", None, ()),
        *(
            ("refuted", "Abs(x)", "x", None, where)
            for where in ("x + 1 > 0", "Abs(x) < 1", "x > -oo", "x real, y > 0", "-x > 0")
        ),
        ("proved", "W''(q, 0)", "-4", SNLP, ()),
        ("proved", "Z'(q, x)", "q*W(q, x)", BOUNDED, "x >= 0"),
        ("proved", "W(0, oo)", "1/psi'(0)", BOUNDED, ()),
    ],
)
def test_verdicts(status, lhs, rhs, process, where):
    verdict = sg.check(lhs, rhs, process, where)
    assert verdict.status == status, verdict
    assert bool(verdict) == (status in ("proved", "checked"))


def test_a_counterexample_can_be_recomputed(run):
    result = run("check", "W(q, x)", "x", "--process", SNLP, "--json")
    example = result.json["counterexample"]
    q, x = (mp.mpf(example["point"][name]) for name in "qx")
    assert result.code == 1
    assert agree(example["lhs"], scale_w(snlp(1, 1, 6, 2), q, x), 28)
    assert run("check", "W(q, x)", "x", "--process", SNLP, "--json") == result


@pytest.mark.parametrize(
    ("code", "arguments"),
    [
        (0, ("-W(q, a)", "0", "--where", "a < 0", "q < 1")),
        (2, ("W(q, x, x)", "1")),
        (2, ("W((1, 2), x)", "1")),
        (2, ("W(q, x)",)),
        (2, ("Phi(oo)", "oo")),
        (2, ("Phi(oo)", "1")),
        (2, ("x", "x", "--where", "x < 0 and x > 1")),
        (2, ("Integral(x, x)", "x^2/2")),
        (2, ("W(q, x)", "1", "--process", "OU(1)")),
        (3, ("Integral(1/x, (x, 1, oo))", "1")),
    ],
)
def test_exit_codes(run, code, arguments):
    assert run("check", *arguments).code == code


def test_sympy_objects_and_formulas():
    q, x, y = sp.symbols("q x y", positive=True)
    w, z = sp.Function("W"), sp.Function("Z")
    assert sg.check(z(q, x), 1 + q * sp.Integral(w(q, y), (y, 0, x)), sg.SNLP(1, 1, 6, 2), [x < 5]).status == "proved"
    assert sg.check(sg.gittins_index(sg.Arm("BM(1)")), "x + 1/sqrt(2*q) - 1/sqrt(2*q + 2*lambda)").status == "proved"


class TestANewFunction:
    """One record is enough. The example is Area(q, x), the integral of Z from 0 to x."""

    @pytest.fixture(autouse=True)
    def record(self, monkeypatch):
        def definition(q, x):
            y = sp.Dummy("y", real=True)
            return integral(call("Z", q, y), y, 0, x)

        z_bar = ProcessFunction(
            "Area",
            (2,),
            meaning=lambda process, q, x: realize(definition(q, x), process),
            levels=1,
            requires=lambda q, x: [q >= 0],
            definition=definition,
            primes=True,
            of_exponent=True,
        )
        monkeypatch.setitem(FUNCTIONS, "Area", z_bar)

    def test_it_is_read_and_printed(self):
        verdict = sg.check("area(q - 1, x)", "x", "BM(1)")
        assert "q - 1" in verdict.latex
        assert "q - 1 >= 0" in verdict.assumptions
        with pytest.raises(sg.InputError, match="Area takes 1 or 2 argument"):
            sg.check("Area(x, x, x)", "x", "BM(1)")

    @pytest.mark.parametrize(
        ("status", "lhs", "rhs"),
        [
            ("proved", "Area(1/2, x)", "sinh(x)"),
            ("proved", "Area'(q, x)", "Z(q, x)"),
            ("refuted", "Area(1/2, x)", "x"),
        ],
    )
    def test_it_is_checked(self, status, lhs, rhs):
        assert sg.check(lhs, rhs, "BM(1)").status == status


def test_a_new_function_of_diffusions_is_tried_on_diffusions(monkeypatch):
    def diagonal(process, q, x):
        return realize(call("Green", q, x, x), process)

    monkeypatch.setitem(FUNCTIONS, "diagonal", ProcessFunction("diagonal", (2,), diagonal, of_diffusion=True))
    verdict = sg.check("diagonal(1/2, 0)", "diagonal(1/2, 1)")  # true for BM, which is the same at every state
    assert verdict.counterexample["process"].startswith("OU")


def test_the_help_lists_every_function():
    assert [name for name in FUNCTIONS if f" {name}(" not in sg.check.__doc__] == []


def test_the_second_routes_are_for_the_catalogue_alone():
    with pytest.raises(sg.InputError, match="not a known function"):
        sg.check("by_generator(x, 1, 1, 0)", "0", "BM(1)")


def test_a_second_opinion(run):
    result = run(
        "index", SNLP, "--q", 0.5, "--holding", "Exp(1)", "--reward", "sigmoid", "--x", 1, "--second-opinion", "--json"
    )
    opinion, want = result.json["values"][0]["second_opinion"], one_sided_index(snlp(1, 1, 6, 2), 0.5, 1, sigmoid, 1)
    assert (result.code, opinion["status"], opinion["threshold"]) == (0, "checked", True)
    for route, error in (("generator", 1e-9), ("search", 1e-4)):
        assert abs(opinion[route]["value"] - want) <= opinion[route]["error"] < error


def test_a_second_opinion_can_disagree():
    opinion = sg.second_opinion("Arm(OU(1), Max(x - 1, 0), Exp(1))", 0.5, 0.5)
    assert opinion.status == "checked"
    assert type(opinion)(opinion.formula * 1.1, opinion.generator, opinion.search, True).status == "refuted"
    assert type(opinion)(opinion.formula * (1 + 1e-7), opinion.generator, opinion.search, True).status == "undecided"


def test_a_second_opinion_on_a_running_reward():
    assert sg.second_opinion("Arm(RSNLP(-1, 1, 1, 1, 2), sigmoid, Exp(1), running=True)", 0.5, 0).status == "checked"
