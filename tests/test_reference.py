"""Values that were computed apart from the project; each case in data/ says how."""

import json
import runpy
from decimal import Decimal
from pathlib import Path

import mpmath
import pytest
from oracles import agree

FILES = ("core", "hard", "beyond")
CASES = [case for name in FILES for case in json.loads((Path(__file__).parent / f"data/{name}.json").read_text())]


def marked(case):
    """The exports of these take ten seconds each."""
    is_slow = "sqrt(1 + x**2/10)" in case["args"][1] or (case["args"][0] == "scale" and "**0.2" in case["args"][1])
    return pytest.param(case, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize("case", [marked(case) for case in CASES], ids=lambda case: " ".join(case["args"]))
def test_digits_and_export(case, run, tmp_path):
    result = run(*case["args"], f"--digits={case['digits']}", "--json", "--export", tmp_path / "module.py")
    if case.get("may_refuse") and result.code == 3:
        assert result.json["digits_held"] >= 12
        assert agree(result.json["value_held"], mpmath.mpf(case["value"]), result.json["digits_held"] - 1)
        return
    assert result.code == 0, result.err
    printed, want = Decimal(result.json["values"][0]["value"]), Decimal(case["value"])
    assert not want or len(printed.as_tuple().digits) == case["digits"]
    assert abs(printed - want) <= Decimal("0.52").scaleb(want.adjusted() + 1 - case["digits"]) * bool(want)
    module = runpy.run_path(tmp_path / "module.py")
    function = module["gittins_index" if case["args"][0] == "index" else "scale_function"]
    assert agree(function(float(result.json["values"][0]["x"])), float(want), min(12, case["digits"]))
