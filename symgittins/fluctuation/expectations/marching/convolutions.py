"""v as the papers write it: in W, Z, Z(x, θ), their integrals and their convolutions.

A solution is a sum of waves. Each starts at a knot, and keeps the scale functions of the piece there. Beyond a later
knot m the sum u gains the wave ∫_m^x W(x - y) (Δk u(y) - Δd u'(y)) dy, and one for the change in the source.

The `pull` of a wave u at x is G(p) ∫₀^∞ exp(-py) u(x + y) dy, plus the same transform of its source. It holds only the
past of u, and so has no pole. With p = Φ it says how fast u grows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from math import comb

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Term
from symgittins.algebra.standard_forms import as_expsum
from symgittins.expressions.definitions import Definition, Use
from symgittins.expressions.special import Special
from symgittins.expressions.substitution import integral, substitute
from symgittins.expressions.symbols import X, bound
from symgittins.fluctuation.expectations.marching.jumps import Stretch, landing_rate
from symgittins.fluctuation.expectations.marching.levels import Frame, Level

_y, _t = bound("y"), bound("t")


def collected(expr: sp.Expr) -> sp.Expr:
    """A linear combination of functions, with each of them once, and its coefficient factored."""
    hidden: dict[sp.Expr, sp.Dummy] = {}

    def hide(part: sp.Expr) -> sp.Expr:
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            return part.func(*map(hide, part.args))
        return part if part.is_Atom else hidden.setdefault(part, sp.Dummy())

    plain = hide(expr)
    if sp.count_ops(plain) > 200:
        return expr
    functions = [d for part, d in hidden.items() if isinstance(part, sp.exp | sp.Integral) or _is_scale(part)]
    parts: dict[sp.Expr, sp.Expr] = {}

    def add(part: sp.Expr, factor: sp.Expr) -> None:
        coefficient, rest = part.as_independent(*functions, as_Add=False)
        if rest.is_Add:
            for term in rest.args:
                add(term, factor * coefficient)
        else:
            parts[rest] = parts.get(rest, sp.S.Zero) + factor * coefficient

    add(plain, sp.S.One)
    found = sp.factor_terms(sp.Add(*(sp.factor(c) * function for function, c in parts.items())))
    return found.xreplace({d: part for part, d in hidden.items()})


def _is_scale(part: sp.Expr) -> bool:
    name = part.definition.name if isinstance(part, Use) else str(part.args[0]) if isinstance(part, Special) else ""
    return name.lstrip("d")[:1] in ("W", "Z")


def _with_sum(level: Level, t: sp.Expr, function: ExpSum) -> sp.Expr:
    return function.total(lambda m: m.coefficient * level.convolved(t, m.rate, m.power))


def _Z_with(level: Level, t: sp.Expr, p: sp.Expr, function: ExpSum) -> sp.Expr:
    """∫₀^t Z(t - y, p) function(y) dy, from Z(·, p) = exp(p·) - G(p) W * exp(p·)."""
    smoothed = function.tilted(-p).integral().tilted(p)
    return smoothed(t) - (gap * _with_sum(level, t, smoothed) if (gap := level.gap(p)) != 0 else 0)


@dataclass(frozen=True)
class _Wave:
    level: Level
    knot: sp.Expr

    def at(self, x: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    def slope(self, x: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    def pull(self, x: sp.Expr, p: sp.Expr) -> sp.Expr:
        raise NotImplementedError


@dataclass(frozen=True)
class _Scale(_Wave):
    """W, or with `order` 1 its derivative."""

    order: int = 0

    def at(self, x: sp.Expr) -> sp.Expr:
        return self.level.scale("d" * self.order + "W", x - self.knot)

    def slope(self, x: sp.Expr) -> sp.Expr:
        return replace(self, order=self.order + 1).at(x)

    def pull(self, x: sp.Expr, p: sp.Expr) -> sp.Expr:
        z = self.level.Z(x - self.knot, p)
        return p * z - self.level.gap(p) * self.level.scale("W", x - self.knot) if self.order else z


@dataclass(frozen=True)
class _Driven(_Wave):
    """W convolved with `source`, which is a function of the height above the knot."""

    source: ExpSum

    def at(self, x: sp.Expr) -> sp.Expr:
        return _with_sum(self.level, x - self.knot, self.source)

    def slope(self, x: sp.Expr) -> sp.Expr:
        start = self.source(sp.S.Zero) * self.level.scale("W", x - self.knot)
        return start + _with_sum(self.level, x - self.knot, self.source.derivative())

    def pull(self, x: sp.Expr, p: sp.Expr) -> sp.Expr:
        return _Z_with(self.level, x - self.knot, p, self.source)


@dataclass(frozen=True)
class _Continued(_Wave):
    """The solution that is t**power exp(θt) below the knot: Z(t, θ), or its derivative in θ."""

    theta: sp.Expr
    power: int

    @property
    def _own(self) -> ExpSum:
        return ExpSum((Term(sp.S.One, self.theta, self.power),))

    @property
    def excess(self) -> _Driven:
        """What it lacks of t**power exp(θt) above the knot."""
        n = self.power
        terms = (Term(comb(n, k) * self.level.gap(self.theta, k), self.theta, n - k) for k in range(n + 1))
        return _Driven(self.level, self.knot, ExpSum() + ExpSum(tuple(terms)))

    def at(self, x: sp.Expr) -> sp.Expr:
        if not self.power:
            return self.level.Z(x - self.knot, self.theta)
        return collected(self._own(x - self.knot) - self.excess.at(x))

    def slope(self, x: sp.Expr) -> sp.Expr:
        if not self.power:
            return self.theta * self.at(x) - self.level.gap(self.theta) * self.level.scale("W", x - self.knot)
        return collected(self._own.derivative()(x - self.knot) - self.excess.slope(x))

    def pull(self, x: sp.Expr, p: sp.Expr) -> sp.Expr:
        level, t, n = self.level, x - self.knot, self.power
        own = sum(comb(n, k) * level.frame.divided(p, self.theta, k) * t ** (n - k) for k in range(n + 1))
        return collected((own + level.drift * t**n) * sp.exp(self.theta * t) - self.excess.pull(x, p))


@dataclass(frozen=True)
class _Convolved(_Wave):
    """∫ W(x - y) h(y) dy from the knot to x. h is in the bound y. If it is a piece's source, it has an `end`."""

    h: sp.Expr
    is_source: bool = False
    end: sp.Expr | None = None

    def _against(self, kernel: sp.Expr, x: sp.Expr) -> sp.Expr:
        top = x if self.end is None else self.end
        return sp.S.Zero if top == self.knot else integral(kernel * self.h, _y, self.knot, top)

    def at(self, x: sp.Expr) -> sp.Expr:
        return self._against(self.level.scale("W", x - _y), x)

    def slope(self, x: sp.Expr) -> sp.Expr:
        start = self.level.scale("W", sp.S.Zero) if self.end is None else 0
        return self._against(self.level.scale("dW", x - _y), x) + start * substitute(self.h, {_y: x})

    def pull(self, x: sp.Expr, p: sp.Expr) -> sp.Expr:
        return self._against(self.level.Z(x - _y, p), x)


