"""`Bandit`: the choice among several arms, the exact value of a policy, and its simulation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, TypeVar

import mpmath
import sympy as sp

from symgittins.bandit.policies import ranking, read_policy
from symgittins.bandit.simulation import FloatArm, Progress, Simulation, simulate
from symgittins.bandit.value import policy_value
from symgittins.errors import InputError, brief
from symgittins.formula import Formula
from symgittins.models.arm import Arm
from symgittins.models.base import Model
from symgittins.models.domains import Positive, positive, whole
from symgittins.numerics.digits import check_digits
from symgittins.numerics.precision import exclusive, mp, precision
from symgittins.parsing.exact import Scalar
from symgittins.parsing.syntax import Syntax, parse

_TIE_DIGITS = 40
T = TypeVar("T")


def _arms(value: Any, what: str) -> tuple[Arm, ...]:
    value = parse(value) if isinstance(value, str) else value
    items = value.parts if isinstance(value, Syntax) and value.kind == "list" else value
    arms = tuple(Arm.read(item, "an arm") for item in items) if hasattr(items, "__iter__") else ()
    if not arms:
        raise InputError(f"{what} = {brief(value)}, but it must be a list of one arm or more")
    return arms


@dataclass(frozen=True)
class Decision:
    """The result of `Bandit.choose`: the first `arm` of highest rank, counted from 0, and all ranks in `indices`."""

    arm: int
    indices: tuple[mpmath.mpf, ...]
    policy: str


@dataclass(frozen=True, repr=False)
class Bandit(Model, abstract=True):
    """A multi-armed bandit. One arm runs at a time, for one holding time once chosen, while the others stand still.

    A policy runs the arm that ranks highest: "gittins" ranks by the Gittins index and is optimal, "myopic" by the
    present reward, and "continuous" by the index for decisions at every instant. Ties go to the first such arm.

    Args:
        arms: A list of one Arm or more, or of their texts. Each has its own starting state.
        q: The discount rate: a positive number or a symbol.

    >>> bandit = Bandit(["Arm(BM(1), x, Exp(0.1))", "Arm(BM(5), x, Exp(0.1))"], q=0.5)
    >>> bandit.choose().arm  # the more volatile arm is worth trying first
    1
    >>> bandit.value().evaluate(digits=10)
    0.8008266025
    """

    noun = "a bandit"

    arms: Annotated[Any, _arms]
    q: Positive = "q"

    def check(self) -> None:
        """Raise InputError if an arm starts outside its state space. This is run when the bandit is made."""
        for arm in self.arms:
            dynamics = arm.process.dynamics
            for end, barrier, way in zip(dynamics.interval, (dynamics.lower, dynamics.upper), (1, -1), strict=True):
                if barrier is None and (way * (arm.start - end)).is_nonpositive:
                    raise InputError(
                        f"{arm} starts at {arm.start}, outside its state space {dynamics.interval}. Give start="
                    )

    @cached_property
    def _cache(self) -> dict[tuple[object, Arm, str], Any]:
        return {}

    def _cached(self, make: Callable[[Arm, sp.Expr, str], T], arm: Arm, policy: str) -> T:
        if (make, arm, policy) not in self._cache:
            self._cache[make, arm, policy] = make(arm, self.q, policy)
        return self._cache[make, arm, policy]

    @exclusive()
    def choose(self, states: Sequence[Scalar] | None = None, policy: str = "gittins", digits: int = 15) -> Decision:
        """Which arm a policy runs next. Ranks that agree to 40 digits tie, whatever `digits` is.

        Args:
            states: One number for each arm. By default they are the starting states.
            policy: "gittins", "myopic" or "continuous".
            digits: The significant digits of the ranks that are returned.

        Returns:
            A Decision, with the `arm` to run, counted from 0, and the rank of every arm in `indices`.

        >>> bandit = Bandit(["Arm(BM(1), x, Exp(1.5))", "Arm(BM(4), x, Exp(1.5))"], q=0.5)
        >>> bandit.choose([1, 0], digits=4)  # the index is x + σ/2
        Decision(arm=1, indices=(1.500, 2.000), policy='gittins')
        >>> bandit.choose([1, 0], policy="myopic").arm
        0
        """
        policy, digits = read_policy(policy, "policy"), check_digits(digits)
        states = [arm.start for arm in self.arms] if states is None else states
        if isinstance(states, str) or not hasattr(states, "__len__") or len(states) != len(self.arms):
            raise InputError(f"states = {brief(states)}, but there must be one for each of the {len(self.arms)} arms")
        formulas = [self._cached(ranking, arm, policy) for arm in self.arms]

        def highest(candidates: Sequence[int], places: int) -> list[int]:
            values = {j: formulas[j].evaluate(x=states[j], digits=places) for j in candidates}
            with precision(4 * places + 20):
                top = mp.convert(max(values.values()))
                slack = abs(top) * mp.mpf(10) ** (1 - places)
                return [j for j, value in values.items() if top - mp.convert(value) <= slack]

        close = highest(range(len(self.arms)), 12)
        alike = len({(self.arms[j], str(states[j])) for j in close}) == 1
        indices = tuple(
            formula.evaluate(x=state, digits=digits) for formula, state in zip(formulas, states, strict=True)
        )
        return Decision(close[0] if alike else highest(close, _TIE_DIGITS)[0], indices, policy)

    @exclusive()
    def value(self, policy: str = "gittins") -> Formula:
        """The expected discounted reward of a policy from the starting states, without simulation.

        Args:
            policy: "gittins", "myopic" or "continuous".

        Returns:
            A Formula without variables, whose `evaluate` gives its digits. Up to 12 Brownian arms with linear rewards
            and exponential holding times have a closed form; other bandits need a quadrature.

        >>> Bandit(["Arm(BM(1), x, Exp(1), start=3)"], q=0.5).value().evaluate(digits=5)  # a martingale earns x/q
        6.0000
        """
        return policy_value(self.arms, self.q, read_policy(policy, "policy"))

    def simulate(
        self,
        policy: str = "gittins",
        paths: int = 10_000,
        horizon: Scalar | None = None,
        seed: int = 0,
        progress: Progress | None = None,
    ) -> Simulation:
        """Estimate the value of a policy by Monte Carlo, with exact transitions and no time step.

        Every parameter must be a number. A process that would need a time step is refused.

        Args:
            policy: "gittins", "myopic" or "continuous".
            paths: The number of paths, at least 2.
            horizon: The time at which paths are cut off. By default it is 25/q.
            seed: The seed of the random numbers, a whole number from 0.
            progress: Called after each batch with the paths done and the paths in all.

        Returns:
            A Simulation, with the `mean`, the standard deviation `sd` of one path, the standard error `se` and the 95%
            confidence interval `ci`.

        >>> result = Bandit(["Arm(BM(1), x, Exp(1), start=3)"], q=0.5).simulate(paths=1000)
        >>> abs(result.mean - 6) < 4 * result.se  # a martingale earns x/q
        True
        """
        policy = read_policy(policy, "policy")
        paths, seed = whole(paths, "paths", 2), whole(seed, "seed", 0)
        with exclusive():
            end = 25 / self.q if horizon is None else positive(horizon, "horizon")
            if symbols := self.free_symbols | end.free_symbols:
                raise InputError(f"a simulation needs numbers. Give values for {', '.join(sorted(map(str, symbols)))}")
            arms = [self._cached(FloatArm.of, arm, policy) for arm in self.arms]
            q, end = float(self.q), float(end)
            # Later rewards are discounted to nothing in floats.
            return simulate(arms, q, paths, min(end, 750 / q), seed, progress)
