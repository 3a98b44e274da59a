"""Two-sided exit of a diffusion, watched continuously or at Poisson times.

Each end has the solution of 𝓛u = qu that meets the condition there: it vanishes if the process is watched
continuously, and else joins smoothly to the solution for q + λ that falls away outside.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgittins.expressions.definitions import Definition
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import bound
from symgittins.fluctuation.fundamental_solutions import Scale, Solution, coefficients
from symgittins.fluctuation.fundamental_solutions import x as _x
from symgittins.models.process import Dynamics


@dataclass(frozen=True)
class DiffusionExit:
    """Exit from [low, high], for states within it. `rate` is that of the observations, or oo. A `way` is 1 for the
    upper end, and -1 for the lower.
    """

    dynamics: Dynamics
    q: sp.Expr
    rate: sp.Expr
    low: sp.Expr
    high: sp.Expr

    @cached_property
    def _inside(self) -> Dynamics:
        """Any two solutions will do within the interval. Numerical ones start from barriers at its ends."""
        free = Dynamics(self.dynamics.free, refraction=self.dynamics.refraction)
        is_closed = free.is_free and free.free.as_diffusion().fundamental(bound("s"), _x) is not None
        return free if is_closed else free._replace(lower=self.low, upper=self.high)

    @property
    def route(self) -> str:
        if self.q == 0:
            return "the scale function of the diffusion"
        return "fundamental solutions " + ("in closed form" if self._inside.is_free else "from the Riccati equation")

    def leaves_at_once(self, way: int) -> bool:
        return self.rate is sp.oo

    def _end(self, way: int) -> sp.Expr:
        return self.high if way > 0 else self.low

    def _outside(self, way: int) -> Solution:
        return Solution(self.dynamics, self.q + self.rate, way)

    def _room(self, way: int) -> sp.Expr:
        """The length over which the solution outside falls away."""
        return sp.S.Zero if self.rate is sp.oo else 1 / self._outside(way).decay(self._end(way))

    def _towards(self, way: int) -> tuple[Definition, Definition]:
        """The solution that meets the condition at the other end, and its slope in this direction."""
        start, room = self._end(-way), self._room(-way)
        if self.q == 0:
            scale = Scale(self._inside, self.low)
            value, slope = scale.between(*(start, _x)[::way]) + room * scale.density(start), scale.density(_x)
        else:
            rises, falls = (Solution(self._inside, self.q, side) for side in (-way, way))
            weight = (1 - room * rises.decay(start)) / (1 + room * falls.decay(start))
            rising = rises.ratio(_x, self._end(way))
            falling = weight * rises.ratio(start, self._end(way)) * falls.ratio(_x, start)
            value, slope = rising - falling, rises.decay(_x) * rising + falls.decay(_x) * falling
        name = "u" if way > 0 else "v"
        return Definition(name, (_x,), value), Definition(name, (_x,), way * slope, primes=1)

    def transform(self, way: int, x: sp.Expr) -> sp.Expr:
        (value, slope), end = self._towards(way), self._end(way)
        seen = 1 if self.rate is sp.oo else self.rate / (self.q + self.rate)
        return seen * value(x) / (value(end) + way * self._room(way) * slope(end))

    def density(self, x: sp.Expr, y: sp.Expr) -> sp.Expr:
        (u, du), (v, dv) = self._towards(1), self._towards(-1)
        wronskian = coefficients(self._inside, y)[1] * (du(y) * v(y) - u(y) * dv(y)) / 2
        inside = cases((u(x) * v(y) / wronskian, x <= y), (v(x) * u(y) / wronskian, True))
        if self.rate is sp.oo:
            return cases((inside, (self.low < y) & (y < self.high)), (sp.S.Zero, True))
        bottom, top = self.dynamics.interval
        above, below = (self.transform(w, x) / self.rate * self._outside(w).weight(y, self._end(w)) for w in (1, -1))
        beyond = sp.Or(*(y >= top,) * (top is not sp.oo), *(y <= bottom,) * (bottom is not -sp.oo))
        return cases((sp.S.Zero, beyond), (above, y > self.high), (below, y < self.low), (inside, True))
