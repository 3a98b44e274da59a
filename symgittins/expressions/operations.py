"""What each of SymPy's own operations does to balls, to complex boxes, and to asymptotic expansions."""

import enum
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq

from symgittins.expressions.special import Closure, Special
from symgittins.numerics.ball import (
    ONE,
    ZERO,
    Ball,
    Unsupported,
    from_mpmath,
    imaginary_part,
    product,
    rational,
    real_part,
    sign_of,
    to_fraction,
    total,
)
from symgittins.numerics.certified import asymptotic_functions as far
from symgittins.numerics.certified import elementary
from symgittins.numerics.certified.asymptotics import Expansion
from symgittins.numerics.certified.confluent import by_name
from symgittins.numerics.certified.elementary import classical, increasing, off_the_cut
from symgittins.numerics.precision import mp

Operation = Callable[..., Any]


class Argument(enum.Enum):
    """What stands for a variable."""

    BALL = enum.auto()
    BOX = enum.auto()
    """A complex box that is symmetric about the real axis. The operation fails unless it is analytic on all of it."""
    EXPANSION = enum.auto()


def _comparisons(sign: Callable[[Any], int]) -> dict[type, Operation]:
    def compare(*signs: int) -> Operation:
        return lambda left, right: (0 if left is right else sign(left - right)) in signs

    signs = {sp.Lt: [-1], sp.Le: [-1, 0], sp.Gt: [1], sp.Ge: [0, 1], sp.Eq: [0], sp.Ne: [-1, 1]}
    return {head: compare(*true_for) for head, true_for in signs.items()}


def _switches(sign: Callable[[Any], int]) -> dict[type, Operation]:
    """The operations that choose a formula by a sign, which must be the same throughout."""
    return _comparisons(sign) | {
        sp.sign: lambda z: fmpq(sign(z)),
        sp.Heaviside: lambda z, at_zero: (at_zero, ONE, ZERO)[sign(z)],
        sp.Max: lambda *values: reduce(lambda a, b: a if sign(a - b) > 0 else b, values),
        sp.Min: lambda *values: reduce(lambda a, b: a if sign(a - b) < 0 else b, values),
    }


_LOGIC: dict[type, Operation] = {
    sp.And: lambda *truths: all(truths),
    sp.Or: lambda *truths: any(truths),
    sp.Not: operator.not_,
}

_MEROMORPHIC: dict[type, Operation] = {
    sp.Add: total,
    sp.Mul: product,
    sp.exp: elementary.exp,
    sp.polygamma: lambda order, z: classical("digamma")(z) if order == 0 else classical("polygamma")(order, z),
    **{getattr(sp, name): classical(name) for name in ("sin", "cos", "tan", "cot", "cosh", "coth", "gamma")},
    **{getattr(sp, name): increasing(name) for name in ("sinh", "tanh", "erf", "erfc", "erfi")},
}

_WITH_CUTS: dict[type, tuple[Operation, Callable[[Ball], tuple[Ball, ...]]]] = {
    sp.log: (elementary.log, lambda z: (z,)),
    sp.loggamma: (classical("lgamma"), lambda z: (z,)),
    sp.Ei: (classical("ei"), lambda z: (z,)),
    sp.expint: (classical("expint"), lambda z: (z,)),
    sp.besseli: (classical("bessel_i"), lambda z: (z,)),
    sp.besselk: (classical("bessel_k"), lambda z: (z,)),
    sp.polylog: (classical("polylog"), lambda z: (1 - z,)),
    sp.acosh: (classical("acosh"), lambda z: (z - 1,)),
    **{getattr(sp, name): (classical(name), lambda z: (1 - z, 1 + z)) for name in ("asin", "acos", "atanh")},
    sp.atan: (increasing("atan"), lambda z: (1 - z * acb(0, 1), 1 + z * acb(0, 1))),
    sp.asinh: (elementary.asinh, lambda z: (1 - z * acb(0, 1), 1 + z * acb(0, 1))),
}
"""Each function, and what must avoid (-∞, 0] for it to be analytic at its last argument z."""

_ON_BALLS: dict[type, Operation] = {
    **_LOGIC,
    **_MEROMORPHIC,
    **_comparisons(sign_of),
    **{head: function for head, (function, _) in _WITH_CUTS.items()},
    sp.Pow: elementary.power,
    sp.Abs: elementary.absolute,
    sp.re: real_part,
    sp.im: imaginary_part,
    sp.sign: lambda z: elementary.step(z, -ONE, ZERO, ONE),
    sp.Heaviside: lambda z, at_zero: elementary.step(z, ZERO, at_zero, ONE),
    sp.Max: elementary.maximum,
    sp.Min: elementary.minimum,
    sp.floor: elementary.floor,
    sp.hyper: elementary.hypergeometric,
    **{getattr(sp, f"bessel{letter}"): by_name(f"bessel_{letter}") for letter in "ijky"},
    sp.expint: by_name("expint"),
    sp.Ei: by_name("ei"),
    sp.uppergamma: by_name("gamma_upper"),
}


