"""Whether each payment is a real number wherever it may be paid. A back end would go on with a complex one."""

from contextlib import suppress
from itertools import pairwise

import sympy as sp

from symgittins.algebra.standard_forms import as_expsum
from symgittins.errors import InputError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.zeros import between, singular_points
from symgittins.expressions.assumptions import Unproved
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.problem import Piece, Problem
from symgittins.numerics.ball import Inexact, Undefined, as_real, rational
from symgittins.numerics.precision import precision


def _no_value(piece: Piece, where: str) -> InputError:
    return InputError(
        f"the payment of {piece.regime.payers} has no real value {where}. Extend it, for instance with Max or Piecewise"
    )


def _check_inside(problem: Problem, piece: Piece, payment: sp.Expr) -> None:
    """Between its branch points, it is real everywhere or nowhere."""
    points, is_complete = singular_points(payment, X, piece.low, piece.high)
    if not is_complete:
        problem.paths.choices.assumed.append(Unproved.of(f"{brief(payment)} is real between the points of a grid"))
    for low, high in pairwise([piece.low, *points, piece.high]):
        try:
            with precision(200), suppress(Inexact):
                as_real(Evaluator(payment, [X])(rational(point := between(low, high))))
        except Undefined as error:
            raise _no_value(piece, f"at x = {float(point):.6g}") from error


def check_payments(problem: Problem) -> None:
    for k, piece in enumerate(problem.pieces):
        regime = piece.regime
        for payment in (regime.earns, regime.ring_pays, *(action.pays for action in regime.actions)):
            if payment.has(sp.nan, sp.zoo):
                raise _no_value(piece, f"from x = {piece.low} to {piece.high}")
            is_plain = sp.Tuple(payment, piece.low, piece.high).free_symbols == {X} and piece.low != piece.high
            if is_plain and as_expsum(payment, X) is None:
                _check_inside(problem, piece, payment)
        for way in (-1, 1) if regime.at_once else ():
            is_reached = 0 <= k + way < len(problem.pieces) and problem.creeps(k + way, -way)
            if is_reached and regime.at_once and regime.at_once.at(piece.end(way)).has(sp.nan, sp.zoo, sp.oo, -sp.oo):
                raise _no_value(piece, f"at x = {piece.end(way)}, to which the process creeps")
