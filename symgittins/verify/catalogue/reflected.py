"""Propositions 4.2 and 4.3: a spectrally negative process reflected from below. The numerical barrier is at -1."""

from typing import Any

from symgittins.verify.catalogue.models import BM, BOUNDED, RBM, RBOUNDED, REFLECTED, RSNLP, SNLP, SYMBOLIC
from symgittins.verify.identity import Identity, Limit

P = "Phi(q + lambda)"


def _ratio(depth: str) -> str:
    return f"Z(q + lambda, {depth}, Phi(q))/Z(q + lambda, {depth})"


def _b(x: str) -> str:
    return f"(Zscript(q, lambda, {x}, a)/Z(q + lambda, -a) - W(q, {x})*((q + lambda)*{_ratio('-a')} - lambda)/Phi(q))"


C = f"lambda/(q + lambda)/({_ratio('x + 1')})"
SIGMOID_MEAN = "Integral(Phi(q)*exp(-Phi(q)*y)*sigmoid({} + y), (y, 0, oo))"
BY_GENERATOR: dict[str, Any] = {
    "digits": 9,
    "points": 1,
    "spread": 0.4,
    "how": "against the generator equation, solved numerically",
}

IDENTITIES = (
    Identity(
        "prop-4.2",
        "Proposition 4.2, above the barrier",
        "by_generator(sigmoid, q, lambda, x)",
        f"(1 - {C})*sigmoid(x) + {C}*{SIGMOID_MEAN.format('x')}",
        REFLECTED,
        where=("x > -1",),
        **BY_GENERATOR,
    ),
    Identity(
        "prop-4.2-barrier",
        "Proposition 4.2, at and below the barrier",
        "by_generator(sigmoid, q, lambda, x)",
        f"q/(lambda + q)*sigmoid(-1) + lambda/(lambda + q)*{SIGMOID_MEAN.format('-1')}",
        REFLECTED,
        where=("x <= -1",),
        **BY_GENERATOR,
    ),
    Identity(
        "prop-4.2-closed-form",
        "Proposition 4.2, against the formula that is printed and exported",
        "Index(sigmoid, q, lambda, x)",
        f"(1 - {C})*sigmoid(x) + {C}*{SIGMOID_MEAN.format('x')}",
        REFLECTED,
        where=("x > -1",),
        points=1,
    ),
    Identity(
        "prop-4.2-potential",
        "Proposition 4.2, the potential density, through its mass above every level c",
        "occupation(1, q, lambda, 0, 0, c)",
        f"Integral(Phi(q)*exp(-Phi(q)*y), (y, c, oo))/((q + lambda)*{_ratio('1')} - lambda)",
        REFLECTED,
        **BY_GENERATOR,
    ),
    Identity(
        "prop-4.2-B",
        "Proof of Proposition 4.2, B(x, a) as the limit of the two-sided exit identity",
        "(Zscript(q, lambda, x, a) - W(q, x)/W(q, c)*Zscript(q, lambda, c, a))/Z(q + lambda, -a)",
        _b("x"),
        (BM, SNLP, BOUNDED),
        where=("a < 0",),
        limit=Limit("c", "oo"),
    ),
    Identity(
        "prop-4.2-B-potential",
        "Proof of Proposition 4.2, B(x, a) in the potential measure from x",
        "occupation(1, q, lambda, x, 0, 0)",
        f"{_b('x')}/((q + lambda)*{_ratio('-a')} - lambda) + W(q, x)/Phi(q) - Wbar(q, x)",
        REFLECTED,
        where=("a = -1",),
        **BY_GENERATOR,
    ),
    Identity(
        "prop-4.2-parts",
        "Proof of Proposition 4.2, the integration by parts",
        "exp(-Phi(q)*a) + lambda/q*Phi(q)*Integral(exp(-Phi(q)*z)*Z(q + lambda, z - a), (z, a, 0))",
        "(q + lambda)/q*Z(q + lambda, -a, Phi(q)) - lambda/q*Z(q + lambda, -a)",
        (BM, SNLP, BOUNDED),
        SYMBOLIC,
        where=("a < 0",),
        points=1,
    ),
    Identity(
        "prop-4.2-A",
        "Proof of Proposition 4.2, A",
        f"1 - lambda*Integral({P}/(q + lambda)*exp(-{P}*(z - a))*Z(q + lambda, -a)*{_b('z')}, (z, 0, oo))",
        f"{P}/(q + lambda)*exp({P}*a)*Z(q + lambda, -a)*((q + lambda)*{_ratio('-a')} - lambda)/Phi(q)",
        (BM, SNLP, BOUNDED),
        SYMBOLIC[:1],
        where=("a < 0",),
        points=1,
    ),
    Identity(
        "prop-4.2-far",
        "Proposition 4.2 far from the barrier is Example 4.1",
        "atom(q, lambda, x)",
        f"Phi(q)/{P}",
        REFLECTED,
        ("RBM(0, sigma)",),
        limit=Limit("x", "oo"),
    ),
    Identity(
        "prop-4.3",
        "Proposition 4.3",
        "transform(q, lambda, x, theta)",
        "Phi(q)/(Phi(q) + theta)",
        REFLECTED,
        ("RBM(0, sigma)",),
        limit=Limit("lambda", "oo", {RBM: 0.5, RSNLP: 0.5, RBOUNDED: 1}),
    ),
    Identity(
        "prop-4.3-ratio",
        "Proof of Proposition 4.3, the ratio of the two Z",
        _ratio("x"),
        "1",
        (BM, SNLP, BOUNDED),
        SYMBOLIC[:1],
        limit=Limit("lambda", "oo", {BM: 0.5, SNLP: 0.5, BOUNDED: 1}),
    ),
)
