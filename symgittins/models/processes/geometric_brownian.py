"""Geometric Brownian motion."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from symgittins.expressions.definitions import Definition
from symgittins.expressions.symbols import bound
from symgittins.models.domains import Positive, Real
from symgittins.models.process import DiffusionProcess, Dynamics, Transition
from symgittins.models.processes.jump_diffusion import JumpDiffusion


@dataclass(frozen=True, repr=False)
class GBM(DiffusionProcess):
    """Geometric Brownian motion dY = mu Y dt + sigma Y dB, on (0, ∞). Its fundamental solutions are powers.

    Args:
        mu: The growth rate of the mean.
        sigma: The volatility, positive.

    >>> import symgittins as sg
    >>> arm = sg.Arm(sg.GBM(0, 1), "x", "continuous", start=1)
    >>> sg.gittins_index(arm, q=1).evaluate(x=3, digits=4)  # here the index is 2x
    6.000
    """

    mu: Real
    sigma: Positive

    natural_interval = (sp.S.Zero, sp.oo)

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return self.mu * x, self.sigma**2 * x**2

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        centre = sp.S.Half - self.mu / self.sigma**2
        s = bound("s")
        root = sp.sqrt(centre**2 + 2 * s / self.sigma**2)
        beta, alpha = Definition("beta", (s,), root + centre), Definition("alpha", (s,), root - centre)
        return x ** beta(rate), x ** -(beta if centre == 0 else alpha)(rate)

    def sampler(self, dynamics: Dynamics) -> Transition | None:
        logarithm = JumpDiffusion(self.mu - self.sigma**2 / 2, self.sigma)
        barriers = (None if level is None else sp.log(level) for level in (dynamics.lower, dynamics.upper))
        move = None if dynamics.refraction else logarithm.sampler(Dynamics(logarithm, *barriers))
        if move is None:
            return None
        return lambda rng, x, t: np.maximum(np.exp(move(rng, np.log(x), t)), 1e-300)
