"""What each of SymPy's own operations does to balls."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp

from symgittins.expressions.special import Special
from symgittins.numerics.ball import NOTHING, Ball, product, to_fraction, total
from symgittins.numerics.certified import elementary
from symgittins.numerics.precision import mp

_IN_MPMATH = {
    name: name
    for name in (
        *("sin", "cos", "tan", "cot", "asin", "acos", "atan", "sinh", "cosh", "tanh", "coth", "asinh", "acosh"),
        *("atanh", "erf", "erfc", "erfi", "gamma", "loggamma", "polylog", "besseli", "besselk", "expint"),
    )
} | {"polygamma": "psi", "Ei": "ei"}


def _extreme(direction: int) -> Callable[..., Ball]:
    def extreme(*values: Ball) -> Ball:
        best = values[0]
        for value in values[1:]:
            gap = (value - best).as_real()
            if gap.may_be_zero and not gap.is_zero:
                best = Ball(best.mid, max(best.err, gap.bound) + 1)
            elif gap.sign() == direction:
                best = value
        return best

    return extreme


def _floor(value: Ball) -> Ball:
    if value.exact is not None:
        return Ball.of(math.floor(value.exact))
    nearest = int(mp.nint(value.mid))
    return Ball.of(nearest - ((value - nearest).sign() < 0))


def _hyper(upper: Sequence[Ball], lower: Sequence[Ball], z: Ball) -> Ball:
    count = len(upper)
    return elementary.apply(lambda *v: mp.hyper(v[:count], v[count:-1], v[-1]), (*upper, *lower, z))


def _compare(*signs: int) -> Callable[[Ball, Ball], bool]:
    return lambda left, right: (0 if left is right else (left - right).sign()) in signs


_OPERATIONS: dict[Any, Callable[..., Any]] = {
    sp.Add: lambda *terms: total(terms),
    sp.Mul: lambda *factors: product(factors),
    sp.Pow: elementary.power,
    sp.exp: elementary.exp,
    sp.log: elementary.log,
    sp.Abs: abs,
    sp.re: lambda z: z.real,
    sp.im: lambda z: z.imag,
    sp.sign: lambda z: Ball.of(z.sign()),
    sp.Heaviside: lambda z, at_zero: Ball.of(int(z.sign() > 0)) if z.sign() else at_zero,
    sp.Max: _extreme(1),
    sp.Min: _extreme(-1),
    sp.floor: _floor,
    sp.hyper: _hyper,
    sp.Lt: _compare(-1),
    sp.Le: _compare(-1, 0),
    sp.Gt: _compare(1),
    sp.Ge: _compare(0, 1),
    sp.Eq: _compare(0),
    sp.Ne: _compare(-1, 1),
    sp.And: lambda *truths: all(truths),
    sp.Or: lambda *truths: any(truths),
    sp.Not: lambda truth: not truth,
    sp.ITE: lambda condition, then, otherwise: then if condition else otherwise,
}


def operation(head: type) -> Callable[..., Any] | None:
    """The function of balls that a SymPy class stands for."""
    if issubclass(head, Special):
        return head.enclose
    name = _IN_MPMATH.get(head.__name__)
    if name and getattr(sp, head.__name__) is head:
        return lambda *arguments: elementary.apply(getattr(mp, name), arguments)
    return (lambda *items: items) if issubclass(head, sp.Tuple) else _OPERATIONS.get(head)


def constant(atom: sp.Basic) -> Any:
    """The value of a number or a truth value, at the working precision."""
    if atom.is_Rational:
        return Ball.of(Fraction(int(atom.p), int(atom.q)))
    if atom.is_Float:
        return Ball.of(to_fraction(atom))
    if atom is sp.I:
        return Ball(mp.mpc(0, 1), NOTHING)
    if atom.is_NumberSymbol:
        return Ball.rounded(mp.make_mpf(atom._as_mpf_val(mp.prec + 8)))
    return bool(atom) if atom in (sp.true, sp.false) else atom
