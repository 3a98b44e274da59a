"""Whether a value is certified, and what is left of work that is stopped."""

import pickle
import sys
import time

import mpmath as mp
import pytest
from oracles import agree

import symgittins as sg
from symgittins import progress
from symgittins.cli import formulas, watch

OU = ("index", "OU(1)", "--q=0.5", "--holding=Exp(1)", "--reward=sigmoid", "--x=0")
INVERTED = ("scale", "GammaProcess(1, 1, 2, 3)", "--q=1", "--x=1")


@pytest.mark.parametrize(
    ("process", "reward", "holding", "reason"),
    [
        ("SNLP(1, 1, 6, 2)", "softplus", "Erlang(2, 1)", None),
        ("CIR(1, 1, 1)", "atan(x)", "Exp(1)", None),
        ("Stable(3/2)", "max(x^3, exp(x/4) - 3)", "Exp(1)", None),
        ("BM(1)", "x + sin(x)/2", "Exp(1)", None),
        ("BM(1)", "x + sin(x)/2 + sin(x)^3/3", "Exp(1)", "does not decrease"),
        ("Levy(theta^(3/2), jumps='down')", "x", "Exp(1)", "exponent"),
        ("BM(1)", "max(x, 2)", "Fixed(1)", "contour"),
        ("Diffusion(-x^3, 1)", "x", "Exp(1)", "differential equation"),
    ],
)
def test_a_value_names_what_it_rests_on(process, reward, holding, reason):
    index = sg.gittins_index(sg.Arm(process, reward, holding), 0.5)
    for _ in range(2):  # the second value comes from caches
        value = pickle.loads(pickle.dumps(index.evaluate(1, digits=6)))
        assert value.certified is (reason is None)
        assert reason is None or reason in "; ".join(value.rests_on)
    if reason:
        with pytest.raises(sg.PrecisionError, match=f"cannot be certified.*{reason}"):
            index.evaluate(1, digits=6, certify=True)


def test_text_and_json_mark_an_estimate(run):
    assert "estimate" not in run(*OU, "--certify").out
    assert run(*OU, "--json").json["values"][0]["certified"] is True
    assert "(estimate)" in run(*INVERTED).out
    assert "Laplace inversion" in run(*INVERTED, "--json").json["values"][0]["rests_on"]
    refusal = run(*INVERTED, "--certify")
    assert (refusal.code, refusal.out) == (3, "")


def test_an_interrupt_gives_the_digits_that_hold(run, monkeypatch):
    reports, evaluate = [], sg.Formula._at

    def interrupted(*arguments):
        if len(reports) == 2:
            raise KeyboardInterrupt
        return evaluate(*arguments)

    monkeypatch.setattr(progress, "listeners", [reports.append])
    monkeypatch.setattr(sg.Formula, "_at", interrupted)
    result = run(
        "index", "BM(1)", "--q=0.5", "--holding=continuous", "--reward=atan(x)", "--x=0", "--digits=400", "--json"
    )
    assert (result.code, result.json["digits_held"]) == (130, 25)
    assert agree(result.json["value_held"], mp.ci(1) * mp.sin(1) + (mp.pi / 2 - mp.si(1)) * mp.cos(1), 24)


def test_the_time_limit_and_progress_on_a_terminal(run, monkeypatch):
    def endless(options):
        progress.report("3 digits hold")
        while True:
            time.sleep(0.01)

    monkeypatch.setattr(formulas, "index", endless)
    monkeypatch.setattr(watch, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    result = run(*OU, "--timeout=0.3")
    assert result.code == 3
    assert "time limit of 0.3 s" in result.err
    assert "3 digits hold" in result.err


def test_a_fault_is_not_taken_for_a_refutation(run, monkeypatch):
    monkeypatch.setattr(formulas, "index", lambda options: 1 / 0)
    result = run(*OU)
    assert result.code == 3
    assert "ZeroDivisionError" in result.err
