"""Values that were computed apart from the project; each case in data/ says how."""

import json
import runpy
from decimal import Decimal
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from oracles import agree


def cases(*names):
    return [case for name in names for case in json.loads((Path(__file__).parent / f"data/{name}.json").read_text())]


def marked(case):
    """These take ten seconds each."""
    text = " ".join(case["args"])
    is_slow = any(
        part in text for part in ("sqrt(1 + x**2/10)", "**0.2", "exp(-theta) - 1", "abs(x-1)", "Arm(Diffusion(0,x^2")
    )
    return pytest.param(case, marks=[pytest.mark.slow] * is_slow, id=text)


def assert_rounded(printed, case):
    printed, want = Decimal(printed), Decimal(case["value"])
    assert not want or len(printed.as_tuple().digits) == case["digits"]
    assert abs(printed - want) <= Decimal("0.52").scaleb(want.adjusted() + 1 - case["digits"]) * bool(want)


@pytest.mark.parametrize("case", [marked(case) for case in cases("core", "hard", "beyond")])
def test_digits_and_export(case, run, tmp_path):
    result = run(*case["args"], f"--digits={case['digits']}", "--json", "--export", tmp_path / "module.py")
    assert result.code == 0, result.err
    (row,) = result.json["values"]
    assert_rounded(row["value"], case)
    assert row["certified"] or case in cases("beyond")
    module = runpy.run_path(tmp_path / "module.py")
    function = module["gittins_index" if case["args"][0] == "index" else "scale_function"]
    assert agree(function(float(row["x"])), float(case["value"]), min(12, case["digits"]))


@pytest.mark.parametrize("case", [marked(case) for case in cases("faults")])
def test_hard_kinds_of_input(case, run):
    result = run(*case["args"], f"--digits={case.get('digits', 12)}", "--json")
    if case.get("refuse") or (case.get("may_refuse") and result.code):
        assert result.code == (2 if case.get("refuse") else 3)
        return
    assert result.code == 0, result.err
    data = result.json[case["part"]] if "part" in case else result.json
    assert_rounded(data["values"][0]["value"] if "values" in data else data["value"], case)


@pytest.mark.parametrize("case", [marked(case) for case in cases("exports")])
def test_exported_calls_that_cancel(case, run, tmp_path):
    assert run(*case["args"], "--export", tmp_path / "module.py").code == 0
    function, call = runpy.run_path(tmp_path / "module.py")["gittins_index"], dict(case["call"])
    points = [*np.linspace(*call.pop("among", (0, 0, 0))), call.pop("x")]
    try:
        assert agree(function(points, **call)[-1], float(case["value"]), 12)
    except ArithmeticError:
        assert case["may_refuse"]


@pytest.mark.parametrize("case", [marked(case) for case in cases("passage", "forms")])
def test_ruin_exit_dividends_and_forms_of_models(case, run, tmp_path):
    if "call" in case:
        assert run(*case["args"], "--export", tmp_path / "module.py").code == 0
        function = runpy.run_path(tmp_path / "module.py")["ruin_probability"]
        assert agree(function(**case["call"]), float(case["value"]), 12)
        return
    result = run(*case["args"], f"--digits={case['digits']}", "--json")
    assert result.code == 0, result.err
    row = result.json[case["part"]] if "part" in case else result.json["values"][0]
    assert_rounded(row["value"], case)
    assert row["certified"] or not case.get("certified")


@pytest.mark.parametrize("case", [marked(case) for case in cases("conditions", "digits")])
def test_side_conditions_and_doubtful_digits(case, run, tmp_path):
    """Where a case allows a refusal, the package answers all the same."""
    if "status" in case:
        assert run(*case["args"], "--json").json["status"] in case["status"]
    elif "call" in case:
        assert run(*case["args"], "--export", tmp_path / "module.py").code == 0
        function = runpy.run_path(tmp_path / "module.py")["scale_function"]
        assert agree(function(**case["call"]), float(case["value"]), case["digits"])
    else:
        result = run(*case["args"], f"--digits={case['digits']}", "--json")
        assert result.code == 0, result.err
        row = result.json[case["part"]] if "part" in case else result.json["values"][0]
        assert agree(row["value"], mp.mpf(case["value"]), case["digits"] - 1)


@pytest.mark.parametrize("case", [marked(case) for case in cases("expect", "cells")])
def test_rules_and_the_commands_that_are_made_of_them(case, run):
    result = run(*case["args"], f"--digits={case.get('digits', 12)}", "--json")
    assert result.code == (2 if case.get("refuse") else 0), result.err
    if not case.get("refuse"):
        row = result.json["best"][case["part"].removeprefix("best.")] if "part" in case else result.json["values"][0]
        assert_rounded(row["value"], case)
        assert row["certified"] or not case.get("certified")
