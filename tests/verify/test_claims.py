"""Claims as people type them, and verdicts on the kinds of claim that are easily got wrong."""

import shutil
import subprocess

import pytest
import sympy as sp

import symgittins as sg

SNLP = "SNLP(1, 1, 6, 2)"
NARROW = "JumpDiffusion(0, 1/1000, down=(1/1000000, Erlang(2, 4)))"  # its roots are complex for few q


@pytest.mark.parametrize(
    ("status", "claim", "process", "where"),
    [
        # Parameters of the process, and those of an arm, are variables like any other.
        ("refuted", "diff(Phi(q), sigma) = 0", "BM(sigma)", ()),
        ("proved", "diff(Phi(q), sigma) = -sqrt(2*q)/4", "BM(sigma)", "sigma = 2"),
        ("proved", "diff(psi(theta), mu) = theta", "SNLP(mu, sigma, ell, r)", ()),
        ("refuted", "Integral(W(q, x), (c, 1, 2)) = W(q, x)", "SNLP(c, 0, 3, 2)", ()),
        ("checked", "Integral(Phi(q), (sigma, 1, 2)) = sqrt(2*q)*log(2)", "BM(sigma)", ()),
        ("proved", "diff(Index(x, q, lambda, x), lambda) = (2*q + 2*lambda)^(-3/2)", "BM(1)", ()),
        ("refuted", "diff(Index(exp(a*x), 1, 1, 0), a) = 0", "BM(1)", "a < 1"),
        ("proved", "diff(Phi(q, drift=d), d) < 0", None, ()),
        ("checked", "diff(Phi(q), c) = -Phi(q)*Phi'(q)", "JumpDiffusion(c, 1, down=(1, Erlang(5, 3)))", ()),
        ("refuted", "Sum(W(q, x), (sigma, 1, 2)) = 2*Sum(W(q, x), (sigma, 1, 1))", "BM(sigma)", ()),
        # Bounded variation with symbols, at an edge, and with a negative mean.
        ("checked", "W(q, 0) = 1/c", "GammaProcess(c, 0, 1, 1)", ()),
        ("checked", "diff(W(q, 0), c) = -1/c^2", "GammaProcess(c, 0, 1, 1)", ()),
        ("refuted", "W(q, 0) = 0", "SNLP(4, sigma, 3, 2)", "0 <= sigma <= 1"),
        ("proved", "W(q, 0) = 0", "SNLP(4, sigma, 3, 2)", "0 < sigma <= 1"),
        ("refuted", "W(q, 0)*Phi(0) = 0", None, ()),
        # Kinks
        ("proved", "diff(max(x, 0), x) = 1", None, "x = 0"),
        ("refuted", "diff(x, x)*sign(x - 1)^2 = 1", None, ()),
        ("proved", "Z'(q, 0) = q*W(q, 0)", "GammaProcess(2, 0, 1, 1)", ()),
        ("refuted", "Z'(q, 0) = 0", "GammaProcess(2, 0, 1, 1)", ()),
        ("proved", "diff(Integral(y*W(q, y - a), (y, 0, a)), a) = 0", None, ()),  # W(0) is met only at the end
        ("proved", "diff(Integral(Heaviside(y - a, 1), (y, a - 1, a)), a) = 0", None, ()),
        # What SymPy would cancel
        ("undecided", "(psi(Phi(1)) - 1)/(psi(Phi(1)) - 1) = 1", SNLP, ()),
        ("undecided", "W(1, oo) - W(1, oo) = 0", SNLP, ()),
        ("undecided", "(x - a)/(x - a) = 1", None, "x = a"),
        # Narrow regions
        ("refuted", "Abs(xi(2, q)) = xi(2, q)", NARROW, ()),
        ("refuted", "max(0, 1/1000 - (W(1, x) - 5)^2) = 0", SNLP, ()),
        ("refuted", "max(0, 1/100 - (x - 2)^2 - (y - 3)^2) = 0", None, ()),
        ("undecided", "Integral(exp(-Phi(q)*x)*W(q, x), (x, 0, oo)) = 1", None, ()),
        ("refuted", "(x - 5)^2 >= 10^-6", None, ()),
        # Inequalities, limits, sums, other processes and special functions
        ("proved", "0 <= W(q, x) <= W(q, x + y)", None, ()),
        ("refuted", "0 <= W(q, x) <= 1", None, ()),
        ("refuted", "Z(q, x) > 1", None, "x >= 0"),
        ("checked", "Z(q, x) >= q/Phi(q)*W(q, x)", SNLP, ()),
        ("refuted", "limit(W(q, x + 1)/W(q, x), x, oo) = 1", None, ()),
        ("proved", "limit(Zbar(q, x) - Z(q, x)/Phi(q) + psi'(0)/q, x, oo) = 0", None, ()),
        ("proved", "limit(W'(q, x)/W(q, x), x, oo) = Phi(q)", "BM(1)", "q >= 0"),
        ("checked", "Z(q, x) - q/Phi(q)*W(q, x) <= 1", "SNLP(4, 0, 3, 2)", ()),
        ("proved", 'limit(W(q, x), x, 0, "-") = 0', None, ()),
        ("proved", "W(q, x) = exp(Phi(q)*x)/psi'(Phi(q)) + Sum(exp(-xi(k, q)*x)/psi'(-xi(k, q)), (k, 1, 2))", SNLP, ()),
        ("proved", "W(q, x) = exp(Phi(q)*x)*W(x, tilt=Phi(q))", None, ()),
        ("checked", "W(q, 0, drift=-d) = 1/(4 - d)", "GammaProcess(4, 0, 1, 1)", ()),
        ("proved", "Integral(Phi'(q)*exp(-Phi(q)*y) - W(q, -y), (y, -oo, oo)) = 1/q", "BM(1)", ()),
        ("refuted", "Integral(Phi'(q)*exp(-Phi(q)*y) - W(q, -y), (y, -oo, oo)) = 2/q", SNLP, ()),
        ("checked", "Z(q, x) = MittagLeffler(3/2, q*x^(3/2))", "Stable(3/2)", ()),
        ("checked", "besselk(1/2, x) = sqrt(pi/(2*x))*exp(-x)", None, ()),
        ("checked", "Integral(exp(-x*y)/y, (y, 1, oo)) = expint(1, x)", None, ()),
        ("proved", "transform(q, lambda, x, 0) = 1", "Reflected(SpectrallyNegative, lower=b)", ()),
    ],
)
def test_verdicts(status, claim, process, where):
    verdict = sg.check(claim, process=process, where=where, digits=15)
    assert verdict.status == status, verdict
    assert not any(name in str(verdict) for name in ("Slope", "Lambda", "Bromwich", "Provided", " _"))


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"Z^{(q)}(x) = 1 + q \int_0^x W^{(q)}(y) \, dy", "Z(q, x) = 1 + q*Integral(W(q, y), (y, 0, x))"),
        (r"\lim_{x\to\infty} \frac{Z_q(x)}{W_q(x)} = \frac{q}{\Phi_q}.", "limit(Z(q, x)/W(q, x), x, oo) = q/Phi(q)"),
        (r"W^{(q)}(x) = e^{\Phi(q) x} W_{\Phi(q)}(x)", "W(q, x) = exp(Phi(q)*x)*W(0, x, tilt=Phi(q))"),
        (r"{Z^{(q)}}'(x) = qW^{(q)}(x), \quad x \in \mathbb{R}", "Z'(q, x) = q*W(q, x)"),
        (r"\frac{\partial}{\partial x} \overline{Z}^{(q)}(x) \geq 1", "diff(Zbar(q, x), x) >= 1"),
        (r"W^{(q)}(x) &= 0 \\ & \quad + 0 \quad x<0", "W(q, x) = 0"),
        (r"\lim_{x\to 0^{+}} W(x) = W(a^{+}), a < 0", "limit(W(0, x), x, 0) = W(0, Max(0, a))"),
        (r"W^{(q)}(0+) \le W^{(q)}\left(x \wedge b\right)", "W(q, 0) <= W(q, Min(b, x))"),
    ],
)
def test_latex_is_read_and_echoed(latex, text):
    verdict = sg.check(latex)
    assert (verdict.status, verdict.read_as) == ("proved", text)


