"""Merton's jump diffusion."""

from dataclasses import dataclass

import sympy as sp

from symgittins.models.domains import NonNegative, Positive, Real
from symgittins.models.process import LevyProcess
from symgittins.models.sampling import JumpProcess


@dataclass(frozen=True, repr=False)
class Merton(LevyProcess):
    """Merton's jump diffusion: mu t + sigma B(t), plus compound Poisson jumps of normal size.

    Args:
        mu: The drift.
        sigma: The volatility of the Brownian part, 0 or more.
        ell: The rate at which jumps arrive, positive.
        mean: The mean of a jump, of either sign.
        sd: The standard deviation of a jump, positive.

    >>> import symgittins as sg
    >>> sg.laplace_exponent(sg.Merton(0, 1, 1, 0, 1)).evaluate(theta=2, digits=3)  # 2 + (exp(2) - 1)
    8.39
    """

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
