"""A verdict on a user's own formula."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from symgittins.formula import Formula
from symgittins.models.domains import whole
from symgittins.models.process import Process
from symgittins.numerics.digits import check_digits
from symgittins.numerics.precision import exclusive
from symgittins.verify.identity import Identity
from symgittins.verify.judge import Dialect, judge
from symgittins.verify.language import Call, plain_symbols, read_conditions, read_side
from symgittins.verify.verdict import Verdict

_LEVY_PROCESSES = (
    "BM(3/2)",
    "SNLP(1, 1, 6, 2)",  # drifts to -∞
    "SNLP(4, 0, 3, 2)",  # bounded variation, drifts to +∞
    "JumpDiffusion(2, 1/2, down=(1, Erlang(3, 3)))",  # complex roots
    "Stable(3/2, down=2)",  # not rational, and without exponential moments
)
_DIFFUSIONS = ("BM(3/2)", "OU(2)", "Diffusion(1/2, 2)")


@exclusive()
def check(
    lhs: Any, rhs: Any, process: Any = None, where: str | Iterable[Any] = (), digits: int = 30, seed: int = 0
) -> Verdict:
    """Whether lhs = rhs, for positive symbols unless `where` says otherwise.

    Each side is text, a SymPy expression or a Formula. Without a process, a range of them is tried, and the verdict
    is at best 'checked'. docs/checking.md lists the functions that it knows.

    >>> check("Z(q, x)", "1 + q*Integral(W(q, y), (y, 0, x))", "SNLP(1, 1, 6, 2)").status
    'proved'
    >>> check("Phi(q)", "sqrt(2*q)").status
    'refuted'
    """
    conditions = [where] if isinstance(where, str | sp.Basic) else list(where or ())
    for side in (side for side in (lhs, rhs) if isinstance(side, Formula)):
        conditions += [
            plain_symbols(c)
            for c in side.assumptions
            if isinstance(c, sp.Rel) and c.lhs.is_Symbol and c.rhs.is_Atom and not c.has(sp.Ge)
        ]
    parts = [read_side(lhs, {}), read_side(rhs, {}), *(c for text in conditions for c in read_conditions(text))]
    names = {call.name for part in parts for call in part.atoms(Call)}
    models: tuple[Any, ...] = (None if process is None else Process.read(process),)
    general = process is None and bool(names)
    if general:
        models = _DIFFUSIONS if names & {"speed", "increasing", "decreasing", "Green"} else _LEVY_PROCESSES
    identity = Identity(
        "check", "", lhs, rhs, models, () if general else models, tuple(conditions), check_digits(digits), 0
    )
    return judge(identity, Dialect(), whole(seed, "seed", 0))
