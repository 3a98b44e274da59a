"""Seeded random bandits of two or three arms, and the value of a policy on them, computed without simulation.

They test Theorem 2.1: no other policy may have a higher value than the Gittins policy.
"""

import random
from functools import lru_cache

from symgittins.bandit.bandit import Bandit
from symgittins.evaluation.evaluator import Evaluator
from symgittins.models.arm import Arm
from symgittins.numerics.ball import Ball


def random_bandit(seed: str) -> Bandit:
    draw = random.Random(seed)

    def size() -> str:
        return f"{10 ** draw.uniform(-0.4, 0.4):.1f}"

    def arm() -> Arm:
        free = draw.choice(
            [f"BM({size()})", f"SNLP({size()}, {size()}, {size()}, 2)", f"JumpDiffusion(-1, 0, up=(1, Exp({size()})))"]
        )
        process = draw.choice([free, free, f"RBM(-{size()}, {size()})"])
        reward = draw.choice(["x", f"{size()}*x", "sigmoid", "softplus"])
        return Arm(process, reward, f"Exp({size()})", start=f"{draw.uniform(-0.3, 0.5):.1f}")

    return Bandit([arm() for _ in range(draw.choice([2, 3]))], size())


@lru_cache(maxsize=16)
def _value(policy: str, seed: str) -> Evaluator:
    return Evaluator(random_bandit(seed).value(policy)._tree)


def random_value(policy: str, seed: Ball) -> Ball:
    """The exact value of a policy on the bandit that `seed` draws."""
    value: Ball = _value(policy, str(seed))()
    return value
