"""The roots of the Cramér-Lundberg equation ψ(θ) = s, under their names in the literature: Φ, ρ_i and -ξ_i.

A rational exponent has finitely many, and all are found. For any other, only the largest real root is.
"""

from collections.abc import Callable
from functools import lru_cache
from math import factorial

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Term
from symgittins.algebra.partial_fractions import quotient, residue, taylor
from symgittins.algebra.rational_functions import Coefficients
from symgittins.algebra.root_groups import INDEX, Roots
from symgittins.evaluation.polynomial_roots import multiplicities, named_roots, radicals
from symgittins.evaluation.signs import sign
from symgittins.expressions.definitions import Definition, Use
from symgittins.expressions.roots import Crossing, PolyRoot, RightRoot
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import THETA, bound
from symgittins.expressions.unspecified import Unspecified
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.exponent import Exponent
from symgittins.models.rational_exponent import RationalExponent

S = bound("s")
_radicals = lru_cache(maxsize=64)(radicals)


def psi(exponent: Exponent, order: int = 0, name: str = "psi") -> Definition:
    """ψ, or its derivative of this order."""
    t = bound("theta")
    note: tuple[object, ...] = ("", psi(exponent, 0, name)(t)) if order else ()
    if exponent.psi.has(Unspecified):  # ψ is explained by the glossary, and that of the dual is written as ψ(-θ)
        name, note = ("", ()) if exponent.jumps_up else (name, ("",))
    return Definition(name, (t,), exponent.psi.diff(THETA, order).xreplace({THETA: t}), primes=order, note=note)


def roots_on_side(
    polynomial: Coefficients,
    side: int,
    first: int,
    count: int,
    name: str,
    equation: sp.Eq,
    level: sp.Expr | None = None,
) -> list[Roots]:
    """`side` times the roots of a polynomial from rank `first` on, by decreasing real part, which then is positive.

    They get `name`, and `equation` explains it. If the polynomial is written in S, they are taken at S = `level`.
    """
    formal, actual = ((), ()) if level is None else ((S,), (level,))
    if count == 0:
        return []
    if (explicit := _radicals(polynomial)) is not None:
        names = [f"{name}_{k + 1}" if count > 1 else name for k in range(count)]
        groups = [
            Roots(Definition(n, formal, side * v)(*actual)) for n, v in zip(names, explicit[first:], strict=False)
        ]
    elif count == 1:
        body = side * PolyRoot(first + 1, sp.Tuple(*polynomial))
        return [Roots(Definition(name, formal, body, note=("{0} is the positive root of {1}", equation))(*actual))]
    else:
        note = (f"{{0}} are the {count} roots of {{1}} with positive real part", equation)
        body = side * PolyRoot(first + INDEX, sp.Tuple(*polynomial))
        groups = [Roots.family(Definition(name, (INDEX, *formal), body, indexed=True, note=note), count, *actual)]
    repeats = multiplicities([c.xreplace(dict(zip(formal, actual, strict=True))) for c in polynomial])
    if repeats is None:
        return groups
    values = [value for group in groups for value in group.each()]
    ranks = [sum(repeats[:k]) - first for k in range(len(repeats))]
    return [Roots(values[rank], 1, times) for rank, times in zip(ranks, repeats, strict=True) if 0 <= rank < count]


