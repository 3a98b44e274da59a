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
