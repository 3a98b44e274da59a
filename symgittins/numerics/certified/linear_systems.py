"""Small linear systems of balls."""

from collections.abc import Sequence
from typing import Any

from symgittins.numerics.ball import Ball, Inexact, mag
from symgittins.numerics.precision import mp


def _inverse(matrix: list[list[Any]]) -> list[list[Any]]:
    """By Gauss-Jordan elimination, with pivots chosen relative to their row."""
    n = len(matrix)
    rows = [row + [mp.one if j == k else mp.zero for j in range(n)] for k, row in enumerate(matrix)]
    for k in range(n):
        usable = [i for i in range(k, n) if rows[i][k]]
        if not usable:
            raise Inexact("a linear system cannot be told from a singular one")
        pivot = max(usable, key=lambda i: mag(rows[i][k]) - max(map(mag, rows[i][k:n])))
        rows[k], rows[pivot] = rows[pivot], rows[k]
        scale = 1 / rows[k][k]
        entries = [(j, entry * scale) for j, entry in enumerate(rows[k]) if entry and j > k]
        for i, row in enumerate(rows):
            for j, entry in entries if row[k] else ():
                row[j] = entry if i == k else row[j] - row[k] * entry
    return [row[n:] for row in rows]


def solve(augmented: Sequence[Sequence[Ball]]) -> list[Ball]:
    """Each row ends with its right-hand side.

    Elimination in ball arithmetic would overstate the error by far. So the midpoints are solved, and the residual and
    the errors of the entries are carried through the inverse.
    """
    matrix, count = [[entry.mid for entry in row[:-1]] for row in augmented], len(augmented).bit_length()
    with mp.extraprec(40):
        inverse = _inverse(matrix)
        solution = [mp.fdot(row, (equation[-1].mid for equation in augmented)) for row in inverse]
        residuals = [
            mag(mp.fdot(row, solution) - equation[-1].mid) for row, equation in zip(matrix, augmented, strict=True)
        ]
    sizes = [*map(mag, solution), 0]
    doubts = [
        max(residual, max(entry.err + size for entry, size in zip(equation, sizes, strict=True)) + count) + 1
        for residual, equation in zip(residuals, augmented, strict=True)
    ]
    errors = [max(mag(entry) + doubt for entry, doubt in zip(row, doubts, strict=True)) + count + 1 for row in inverse]
    if max(errors) > max(sizes[:-1]) - 16:
        raise Inexact("a linear system cannot be told from a singular one")
    return [Ball.rounded(+value, err) for value, err in zip(solution, errors, strict=True)]
