"""Whether what is paid near an end of the state space has a finite mean. With symbols, the conditions are returned."""

from collections.abc import Iterator

import sympy as sp

from symgittins.algebra.standard_forms import summands
from symgittins.errors import InputError
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition, Unproved, Unverified
from symgittins.expressions.printing import text_of
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.diffusion_ends import End
from symgittins.fluctuation.fundamental_solutions import Solution, x
from symgittins.models.process import Dynamics

_DISCOUNT = "it outgrows the discount. Use a payment that grows less, or a larger q"
_NO_END = "without discount, it is paid for too long. Give a positive q, or add a Stop there"
_POLE = "it grows too fast on the way to that end, which is reached. Use a payment that grows less"


def _is_finite(end: End, payment: sp.Expr, level: sp.Expr) -> tuple[bool | None, list[Condition]]:
    """Towards an end that is not reached, at a positive level of killing."""
    solution, moved = Solution(Dynamics(end.process), level, end.way), payment.xreplace({X: x})
    margins = [solution.margins(function) for _, function in summands(moved, x)]
    known = [margin for found in margins for margin in found or ()]
    conditions: list[Condition] = [margin > 0 for margin in known if margin.free_symbols]
    if None not in margins:
        return all(margin.free_symbols or sign(margin) == 1 for margin in known), conditions
    try:
        return solution.has_finite_mean(moved), conditions
    except InputError:  # it grows at the very rate at which the discount falls
        return False, []


def finite(
    end: End, payment: sp.Expr, level: sp.Expr, absorbs: bool, reflects: bool, payers: str
) -> Iterator[Condition]:
    """`level` is the slowest rate of killing on the last piece. `reflects` is for an end that a rule reflects at."""
    if payment == 0:
        return
    if absorbs or (level == 0 and not reflects and not end.reflects and end.attracts(True)):
        found, reason = end.has_finite_passage(payment), _POLE if absorbs else _NO_END
    elif reflects or level == 0:
        found, reason = end.has_finite_speed(payment), _POLE if reflects else _NO_END
    else:
        (found, conditions), reason = _is_finite(end, payment, level), _DISCOUNT
        yield from conditions
    if found is False:
        case = [text_of(c) for c in end.choices.assumed if isinstance(c, sp.Rel) and not end.choices.near]
        given = f" if {' and '.join(case)} (give numbers for another case)" if case else ""
        raise InputError(f"the value is infinite{given}: for {payers}, as x goes to {end.place}, {reason}")
    if found is None:
        symbols = (sp.Tuple(payment, level).free_symbols | end.process.free_symbols) - {X}
        words, named = "the payments have a finite mean", [symbol for symbol in symbols if not symbol.is_Dummy]
        yield Unverified.of(words, named) if named else Unproved.of(words)
