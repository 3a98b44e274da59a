"""Formulas and their "where" lists, as text and as LaTeX."""

import shutil
import subprocess

import pytest

import symgittins as sg

SYMBOLIC = ["BM(sigma)", "RBM(b, sigma)", "OU(gamma)", "SNLP(mu, sigma, ell, r)", "RSNLP(b, mu, sigma, ell, r)"]


def test_how_it_reads():
    assert str(sg.gittins_index(sg.Arm("BM(sigma)", "sigmoid"))).splitlines()[:5] == [
        "Gamma(x) = p*sigmoid(x) + w*S(Phi(q), x)",
        "where",
        "  p = Phi(q)/Phi(q + lambda)",
        "  w = 1 - Phi(q)/Phi(q + lambda)",
        "  Phi(s) = sqrt(2*s)/sigma",
    ]


def test_a_name_is_never_used_for_two_things():
    text = str(sg.gittins_index(sg.Arm("RSNLP(0, c, s, i, 2)")))
    assert "c1(x) =" in text
    assert "Phi(s1) is" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    rewards = ["sigmoid", "Max(x - K_1, 0)", "atan(x)"]
    formulas = [sg.gittins_index(sg.Arm(process, reward)) for process in SYMBOLIC for reward in rewards]
    formulas += [sg.scale_function(SYMBOLIC[3], kind=kind) for kind in ("W", "dW", "Wbar", "Z", "Zscript")]
    formulas += [sg.index_measure(sg.Arm("JumpDiffusion(a_b_c, 1, up=(1, Erlang(3, 2)))")).density]
    body = "\n".join(rf"\[{formula.latex()}\]" + formula._repr_latex_() for formula in formulas)
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-1000:]
