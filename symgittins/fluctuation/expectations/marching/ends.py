"""Whether the payments on an unbounded piece have a finite mean. The equations have a solution either way."""

from __future__ import annotations

import math

import sympy as sp

from symgittins.algebra.exponential_sums import Term
from symgittins.algebra.standard_forms import as_expsum
from symgittins.errors import InputError
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Unproved, Unverified
from symgittins.expressions.symbols import THETA, X
from symgittins.expressions.unspecified import Unspecified, is_open
from symgittins.fluctuation.expectations.marching.jumps import levy_density
from symgittins.fluctuation.expectations.marching.levels import Frame, InfiniteMoment, Level
from symgittins.models.rational_exponent import RationalExponent


def infinite(payers: str, reason: str, remedy: str = "Pay something that grows more slowly") -> InputError:
    return InputError(f"the value is infinite for {payers}: {reason}. {remedy}")


def _like(frame: Frame, growth: sp.Expr) -> sp.Expr:
    """In the user's states, and without the sign that a mirror gives it."""
    return growth.xreplace({X: frame.way * X}).as_coeff_Mul()[1]


def _outgrows_jumps(frame: Frame, payers: str, growth: sp.Expr) -> InputError:
    like = _like(frame, growth)
    return infinite(payers, f"the jumps have no such moment, so a payment like {like} has no mean after one")


def assume(frame: Frame, words: str, expr: sp.Expr) -> None:
    symbols = (expr.free_symbols | frame.exponent.psi.free_symbols) - {X, THETA}
    symbols |= frame.exponent.mean.atoms(Unspecified) if frame.is_general else set()
    frame.conditions.append(Unverified.of(words, symbols) if symbols else Unproved.of(words))


def _check_moment(frame: Frame, term: Term, payers: str) -> None:
    e, growth = frame.exponent, X**term.power * sp.exp(term.rate * X)
    side = frame.paths.choices.sign(term.rate, 1)
    if side > 0 or not (side or term.power):
        return
    if e.has_symbols and not isinstance(e, RationalExponent) and not (side and e.dual().has_known_reach):
        words = f"the jumps have a finite moment of order {term.power}" if not side else f"psi({term.rate}) is finite"
        assume(frame, words, growth)
        return
    if not side:
        try:
            frame.psi(term.rate, term.power)
        except InfiniteMoment:
            raise _outgrows_jumps(frame, payers, growth) from None
        return
    poles = [-value for pole in e.down_poles for value in pole.each()] if isinstance(e, RationalExponent) else []
    for reach in poles if e.has_symbols and poles else [e.dual().reach]:
        if reach is not sp.oo and (room := frame.paths.choices.sign(reach + term.rate, 1)) <= 0:
            if room == 0 and Approach(e.psi.diff(THETA, term.power), THETA, term.rate, -1).eventually(
                lambda psi: psi.is_bounded()
            ):
                raise frame.refusal(f"a payment like {growth}, at the very end of the range of psi,", "Change its rate")
            raise _outgrows_jumps(frame, payers, growth)


def check_overshoot(frame: Frame, value: sp.Expr, payers: str, top: Level | None = None) -> None:
    """`value` is paid on the lowest piece. `top` is the level of the highest, if the process lives there."""
    if not frame.exponent.jumps_down:
        return
    if (closed := as_expsum(value, X)) is not None:
        for term in closed.terms:
            _check_moment(frame, term, payers)
    elif (density := levy_density(frame, -X)) != 0:
        is_finite = Approach(value * density, X, -sp.oo, -1).is_integrable()
        if is_finite is False:
            raise _outgrows_jumps(frame, payers, value)
        if is_finite is None and not Approach(value, X, -sp.oo, -1).eventually(lambda f: f.is_bounded()):
            assume(frame, "the payment has a finite mean after a jump", value)
        # The time at each height then has a positive limit, so jumps from all heights add up to one more power.
        lingers = top is not None and top.killing == 0 and top.heading == 1 and top.trend >= 0
        is_heavy = lingers and not frame.exponent.has_symbols and frame.exponent.dual().tail_index < math.inf
        if is_heavy and Approach(X * value * density, X, -sp.oo, -1).is_integrable() is False:
            raise infinite(payers, "without discount, the overshoot has one moment less than the jumps")


def _is_below(level: Level, theta: sp.Expr) -> bool:
    """Whether G(θ) < 0. For a complex discount, that is a condition on its real part."""
    gap = level.gap(theta)
    if level.is_complex:
        level.frame.conditions.append(gap < 0)
        return True
    return level.frame.paths.choices.sign(gap, -1) < 0


def _outgrows(level: Level, payers: str, growth: sp.Expr) -> InputError:
    like = _like(level.frame, growth)
    if level.killing == 0:
        reason = f"the process spends so long on the unbounded side that payments like {like} have no finite sum"
        return infinite(payers, reason, "Give a positive q, or add a Stop on that side")
    return infinite(payers, f"a payment like {like} outgrows the discount", "Raise q, or add a Stop on that side")


def check_far_down(level: Level, source: sp.Expr, payers: str) -> None:
    """The process lives on the lowest piece. The mean of exp(θx) grows at the rate ψ(θ)."""
    frame = level.frame
    if (closed := as_expsum(source, X)) is None:
        raise frame.refusal(
            f"a payment like {source.xreplace({X: frame.way * X})} on the unbounded side to which the process jumps",
            "Pay a sum of powers and exponentials there, or bound the region",
        )
    if level.heading == 1 and not frame.exponent.dual().moves_up and level.drift == 0:
        return
    check_overshoot(frame, source, payers)
    for term in closed.terms:
        side = frame.paths.choices.sign(term.rate, 1)
        returns = level.killing != 0 or (level.heading == 1 and level.trend > 0) if not side else True
        if not returns or (side < 0 and not _is_below(level, term.rate)):
            raise _outgrows(level, payers, X**term.power * sp.exp(term.rate * X))


def check_far_up(level: Level, source: sp.Expr, payers: str) -> None:
    """The process lives on the highest piece, where it spends the discounted time exp(-Φx) per unit of length."""
    frame = level.frame
    if level.heading != 1:
        return
    if (closed := as_expsum(source, X)) is None:
        is_finite = None if is_open(level.Phi) else Approach(source * sp.exp(-level.Phi * X), X).is_integrable()
        if is_finite is False:
            raise _outgrows(level, payers, source)
        if is_finite is None:
            assume(frame, "the payments grow more slowly than the discount allows", source + level.killing)
        return
    for term in closed.terms:
        if is_open(term.rate) and sign(term.rate) != -1 and frame.is_general and not level.is_complex:
            is_finite = frame.paths.choices.sign(level.Phi - term.rate, 1) > 0
        else:
            side = frame.paths.choices.sign(term.rate, -1 if level.killing == 0 else 1)
            is_finite = side < 0 or (_is_below(level, term.rate) if side else level.Phi != 0)
        if not is_finite:
            raise _outgrows(level, payers, X**term.power * sp.exp(term.rate * X))
