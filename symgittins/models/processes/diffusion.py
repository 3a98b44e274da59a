"""A diffusion given by its drift and its volatility."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import sympy as sp

from symgittins.algebra.standard_forms import line
from symgittins.errors import InputError
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition, Unproved, Unverified
from symgittins.expressions.symbols import X
from symgittins.models.boundaries import chosen_space, is_reached, is_state_space_proved
from symgittins.models.domains import Real, positive
from symgittins.models.process import BrownianDiffusion, DiffusionProcess, Dynamics, Transition
from symgittins.models.processes.brownian import BM
from symgittins.models.processes.cox_ingersoll_ross import CIR
from symgittins.models.processes.geometric_brownian import GBM
from symgittins.models.processes.ornstein_uhlenbeck import OU
from symgittins.parsing.exact import function_of

_InX = Annotated[sp.Expr, lambda value, what: function_of(value, X, what)]


@dataclass(frozen=True, repr=False)
class Diffusion(DiffusionProcess):
    """The diffusion dY = drift(Y) dt + sigma(Y) dB, on an interval on which sigma is positive.

    With constant coefficients it is a Lévy process, and counts as BM everywhere. OU, GBM and CIR are recognised and get
    their closed forms; any other is solved numerically. An end that is reached in finite time (Feller's test) needs a
    rule there, or a barrier before it. Symbols are taken to be positive, except
    in the drift of a Brownian motion or a GBM and in the mean of an OU process.

    Args:
        drift: The drift, as text or a SymPy expression in x.
        sigma: The volatility, likewise.
        around: A state in the interval meant, if sigma is positive on several.

    >>> import symgittins as sg
    >>> sg.Diffusion("1/2 - x", "sqrt(x*(1 - x))").natural_interval
    (0, 1)
    """

    variable = X

    drift: _InX
    sigma: _InX
    around: Real = None

    def coefficients(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        return self.drift.xreplace({X: x}), self.sigma.xreplace({X: x}) ** 2

    @cached_property
    def natural_interval(self) -> tuple[sp.Expr, sp.Expr]:
        if not self.sigma.has(X) and self.drift.is_polynomial(X):
            positive(self.sigma, "Diffusion: sigma")
            return -sp.oo, sp.oo
        return chosen_space(self.drift, self.sigma, self.around)

    def as_levy(self) -> BM | None:
        return None if self.drift.has(X) or self.sigma.has(X) else BM(self.sigma, self.drift)

    @cached_property
    def _named(self) -> DiffusionProcess | None:
        """The same process from a family with closed forms, if there is one."""
        if self.as_levy():
            return BrownianDiffusion(self.drift, self.sigma)
        linear = line(self.drift, X)
        if linear is None:
            return None
        slope, level = linear
        reverts = sign(slope) == -1
        if reverts and not self.sigma.has(X):
            return OU(-slope, -level / slope, self.sigma)
        if level == 0 and not (factor := self.sigma / X).has(X) and sign(factor) == 1:
            return GBM(slope, factor)
        if reverts and sign(level) == 1 and not (factor := self.sigma / sp.sqrt(X)).has(X):
            return CIR(-slope, -level / slope, factor)
        return None

    def check(self) -> None:
        self.natural_interval  # noqa: B018  # a volatility that is nowhere positive is refused now

    def own_conditions(self) -> list[Condition]:
        if named := self.as_levy() or self._named:
            return named.conditions
        unverified = Unverified.of("the diffusion reaches no end at which no rule acts", self.free_symbols)
        conditions = [*(symbol > 0 for symbol in sorted(self.free_symbols, key=str)), unverified]
        if not is_state_space_proved(self.drift, self.sigma):
            conditions.append(Unproved.of("the volatility vanishes only where a grid shows it"))
        return conditions

    def check_end(self, way: int) -> None:
        low, high = self.natural_interval
        end = high if way > 0 else low
        if not (self._named or self.free_symbols) and is_reached(*self.coefficients(X), end, way):
            raise InputError(
                f"{self} reaches {end} in finite time (Feller's test), and the theory does not cover what happens "
                f"there. Put a barrier before it, with Reflected(..., {'upper' if way > 0 else 'lower'}=...)"
            )

    def fundamental(self, rate: sp.Expr, x: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        return self._named.fundamental(rate, x) if self._named else None

    def fundamental_at_zero(self, rate: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        return self._named.fundamental_at_zero(rate) if self._named else None

    @property
    def is_reflected(self) -> bool:
        return bool(self._named and self._named.is_reflected)

    def with_drift(self, extra: sp.Expr) -> DiffusionProcess:
        return self._named.with_drift(extra) if self._named else super().with_drift(extra)

    def sampler(self, dynamics: Dynamics) -> Transition | None:
        named = self.as_levy() or self._named
        return named.sampler(dynamics) if named else None
