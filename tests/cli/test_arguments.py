"""Bad arguments, and the help."""

import subprocess
import sys

import pytest

ARM = ("BM(1)", "--q", "0.5", "--holding", "Exp(1.5)")


@pytest.mark.parametrize(
    "arguments",
    [
        ("index", "BM(-1)"),
        ("index", "Levy(theta^3)"),
        ("index", *ARM, "--reward", "-x"),
        ("index", *ARM, "--reward", "exp(2*x)"),
        ("index", "BM(1)", "--x", 0),
        ("index", "BM(1)", "--q", 0),
        ("index", "BM(1)", "--holding", "0.1"),
        ("index", "BM(1)", "--plot", "plot.png"),
        ("index", *ARM, "--plot", "plot.bmp"),
        ("index", *ARM, "--export", "no/such/folder.py"),
        ("index", *ARM, "--x", "y", "--export", "index.py"),
        ("index", *ARM, "--digits", "many"),
        ("measure", "OU(1)", *ARM[1:], "--y", 1),
        ("scale", "BM(1)", "--kind", "V"),
        ("frobnicate",),
        (),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(run, arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(*arguments)
    assert (result.code, result.out, len(result.err.splitlines())) == (2, "", 1)
    assert not list(tmp_path.iterdir())


def test_help_has_examples_and_does_not_import_sympy():
    command = [sys.executable, "-X", "importtime", "-m", "symgittins", "index", "--help"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "examples:" in done.stdout
    assert "sympy" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["scale", "Stable(1e3999)"], "alpha = 1e3999,"),
        (["scale", "BM(1)", "--q", 1, "--x", "2.5e3990"], "x = 2.5e3990:"),
        (["ruin", "JumpDiffusion(2, 0, down=(1, HyperExp([1e3999, 1], [1, 2])))"], "sums to 1.00000e+3999"),
        (["ruin", "BM(1, mu=1)", "--x", "1e3999", "--horizon", 1], "cannot be told from zero"),
    ],
)
def test_a_huge_number_gets_a_short_message(run, arguments, words):
    refusal = run(*arguments)
    assert words in refusal.err
    assert len(refusal.err) < 200


def test_a_formula_may_hold_the_square_of_a_huge_number(run):
    found = run("ruin", "SNLP(4, 1e3999, 3, 2)", "--x", 1, "--json").json
    assert "0" * 7990 in found["formula"]
    assert "0" * 7990 in found["latex"]
    assert found["values"][0]["value"] == "1.00000000000000"  # 1 less about 5e-7998
