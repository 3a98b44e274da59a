"""An arm of a bandit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import sympy as sp

from symgittins.expressions.symbols import X
from symgittins.models.base import Model
from symgittins.models.domains import Flag, Real
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law
from symgittins.models.process import LevyProcess, Process
from symgittins.models.reward import Reward, read_reward


@dataclass(frozen=True, repr=False)
class Arm(Model):
    """A process, its reward, the law of the time for which it runs once chosen, and its starting state.

    The reward is that of the state in which the arm was chosen, or with `running` that of its state at each instant.

    >>> Arm("RBM(-1, 5)", "sigmoid", "Exp(0.1)")
    Arm(RBM(-1, 5), sigmoid(x), Exp(1/10))
    """

    noun = "an arm"
    variable = X

    process: Annotated[Any, Process.read]
    reward: Annotated[Any, read_reward] = "identity"
    holding: Annotated[Any, Law.read] = "Exp(lambda)"
    start: Real = 0
    running: Flag = False

    @cached_property
    def payoff(self) -> Reward:
        """The reward on the state space of the process."""
        return Reward.on(self.reward, *self.process.dynamics.interval)

    @property
    def is_running(self) -> bool:
        """Without waiting, a running reward is no different from any other."""
        return bool(self.running and self.holding.exponential_rate is not sp.oo)

    def check(self) -> None:
        self.payoff  # noqa: B018  # a decreasing reward is refused now, not at its first use

    def own_conditions(self) -> list[Any]:
        return list(self.payoff.conditions)

    def __repr__(self) -> str:
        start = "" if self.start == sp.S.Zero else f", start={self.start}"
        return f"Arm({self.process}, {self.reward}, {self.holding}{start}{', running=True' * self.running})"


def free_exponent(arm: Arm) -> Exponent | None:
    dynamics = arm.process.dynamics
    return dynamics.free.exponent if dynamics.is_free and isinstance(dynamics.free, LevyProcess) else None
