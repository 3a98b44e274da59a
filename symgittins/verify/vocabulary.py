"""The words of claims beyond the ordinary functions: integrals, derivatives, limits, sums, and special functions."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.expressions.special import Slope
from symgittins.expressions.special_functions import MittagLeffler
from symgittins.expressions.substitution import integral, substitute
from symgittins.parsing.reader import Vocabulary
from symgittins.verify.calls import LimitOf, Primed, ProcessFunction, as_lambda, bind
from symgittins.verify.process_functions import FUNCTIONS

_Argument: TypeAlias = sp.Expr | tuple[sp.Expr, ...]
"""An argument as the reader hands it over: a formula, or a bracketed list such as (y, 0, x)."""
_LONGEST_SUM = 200


def _integral(integrand: sp.Expr, *ranges: _Argument) -> sp.Expr:
    """Integral(f, (y, a, b)), with further ranges for outer integrals."""
    if not ranges or any(not isinstance(limits, tuple) or len(limits) != 3 for limits in ranges):
        raise InputError(f"the integral of {brief(integrand)} needs its limits. Write Integral(f, (y, a, b))")
    for variable, low, high in ranges:
        own, body = bind(integrand, variable)
        integrand = integral(body, own, low, high)
    return integrand


def _derivative(expr: sp.Expr, *steps: _Argument) -> sp.Expr:
    """diff(f, x), diff(f, x, 2), diff(f, (x, 2)) or diff(f, x, y)."""
    waiting: list[sp.Expr] = []
    for step in steps:
        waiting.extend(step if isinstance(step, tuple) else [step])
    if not waiting:
        raise InputError(f"the derivative of {brief(expr)} needs its variable. Write diff(f, x)")
    while waiting:
        variable = waiting.pop(0)
        order = sp.S.One
        if waiting and waiting[0].is_Integer:
            order = waiting.pop(0)
        if not 1 <= order <= 8:
            raise InputError(f"a derivative has order {order}, but it must be from 1 to 8")
        expr = Slope(as_lambda(expr, variable), variable, order)
    return expr


def limit(*arguments: sp.Expr, from_left: bool = False) -> sp.Expr:
    """limit(f, x, a). One from the left, or at -oo, is that of the mirror image."""
    expr, variable, point = arguments
    own, body = bind(expr, variable)
    if point is -sp.oo or (from_left and point is not sp.oo):
        body, point = substitute(body, {own: -own}), -point
    return LimitOf(sp.Lambda(own, body), point)


def _sum(term: sp.Expr, limits: _Argument) -> sp.Expr:
    if not isinstance(limits, tuple) or len(limits) != 3:
        raise InputError(f"the sum of {brief(term)} needs its limits. Write Sum(f, (k, 1, 3))")
    (k, body), (low, high) = bind(term, limits[0]), limits[1:]
    if not (low.is_Integer and high.is_Integer and -1 <= high - low < _LONGEST_SUM):
        raise InputError(
            f"a sum runs from {low} to {high}, but it needs whole numbers, and {_LONGEST_SUM} terms at most"
        )
    return sp.Add(*(substitute(body, {k: sp.Integer(n)}) for n in range(low, high + 1)))


def _primed(function: ProcessFunction, order: int, *arguments: sp.Expr) -> sp.Expr:
    """f'(q, x, ...) or f'(x): the derivative in x, which is the second argument or the only one."""
    position = 1 if len(arguments) > 1 else 0
    t = sp.Dummy("t", real=True)
    at_t = list(arguments)
    at_t[position] = t
    return Primed(sp.Lambda(t, function(*at_t)), arguments[position], order)


def _without_lists(function: Callable[..., sp.Expr], *arguments: _Argument) -> sp.Expr:
    if lists := [argument for argument in arguments if isinstance(argument, tuple)]:
        raise InputError(f"the list {brief(lists[0])} stands where a number or a formula must. Leave out its brackets")
    return function(*arguments)


def vocabulary(extra: Sequence[ProcessFunction] = (), with_table: bool = True) -> Vocabulary:
    """The words by their names in lower case, with the table of the functions of a process and the `extra` ones."""
    words: dict[str, tuple[Callable[..., sp.Expr], tuple[int, ...]]] = {
        "mittagleffler": (lambda a, *rest: MittagLeffler(a, *[sp.S.One][len(rest) - 1 :], *rest), (2, 3)),
        "e1": (partial(sp.expint, 1), (1,)),
        "ei": (sp.Ei, (1,)),
        **{f.__name__: (f, (2,)) for f in (sp.besseli, sp.besselj, sp.besselk, sp.bessely, sp.expint, sp.uppergamma)},
    }
    for function in (*FUNCTIONS.values(), *extra) if with_table else ():
        word, arities = function.name.lower(), (1,) * (function.levels == 1) + function.arities
        words[word] = (function, arities)
        if function.derivative_of:
            words[function.derivative_of.lower() + "'"] = (function, arities)
        if function.primes:
            for order in (1, 2, 3):  # a derivative with a record of its own, such as W', takes precedence
                words.setdefault(word + "'" * order, (partial(_primed, function, order), arities))
    return {word: (partial(_without_lists, function), arities) for word, (function, arities) in words.items()} | {
        **dict.fromkeys(("integral", "integrate"), (_integral, ())),
        **dict.fromkeys(("derivative", "diff"), (_derivative, ())),
        **dict.fromkeys(("sum", "summation"), (_sum, (2,))),
        "limit": (limit, (3,)),
    }
