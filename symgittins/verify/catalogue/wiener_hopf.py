"""The index measure of a Lévy arm without barriers, by Wiener-Hopf factorization: Sections 3 and 4.1.

A factor r for each step is the same as killing at each decision time with probability 1 - r, so it appears as the
discount rate q + (1 - r)*lambda with the decision rate r*lambda. For a process without downward jumps, the paper's ψ
and Φ are those of the dual process, and are written psi(-theta) and xi(1, q).
"""

from symgittins.verify.catalogue.models import BM, BOUNDED, EVERY, NEGATIVE, POSITIVE, SNLP, UPWARD, UPWARD_BOUNDED
from symgittins.verify.identity import Identity, Limit

IDENTITIES = (
    Identity(
        "lemma-3.1",
        "Lemma 3.1",
        "1 - r*lambda/(q + lambda - psi(-theta))",
        "(1 - ladder_up(q + (1 - r)*lambda, r*lambda, theta))*(1 - ladder_down(q + (1 - r)*lambda, r*lambda, theta))",
        check_on=(SNLP, BOUNDED, UPWARD),
        where=("r < 1",),
        digits=8,
        points=1,
        spread=0.3,
        how="each ladder transform from its own generator equation",
        near=("theta < xi(1, q)/4",),
    ),
    Identity(
        "prop-3.1",
        "Proposition 3.1",
        "transform(q, lambda, 0, theta)",
        "(1 - ladder_up(q, lambda, 0))/(1 - ladder_up(q, lambda, theta))",
        check_on=(SNLP, UPWARD, UPWARD_BOUNDED),
        digits=8,
        points=1,
        spread=0.3,
        how="the ladder transform from its generator equation",
    ),
    Identity(
        "prop-3.2",
        "Proposition 3.2",
        "log(transform(q + (1 - r)*lambda, r*lambda, 0, theta)/atom(q + (1 - r)*lambda, r*lambda, 0))",
        "spitzer(q + (1 - r)*lambda, r*lambda, theta)",
        check_on=(BM, SNLP),
        where=("r < 1",),
        points=1,
        how="Spitzer's series summed term by term",
        near=("lambda < q/2",),
    ),
    Identity(
        "example-4.1",
        "Example 4.1",
        "transform(q, lambda, 0, theta)",
        "(Phi(q + lambda) + theta)/(theta + Phi(q))*Phi(q)/Phi(q + lambda)",
        check_on=NEGATIVE,
        prove_on=EVERY,
        kind="transcription",
    ),
    Identity(
        "example-4.1-mass",
        "Example 4.1: mass one",
        "atom(q, lambda, 0) + Integral(density(q, lambda, 0, y), (y, 0, oo))",
        "1",
        check_on=NEGATIVE,
        prove_on=EVERY,
        points=1,
        kind="property",
    ),
    Identity(
        "example-4.1-non-negative",
        "Example 4.1: the density is not negative",
        "density(q, lambda, 0, y)",
        "0",
        check_on=NEGATIVE,
        points=20,
        spread=2,
        prove_on=EVERY,
        relation=">=",
        kind="property",
    ),
    Identity(
        "example-4.1-fourier",
        "Example 4.1: the density",
        "density(q, lambda, 0, y)",
        "fourier((Phi(q + lambda) + theta)/(theta + Phi(q))*Phi(q)/Phi(q + lambda) - atom(q, lambda, 0), y)",
        check_on=(SNLP,),
        digits=12,
        points=1,
        spread=0.3,
        how="against mpmath's Fourier inversion of the printed transform, less the atom",
    ),
    Identity(
        "example-4.2",
        "Example 4.2",
        "transform(q, lambda, 0, theta)",
        "(theta - xi(1, q))/(psi(-theta) - q)"
        "*(lambda + q - psi(-theta))/(xi(1, q + lambda) - theta)"
        "*q/xi(1, q)*xi(1, q + lambda)/(lambda + q)",
        check_on=POSITIVE,
        prove_on=("JumpDiffusion(-mu, sigma, up=[ell, Exp(r)])",),
    ),
    Identity(
        "example-4.2-mass",
        "Example 4.2: mass one",
        "atom(q, lambda, 0) + Integral(density(q, lambda, 0, y), (y, 0, oo))",
        "1",
        check_on=POSITIVE,
        prove_on=("JumpDiffusion(-mu, sigma, up=[ell, Exp(r)])",),
        points=1,
        kind="property",
    ),
    Identity(
        "example-4.2-non-negative",
        "Example 4.2: the density is not negative",
        "density(q, lambda, 0, y)",
        "0",
        check_on=POSITIVE,
        points=20,
        spread=2,
        relation=">=",
        kind="property",
    ),
    Identity(
        "example-4.2-fourier",
        "Example 4.2: the density",
        "density(q, lambda, 0, y)",
        "fourier((theta - xi(1, q))/(psi(-theta) - q)"
        "*(lambda + q - psi(-theta))/(xi(1, q + lambda) - theta)"
        "*q/xi(1, q)*xi(1, q + lambda)/(lambda + q)"
        " - atom(q, lambda, 0), y)",
        check_on=(UPWARD_BOUNDED,),
        digits=12,
        points=1,
        spread=0.3,
        how="against mpmath's Fourier inversion of the printed transform, less the atom",
    ),
    Identity(
        "prop-4.1",
        "Proposition 4.1, without upward jumps",
        "transform(q, lambda, 0, theta)",
        "Phi(q)/(Phi(q) + theta)",
        check_on=(BM, SNLP, BOUNDED),
        prove_on=EVERY,
        limit=Limit("lambda", "oo", orders={BM: 0.5, SNLP: 0.5, BOUNDED: 1}),
    ),
    Identity(
        "prop-4.1-positive",
        "Proposition 4.1, without downward jumps",
        "transform(q, lambda, 0, theta)",
        "q/xi(1, q)*(theta - xi(1, q))/(psi(-theta) - q)",
        check_on=POSITIVE,
        limit=Limit("lambda", "oo", orders={UPWARD: 0.5, UPWARD_BOUNDED: 1}),
    ),
)
