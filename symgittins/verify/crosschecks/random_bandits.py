"""Seeded random bandits of two arms, on which Theorem 2.1 is tested: no policy does better than the Gittins policy."""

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
        process = draw.choice([f"BM({size()})", f"SNLP({size()}, {size()}, {size()}, 2)", f"RBM(-{size()}, {size()})"])
        reward = draw.choice(["x", f"{size()}*x", "sigmoid", "softplus"])
        return Arm(process, reward, f"Exp({size()})", start=f"{draw.uniform(-0.3, 0.5):.1f}")

    return Bandit([arm(), arm()], size())


@lru_cache(maxsize=16)
def _value(seed: str) -> Evaluator:
    return Evaluator(random_bandit(seed).value()._tree)


def gittins_value(seed: Ball) -> Ball:
    """The exact value of the Gittins policy on the bandit that `seed` draws."""
    value: Ball = _value(str(seed))()
    return value
