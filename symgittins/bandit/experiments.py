"""Section 5 of the paper: its 31 bandits, with the printed figures, a simulation and the exact value of each policy.

printed_tables.csv holds the means and the column "se" of Tables 1 and 2 in arXiv:2603.03661.
"""

import csv
from dataclasses import dataclass
from importlib.resources import files
from typing import NamedTuple

import mpmath

from symgittins.bandit.bandit import Bandit
from symgittins.bandit.policies import POLICIES
from symgittins.bandit.simulation import Simulation
from symgittins.models.arm import Arm

Q, HORIZON = "1/2", 50
_PROCESSES = {  # Table 3
    "RBM": ("RBM(-10, 1)", "RBM(-5, 5)", "RBM(-20, 10)"),
    "OU": ("OU(1)", "OU(1/2)", "OU(2)"),
    "BM": ("BM(1)", "BM(5)", "BM(10)"),
    "SNLP": ("SNLP(2, 10, 2, 2)", "SNLP(0, 5, 4, 2)", "SNLP(1, 1, 6, 2)"),
    "RSNLP": ("RSNLP(-10, 1/2, 1, 6, 2)", "RSNLP(-15, -1/2, 5, 4, 2)", "RSNLP(-20, -1, 10, 2, 2)"),
    "mixed": ("BM(1)", "SNLP(1, 1, 6, 2)", "RSNLP(-5, 1, 1, 6, 2)"),
}


class Printed(NamedTuple):
    """One entry of the paper's tables. `sd` is its column "se", which holds the standard deviation of one path."""

    mean: str
    sd: str


@dataclass(frozen=True)
class Row:
    """One row of the paper's tables: a bandit of three arms, and what is printed for each policy."""

    setting: str
    model: str
    reward: str
    paths: int
    printed: dict[str, Printed]

    @property
    def bandit(self) -> Bandit:
        rewards = ("softplus", "sigmoid", "identity") if self.reward == "mixed" else (self.reward,) * 3
        rates = ("0.1",) * 3 if self.setting == "homogeneous" else ("0.1", "0.2", "0.3")
        arms = zip(_PROCESSES[self.model], rewards, rates, strict=True)
        return Bandit([Arm(process, reward, f"Exp({rate})") for process, reward, rate in arms], Q)


class Result(NamedTuple):
    """The exact and the simulated value of one policy on one row."""

    row: Row
    policy: str
    exact: mpmath.mpf
    simulated: Simulation

    @property
    def printed(self) -> Printed | None:
        return self.row.printed.get(self.policy)

    @property
    def printed_distance(self) -> float | None:
        """The printed mean less the exact value, in the paper's own standard errors."""
        printed = self.printed
        if printed is None:
            return None
        return (float(printed.mean) - float(self.exact)) * self.row.paths**0.5 / float(printed.sd)

    @property
    def simulated_distance(self) -> float:
        return (self.simulated.mean - float(self.exact)) / self.simulated.se


def rows() -> list[Row]:
    with (files("symgittins.bandit") / "printed_tables.csv").open(encoding="utf-8") as file:
        return [
            Row(
                line["setting"],
                line["model"],
                line["reward"],
                int(line["paths"]),
                {p: Printed(line[f"{p}_mean"], line[f"{p}_sd"]) for p in POLICIES if line[f"{p}_mean"]},
            )
            for line in csv.DictReader(file)
        ]


def run(row: Row, paths: int, seed: int, digits: int) -> list[Result]:
    bandit = row.bandit
    return [
        Result(row, policy, bandit.value(policy).evaluate(digits=digits), bandit.simulate(policy, paths, HORIZON, seed))
        for policy in POLICIES
    ]
