"""The exponent ψ and its right inverse Φ of a spectrally negative process of which nothing else is known."""

from collections.abc import Callable, Iterator
from itertools import permutations

import sympy as sp

W0 = sp.Dummy("W0", nonnegative=True)
"""W(0), the limit of θ/ψ(θ). It is 0 exactly if the process has unbounded variation."""


class Opaque(sp.Function):
    """A real function to which SymPy gives no value."""

    is_number = False
    is_real = True


class Psi(Opaque):
    """Psi(u, k): the k-th derivative of ψ at u."""

    @classmethod
    def eval(cls, u: sp.Expr, k: sp.Integer) -> sp.Expr | None:
        if k == 0 and isinstance(u, Phi):
            return u.args[0] - u.args[1] * u
        if (expanded := sp.expand(u)) != u:
            return cls(expanded, k)
        return sp.S.Zero if k == u == 0 else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Psi(self.args[0], self.args[1] + 1)


class Phi(Opaque):
    """Phi(s, d): the largest root of ψ(θ) + dθ = s, for s ≥ 0."""

    @classmethod
    def eval(cls, s: sp.Expr, d: sp.Expr) -> sp.Expr | None:
        expanded = sp.expand(s), sp.expand(d)
        return None if expanded == (s, d) else cls(*expanded)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return (1 if argindex == 1 else -self) / (Psi(self, 1) + self.args[1])


def consequences(expr: sp.Basic, implies: Callable[[sp.Expr, bool], bool]) -> Iterator[tuple[sp.Expr, bool]]:
    """Pairs (e, strict) with e > 0, or e ≥ 0, that convexity gives for the ψ and Φ in an expression.

    `implies` must take in each pair before the next is asked for.
    """
    roots = sorted(expr.atoms(Phi), key=sp.default_sort_key)
    for root in roots:
        level, drift = root.args
        yield root, implies(level, True)
        mean = Psi(0, 1) + drift
        if implies(level, True) or implies(root, True) or (level == 0 and implies(-mean, True)):
            yield from ((root, True), (Psi(root, 1) + drift, True))
            yield from [(-mean, True)] * (level == 0)
        elif level == 0 and implies(-root, False):
            yield mean, False
    for first, second in permutations(roots, 2):
        higher, slower = first.args[0] - second.args[0], second.args[1] - first.args[1]
        if implies(higher, False) and implies(slower, False):
            yield first - second, implies(higher, True) or (implies(slower, True) and implies(second, True))
    for value in sorted(expr.atoms(Psi), key=sp.default_sort_key):
        u, order = value.args
        if order == 2:
            yield value, implies(-Psi(0, 1), False)  # only a pure drift has ψ'' = 0, and its mean is positive
        for root in roots:
            level, drift = root.args
            if order == 1 and implies(u - root, True):
                yield value + drift, True
            elif order == 0:
                excess = value + drift * u - level
                if implies(u - root, False) or (implies(u, True) and implies(excess, False)):
                    strict = implies(u - root, True) or implies(excess, True)
                    yield from ((excess, strict), (u - root, strict))
                elif implies(u, True) and (implies(root - u, True) or implies(-excess, True)):
                    yield from ((-excess, True), (root - u, True))
