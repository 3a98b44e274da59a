"""Measures made of atoms and of densities that are sums of exponentials, and their closed-form means."""

from dataclasses import dataclass, field
from math import comb, factorial
from typing import Any, NamedTuple

import sympy as sp

from symgittins.algebra.expsum import ExpSum, Term
from symgittins.algebra.functions import SigmoidMean, sigmoid, softplus
from symgittins.algebra.named import Definition, integral, substitute
from symgittins.algebra.signs import clear_sign, rough, sign
from symgittins.algebra.symbols import X, bound
from symgittins.algebra.terms import as_expsum, line
from symgittins.derive.measure import Measure, diverges, infinite_index
from symgittins.derive.request import cases
from symgittins.models.reward import Reward


class Stretch(NamedTuple):
    """The density `shape(t)` at y = start + direction * t, for t from 0 to `length`."""

    shape: ExpSum
    direction: int = 1
    start: sp.Expr = sp.S.Zero
    length: sp.Expr = sp.oo

    def integrate(self, function: ExpSum) -> sp.Expr:
        """The integral of a function of y against this density."""
        shifted = function.shifted(self.start)
        product = self.shape.times(shifted if self.direction > 0 else shifted.mirrored())
        if self.length is sp.oo:
            return product.total(lambda m: m.coefficient * factorial(m.power) / (-m.rate) ** (m.power + 1))
        return product.integral()(self.length)


