"""A quick run of the fuzzer. `benchmarks/fuzz.py` is the long one."""

from collections import Counter

import pytest
from fuzzing import fuzz

from symgittins.verify.provers.needs import Ledger


@pytest.mark.parametrize("first", [0, 10, *(pytest.param(k, marks=pytest.mark.slow) for k in range(20, 100, 10))])
def test_no_proved_claim_is_refuted(first):
    results = [fuzz(seed) for seed in range(first, first + 10)]
    assert [result for result in results if result.outcome == "conflict"] == []
    assert Counter(result.outcome for result in results)["agrees"] >= 1


def test_a_prover_that_forgets_its_divisors_is_caught(monkeypatch):
    monkeypatch.setattr(Ledger, "_is_nonzero", lambda *_: True)
    assert any(fuzz(seed).outcome == "conflict" for seed in range(40))
