"""One draw of each kind of the long sweep, which is `python tests/benchmarks/sweep.py`."""

import mpmath as mp
import pytest
from sweep.kinds import KINDS, case
from sweep.outcomes import outcomes, typed


@pytest.mark.parametrize("kind", [pytest.param(k, marks=[pytest.mark.slow] * KINDS[k].is_slow) for k in KINDS])
def test_a_draw_of_each_kind(kind):
    drawn = case(kind, KINDS[kind].quick)
    for outcome, result in outcomes(drawn, export=kind.startswith("extreme")):
        assert outcome in (["refused"] if drawn.value is None else ["certified", "estimated"]), (typed(drawn), result)


def test_a_wrong_last_digit_and_a_missing_refusal_count_as_wrong():
    drawn = case("GBM", 0)
    for value in (drawn.value * (1 + mp.mpf(10) ** (1 - drawn.digits)), None):
        assert [outcome for outcome, _ in outcomes(drawn._replace(value=value))] == ["wrong"]
