"""v by its Laplace transform on each piece, so that a value is one inversion and no quadrature.

In the height t above the knot, v has the transform F = (N - f)/G. Here f is that of the source, and the forcing N holds
all that lies below the knot. The forcing at the next knot, a length L further, is the inverse at L, in r, of

    (N(s) - f(r) - G(s) F(r))/(r - s),

since (F(s) - F(r))/(r - s) is the transform in L of the transform in t of v(L + t). No N has a pole.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import ClassVar

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum
from symgittins.algebra.standard_forms import as_expsum
from symgittins.evaluation.signs import sign
from symgittins.expressions.definitions import Definition
from symgittins.expressions.inverse_laplace import InverseLaplace, InverseOfTail, Kinked
from symgittins.expressions.nested_inversion import RESOLUTION, InverseByRule
from symgittins.expressions.substitution import cases, substitute
from symgittins.expressions.symbols import X, bound
from symgittins.expressions.transforms import Remembered
from symgittins.expressions.unspecified import is_open
from symgittins.fluctuation.adjustment import lundberg_root
from symgittins.fluctuation.expectations.marching.levels import Frame, Level, Unfit
from symgittins.fluctuation.scale_by_inversion import Inversion

_u, _s = bound("u"), bound("s")
Forcing = Callable[[sp.Expr, sp.Expr], sp.Expr]
"""From s and ψ(s) to N(s)."""


def exponentials(frame: Frame, value: sp.Expr, knot: sp.Expr) -> ExpSum:
    """A payment, in the height above the knot."""
    if (found := as_expsum(value, X)) is None:
        raise frame.refusal(f"the payment {value}, which is no sum of powers and exponentials,")
    return found.shifted(knot)


def _largest(rates: list[sp.Expr]) -> sp.Expr:
    found = list(dict.fromkeys(rates))
    return found[0] if len(found) == 1 else sp.Max(*found, evaluate=False)


def _of_floor(frame: Frame, floor: ExpSum) -> Forcing:
    return lambda s, psi: floor.total(lambda m: m.coefficient * frame.divided(s, m.rate, m.power, psi))


def _kept(constant: sp.Expr) -> sp.Expr:
    """Under a name, so that the tree does not double at each knot."""
    return Definition("K", (), constant)() if constant.has(InverseLaplace, InverseByRule) else constant


def _decay(level: Level) -> sp.Expr:
    """A rate at which a solution without growth or source is sure to fall."""
    e, q = level.exponent, level.killing
    if level.heading != 1 or not e.jumps_down or e.has_symbols or is_open(q) or (q == 0 and level.trend <= 0):
        return sp.S.Zero
    root = lundberg_root(e, q)
    return e.dual().reach if root is None else root


@dataclass(frozen=True)
class ByTransform:
    """v on the piece that starts at `knot`. Before it is put `onto` one, `level` is None, and v lies below the knot.

    Attributes:
        frame: The process.
        knot: Where the piece starts.
        forcing: N.
        start: v at the knot. None if it is the limit of s F(s).
        level: The exponent on the piece.
        source: That of the piece, in the height above the knot.
        depth: How many inversions N holds inside each other.
        is_settled: Whether F has no pole at Φ.
    """

    frame: Frame
    knot: sp.Expr
    forcing: Forcing
    start: sp.Expr | None
    level: Level | None = None
    source: ExpSum = ExpSum()  # noqa: RUF009
    depth: int = 0
    is_settled: bool = False

    settles, kept = True, staticmethod(_kept)
    nests: ClassVar[bool] = False

    @classmethod
    def below(cls, frame: Frame, value: sp.Expr, knot: sp.Expr) -> ByTransform:
        floor = exponentials(frame, value, knot)
        return cls(frame, knot, _of_floor(frame, floor), floor(sp.S.Zero))

    @classmethod
    def delayed(
        cls, frame: Frame, floor: ExpSum, knot: sp.Expr, invert: Callable[[sp.Expr], sp.Expr], start: sp.Expr
    ) -> ByTransform:
        return cls(frame, knot, lambda s, psi: invert(_of_floor(frame, floor)(s, psi)), start, depth=1)

    @classmethod
    def scale(cls, level: Level, knot: sp.Expr, order: int = 0) -> ByTransform:
        start = level.scale("d" * order + "W", sp.S.Zero)
        return cls(level.frame, knot, lambda s, _: s**order, start, level)

    def plus(self, other: ByTransform, factor: sp.Expr) -> ByTransform:
        return replace(
            self,
            forcing=lambda s, psi: self.forcing(s, psi) + factor * other.forcing(s, psi),
            start=None if self.start is None or other.start is None else self.start + factor * other.start,
            source=self.source + other.source * factor,
            depth=max(self.depth, other.depth),
        )

    def settled(self) -> ByTransform:
        return replace(self, is_settled=True)

    def _N(self, s: sp.Expr) -> sp.Expr:
        return self.forcing(s, self.frame.psi(s))

    def _F(self, s: sp.Expr) -> sp.Expr:
        assert self.level is not None
        return (self._N(s) - self.source.laplace(s)) / self.level.gap(s)

    @cached_property
    def _residue(self) -> sp.Expr:
        """That of F at a complex Φ. It is left out of the inversions, whose samples would have to reach that high."""
        level = self.level
        if level is None or not level.is_complex or self._falls:
            return sp.S.Zero
        return _kept(self.growth() / level.gap(level.Phi, 1))

    def _without_pole(self, s: sp.Expr) -> sp.Expr:
        return self._F(s) - (self._residue / (s - self.level.Phi) if self.level and self._residue != 0 else 0)

    @property
    def _falls(self) -> bool:
        return self.level is not None and (self.is_settled or self.level.heading != 1)

    def _abscissa(self) -> sp.Expr:
        """F has no singularity to its right. The further left it is, the better a tail keeps its digits."""
        level = self.level
        assert level is not None
        rates = [m.rate for m in self.source.terms]
        if self._falls or level.is_complex:
            return _largest(rates if sp.S.Zero in rates else [-_decay(level), *rates])
        return _largest([level.functions.Phi, *(rate for rate in rates if is_open(rate) or sign(rate) == 1)])

    @property
    def _searched(self) -> sp.Tuple:
        if (level := self.level) is None:
            return sp.Tuple()
        known = _s - level.Phi if level.is_complex and level.heading == 1 else 1
        return sp.Tuple(Kinked.of(level.gap(_s) / known, self.frame.exponent.plain_end))

    def _with_kinks(
        self, t: sp.Expr, times: Callable[[sp.Expr], sp.Expr], plus: Callable[[sp.Expr], sp.Expr], poles: list[sp.Expr]
    ) -> sp.Expr:
        """The inverse of plus + times F for claims with atoms or steps, of which only G may hold the delays."""
        level = self.level
        if level is None or level.heading != 1 or level.is_complex:
            raise self.frame.refusal("a horizon, or a drift with the jumps, for claims with atoms or steps,")

        def numerator(s: sp.Expr) -> sp.Expr:
            return times(s) * (self.forcing(s, level.killing - level.drift * s) - self.source.laplace(s))

        def direct(s: sp.Expr) -> sp.Expr:
            return plus(s) + times(s) * (self.forcing(s, psi := sp.Dummy())).diff(psi)

        shift, functions = self._abscissa(), Inversion(level.exponent, level.killing)
        pole = _largest([sp.S.Zero, *poles, *self.frame.rates, *self.frame.roots])
        return functions.inverse(numerator, t, direct, pole, None if shift == functions.Phi else -shift)

    def _invert(self, F: sp.Expr, t: sp.Expr, shift: sp.Expr, kind: type = InverseLaplace) -> sp.Expr:
        """F is written in the bound s."""
        if self.depth or self.frame.is_complex:
            raise Unfit("it needs one inversion inside another")
        F, searched = (sp.Lambda(_u, substitute(part, {_s: _u + shift})) for part in (F, self._searched))
        return sp.exp(shift * t) * kind(F, t, searched)

    def _inverse(self, t: sp.Expr, order: int) -> sp.Expr:
        if self._F(_s) == 0:
            return sp.S.Zero
        if self.frame.exponent.delays and not self.depth:
            return self._with_kinks(t, lambda s: s**order, lambda _: sp.S.Zero, [])
        kind = InverseOfTail if self._falls and not self.source.terms else InverseLaplace
        found = self._invert(_s**order * self._without_pole(_s), t, self._abscissa(), kind)
        if self.level and self._residue != 0:
            found += self._residue * self.level.Phi**order * sp.exp(self.level.Phi * t)
        return found

    def at(self, x: sp.Expr) -> sp.Expr:
        if self.start is not None and x == self.knot:
            return self.start
        inverse = self._inverse(x - self.knot, 0)
        return cases((inverse, x > self.knot), (self.start, True)) if self.start is not None and x.has(X) else inverse

    def slope(self, x: sp.Expr) -> sp.Expr:
        return self._inverse(x - self.knot, 1)

    def growth(self) -> sp.Expr:
        assert self.level is not None
        return self._N(self.level.Phi) - self.source.laplace(self.level.Phi)

    def _pulled(
        self, length: sp.Expr, shift: sp.Expr, f: sp.Expr, F: sp.Expr, G: Callable[[sp.Expr], sp.Expr]
    ) -> Forcing:
        """The forcing at the next knot. f and F are written in the bound s."""

        @cache
        def forcing(s: sp.Expr) -> sp.Expr:
            if s.has(_s, _u):
                return sp.Function("unknown")(s)  # `_invert` refuses the transform that holds it
            top = self._N(s)
            if self.frame.exponent.delays and not self.depth:
                source = self.source.laplace
                return self._with_kinks(length, lambda r: G(s) / (s - r), lambda r: (top - source(r)) / (r - s), [s])
            return self._invert((top - f - G(s) * F) / (_s - s), length, shift)

        return lambda s, _: _kept(forcing(s))

    def _leaving(self, knot: sp.Expr) -> ByTransform:
        """As v below a later knot."""
        if (level := self.level) is None:
            return self
        if self._F(_s) == 0:
            return type(self)(self.frame, knot, lambda *_: sp.S.Zero, sp.S.Zero)
        pull = self._pulled(
            knot - self.knot, self._abscissa(), self.source.laplace(_s), self._without_pole(_s), level.gap
        )
        end = _kept(self.at(knot))
        return type(self)(self.frame, knot, lambda s, psi: pull(s, psi) - level.drift * end, end, depth=self.depth + 1)

    def across(self, value: sp.Expr, low: sp.Expr, high: sp.Expr, reflects: bool) -> ByTransform:
        """A given v solves the equation whose source has the transform N - ψ F."""
        if not self.nests:
            raise Unfit("it needs one inversion inside another")
        before, given = self._leaving(low), exponentials(self.frame, value, low)
        F, shift = given.laplace(_s), _largest([sp.S.Zero, *(m.rate for m in given.terms)])
        pull = before._pulled(high - low, shift, before._N(_s) - self.frame.psi(_s) * F, F, self.frame.psi)
        return type(self)(self.frame, high, pull, given(high - low), depth=before.depth + 1)

    def onto(self, level: Level, knot: sp.Expr, source: sp.Expr) -> ByTransform:
        before = self._leaving(knot)
        assert before.start is not None
        extra = level.drift * before.start
        return replace(
            before,
            forcing=lambda s, psi: before.forcing(s, psi) + extra,
            start=before.start if level.heading != 0 else None,  # without a drift it does not leave the knot at once
            level=level,
            source=exponentials(self.frame, source, knot),
        )


class ByNestedTransforms(ByTransform):
    """The same by fixed rules, which may stand inside each other. Values must be put in `AtTwoResolutions`."""

    nests = True

    @property
    def _is_complex(self) -> bool:
        return self.frame.is_complex or bool(self.level and self.level.is_complex)

    @property
    def _searched(self) -> sp.Tuple:
        """In a delay, one search serves all rates. The worst is that whose imaginary part cancels the drift."""
        level, e = self.level, self.frame.exponent
        if level and level.is_complex and not self.frame.is_complex and hasattr(e, "drift"):
            return sp.Tuple(self.frame.psi(_s) - e.drift * _s)
        return super()._searched

    def onto(self, level: Level, knot: sp.Expr, source: sp.Expr) -> ByTransform:
        found = super().onto(level, knot, source)
        if self.frame.is_complex or not level.is_complex or (forcing := found._N(_s)) == 0:
            return found
        known = sp.Lambda(bound("n"), Definition("N", (_s,), forcing)(bound("n")))  # all rates of a delay share it
        return replace(found, forcing=lambda s, _: Remembered(known, s))

    def _sharing(self, function: sp.Lambda, s: sp.Expr, name: str) -> sp.Lambda:
        """Each name has a memory of its own."""
        known = Remembered(sp.Lambda(bound(name), self.frame.psi(bound(name))), s)
        return sp.Lambda(_u, function.expr.xreplace({self.frame.psi(s): known}))

    def _invert(
        self, F: sp.Expr, t: sp.Expr, shift: sp.Expr, kind: type = InverseLaplace, pole: sp.Expr | None = None
    ) -> sp.Expr:
        if F == 0:
            return F
        F, searched = (sp.Lambda(_u, substitute(part, {_s: _u + shift})) for part in (F, self._searched))
        if self._is_complex:  # an inversion in time asks for hundreds of levels, which share the values of ψ
            F, searched = self._sharing(F, _u + shift, "v"), self._sharing(searched, _u + shift, "theta")
        if t == 0:
            return InverseLaplace(F, t, searched)
        rest = [RESOLUTION, self.depth + 1, int(not self._is_complex), *([] if pole is None else [pole - shift])]
        return sp.exp(shift * t) * InverseByRule(F, t, searched, *rest)

    def _pulled(
        self, length: sp.Expr, shift: sp.Expr, f: sp.Expr, F: sp.Expr, G: Callable[[sp.Expr], sp.Expr]
    ) -> Forcing:
        @cache
        def forcing(s: sp.Expr) -> sp.Expr:
            one, of_f, of_F = (self._invert(part, length, shift, pole=s) for part in (sp.S.One, f, F))
            found = self._N(s) * one - of_f - G(s) * of_F
            if self.level and self._residue != 0:
                root = self.level.Phi
                slope = self.level.gap(root, 1) if s == root else G(s) / (s - root)
                found += self._residue * slope * (sp.exp(root * length) - one)
            return found

        named = Definition("N", (_s,), forcing(_s))
        return lambda s, _: named(s) if s.has(_s, _u) else _kept(forcing(s))
