"""The exponent on one piece: G(θ) = ψ(θ) + drift θ - killing, its root Φ and its scale functions.

All of it is said of a process with no jumps up. One with no jumps down is mirrored first.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property
from math import factorial

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Term
from symgittins.algebra.partial_fractions import quotient
from symgittins.errors import InputError, brief
from symgittins.evaluation.signs import sign
from symgittins.evaluation.zeros import nearby
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import Definition, Use
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import integral, rebuilt
from symgittins.expressions.symbols import bound
from symgittins.expressions.unspecified import Unspecified, is_open
from symgittins.fluctuation.expectations.paths import LevyPaths
from symgittins.fluctuation.exponent_roots import complex_inverse_of, psi, right_inverse_of
from symgittins.fluctuation.one_sided_passage import OneSided
from symgittins.fluctuation.scale_by_inversion import Inversion
from symgittins.fluctuation.scale_functions import ScaleFunctions, named, on_the_line, scale_functions
from symgittins.fluctuation.scale_near_zero import ScaleNearZero
from symgittins.models.exponent import Exponent
from symgittins.models.rational_exponent import RationalExponent

_t, _theta = bound("t"), bound("theta")


class Unfit(InputError):
    """One way of writing v does not cover the problem. Another may."""


class InfiniteMoment(InputError):
    """A derivative of ψ at 0 was asked for, which the jumps do not have."""

    def __init__(self, order: int) -> None:
        super().__init__(f"moment {order} of the jumps is infinite")
        self.order = order


@dataclass(eq=False)
class Frame:
    """The process, times `way`, which has no jumps up. `rates` are the θ of all payments like exp(θx)."""

    paths: LevyPaths
    way: int
    is_complex: bool = False
    rates: Iterable[sp.Expr] = ()
    conditions: list[Condition] = field(default_factory=list)
    theorems: dict[str, None] = field(default_factory=dict)
    _levels: dict[tuple[sp.Expr, sp.Expr], Level] = field(default_factory=dict)
    _at_roots: dict[sp.Expr, sp.Expr] = field(default_factory=dict)

    @cached_property
    def exponent(self) -> Exponent:
        return self.paths.exponent if self.way > 0 else self.paths.exponent.dual()

    @property
    def is_general(self) -> bool:
        return bool(self.exponent.psi.has(Unspecified))

    @property
    def levels(self) -> list[Level]:
        return list(self._levels.values())

    @property
    def roots(self) -> list[sp.Expr]:
        """Each Φ that was asked for."""
        return list(self._at_roots)

    def refusal(self, what: str, remedy: str = "Use phase-type jumps") -> Unfit:
        return Unfit(f"{what} is not supported for {brief(self.paths.process, 120)}. {remedy}")

    def level(self, drift: sp.Expr, killing: sp.Expr, is_complex: bool = False) -> Level:
        if (drift, killing) not in self._levels:
            meetings = [(killing - k) / (drift - d) for d, k in self._levels if d != drift and not is_complex]
            self.rates = [*self.rates, *meetings]  # two levels can share Φ only there
            self._levels[drift, killing] = Level(self, drift, killing, is_complex)
        return self._levels[drift, killing]

    def number(self, drift: sp.Expr) -> int:
        """Which of the added drifts this is, from 1."""
        return list(dict.fromkeys(d for d, _ in self._levels if d != 0)).index(drift) + 1

    def psi(self, theta: sp.Expr, order: int = 0) -> sp.Expr:
        """ψ, or a derivative, in the shortest form that is known."""
        e = self.exponent
        if not order and (theta == 0 or theta in self._at_roots):
            return self._at_roots.get(theta, sp.S.Zero)
        if self.is_general:
            return Unspecified.of("d" * order + "psi", theta)
        if theta != 0:
            is_short = isinstance(e, RationalExponent) and theta.is_Rational
            return psi(e, order).at(theta) if is_short else psi(e, order)(theta)
        if order == 1 and abs(e.mean) is not sp.oo:
            return e.mean
        if order == 1 or (not e.has_symbols and order >= e.dual().tail_index):
            raise InfiniteMoment(order)
        try:
            return e.derivative_at_zero(order)
        except InputError:
            raise InfiniteMoment(order) from None

    def divided(self, s: sp.Expr, theta: sp.Expr, order: int, psi_s: sp.Expr | None = None) -> sp.Expr:
        """The derivative in θ of (ψ(s) - ψ(θ))/(s - θ). It is linear in `psi_s`, which stands for ψ(s)."""
        if s == theta:
            return self.psi(theta, order + 1) / (order + 1)
        start = sp.Add(*(self.psi(theta, k) * (s - theta) ** k / factorial(k) for k in range(order + 1)))
        return factorial(order) * ((self.psi(s) if psi_s is None else psi_s) - start) / (s - theta) ** (order + 1)


@dataclass(eq=False)
class Level:
    frame: Frame
    drift: sp.Expr
    killing: sp.Expr
    is_complex: bool

    @cached_property
    def heading(self) -> int:
        """1 if the process can move up here, which W needs. Else -1 for a negative drift, and 0 for none."""
        paths, way = self.frame.paths, self.frame.way
        return 1 if paths.is_rough else way * paths.heading(way * self.drift)

    @cached_property
    def exponent(self) -> Exponent:
        e = self.frame.exponent
        if isinstance(e, RationalExponent) and self.drift != 0:
            return e.with_drift(self.drift, self.heading)
        return e if self.drift == 0 else e.with_drift(self.drift)

    @cached_property
    def trend(self) -> int:
        """The sign of the mean."""
        return self.frame.way * self.frame.paths.trend(self.frame.way * self.drift, self.frame.way)

    def gap(self, theta: sp.Expr, order: int = 0) -> sp.Expr:
        """G(θ), or a derivative. If it vanishes, it is written as 0."""
        own = [self.drift * theta - self.killing, self.drift, sp.S.Zero][min(order, 2)]
        found = self.frame.psi(theta, order) + own
        return found if is_open(found) or sign(found) else sp.S.Zero

    @cached_property
    def Phi(self) -> sp.Expr:
        """If it is the rate of a payment, it is written as that, so that resonance can be seen from the form."""
        if self.killing == 0 and self.trend >= 0:
            return sp.S.Zero
        for rate in self.frame.rates:
            if not is_open(rate) and sign(rate) == 1 and self.gap(rate) == 0:
                return rate
        if self.frame.is_general:
            root = self._general("Phi")
        else:
            root = (complex_inverse_of if self.is_complex else right_inverse_of)(self.exponent, self.killing)
        if isinstance(root, Use) and not self.frame.is_general:
            root = self._numbered(root.definition)(*root.arguments)
        self.frame._at_roots[root] = self.killing - self.drift * root
        return root

    def particular(self, source: ExpSum) -> ExpSum:
        """A solution of G(∂) u + source = 0. At a root of G it has one more power."""

        def solve(term: Term) -> Iterable[Term]:
            extra = int(self.gap(term.rate) == 0)
            series = [self.gap(term.rate, k) / factorial(k) for k in range(extra, extra + term.power + 1)]
            for k, a in enumerate(quotient([sp.S.One, *[sp.S.Zero] * term.power], series)):
                power = term.power + extra - k
                yield Term(-term.coefficient * a * factorial(term.power) / factorial(power), term.rate, power)

        return source.map(solve)

    @cached_property
    def functions(self) -> ScaleFunctions:
        return scale_functions(self.exponent, self.killing)

    def _general(self, kind: str, *arguments: sp.Expr) -> sp.Expr:
        """For SpectrallyNegative. With an added drift, a line explains each function."""
        if self.drift == 0:
            return Unspecified.of(kind, self.killing, *arguments)
        name, parameters, level = kind.lstrip("d"), (_t, _theta)[: len(arguments)], self.killing
        if kind == "Phi":
            parameters, arguments, level = (bound("s"),), (level,), bound("s")
        body = Unspecified.of(f"{kind}_drift", level, *parameters[kind == "Phi" :], self.drift)
        primes, exponent = len(kind) - len(name), self.frame.psi(_theta) + self.drift * _theta
        note = f"{{0}} is {name}{chr(39) * primes} for the exponent {{1}}", exponent
        own = Definition(name, parameters, body, tag=None if kind == "Phi" else level, primes=primes, note=note)
        return self._numbered(own)(*arguments)

    def _numbered(self, function: Definition) -> Definition:
        """With an added drift, it and all that it names get a number, as W_1 and Phi_1."""
        if self.drift == 0:
            return function
        number = self.frame.number(self.drift)

        @cache
        def renamed(d: Definition) -> Definition:
            name = d.name and f"{d.name}_{number}"
            return replace(d, name=name, body=inside(d.body), note=(*d.note[:1], *map(inside, d.note[1:])))

        def inside(expr: sp.Basic) -> sp.Basic:
            if not expr.has(Use):
                return expr
            if isinstance(expr, Use):
                return renamed(expr.definition)(*map(inside, expr.arguments))
            return rebuilt(expr, [inside(part) for part in expr.args])

        return renamed(function)

    def scale(self, kind: str, t: sp.Expr) -> sp.Expr:
        """W, dW, ddW, Wbar, Z or Zbar at t ≥ 0."""
        if t == 0 and kind in ("Wbar", "Z", "Zbar"):
            return sp.S(int(kind == "Z"))
        if t == 0 and kind == "W" and self.frame.paths.is_rough:
            return sp.S.Zero
        if self.frame.is_general:
            return self._general(kind, t)
        place = t.xreplace(self.frame.paths.choices.near)
        if kind == "dW" and not is_open(place + self.killing) and not self.exponent.has_symbols:
            near = ScaleNearZero(OneSided(self.exponent, self.killing))
            function = near.derivative(1, near.covers(Fraction(nearby(place))))
        else:
            function = named(self.functions, kind)
        assert isinstance(function, Definition)
        return self._numbered(replace(function, body=self._unless_complex(function.body)))(t)

    def _unless_complex(self, body: sp.Expr, theta: sp.Expr = sp.S.Zero) -> sp.Expr:
        """A sum over complex roots keeps its real part only at a real level and θ. In an inversion they are not."""
        arguments = sp.Tuple(self.killing, theta)
        is_complex = arguments.has(sp.I) or any(symbol.is_Dummy for symbol in arguments.free_symbols)
        return body.replace(RealPart, lambda part: part) if is_complex else body

    def Z(self, t: sp.Expr, theta: sp.Expr) -> sp.Expr:
        """Z(t, θ)."""
        if t == 0 or self.gap(theta) == 0:
            return sp.exp(theta * t)
        if theta == 0:
            return self.scale("Z", t)
        if self.frame.is_general:
            return self._general("Z", t, theta)
        body = on_the_line(self.functions, "Z", _t, _theta)
        body = body if isinstance(self.functions, Inversion) else body.args[0][0]  # the sum holds at 0 too
        body = self._unless_complex(body, theta)
        return self._numbered(Definition("Z", (_t, _theta), body, tag=self.killing))(t, theta)

    def convolved(self, t: sp.Expr, theta: sp.Expr, power: int) -> sp.Expr:
        """∫₀^t W(t - y) y**power exp(θy) dy, without an integral if the books have a name for it."""
        if t == 0:
            return sp.S.Zero
        if theta == 0 and power == 0:
            return self.scale("Wbar", t)
        if theta == 0 and power == 1 and self.killing != 0:
            return (self.scale("Zbar", t) - t) / self.killing
        if theta == 0 or power > 1 or not self._has_psi(theta) or (gap := self.gap(theta)) == 0:
            return self._by_quadrature(t, theta, power)
        if power == 0:
            return (sp.exp(theta * t) - self.Z(t, theta)) / gap
        own = self.frame.psi(_theta) + self.drift * _theta - self.killing, self.frame.psi(_theta, 1) + self.drift
        body = _t * sp.exp(_theta * _t) - sum(own[1 - k] * self._by_quadrature(_t, _theta, k) for k in (0, 1))
        note = ("{0} is the derivative of {1} in {2}", self.Z(_t, _theta), _theta)
        name = "Z_theta" if self.drift == 0 else f"Z_theta_{self.frame.number(self.drift)}"
        slope = Definition(name, (_t, _theta), body, tag=self.killing, note=note)(t, theta)
        return (t * sp.exp(theta * t) - slope - self.gap(theta, 1) * self.convolved(t, theta, 0)) / gap

    def _by_quadrature(self, t: sp.Expr, theta: sp.Expr, power: int) -> sp.Expr:
        y = bound("y")
        return integral(self.scale("W", t - y) * y**power * sp.exp(theta * y), y, 0, t)

    def _has_psi(self, theta: sp.Expr) -> bool:
        """Whether ψ(θ) is sure to be finite."""
        e = self.frame.exponent
        if theta in self.frame.roots or not e.jumps_down or self.frame.paths.choices.sign(theta, 1) > 0:
            return True
        return not (is_open(theta) or e.has_symbols) and (e.dual().reach is sp.oo or sign(e.dual().reach + theta) == 1)
