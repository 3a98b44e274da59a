"""What only the provers can say of a claim at one point: the values of its limits, and that its sides are equal."""

from contextlib import suppress

import sympy as sp

from symgittins.expressions.substitution import rebuilt
from symgittins.verify.calls import Call, LimitOf
from symgittins.verify.proof import FAILURES, works
from symgittins.verify.trial import Trial


def is_limit(part: sp.Basic) -> bool:
    """As W(q, oo) is."""
    levels = part.function.levels if isinstance(part, Call) else 0
    return isinstance(part, LimitOf) or bool(levels and part.arguments[levels] is sp.oo)


def limits_in(expr: sp.Basic) -> list[sp.Basic]:
    return [part for part in sp.preorder_traversal(expr) if is_limit(part)]


def with_exact_limits(expr: sp.Basic, trial: Trial) -> sp.Basic:
    """The trial has numbers for all its symbols. A limit that no prover can do without needs stays as it is."""
    for work in works(trial) if is_limit(expr) and not expr.free_symbols else ():
        with suppress(*FAILURES):
            found = list(work.cases(expr))
            is_done = len(found) == 1 and found[0].value is not None and not found[0].needs
            if is_done and not (value := work.written(found[0].value, found[0].facts)).free_symbols:
                return value
    return rebuilt(expr, [with_exact_limits(part, trial) for part in expr.args])


def are_equal(trial: Trial) -> bool:
    """Whether the sides of a trial without symbols are shown to be."""
    for work in works(trial):
        with suppress(*FAILURES):
            found = list(work.cases(trial.claim))
            if found and all(work.holds(case, "=") and not case.needs for case in found):
                return True
    return False
