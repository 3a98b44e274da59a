"""Lemma B.1, the steps of its proof, and the two forms of 𝒵."""

from symgittins.verify.catalogue.models import BM, BOUNDED, SNLP, SYMBOLIC
from symgittins.verify.identity import Identity

P = "Phi(q + lambda)"
FIRST_FORM = "(Z(q + lambda, z - a) - lambda*Integral(W(q, z - u)*Z(q + lambda, u - a), (u, 0, z)))"
CONVOLUTION = "Integral(W(q, z - u)*Z(q + lambda, u - a), (u, a, 0))"
INNER = "Integral(Wbar(q, z - u)*W(q + lambda, u - a), (u, a, 0))"


def _laplace(function: str) -> str:
    return f"Integral(exp(-{P}*z)*{function}, (z, 0, oo))"


def _step(name: str, source: str, lhs: str, rhs: str, nested_on: str = "") -> Identity:
    """A double integral is compared on one model, where it converges fast."""
    if nested_on:
        near = ("a > -1/50", "lambda > 170", "lambda < 180", "q < 1")
        return Identity(name, source, lhs, rhs, (nested_on,), SYMBOLIC, ("a < 0",), points=1, near=near)
    return Identity(name, source, lhs, rhs, (SNLP, BOUNDED), SYMBOLIC, ("a < 0",), points=1)


IDENTITIES = (
    _step(
        "lemma-B.1",
        "Lemma B.1, from the definition of 𝒵",
        _laplace(FIRST_FORM),
        f"(q + lambda)/(lambda*{P})*exp(-{P}*a)",
        nested_on=BM,
    ),
    _step(
        "lemma-B.1-closed-form",
        "Lemma B.1, with the closed form of 𝒵",
        _laplace("Zscript(q, lambda, z, a)"),
        f"(q + lambda)/(lambda*{P})*exp(-{P}*a)",
    ),
    _step("lemma-B.1-two-forms", "Appendix B.1, the two forms of 𝒵", FIRST_FORM, f"Z(q, z - a) + lambda*{CONVOLUTION}"),
    _step(
        "lemma-B.1-D1",
        "Proof of Lemma B.1, D₁",
        _laplace("Z(q, z - a)"),
        f"q/(lambda*{P})*Z(q, -a, {P}) + Z(q, -a)/{P}",
    ),
    _step(
        "lemma-B.1-Z-tail", "Proof of Lemma B.1, Z(x, Φ(q + λ))", f"Z(q, -a, {P})", f"lambda*{_laplace('W(q, z - a)')}"
    ),
    _step(
        "lemma-B.1-parts",
        "Proof of Lemma B.1, the integration by parts",
        CONVOLUTION,
        f"-Wbar(q, z)*Z(q + lambda, -a) + Wbar(q, z - a) + (q + lambda)*{INNER}",
    ),
    _step("lemma-B.1-Wbar", "Proof of Lemma B.1, the transform of W̄", f"lambda*{_laplace('Wbar(q, z)')}", f"1/{P}"),
    _step(
        "lemma-B.1-Wbar-shifted",
        "Proof of Lemma B.1, the transform of W̄(z - a)",
        f"lambda*{_laplace('Wbar(q, z - a)')}",
        f"lambda/{P}*(Z(q, -a) - 1)/q + Z(q, -a, {P})/{P}",
    ),
    _step(
        "lemma-B.1-double",
        "Proof of Lemma B.1, the double integral",
        f"lambda*(q + lambda)*{_laplace(INNER)}",
        f"((q + lambda)/q*(Z(q + lambda, -a) - Z(q, -a)) - lambda/q*(Z(q + lambda, -a) - 1))/{P}"
        f" + (q + lambda)/(lambda*{P})*(Z(q + lambda, -a, {P}) - Z(q, -a, {P}))",
        nested_on=BM,
    ),
    _step(
        "lemma-B.1-D2",
        "Proof of Lemma B.1, D₂",
        f"lambda*{_laplace(CONVOLUTION)}",
        f"-(Z(q, -a) - (q + lambda)/lambda*Z(q + lambda, -a, {P}) + q/lambda*Z(q, -a, {P}))/{P}",
        nested_on=BM,
    ),
)
