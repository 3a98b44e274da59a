"""A formula for SpectrallyNegative, or one with symbols, as it is printed, with a process or numbers put into it.

`Formula.subs` would derive it anew, and so hide a case that the printed formula gets wrong.
"""

from dataclasses import replace

import sympy as sp

import symgittins as sg
from symgittins.evaluation.evaluator import Evaluator
from symgittins.expressions.assumptions import Unverified
from symgittins.expressions.definitions import Definition, Use, everywhere
from symgittins.expressions.roots import LeastPoint
from symgittins.expressions.substitution import rebuilt
from symgittins.expressions.symbols import THETA
from symgittins.expressions.unspecified import Unspecified
from symgittins.fluctuation.exponent_roots import right_inverse_of
from symgittins.fluctuation.scale_functions import on_the_line, scale_functions
from symgittins.models.process import Process
from symgittins.numerics.ball import Inexact, Undefined
from symgittins.numerics.precision import precision


def _with_process(expr, exponent):
    if isinstance(expr, Use):
        d = expr.definition
        body = _with_process(d.body, exponent)
        return replace(d, body=body, stable=None)(*(_with_process(part, exponent) for part in expr.arguments))
    if not expr.args:
        return expr
    parts = [_with_process(part, exponent) for part in expr.args]
    if not isinstance(expr, Unspecified):
        found = rebuilt(expr, parts)
        return Definition("", (), found)() if isinstance(found, sp.Integral) else found  # or SymPy would evaluate it
    name, first, *others = parts[0].name, *parts[1:]
    if name == "psi":
        return exponent.psi.xreplace({THETA: first})
    if name == "dpsi":
        return exponent.mean
    if name == "Phi":
        return right_inverse_of(exponent, first)
    if name == "Zscript":
        others = others[1], others[0], others[2]
    return on_the_line(scale_functions(exponent, first), name, *others)


def _holds(condition):
    """What cannot be told is an equation. One that is stated in words is left to the draw."""
    if isinstance(condition, Unverified):
        return True
    try:
        with precision(200):
            return bool(Evaluator(condition)())
    except Inexact:
        return isinstance(condition, sp.Ge | sp.Le)
    except Undefined:  # an infinite quantity is not 0
        return isinstance(condition, sp.Ne)


def specialised(formula, given):
    """`given` is a process, or a dictionary of numbers. It is refused if the assumptions of the formula exclude it.

    An expectation assumes one order of its levels, so for another it is derived anew.
    """

    def put(expr):
        if isinstance(given, str):
            return _with_process(expr, Process.read(given).exponent)
        return everywhere(expr, {s: sp.Rational(given[s.name]) for s in formula.free_symbols})

    for condition in formula.assumptions:
        if not isinstance(condition, Unverified) and not _holds(put(condition)):
            if formula.name == "expectation" and not isinstance(given, str):
                return formula.subs({s.name: given[s.name] for s in formula._symbols})
            raise sg.InputError(f"the formula assumes {condition}")
    tree = put(formula._short)
    assert not tree.has(LeastPoint)
    return replace(formula, _tree=tree, _symbols=frozenset(), _conditions=(), _special_cases={})