@dataclass(frozen=True)
class _Transformed(_Wave):
    """A linear operation, such as an inversion in time, applied to other waves."""

    inner: tuple[tuple[_Wave, sp.Expr], ...]
    operation: Callable[[sp.Expr], sp.Expr]

    def at(self, x: sp.Expr) -> sp.Expr:
        return self.operation(_total(self.inner, lambda wave: wave.at(x)))

    def slope(self, x: sp.Expr) -> sp.Expr:
        return self.operation(_total(self.inner, lambda wave: wave.slope(x)))

    def pull(self, x: sp.Expr, p: sp.Expr) -> sp.Expr:
        return self.operation(_total(self.inner, lambda wave: wave.pull(x, p)))


Waves = tuple[tuple[_Wave, sp.Expr], ...]


def _total(waves: Iterable[tuple[_Wave, sp.Expr]], value: Callable[[_Wave], sp.Expr]) -> sp.Expr:
    return collected(sp.Add(*(factor * value(wave) for wave, factor in waves)))


def _of_y(function: Callable[[sp.Expr], sp.Expr], name: str) -> sp.Expr:
    """The function at the bound y. It gets the name if it holds an integral, so that none stands inside another."""
    body = function(_t)
    return Definition(name, (_t,), body)(_y) if body.has(sp.Integral) else function(_y)


