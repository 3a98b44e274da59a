"""The commands value, simulate and reproduce."""

import pytest

from symgittins.bandit.experiments import rows


def test_the_commands(run):
    arms = ("Arm(BM(1), identity, Exp(1.5))",) * 2
    assert run("value", *arms, "--q", 0.5, "--digits", 4, "--json").json["value"] == "0.7500"
    first, again, other = (
        run("simulate", *arms, "--q", 0.5, "--paths", "2e3", "--seed", s, "--json").json for s in (1, 1, 2)
    )
    assert first == again != other
    assert first["se"] == pytest.approx(first["sd"] / 2000**0.5)
    assert first["ci"][0] < 0.75 < first["ci"][1]
    for bad in (
        ("--paths", 1),
        ("--horizon", 0),
        ("--policy", "best"),
        ("Arm(BM(1), x, continuous)",),
        ("Arm(BM(s))",),
    ):
        assert run("simulate", *bad[: len(bad) == 1], *arms, "--q", 0.5, *bad[len(bad) == 1 :]).code == 2


def test_reproduce(run, tmp_path, monkeypatch):
    monkeypatch.setattr("symgittins.cli.reproduction.rows", lambda: [rows()[2], rows()[30]])
    result = run("reproduce", "--out", tmp_path / "out", "--paths", 2000)
    assert (
        "inhomogeneous row does not follow from Table 3: for the gittins policy the exact value is 1.46876985"
        in result.out
    )
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "figure1.png",
        "tables.csv",
        "tables.tex",
        "tables.txt",
    ]
    assert len((tmp_path / "out/tables.csv").read_text().splitlines()) == 7


@pytest.mark.parametrize("flags", [(), ("--latex",), ("--json",)])
def test_the_value_command_without_a_closed_form(run, flags):
    result = run("value", *(f"Arm(BM({s}), sigmoid, Exp(0.1))" for s in (1, 5, 10)), "--q", 0.5, "--digits", 8, *flags)
    assert "1.0751288" in result.out
