"""Bromwich Laplace transforms of kernels in several variables: their normal form, derivatives and integrals.

A kernel K with the places x_i ≥ 0 stands for the integral of K exp(Σ t_i x_i)/(2πi)**n over vertical lines. Each line
lies far to the right of the one before it. A place 0 means the limit from above. So 1/(ψ(t) - q) at x is W(q, x).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from math import perm
from typing import TypeAlias

import sympy as sp

from symgittins.verify.calculus.exponent import Opaque, Psi
from symgittins.verify.calculus.kernels import Kernels, Monomial, expression
from symgittins.verify.provers.zero_test import GiveUp

VARIABLES = tuple(sp.Dummy(f"t{k}") for k in range(4))
Places: TypeAlias = dict[sp.Symbol, sp.Expr]
"""The place of each variable, from the innermost line to the outermost."""


class _Sealed(sp.Atom):
    """Keeps SymPy from multiplying out a kernel."""

    __slots__ = ("content",)
    content: sp.Tuple

    def __new__(cls, content: sp.Tuple) -> _Sealed:
        sealed: _Sealed = super().__new__(cls)
        sealed.content = content
        return sealed

    def _hashable_content(self) -> tuple[sp.Tuple]:
        return (self.content,)

    def _sympystr(self, printer: sp.StrPrinter) -> str:
        return str(self.content)


class Bromwich(Opaque):
    """The inverse of one monomial in normal form, whose variables are all coupled. Its arguments show its symbols."""

    @staticmethod
    def of(monomial: Monomial, places: Places) -> Bromwich:
        factors = sp.Tuple(*monomial).xreplace(dict(zip(places, VARIABLES, strict=False)))
        content = sp.Tuple(sp.Tuple(*sorted(factors, key=sp.default_sort_key)), *places.values())
        return Bromwich(_Sealed(content), *sorted(content.free_symbols - set(VARIABLES), key=sp.default_sort_key))

    @property
    def monomial(self) -> Monomial:
        return frozenset((factor, int(power)) for factor, power in self.args[0].content[0])

    @property
    def kernel(self) -> sp.Expr:
        return expression(self.monomial)

    @property
    def places(self) -> Places:
        return dict(zip(VARIABLES, self.args[0].content[1:], strict=False))


def _has_psi(monomial: Monomial, t: sp.Symbol) -> bool:
    return any(value.has(t) for factor, _ in monomial for value in factor.atoms(Psi))


@dataclass(frozen=True)
class Inverses:
    """The operations, under the facts of one step of a proof.

    Attributes:
        sign: Gives the sign of an expression, or has the proof split into cases.
        divide: Is told of each expression that is taken to be non-zero. An inverse is analytic in its kernel, so
            these are removable.
        vanishes: Whether an expression reduces to zero.
    """

    sign: Callable[[sp.Expr], int]
    divide: Callable[[sp.Expr], None]
    vanishes: Callable[[sp.Expr], bool]

    def algebra(self, variables: Sequence[sp.Symbol] | Places) -> Kernels:
        return Kernels(tuple(variables), self.divide)

    def value(self, kernel: sp.Expr, places: Places, may_be_negative: bool = False) -> sp.Expr:
        """The inverse of a kernel, as a polynomial in `Bromwich`s."""
        if kernel == 0 or not places:
            return kernel
        places = {t: sp.expand(x) for t, x in places.items()}
        for t, x in places.items():
            if (side := self.sign(x) if may_be_negative else int(x != 0)) <= 0:
                order = [*(other for other in places if other != t), t]
                start = self.algebra(order).far_out(t * kernel, t) if side == 0 else sp.S.Zero
                rest = self.value(start, {other: places[other] for other in order[:-1]}, may_be_negative)
                return rest + self.crossed(kernel, places, order, may_be_negative)
        wanted = sorted(places.values(), key=sp.default_sort_key)
        orders = [order for order in permutations(places) if [places[t] for t in order] == wanted]
        mean = sp.Add(*(kernel.xreplace(dict(zip(order, VARIABLES, strict=False))) for order in orders)) / len(orders)
        residues = sp.Add(*(self.crossed(kernel, places, order) for order in orders)) / len(orders)
        return residues + self._normal(mean, dict(zip(VARIABLES, wanted, strict=False)))

    def crossed(
        self, kernel: sp.Expr, places: Places, order: Sequence[sp.Symbol], may_be_negative: bool = False
    ) -> sp.Expr:
        """What must be added to the inverse when its lines are put in this order: the residues that they pass."""
        lines, total = list(places), []
        while swaps := [k for k in range(len(lines) - 1) if order.index(lines[k]) > order.index(lines[k + 1])]:
            inner, outer = lines[swaps[0] : swaps[0] + 2]
            algebra, now = self.algebra(lines), {t: places[t] for t in lines}
            for factor, residue, rest in self._residues(kernel, now, inner, algebra):
                if algebra.leader(factor) == outer and self.sign(algebra.parts(factor)[inner]) < 0:
                    is_mixed = len(factor.free_symbols & set(lines)) > 2
                    total.append(-self.value(residue(), rest, may_be_negative or is_mixed))
            lines[swaps[0] : swaps[0] + 2] = outer, inner
        return sp.Add(*total)

    def _residues(
        self, kernel: sp.Expr, places: Places, t: sp.Symbol, algebra: Kernels
    ) -> Iterator[tuple[sp.Expr, Callable[[], sp.Expr], Places]]:
        """For each factor with a pole in t: a function that gives the residue, and the places that are left."""
        monomials = algebra.monomials(kernel)
        poles = {f for m in monomials for f, power in m if power < 0 and f.has(t) and algebra.leader(f) in places}
        for factor in sorted(poles, key=sp.default_sort_key):
            pole, slope = algebra.zero(factor, t), algebra.parts(factor)[t]
            shift = pole.xreplace(dict.fromkeys(places, sp.S.Zero))

            def residue(factor: sp.Expr = factor, pole: sp.Expr = pole, slope: sp.Expr = slope) -> sp.Expr:
                total, shift = [], pole.xreplace(dict.fromkeys(places, sp.S.Zero))
                for monomial, c in monomials.items():
                    if (order := -dict(monomial).get(factor, 0)) > 0:
                        if _has_psi(monomial, t) and pole - shift not in places:
                            raise GiveUp
                        regular = expression(monomial - {(factor, -order)})
                        total.append(c / slope**order * algebra.residue(regular, t, pole, order, places[t]))
                return sp.Add(*total) * sp.exp(sp.expand(shift * places[t]))

            yield factor, residue, {s: x + (pole - shift).diff(s) * places[t] for s, x in places.items() if s != t}

    def _elementary(self, kernel: sp.Expr, places: Places, t: sp.Symbol) -> sp.Expr:
        """Without ψ(t), the integral in t is the sum of its residues. Of equal places, the outer counts as larger."""
        order = [*(other for other in places if other != t), t]
        total = [self.crossed(kernel, places, order)]
        for _, residue, rest in self._residues(kernel, places, t, self.algebra(order)):
            if any(sp.expand(x) == 0 for x in rest.values()):
                if len(places) > 2:
                    raise GiveUp
                if list(places) == order:
                    continue
            total.append(self.value(residue(), rest, may_be_negative=True))
        return sp.Add(*total)

    def _rewritten(self, monomial: Monomial, t: sp.Symbol, x: sp.Expr, algebra: Kernels) -> sp.Expr | None:
        """The same kernel without ψ'(t), by parts, or with t shifted to a standard origin. None if neither applies."""
        own = {f: power for f, power in monomial if isinstance(algebra.leader(f), Psi) and f.has(t)}
        if len(own) == 2 and own.pop(Psi(t, 1), None) == 1:
            ((factor, power),) = own.items()
            if power < -1 and algebra.leader(factor) == Psi(t, 0):
                rest, drift = expression(monomial) / Psi(t, 1) / factor**power, factor.diff(t) - Psi(t, 1)
                return -(rest.diff(t) + x * rest) * factor ** (power + 1) / (power + 1) - drift * rest * factor**power
        shifts = {value.args[0] - t for value in expression(monomial).atoms(Psi) if value.has(t)}
        origin = min(shifts, key=lambda s: (sp.default_sort_key(sp.Tuple(*sp.ordered(b - s for b in shifts))), s != 0))
        return None if origin == 0 else expression(monomial).xreplace({t: t - origin}) * sp.exp(sp.expand(-origin * x))

    def _normal(self, kernel: sp.Expr, places: Places) -> sp.Expr:
        """The lines are in their standard order, and no place is 0."""
        algebra, total = self.algebra(places), []
        for monomial, c in algebra.partial_fractions(kernel).items():
            if self.vanishes(c):
                continue
            if bare := [t for t in places if not _has_psi(monomial, t)]:
                total.append(c * self._elementary(expression(monomial), places, bare[-1]))
            elif others := [
                k for t, x in places.items() if (k := self._rewritten(monomial, t, x, algebra)) is not None
            ]:
                if len(set(places.values())) < len(places) and self.may_jump(Bromwich.of(monomial, places)):
                    raise GiveUp
                total.append(c * self.value(others[0], places))
            else:
                total.append(c * sp.Mul(*_uncoupled(monomial, places)))
        return sp.Add(*total)

    def roughness(self, inverse: Bromwich) -> int:
        """How many derivatives of W it holds, at most."""
        algebra = self.algebra(inverse.places)

        def own(t: sp.Symbol) -> Monomial:
            return frozenset((f, power) for f, power in inverse.monomial if algebra.leader(f).has(t))

        return max(0, *(algebra.degree(own(t), t) + 1 for t in inverse.places))

    def may_jump(self, inverse: Bromwich) -> bool:
        """Whether the mass W(0) of dW may make it jump where two places meet."""
        algebra, places = self.algebra(inverse.places), inverse.places
        slopes = [c for f, _ in inverse.monomial for t, c in list(algebra.parts(f).items())[1:] if t in places]
        return len(places) > 1 and self.roughness(inverse) > 0 and not all(c.is_negative for c in slopes)

    def derivative(self, expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
        stand_ins = {inverse: sp.Dummy() for inverse in expr.atoms(Bromwich) if inverse.has(symbol)}
        plain = expr.xreplace(stand_ins)
        total = [plain.diff(symbol)]
        for inverse, stand_in in stand_ins.items():
            kernel, places = inverse.kernel, inverse.places
            rate = sp.Add(*(t * x.diff(symbol) for t, x in places.items()))
            total.append(plain.diff(stand_in) * self.value(kernel.diff(symbol) + rate * kernel, places))
        return sp.Add(*total).xreplace({new: old for old, new in stand_ins.items()})

    def _joined(self, inverses: Sequence[Bromwich], y: sp.Symbol) -> tuple[sp.Expr, Places]:
        """A product as one kernel, without the mass at 0 that the transform of W' would have."""
        kernel, rough_ends = sp.S.One, Counter[bool]()
        places: Places = {}
        for inverse in inverses:
            own, roughness = inverse.kernel, self.roughness(inverse)
            slopes = [x.diff(y) for x in inverse.places.values()]
            if own.has(y) or roughness > 1 or self.may_jump(inverse) or any(slope.has(y) for slope in slopes):
                raise GiveUp
            if roughness and len(slopes) == 1:
                own -= self.algebra(VARIABLES[:1]).far_out(own, VARIABLES[0])
                rough_ends[self.sign(slopes[0]) > 0] += 1
            fresh = {t: sp.Dummy("t") for t in inverse.places}
            kernel *= own.xreplace(fresh)
            places |= {fresh[t]: x for t, x in inverse.places.items()}
        if len(places) > len(VARIABLES) or max(rough_ends.values(), default=0) > 1:  # W'² need not be integrable
            raise GiveUp
        return kernel, places

    def primitive(self, integrand: sp.Expr, y: sp.Symbol, ends: Sequence[sp.Expr]) -> list[sp.Expr]:
        """The values of one antiderivative at the ends. Between them no place may change its sign."""
        found = [sp.S.Zero for _ in ends]
        for key, c in _terms(integrand, y).items():
            if self.vanishes(c):
                continue
            powers = key.as_powers_dict()
            inverses = [part for part, k in powers.items() if isinstance(part, Bromwich) for _ in range(k)]
            kernel, places = self._joined(sorted(inverses, key=sp.default_sort_key), y)
            n, own_rate = int(powers[y]), sp.expand(powers[sp.E] / y)
            rate = own_rate + sp.Add(*(t * x.diff(y) for t, x in places.items()))
            if not places and self.vanishes(rate):
                series = y ** (n + 1) / (n + 1)
            else:
                self.divide(sp.S.One if places else rate)
                series = sp.Add(*((-1) ** k * perm(n, k) * y ** (n - k) / rate ** (k + 1) for k in range(n + 1)))
            for k, end in enumerate(ends):
                there = {t: x.xreplace({y: end}) for t, x in places.items()}
                found[k] += (
                    c * sp.exp(sp.expand(own_rate * end)) * self.value(kernel * series.xreplace({y: end}), there)
                )
        return found


def _uncoupled(monomial: Monomial, places: Places) -> Iterator[Bromwich]:
    """The factors of an inverse whose kernel is a product of kernels in separate variables."""
    groups = [{t} for t in places]
    for factor, _ in monomial:
        joined = set().union(*(group for group in groups if factor.has(*group)))
        groups = [joined, *(group for group in groups if not group & joined)]
    for group in groups:
        own = frozenset((factor, power) for factor, power in monomial if factor.has(*group))
        yield Bromwich.of(own, {t: x for t, x in places.items() if t in group})


def _terms(expr: sp.Expr, y: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """The coefficients of products of y, exp(rate y) and inverses."""
    if not expr.has(y):
        return {sp.S.One: expr}
    if expr == y or isinstance(expr, Bromwich):
        return {expr: sp.S.One}
    if isinstance(expr, sp.sinh | sp.cosh):
        return _terms(expr.rewrite(sp.exp), y)
    if isinstance(expr, sp.exp) and not expr.args[0].has(Bromwich) and not (rate := expr.args[0].diff(y)).has(y):
        return {sp.exp(sp.expand(rate) * y): sp.exp(sp.expand(expr.args[0].xreplace({y: sp.S.Zero})))}
    if not (expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp < 12)):
        raise GiveUp
    first, *others = (_terms(part, y) for part in ([expr.base] * expr.exp if expr.is_Pow else expr.args))
    for other in others:
        pairs = [*first.items(), *other.items()]
        if not expr.is_Add:
            pairs = [(sp.powsimp(u * v, combine="exp"), c * d) for u, c in first.items() for v, d in other.items()]
        first = {}
        for key, c in pairs:
            first[key] = first.get(key, 0) + c
    return first
