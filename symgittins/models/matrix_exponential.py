"""Laws that are written with weights and rates, some of which may be negative if the density is not."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition, Unproved
from symgittins.models.domains import warn
from symgittins.models.exponent_checks import check_exponent
from symgittins.models.law import Law
from symgittins.models.rational_exponent import RationalExponent
from symgittins.models.sampling import density_sampler


@dataclass(frozen=True, repr=False)
class MatrixExponential(Law, abstract=True):
    """A subclass defines `_unsigned`. If one of those numbers is negative, the transform must be rational."""

    def _unsigned(self) -> dict[str, sp.Expr]:
        """What would be probabilities and rates, by their names in messages."""
        raise NotImplementedError

    @cached_property
    def _negative(self) -> str:
        """In words, the first that is negative."""
        found = (f"{name} is {value}" for name, value in self._unsigned().items() if sign(value) == -1)
        return next((f"{type(self).__name__}: {words}" for words in found), "")

    def check(self) -> None:
        if not self._negative:
            return
        if self.free_symbols or self.rational is None:
            raise InputError(
                f"{self._negative}, but it cannot be negative unless the law is matrix-exponential and has no symbols. "
                "Give numbers, or the density with FromDensity"
            )
        try:
            is_law = self.transform(sp.S.Zero) == 1 or sign(self.transform(sp.S.Zero) - 1) == 0
            is_law &= not self.as_jumps.jumps_down and sign(self.atom) != -1
            check_exponent(self.as_jumps)
        except InputError:
            is_law = False
        if not is_law:
            raise InputError(
                f"{self._negative}, but it cannot be negative unless the density is that of a law, which it is not. "
                "Check the signs"
            )
        warn(f"{self._negative}. It is accepted as a matrix-exponential law, since its density is not negative")

    def own_conditions(self) -> list[Condition]:
        is_proved = not self._negative or check_exponent(self.as_jumps)
        return [] if is_proved else [Unproved.of(f"the density of {brief(self)} is nowhere negative")]

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        assert isinstance(self.as_jumps, RationalExponent)
        mass, sample = density_sampler(self.as_jumps.up_density, 1)
        return sample(rng, size) * (rng.random(size) < mass)
