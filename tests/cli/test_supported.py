"""Each cell of the tables "What is supported" in docs/models.md and docs/ruin.md, through the command line."""

import re
import shlex
from pathlib import Path

import pytest


def index(process, *laws, more=""):
    return [f'index "{process}" --holding "{law}" --q 1/2 --x 1/2 {more}' for law in laws]


def held(*processes):
    """The three columns of the table for indices."""
    columns = [("Exp(1)", "continuous"), ("Erlang(2, 3)",), ("Gamma(3/2, 2)",)]
    return [[line for process in processes for line in index(process, *laws)] for laws in columns]


def ruin(process, more=""):
    return [f'ruin "{process}" --x {x} {more}' for x in (0, 1)]


def exits(process, more=""):
    return [f'exit "{process}" --lower 1/2 --upper 2 --side {side} --q 1/2 --x 1 {more}' for side in ("up", "down")]


def dividends(process):
    return [f'dividends "{process}" --q 1/10 --x 1 {barrier}' for barrier in ("", "--barrier 2")]


def scale(process):
    return [f'scale "{process}" --q 1/2 --x 1 --kind {kind}' for kind in ("W", "dW", "Z")]


def value(*arms):
    return [shlex.join(["value", *arms, "--q", "1"])]


def claims(law):
    return f"JumpDiffusion(2, 0, down=(1, {law}))"


SNLP, KOU = "SNLP(2, 1, 1, 2)", "JumpDiffusion(1, 1, down=(1, Exp(2)), up=(1, Exp(3)))"
GAMMA, MERTON, STABLE = "GammaProcess(2, 1, 2, 3)", "Merton(1, 1, 1, 0, 1)", "Stable(3/2)"
UPWARDS = "JumpDiffusion(1, 1, up=(1, Gamma(1/2, 2)))"
NAMED, TYPED = ["OU(1)", "CIR(1, 2, 1)", "GBM(1/10, 1/2)"], "Diffusion(-tanh(x), 1)"
RUNNING, HORIZON, PHASES, FIXED = "--running", "--horizon 2", '--observed "Erlang(2, 3)"', '--observed "Fixed(1)"'

CELLS = {
    "Lévy, rational ψ, jumps either way": held("BM(1)", SNLP, KOU),
    "Lévy, any ψ, no jumps up": held(GAMMA),
    "Lévy, any ψ, no jumps down": held(UPWARDS),
    "Lévy, any ψ, jumps both ways": held(MERTON),
    "rational ψ with one or two barriers": held(
        f"Reflected({SNLP}, lower=0)",
        "Reflected(BM(1), lower=0, upper=1)",
        "Refracted(BM(1), level=1, delta=1/4)",
        "Reflected(Refracted(BM(1), level=1, delta=1/4), lower=0)",
    ),
    "non-rational ψ with no jumps up, reflected from below": held(f"Reflected({GAMMA}, lower=0)"),
    "non-rational ψ with any other barrier": held(
        f"Reflected({GAMMA}, upper=1)", f"Refracted({GAMMA}, level=1, delta=1/4)"
    ),
    "`OU`, `CIR`, `GBM`": held(*NAMED, "Reflected(OU(1), lower=0)"),
    "any other diffusion": held(TYPED),
    "scale functions": [scale(SNLP) + scale(STABLE), scale(GAMMA), scale(KOU)],
    "running rewards": [
        [line for process in (SNLP, *NAMED) for line in index(process, "Exp(1)", more=RUNNING)],
        index(TYPED, "Exp(1)", more=RUNNING),
        index(GAMMA, "Exp(1)", more=RUNNING),
    ],
    "`value`": [
        value("Arm(BM(1), x, Exp(1))", "Arm(BM(2), x, Exp(1))"),
        value(f"Arm({SNLP}, x, Exp(1))", "Arm(BM(2), sigmoid, Exp(1))"),
        value(f"Arm(Reflected({GAMMA}, lower=0), x, Exp(1), start=1)", "Arm(BM(2), x, Exp(1))"),
    ],
    "`simulate`": [
        [],
        ['simulate "Arm(BM(1), x, Exp(1))" "Arm(OU(1), x, Exp(1))" --q 1 --paths 100'],
        [f'simulate "Arm({TYPED}, x, Exp(1))" --q 1 --paths 100'],
    ],
    "ruin": [
        ruin(SNLP)
        + ruin(KOU)
        + ruin(KOU, PHASES)
        + ruin(STABLE, "--q 1")
        + ruin(f"Refracted({SNLP}, level=1, delta=1/4)")
        + ruin("Reflected(BM(1), upper=2)", f"--q 1 {PHASES}")
        + ruin("SparreAndersen(2, Erlang(2, 2), Exp(1))")
        + ruin("OU(1)", "--q 1"),
        ruin(GAMMA)
        + ruin(UPWARDS)
        + ruin(MERTON)
        + ruin(claims("Pareto(5, 4)"))
        + ruin(GAMMA, PHASES)
        + ruin("BM(1, mu=1)", FIXED)
        + ruin(SNLP, '--observed "Gamma(3/2, 2)"')
        + ruin(TYPED, "--q 1")
        + ruin(f"Reflected({GAMMA}, upper=2)", "--q 1"),
        ruin("OU(1)", FIXED) + ruin(f"Reflected({MERTON}, upper=2)", "--q 1"),
    ],
    "before a horizon": [
        ruin("BM(1, mu=1)", HORIZON) + ruin(claims("Fixed(1)"), HORIZON),
        ruin(KOU, HORIZON)
        + ruin(GAMMA, HORIZON)
        + ruin(UPWARDS, HORIZON)
        + ruin(SNLP, f"{HORIZON} {PHASES}")
        + ruin(claims("Uniform(0, 1)"), HORIZON)
        + ruin("OU(1)", HORIZON)
        + ruin("Reflected(BM(1), upper=2)", HORIZON)
        + ruin("SparreAndersen(2, Erlang(2, 2), Exp(1))", HORIZON),
        ruin("JumpDiffusion(2, 1, down=(1, Fixed(1)))", HORIZON) + ruin(MERTON, HORIZON),
    ],
    "exit": [
        [line for process in (SNLP, STABLE, *NAMED, KOU, f"Reflected({SNLP}, lower=0)") for line in exits(process)]
        + exits(SNLP, '--observed "Exp(1)"')
        + exits(SNLP, PHASES),
        exits(GAMMA) + exits(UPWARDS) + exits(TYPED) + exits(GAMMA, '--observed "Exp(1)"'),
        exits(MERTON) + exits(SNLP, FIXED) + exits(GAMMA, PHASES),
    ],
    "dividends": [
        dividends(SNLP) + dividends(STABLE) + dividends(KOU) + dividends("OU(1)"),
        dividends(claims("Gamma(1/2, 1)")) + dividends(UPWARDS) + dividends(TYPED),
        dividends(MERTON),
    ],
}
"""The commands for each column, by the first words of the row."""


