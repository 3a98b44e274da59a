"""The side conditions of a proof. Each rule hands what it needs to `Ledger.require`, which discharges it or keeps it.

A need is a divisor that is not 0, a finite moment, a continuous derivative of W, or a margin of convergence.
"""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import sympy as sp

from symgittins.verify.provers.exponentials import Algebra
from symgittins.verify.provers.inequalities import Facts, factored
from symgittins.verify.provers.positivity import Positivity
from symgittins.verify.provers.zero_test import GiveUp
from symgittins.verify.side_conditions import Finite, Smooth, covers


class OpenSign(Exception):
    """The work needs the sign of the expression args[0], which does not follow from the facts."""


class Need(NamedTuple):
    """A condition that was not shown, in the language of claims.

    With `is_removable` it is a divisor of a rule whose true value is analytic, and it vanishes only on a thin set. What
    holds off that set then holds on it, by continuity. With `is_existence`, the derivative need only exist, as it
    does wherever a claim that takes it is defined.
    """

    condition: sp.Basic
    is_removable: bool = False
    is_existence: bool = False


class Particulars(Protocol):
    """What is known of the process because the user named it."""

    def value(self, constant: sp.Expr) -> sp.Expr | None:
        """The formula of a constant of the process, such as ψ'(0), if it has one."""

    def meets(self, condition: Finite | Smooth) -> bool: ...


def factors(expr: sp.Expr) -> Iterator[sp.Expr]:
    """Those that may vanish, without their powers."""
    for part in sp.Mul.make_args(expr):
        part = part.base if part.is_Pow else part
        for factor in sp.Mul.make_args(factored(part, 20 if part.has(sp.exp) else 60)):
            base = factor.base if factor.is_Pow else factor
            if not (base.is_Rational or isinstance(base, sp.exp)):
                yield base


class Ledger(Positivity):
    """`needs` has what the work on the present case has assumed, and `granted` the derivatives that the claim takes."""

    def __init__(self, algebra: Algebra, particulars: Particulars) -> None:
        super().__init__()
        self.algebra, self.particulars = algebra, particulars
        self.needs: list[Need] = []
        self.granted: list[sp.Basic] = []
        self.watched: dict[sp.Expr, bool] = {}
        """Where one of these vanishes, the body of a limit that is being taken may cease to be analytic. With each,
        whether the body then has no value at all.
        """

    def readable(self, expr: sp.Expr, facts: Facts) -> sp.Expr:
        """A reduced expression in the language of claims."""
        raise NotImplementedError

    def moves_with(self, expr: sp.Expr, variable: sp.Symbol) -> bool:
        return bool(expr.has(variable))

    def is_thin(self, expr: sp.Expr, facts: Facts) -> bool:
        """Whether it is shown to vanish on no open set of its symbols."""
        raise NotImplementedError

    def sign_for_the_process(self, expr: sp.Expr, facts: Facts) -> int | None:
        """The sign of a constant of the process, if the user named one for which it is known."""
        raise NotImplementedError

    def require(self, condition: sp.Basic, facts: Facts, is_existence: bool = False) -> None:
        """Enter a need: `Finite`, `Smooth`, or that a reduced expression is positive."""
        if isinstance(condition, Finite | Smooth):
            is_shown = any(covers(known, condition) for known in facts.stated) or self.particulars.meets(condition)
        else:
            way = self.way(condition.lhs, facts, strict=True) or self.sign_for_the_process(condition.lhs, facts)
            if way is not None and way <= 0:
                raise GiveUp
            is_shown = bool(way)
            condition = condition if is_shown else larger_than_zero(self.readable(condition.lhs, facts))
        if not is_shown:
            self.needs.append(Need(condition, is_existence=is_existence))

    def watch(self, expr: sp.Expr, facts: Facts, is_pole: bool = False) -> None:
        if any(self.moves_with(expr, t) and not expr.has(*inner) for t, _, inner in facts.near):
            self.watched |= {base: is_pole or self.watched.get(base, False) for base in factors(expr)}

    def divide(self, expr: sp.Expr, facts: Facts, is_removable: bool = False) -> None:
        """Enter that the work divides by an expression. See `Need` for `is_removable`."""
        expr = facts.applied(expr)
        if expr.is_Rational and expr != 0:
            return
        if self.algebra.vanishes(expr):
            raise GiveUp
        for base in factors(expr):
            is_moving = any(self.moves_with(base, t) for t, _, _ in facts.near)
            if is_moving and base in self.watched:  # it is written in a limit, which has no meaning if it is 0
                continue
            if not is_removable:
                self.watch(base, facts)
            if self._is_nonzero(base, facts):
                continue
            is_flat = self.shows(base, facts, strict=False) and self.shows(-base, facts, strict=False)
            is_thin = (is_removable or is_moving) and not is_flat and self.is_thin(base, facts)
            if is_moving and is_thin:  # its zeros do not pile up at the point of the limit
                continue
            if is_moving or any(self.moves_with(base, y) for y, _, _ in facts.ranges):
                raise GiveUp
            if is_thin or not self._is_nonzero_for_the_process(base, facts):
                self.needs.append(Need(sp.Ne(self.readable(base, facts), 0, evaluate=False), is_removable=is_thin))

    def _is_nonzero(self, base: sp.Expr, facts: Facts) -> bool:
        return base in facts.nonzero or -base in facts.nonzero or bool(self.way(base, facts, strict=True))

    def _is_nonzero_for_the_process(self, base: sp.Expr, facts: Facts) -> bool:
        if (way := self.sign_for_the_process(base, facts)) == 0:
            raise OpenSign(base)  # the work starts again, with that among the facts
        return bool(way or self.sign_for_the_process(sp.Abs(base, evaluate=False), facts))


def larger_than_zero(expr: sp.Expr) -> sp.Rel:
    """expr > 0, with the negative terms moved to the right."""
    negative = sp.Add(*(term for term in sp.Add.make_args(expr) if term.could_extract_minus_sign()))
    if negative == expr:
        return sp.Lt(-negative, 0, evaluate=False)
    return sp.Gt(expr - negative, -negative, evaluate=False)
