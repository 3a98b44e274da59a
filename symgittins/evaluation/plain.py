"""Expressions for SymPy's own tools. Whatever SymPy cannot evaluate, or would evaluate badly, calls the evaluator."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import acb

from symgittins.errors import InputError, SymgittinsError
from symgittins.evaluation.derivatives import derivative
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import sign
from symgittins.expressions.definitions import inline
from symgittins.expressions.special import LAMBDIFIED, Evaluated, Special
from symgittins.expressions.substitution import rebuilt
from symgittins.expressions.transforms import raised
from symgittins.numerics.ball import Ball, Undefined, from_mpmath, rational, to_fraction
from symgittins.numerics.digits import certain
from symgittins.numerics.precision import exclusive


class Integral(Evaluated, sp.Integral):
    """SymPy's Integral, but `evalf` and `lambdify` give right digits across kinks, and `diff` sees moving jumps."""

    is_number = False  # or SymPy would compute it in order to print it

    @exclusive()
    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return plain(derivative(self, symbol))

    def evalf(self, n: int = 15, subs: Any = None, **options: Any) -> sp.Expr:
        return sp.Expr.evalf(
            self.subs({s: sp.nsimplify(v, rational=True) for s, v in (subs or {}).items()}), n, **options
        )


class Constant(Special):
    """A real expression without symbols that holds roots or numerical methods. SymPy compares it by its digits."""

    is_number = is_comparable = is_real = True

    @staticmethod
    def enclose(*arguments: Any) -> Ball:
        value: Ball = arguments[0]
        return value

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self.args[0]))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return raised(printer._print(self.args[0]), exp)


def plain(tree: sp.Expr) -> sp.Expr:
    """The expression without names, as `Formula.expr` gives it."""

    @cache
    def converted(part: sp.Basic) -> sp.Basic:
        parts = [converted(inner) for inner in part.args]
        if isinstance(part, sp.Rel):
            with suppress(SymgittinsError):  # it then stays in the expression, undecided
                if not part.free_symbols and (side := sign(part.lhs - part.rhs)) is not None:
                    return part.func(side, 0)
            parts = [side if side.free_symbols or side.is_number else Constant(side) for side in parts]
        found = rebuilt(part, parts)
        if isinstance(found, sp.Piecewise) and any(branch.cond in (True, False) for branch in found.args[:-1]):
            found = sp.Piecewise(*found.args)
        if type(found) is sp.Integral:
            found = sp.Expr.__new__(Integral, *found.args)
            found.is_commutative = True
        return found.as_function() if hasattr(found, "as_function") else found

    return converted(inline(tree))


def _ball(number: Any) -> Ball:
    """Exactly, so that a point on a kink is known to be there."""
    number = mpmath.mpmathify(number)
    if not mpmath.isfinite(number):
        raise InputError(f"an argument is {number}, but it must be finite")
    if number.imag:
        return acb(from_mpmath(number))
    return (
        rational(to_fraction(number.real))
        if abs(mpmath.mag(number) or 0) < 20_000 or not number
        else from_mpmath(number.real)
    )


@cache
@exclusive()
def _function(key: int) -> Callable[..., Any]:
    evaluator = Evaluator(*LAMBDIFIED[key])

    def value(digits: int, *arguments: Any) -> Any:
        balls = [_ball(argument) for argument in arguments]
        try:
            return +certain(lambda: evaluator(*balls), digits, costly=evaluator.costly)
        except Undefined as error:
            raise InputError(f"{LAMBDIFIED[key][0]} has no value at {arguments}: {error}") from error

    return value


def in_mpmath(key: int, *arguments: Any) -> Any:
    """What lambdified code calls for the part LAMBDIFIED[key], at the precision of `mpmath.mp`."""
    return _function(key)(mpmath.mp.dps + 2, *arguments)


def in_numpy(key: int, *arguments: Any) -> Any:
    """The same for arrays, point by point. It gives nan where there is no value, for NumPy evaluates every branch."""

    def value(*point: Any) -> complex:
        with suppress(SymgittinsError), mpmath.workprec(53):
            return complex(_function(key)(17, *(np.asarray(number).item() for number in point)))
        return np.nan

    result = np.vectorize(value, otypes=[complex])(*arguments) if arguments else np.array(value())
    return (result if np.any(result.imag) else result.real)[()]
