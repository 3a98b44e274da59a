"""While the package works, SymPy takes the signs and the digits of constants from balls.

Left alone, SymPy reads a sign from two digits that have no error bound. It holds log(1 - exp(-20)) and acosh(1.0000001)
to be exactly 0, and folds Max, Abs, Piecewise, powers and comparisons accordingly, as soon as they are built. Constants
arise at every step of a derivation, so they cannot be screened one by one. But all those decisions pass through the
few functions that are wrapped here. A sign that no ball shows is then unknown to SymPy, which folds nothing.

The wrappers act only on the thread that is inside `exclusive`. Any other code gets SymPy's own functions.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, wraps
from importlib import import_module
from typing import Any

import sympy as sp
from sympy.core.cache import clear_cache
from sympy.core.evalf import scaled_zero
from sympy.functions.elementary.miscellaneous import MinMaxBase
from sympy.polys.polyerrors import NotAlgebraic

from symgittins.errors import InputError, SymgittinsError, brief
from symgittins.expressions.long_numbers import longest_bits
from symgittins.expressions.operations import constant, operation
from symgittins.expressions.special import Special
from symgittins.numerics.ball import (
    Ball,
    Inexact,
    Undefined,
    bound_bits,
    held_bits,
    imaginary_part,
    may_be_zero,
    midpoint,
    real_part,
    sign_of,
)
from symgittins.numerics.precision import is_exclusive, on_entry, precision

_MOST_BITS = 3000


@lru_cache(maxsize=4096)
def enclosure(expr: sp.Basic, bits: int) -> Any:
    """A ball around a constant that is made of numbers and functions, and needs no numerical method."""
    if expr in (sp.oo, -sp.oo, sp.zoo, sp.nan):
        raise Undefined("it is not finite")
    if not expr.args:
        with precision(bits):
            return constant(expr)
    function = operation(expr.func)
    if function is None or (isinstance(expr, Special) and (expr.costly or expr.is_recorded)):
        raise InputError(f"{brief(expr)} cannot be evaluated: {type(expr).__name__} is not a supported function")
    parts = [enclosure(part, bits) for part in expr.args]
    with precision(bits):
        return function(*parts)


@lru_cache(maxsize=4096)
def _parts(expr: sp.Expr, wanted: int) -> tuple[Ball, Ball] | None:
    """The real and the imaginary part, to `wanted` bits each if that can be had. None if there is no ball at all."""
    found, bits = None, 64 * (wanted // 64 + 2)
    while True:
        try:
            ball = enclosure(expr, bits)
        except Inexact:
            pass
        except (Undefined, SymgittinsError):
            return None
        else:
            with precision(bits):
                found = real_part(ball), imaginary_part(ball)
                if all(part == 0 or held_bits(part) > wanted + 2 for part in found):
                    return found
        most = _MOST_BITS + wanted + 2 * longest_bits(expr)
        if bits >= most:
            return found
        bits = min(5 * bits, most)


def by_primes(expr: sp.Expr) -> sp.Expr:
    """With the logarithms of rationals in those of primes. These are independent, so a sum that is 0 then cancels."""
    changes = {
        part: sp.Add(*(power * sp.log(prime) for prime, power in sp.factorrat(part.args[0]).items()))
        for part in expr.atoms(sp.log)
        if part.args[0].is_Rational and longest_bits(part) < 64
    }
    return sp.expand_mul(expr.xreplace(changes)) if changes else expr


@lru_cache(maxsize=256)
def _is_zero_by_algebra(expr: sp.Expr) -> bool:
    if by_primes(expr) == 0:
        return True
    if expr.has(sp.Function) or not expr._eval_is_algebraic():
        return False
    try:
        return bool(sp.minimal_polynomial(expr).is_Symbol)
    except (NotAlgebraic, NotImplementedError):
        return False


def _has_sign(expr: sp.Expr, positive: bool) -> bool | None:
    """Whether it is real and positive, or else whether it is real and negative."""
    if not expr.is_number or (parts := _parts(expr, 8)) is None:
        return None
    real, imaginary = parts
    if not may_be_zero(imaginary) or (real <= 0 if positive else real >= 0):
        return False
    if may_be_zero(real):
        return False if _is_zero_by_algebra(expr) else None
    return True if imaginary == 0 else None


def is_complex(expr: sp.Expr) -> bool:
    """Whether it is a constant that a ball or algebra shows not to be real."""
    if not expr.is_number:
        return False
    return expr.is_real is False or ((parts := _parts(expr, 8)) is not None and not may_be_zero(parts[1]))


def may_be_complex(expr: sp.Expr) -> bool:
    """Whether it is a constant whose ball has an imaginary part, as that of the real asin(2) + acos(2) has."""
    return bool(expr.args and expr.is_number) and (parts := _parts(expr, 8)) is not None and not parts[1] == 0  # noqa: SIM201


def _ask(fact: str, expr: sp.Basic) -> bool | None:
    """A function of constants gets its facts from its ball first: SymPy's rules, as for cosh, can be wrong."""
    if expr.is_Function and is_exclusive() and "finite" not in expr._assumptions and expr.is_number:
        real, imaginary = _parts(expr, 8) or (None, None)
        if real is not None:
            facts = {"finite": True}
            if imaginary == 0:
                facts |= {"real": True} | ({} if may_be_zero(real) else {"positive" if real > 0 else "negative": True})
            elif not may_be_zero(imaginary):
                facts["real"] = False
            expr._assumptions = expr.default_assumptions.copy()
            expr._assumptions.deduce_all_facts(facts)
    found: bool | None = _own_ask(fact, expr)
    return found


