"""A drift, a Brownian part and compound Poisson jumps."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.models.domains import NonNegative, Positive, Real, items, non_negative
from symgittins.models.law import Law
from symgittins.models.process import LevyProcess
from symgittins.models.sampling import JumpProcess


def _signed(law: Law, way: int, rng: np.random.Generator, size: int) -> np.ndarray:
    return way * law.sample(rng, size)


class _Jumps:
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
    """mu t + sigma B(t), plus jumps `down` and `up`: each a pair of their rate and the law of their size.

    >>> JumpDiffusion(1, 0, down=(2, "Erlang(2, 3)")).exponent.psi
    theta - 2 + 18/(theta + 3)**2
    """

    mu: Real
    sigma: NonNegative
    down: Annotated[Any, _Jumps()] = None
    up: Annotated[Any, _Jumps()] = None

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        jumps = [pair[0] * (pair[1].transform(s) - 1) for pair, s in ((self.down, theta), (self.up, -theta)) if pair]
        return self.mu * theta + self.sigma**2 * theta**2 / 2 + sp.Add(*jumps)

    @property
    def directions(self) -> tuple[bool, bool]:
        return bool(self.up and self.up[0] != 0), bool(self.down and self.down[0] != 0)

    def jump_process(self) -> JumpProcess:
        pairs = [(pair, way) for pair, way in ((self.down, -1), (self.up, 1)) if pair and pair[0] != 0]
        jumps = [(float(rate), partial(_signed, law, way)) for (rate, law), way in pairs]
        return JumpProcess(float(self.mu), float(self.sigma), [*jumps])


@dataclass(frozen=True, repr=False)
class SNLP(LevyProcess):
    """mu t + sigma B(t), less jumps of law Exp(r) that come at rate ell."""

    mu: Real
    sigma: NonNegative
    ell: NonNegative
    r: Positive

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        return self.mu * theta + self.sigma**2 * theta**2 / 2 - self.ell * theta / (self.r + theta)
