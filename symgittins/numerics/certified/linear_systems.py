"""Linear systems of balls, solved with a rigorous bound by flint."""

from collections.abc import Mapping, Sequence

from flint import acb_mat, arb_mat

from symgittins.numerics.ball import Ball, Inexact, is_real, radius


def solve(rows: Sequence[Mapping[int, Ball]], right: Sequence[Ball]) -> list[Ball]:
    """The unknowns. A row has its coefficients that are not 0, by their columns."""
    matrix = (
        arb_mat if all(is_real(entry) for row in (right, *(r.values() for r in rows)) for entry in row) else acb_mat
    )
    left = matrix(len(rows), len(rows))
    for i, row in enumerate(rows):
        for j, entry in row.items():
            left[i, j] = entry
    # Elimination magnifies the radius of an interval far more than a product with an approximate inverse does.
    is_wide = any(radius(entry) > 2**-24 for row in rows for entry in row.values())
    try:
        found = left.solve(matrix([[entry] for entry in right]), algorithm="precond" if is_wide else None)
        return list(found.entries())
    except ZeroDivisionError as error:
        raise Inexact("a linear system cannot be told from a singular one") from error
