"""Which back end solves which problem. Each says for itself whether it applies; the first that does is taken."""

from collections.abc import Callable

from symgittins.errors import InputError, brief
from symgittins.fluctuation.expectations.diffusions.conditions import solve as diffusions
from symgittins.fluctuation.expectations.marching.back_end import is_quotient
from symgittins.fluctuation.expectations.marching.back_end import solve as marching
from symgittins.fluctuation.expectations.problem import Problem, Solved
from symgittins.fluctuation.expectations.rational.conditions import solve as rational

BACK_ENDS: dict[str, Callable[[Problem], Solved | None]] = {
    "rational": rational,
    "marching": marching,
    "diffusions": diffusions,
}


def solved(problem: Problem) -> Solved:
    if not problem.live:
        return Solved("every state is settled at once", {})
    # W(x)/W'(b) reads better than sums of exponentials with constants, and nothing in it cancels.
    first = [BACK_ENDS["marching"]] if "marching" in BACK_ENDS and is_quotient(problem) else []
    for back_end in [*first, *BACK_ENDS.values()]:
        if (found := back_end(problem)) is not None:
            return found
    raise InputError(
        f"these rules are not supported for {brief(problem.paths.process, 120)}. They need jumps one way or "
        "phase-type jumps, and phase-type clocks: see the table in docs/expect.md"
    )
