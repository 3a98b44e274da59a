"""Rigorous integration over a range that may be infinite, of a function that may be singular at its ends.

Panels are integrated by flint's Gauss-Legendre rule (Petras's algorithm), whose error bound comes from the size of
the integrand on a complex box around each. Towards an infinite or singular end the panels grow or shrink
geometrically, until an asymptotic expansion of the integrand bounds all that is left. Samples only steer the effort.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from flint import acb, arb

from symgittins.numerics.ball import (
    ZERO,
    Ball,
    Divergent,
    Inexact,
    TooSlow,
    Undefined,
    Unsupported,
    hull,
    inexact,
    is_real,
    midpoint,
    radius,
    rational,
    size_bits,
    to_fraction,
    within,
)
from symgittins.numerics.certified.asymptotics import Expansion, HalfLine
from symgittins.numerics.precision import extra_precision, mp, tolerance

_UNKNOWN = acb("nan", "nan")
_TINY = arb((1, -(2**200)))


class Integrand(NamedTuple):
    """One function in three forms. `on_boxes` raises Inexact unless it is analytic on the whole box."""

    on_balls: Callable[[Ball], Ball]
    on_boxes: Callable[[Ball], Ball]
    far_out: Callable[[Expansion], Expansion | Ball]


class Unbounded(Inexact):
    """The integrand may have a pole inside its range."""


class OverBudget(Inexact):
    """The bound would take too many evaluations."""


class Quadrature:
    """The integrals of the pieces of one range. They share a budget, and the size against which errors are measured.

    What is left next to an end, if it cannot be bounded, goes to `estimate(low, high)`. None stands for ∓∞.
    """

    def __init__(self, estimate: Callable[[Ball | None, Ball | None], Ball], scale: Ball = ZERO) -> None:
        self._estimate = estimate
        self._relative = arb(2) ** -tolerance()
        self._scale, self._budget = inexact(scale).abs_lower(), 30_000 + 4 * tolerance() ** 2
        self._is_real = True

    def _spend(self, evaluations: int) -> None:
        self._budget -= evaluations
        if self._budget < 0:
            raise OverBudget("a rigorous bound on an integral would take too long")

    def _is_negligible(self, size: Ball) -> bool:
        return bool(inexact(size).abs_upper() <= self._scale * self._relative)

    def panel(self, f: Integrand, a: Ball, b: Ball) -> Ball:
        """The integral between two points at which f is bounded."""
        failures: list[BaseException] = []

        def value(z: acb, analytic: bool) -> acb:
            if failures:  # let flint finish at once
                return acb(0)
            try:
                self._spend(1)
                found = f.on_boxes(z) if analytic else f.on_balls(z.real)
            except (Unsupported, OverBudget) as error:
                failures.append(error)
                return acb(0)
            except (Inexact, Undefined):
                return _UNKNOWN
            except BaseException as error:
                failures.append(error)
                return acb(0)
            return acb(found)

        noise = arb(0)
        with suppress(Inexact):
            sample = f.on_balls(inexact(3 * a + 4 * b) / 7)
            self._is_real &= is_real(sample)
            noise = radius(sample * inexact(b - a).mid())
            self._scale = self._scale.max(inexact(sample * (b - a)).abs_lower() / 1024).lower()
        least = (self._scale * self._relative + noise + _TINY).upper()
        result = acb.integral(
            value, acb(a), acb(b), rel_tol=self._relative, abs_tol=least, eval_limit=2**30, depth_limit=4 * mp.prec
        )
        if failures:
            raise failures[0].__cause__ if isinstance(failures[0].__cause__, KeyboardInterrupt) else failures[0]
        if not result.is_finite():
            raise Unbounded("an integrand is not bounded inside its range")
        self._scale = self._scale.max(result.abs_lower())
        return result.real if self._is_real and result.imag.contains(0) else result

    def _beyond(self, f: Integrand, end: Ball, way: int, power: int, start: arb) -> Ball | None:
        """The integral over the points end + way t**power for t ≥ start, if an expansion shows it to be negligible."""
        for order in (1, 4):
            self._spend(100)
            line = HalfLine(start.log(), order)
            try:
                found = line.variable().like(f.far_out(line.variable(power) * way + end)) * line.variable(power - 1)
                bound = found.integral_bound()
            except Unsupported:
                raise
            except (Inexact, Undefined):
                continue
            return within(bound, self._is_real and found.is_real) if self._is_negligible(bound) else None
        return None

    def _has_bound(self, f: Integrand, end: Ball, way: int, power: int) -> bool:
        """Whether an expansion shows that the integral converges at this end. Raise Divergent if it does not."""
        line = HalfLine.eventually(4)
        try:
            found = line.variable().like(f.far_out(line.variable(power) * way + end)) * line.variable(power - 1)
            converges = found.is_integrable()
        except (Inexact, Undefined):
            return False
        if not converges:
            raise Divergent("an integral does not converge")
        return True

    def _rest(self, converges: bool, a: Ball | None, b: Ball | None) -> Ball:
        """By an estimate, whose samples cannot tell slow convergence from none."""
        try:
            return self._estimate(a, b)
        except Divergent as error:
            raise TooSlow("an integral converges, but too slowly for quadrature") if converges else error from None

    def to_infinity(self, f: Integrand, a: Ball, way: int) -> Ball:
        """The integral over the half-line from a in the direction `way`."""
        has_bound = self._has_bound(f, ZERO, way, 1)
        total, reach = self.between(f, *(a, a + way)[::way]), arb(1)
        with suppress(OverBudget):
            while has_bound or reach < 64:
                ends = a + way * reach, a + way * reach * 4
                part = self.panel(f, *ends[::way])
                total, reach = total + part, reach * 4
                distance = inexact(way * ends[1]).lower()
                if has_bound and distance > 3 and inexact(part).abs_lower() <= self._scale:
                    with suppress(Inexact, Undefined):
                        if not self._is_negligible(inexact(f.on_balls(ends[1])).abs_lower() * reach / 1024):
                            continue
                    if (rest := self._beyond(f, ZERO, way, 1, distance)) is not None:
                        return total + rest
        return total + self._rest(has_bound, *(a + way * reach, None)[::way])

    @staticmethod
    def _is_real_near(f: Integrand, end: Ball, way: int, reach: arb) -> bool:
        """A ball around the end also holds points beyond it, where a power is complex. An expansion holds none."""
        if not reach < 0.25:
            return False
        t = HalfLine(-reach.log(), 1).variable(-1)
        with suppress(Inexact, Undefined):
            return t.like(f.far_out(t * way + end)).is_real
        return False

    def _from_a_singular_end(self, f: Integrand, end: Ball, way: int, reach: arb) -> Ball:
        """The integral between `end` and end + way * reach."""
        total, has_bound, first = ZERO, None, reach
        kept, left = total, reach  # an estimate takes over from here, where it still has room to sample
        with suppress(OverBudget, Unbounded):
            while True:
                try:
                    rest = f.on_balls(hull(end, end + way * reach)) * reach
                    if self._is_negligible(radius(rest)):
                        if self._is_real and not is_real(rest) and self._is_real_near(f, end, way, reach):
                            rest = rest.real
                        return total + rest
                except (Inexact, Undefined):
                    has_bound = self._has_bound(f, end, way, -1) if has_bound is None else has_bound
                    if not has_bound and reach < first / 2**16:
                        break
                    if (
                        reach < 0.25
                        and has_bound
                        and (rest := self._beyond(f, end, way, -1, (1 / reach).lower())) is not None
                    ):
                        return total + rest
                # The distance from a rational end can be kept exact.
                with extra_precision(max(-size_bits(reach), 0) // 64 * 64 if end != 0 and radius(end) == 0 else 0):
                    total += self.panel(f, *(end + way * reach / 256, end + way * reach)[::way])
                reach /= 256
                if reach >= first / 2**16:
                    kept, left = total, reach
        return kept + self._rest(bool(has_bound), *(end, end + way * rational(to_fraction(midpoint(left))))[::way])

    def between(self, f: Integrand, a: Ball, b: Ball) -> Ball:
        """The integral from a to b > a."""
        total, ends, reach = ZERO, [a, b], (inexact(b - a) / 4).lower()
        singular = []
        for k, way in enumerate((1, -1)):
            try:
                f.on_boxes(ends[k] + within(reach * arb(2) ** -(mp.prec // 2), real=False))
            except Unsupported:
                raise
            except (Inexact, Undefined):
                singular.append((ends[k], way))
                ends[k] += way * reach
        total = self.panel(f, *ends)
        for end, way in singular:
            total += self._from_a_singular_end(f, end, way, reach)
        return total