def _difference(a: sp.Expr, b: sp.Expr) -> sp.Expr | None:
    """A number with the sign of a - b, if they are real constants and a ball or algebra shows it."""
    if not (a.is_number and b.is_number):
        return None
    if (gap := a - b).is_Number:
        return None if gap is sp.nan else gap
    parts = _parts(gap, 8)
    if parts is None or not parts[1] == 0:  # noqa: SIM201  # for balls, != means certainly unequal
        return None
    if may_be_zero(parts[0]):
        return sp.S.Zero if parts[0] == 0 or _is_zero_by_algebra(gap) else None
    return sp.Integer(sign_of(parts[0]))


def _digits(expr: sp.Expr, bits: int, options: dict[str, Any]) -> Any:
    """SymPy's `evalf`: the raw real and imaginary parts, and how many bits of each are right."""
    if not (expr.args and expr.is_number) or (parts := _parts(expr, bits)) is None:
        return _own_digits(expr, bits, options)

    def raw(part: Ball) -> tuple[Any, int | None]:
        if part == 0:
            return None, None
        if may_be_zero(part):  # SymPy's mark for a number that has no right digit
            return scaled_zero(scaled_zero(math.ceil(bound_bits(part)))[0]), -1
        return midpoint(part)._mpf_, int(min(held_bits(part) - 2, bits))

    with precision(bits + 16):
        (real, real_bits), (imaginary, imaginary_bits) = map(raw, parts)
    found = real, imaginary, real_bits, imaginary_bits
    if options.get("chop"):
        found = _evalf.chop_parts(found, bits)
    if options.get("strict"):
        _evalf.check_target(expr, found, bits)
    return found


def _extremands(kind: type, arguments: Iterable[sp.Basic]) -> Iterator[sp.Basic]:
    """The arguments of Max or Min. SymPy would refuse a constant without digits, which balls can compare later."""
    for argument in arguments:
        if argument.args and argument.is_number and argument.func is not kind and not is_complex(argument):
            yield argument
        else:
            yield from _own_extremands(kind, [argument])


def _condition(relation: sp.Rel) -> sp.Basic:
    """A condition of a Piecewise. If constants are compared in it, SymPy would solve for nothing, and divide by 0."""
    found: sp.Basic = _own_condition(relation) if relation.free_symbols else relation
    return found


class _Guesses:
    """SymPy caches what it builds. Whatever it folded for other code, by its own digits, must not be reused here."""

    exist = True

    @classmethod
    def forget(cls) -> None:
        if cls.exist:
            cls.exist = False
            clear_cache()


def _wrapped(own: Callable[..., Any], rigorous: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(own)
    def either(*arguments: Any, **keywords: Any) -> Any:
        if is_exclusive():
            return rigorous(*arguments, **keywords)
        if not _Guesses.exist and any(isinstance(a, sp.Expr) and a.args and a.is_number for a in arguments):
            _Guesses.exist = True
        return own(*arguments, **keywords)

    return either


def settle(expr: sp.Expr) -> None:
    """Decide anew what SymPy remembers of an expression that other code can reach, and may have asked about."""
    parts = [part for part in sp.postorder_traversal(expr) if isinstance(part, sp.Expr) and part.args]
    for part in parts:
        part._assumptions = part.default_assumptions
    for part in parts:
        if part.is_number:
            _ = part.is_extended_positive, part.is_extended_negative


# By name, since functions of sympy.core hide two of these modules.
_evalf: Any = import_module("sympy.core.evalf")
_relational: Any = import_module("sympy.core.relational")
_assumptions: Any = import_module("sympy.core.assumptions")
_piecewise: Any = import_module("sympy.functions.elementary.piecewise")
_own_condition = _piecewise._canonical_coeff
_own_digits, _own_ask, _own_extremands = _evalf.evalf, _assumptions._ask, MinMaxBase._new_args_filter.__func__

_evalf.evalf = _wrapped(_own_digits, _digits)
_relational._n2 = _wrapped(_relational._n2, _difference)
_assumptions._ask = _ask
_piecewise._canonical_coeff = _wrapped(_own_condition, _condition)
MinMaxBase._new_args_filter = classmethod(_wrapped(_own_extremands, _extremands))
sp.Expr._eval_is_extended_positive_negative = _wrapped(sp.Expr._eval_is_extended_positive_negative, _has_sign)
# SymPy evaluates every number that it sorts or compares, by a quadrature with no error bound if it is an integral.
sp.Integral.is_number = property(lambda self: not is_exclusive() and not self.free_symbols)
on_entry.append(_Guesses.forget)
