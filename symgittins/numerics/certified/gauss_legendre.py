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
    Undefined,
    Unsupported,
    finite,
    hull,
    inexact,
    is_real,
    radius,
    within,
)
from symgittins.numerics.certified.asymptotics import Expansion, HalfLine
from symgittins.numerics.precision import mp, tolerance

_UNKNOWN = acb("nan", "nan")
_TINY = arb((1, -(2**200)))


class Integrand(NamedTuple):
    """One function in three forms. `on_boxes` raises Inexact unless it is analytic on the whole box."""

    on_balls: Callable[[Ball], Ball]
    on_boxes: Callable[[Ball], Ball]
    far_out: Callable[[Expansion], Expansion | Ball]


class OverBudget(Inexact):
    """The bound would take too many evaluations."""


class Quadrature:
    """The integrals of the pieces of one range. They share a budget, and the size against which errors are measured."""

    def __init__(self, scale: Ball = ZERO) -> None:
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
            raise failures[0]
        finite(result, "an integrand is not bounded inside its range")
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

    def _refuse_divergence(self, f: Integrand, end: Ball, way: int, power: int) -> None:
        line = HalfLine.eventually(4)
        try:
            found = line.variable().like(f.far_out(line.variable(power) * way + end)) * line.variable(power - 1)
            converges = found.is_integrable()
        except (Inexact, Undefined) as error:
            raise Unsupported("the integrand has no bound towards an end") from error
        if not converges:
            raise Divergent("an integral does not converge")

    def to_infinity(self, f: Integrand, a: Ball, way: int) -> Ball:
        """The integral over the half-line from a in the direction `way`."""
        self._refuse_divergence(f, ZERO, way, 1)
        total, reach = self.between(f, *(a, a + way)[::way]), arb(1)
        while True:
            ends = a + way * reach, a + way * reach * 4
            part = self.panel(f, *ends[::way])
            total, reach = total + part, reach * 4
            distance = inexact(way * ends[1]).lower()
            if distance > 3 and inexact(part).abs_lower() <= self._scale:
                with suppress(Inexact, Undefined):
                    if not self._is_negligible(inexact(f.on_balls(ends[1])).abs_lower() * reach / 1024):
                        continue
                if (rest := self._beyond(f, ZERO, way, 1, distance)) is not None:
                    return total + rest

    def _from_a_singular_end(self, f: Integrand, end: Ball, way: int, reach: arb) -> Ball:
        """The integral between `end` and end + way * reach."""
        total, is_tested = ZERO, False
        while True:
            try:
                rest = f.on_balls(hull(end, end + way * reach)) * reach
                if self._is_negligible(radius(rest)):
                    return total + rest
            except (Inexact, Undefined):
                if not is_tested:
                    self._refuse_divergence(f, end, way, -1)
                is_tested = True
                if reach < 0.25 and (rest := self._beyond(f, end, way, -1, (1 / reach).lower())) is not None:
                    return total + rest
            total += self.panel(f, *(end + way * reach / 256, end + way * reach)[::way])
            reach /= 256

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
