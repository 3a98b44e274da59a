"""Whatever a release offered is still offered. Each file in data/releases lists one release, an item a line."""

import contextlib
import inspect
import io
import json
import re
from functools import cache
from pathlib import Path

import pytest

import symgittins as sg
from symgittins.cli.main import main

ITEMS = sorted(
    {line for path in (Path(__file__).parent / "data/releases").glob("*.txt") for line in path.read_text().splitlines()}
)
ARM = "Arm(BM(1), sigmoid, Exp(1))"
RESULTS = {
    "Formula": lambda: sg.gittins_index(ARM, q=1),
    "Verdict": lambda: sg.check("x", "x", "BM(1)"),
    "Bandit": lambda: sg.Bandit([ARM, ARM], q=0.5),
    "Bandit.simulate()": lambda: sg.Bandit([ARM, ARM], q=0.5).simulate(paths=10),
    "index_measure()": lambda: sg.index_measure(ARM, q=1),
    "diffusion_functions()": lambda: sg.diffusion_functions("OU(1)", q=1),
}
EXAMPLES = {
    "index": ("RSNLP(-10, 1/2, 1, 6, 2)", "--q=0.5", "--holding=Exp(0.1)", "--reward=sigmoid", "--x=0"),
    "scale": ("SNLP(1, 1, 6, 2)", "--q=0.5", "--x=1"),
    "measure": ("BM(1)", "--q=1", "--holding=Exp(1)", "--y=1"),
    "check": ("W(q, 0)", "0"),
    "verify": ("W-transform",),
    "ruin": ("SNLP(4, 0, 3, 2)", "--x=1"),
    "exit": ("BM(1)", "--lower=0", "--upper=2", "--side=up", "--q=1", "--x=1"),
    "dividends": ("SNLP(4, 0, 3, 2)", "--q=0.1", "--x=1"),
    "simplify": ("W(1, x)", "--process=BM(1)", "--at", "x=1"),
    "value": (ARM, ARM, "--q=0.5", "--digits=6"),
    "simulate": (ARM, ARM, "--q=0.5", "--paths=100"),
}


@cache
def command(*words):
    """The exit code and the standard output."""
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        try:
            code = main(words)
        except SystemExit as stop:
            code = stop.code
    return code, out.getvalue()


@cache
def result(name):
    return RESULTS[name]()


def owner_of(path):
    """The object that has the last part of a dotted name, and that part."""
    owner, _, member = path.rpartition(".")
    return (result(owner) if owner else sg), member


def parameters(path):
    owner, member = owner_of(path)
    function = getattr(owner if owner is sg else type(owner), member)
    every = inspect.signature(function).parameters.values()
    return {p.name: p for p in every if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def values_at(value, path):
    """All that a path such as .results[].name reaches in a JSON value."""
    found = [value]
    for step in re.findall(r"\[\]|[^.\[]+", path):
        found = [part for whole in found for part in (whole if step == "[]" else [whole[step]])]
    return found


def is_offered(item):
    if match := re.fullmatch(r"(\w+) exits with (\d+)", item):
        return command(match[1], *EXAMPLES[match[1]], "--json")[0] == int(match[2])
    if match := re.fullmatch(r"(\w+) --json (\S+): (\w+)", item):
        output = json.loads(command(match[1], *EXAMPLES[match[1]], "--json")[1])
        return match[3] in {type(value).__name__ for value in values_at(output, match[2])}
    if match := re.fullmatch(r"(\w+) (--[\w-]+)", item):
        return match[2] in re.findall(r"--[\w-]+", command(match[1], "--help")[1])
    if match := re.fullmatch(r"([\w.]+)\((\w+)\) may be left out", item):
        return parameters(match[1])[match[2]].default is not inspect.Parameter.empty
    if match := re.fullmatch(r"([\w.]+)\((\w+)\) at (\w+)", item):
        known = parameters(match[1])
        place = "keyword" if known[match[2]].kind is inspect.Parameter.KEYWORD_ONLY else list(known).index(match[2])
        return str(place) == match[3]
    owner, member = owner_of(item)
    return member in dir(owner)


def test_every_released_item_is_offered():
    assert len(ITEMS) >= 717
    assert [item for item in ITEMS if not is_offered(item)] == []


@pytest.mark.parametrize(
    "item", ["nothing", "Formula.nothing", "index --nothing", "check(rhs) at 0", "check(lhs) may be left out"]
)
def test_an_item_that_is_missing_is_noticed(item):
    assert not is_offered(item)


def test_the_imports_for_a_new_model():
    from symgittins.models.domains import Positive
    from symgittins.models.law import Law
    from symgittins.models.process import DiffusionProcess, LevyProcess

    assert sg.Exp.__annotations__["rate"] is Positive
    assert issubclass(sg.Exp, Law)
    assert issubclass(sg.BM, LevyProcess)
    assert issubclass(sg.OU, DiffusionProcess)
