"""The long run of the fuzzer, counted in a Markdown table. Exits with 1 if a proved claim conflicts with the refuter.

Conflicts, errors and claims without an answer are listed on stderr, with their seeds.
"""

import argparse
import signal
import sys
import traceback
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from fuzzing import fuzz

from symgittins.parallel import as_they_finish

COLUMNS = (
    "agrees",
    "no point",
    "far points differ",
    "conflict",
    "conditional",
    "not proved",
    "refused",
    "no answer",
    "error",
)


class TooLong(BaseException):
    pass


def give_up(*_):
    raise TooLong


def try_one(seed, limit):
    signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, limit, 1)  # and again, in case a library swallows it
    try:
        return fuzz(seed)
    except TooLong:
        return "no answer", (), ""
    except Exception as error:  # FLINT wraps an interruption in an error of its own
        return "no answer" if isinstance(error.__cause__, TooLong) else "error", (), traceback.format_exc(limit=-6)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--claims", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first claim")
    parser.add_argument("--limit", type=float, default=5, help="seconds of processor time for one claim")
    parser.add_argument("--workers", type=int, default=2)
    options, counts = parser.parse_args(), Counter()
    jobs = [(seed, options.limit) for seed in range(options.first, options.first + options.claims)]
    for k, (outcome, claim, detail) in as_they_finish(try_one, jobs, options.workers):
        counts[outcome] += 1
        if outcome in ("conflict", "far points differ", "no point", "no answer", "error"):
            print(f"seed {jobs[k][0]}: {outcome}: {claim} {detail}", file=sys.stderr, flush=True)
    for cells in (COLUMNS, ["---"] * len(COLUMNS), [counts[column] for column in COLUMNS]):
        print("|", " | ".join(map(str, cells)), "|")
    return counts["conflict"] + counts["error"] > 0


if __name__ == "__main__":
    sys.exit(main())