@dataclass(frozen=True)
class InScaleFunctions:
    """v on the piece that starts at `knot`. Before it is put `onto` one, `level` is None, and v lies below the knot.

    Attributes:
        frame: The process.
        knot: Where the piece starts.
        level: Its exponent.
        waves: With their factors.
        source: That of the piece, in x.
        lasting: The part of the source that comes from jumps to earlier pieces, in the bound y. It never ends.
        floor: v below the knot, as a function of the height above it, apart from what `lasting` accounts for.
        past: v on the earlier pieces.
        operation: What is to be applied to all that comes from the floor.
    """

    frame: Frame
    knot: sp.Expr
    level: Level | None = None
    waves: Waves = ()
    source: sp.Expr = sp.S.Zero
    lasting: sp.Expr = sp.S.Zero
    floor: ExpSum = ExpSum()  # noqa: RUF009
    past: tuple[Stretch, ...] = ()
    operation: Callable[[sp.Expr], sp.Expr] | None = None

    settles, nests = False, False

    @staticmethod
    def kept(constant: sp.Expr) -> sp.Expr:
        return constant

    @classmethod
    def below(cls, frame: Frame, value: sp.Expr, knot: sp.Expr) -> InScaleFunctions:
        """From v on all states below the knot."""
        if (floor := as_expsum(value, X)) is None:
            return cls(frame, -sp.oo).across(value, -sp.oo, knot, False)
        past = (Stretch(-sp.oo, knot, lambda z: substitute(value, {X: z})),)
        return cls(frame, knot, floor=floor.shifted(knot), past=past if value != 0 else ())

    @classmethod
    def delayed(
        cls, frame: Frame, floor: ExpSum, knot: sp.Expr, invert: Callable[[sp.Expr], sp.Expr], start: sp.Expr
    ) -> InScaleFunctions:
        """From the transform in time of v below the knot, in the height above it. `start` is v at the knot."""

        def unknown(_: sp.Expr) -> sp.Expr:
            raise frame.refusal("a fixed delay below a second region in which a rule acts at once")

        return cls(frame, knot, floor=floor, past=(Stretch(-sp.oo, knot, unknown),), operation=invert)

    @classmethod
    def scale(cls, level: Level, knot: sp.Expr, order: int = 0) -> InScaleFunctions:
        """W, or its derivative."""
        return cls(level.frame, knot, level, ((_Scale(level, knot, order), sp.S.One),))

    def plus(self, other: InScaleFunctions, factor: sp.Expr) -> InScaleFunctions:
        """For two on the same piece."""
        return replace(
            self,
            waves=(*self.waves, *((wave, factor * own) for wave, own in other.waves)),
            source=self.source + factor * other.source,
            lasting=self.lasting + factor * other.lasting,
            past=(*self.past, *(stretch.times(factor) for stretch in other.past)),
        )

    def _past(self, knot: sp.Expr) -> tuple[Stretch, ...]:
        return (*self.past, Stretch(self.knot, knot, self.at)) if self.waves else self.past

    def across(self, value: sp.Expr, low: sp.Expr, high: sp.Expr, reflects: bool) -> InScaleFunctions:
        """On to a piece on which v is given. Its value at the top is continued downwards, and jumps see the rest."""
        floor = value if reflects else substitute(value, {X: high})
        rest = [Stretch(-sp.oo, low, lambda z: -substitute(floor, {X: z}))] * (floor != 0 and low is not -sp.oo)
        rest += [Stretch(low, high, lambda z: substitute(value - floor, {X: z}))] * (value != floor)
        past, extended = self._past(low), as_expsum(floor, X)
        assert extended is not None
        return type(self)(
            self.frame,
            high,
            lasting=_of_y(lambda y: landing_rate(self.frame, [*past, *rest], y), "H"),
            floor=extended.shifted(high),
            past=(*past, *[Stretch(low, high, lambda z: substitute(value, {X: z}))] * (value != 0)),
        )

    def _from_the_floor(self, level: Level) -> Iterator[tuple[_Wave, sp.Expr]]:
        waves: Waves = tuple((_Continued(level, self.knot, m.rate, m.power), m.coefficient) for m in self.floor.terms)
        if self.operation and waves:
            waves = ((_Transformed(level, self.knot, waves, self.operation), sp.S.One),)
        yield from waves
        if self.lasting != 0:
            yield _Convolved(level, self.knot, self.lasting), sp.S.NegativeOne

    def _from_a_piece(self, level: Level, knot: sp.Expr) -> Iterator[tuple[_Wave, sp.Expr]]:
        assert self.level is not None
        kept = []
        for wave, factor in self.waves:
            if isinstance(wave, _Continued) and not wave.power and wave.level.gap(wave.theta) == 0:
                yield _Continued(level, knot, wave.theta, 0), factor * wave.at(knot)  # an exponential starts anywhere
                continue
            is_over = isinstance(wave, _Convolved) and wave.is_source and wave.end is None
            kept.append((replace(wave, end=knot) if is_over else wave, factor))  # type: ignore[call-arg]
        yield from self._changed(tuple(kept), level, knot) if kept and level is not self.level else kept

    def _step(self, waves: Waves, level: Level, start: sp.Expr, end: sp.Expr | None) -> tuple[_Wave, sp.Expr]:
        """∫ W(x - y) (Δk u(y) - Δd u'(y)) dy, for the sum u of the waves."""
        assert self.level is not None
        h = (level.killing - self.level.killing) * _of_y(lambda y: _total(waves, lambda wave: wave.at(y)), "u")
        if (more := level.drift - self.level.drift) != 0:
            h -= more * _of_y(lambda y: _total(waves, lambda wave: wave.slope(y)), "slope")
        factor, h = sp.factor_terms(h).as_independent(_y, as_Add=False)
        return _Convolved(level, start, h, end=end), factor

    def _changed(self, waves: Waves, level: Level, knot: sp.Expr) -> Waves:
        return *waves, self._step(waves, level, knot, None)

    @property
    def _is_cut(self) -> bool:
        """Whether the wave of the source ends with the piece, for its formula may have no value beyond."""
        return as_expsum(self.source, X) is None

    def onto(self, level: Level, knot: sp.Expr, source: sp.Expr) -> InScaleFunctions:
        """On to a piece on which the process lives."""
        if level.heading != 1:
            raise self.frame.refusal("a process that cannot move against its jumps, with these payments")
        waves = [*(self._from_a_piece(level, knot) if self.level else self._from_the_floor(level))]
        found = replace(self, knot=knot, level=level, source=source, floor=ExpSum(), past=self._past(knot))
        change = as_expsum((0 if found._is_cut else source) - (sp.S.Zero if self._is_cut else self.source), X)
        if change and change.terms:
            waves.append((_Driven(level, knot, change.shifted(knot)), sp.S.NegativeOne))
        if found._is_cut:
            waves.append((_Convolved(level, knot, substitute(source, {X: _y}), is_source=True), sp.S.NegativeOne))
        return replace(found, waves=tuple(waves))

    def at(self, x: sp.Expr) -> sp.Expr:
        return _total(self.waves, lambda wave: wave.at(x))

    def slope(self, x: sp.Expr) -> sp.Expr:
        return _total(self.waves, lambda wave: wave.slope(x))

    def growth(self) -> sp.Expr:
        """The factor of W in v far out, if the piece has no end."""
        level, knot = self.level, self.knot
        assert level is not None

        def pull(wave: _Wave) -> sp.Expr:
            more = level.drift - wave.level.drift
            return wave.pull(knot, level.Phi) + (more * wave.at(knot) if more != 0 else 0)

        closed = as_expsum(self.source, X)
        rest = self.lasting + (substitute(self.source, {X: _y}) if closed is None else 0)
        ahead = closed.shifted(knot).laplace(level.Phi) if closed else sp.S.Zero
        ahead += integral(sp.exp(-level.Phi * (_y - knot)) * rest, _y, knot, sp.oo) if rest != 0 else 0
        return collected(_total(self.waves, pull) - ahead)

    def settled(self) -> InScaleFunctions:
        return self


class OverThePast(InScaleFunctions):
    """The same with integrals up to the knot, which do not lengthen with x.

    From where a wave starts, the integral up to x has a closed form: it gives the wave the new scale functions.
    """

    def _changed(self, waves: Waves, level: Level, knot: sp.Expr) -> Waves:
        if not all(wave.level is self.level and not isinstance(wave, _Convolved) for wave, _ in waves):
            return super()._changed(waves, level, knot)
        found = [(replace(wave, level=level), factor) for wave, factor in waves]
        for wave, factor in waves:
            if isinstance(wave, _Scale):  # Z has the drift in its definition, and the others start at 0
                found.append((_Scale(level, wave.knot), factor * (level.drift - wave.level.drift) * wave.at(wave.knot)))
        for start in dict.fromkeys(wave.knot for wave, _ in waves):
            step, factor = self._step(tuple(pair for pair in waves if pair[0].knot == start), level, start, knot)
            found.append((step, -factor))
        return tuple(found)
