"""Which back end solves which problem. Each says for itself whether it applies; the first that does is taken."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.expressions.definitions import Use, walk
from symgittins.expressions.equations import LinearSolve
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import X
from symgittins.expressions.transforms import Shown
from symgittins.fluctuation.expectations.diffusions.conditions import solve as diffusions
from symgittins.fluctuation.expectations.marching.back_end import is_quotient
from symgittins.fluctuation.expectations.marching.back_end import solve as marching
from symgittins.fluctuation.expectations.paths import LevyPaths
from symgittins.fluctuation.expectations.problem import Problem, Solved
from symgittins.fluctuation.expectations.rational.conditions import solve as rational
from symgittins.models.rational_exponent import RationalExponent

BACK_ENDS: dict[str, Callable[[Problem], Solved | None]] = {
    "rational": rational,
    "marching": marching,
    "diffusions": diffusions,
}


def _shows_an_integral(expr: sp.Expr) -> bool:
    bodies = (use.definition.body for use in expr.atoms(Use) if not use.definition.note)
    return expr.has(sp.Integral, Shown) or any(map(_shows_an_integral, bodies))


def in_scale_functions(problem: Problem, found: Solved, pieces: Sequence[int]) -> Solved:
    """With these pieces printed in W and Z, if that needs no integral and spares the reader a linear system.

    The digits still come from the sums of exponentials, in which nothing cancels.
    """
    paths, parts = problem.paths, walk(sp.Tuple(*found.values.values()))
    if not (isinstance(paths, LevyPaths) and isinstance(paths.exponent, RationalExponent)) or len(problem.live) > 3:
        return found
    is_plain = len(paths.exponent.denominator) < 12 and not any(piece.regime.delayed for piece in problem.pieces)
    with suppress(InputError):
        if is_plain and any(isinstance(part, LinearSolve) for part in parts) and (marched := marching(problem)):
            forms = {k: marched.values[k] for k in pieces}
            if not any(map(_shows_an_integral, forms.values())):
                values = {k: Shown.of(forms[k], v) if k in forms else v for k, v in found.values.items()}
                at_targets = {
                    t: Shown.of(form, substitute(found.values[problem.places[t]], {X: t}))
                    for t, form in (marched.at_targets or {}).items()
                }
                conditions = (*found.conditions, *marched.conditions)
                return found._replace(route=marched.route, values=values, at_targets=at_targets, conditions=conditions)
    return found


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
