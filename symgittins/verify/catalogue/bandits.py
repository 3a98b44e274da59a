"""Section 2: the Gittins policy is optimal (Theorem 2.1), and the index of a running reward (Remark 2.3).

The passage times, from which the value of a policy is computed, are tested here too. In `occupation`, the bound
-10^10 stands for -∞.
"""

from symgittins.verify.catalogue.models import BOUNDED, OU, RBOUNDED, RSNLP, SNLP, UPWARD
from symgittins.verify.identity import Identity

IDENTITIES = (
    Identity(
        "theorem-2.1",
        "Theorem 2.1",
        "gittins_value(seed)",
        "best_value(seed)",
        check_on=(None,),
        digits=4,
        how="against value iteration over all policies of a random bandit on a grid",
    ),
    Identity(
        "remark-2.3",
        "Remark 2.3: the index of a running reward",
        "RunningIndex(sigmoid, q, lambda, x)",
        "occupation(sigmoid(x), q, lambda, x, x, -10^10)/occupation(1, q, lambda, x, x, -10^10)",
        check_on=(SNLP, RSNLP, OU),
        digits=8,
        points=1,
        spread=0.3,
        how="against the generator equation, solved numerically",
    ),
    Identity(
        "passage-time",
        "The discounted time of first passage below a level, at a decision time",
        "passage(q, lambda, x, z)",
        "1 - q*occupation(1, q, lambda, x, z, -10^10)",
        check_on=(SNLP, BOUNDED, UPWARD, RSNLP, RBOUNDED, OU),
        where=("z < x",),
        digits=7,
        points=1,
        spread=0.2,
        how="against the generator equation, solved numerically",
    ),
)
