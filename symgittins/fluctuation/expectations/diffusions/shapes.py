"""The general solution of 𝓛V - K V + F = 0 on one piece, as a basis and a particular solution.

With one phase K is the level of killing. The basis is then φ and ψ at that level, or the scale function at the level 0,
and the particular solution is a closed form, or else the integral against the Green function. Phases are taken apart
if K has distinct real eigenvalues. Whatever is left is solved numerically.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

import sympy as sp

from symgittins.evaluation.derivatives import derivative
from symgittins.evaluation.signs import sign
from symgittins.expressions.definitions import Definition
from symgittins.expressions.equations import TwoPoint
from symgittins.expressions.substitution import integral, substitute
from symgittins.expressions.symbols import bound
from symgittins.fluctuation.fundamental_solutions import (
    Scale,
    Solution,
    chart,
    charted,
    generator,
    log_scale_density,
    x,
    y,
)
from symgittins.fluctuation.particular_solutions import grows_at_most_linearly, particular_solution
from symgittins.models.process import DiffusionProcess, Dynamics
from symgittins.numerics.estimated.two_point import Edge

Shape: TypeAlias = Callable[[sp.Expr, int], sp.Matrix]
"""From a state, and the order 0 or 1 of the derivative, to a column with an entry for each phase."""
_Scalar: TypeAlias = Callable[[sp.Expr, int], sp.Expr]
_MOST_LEVELS = 4


class Side(Enum):
    """What a piece meets at one end. All but KNOT are ends of the state space."""

    KNOT = auto()
    ABSORBING = auto()
    """It is reached, and v is given there."""
    ESCAPE = auto()
    """It attracts, and nothing else ends the stay."""
    FREE = auto()
    """Nothing flows through it: it is not reached, or the drift alone carries the process back."""
    REFLECTING = auto()
    """It is reached, and a rule pushes the process back."""


class General(NamedTuple):
    basis: list[Shape]
    particular: Shape
    route: str


CLOSED = "fundamental solutions in closed form"
_SCALE, _RICCATI = "the scale function of the diffusion", "fundamental solutions from the Riccati equation"
_NUMERICAL = "the generator equation, solved numerically"


def _along(direction: sp.Matrix, scalar: _Scalar) -> Shape:
    return lambda state, order: direction * scalar(state, order)


def _explicit(expr: sp.Expr | sp.Matrix) -> Shape:
    column = sp.Matrix([expr])
    return lambda state, order: column.applyfunc(lambda e: substitute(derivative(e, x) if order else e, {x: state}))


@dataclass(frozen=True)
class Equation:
    """`level` is the least eigenvalue of K, and `source` is F, in the bound x. `ends` and `sides` are by the way."""

    process: DiffusionProcess
    matrix: sp.Matrix
    level: sp.Expr
    source: sp.Matrix
    ends: Mapping[int, sp.Expr]
    sides: Mapping[int, Side]
    is_complex: bool

    @property
    def _given(self) -> list[int]:
        """The ends at which a condition is to be met. Each adds a solution to the basis."""
        return [way for way in (-1, 1) if self.sides[way] in (Side.KNOT, Side.ABSORBING)]

    @cached_property
    def _has_closed_forms(self) -> bool:
        return self.process.fundamental(bound("s"), x) is not None

    def _suits(self, u: sp.Expr, way: int, is_killed: bool) -> bool:
        """Whether Dynkin's formula for the particular solution u has no term from that end, if the value is finite."""
        if self.sides[way] is Side.KNOT or u == 0 or (is_killed and not u.has(x)):
            return True
        if self.sides[way] is Side.REFLECTING:
            return False
        if abs(self.ends[way]) is sp.oo:
            return grows_at_most_linearly(*self.process.coefficients(x))
        if self._has_closed_forms and Solution(Dynamics(self.process), bound("s"), way).exponentials:
            return True
        return bool(u.is_polynomial(x)) and (is_killed or self.sides[way] is not Side.ESCAPE)

    @cached_property
    def _closed_particular(self) -> sp.Matrix | None:
        """For several phases it is the same rational function of K as it is of the level for one."""
        n, total, is_killed = self.matrix.rows, sp.zeros(self.matrix.rows, 1), self.level != 0
        level = self.matrix[0] if n == 1 else bound("s")
        for k, payment in enumerate(self.source):
            found = particular_solution(*self.process.coefficients(x), level, payment)
            if found is None or not all(self._suits(found.u, way, is_killed) for way in (-1, 1)):
                return None
            if n == 1:
                return sp.Matrix([found.u])
            for term in sp.Add.make_args(sp.expand_mul(found.u)):
                factor, function = term.as_independent(x, as_Add=False)
                top, bottom = (_of_matrix(part, level, self.matrix) for part in sp.fraction(sp.together(factor)))
                if sign(sp.factor(bottom.det())) == 0:
                    return None
                total += (bottom.inv() * top[:, k]).applyfunc(sp.factor) * function
        return total

    def _undiscounted(self) -> General | None:
        dynamics, one = Dynamics(self.process), sp.Matrix([1])
        is_inside = all(side in (Side.KNOT, Side.FREE) for side in self.sides.values())
        if not is_inside and log_scale_density(dynamics) is None:
            return None
        scale = Scale(dynamics, next((self.ends[w] for w in (-1, 1) if self.sides[w] is Side.KNOT), None))

        def towards(way: int, state: sp.Expr, order: int) -> sp.Expr:
            """The solution that vanishes at the other end, or is flat there."""
            if self.sides[-way] is Side.FREE:
                return sp.S(1 - order)
            return way * scale.density(state) if order else scale.between(*(self.ends[-way], state)[::way])

        def green(state: sp.Expr, order: int) -> sp.Expr:
            paid = substitute(2 * self.source[0] / self.process.coefficients(x)[1] / scale.density(x), {x: y})
            parts = [
                towards(-way, state, order) * integral(towards(way, y, 0) * paid, y, *(self.ends[-way], state)[::way])
                for way in (-1, 1)
                if state != self.ends[-way] and towards(-way, state, order) != 0
            ]
            return sp.Add(*parts) / (1 if Side.FREE in self.sides.values() else towards(1, self.ends[1], 0))

        if (closed := self._closed_particular) is None and scale.between(y, x).has(sp.Integral):
            return None  # nested integrals would be slower than the equation, and no more certain
        basis = [_along(one, partial(towards, way)) for way in self._given]
        return General(basis, _along(one, green) if closed is None else _explicit(closed), _SCALE)

    def _solution(self, side: int) -> Solution:
        """Any two solutions will do between knots. A numerical one starts from a barrier at the knot."""
        barrier = self.ends[side] if self.sides[side] is Side.KNOT and not self._has_closed_forms else None
        dynamics = Dynamics(self.process, *(None, barrier)[::side])
        return Solution(dynamics, self.matrix[0], side)

    def _falling(self, side: int, state: sp.Expr, order: int) -> sp.Expr:
        """φ or ψ. It is 1 at the end from which it falls, so that nothing overflows."""
        solution, start = self._solution(side), self.ends[-side]
        if Side.ABSORBING in self.sides.values():
            if self.sides[-1] is Side.ABSORBING and state == self.ends[-1]:
                return self.process.fundamental_at_zero(self.matrix[0])[side > 0]  # type: ignore[index]
            value = solution.function(state)
        else:
            value = sp.S.One if state == start else solution.ratio(state, start)
        return -side * solution.decay_at(state) * value if order else value

    def _green(self) -> Shape:
        """(φ(x) ∫ ψ f dm + ψ(x) ∫ φ f dm)/w over the piece, with the Wronskian w taken at x."""
        phi, psi = self._solution(1), self._solution(-1)
        fluxes = [solution.flux(self.source[0], self.ends[-1], self.ends[1]) for solution in (phi, psi)]

        def green(state: sp.Expr, order: int) -> sp.Expr:
            above, below = (0 if state == self.ends[w] else f(state) for w, f in zip((1, -1), fluxes, strict=True))
            a, b = phi.decay_at(state), psi.decay_at(state)
            return (b * above - a * below if order else above + below) / (a + b)

        return _along(sp.Matrix([1]), green)

    def _discounted(self) -> General | None:
        closed, is_closed = self._closed_particular, self._has_closed_forms
        if self.is_complex and (closed is None or not is_closed):
            return None
        if Side.ABSORBING in self.sides.values() and (
            closed is None or self.process.fundamental_at_zero(self.matrix[0]) is None
        ):
            return None
        basis = [_along(sp.Matrix([1]), partial(self._falling, -way)) for way in self._given]
        return General(basis, self._green() if closed is None else _explicit(closed), CLOSED if is_closed else _RICCATI)

    def _by_levels(self) -> General | None:
        """With K = P diag(levels) P⁻¹, each entry of P⁻¹V has one phase."""
        levels = _real_eigenvalues(self.matrix) if self._has_closed_forms else None
        if levels is None:
            return None
        unit, parts = sp.eye(len(levels)), []
        for level in levels:
            others = [(self.matrix - other * unit) / (level - other) for other in levels if other != level]
            projector = sp.prod(others, unit).applyfunc(sp.simplify)
            i, j = next((i, j) for i in range(len(levels)) for j in range(len(levels)) if projector[i, j] != 0)
            one = replace(self, matrix=sp.Matrix([level]), level=level, source=projector[i, :] * self.source)
            if (found := one._undiscounted() if level == 0 else one._discounted()) is None:
                return None
            parts.append((projector[:, j] / projector[i, j], found))

        def spread(direction: sp.Matrix, shape: Shape) -> Shape:
            return lambda state, order: direction * shape(state, order)

        def particular(state: sp.Expr, order: int) -> sp.Matrix:
            return sum((d * found.particular(state, order) for d, found in parts), sp.zeros(len(levels), 1))

        return General([spread(d, shape) for d, found in parts for shape in found.basis], particular, CLOSED)

    def _numerical(self) -> General:
        closed, n = self._closed_particular, self.matrix.rows
        source = self.source if closed is None else sp.zeros(n, 1)
        (forth, _), (equation, kinks) = (
            chart(self.process, 1),
            charted(Dynamics(self.process), 1, sp.S.One, list(source)),
        )
        ends = [forth.xreplace({x: self.ends[w]}) if self.sides[w] is Side.KNOT else w * sp.oo for w in (-1, 1)]
        edges = [
            Edge.GIVEN if w in self._given else Edge.ZERO if self.sides[w] is Side.ESCAPE else Edge.FLAT
            for w in (-1, 1)
        ]
        problem = (
            equation,
            sp.Tuple(*map(tuple, self.matrix.tolist())),
            sp.Tuple(*ends),
            sp.Tuple(*map(int, edges)),
            kinks,
        )
        j, i = bound("j"), bound("i")
        shown = (self.matrix[0], source[0]) if n == 1 else (problem[1], sp.Tuple(*source))
        sentence = (
            "{0} is entry i of solution j of {1} = K u - F from {4} to {5}, with K = {2} and F = {3}. "
            "Solution 0 vanishes at the knots. Each other has F = 0, and is 1 in one entry at one knot"
        )
        about = (sentence, generator(Dynamics(self.process))[0], *shown, self.ends[-1], self.ends[1])
        value = Definition("u", (j, i, x), TwoPoint(*problem, j, i, 0, forth), note=about)
        steepness = TwoPoint(*problem, j, i, 1, forth) * forth.diff(x)
        slope = replace(value, body=steepness, primes=1, note=("", value(j, i, x)))

        def shape(column: int, state: sp.Expr, order: int) -> sp.Matrix:
            for first, way in ((1, -1), (1 + n, 1)):
                if state == self.ends[way] and not order:
                    return sp.Matrix([int(column == first + k) for k in range(n)])
            return sp.Matrix([(slope if order else value)(column, k + 1, state) for k in range(n)])

        basis = [partial(shape, 1 + k + n * (way > 0)) for way in self._given for k in range(n)]
        return General([*basis], partial(shape, 0) if closed is None else _explicit(closed), _NUMERICAL)

    def solved(self) -> General:
        if Side.REFLECTING in self.sides.values():
            return self._numerical()
        method = (
            self._by_levels if self.matrix.rows > 1 else self._undiscounted if self.matrix[0] == 0 else self._discounted
        )
        return method() or self._numerical()


def _of_matrix(polynomial: sp.Expr, variable: sp.Symbol, matrix: sp.Matrix) -> sp.Matrix:
    found = sp.zeros(matrix.rows)
    for coefficient in sp.Poly(polynomial, variable).all_coeffs():
        found = (found * matrix + coefficient * sp.eye(matrix.rows)).expand()
    return found


def _real_eigenvalues(matrix: sp.Matrix) -> list[sp.Expr] | None:
    """If they are few and distinct, and need no radicals beyond square roots."""
    if matrix.rows > _MOST_LEVELS:
        return None
    s, found = sp.Dummy(), list[sp.Expr]()
    for factor, power in sp.factor_list(sp.numer(sp.together((s * sp.eye(matrix.rows) - matrix).det())), s)[1]:
        degree = sp.degree(factor, s)
        if degree and (power > 1 or degree > 2 or (degree == 2 and sign(sp.discriminant(factor, s)) != 1)):
            return None
        found += sp.roots(factor, s) if degree else []
    return found if len(found) == matrix.rows else None
