"""Asymptotic expansions with rigorous remainders: enclosures of a function of t on a whole half-line t ≥ T.

An Expansion is a finite sum of terms c(t) m(t). Each m is a monomial (log t)^k exp(Σ c_i m_i), such as t^(3/2) or
exp(t log t - t²), and each c(t) stays within a ball for all t ≥ T. A Taylor remainder is a term like any other,
whose ball is wide. From an expansion follow the sign of the function on the half-line, its limit, whether its
integral converges, and a bound on that integral. Whatever does not follow raises Inexact: a larger T, or a higher
order, may then help. Leading terms cancel only where their coefficients are rational.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property, cmp_to_key
from math import factorial
from typing import NamedTuple

from flint import acb, arb, fmpq

from symgittins.numerics.ball import (
    ONE,
    ZERO,
    Ball,
    Inexact,
    hull,
    imaginary_part,
    inexact,
    is_real,
    may_be_zero,
    radius,
    real_part,
    sign_of,
    within,
)
from symgittins.numerics.certified import elementary
from symgittins.numerics.precision import mp

_MOST_TERMS = 600

ORDERS = (1, 3, 7)
"""The numbers of Taylor terms that are worth trying in turn."""


def _name(c: Ball) -> object:
    """Equal for coefficients that are known to be the same function."""
    return c if isinstance(c, fmpq) else id(c)


def _less(a: Ball, b: Ball) -> Ball:
    return ZERO if a is b else a if b == 0 else a - b


class Term(NamedTuple):
    coefficient: Ball
    monomial: Monomial


class Monomial:
    """(log t)**power * exp(Σ exponent). The monomials in the exponent tend to infinity."""

    def __init__(self, power: Ball = ZERO, exponent: Iterable[Term] = ()) -> None:
        self.power, self.exponent = power, [term for term in exponent if not term.coefficient == 0]  # noqa: SIM201
        self.key: object = (_name(power), frozenset((m.key, _name(c)) for c, m in self.exponent))

    def _combined(self, other: Monomial, combine: Callable[[Ball, Ball], Ball]) -> Monomial:
        merged = {m.key: Term(c, m) for c, m in self.exponent}
        for c, m in other.exponent:
            merged[m.key] = Term(combine(merged[m.key].coefficient if m.key in merged else ZERO, c), m)
        return Monomial(combine(self.power, other.power), merged.values())

    def __mul__(self, other: Monomial) -> Monomial:
        if self is UNIT or other is UNIT:
            return other if self is UNIT else self
        return self._combined(other, lambda a, b: b if a == 0 else a if b == 0 else a + b)

    def __truediv__(self, other: Monomial) -> Monomial:
        return self if other is UNIT else self._combined(other, _less)

    def __pow__(self, p: Ball) -> Monomial:
        return Monomial(ZERO if self.power == 0 else self.power * p, (Term(c * p, m) for c, m in self.exponent))

    @cached_property
    def trend(self) -> int:
        """1 if it tends to infinity, -1 if to zero, and 0 if it is 1."""
        return sign_of(_leading(self.exponent).coefficient if self.exponent else self.power)


UNIT = Monomial()
LOG = Monomial(ONE)
VARIABLE = Monomial(ZERO, [Term(ONE, LOG)])


def _leading(terms: list[Term]) -> Term:
    best = terms[0]
    for term in terms[1:]:
        best = term if (term.monomial / best.monomial).trend > 0 else best
    return best


class HalfLine:
    """The t with log t ≥ `start`, which is at least 1. Functions are expanded to `order` Taylor terms there.

    With `lenient`, a coefficient that rounding alone keeps from being zero is dropped. That is no longer rigorous.
    """

    def __init__(self, start: Ball, order: int, lenient: bool = False) -> None:
        self.start, self.order, self._lenient = inexact(start).lower(), order, lenient
        self._suprema: dict[object, tuple[Monomial, arb]] = {}

    @staticmethod
    def eventually(order: int) -> HalfLine:
        """So far out that whatever tends to zero is below the working precision."""
        return HalfLine(arb(2) ** (4 * mp.prec), order)

    def drops(self, c: Ball) -> bool:
        return bool(c == 0 or (self._lenient and may_be_zero(c) and abs(c) < arb(2) ** (-3 * mp.prec // 4)))

    def product(self, a: Monomial, b: Monomial) -> Monomial:
        """Exponents may cancel as coefficients do, as in exp(t²/2) erfc(t/√2)."""
        m = a * b
        if self._lenient and any(self.drops(c) for c, _ in m.exponent):
            return Monomial(m.power, (term for term in m.exponent if not self.drops(term.coefficient)))
        return m

    def variable(self, power: int = 1) -> Expansion:
        """t, or a power of it."""
        return Expansion(self, [Term(ONE, VARIABLE ** fmpq(power))])

    def relative(self, terms: Iterable[Term], unit: Monomial) -> Ball:
        """The range of the sum of the terms over `unit`, which none of them outgrows."""
        total = ZERO
        for c, m in terms:
            ratio = UNIT if m is unit else m / unit
            total += c if ratio.trend == 0 else c * hull(ZERO, self.supremum(ratio))
        return total

    def supremum(self, m: Monomial) -> arb:
        """An upper bound of a monomial that stays bounded."""
        if m.trend > 0:
            raise Inexact("a function is not bounded far out")
        if m.key not in self._suprema:
            self._suprema[m.key] = m, self._supremum(m)  # m is kept, since its key holds the ids of its balls
        return self._suprema[m.key][1]

    def _supremum(self, m: Monomial) -> arb:
        logarithmic = self.start ** arb(m.power).min(arb(0)).upper()
        if not m.exponent:
            return logarithmic.upper()
        unit = _leading(m.exponent).monomial
        rate = self.relative(m.exponent, unit)
        if not m.power <= 0:  # log(u)/u falls from u = e on
            slope = self.start.log() / self.start if self.start > 3 else arb(0.37)
            rate += arb(m.power).abs_upper() * slope * self.supremum(LOG / unit)
        if not rate < 0:
            raise Inexact("a function does not fall yet")
        least = 1 / self.supremum(UNIT / unit)
        return ((arb(rate).upper() * least).exp() * logarithmic).upper()


def _larger_first(a: Term, b: Term) -> int:
    return (b.monomial / a.monomial).trend


class Expansion:
    """A function on a HalfLine. It has the arithmetic of numbers, and mixes with balls."""

    def __init__(self, line: HalfLine, terms: Iterable[Term]) -> None:
        merged: dict[object, Term] = {}
        for c, m in terms:
            merged[m.key] = Term(merged[m.key].coefficient + c, m) if m.key in merged else Term(c, m)
        self.line, self.terms = line, [term for term in merged.values() if not line.drops(term.coefficient)]
        kept = 2 * line.order + 1
        if len(self.terms) > kept + 1:
            with suppress(Inexact):  # the smallest terms become one remainder
                ordered = sorted(self.terms, key=cmp_to_key(_larger_first))
                unit = ordered[kept].monomial
                self.terms = [*ordered[:kept], Term(line.relative(ordered[kept:], unit), unit)]
        if len(self.terms) > _MOST_TERMS:
            raise Inexact("an expansion has too many terms")

    def like(self, value: Expansion | Ball | int) -> Expansion:
        """A ball as a function on the same half-line."""
        if isinstance(value, Expansion):
            return value
        return Expansion(self.line, [Term(fmpq(value) if isinstance(value, int) else value, UNIT)])

    def constant_or_self(self) -> Expansion | Ball:
        """The ball, if there is no more to it."""
        return self.range() if all(m.key == UNIT.key for _, m in self.terms) else self

    def map(self, change: Callable[[Ball], Ball]) -> Expansion:
        """With a linear function applied to each coefficient."""
        return Expansion(self.line, (Term(change(c), m) for c, m in self.terms))

    def __add__(self, other: Expansion | Ball | int) -> Expansion:
        return Expansion(self.line, self.terms + self.like(other).terms)

    def __mul__(self, other: Expansion | Ball | int) -> Expansion:
        pairs = ((a, b) for a in self.terms for b in self.like(other).terms)
        terms = (Term(d if c == 1 else c if d == 1 else c * d, self.line.product(m, n)) for (c, m), (d, n) in pairs)
        return Expansion(self.line, terms)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Expansion:
        return self.map(lambda c: -c)

    def __sub__(self, other: Expansion | Ball | int) -> Expansion:
        return self + -other

    def __rsub__(self, other: Ball | int) -> Expansion:
        return -self + other

    def __truediv__(self, other: Expansion | Ball | int) -> Expansion:
        return self * self.like(other) ** -ONE

    def __rtruediv__(self, other: Ball | int) -> Expansion:
        return self**-ONE * other

    @property
    def is_real(self) -> bool:
        return all(is_real(c) for c, _ in self.terms)

    def collapsed(self) -> Term:
        """The function as one term."""
        unit = _leading(self.terms).monomial if self.terms else UNIT
        return Term(self.line.relative(self.terms, unit), unit)

    def sign(self) -> int:
        """The sign that the function has all along the half-line."""
        signs = {sign_of(c) for c, _ in self.terms if not may_be_zero(c)}
        if len(signs) == 1 and not any(may_be_zero(c) for c, _ in self.terms):
            return signs.pop()
        return sign_of(self.collapsed().coefficient)

    def is_bounded(self) -> bool:
        return all(m.trend <= 0 for _, m in self.terms)

    def range(self) -> Ball:
        """A ball around all values of a bounded function."""
        if len(self.terms) == 1 and self.terms[0].monomial.key == UNIT.key:
            return self.terms[0].coefficient
        return self.line.relative(self.terms, UNIT)

    def limit(self) -> Ball | float:
        """A ball around all limit points, or ±inf. While a higher order may narrow a wide ball, it raises Inexact."""
        if not self.is_bounded():
            return self.sign() * float("inf")
        found = self.split()[1]
        if self.line.order < ORDERS[-1] and radius(found) > (1 + abs(inexact(found))) * arb(2) ** (-mp.prec // 2):
            raise Inexact("a limit is not sharp")
        return found

    def is_integrable(self) -> bool:
        """Whether the integral up to infinity converges absolutely."""
        if all(_is_integrable(m) for _, m in self.terms):
            return True
        if may_be_zero(self.collapsed().coefficient):
            raise Inexact("the size of a function far out cannot be told")
        return False

    def integral_bound(self) -> arb:
        """A bound on the integral of its modulus over the half-line, from ∫ dt/(t log² t) = 1/log T."""
        total, start = arb(0), self.line.start
        for c, m in self.terms:
            if not _is_integrable(m):
                raise Inexact("a function may not be integrable")
            rest = m * VARIABLE
            area = self.line.supremum(rest * LOG * LOG) / start if rest.exponent else _log_area(start, rest.power)
            total += inexact(c).abs_upper() * area
        return total.upper()

    def taylor(self, coefficient: Callable[[int], Ball], remainder: Callable[[int, Ball], Ball]) -> Expansion:
        """f(self), for a function that tends to 0. `coefficient(n)` is f⁽ⁿ⁾(0)/n!, and `remainder(n, ball)` encloses
        f⁽ⁿ⁾/n! on the ball.
        """
        if not self.terms:
            return self.like(coefficient(0))
        result = self.like(remainder(self.line.order, hull(ZERO, self.range())))
        for n in reversed(range(self.line.order)):
            result = result * self + coefficient(n)
        return result

    def split(self) -> tuple[list[Term], Ball, Expansion]:
        """The terms that tend to infinity, the constant, and what tends to zero."""
        constant = sum((c for c, m in self.terms if m.trend == 0), ZERO)
        small = Expansion(self.line, (term for term in self.terms if term.monomial.trend < 0))
        return [term for term in self.terms if term.monomial.trend > 0], constant, small

    def _factored(self, is_whole: bool = False) -> tuple[Term, Expansion]:
        """(c m, s) with self = c m (1 + s), such that the principal branches of the three factors agree."""
        if not self.terms:
            elementary.inverse(ZERO)
        lead = _leading(self.terms)
        scale = elementary.inverse(lead.coefficient)
        rest = (Term(c * scale, m / lead.monomial) for c, m in self.terms if m is not lead.monomial)
        small = Expansion(self.line, rest)
        if not is_whole and not self.is_real:
            elementary.off_the_cut(lead.coefficient * (1 + hull(ZERO, small.range())))
        return lead, small

    def __pow__(self, p: Expansion | Ball | int) -> Expansion:
        p = fmpq(p) if isinstance(p, int) else p
        if isinstance(p, Expansion | acb):
            return (self.log() * p).exp()
        is_whole = isinstance(p, fmpq) and p.q == 1
        if is_whole and p >= 0:
            if p < 2:
                return self if p else self.like(1)
            return (self * self) ** int(p.p // 2) * self ** int(p.p % 2)
        if not self.terms and p > 0:
            return self

        def binomial(n: int) -> Ball:
            value = ONE
            for k in range(n):
                value = value * (p - k) / (k + 1)
            return value

        (c, m), small = self._factored(is_whole)
        series = small.taylor(
            binomial, lambda n, s: binomial(n) * elementary.power(elementary.off_the_cut(1 + s), p - n)
        )
        return Expansion(self.line, [Term(elementary.power(c, p), m**p)]) * series

    def exp(self) -> Expansion:
        large, constant, small = self.split()
        factor = elementary.exp(constant)
        if any(not imaginary_part(c) == 0 for c, _ in large):  # noqa: SIM201
            factor *= within(ONE, real=False)
        monomial = Monomial(ZERO, (Term(real_part(c), m) for c, m in large))
        series = small.taylor(lambda n: fmpq(1, factorial(n)), lambda n, s: elementary.exp(s) / factorial(n))
        return Expansion(self.line, [Term(factor, monomial)]) * series

    def log(self) -> Expansion:
        (c, m), small = self._factored()
        series = small.taylor(
            lambda n: fmpq((-1) ** (n + 1), n) if n else ZERO,
            lambda n, s: elementary.power(elementary.off_the_cut(1 + s), fmpq(-n)) * fmpq((-1) ** (n + 1), n),
        )
        # log log t is no monomial, but lies between 0 and (log t)^(1/2).
        iterated = Term(m.power * hull(ZERO, ONE), Monomial(fmpq(1, 2)))
        return Expansion(self.line, [*m.exponent, iterated]) + elementary.log(c) + series


def _is_integrable(m: Monomial) -> bool:
    rest = m * VARIABLE
    return (rest if rest.exponent else rest * LOG).trend < 0


def _log_area(start: arb, power: Ball) -> arb:
    return start ** arb(power + 1) / -(power + 1)
