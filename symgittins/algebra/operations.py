"""What each of SymPy's own operations does to balls."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cmp_to_key
from typing import Any

import sympy as sp

from symgittins.numerics import elementary, quadrature
from symgittins.numerics.ball import NOTHING, Ball, Inexact, product, to_fraction, total
from symgittins.numerics.context import mp, nested, tolerance
from symgittins.numerics.roots import sign_changes
from symgittins.numerics.tails import Tails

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


def definite_integral(f: Callable[[Ball], Ball], low: Any, high: Any, breaks: Sequence[Ball], *switches: Any) -> Ball:
    """∫ f from low to high, each a Ball or ±oo, split at `breaks` and at the zeros of `switches`."""

    def order(a: Any, b: Any) -> int:
        if a is sp.oo or b is -sp.oo or a is -sp.oo or b is sp.oo:
            return 0 if a is b else 1 if a is sp.oo or b is -sp.oo else -1
        gap = (a - b).as_real()
        return 0 if gap.may_be_zero else gap.sign()

    direction = order(high, low)
    if not direction:
        if low is high or (high - low).is_zero:
            return Ball.of(0)
        raise Inexact("the limits of an integral cannot be told apart")
    if direction < 0:
        return -definite_integral(f, high, low, breaks, *switches)
    memo = getattr(f, "memo", {})
    if len(memo) > 32:
        memo.clear()
    moving, fixed, way = (low, high, 1) if isinstance(low, Ball) else (high, low, -1)
    tails = memo.setdefault((fixed, tolerance()), Tails())
    if isinstance(moving, Ball) and not switches and (found := tails.continued(nested(f), moving.as_real(), breaks)):
        return found if way > 0 else -found
    ends = [end.as_real().mid if isinstance(end, Ball) else mp.mpf(float(end)) for end in (low, high)]
    points, breaks = [low], [*breaks, *(zero for switch in switches for zero in sign_changes(switch, *ends))]
    for point in sorted((b for b in breaks if b.is_real), key=cmp_to_key(order)):
        if order(points[-1], point) < 0 < order(high, point):
            points.append(point)
    if points[-1] is -sp.oo and high is sp.oo:
        points.append(Ball.of(0))
    result = quadrature.integrate(nested(f), [p.as_real() if isinstance(p, Ball) else None for p in (*points, high)])
    if isinstance(moving, Ball):
        tails.add(moving.as_real(), result if way > 0 else -result)
    return result
