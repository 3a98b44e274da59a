"""Formulas and their "where" lists, as text and as LaTeX."""

import shutil
import subprocess

import pytest
import sympy as sp
from model_table import TABLE

import symgittins as sg

SYMBOLIC = ["BM(sigma)", "RBM(b, sigma)", "OU(gamma)", "SNLP(mu, sigma, ell, r)", "RSNLP(b, mu, sigma, ell, r)"]


def test_how_it_reads():
    assert str(sg.gittins_index(sg.Arm("BM(sigma)", "sigmoid"))).splitlines()[:4] == [
        "Gamma(x) = p*sigmoid(x) + (1 - p)*S(Phi(q), x)",
        "where",
        "  p = Phi(q)/Phi(q + lambda)",
        "  Phi(s) = sqrt(2*s)/sigma",
    ]


def test_a_name_is_never_used_for_two_things():
    text = str(sg.gittins_index(sg.Arm("RSNLP(0, c, s, i, 2)")))
    assert "c1(x) =" in text
    assert "Phi(s1) is" in text


@pytest.mark.parametrize(
    ("formula", "line"),
    [
        (lambda: sg.scale_function("BM(sigma)"), "W(q, x) = 2*sinh(Phi(q)*x)/(sigma**2*Phi(q))"),
        (lambda: sg.scale_function("BM(sigma)", kind="Z"), "Z(q, x) = cosh(Phi(q)*x)"),
        (lambda: sg.scale_function("SNLP(c, 0, ell, r)", 0), "(c*r - ell*exp((ell/c - r)*x))/(c*(c*r - ell))"),
        (
            lambda: sg.gittins_index("Arm(RBM(b, sigma))"),
            "lambda/(q + lambda + sqrt(q*(q + lambda))*tanh(Phi(q + lambda)*(x - b)))",
        ),
        (lambda: sg.gittins_index("Arm(GBM(mu, sigma))"), "x + (1 - beta(q)/beta(q + lambda))*x/(beta(q) - 1)"),
        (
            lambda: sg.gittins_index("Arm(BM(sigma), R(x))"),
            "p*R(x) + (1 - p)*Phi(q)*Integral(R(x + y)*exp(-Phi(q)*y), (y, 0, oo))",
        ),
        (lambda: sg.gittins_index("Arm(Refracted(BM(1), 0, 1))"), "A(x) = Phi(q)*(1 - E(x))/(1 + E(x))"),
        (
            lambda: sg.gittins_index("Arm(Reflected(Refracted(BM(1), 0, 1), -1))"),
            "C_4(x) + C_3(x)*exp(Phi(q)*x) - C_5(x) = 0",
        ),
        (lambda: sg.diffusion_functions("OU(1)", 0.5).decreasing, "phi(1/2, x) ="),
    ],
)
def test_forms_from_the_books(formula, line):
    assert line in str(formula())


@pytest.mark.parametrize("reward", ["x", "x^3 + exp(x/2)", "max(x - 1, 0)^2"])
def test_no_integral_is_left_between_two_barriers(reward):
    assert "Integral" not in str(
        sg.gittins_index(sg.Arm("Reflected(JumpDiffusion(mu, sigma), lower=0, upper=2)", reward))
    )


def test_denominators_are_among_the_assumptions():
    assert list(map(str, sg.scale_function("BM(sigma)").assumptions)) == ["sigma > 0", "q > 0"]
    assert "Ne(c*r - ell, 0)" in map(str, sg.scale_function("SNLP(c, 0, ell, r)", 0).assumptions)
    w = sg.scale_function("SNLP(c, 0, ell, r)", 0)  # with mean 0 the limit is (1 + rx)/c
    assert w.evaluate(1, c=1, ell=2, r=2) == 3
    assert w.lambdify()(1, c=1, ell=2, r=2) == pytest.approx(3, rel=1e-12)


def test_a_name_is_not_read_as_mathematics():
    assert sg.laplace_exponent("BM(r__2)").latex().count(r"\mathit{r\_\_2}") == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_fits_a_page(tmp_path):
    formulas = [row.formula() for row in TABLE]
    formulas += [sg.scale_function(SYMBOLIC[3], kind=kind) for kind in ("dW", "Wbar", "Z", "Zscript")]
    formulas += [sg.index_measure(sg.Arm("JumpDiffusion(a_b_c, 1, up=(1, Erlang(3, 2)))")).density]
    formulas += [sg.passage_time("Arm(RSNLP(b, mu, sigma, ell, r))"), sg.gittins_index("Arm(OU(gamma), R(x))").diff()]
    body = "\n".join(rf"\[{formula.latex()}\]" for formula in formulas)
    page = r"\documentclass{article}\usepackage{amsmath}\textwidth=452pt\textheight=650pt\hoffset=-62pt\voffset=-60pt"
    (tmp_path / "all.tex").write_text(rf"{page}\begin{{document}}{body}\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-1000:]
    assert "Overfull" not in done.stdout


@pytest.mark.parametrize(
    "make",
    [
        lambda: sg.ruin_probability("BM(1, mu=1)", observed="Fixed(1)"),
        lambda: sg.index_measure("Arm(Merton(0, 1, 1, 0, 1), x, Gamma(3/2, 2))", 1).distribution,
        lambda: sg.gittins_index("Arm(OU(1), atan(x), Exp(1))", 1)("b + 1/2"),
        lambda: sg.scale_function("JumpDiffusion(2, 0, down=(1, FromDensity(exp(-y^3)/gamma(4/3))))", 1),
    ],
)
def test_printing_runs_no_numerical_method(make, monkeypatch):
    formula = make()

    def refuse(*_, **__):
        pytest.fail("a value was computed")

    monkeypatch.setattr("symgittins.evaluation.evaluator.Evaluator.__call__", refuse)
    monkeypatch.setattr("symgittins.expressions.special.Special.digits_of", refuse)
    monkeypatch.setattr("sympy.core.evalf.do_integral", refuse)
    assert all([str(formula), formula.latex(), str(formula.assumptions), str(formula.expr), sp.latex(formula.expr)])
