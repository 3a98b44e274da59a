"""--workers, on the two commands that run in processes."""

import os
from concurrent.futures import ProcessPoolExecutor

import pytest

from symgittins.bandit.experiments import rows
from symgittins.cli.arguments import parser

COMMANDS = ["verify", "reproduce"]


@pytest.fixture
def pools(monkeypatch):
    """The size of each pool of processes that is started."""
    sizes = []

    def pool(size):
        sizes.append(size)
        return ProcessPoolExecutor(size)

    monkeypatch.setattr("symgittins.parallel.ProcessPoolExecutor", pool)
    return sizes


@pytest.fixture(params=COMMANDS)
def two_jobs(request, tmp_path, monkeypatch):
    """The arguments of a short run."""
    if request.param == "verify":
        return "verify", "example-4.1-mass", "green-BM", "--json"
    monkeypatch.setattr("symgittins.cli.reproduction.rows", lambda: [rows()[2], rows()[7]])
    monkeypatch.setattr("symgittins.cli.reproduction.convergence_figure", lambda: b"")
    return "reproduce", "--out", tmp_path, "--paths", 100, "--digits", 4, "--json"


def test_workers_are_processes_and_change_no_result(run, two_jobs, pools):
    alone = run(*two_jobs, "--workers", 1)
    assert (alone.code, pools) == (0, [])
    together = run(*two_jobs, "--workers", 2)
    assert (together.code, pools) == (0, [2])
    assert together.json == alone.json


def test_no_more_processes_than_jobs(run, pools):
    assert run("verify", "example-4.1-mass", "green-BM", "--workers", 5).code == 0
    assert pools == [2]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("value", ["0", "-1", "1.5", "many", "", "²"])
def test_a_bad_count_is_refused(run, command, value, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(command, "--workers", value)
    assert (result.code, result.out, len(result.err.splitlines())) == (2, "", 1)
    assert all(words in result.err for words in ("--workers", repr(value), "whole number, 1 or more"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(("allowed", "want"), [({5}, 1), ({0, 2, 4}, 3), (set(range(32)), 8)])
def test_the_default_follows_the_affinity(command, allowed, want, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: allowed, raising=False)
    assert parser().parse_args([command]).workers == want


@pytest.mark.parametrize(("cores", "want"), [(3, 3), (None, 1)])
def test_the_default_on_a_system_without_affinity(cores, want, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: cores)
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    assert parser().parse_args(["verify"]).workers == want
