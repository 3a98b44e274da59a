"""Merton's jump diffusion."""

from dataclasses import dataclass

import sympy as sp

from symgittins.models.domains import NonNegative, Positive, Real
from symgittins.models.process import LevyProcess
from symgittins.models.sampling import JumpProcess


@dataclass(frozen=True, repr=False)
class Merton(LevyProcess):
    """mu t + sigma B(t), plus normal jumps of this `mean` and `sd` that come at rate ell."""

    mu: Real
    sigma: NonNegative
    ell: Positive
    mean: Real
    sd: Positive

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        jump = sp.exp(self.mean * theta + self.sd**2 * theta**2 / 2)
        return self.mu * theta + self.sigma**2 * theta**2 / 2 + self.ell * (jump - 1)

    def jump_process(self) -> JumpProcess:
        mean, sd = float(self.mean), float(self.sd)
        return JumpProcess(
            float(self.mu), float(self.sigma), [(float(self.ell), lambda rng, n: rng.normal(mean, sd, n))]
        )
