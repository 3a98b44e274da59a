"""Proposition 2.1 and Theorem 4.1, by routes with no scale or Green function in them."""

from symgittins.verify.catalogue.models import BM, BOUNDED, OU, POSITIVE, RBM, RSNLP, SNLP, SYMBOLIC
from symgittins.verify.identity import Identity, Limit

_FIVE = (BM, RBM, OU, SNLP, RSNLP)

IDENTITIES = (
    Identity(
        "prop-2.1",
        "Proposition 2.1",
        "Index(sigmoid, q, lambda, x)",
        "by_search(sigmoid, q, lambda, x)",
        _FIVE,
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
        (*_FIVE, BOUNDED, *POSITIVE),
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
        _FIVE,
        SYMBOLIC,
        limit=Limit("lambda", "0", dict.fromkeys(_FIVE, 1)),
    ),
)
