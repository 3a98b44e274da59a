"""What the paths of a free process can do. That decides which conditions hold at a knot, and whether there is an end.

A `way` is 1 for up and -1 for down. `extra` is what rules add to the drift.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.fluctuation.expectations.choices import Choices
from symgittins.fluctuation.expectations.diffusion_ends import End
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.exponent import Exponent
from symgittins.models.process import DiffusionProcess, LevyProcess, Process
from symgittins.models.processes.sparre_andersen import SparreAndersen
from symgittins.models.rational_exponent import RationalExponent


@dataclass(frozen=True)
class Paths:
    """Each kind of process has a subclass."""

    process: Process
    choices: Choices

    @property
    def is_rough(self) -> bool | None:
        """Whether they have unbounded variation, so that no time is spent at a point. None if symbols leave it open."""
        return True

    def heading(self, extra: sp.Expr) -> int:
        """For paths that are not rough: the sign of the drift."""
        raise NotImplementedError

    def creeps(self, way: int, extra: sp.Expr) -> bool:
        """Whether a level may be passed that way without a jump across it."""
        return bool(self.is_rough or self.heading(extra) == way or self.is_rough is None)

    def jumps(self, way: int) -> bool:
        return False

    def escapes(self, way: int, extra: sp.Expr, prefer: bool) -> bool:
        """Whether they may go to the end of the state space for good. If symbols leave it open, `prefer` is assumed."""
        raise NotImplementedError


@dataclass(frozen=True)
class DiffusionPaths(Paths):
    process: DiffusionProcess

    def drifted(self, extra: sp.Expr) -> DiffusionProcess:
        return self.process if extra == 0 else self.process.with_drift(extra)

    def end(self, way: int, extra: sp.Expr) -> End:
        return End(self.drifted(extra), way, self.choices)

    def escapes(self, way: int, extra: sp.Expr, prefer: bool) -> bool:
        end = self.end(way, extra)
        return not end.reflects and end.attracts(prefer)


@dataclass(frozen=True)
class _WithMean(Paths):
    @property
    def mean(self) -> sp.Expr:
        """The long-run drift."""
        raise NotImplementedError

    def trend(self, extra: sp.Expr, prefer: int) -> int:
        """The sign of the long-run drift."""
        if self.mean is sp.nan:
            raise InputError(f"{brief(self.process)} has no mean, on which the value depends. Give a positive q")
        if abs(self.mean) is sp.oo:
            return int(sp.sign(self.mean))
        return self.choices.sign(self.mean + extra, prefer, self.process.conditions)

    def escapes(self, way: int, extra: sp.Expr, prefer: bool) -> bool:
        return self.trend(extra, way if prefer else -way) == way


@dataclass(frozen=True)
class LevyPaths(_WithMean):
    process: LevyProcess

    @property
    def exponent(self) -> Exponent:
        return self.process.exponent

    @property
    def mean(self) -> sp.Expr:
        return self.exponent.mean

    @cached_property
    def is_rough(self) -> bool | None:
        if isinstance(e := self.exponent, RationalExponent | CompoundExponent):
            return bool(e.variance != 0)
        return None if e.has_bounded_variation is None else not e.has_bounded_variation

    def heading(self, extra: sp.Expr) -> int:
        e = self.exponent
        against = -1 if e.jumps_up and not e.jumps_down else 1
        if isinstance(e, RationalExponent | CompoundExponent):
            own = self.choices.sign(e.drift, against)
            return self.choices.sign(e.drift + extra, own or against)
        return against if e.has_symbols else e.with_drift(extra).drift_sign

    def jumps(self, way: int) -> bool:
        return self.exponent.jumps_up if way > 0 else self.exponent.jumps_down


@dataclass(frozen=True)
class RenewalPaths(_WithMean):
    process: SparreAndersen

    @cached_property
    def mean(self) -> sp.Expr:
        return self.process.c - self.process.claims.moment(1) / self.process.waits.moment(1)

    @property
    def is_rough(self) -> bool:
        return bool(self.choices.sign(self.process.sigma, 1))

    def heading(self, extra: sp.Expr) -> int:
        return self.choices.sign(self.process.c + extra, self.choices.sign(self.process.c, 1) or 1)

    def jumps(self, way: int) -> bool:
        return way < 0


def paths_of(free: Process, choices: Choices) -> Paths:
    if (levy := free.as_levy()) is not None:
        return LevyPaths(levy, choices)
    if isinstance(free, SparreAndersen):
        return RenewalPaths(free, choices)
    assert isinstance(free, DiffusionProcess)
    return DiffusionPaths(free, choices)
