"""Lemma B.1, on the Laplace transform of 𝒵 at Φ(q + λ), with the steps of its proof.

Each entry is proved for all a < 0. Nested integrals are slow to evaluate, so they are compared to fewer digits.
"""

from symgittins.verify.catalogue.models import BOUNDED, EVERY, SNLP
from symgittins.verify.identity import Identity

IDENTITIES = (
    Identity(
        "lemma-B.1",
        "Lemma B.1, from the definition of 𝒵",
        "Integral(exp(-Phi(q + lambda)*z)"
        "*(Z(q + lambda, z - a) - lambda*Integral(W(q, z - u)*Z(q + lambda, u - a), (u, 0, z))), "
        "(z, 0, oo))",
        "(q + lambda)/(lambda*Phi(q + lambda))*exp(-Phi(q + lambda)*a)",
        check_on=(SNLP,),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
        digits=6,
        spread=0.3,
    ),
    Identity(
        "lemma-B.1-closed-form",
        "Lemma B.1, with the closed form of 𝒵",
        "Integral(exp(-Phi(q + lambda)*z)*Zscript(q, lambda, z, a), (z, 0, oo))",
        "(q + lambda)/(lambda*Phi(q + lambda))*exp(-Phi(q + lambda)*a)",
        check_on=(SNLP, BOUNDED),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
    ),
    Identity(
        "lemma-B.1-two-forms",
        "Appendix B.1, the two forms of 𝒵",
        "Z(q + lambda, z - a) - lambda*Integral(W(q, z - u)*Z(q + lambda, u - a), (u, 0, z))",
        "Z(q, z - a) + lambda*Integral(W(q, z - u)*Z(q + lambda, u - a), (u, a, 0))",
        check_on=(SNLP, BOUNDED),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
    ),
    Identity(
        "lemma-B.1-D1",
        "Proof of Lemma B.1, D₁",
        "Integral(exp(-Phi(q + lambda)*z)*Z(q, z - a), (z, 0, oo))",
        "q/(lambda*Phi(q + lambda))*Z(q, -a, Phi(q + lambda)) + Z(q, -a)/Phi(q + lambda)",
        check_on=(SNLP, BOUNDED),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
    ),
    Identity(
        "lemma-B.1-Z-tail",
        "Proof of Lemma B.1, Z(x, Φ(q + λ))",
        "Z(q, -a, Phi(q + lambda))",
        "lambda*Integral(exp(-Phi(q + lambda)*z)*W(q, z - a), (z, 0, oo))",
        check_on=(SNLP, BOUNDED),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
    ),
    Identity(
        "lemma-B.1-parts",
        "Proof of Lemma B.1, the integration by parts",
        "Integral(W(q, z - u)*Z(q + lambda, u - a), (u, a, 0))",
        "-Wbar(q, z)*Z(q + lambda, -a) + Wbar(q, z - a)"
        " + (q + lambda)*Integral(Wbar(q, z - u)*W(q + lambda, u - a), (u, a, 0))",
        check_on=(SNLP, BOUNDED),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
    ),
    Identity(
        "lemma-B.1-Wbar",
        "Proof of Lemma B.1, the transform of W̄",
        "lambda*Integral(exp(-Phi(q + lambda)*z)*Wbar(q, z), (z, 0, oo))",
        "1/Phi(q + lambda)",
        check_on=(SNLP, BOUNDED),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
    ),
    Identity(
        "lemma-B.1-Wbar-shifted",
        "Proof of Lemma B.1, the transform of W̄(z - a)",
        "lambda*Integral(exp(-Phi(q + lambda)*z)*Wbar(q, z - a), (z, 0, oo))",
        "lambda/Phi(q + lambda)*(Z(q, -a) - 1)/q + Z(q, -a, Phi(q + lambda))/Phi(q + lambda)",
        check_on=(SNLP, BOUNDED),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
    ),
    Identity(
        "lemma-B.1-double",
        "Proof of Lemma B.1, the double integral",
        "lambda*(q + lambda)*Integral(exp(-Phi(q + lambda)*z)"
        "*Integral(Wbar(q, z - u)*W(q + lambda, u - a), (u, a, 0)), (z, 0, oo))",
        "((q + lambda)/q*(Z(q + lambda, -a) - Z(q, -a)) - lambda/q*(Z(q + lambda, -a) - 1))/Phi(q + lambda)"
        " + (q + lambda)/(lambda*Phi(q + lambda))"
        "*(Z(q + lambda, -a, Phi(q + lambda)) - Z(q, -a, Phi(q + lambda)))",
        check_on=(SNLP,),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
        digits=6,
        spread=0.3,
    ),
    Identity(
        "lemma-B.1-D2",
        "Proof of Lemma B.1, D₂",
        "lambda*Integral(exp(-Phi(q + lambda)*z)*Integral(W(q, z - u)*Z(q + lambda, u - a), (u, a, 0)), (z, 0, oo))",
        "-(Z(q, -a) - (q + lambda)/lambda*Z(q + lambda, -a, Phi(q + lambda))"
        " + q/lambda*Z(q, -a, Phi(q + lambda)))/Phi(q + lambda)",
        check_on=(SNLP,),
        prove_on=EVERY,
        where=("a < 0",),
        points=1,
        digits=6,
        spread=0.3,
    ),
)
