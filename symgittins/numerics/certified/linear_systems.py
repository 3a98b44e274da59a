"""Linear systems of balls, solved with a rigorous bound by flint."""

from collections.abc import Sequence

from flint import acb_mat, arb_mat

from symgittins.numerics.ball import Ball, Inexact, is_real


def solve(augmented: Sequence[Sequence[Ball]]) -> list[Ball]:
    """The unknowns. Each row ends with its right-hand side."""
    matrix = arb_mat if all(is_real(entry) for row in augmented for entry in row) else acb_mat
    left, right = matrix([list(row[:-1]) for row in augmented]), matrix([[row[-1]] for row in augmented])
    try:
        return list(left.solve(right).entries())
    except ZeroDivisionError as error:
        raise Inexact("a linear system cannot be told from a singular one") from error