class ExponentRoots:
    """The roots of ψ = s for a rational ψ, as named expressions: radicals where they are short, else polynomial roots.

    The level s must have a positive real part, unless a method says otherwise.
    """

    def __init__(self, exponent: RationalExponent, suffix: str = "") -> None:
        """`suffix` is added to the names, where a formula has two exponents."""
        self.exponent, self._suffix = exponent, suffix
        self.psi = psi(exponent, name=f"psi{suffix}")

    def _side(self, side: int, s: sp.Expr) -> list[Roots]:
        """The roots with side * Re θ > 0, times `side`."""
        e = self.exponent
        t = bound("theta")
        if side > 0:
            count, first = e.right_roots, 0
            name = ("rho" if e.jumps_up else "Phi") + self._suffix
        else:
            count, first = e.left_roots, e.right_roots
            name = "xi" + self._suffix
        if count == 0:
            return []
        if s == 0:  # the root at 0 is the last of those to the right
            return roots_on_side(
                e.numerator[1:], side, first - 1, count, name, sp.Eq(self.psi(side * t), 0, evaluate=False)
            )
        explicit = _radicals(e.polynomial(S))
        if explicit and side < 0 and count == first == 1 and -explicit[1] == explicit[0] and not e.jumps_up:
            name = f"Phi{self._suffix}"  # without drift, ξ is Φ
        return roots_on_side(e.polynomial(S), side, first, count, name, sp.Eq(self.psi(side * t), S, evaluate=False), s)

    def right(self, s: sp.Expr) -> list[Roots]:
        """Φ(s), or the ρ_i(s)."""
        return self._side(1, s)

    def left(self, s: sp.Expr) -> list[Roots]:
        """The ξ_i(s): minus the roots in the left half-plane. s may be 0 if the mean is positive."""
        return self._side(-1, s)

    def all(self, s: sp.Expr) -> list[Roots]:
        """All roots. s may be 0."""
        if s != 0:
            return self.right(s) + [-group for group in self.left(s)]
        coefficients = self.exponent.numerator
        zeros = next(k for k, c in enumerate(coefficients) if sp.expand(c) != 0)
        note = ("{0} are the non-zero roots of {1}", sp.Eq(self.psi(bound("theta")), 0, evaluate=False))
        return [Roots(sp.S.Zero, 1, zeros), *named_roots("zeta", coefficients[zeros:], note)]

    def resolvent(self, s: sp.Expr, numerator: Callable[[sp.Expr], sp.Expr], left_only: bool = False) -> ExpSum:
        """The sum of the residues of numerator(θ) exp(θ t) / (ψ(θ) - s) at the roots of ψ = s, for real s ≥ 0."""
        t = bound("u")
        terms: list[Term] = []
        roots = [-group for group in self.left(s)] if left_only else self.all(s)
        for root in roots:
            order = root.multiplicity
            slopes = [psi(self.exponent, k) for k in range(order, 2 * order)]
            short = not root.value.has(Use) or len(self.exponent.denominator) == 1
            below = [(d.at if short else d)(root.value) / factorial(d.primes) for d in slopes]
            terms += residue(quotient(taylor(numerator(t), t, root.value, order), below), root)
        return ExpSum((), not self.exponent.has_real_roots) + ExpSum(tuple(terms))


def right_inverse_of(exponent: Exponent, q: sp.Expr, name: str = "Phi", way: int = 1) -> sp.Expr:
    """The largest root of ψ(way θ) = q, for a process that does not jump that way."""
    if isinstance(exponent, RationalExponent) and way > 0:
        if q != 0:
            return ExponentRoots(exponent).right(q)[0].value
        mean = psi(exponent, 1).at(sp.S.Zero)
        if not mean.free_symbols and sign(mean) != -1:
            return sp.S.Zero
        return ExponentRoots(exponent).right(S)[0].value.xreplace({S: sp.S.Zero})
    s, t = bound("s"), bound("theta")
    if exponent.psi.has(Unspecified):
        return Unspecified.of("Phi", q)
    side = exponent if way > 0 else exponent.dual()
    factor, power = side.psi.as_coeff_exponent(THETA)
    if not factor.has(THETA):
        return Definition(name, (s,), (s / factor) ** (1 / power))(q) if q != 0 else q
    if q == 0 and not side.has_symbols and not side.drifts_down:
        return q
    function = psi(exponent)(way * t)
    note = ("{0} is the largest root of {1}", sp.Eq(function, s, evaluate=False))
    root = Crossing(sp.Lambda(t, function - s), 0, sp.oo)
    laws = [law for _, law, _ in side.jumps] if isinstance(side, CompoundExponent) else []
    if q == 0 and side.has_symbols and laws and not laws[0].free_symbols:
        root = cases((root, side.mean < 0), (q, True))  # there is no positive root to search for otherwise
    return Definition(name, (s,), root, note=note)(q)


def complex_inverse_of(exponent: Exponent, level: sp.Expr, name: str = "Phi", way: int = 1) -> sp.Expr:
    """The same for a level in the right half-plane that may be complex."""
    s, t = bound("s"), bound("theta")
    function = psi(exponent)(way * t)
    note = ("{0} is the root of {1} with positive real part", sp.Eq(function, s, evaluate=False))
    return Definition(name, (s,), RightRoot(sp.Lambda(t, function), s), note=note)(level)
