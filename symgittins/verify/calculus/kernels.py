"""Kernels: rational functions of variables t and of ψ(t), whose denominators are products of linear factors.

The variables are listed from the innermost line of integration to the outermost. A factor is scaled so that its leading
unknown has the coefficient 1: that is a ψ if it has one, and else its outermost variable.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import TypeAlias

import sympy as sp

from symgittins.verify.calculus.exponent import W0, Psi
from symgittins.verify.provers.zero_test import GiveUp

Monomial: TypeAlias = frozenset[tuple[sp.Expr, int]]
"""Factors with their powers. Only a bare unknown has a positive one."""
Sum: TypeAlias = dict[Monomial, sp.Expr]
"""Monomials with their coefficients, which hold no variable."""

_MOST_TERMS = 2000


def expression(monomial: Monomial) -> sp.Expr:
    return sp.Mul(*(factor**power for factor, power in monomial))


def _times(first: Monomial, second: Monomial) -> Monomial:
    powers = Counter(dict(first))
    powers.update(dict(second))
    return frozenset((factor, power) for factor, power in powers.items() if power)


def _product(first: Sum, second: Sum) -> Sum:
    return _total([{_times(m, n): c * d} for m, c in first.items() for n, d in second.items()])


def _total(parts: Sequence[Sum]) -> Sum:
    found = defaultdict(list)
    for part in parts:
        for monomial, c in part.items():
            found[monomial].append(c)
    if len(found) > _MOST_TERMS:
        raise GiveUp
    return {monomial: c for monomial, terms in found.items() if (c := sp.Add(*terms)) != 0}


@lru_cache(maxsize=4096)
def coefficients(factor: sp.Expr, variables: tuple[sp.Symbol, ...]) -> dict[sp.Expr, sp.Expr]:
    """Those of a linear factor, by unknown, the leading one first. The unknown 1 is the constant term."""
    found: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in sp.Add.make_args(sp.expand(factor)):
        c, unknown = term.as_independent(*variables, as_Add=False)
        if not (unknown == 1 or unknown in variables or isinstance(unknown, Psi)):
            raise GiveUp
        found[unknown] += c
    kept = {unknown: short for unknown, c in found.items() if (short := sp.cancel(c)) != 0}
    return dict(sorted(kept.items(), key=lambda item: _rank(item[0], variables), reverse=True))


def _rank(unknown: sp.Expr, variables: tuple[sp.Symbol, ...]) -> tuple[int, str]:
    if isinstance(unknown, Psi):
        return len(variables), sp.srepr(unknown)
    return (variables.index(unknown) if unknown in variables else -1), ""


class Kernels:
    """The algebra for one order of the variables. `divide` is told of each constant that is taken to be non-zero."""

    def __init__(self, variables: Sequence[sp.Symbol], divide: Callable[[sp.Expr], None]) -> None:
        self.variables, self._divide = tuple(variables), divide

    def parts(self, factor: sp.Expr) -> dict[sp.Expr, sp.Expr]:
        return coefficients(factor, self.variables)

    def leader(self, factor: sp.Expr) -> sp.Expr:
        return next(iter(self.parts(factor)))

    def zero(self, factor: sp.Expr, t: sp.Symbol) -> sp.Expr:
        """The value of t at which a factor without ψ vanishes."""
        return sp.expand(t - factor / self.parts(factor)[t])

    def monomials(self, kernel: sp.Expr) -> Sum:
        if not kernel.has(*self.variables):
            return {frozenset(): kernel} if kernel != 0 else {}
        if kernel.is_Add:
            return _total([self.monomials(term) for term in kernel.args])
        if kernel.is_Mul:
            return reduce(_product, map(self.monomials, kernel.args))
        base, power = kernel.as_base_exp()
        if not power.is_Integer:
            raise GiveUp
        if power > 1:
            return reduce(_product, [self.monomials(base)] * int(power))
        parts = self.parts(base)
        leader, unit = next(iter(parts.items()), (sp.S.One, sp.S.Zero))
        self._divide(unit)
        if leader == 1:
            return {frozenset(): unit**power}
        factor = sp.Add(*(sp.expand(sp.cancel(c / unit) * unknown) for unknown, c in parts.items()))
        return {frozenset({(factor, int(power))}): unit**power}

    def _shortened(self, monomial: Monomial) -> Sum | None:
        """One step towards partial fractions, or None if no two factors have the same leading unknown."""
        groups = defaultdict(list)
        for factor, power in sorted(monomial, key=lambda pair: (pair[1], sp.default_sort_key(pair[0]))):
            groups[self.leader(factor)].append((factor, power))
        crowded = [leader for leader, group in groups.items() if group[1:]]
        if not crowded:
            return None
        (b, _), (a, power), *_ = groups[max(crowded, key=lambda leader: _rank(leader, self.variables))]
        gap = sp.expand(a - b)
        if power > 0:  # a = b + gap
            rest = {_times(monomial, frozenset({(a, -1)})): sp.S.One}
            return _product(rest, _total([{frozenset({(b, 1)}): sp.S.One}, self.monomials(gap)]))
        if not gap.has(*self.variables):
            self._divide(gap)
        difference = {_times(monomial, frozenset({(factor, 1)})): sp.S(way) for factor, way in ((a, 1), (b, -1))}
        return _product(difference, self.monomials(1 / gap))  # 1 = (a - b)/gap

    def partial_fractions(self, kernel: sp.Expr) -> Sum:
        """In monomials that have at most one factor for each leading unknown. They are linearly independent."""
        done, waiting = [], self.monomials(kernel)
        while waiting:
            following = []
            for monomial, c in waiting.items():
                if (shorter := self._shortened(monomial)) is None:
                    done.append({monomial: c})
                else:
                    following.append({other: c * d for other, d in shorter.items()})
            waiting = _total(following)
        return _total(done)

    def degree(self, monomial: Monomial, t: sp.Symbol) -> int:
        """A power of t that bounds it as t grows. ψ grows at least like t, and its k-th derivative is O(ψ/t**k)."""
        leaders = [(self.leader(factor), power) for factor, power in monomial if factor.has(t)]
        if sum(power for leader, power in leaders if isinstance(leader, Psi)) > 0:
            raise GiveUp
        return sum(power * (1 - int(leader.args[1]) if isinstance(leader, Psi) else 1) for leader, power in leaders)

    def far_out(self, kernel: sp.Expr, t: sp.Symbol) -> sp.Expr:
        """The limit as t grows. ψ(t) + dt is then like t (1 + d W(0))/W(0)."""
        total = []
        for monomial, c in self.monomials(kernel).items():
            if (degree := self.degree(monomial, t)) < 0:
                continue
            for factor, power in monomial:
                leader, slope = self.leader(factor), self.parts(factor).get(t, sp.S.Zero)
                if not (isinstance(leader, Psi) and factor.has(t)):
                    c *= (slope or factor) ** power
                elif power > 0 or leader.args[1] > 0:
                    raise GiveUp
                else:
                    self._divide(1 + slope * W0)
                    c *= (W0 / (1 + slope * W0)) ** -power
            if degree > 0:
                raise GiveUp
            total.append(c)
        return sp.Add(*total)

    def residue(self, regular: sp.Expr, t: sp.Symbol, pole: sp.Expr, order: int, place: sp.Expr) -> sp.Expr:
        """That of regular * exp(place (t - pole))/(t - pole)**order."""
        for power in regular.atoms(sp.Pow):
            there = sp.expand(power.base.xreplace({t: pole}))
            if power.exp.is_negative and power.base.has(t) and not there.has(*self.variables):
                self._divide(there)
        for k in range(1, order):
            regular = (regular.diff(t) + place * regular) / k
        return regular.xreplace({t: pole})
