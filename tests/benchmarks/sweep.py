"""Random models against plain mpmath: how many come out right, refused and wrong.

python tests/benchmarks/sweep.py [FIRST_SEED [END_SEED]]
"""

import signal
import sys
from collections import Counter
from pathlib import Path

import mpmath as mp

sys.path.insert(0, str(Path(__file__).parents[1]))

from random_models import case, outcomes


class TooLong(BaseException):
    pass


def give_up(*_):
    raise TooLong


def try_one(seed):
    """One model in seven is exported too. A model is skipped if mpmath cannot give its expected value."""
    try:
        signal.alarm(2)
        drawn = case(seed)
    except (TooLong, ValueError, ArithmeticError, mp.libmp.NoConvergence):
        return [("skipped", "")]
    found = []
    try:
        signal.alarm(30)
        for what, outcome, result in outcomes(drawn, export=seed % 7 == 0):
            found.append((what, outcome))
            if outcome != "right":
                print(seed, what, outcome, drawn.request, drawn.x, mp.nstr(drawn.value, 27), result, flush=True)
    except TooLong:
        found.append(("export" if found else "digits", "over 30 s"))
        print(seed, *found[-1], drawn.request, drawn.x, flush=True)
    return found


if __name__ == "__main__":
    first, end = [*map(int, sys.argv[1:]), *(0, 5200)[len(sys.argv) - 1 :]]
    signal.signal(signal.SIGALRM, give_up)
    counts = Counter(outcome for seed in range(first, end) for outcome in try_one(seed))
    signal.alarm(0)
    print(*(f"{' '.join(key)}: {count}" for key, count in sorted(counts.items())), sep="\n")
    sys.exit(any(outcome == "wrong" for _, outcome in counts))
