"""The commands index, measure and scale."""

import runpy

import mpmath as mp
import pytest
from oracles import agree

ARM = ("BM(1)", "--q", "0.5", "--holding", "Exp(1.5)")


def test_values_are_listed_in_order(run):
    values = run("index", *ARM, "--x", "-1/2", "2", "--x=-1/4", "--digits", 3, "--json").json["values"]
    assert [(row["x"], row["value"]) for row in values] == [("-1/2", "0"), ("2", "2.50"), ("-1/4", "0.250")]


def test_what_is_left_out_stays_a_symbol(run):
    assert "Phi(q + lambda)" in run("index", "BM(sigma)").out
    assert r"\Phi\!\left(q + \lambda\right)" in run("index", "BM(sigma)", "--latex").out


def test_a_reward_may_start_with_a_minus(run):
    result = run("index", *ARM, "--reward", "-exp(-x)", "--x", 0, "--json")
    assert agree(result.json["values"][0]["value"], -0.75, 14)


def test_measure(run, tmp_path):
    data = run("measure", *ARM, "--y", 1, "--theta", 1, "--json", "--export", tmp_path / "m.py").json
    for part, want in {
        "atom": 0.5,
        "density": mp.exp(-1) / 2,
        "distribution": 1 - mp.exp(-1) / 2,
        "transform": 0.75,
    }.items():
        assert agree(data[part]["values"][0]["value"], want, 14)
    assert agree(runpy.run_path(tmp_path / "m.py")["index_density"](1), mp.exp(-1) / 2, 12)


@pytest.mark.parametrize(
    "command", [("index", *ARM), ("measure", "RBM(0, 1)", *ARM[1:], "--x", 1), ("scale", *ARM[:3])]
)
def test_plots(run, tmp_path, command):
    assert run(*command, "--plot", tmp_path / "plot.png").code == 0
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_names_in_assumptions_are_explained_and_distinct(run):
    printed = run("expect", "GBM(m, beta)", "Earn(rate=x^2)", "Stop(x < 1)", "--q", "q").out
    assert "beta1(s) = " in printed
    assert "beta1(q) - 2 > 0" in printed
