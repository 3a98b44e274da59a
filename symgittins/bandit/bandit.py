"""A bandit: several arms and a discount rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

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
from symgittins.parsing.syntax import Syntax, parse

_TIE_DIGITS = 40


def _arms(value: Any, what: str) -> tuple[Arm, ...]:
    value = parse(value) if isinstance(value, str) else value
    items = value.parts if isinstance(value, Syntax) and value.kind == "list" else value
    if not hasattr(items, "__iter__") or not (arms := tuple(Arm.read(item, "an arm") for item in items)):
        raise InputError(f"{what} = {brief(value)}, but it must be a list of one arm or more")
    return arms


@dataclass(frozen=True)
class Decision:
    """Run `arm`, counted from 0: no other has a higher entry in `indices`, and none before it has an equal one."""

    arm: int
    indices: tuple[Any, ...]
    policy: str


@dataclass(frozen=True, repr=False)
class Bandit(Model, abstract=True):
    """Arms of which one runs at a time, with rewards discounted at the rate q.

    A policy is "gittins", "myopic" (the highest reward now) or "continuous" (the index for decisions at every instant).

    >>> bandit = Bandit(["Arm(BM(1), x, Exp(0.1))", "Arm(BM(5), x, Exp(0.1))"], q=0.5)
    >>> bandit.choose([1, 0], digits=4)
    Decision(arm=0, indices=(1.087, 0.4356), policy='gittins')
    >>> bandit.value().evaluate(digits=10)
    0.8008266025
    """

    noun = "a bandit"

    arms: Annotated[Any, _arms]
    q: Positive = "q"

    def check(self) -> None:
        for arm in self.arms:
            dynamics = arm.process.dynamics
            for end, barrier, way in zip(dynamics.interval, (dynamics.lower, dynamics.upper), (1, -1), strict=True):
                if barrier is None and (way * (arm.start - end)).is_nonpositive:
                    raise InputError(
                        f"{arm} starts at {arm.start}, outside its state space {dynamics.interval}. Give start="
                    )

    @cached_property
    def _known(self) -> dict[Any, Any]:
        return {}

    def _once(self, make: Any, arm: Arm, policy: str) -> Any:
        if (make, arm, policy) not in self._known:
            self._known[make, arm, policy] = make(arm, self.q, policy)
        return self._known[make, arm, policy]

    @exclusive()
    def choose(self, states: Sequence[Any] | None = None, policy: str = "gittins", digits: int = 15) -> Decision:
        """Which arm to run in these states, by default the starting ones. Indices that agree to 40 digits tie."""
        policy, digits = read_policy(policy, "policy"), check_digits(digits)
        states = [arm.start for arm in self.arms] if states is None else states
        if isinstance(states, str) or not hasattr(states, "__len__") or len(states) != len(self.arms):
            raise InputError(f"states = {brief(states)}, but there must be one for each of the {len(self.arms)} arms")
        formulas = [self._once(ranking, arm, policy) for arm in self.arms]

        def highest(candidates: Sequence[int], places: int) -> list[int]:
            values = {j: formulas[j].evaluate(x=states[j], digits=places) for j in candidates}
            with precision(4 * places + 20):
                top = mp.convert(max(values.values()))
                return [
                    j for j, value in values.items() if top - mp.convert(value) <= abs(top) * mp.mpf(10) ** (1 - places)
                ]

        close = highest(range(len(self.arms)), 12)
        alike = len({(self.arms[j], str(states[j])) for j in close}) == 1
        indices = tuple(
            formula.evaluate(x=state, digits=digits) for formula, state in zip(formulas, states, strict=True)
        )
        return Decision(close[0] if alike else highest(close, _TIE_DIGITS)[0], indices, policy)

    @exclusive()
    def value(self, policy: str = "gittins") -> Formula:
        """The expected discounted reward of the policy from the starting states. `evaluate` gives its digits."""
        return policy_value(self.arms, self.q, read_policy(policy, "policy"))

    def simulate(
        self,
        policy: str = "gittins",
        paths: int = 10_000,
        horizon: Any = None,
        seed: int = 0,
        progress: Progress | None = None,
    ) -> Simulation:
        """Estimate the value from exact transitions up to `horizon`, by default 25/q.

        `progress` is called now and then with the paths done and the paths in all.
        """
        policy, paths, seed = read_policy(policy, "policy"), whole(paths, "paths", 2), whole(seed, "seed", 0)
        with exclusive():
            horizon = 25 / self.q if horizon is None else positive(horizon, "horizon")
            if symbols := self.free_symbols | horizon.free_symbols:
                raise InputError(f"a simulation needs numbers. Give values for {', '.join(sorted(map(str, symbols)))}")
            arms, q, horizon = (
                [self._once(FloatArm.of, arm, policy) for arm in self.arms],
                float(self.q),
                float(horizon),
            )
        # Later rewards are discounted to nothing in floats.
        return simulate(arms, q, paths, min(horizon, 750 / q), seed, progress)