@pytest.mark.parametrize(
    ("claim", "options", "words"),
    [
        (r"f(x) = \frac{1}{2}", {}, "f is not a known function"),
        (r"\alpha/2x = 1", {}, "two readings"),
        (r"\int_0^x W^{(q)}(dy) = 1", {}, r"W\(dx\)"),
        (r"\int_0^x dZ^{(q)}(y) = 1", {}, "differential of its variable"),
        (r"\int_0^x dy\, W^{(q)}(y) = 1", {}, "differential of its variable"),
        (r"\Phi_c(q+1) = 1", {}, "two readings"),
        (r"W(x) = a \\ Z(x) = 1", {}, "several lines"),
        ("x^{2} + log(x+1) = 1", {}, "log is plain text"),
        (sp.Eq(sp.Dummy("y"), sp.Dummy("y")), {}, "shares its name"),
        (sp.Eq(sp.Symbol("pi"), sp.pi), {}, "shares its name"),
        (r"\input{x} = 1", {}, "is not known"),
        ("W(q, x) = 1", {"process": "Refracted(BM(1), level=1, delta=1)"}, "refracted"),
        ("Sum(x^k, (k, 0, oo)) = 1/(1 - x)", {}, "whole numbers"),
        ("exp(x, drift=1) = 1", {}, "drift="),
        ("f(x) = 1", {"let": "f(x, x) = x"}, "a definition is written"),
        ("Integral(W(q, x), (sigma, -1, 1)) = 1", {"process": "BM(sigma)"}, "sigma"),
    ],
)
def test_refusals(claim, options, words):
    with pytest.raises(sg.InputError, match=words):
        sg.check(claim, **options)


