import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent.parent / "derivations"
SCRIPTS = sorted(path.name for path in FOLDER.glob("*.py") if path.name != "appendix.py")


def output(script, monkeypatch, capsys, *flags):
    monkeypatch.syspath_prepend(FOLDER)
    monkeypatch.setattr(sys, "argv", [script, *flags])
    runpy.run_path(FOLDER / script)  # it exits with 1 if a step does not hold
    return capsys.readouterr().out


@pytest.mark.parametrize("script", SCRIPTS)
def test_every_step_holds_and_the_latex_compiles(script, monkeypatch, capsys, tmp_path):
    document = output(script, monkeypatch, capsys, "--latex")
    assert document.count(r"\[") >= 2
    if shutil.which("pdflatex"):
        (tmp_path / "page.tex").write_text(document, encoding="utf-8")
        done = subprocess.run(["pdflatex", "-halt-on-error", "page.tex"], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-1000:]


def test_as_text(monkeypatch, capsys):
    text = output("reflected_limit.py", monkeypatch, capsys)
    assert all(words in text for words in ("the atom tends to 0.", "order 0.500", "order 1.000"))


@pytest.mark.slow
def test_a_figure(monkeypatch, capsys, tmp_path):
    text = output("periodic_dividends.py", monkeypatch, capsys, "--plot", str(tmp_path / "v.svg"))
    assert "b = 3.7243253437927" in text
    assert "best b = 3.7243" in (tmp_path / "v.svg").read_text(encoding="utf-8")
