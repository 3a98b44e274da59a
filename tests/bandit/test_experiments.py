"""The bandits of the paper's tables, against values that were computed apart from the project."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import symgittins as sg
from symgittins.bandit.experiments import rows

REFERENCE = json.loads((Path(__file__).parents[1] / "data/tables.json").read_text())
POLICIES = ("gittins", "myopic", "continuous")


@pytest.mark.parametrize(
    ("row", "known"), list(zip(rows(), REFERENCE, strict=True)), ids=lambda r: getattr(r, "model", "")
)
def test_the_optimal_values_of_the_tables(row, known):
    assert (row.setting, row.model, row.reward) == (known["setting"], known["model"], known["reward"])
    assert abs(row.bandit.value().evaluate(digits=9) - known["optimal_value"]) < 1e-7


@pytest.mark.parametrize(("number", "value"), [(2, "0.2397001030"), (17, "0.3153908107")])
def test_known_myopic_values(number, value):
    assert str(rows()[number].bandit.value("myopic").evaluate(digits=10)) == value


def test_the_inhomogeneous_row_with_its_rates_reversed_is_near_the_printed_one():
    arms = rows()[-1].bandit.arms
    bandit = sg.Bandit([replace(arm, holding=other.holding) for arm, other in zip(arms, arms[::-1], strict=True)], 0.5)
    assert str(bandit.value().evaluate(digits=6)) == "1.56647"
    assert bandit.simulate(paths=20000).sd == pytest.approx(0.4739, rel=0.05)


@pytest.mark.parametrize("number", [0, 1, 3, 4, 30])
def test_simulation_agrees_with_an_independent_one(number):
    for policy, name in zip(POLICIES, ("GI", "Myopic", "GI-cts"), strict=True):
        if known := REFERENCE[number]["simulated"].get(name):
            result = rows()[number].bandit.simulate(policy, paths=20_000, horizon=50)
            assert abs(result.mean - known["mean"]) < 3.5 * result.se
            assert result.sd == pytest.approx(known["sd"], rel=0.1)
