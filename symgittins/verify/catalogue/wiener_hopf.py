"""Section 3 and Section 4.1: the measure of a free Lévy arm."""

from symgittins.verify.catalogue.models import BM, BOUNDED, NEGATIVE, POSITIVE, SNLP, SYMBOLIC
from symgittins.verify.identity import Identity, Limit

P = "Phi(q + lambda)"
THINNED = "q + (1 - r)*lambda, r*lambda"
"""A factor r for each step is the same as killing at each Poisson time with probability 1 - r."""

# For a spectrally positive process, the paper's ψ is that of the dual: psi(-θ), with right inverse xi(1, q).
PRINTED = {
    "4.1": f"({P} + theta)/(theta + Phi(q))*Phi(q)/{P}",
    "4.2": "(theta - xi(1, q))/(psi(-theta) - q)*(lambda + q - psi(-theta))/(xi(1, q + lambda) - theta)"
    "*q/xi(1, q)*xi(1, q + lambda)/(lambda + q)",
}


def _example(number: str, models: tuple[str, ...], symbolic: tuple[str, ...]) -> tuple[Identity, ...]:
    name, source, density = f"example-{number}", f"Example {number}", "density(q, lambda, 0, y)"
    return (
        Identity(name, source, "transform(q, lambda, 0, theta)", PRINTED[number], models, symbolic),
        Identity(
            f"{name}-mass",
            f"{source}: mass one",
            f"atom(q, lambda, 0) + Integral({density}, (y, 0, oo))",
            "1",
            models,
            symbolic,
            points=1,
        ),
        Identity(
            f"{name}-non-negative",
            f"{source}: the density is not negative",
            density,
            f"Abs({density})",
            models,
            points=20,
            spread=2,
        ),
        Identity(
            f"{name}-fourier",
            f"{source}: the density",
            density,
            f"fourier({PRINTED[number]} - atom(q, lambda, 0), y)",
            models[1:2],
            digits=12,
            points=1,
            spread=0.3,
            how="against mpmath's Fourier inversion of the printed transform, less the atom",
        ),
    )


IDENTITIES = (
    Identity(
        "lemma-3.1",
        "Lemma 3.1",
        "1 - r*lambda/(q + lambda - psi(-theta))",
        f"(1 - ladder_up({THINNED}, theta))*(1 - ladder_down({THINNED}, theta))",
        (SNLP, BOUNDED, POSITIVE[0]),
        where=("r < 1",),
        near=("theta < xi(1, q)/4",),
        digits=8,
        points=1,
        spread=0.3,
        how="each ladder transform from its own generator equation",
    ),
    Identity(
        "prop-3.1",
        "Proposition 3.1",
        "transform(q, lambda, 0, theta)",
        "(1 - ladder_up(q, lambda, 0))/(1 - ladder_up(q, lambda, theta))",
        (SNLP, *POSITIVE),
        digits=8,
        points=1,
        spread=0.3,
        how="the ladder transform from its generator equation",
    ),
    Identity(
        "prop-3.2",
        "Proposition 3.2",
        f"log(transform({THINNED}, 0, theta)/atom({THINNED}, 0))",
        f"spitzer({THINNED}, theta)",
        (BM, SNLP),
        where=("r < 1",),
        near=("lambda < q/2",),
        points=1,
        how="Spitzer's series summed term by term",
    ),
    *_example("4.1", NEGATIVE, SYMBOLIC),
    *_example("4.2", POSITIVE, ("JumpDiffusion(-mu, sigma, up=[ell, Exp(r)])",)),
    Identity(
        "prop-4.1",
        "Proposition 4.1, without upward jumps",
        "transform(q, lambda, 0, theta)",
        "Phi(q)/(Phi(q) + theta)",
        (BM, SNLP, BOUNDED),
        SYMBOLIC,
        limit=Limit("lambda", "oo", {BM: 0.5, SNLP: 0.5, BOUNDED: 1}),
    ),
    Identity(
        "prop-4.1-positive",
        "Proposition 4.1, without downward jumps",
        "transform(q, lambda, 0, theta)",
        "q/xi(1, q)*(theta - xi(1, q))/(psi(-theta) - q)",
        POSITIVE,
        limit=Limit("lambda", "oo", {POSITIVE[0]: 0.5, POSITIVE[1]: 1}),
    ),
)
