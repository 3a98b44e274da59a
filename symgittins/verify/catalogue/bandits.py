"""Section 2 for several arms: Theorem 2.1, Remark 2.3, and the passage times from which values are computed."""

from symgittins.verify.catalogue.models import BOUNDED, OU, POSITIVE, RBOUNDED, RSNLP, SNLP
from symgittins.verify.identity import Identity

_EVERYWHERE = "-10^10"
_GENERATOR = "against the generator equation, solved numerically"

IDENTITIES = (
    Identity(
        "theorem-2.1",
        "Theorem 2.1",
        "Max(gittins_value(seed), myopic_value(seed), continuous_value(seed))",
        "gittins_value(seed)",
        (None,),
        digits=8,
        points=3,
        how="on the random bandit of each seed, no other policy's exact value exceeds the Gittins value",
    ),
    Identity(
        "remark-2.3",
        "Remark 2.3: the index of a running reward",
        "RunningIndex(sigmoid, q, lambda, x)",
        f"occupation(sigmoid(x), q, lambda, x, x, {_EVERYWHERE})/occupation(1, q, lambda, x, x, {_EVERYWHERE})",
        (SNLP, RSNLP, OU),
        digits=8,
        points=1,
        spread=0.3,
        how=_GENERATOR,
    ),
    Identity(
        "passage-time",
        "The discounted time of first passage below a level, at a decision time",
        "passage(q, lambda, x, z)",
        f"1 - q*occupation(1, q, lambda, x, z, {_EVERYWHERE})",
        (SNLP, BOUNDED, POSITIVE[0], RSNLP, RBOUNDED, OU),
        where=("z < x",),
        digits=7,
        points=1,
        spread=0.2,
        how=_GENERATOR,
    ),
)
