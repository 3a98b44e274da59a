"""Stable processes."""

from dataclasses import dataclass

import numpy as np
import sympy as sp
from sympy.logic.boolalg import Boolean

from symgittins.errors import InputError
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
from symgittins.models.domains import NonNegative, Positive, Real
from symgittins.models.process import LevyProcess


def check_stability(name: str, value: sp.Expr, but: tuple[int, ...] = (0, 1)) -> None:
    if not value.free_symbols and sign(value - 2) != -1:
        raise InputError(f"{name} = {value}, but it must be below 2. For a Brownian motion, use BM")
    if value in but:
        raise InputError(f"{name} = {value}, but it must be neither 0 nor 1. Type those cases with Levy")


@dataclass(frozen=True, repr=False)
class Stable(LevyProcess):
    """The stable process with drift: ψ(θ) = mu θ ± (down θ**alpha + up (-θ)**alpha), with + for alpha > 1.

    Args:
        alpha: The index of stability, in (0, 2) and not 1. A symbol is taken to lie in (1, 2).
        down: The weight of the downward jumps, 0 or more.
        up: The weight of the upward jumps, 0 or more. By default the process is spectrally negative.
        mu: The drift.

    >>> import symgittins as sg
    >>> sg.laplace_exponent(sg.Stable(1.5)).evaluate(theta=4, digits=3)
    8.00
    """

    alpha: Positive
    down: NonNegative = 1
    up: NonNegative = 0
    mu: Real = 0

    has_log_convex_jumps = True

    def check(self) -> None:
        check_stability("Stable: alpha", self.alpha)
        super().check()

    def own_conditions(self) -> list[Condition]:
        return [self.alpha > 1, self.alpha < 2] if self.alpha.free_symbols else []

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        jumps = self.down * theta**self.alpha + self.up * (-theta) ** self.alpha
        return self.mu * theta + (-jumps if (self.alpha < 1) is sp.true else jumps)

    @property
    def directions(self) -> tuple[bool, bool]:
        return self.up != 0, self.down != 0

    @property
    def moves_back(self) -> Boolean:
        if all(self.directions) or (self.alpha < 1) is not sp.true:
            return sp.true
        return self.mu > 0 if self.up == 0 else self.mu < 0

    def levy_density(self, y: np.ndarray) -> np.ndarray:
        weight = np.where(y > 0, float(self.up), float(self.down)) / abs(float(sp.gamma(-self.alpha)))
        return weight * np.abs(y) ** (-1 - float(self.alpha))

    def increments(self, rng: np.random.Generator, t: np.ndarray) -> np.ndarray:
        """By the method of Chambers, Mallows and Stuck, for each direction."""
        alpha = float(self.alpha)
        shift = np.pi / 2 - np.pi / alpha if alpha > 1 else np.pi / 2
        total = float(self.mu) * t
        for weight, way in ((float(self.up), 1), (float(self.down), -1)):
            angle = rng.uniform(-np.pi / 2, np.pi / 2, t.size)
            size = rng.standard_exponential(t.size)
            tilt = (np.cos(angle - alpha * (angle + shift)) / size) ** (1 / alpha - 1)
            total = total + way * (weight * t / np.cos(angle)) ** (1 / alpha) * np.sin(alpha * (angle + shift)) * tilt
        return total
