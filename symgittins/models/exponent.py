"""The Laplace exponent ψ(θ) = log E exp(θ Y(1)) of a Lévy process, and the path properties that it implies."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import mpmath
import sympy as sp

from symgittins.algebra.standard_forms import line
from symgittins.errors import InputError, brief
from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import rough, sign
from symgittins.evaluation.singularities import critical_parts, zeros
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.symbols import THETA
from symgittins.numerics.ball import Ball, Inexact, Undefined
from symgittins.numerics.precision import mp, precision

_FAR = sp.Integer(2) ** 200


@dataclass(frozen=True)
class Exponent:
    """A general exponent `psi`, in the symbol THETA, with the directions in which the process jumps.

    Asymptotic properties, such as bounded variation, are estimated from ψ at very large or very small θ, not proved.
    If ψ has symbolic parameters, the process is taken to move up and to have unbounded variation.
    """

    psi: sp.Expr
    jumps_up: bool
    jumps_down: bool

    @property
    def conditions(self) -> list[Condition]:
        """What the derived formulas assume of the symbols in ψ."""
        return []

    @cached_property
    def _has_symbols(self) -> bool:
        return bool(self.psi.free_symbols - {THETA})

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self.psi, [THETA])

    def rough(self, theta: sp.Expr | int, imaginary: bool = False) -> mpmath.mpf | mpmath.mpc:
        """ψ(θ), or its imaginary part, as an mpmath number; 0 where it cannot be told from 0."""
        with precision(3000):
            value = self._evaluator(Evaluator(sp.S(theta))())
            value = value.imag if imaginary else value
            return 0 if value.may_be_zero else value.mid

    def _extreme(self, unit: complex, way: int, per_theta: bool = False) -> list[mpmath.mpc]:
        """ψ(θ), or ψ(θ)/θ, at θ = unit * u and unit * u², for a u that is huge (way 1) or tiny (way -1).

        u is the most extreme at which ψ can be evaluated, so that nearly equal powers of θ can be told apart.
        """
        with precision(3000):
            for bits in (2**40, 2**20, 1200, 200):
                points = [Ball.rounded(unit * mp.ldexp(1, way * k * bits)) for k in (1, 2)]
                with suppress(Inexact, Undefined):
                    values = [
                        self._evaluator(point) / point if per_theta else self._evaluator(point) for point in points
                    ]
                    if all(value.err < value.size - 400 for value in values):
                        return [
                            mp.mpc(*(0 if part.may_be_zero else part.mid for part in (value.real, value.imag)))
                            for value in values
                        ]
        raise self._unclear()

    def _unclear(self) -> InputError:
        return InputError(
            f"psi = {brief(self.psi)} is too close to the edge between bounded and unbounded variation to classify. "
            "Use a power of theta that is further from 1"
        )

    @cached_property
    def moves_up(self) -> bool:
        """False if -Y is a subordinator."""
        if self.jumps_up or self._has_symbols or self._extreme(1, 1)[1].real > 0:
            return True
        return not self.has_bounded_variation or self.drift_sign > 0

    @property
    def drifts_down(self) -> bool:
        return bool(self._extreme(1, -1)[1].real < 0)

    @property
    def vanishes_at_zero(self) -> bool:
        near, nearer = self._extreme(1j, -1)
        return bool(abs(nearer) <= abs(near) * 0.75)

    @cached_property
    def _far_values(self) -> list[mpmath.mpc]:
        return self._extreme(1j, 1)

    @cached_property
    def _far_slopes(self) -> list[mpmath.mpc]:
        return self._extreme(1j, 1, per_theta=True)

    @property
    def has_bounded_variation(self) -> bool:
        if self._has_symbols:
            return False
        with precision(400):
            near, far = (abs(slope.imag) for slope in self._far_slopes)
            if near / 2 < far < near * (1 - mp.ldexp(1, -150)):
                raise self._unclear()
            return bool(far <= near / 2)

    @property
    def drift_sign(self) -> int:
        """The sign of the drift lim ψ(θ)/θ, for a process of bounded variation."""
        near, far = (slope.real for slope in self._far_slopes)
        if abs(far) > abs(near) / 2 and abs(far - near) > abs(far) / 1000:
            raise self._unclear()
        return 0 if abs(far) <= abs(near) / 2 else 1 if far > 0 else -1

    @property
    def is_bounded(self) -> bool:
        """Whether ψ is bounded on the imaginary axis: the process is then compound Poisson, without drift."""
        return not self._has_symbols and bool(abs(self._far_values[1]) < 1.5 * abs(self._far_values[0]))

    @cached_property
    def reach(self) -> sp.Expr:
        """The supremum of the θ ≥ 0 with E exp(θ Y(1)) finite: the first singularity of ψ on the positive axis."""
        if not self.jumps_up:
            return sp.oo
        if self.rough(1 / _FAR, imaginary=True) or self.psi.has(sp.Abs, sp.sign):
            return sp.S.Zero
        found = zeros(critical_parts(self.psi, THETA), THETA, sp.S.Zero, sp.oo)
        return min((zero for zero in found if sign(zero) == 1), key=rough, default=sp.oo)

    @property
    def order_at_zero(self) -> float:
        """The power p for which Re ψ(iu) behaves like u**p as u → 0."""
        near, far = (self.rough(sp.I / _FAR**k).real for k in (1, 2))
        return round(float(mp.log(near / far, int(_FAR))), 6)

    def derivative_at_zero(self, order: int) -> sp.Expr:
        value = self.psi.diff(THETA, order)
        found = sp.powsimp(value).xreplace({THETA: sp.S.Zero})
        if found.has(sp.nan, sp.zoo):
            found = sp.limit(value.xreplace({THETA: sp.I * (u := sp.Dummy(positive=True))}), u, 0)
        if found.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Limit, sp.AccumBounds):
            raise InputError(
                f"this reward needs moment {order} of the jumps of psi = {brief(self.psi)}, which is infinite"
            )
        return found

    @cached_property
    def frequency(self) -> sp.Expr:
        """About 2π/size, summed over jumps of a fixed or nearly fixed size: the period in u of terms of ψ(iu)."""
        sizes = [found[0] for node in self.psi.atoms(sp.exp) if (found := line(node.args[0], THETA))]
        for power in self.psi.atoms(sp.Pow):
            if (found := line(power.base, THETA)) and found[1] != 0 and (power.exp < -10) is sp.true:
                sizes.append(power.exp * found[0] / found[1])
        return sp.Add(*(6 / abs(size) for size in sizes if size.is_number and size != 0))

    def at(self, theta: sp.Expr) -> sp.Expr:
        return self.psi.xreplace({THETA: theta})

    def dual(self) -> Exponent:
        """The exponent of -Y."""
        return Exponent(self.at(-THETA), self.jumps_down, self.jumps_up)


def no_exponent(psi: sp.Expr, reason: str) -> InputError:
    return InputError(
        f"psi = {brief(psi)} is no Laplace exponent: {reason}. "
        "Write log E exp(theta*Y(1)), as in theta + theta**2/2 - 6*theta/(2 + theta)"
    )