def _avoiding(function: Operation, cuts: Callable[[Ball], tuple[Ball, ...]]) -> Operation:
    def checked(*arguments: Ball) -> Ball:
        for part in cuts(arguments[-1]):
            off_the_cut(part)
        return function(*arguments)

    return checked


def _power_on_boxes(base: Ball, exponent: Ball) -> Ball:
    is_whole = isinstance(exponent, fmpq) and exponent.q == 1
    return elementary.power(base if is_whole else off_the_cut(base), exponent)


def _absolute_on_boxes(z: Ball) -> Ball:
    """|g(y)| continues from the real axis as exp(Re log(±g))."""
    return elementary.exp(elementary.continued_real_part(elementary.log(z * sign_of(real_part(z)))))


_ON_BOXES: dict[type, Operation] = {
    **_LOGIC,
    **_MEROMORPHIC,
    **_switches(lambda z: sign_of(real_part(z))),
    **{head: _avoiding(*entry) for head, entry in _WITH_CUTS.items()},
    sp.Pow: _power_on_boxes,
    sp.Abs: _absolute_on_boxes,
    sp.re: elementary.continued_real_part,
}

_ON_EXPANSIONS: dict[type, Operation] = {
    **_switches(Expansion.sign),
    **{getattr(sp, name): getattr(far, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "atan")},
    **{getattr(sp, name): getattr(far, name) for name in ("asinh", "erfc", "gamma", "loggamma", "polygamma")},
    sp.Add: lambda *terms: Expansion(terms[0].line, (term for part in terms for term in part.terms)),
    sp.Mul: lambda *factors: reduce(operator.mul, factors),
    sp.Pow: lambda base, exponent: base ** exponent.constant_or_self(),
    sp.exp: Expansion.exp,
    sp.log: Expansion.log,
    sp.Abs: far.absolute,
    sp.re: lambda u: u.map(real_part),
    sp.im: lambda u: u.map(imaginary_part),
    sp.erf: lambda u: 1 - far.erfc(u),
    sp.coth: lambda u: 1 / far.tanh(u),
    sp.cot: lambda u: 1 / far.tan(u),
    sp.atanh: lambda u: ((1 + u).log() - (1 - u).log()) / 2,
    sp.acosh: lambda u: (u + (u - 1) ** fmpq(1, 2) * (u + 1) ** fmpq(1, 2)).log(),
}


def _on_expansions(head: type, on_balls: Operation) -> Operation:
    """By the function's own rule, or else from the ranges of its arguments."""
    rule = head.far_out if issubclass(head, Special) else _ON_EXPANSIONS.get(head)

    def apply(*arguments: Any) -> Any:
        first = next((argument for argument in arguments if isinstance(argument, Expansion)), None)
        if first is None and not any(isinstance(argument, tuple | Closure) for argument in arguments):
            return on_balls(*arguments)
        if first is None or not all(isinstance(argument, Expansion | Ball) for argument in arguments):
            raise Unsupported(f"{head.__name__} has no asymptotic expansion")
        expansions = [first.like(argument) for argument in arguments]
        if rule is not None:
            return rule(*expansions)
        return first.like(on_balls(*(argument.range() for argument in expansions)))

    return apply


def operation(head: type, kind: Argument = Argument.BALL) -> Operation | None:
    """The function that a SymPy class stands for, if there is one for this kind of argument."""
    if issubclass(head, sp.Tuple):
        return lambda *items: items
    if kind is Argument.BOX:
        return head.on_boxes if issubclass(head, Special) else _ON_BOXES.get(head)
    on_balls = head.enclose if issubclass(head, Special) else _ON_BALLS.get(head)
    if kind is Argument.BALL or on_balls is None:
        return on_balls
    return None if getattr(head, "estimate", None) else _on_expansions(head, on_balls)


def constant(atom: sp.Basic) -> Any:
    """The value of a number or a truth value, at the working precision. Any other atom stands for itself."""
    if atom.is_Rational:
        return fmpq(int(atom.p), int(atom.q))
    if atom.is_Float:
        return rational(to_fraction(atom))
    if atom is sp.I:
        return acb(0, 1)
    if atom.is_NumberSymbol:
        known = {sp.pi: arb.pi, sp.E: arb.const_e, sp.EulerGamma: arb.const_euler, sp.Catalan: arb.const_catalan}
        return known[atom]() if atom in known else from_mpmath(mp.make_mpf(atom._as_mpf_val(mp.prec + 8)), -mp.prec)
    return bool(atom) if atom in (sp.true, sp.false) else atom
