"""`simplify`, and formulas for every spectrally negative process."""

import pickle
import runpy

import mpmath as mp
import pytest
from oracles import agree, phi, scale_w, snlp

import symgittins as sg

TAIL = "Integral(exp(-Phi(q + lambda)*y)*W(q, x + y), (y, 0, oo))"
CONVOLUTION = "Integral(W(p, x - y)*W(q, y), (y, 0, x))"


@pytest.mark.parametrize(
    ("expr", "where", "answer"),
    [
        (TAIL, (), "f(x) = Z(q, x, Phi(q + lambda))/lambda"),
        (CONVOLUTION, (), "f(x) = (W(p, x) - W(q, x))/(p - q)"),
        ("Integral(exp(-s*x)*W(q, x), (x, 0, oo))", "s > Phi(q)", "f = 1/(psi(s) - q)"),
        ("limit(Z(q, x)/W(q, x), x, oo)", (), "f = q/Phi(q)"),
        ("diff(Z(q, x), x) + Integral(W(q, y)^2, (y, 0, x))", (), "f(x) = q*W(q, x) + Integral(W(q, y)**2, (y, 0, x))"),
    ],
)
def test_without_a_process(expr, where, answer):
    formula = sg.simplify(expr, where=where)
    assert str(formula) == answer
    assert sg.check(expr, formula, where=where).status == "proved"
    for use in (formula.evaluate, formula.lambdify, formula.numeric):
        with pytest.raises(sg.InputError, match="Give a process"):
            use()


def test_a_divergent_case_is_left_as_it_is():
    first, second = str(sg.simplify("Integral(exp(-s*x)*W(q, x), (x, 0, oo))")).split("\n")
    assert ("for s > Phi(q)" in first, "Integral" in second) == (True, True)
    with pytest.raises(sg.InputError, match="does not hold"):
        sg.simplify("Integral(exp(-s*x)*W(q, x), (x, 0, oo))", "BM(1)", "s > Phi(q)").evaluate(q=2, s=1)


@pytest.mark.parametrize("x", [-1, 0, 2])
def test_digits_and_code_from_one_command(x, run, tmp_path):
    """For BM(1), W(1/2, x) is 2 sinh(x), and Φ(2) is 2."""
    want = mp.quad(lambda y: mp.exp(-2 * y) * 2 * mp.sinh(x + y), [max(-x, 0), 9, mp.inf])
    options = ("--process", "BM(1)", "--at", "q=1/2", "lambda=3/2", f"x={x}", "--digits", 25, "--json")
    answer = run("simplify", TAIL, *options, "--export", tmp_path / "tail.py").json["values"][0]
    assert answer["certified"]
    assert agree(answer["value"], want, 24)
    assert agree(runpy.run_path(tmp_path / "tail.py")["formula"](x), want, 12)


def test_levels_that_coincide():
    formula = pickle.loads(pickle.dumps(sg.simplify(CONVOLUTION, "BM(sigma)")))
    want = mp.quad(lambda y: 4 * mp.sinh(2 - y) * mp.sinh(y), [0, 2])
    assert agree(formula.evaluate(x=2, p=0.5, q=0.5, sigma=1), want, 15)
    assert agree(formula.lambdify()(2, p=0.5, q=0.5, sigma=1), want, 12)


def test_a_published_formula_with_jumps():
    psi = snlp(1, 1, 6, 2)
    formula = sg.simplify(r"e^{-\Phi(q) x} W^{(q)}(x)", "SNLP(1, 1, 6, 2)")
    assert agree(formula.evaluate(x=3, q=0.5, digits=25), mp.exp(-3 * phi(psi, 0.5)) * scale_w(psi, 0.5, 3), 24)


def test_proposition_4_2_in_its_generality(run):
    text = run("index", "Reflected(SpectrallyNegative, lower=b)", "--reward", "R(x)").out
    assert "c(x) = lambda*Z(q + lambda, x - b)/((q + lambda)*Z(q + lambda, x - b, Phi(q)))" in text
    index = sg.gittins_index(sg.Arm("SpectrallyNegative", "exp(x/2)", "Exp(1)"), 0.5)
    assert "Phi(1/2)" in str(index.assumptions)  # the index is finite only if that exceeds 1/2
    for use in (lambda: index(0), index.lambdify):
        with pytest.raises(sg.InputError, match="gives no numbers"):
            use()


@pytest.mark.parametrize(
    ("expr", "process", "values", "want"),
    [
        ("Sum(W(q, x), (sigma, 1, 2))", "BM(sigma)", {"q": 2}, lambda: mp.sinh(2) + mp.sinh(1) / 2),
        ("Integral(exp(-2*y)*W(2, y), (y, 0, x))", "BM(1)", {}, lambda: (3 + mp.exp(-4)) / 8),
        ("Integral(exp(-t*y)*W(q, y), (y, 0, x))", "BM(1)", {"q": 2, "t": 2}, lambda: (3 + mp.exp(-4)) / 8),
        ("Integral(exp(-t*y)*W(t^2/2, y), (y, 0, x))", "BM(1)", {"t": 2}, lambda: (3 + mp.exp(-4)) / 8),
        ("Integral(W(y)*W(x - y), (y, 0, x))", "BM(1)", {}, lambda: mp.mpf(2) / 3),
    ],
)
def test_where_the_general_answer_does_not_apply(expr, process, values, want):
    formula = sg.simplify(expr, process)
    assert agree(formula.evaluate(x=1, **values), want(), 15)
    assert agree(formula.lambdify()(1, **values), want(), 12)


def test_a_derivative_in_a_parameter_prints_in_that_parameter():
    formula = sg.simplify("diff(Phi(q), c)", "SNLP(c, 0, 1, 1)")
    assert "c1" not in str(formula)
    want = mp.diff(lambda c: (2 - c + mp.sqrt(c**2 + 4)) / (2 * c), 2)
    assert agree(formula.evaluate(c=2, q=1), want, 14)


def test_a_divisor_of_the_answer_is_stated():
    assert "psi(theta)" in str(sg.simplify("Integral(exp(-theta*y)*W(q, y), (y, 0, x))").assumptions)


def test_a_limit_that_needs_a_finite_mean():
    """Z̄ - Z/Φ tends to -ψ'(0)/q, so this tends to 0 only if the mean is finite."""
    expr = "limit(Zbar(1, 2*x) - Z(1, 2*x)/Phi(1) - Zbar(1, x) + Z(1, x)/Phi(1), x, oo)"
    assert str(sg.simplify(expr, "SNLP(4, 0, 3, 2)")) == "f = 0"
    assert "psi'(0) is finite" in str(sg.simplify(expr).assumptions)
    assert sg.simplify(expr, "Stable(1/2, mu=1)").route == "as it is written"
