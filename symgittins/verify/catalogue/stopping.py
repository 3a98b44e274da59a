"""The index as an optimal stopping problem: Proposition 2.1 and Theorem 4.1.

The derived index is compared with routes in floats that use no scale function or Green function.
"""

from symgittins.verify.catalogue.models import BM, BOUNDED, EVERY, OU, RBM, RSNLP, SNLP, UPWARD, UPWARD_BOUNDED
from symgittins.verify.identity import Identity, Limit

IDENTITIES = (
    Identity(
        "prop-2.1",
        "Proposition 2.1",
        "Index(sigmoid, q, lambda, x)",
        "by_search(sigmoid, q, lambda, x)",
        check_on=(BM, RBM, OU, SNLP, RSNLP),
        digits=4,
        points=1,
        spread=0.3,
        how="the best of all stopping rules of a discretised arm is the threshold at x",
    ),
    Identity(
        "theorem-4.1",
        "Theorem 4.1",
        "Index(softplus, q, lambda, x)",
        "by_generator(softplus, q, lambda, x)",
        check_on=(BM, RBM, OU, SNLP, RSNLP, BOUNDED, UPWARD, UPWARD_BOUNDED),
        digits=9,
        points=1,
        spread=0.3,
        how="its two expectations from the generator equation, solved numerically",
    ),
    Identity(
        "theorem-4.1-slow",
        "After Theorem 4.1: as λ → 0 the index tends to the reward",
        "Index(identity, q, lambda, x)",
        "x",
        check_on=(BM, RBM, OU, SNLP, RSNLP),
        prove_on=EVERY,
        limit=Limit("lambda", "0", orders={BM: 1, RBM: 1, OU: 1, SNLP: 1, RSNLP: 1}),
    ),
)
