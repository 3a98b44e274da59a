"""Random requests of every kind against plain mpmath, counted in a Markdown table. Exits with 1 if one is wrong.

Draws that are wrong, refused without need or unanswered are listed on stderr, with the call that repeats them.
"""

import argparse
import re
import signal
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path

import mpmath as mp

sys.path.insert(0, str(Path(__file__).parents[1]))

from sweep.kinds import KINDS, case
from sweep.outcomes import outcomes, typed

COLUMNS = "certified", "estimated", "refused", "no answer", "wrong", "no expected value"
EXPORTS = "exports, to 1e-12"


class TooLong(BaseException):
    pass


def give_up(*_):
    raise TooLong


def try_one(kind, n, limit):
    """(row, column) for the digits, and for the export of one extreme draw in seven."""
    is_extreme, row, drawn = kind.startswith("extreme"), kind, None
    try:
        signal.alarm(2 if is_extreme else 30)
        drawn = case(kind, n)
        signal.alarm(limit)
        for outcome, result in outcomes(drawn, export=is_extreme and n % 7 == 0):
            if outcome == "wrong" or (outcome == "refused" and drawn.value is not None):
                expected = "a refusal" if drawn.value is None else mp.nstr(drawn.value, drawn.digits + 3)
                print(f"{row} #{n}: {outcome}: {typed(drawn)} gave {result}, not {expected}", file=sys.stderr)
            yield row, outcome
            row = EXPORTS
    except (TooLong, ValueError, ArithmeticError, mp.libmp.NoConvergence) as error:
        outcome = "no answer" if drawn else "no expected value"
        print(f"{row} #{n}: {outcome}: {typed(drawn) if drawn else repr(error)}", file=sys.stderr)
        yield row, outcome
    finally:
        signal.alarm(0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="?", default="", help="a regular expression for their names")
    parser.add_argument("--first", type=int, default=0, help="the number of the first draw of each kind")
    parser.add_argument("--draws", type=int, help="of each kind, in place of its own count")
    parser.add_argument("--limit", type=int, default=20, help="seconds for an answer")
    options = parser.parse_args()
    signal.signal(signal.SIGALRM, give_up)
    counts = defaultdict(Counter)

    def show(*cells):
        print("|", " | ".join(map(str, cells)), "|", flush=True)

    show("kind", *COLUMNS, "seconds")
    show(*["---"] * (len(COLUMNS) + 2))
    began = time.perf_counter()
    for kind in filter(re.compile(options.kinds).search, KINDS):
        start = time.perf_counter()
        for n in range(options.first, options.first + (options.draws or KINDS[kind].draws)):
            for row, outcome in try_one(kind, n, options.limit):
                counts[row][outcome] += 1
        show(kind, *(counts[kind][column] for column in COLUMNS), f"{time.perf_counter() - start:.1f}")
    show(EXPORTS, *(counts[EXPORTS][column] for column in COLUMNS), "")
    total = sum(counts.values(), Counter())
    show("all", *(total[column] for column in COLUMNS), f"{time.perf_counter() - began:.0f}")
    return total["wrong"] > 0


if __name__ == "__main__":
    sys.exit(main())
