"""Index measures made of atoms and of densities that are sums of exponentials.

Polynomial and exponential rewards have closed-form means, and so have the sigmoid and softplus, in terms of ₂F₁, if no
rate of the density is repeated. Other rewards stay an integral against the density.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from math import comb

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Stretch, Term
from symgittins.algebra.standard_forms import as_expsum, line
from symgittins.evaluation.signs import clear_sign, sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import Definition
from symgittins.expressions.special_functions import RealPart, SigmoidMean, sigmoid, softplus
from symgittins.expressions.substitution import cases, integral, substitute
from symgittins.expressions.symbols import X, bound
from symgittins.gittins.measures.base import Measure, exponential_tail
from symgittins.models.reward import Reward


@dataclass
class ExponentialMixture(Measure):
    """Atoms, and a sum of exponentials on each of some intervals.

    Attributes:
        atom: The mass at y = 0.
        stretches: The density, each part with its interval.
        state: The state from which y is measured.
        decay: The slowest rate at which the density falls as y → ∞.
        other_atoms: Pairs (y, mass) away from 0.
        known_transform: The Laplace transform as a product, in the bound variable s, if the route has one.
        known_mean: The mean of y, if the route has a short form for it.
    """

    atom: sp.Expr
    stretches: list[Stretch]
    state: sp.Expr = X
    decay: sp.Expr = sp.oo
    other_atoms: list[tuple[sp.Expr, sp.Expr]] = field(default_factory=list)
    known_transform: sp.Expr | None = None
    known_mean: sp.Expr | None = None

    @property
    def atoms(self) -> list[tuple[sp.Expr, sp.Expr]]:
        return [(sp.S.Zero, self.atom), *self.other_atoms]

    @property
    def _is_simple(self) -> bool:
        """Whether there is only the atom at 0, and densities on half-lines from there."""
        return not self.other_atoms and all(s.length is sp.oo and s.start == 0 for s in self.stretches)

    def density(self, y: sp.Expr) -> sp.Expr:
        if self._is_simple:
            return sp.Add(*(stretch.shape(y) for stretch in self.stretches))
        found = []
        for shape, direction, start, length in self.stretches:
            low, high = (start, start + length) if direction > 0 else (start - length, start)
            within = y >= low if length is sp.oo else (y >= low) & (y < high)
            found.append(cases((shape(direction * (y - start)), within), (sp.S.Zero, True)))
        return sp.Add(*found)

    def distribution(self, y: sp.Expr) -> sp.Expr:
        below = [cases((mass, y >= place), (0, True)) for place, mass in self.other_atoms]
        for shape, direction, start, length in self.stretches:
            if self._is_simple:
                below.append(shape.integral()(y))
                continue
            t = sp.Min(sp.Max(direction * (y - start), 0), length)
            primitive = shape.integral()
            below.append(primitive(t) if direction > 0 else primitive(length) - primitive(t))
        return self.atom + sp.Add(*below)

    def transform(self, theta: sp.Expr) -> sp.Expr:
        if self.known_transform is not None:
            return substitute(self.known_transform, {bound("s"): theta})
        if self._is_simple:
            return self.atom + sp.Add(*(s.shape.laplace(s.direction * theta) for s in self.stretches))
        return self.numerical(sp.exp(-theta * bound("y")))

    def numerical(self, function: sp.Expr, reward: Reward | None = None) -> sp.Expr:
        y = bound("y")
        parts = [mass * substitute(function, {y: place}) for place, mass in self.atoms]
        for shape, direction, start, length in self.stretches:
            parts.append(integral(substitute(function, {y: start + direction * y}) * shape(y), y, 0, length))
        return sp.Add(*parts)

    def moment(self, power: int, rate: sp.Expr) -> sp.Expr:
        if not power and rate == 0:
            return sp.S.One
        if power == 1 and rate == 0 and self.known_mean is not None:
            return self.known_mean
        function = ExpSum((Term(sp.S.One, rate, power),))
        atoms = [mass * function(place) for place, mass in self.atoms]
        return sp.Add(*atoms, *(stretch.integrate(function) for stretch in self.stretches))

    def _of_logistic(self, function: sp.Expr, slope: sp.Expr, way: int) -> sp.Expr:
        """Each term of the density gives its mean over a half-line, less that beyond the end of its stretch.

        For the softplus, the means are taken less the value at the state, which the total mass 1 then restores.
        """
        is_sigmoid = isinstance(function, sigmoid)
        base = sp.S.Zero if is_sigmoid else function.xreplace({X: self.state})

        def mean(a: sp.Expr, place: sp.Expr, rising: int) -> sp.Expr:
            there = function.xreplace({X: self.state + place})
            value = SigmoidMean(a, there.args[0]) if rising > 0 else _falling_mean(a, there.args[0])
            return value if is_sigmoid else there - base + rising * value / a

        def share(stretch: Stretch, term: Term) -> sp.Expr:
            _, direction, start, length = stretch
            a = -term.rate / (way * slope)
            rising = direction * way
            beyond = 0 if length is sp.oo else sp.exp(term.rate * length) * mean(a, start + direction * length, rising)
            return term.coefficient / -term.rate * (mean(a, start, rising) - beyond)

        parts = [mass * (function.xreplace({X: self.state + place}) - base) for place, mass in self.atoms]
        return base + sp.Add(*parts, *(s.shape.total(partial(share, s)) for s in self.stretches))

    def closed_form(self, function: sp.Expr) -> sp.Expr | None:
        if (found := as_expsum(function, X)) is not None:
            # On a finite stretch, a rate of the reward may cancel one of the density.
            bounded = [(s.direction, m.rate) for s in self.stretches if s.length is not sp.oo for m in s.shape.terms]
            gaps = [rate + way * m.rate for way, rate in bounded for m in found.terms if m.rate != 0]
            return self.of_expsum(found) if all(not g.free_symbols and clear_sign(abs(g)) for g in gaps) else None
        if isinstance(function, sigmoid | softplus):
            linear = line(function.args[0], X)
            if linear is None:
                return None
            slope, _ = linear
            way = sign(slope)
            if way and not any(term.power for stretch in self.stretches for term in stretch.shape.terms):
                return self._of_logistic(function, slope, way)
        return None

    def has_piecewise_form(self, sums: list[ExpSum]) -> bool:
        """The formula of each piece is continued to infinity, so none but the last may outgrow the tail."""
        rates = [term.rate for found in sums[:-1] for term in found.terms if term.rate != 0]
        is_one_tail = self._is_simple and [stretch.direction for stretch in self.stretches] == [1]
        return is_one_tail and all(sign(self.decay - rate) == 1 for rate in rates)

    def beyond(self, function: ExpSum, t: sp.Expr) -> sp.Expr:
        def moment(power: int, rate: sp.Expr) -> sp.Expr:
            return function.times(ExpSum((Term(sp.S.One, rate, power),))).laplace(sp.S.Zero)

        def spread(m: Term) -> Iterator[Term]:
            for j in range(m.power + 1):
                yield Term(m.coefficient * comb(m.power, j) * moment(m.power - j, m.rate), m.rate, j, m.count)

        return self.stretches[0].shape.map(spread)(t)

    def survival(self, y: sp.Expr) -> sp.Expr:
        """μ(y, ∞), for a measure on a half-line."""
        return sp.Add(*((stretch.shape.antiderivative() * sp.S(-1))(y) for stretch in self.stretches))

    def finiteness(self, reward: Reward) -> list[Condition]:
        tails = [(reward.pieces[-1].expr, self.decay)]
        for stretch in (s for s in self.stretches if s.direction < 0 and s.length is sp.oo):  # of a running reward
            rates = [RealPart(-m.rate) if stretch.shape.complex else -m.rate for m in stretch.shape.unrolled().terms]
            tails += [(reward.pieces[0].expr.xreplace({X: -X}), rate) for rate in rates]
        return [condition for outer, decay in tails for condition in exponential_tail(reward, outer, decay)]


def _falling_mean(a: sp.Expr, u: sp.Expr) -> sp.Expr:
    """The mean of sigmoid(u - Y), Y of density a exp(-a y). Export takes a form that does not cancel in the tail."""
    rate, t = bound("a"), bound("t")
    direct = 1 - SigmoidMean(rate, -t)
    stable = cases((rate / (rate + 1) * sp.exp(t) * SigmoidMean(rate + 1, -t), t < 600), (direct, True))
    return Definition("", (rate, t), direct, stable=stable)(a, u)
