"""Jump diffusions: Brownian motion with drift, plus compound Poisson jumps."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from symgittins.errors import InputError, brief
from symgittins.models.compound_exponent import CompoundExponent, Jumps
from symgittins.models.domains import NonNegative, Positive, Real, items, non_negative
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law
from symgittins.models.process import LevyProcess
from symgittins.models.sampling import JumpProcess


def _signed(law: Law, way: int, rng: np.random.Generator, size: int) -> np.ndarray:
    return way * law.sample(rng, size)


class _Jumps:
    """The reader of a pair (rate, law of the sizes)."""

    condition = non_negative.condition

    def __call__(self, value: Any, what: str) -> tuple[sp.Expr, Law]:
        try:
            pair = items(value, what)
        except InputError:
            pair = []
        if len(pair) != 2:
            raise InputError(f"{what} = {brief(value)}, but it must be a pair (rate, law), such as (6, Exp(2))")
        return non_negative(pair[0], f"{what}: the rate"), Law.read(pair[1], f"{what}: the law")


@dataclass(frozen=True, repr=False)
class JumpDiffusion(LevyProcess):
    """mu t + sigma B(t), plus compound Poisson jumps in either direction or both.

    ψ is rational, and closed forms exist, if the laws of the jumps are phase-type. Two Exp laws give Kou's model.

    Args:
        mu: The drift.
        sigma: The volatility of the Brownian part, 0 or more.
        down: The downward jumps, as a pair of their rate and the law of their size. None for no such jumps.
        up: The upward jumps, likewise.

    >>> import symgittins as sg
    >>> process = sg.JumpDiffusion(1, 0, down=(2, sg.Erlang(2, 3)))
    >>> sg.laplace_exponent(process).evaluate(theta=3, digits=3)  # 3 + 2 (1/4 - 1)
    1.50
    """

    mu: Real
    sigma: NonNegative
    down: Annotated[tuple[sp.Expr, Law] | None, _Jumps()] = None
    up: Annotated[tuple[sp.Expr, Law] | None, _Jumps()] = None

    def _sides(self) -> Iterator[tuple[sp.Expr, Law, int]]:
        """The rate, the law and the sign of each kind of jump that was given."""
        if self.down:
            yield *self.down, -1
        if self.up:
            yield *self.up, 1

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        jumps = [rate * (law.transform(-way * theta) - 1) for rate, law, way in self._sides()]
        return self.mu * theta + self.sigma**2 * theta**2 / 2 + sp.Add(*jumps)

    @property
    def directions(self) -> tuple[bool, bool]:
        return bool(self.up and self.up[0] != 0), bool(self.down and self.down[0] != 0)

    @property
    def moves_back(self) -> Boolean:
        e = self.exponent
        if not isinstance(e, CompoundExponent) or (e.jumps[1:] and not e.drift.free_symbols):
            return sp.true
        way = e.drift_sign if e.jumps[1:] else -e.jumps[0].way  # with jumps both ways, the drift decides on an atom
        return (way * self.mu > 0) | (self.sigma > 0)

    @property
    def has_log_convex_jumps(self) -> bool:
        return super().has_log_convex_jumps or bool(self.down and self.down[1].is_log_convex)

    def _general_exponent(self, psi: sp.Expr) -> Exponent:
        jumps = tuple(Jumps(*side) for side in self._sides() if side[0] != 0)
        return CompoundExponent(psi, *self.directions, self.mu, self.sigma**2, jumps)

    def jump_process(self) -> JumpProcess:
        jumps = [(float(rate), partial(_signed, law, way)) for rate, law, way in self._sides() if rate != 0]
        return JumpProcess(float(self.mu), float(self.sigma), [*jumps])


@dataclass(frozen=True, repr=False)
class SNLP(LevyProcess):
    """The spectrally negative Lévy process with exponential jumps: ψ(θ) = mu θ + sigma² θ²/2 - ell θ/(r + θ).

    With sigma = 0 it is the Cramér-Lundberg model with exponential claims.

    Args:
        mu: The drift.
        sigma: The volatility of the Brownian part, 0 or more.
        ell: The rate at which downward jumps arrive, 0 or more.
        r: The rate of the exponential law of their size, positive. The mean size is 1/r.

    >>> import symgittins as sg
    >>> process = sg.SNLP(mu=1, sigma=1, ell=6, r=2)
    >>> sg.laplace_exponent(process).evaluate(theta=2, digits=3)  # 2 + 2 - 3
    1.00
    >>> sg.right_inverse(process, q=1).evaluate(digits=3)
    2.00
    """

    mu: Real
    sigma: NonNegative
    ell: NonNegative
    r: Positive

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self.mu * theta + self.sigma**2 * theta**2 / 2 - self.ell * theta / (self.r + theta)
