"""The examples in the README and the docs print what they show, and the pages keep up with the package."""

import doctest
import re
import shlex
import sys
from pathlib import Path

import pytest

import symgittins as sg
from symgittins import limits
from symgittins.models import base
from symgittins.verify.paper import CATALOGUE

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Examples write files, import them, and define a law."""
    families = dict(base.FAMILIES)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("index", None)
    base.FAMILIES.clear()
    base.FAMILIES.update(families)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_examples(path, run, scratch):
    names = {"__name__": "__main__"}
    for kind, body in re.findall(r"```(console|pycon)\n(.*?)```", path.read_text(encoding="utf-8"), re.DOTALL):
        if kind == "console":
            command, shown = body.split("\n", 1)
            result = run(*shlex.split(command)[2:])
            assert doctest.OutputChecker().check_output(shown, result.out or result.err, FLAGS), result
        else:
            example, report = doctest.DocTestParser().get_doctest(body, names, path.name, str(path), 0), []
            doctest.DocTestRunner(optionflags=FLAGS).run(example, out=report.append, clear_globs=False)
            assert not report, "".join(report)
            names = example.globs


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links(path):
    for target, anchor in re.findall(r"\]\(([\w./]+)(?:#([\w-]+))?\)", path.read_text(encoding="utf-8")):
        headings = re.findall(r"(?m)^#+ (.*)", (path.parent / target).read_text(encoding="utf-8", errors="ignore"))
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-").lower() for h in headings]


def test_every_public_name_and_limit_is_listed():
    text = page("reference.md") + page("models.md")
    assert [name for name in sg.__all__ if not re.search(rf"[`# ]{name}\b", text)] == []
    stated = re.findall(r"\| (\d+) \|\n", text.split("## Limits")[1])
    assert stated == [str(value) for name, value in vars(limits).items() if name.isupper()]


def test_the_table_of_results_is_the_catalogue():
    rows = re.findall(r"\| `(\S+)` \|.*\| (proved|checked) \| (\d+) \|", page("paper.md"))
    assert rows == [(n, "proved" if e.prove_on else "checked", str(e.digits)) for n, e in CATALOGUE.items()]