@dataclass
class Mixture(Measure):
    """`decay` is the slowest rate of the density as y → ∞. `known_transform` is a product form in the bound s."""

    atom: sp.Expr
    stretches: list[Stretch]
    state: sp.Expr = X
    decay: sp.Expr = sp.oo
    other_atoms: list[tuple[sp.Expr, sp.Expr]] = field(default_factory=list)
    known_transform: sp.Expr | None = None

    @property
    def _is_simple(self) -> bool:
        """Whether there is only the atom at 0, and densities on half-lines from there."""
        return not self.other_atoms and all(s.length is sp.oo and s.start == 0 for s in self.stretches)

    def density(self, y: sp.Expr) -> sp.Expr:
        found = []
        for shape, direction, start, length in self.stretches:
            t = direction * (y - start)
            found.append(
                shape.at(t)
                if self._is_simple and direction > 0
                else cases((shape.at(t), (t >= 0) & (t < length)), (0, True))
            )
        return sp.Add(*found)

    def distribution(self, y: sp.Expr) -> sp.Expr:
        below = [cases((mass, y >= place), (0, True)) for place, mass in self.other_atoms]
        for shape, direction, start, length in self.stretches:
            if self._is_simple:
                below.append(shape.integral().at(y))
                continue
            t, primitive = sp.Min(sp.Max(direction * (y - start), 0), length), shape.integral()
            below.append(primitive(t) if direction > 0 else primitive(length) - primitive(t))
        return self.atom + sp.Add(*below)

    def transform(self, theta: sp.Expr) -> sp.Expr:
        if self.known_transform is not None:
            return substitute(self.known_transform, {bound("s"): theta})
        if self._is_simple:
            return self.atom + sp.Add(*(s.shape.laplace(s.direction * theta) for s in self.stretches))
        return super().transform(theta)

    def numerical(self, function: sp.Expr, kinks: list[sp.Expr]) -> sp.Expr:
        y = bound("y")
        parts = [mass * substitute(function, {y: place}) for place, mass in [(sp.S.Zero, self.atom), *self.other_atoms]]
        for shape, direction, start, length in self.stretches:
            parts.append(integral(substitute(function, {y: start + direction * y}) * shape.at(y), y, 0, length))
        return sp.Add(*parts)

    def _moment(self, power: int, rate: sp.Expr) -> sp.Expr:
        """∫ y**power exp(rate y) μ(dy)."""
        if not power and rate == 0:
            return sp.S.One
        function = ExpSum((Term(sp.S.One, rate, power),))
        atoms = [mass * function(place) for place, mass in [(sp.S.Zero, self.atom), *self.other_atoms]]
        return sp.Add(*atoms, *(stretch.integrate(function) for stretch in self.stretches))

    def _of_expsum(self, function: ExpSum) -> sp.Expr:
        x = self.state
        return function.total(
            lambda m: (
                m.coefficient
                * sp.exp(m.rate * x)
                * sp.Add(*(comb(m.power, j) * x ** (m.power - j) * self._moment(j, m.rate) for j in range(m.power + 1)))
            )
        )

    def _of_logistic(self, function: sp.Expr, slope: sp.Expr, way: int) -> sp.Expr:
        """For a falling argument u, sigmoid(u) = 1 - sigmoid(-u) and softplus(u) = u + softplus(-u)."""
        u = function.args[0].xreplace({X: self.state})
        parts = [self.atom * sigmoid(u) if isinstance(function, sigmoid) else softplus(u)]
        for shape, direction, _, _ in self.stretches:

            def mean(term: Term, rising: int = direction * way) -> sp.Expr:
                a = -term.rate / (way * slope)
                value = SigmoidMean(a, u) if rising > 0 else _falling_mean(a, u)
                return term.coefficient / -term.rate * (value if isinstance(function, sigmoid) else rising * value / a)

            parts.append(shape.total(mean))
        return sp.Add(*parts)

    def closed_form(self, function: sp.Expr) -> sp.Expr | None:
        if (found := as_expsum(function, X)) is not None:
            finite = any(stretch.length is not sp.oo for stretch in self.stretches)
            resonant = finite and any(term.rate != 0 for term in found.terms)  # a rate may cancel one of the density's
            return None if resonant else self._of_expsum(found)
        if isinstance(function, sigmoid | softplus) and self._is_simple:
            slope = (line(function.args[0], X) or [sp.S.Zero])[0]
            way = sign(slope)
            if way and not any(term.power for stretch in self.stretches for term in stretch.shape.terms):
                return self._of_logistic(function, slope, way)
        return None

    def piecewise_form(self, reward: Reward) -> sp.Expr | None:
        """In each piece: the mean of that piece's formula, plus a correction for every later change of formula."""
        sums = [found for piece in reward.pieces if (found := as_expsum(piece.expr, X)) is not None]
        if len(sums) < len(reward.pieces) or not self._is_simple or [s.direction for s in self.stretches] != [1]:
            return None
        rates = [term.rate for found in sums[:-1] for term in found.terms if term.rate != 0]
        if any(sign(self.decay - rate) != 1 for rate in rates):
            return None
        shape, t, x = self.stretches[0].shape, bound("t"), self.state
        corrections = []
        for k, (kink, before, after) in enumerate(zip(reward.kinks, sums, sums[1:], strict=False), 1):
            change = (after + before * sp.S(-1)).shifted(kink)
            tail = _beyond(shape, change)
            corrections.append(Definition(f"J_{k}" if sums[2:] else "J", (t,), tail.at(t))(kink - x))
        branches = []
        for k, (piece, found) in enumerate(zip(reward.pieces, sums, strict=True)):
            value = self._of_expsum(found) + sp.Add(*corrections[k:])
            jump = sp.S.Zero if k == 0 else sp.expand(reward(piece.low) - piece.expr.xreplace({X: piece.low}))
            if jump != 0 and (jump.free_symbols or clear_sign(jump)):  # the atom sees the value at the jump itself
                branches.append((value + self.atom * jump, sp.Eq(x, piece.low)))
            branches.append((value, True if piece is reward.pieces[-1] else x < piece.high))
        return cases(*branches)

    def finiteness(self, reward: Reward) -> list[Any]:
        last, y = reward.pieces[-1].expr, bound("y")
        if self.decay is sp.oo:
            return []
        found = as_expsum(last, X)
        rates = [term.rate for term in found.terms] if found else []
        open_ = [rate for rate in rates if rate != 0 and (rate.free_symbols or sign(rate) == 1)]
        if any(not (self.decay - rate).free_symbols and sign(self.decay - rate) != 1 for rate in open_) or (
            found is None and diverges(last.xreplace({X: y}) * sp.exp(-self.decay * y), y)
        ):
            reason = f"it outgrows the index measure, whose tail falls like exp(-{rough(self.decay, 12)}*y)"
            raise infinite_index(reward.expr, reason)
        return [sp.Lt(rate, self.decay, evaluate=False) for rate in open_]


def _beyond(density: ExpSum, function: ExpSum) -> ExpSum:
    """∫₀^∞ density(t + v) function(v) dv, as a function of t."""

    def moment(power: int, rate: sp.Expr) -> sp.Expr:
        return function.times(ExpSum((Term(sp.S.One, rate, power),))).laplace(sp.S.Zero)

    return density.map(
        lambda m: (
            Term(m.coefficient * comb(m.power, j) * moment(m.power - j, m.rate), m.rate, j, m.count)
            for j in range(m.power + 1)
        )
    )


def _falling_mean(a: sp.Expr, u: sp.Expr) -> sp.Expr:
    """The mean of sigmoid(u - Y), Y of density a exp(-a y). Export takes a form that does not cancel in the tail."""
    rate, t = bound("a"), bound("t")
    direct = 1 - SigmoidMean(rate, -t)
    stable = cases((rate / (rate + 1) * sp.exp(t) * SigmoidMean(rate + 1, -t), t < 600), (direct, True))
    return Definition("", (rate, t), direct, stable=stable)(a, u)