def cells():
    """(row, column, standing) for each cell that the docs fill. It is closed form, numerical or refused."""
    for page in ("models", "ruin"):
        text = (Path(__file__).parents[2] / "docs" / f"{page}.md").read_text(encoding="utf-8")
        section = text.partition("## What is supported")[2].partition("\n## ")[0]
        for table in re.findall(r"(?:^\|.*\n)+", section, re.MULTILINE):
            header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
            for row in rows:
                for column, (title, cell) in enumerate(zip(header[1:], row[1:], strict=True)):
                    if cell:
                        yield row[0], column, cell if title.startswith(("held", "for")) else title


def commands(refused):
    for row, column, standing in cells():
        (lines,) = [columns[column] for start, columns in CELLS.items() if row.startswith(start)]
        assert lines, f"no command for {row}: {standing}"
        if (standing == "refused") == refused:
            for k, line in enumerate(lines):
                is_slow = not refused and (k > 0 or not standing.startswith("closed"))
                yield pytest.param(line, id=line, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize("line", [*commands(refused=False), 'ruin "BM(1, mu=2)" --observed "Fixed(1)" --x 0'])
def test_a_supported_cell_gives_one_value_in_all_three_forms(run, line):
    words = shlex.split(line)
    if words[0] == "simulate":
        assert f"{run(*words, '--json').json['mean']:.6g}" in run(*words).out
        return
    text, latex, data = (run(*words, "--digits", 5, *form) for form in ([], ["--latex"], ["--json"]))
    assert (text.code, latex.code, data.code) == (0, 0, 0), text.err + latex.err + data.err
    assert data.json["formula"] in text.out
    assert data.json["latex"] in latex.out
    (found,) = data.json.get("values", [data.json])
    shown = f" = {found['value']}{'' if found['certified'] else '   (estimate)'}\n"
    assert shown in text.out
    assert shown in latex.out
    if words[0] in ("ruin", "exit"):
        assert 0 <= float(found["value"]) <= 1


@pytest.mark.parametrize("line", list(commands(refused=True)))
def test_a_refused_cell_is_refused_as_input(run, line):
    refusal = run(*shlex.split(line), "--json")
    assert refusal.code == 2
    assert refusal.json["error"] in refusal.err