def test_definitions(run):
    definitions = ["--let", "c = W(q, b)", "--let", "up(x) = W(q, x)/c"]
    assert run("check", "up'(x)*c = W'(q, x)", *definitions, "--json").json["status"] == "proved"
    assert run("check", "up(2*b) = 1", *definitions).code == 1


def test_assumptions_on_sympy_symbols():
    w, q = sp.Function("W"), sp.Symbol("q")
    assert sg.check(w(q, sp.Symbol("a", negative=True)), 0).status == "proved"
    assert sg.check(sp.Gt(w(q, sp.Symbol("x", real=True)), 0)).status == "refuted"
    n = sp.Symbol("n", integer=True, positive=True)
    assert sg.check(n**2 >= n)
    with pytest.raises(sg.InputError, match="real or whole"):
        sg.check(w(q, sp.Symbol("z", imaginary=True)), 0)


def test_a_refutation_says_whether_it_is_certified():
    assert sg.check("W(q, x) = x", process=SNLP).counterexample["certified"]
    verdict = sg.check("W(q, x) = x", process="GammaProcess(2, 0, 1, 1)")
    assert not verdict.counterexample["certified"]
    assert "not certified: they rest on Laplace inversion" in verdict.method


def test_the_steps(run, tmp_path):
    arguments = ("check", "(p - q)*Integral(W(p, x - y)*W(q, y), (y, 0, x)) = W(p, x) - W(q, x)", "--where", "x real")
    lines = [step["text"] for step in run(*arguments, "--steps", "--json").json["steps"]]
    assert [line for line in lines if line.startswith("Case")] == [
        "Case x > 0",
        "Case x < 0",
        "Case x = 0",
        "Case p = q",
    ]
    assert "= (W(p, x) - W(q, x))/(p - q)" in lines[1]
    assert "steps" not in run(*arguments, "--json").json
    if shutil.which("pdflatex"):
        body = run(*arguments, "--steps", "--latex").out
        page = f"\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}\\[\n{body}\\]\\end{{document}}"
        (tmp_path / "page.tex").write_text(page, encoding="utf-8")
        assert not subprocess.run(
            ["pdflatex", "-halt-on-error", "page.tex"], cwd=tmp_path, capture_output=True
        ).returncode


def test_a_definition_may_change_the_process():
    options = {"process": "BM(sigma)", "let": "f(sigma) = W(q, x)"}  # it decreases in sigma
    assert sg.check("f(a) <= f(1/10)", **options).status == "refuted"
    assert sg.check("f(a) <= f(1)", where="a > 0.9", **options).status == "refuted"


@pytest.mark.parametrize(
    ("claim", "condition"),
    [
        ("diff(Phi(q, drift=-d), d) > 0", "d*W(0, 0)"),
        ("Piecewise(((p^2 - q^2)/(p - q), x > 0), (0, True)) = p + q", "p - q != 0"),
    ],
)
def test_conditions_are_stated(claim, condition):
    verdict = sg.check(claim)
    assert (verdict.status, condition in str(verdict.assumptions)) == ("proved", True)
