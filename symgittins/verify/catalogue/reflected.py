"""A spectrally negative process reflected from below: Propositions 4.2 and 4.3, and the steps of their proofs.

The models with numbers have their barrier at b = -1, so the paper's x - b is x + 1 here. The reward is the sigmoid.
"""

from symgittins.verify.catalogue.models import (
    BM,
    BOUNDED,
    EVERY,
    EVERY_REFLECTED,
    RBM,
    RBOUNDED,
    REFLECTED,
    RSNLP,
    SNLP,
)
from symgittins.verify.identity import Identity, Limit

IDENTITIES = (
    Identity(
        "prop-4.2",
        "Proposition 4.2, above the barrier",
        "by_generator(sigmoid, q, lambda, x)",
        "(1 - lambda/(q + lambda)*Z(q + lambda, x + 1)/Z(q + lambda, x + 1, Phi(q)))*sigmoid(x)"
        " + lambda/(q + lambda)*Z(q + lambda, x + 1)/Z(q + lambda, x + 1, Phi(q))"
        "*Integral(Phi(q)*exp(-Phi(q)*y)*sigmoid(x + y), (y, 0, oo))",
        check_on=REFLECTED,
        where=("x > -1",),
        digits=9,
        points=1,
        spread=0.4,
        how="against the generator equation, solved numerically",
    ),
    Identity(
        "prop-4.2-barrier",
        "Proposition 4.2, at and below the barrier",
        "by_generator(sigmoid, q, lambda, x)",
        "q/(lambda + q)*sigmoid(-1) + lambda/(lambda + q)*Integral(Phi(q)*exp(-Phi(q)*y)*sigmoid(-1 + y), (y, 0, oo))",
        check_on=REFLECTED,
        where=("x <= -1",),
        digits=9,
        points=1,
        spread=0.4,
        how="against the generator equation, solved numerically",
    ),
    Identity(
        "prop-4.2-closed-form",
        "Proposition 4.2, against the formula that is printed and exported",
        "Index(sigmoid, q, lambda, x)",
        "(1 - lambda/(q + lambda)*Z(q + lambda, x + 1)/Z(q + lambda, x + 1, Phi(q)))*sigmoid(x)"
        " + lambda/(q + lambda)*Z(q + lambda, x + 1)/Z(q + lambda, x + 1, Phi(q))"
        "*Integral(Phi(q)*exp(-Phi(q)*y)*sigmoid(x + y), (y, 0, oo))",
        check_on=REFLECTED,
        where=("x > -1",),
        points=1,
        kind="transcription",
    ),
    Identity(
        "prop-4.2-potential",
        "Proposition 4.2, the potential density, through its mass above every level c",
        "occupation(1, q, lambda, 0, 0, c)",
        "Integral(Phi(q)*exp(-Phi(q)*y), (y, c, oo))/((q + lambda)*Z(q + lambda, 1, Phi(q))/Z(q + lambda, 1) - lambda)",
        check_on=REFLECTED,
        digits=9,
        points=1,
        spread=0.4,
        how="against the generator equation, solved numerically",
    ),
    Identity(
        "prop-4.2-B",
        "Proof of Proposition 4.2, B(x, a) as the limit of the two-sided exit identity",
        "(Zscript(q, lambda, x, a) - W(q, x)/W(q, c)*Zscript(q, lambda, c, a))/Z(q + lambda, -a)",
        "Zscript(q, lambda, x, a)/Z(q + lambda, -a)"
        " - W(q, x)*((q + lambda)*Z(q + lambda, -a, Phi(q))/Z(q + lambda, -a) - lambda)/Phi(q)",
        check_on=(BM, SNLP, BOUNDED),
        where=("a < 0",),
        limit=Limit("c", "oo"),
        prove_on=EVERY,
    ),
    Identity(
        "prop-4.2-B-potential",
        "Proof of Proposition 4.2, B(x, a) in the potential measure from x",
        "occupation(1, q, lambda, x, 0, 0)",
        "(Zscript(q, lambda, x, a)/Z(q + lambda, -a)"
        " - W(q, x)*((q + lambda)*Z(q + lambda, -a, Phi(q))/Z(q + lambda, -a) - lambda)/Phi(q))"
        "/((q + lambda)*Z(q + lambda, -a, Phi(q))/Z(q + lambda, -a) - lambda)"
        " + W(q, x)/Phi(q) - Wbar(q, x)",
        check_on=REFLECTED,
        where=("a = -1",),
        digits=9,
        points=1,
        spread=0.4,
        how="against the generator equation, solved numerically",
    ),
    Identity(
        "prop-4.2-parts",
        "Proof of Proposition 4.2, the integration by parts",
        "exp(-Phi(q)*a) + lambda/q*Phi(q)*Integral(exp(-Phi(q)*z)*Z(q + lambda, z - a), (z, a, 0))",
        "(q + lambda)/q*Z(q + lambda, -a, Phi(q)) - lambda/q*Z(q + lambda, -a)",
        check_on=(BM, SNLP, BOUNDED),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
    ),
    Identity(
        "prop-4.2-A",
        "Proof of Proposition 4.2, A",
        "1 - lambda*Integral(Phi(q + lambda)/(q + lambda)*exp(-Phi(q + lambda)*(z - a))*Z(q + lambda, -a)"
        "*(Zscript(q, lambda, z, a)/Z(q + lambda, -a)"
        " - W(q, z)*((q + lambda)*Z(q + lambda, -a, Phi(q))/Z(q + lambda, -a) - lambda)/Phi(q)), "
        "(z, 0, oo))",
        "Phi(q + lambda)/(q + lambda)*exp(Phi(q + lambda)*a)*Z(q + lambda, -a)"
        "*((q + lambda)*Z(q + lambda, -a, Phi(q))/Z(q + lambda, -a) - lambda)/Phi(q)",
        check_on=(BM, SNLP, BOUNDED),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
    ),
    Identity(
        "prop-4.2-far",
        "Proposition 4.2 far from the barrier is Example 4.1",
        "atom(q, lambda, x)",
        "Phi(q)/Phi(q + lambda)",
        check_on=REFLECTED,
        prove_on=EVERY_REFLECTED,
        limit=Limit("x", "oo"),
    ),
    Identity(
        "prop-4.3",
        "Proposition 4.3",
        "transform(q, lambda, x, theta)",
        "Phi(q)/(Phi(q) + theta)",
        check_on=REFLECTED,
        prove_on=EVERY_REFLECTED,
        limit=Limit("lambda", "oo", orders={RBM: 0.5, RSNLP: 0.5, RBOUNDED: 1}),
    ),
    Identity(
        "prop-4.3-ratio",
        "Proof of Proposition 4.3, the ratio of the two Z",
        "Z(q + lambda, x, Phi(q))/Z(q + lambda, x)",
        "1",
        check_on=(BM, SNLP, BOUNDED),
        prove_on=EVERY,
        limit=Limit("lambda", "oo", orders={BM: 0.5, SNLP: 0.5, BOUNDED: 1}),
    ),
)
