"""An arm of a multi-armed bandit: a process with its reward and its holding law."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated

import sympy as sp

from symgittins.expressions.assumptions import Condition
from symgittins.expressions.symbols import X
from symgittins.models.base import Model
from symgittins.models.domains import Flag, Real
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law
from symgittins.models.process import LevyProcess, Process
from symgittins.models.reward import Reward, read_reward
from symgittins.parsing.exact import Scalar


@dataclass(frozen=True, repr=False)
class Arm(Model):
    """An arm of a bandit. Once chosen it runs for a random holding time, after which the next decision is taken.

    Args:
        process: The state process, or its text.
        reward: "identity", "sigmoid", "softplus", or an expression in x that does not decrease on the state space.
        holding: The law of the holding time, or its text. By default it is exponential with the symbolic rate λ.
        start: The starting state. It matters to a Bandit, and not to the index.
        running: If False, the arm earns the reward of the state in which it was chosen. If True, the reward follows
            the state while the arm runs.

    >>> import symgittins as sg
    >>> arm = sg.Arm(sg.BM(1), reward="x", holding=sg.Exp(1.5))
    >>> sg.gittins_index(arm, q=0.5).evaluate(x=0, digits=4)  # x + 1/√(2q) - 1/√(2(q + λ))
    0.5000
    """

    noun = "an arm"
    moves = True
    variable = X

    process: Annotated[Process, Process.read]
    reward: Annotated[sp.Expr, read_reward] = "identity"
    holding: Annotated[Law, Law.read] = "Exp(lambda)"  # type: ignore[assignment]
    start: Real = 0
    running: Flag = False

    if TYPE_CHECKING:  # the fields are typed as they are stored, and this as they may be given

        def __init__(
            self,
            process: Process | str,
            reward: Scalar = ...,
            holding: Law | str = ...,
            start: Scalar = ...,
            running: bool = ...,
        ) -> None: ...

    @cached_property
    def payoff(self) -> Reward:
        """The reward on the state space of the process."""
        return Reward.on(self.reward, *self.process.dynamics.interval)

    @property
    def is_running(self) -> bool:
        """Whether the reward follows the state. With continuous decisions the two kinds of reward coincide."""
        return bool(self.running and self.holding.exponential_rate is not sp.oo)

    def check(self) -> None:
        self.process.check_markov("an arm")
        self.payoff  # noqa: B018  # a decreasing reward is refused now, not at its first use

    def own_conditions(self) -> list[Condition]:
        return list(self.payoff.conditions)

    def __repr__(self) -> str:
        start = "" if self.start == sp.S.Zero else f", start={self.start}"
        running = ", running=True" if self.running else ""
        return f"Arm({self.process}, {self.reward}, {self.holding}{start}{running})"


def free_exponent(arm: Arm) -> Exponent | None:
    """The Laplace exponent of the arm's process, if that is a Lévy process without barriers or refraction."""
    dynamics = arm.process.dynamics
    return dynamics.free.exponent if dynamics.is_free and isinstance(dynamics.free, LevyProcess) else None
