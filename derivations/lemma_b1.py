"""Lemma B.1: the Laplace transform of the two-argument scale function."""

from appendix import Appendix

PROCESS, P = "SpectrallyNegative", "Phi(q + lambda)"
D1 = f"q/(lambda*{P})*Z(q, -a, {P}) + Z(q, -a)/{P}"

with Appendix("Lemma B.1") as page:
    page.claim(
        "For $a < 0$, the function splits into two parts:",
        "Zscript(q, lambda, z, a)",
        "Z(q, z - a) + lambda*Integral(W(q, z - u)*Z(q + lambda, u - a), (u, a, 0))",
        PROCESS,
        "a < 0",
    )
    page.claim("The first part transforms to", f"Integral(exp(-{P}*z)*Z(q, z - a), (z, 0, oo))", D1, PROCESS, "a < 0")
    page.claim(
        "In the second, the integral over $z$ comes first. For $u < 0$,",
        f"lambda*Integral(exp(-{P}*z)*W(q, z - u), (z, 0, oo))",
        f"Z(q, -u, {P})",
        PROCESS,
        "u < 0",
    )
    page.claim(
        "What remains is a convolution, and it cancels the first part:",
        f"Integral(Z(q, -u, {P})*Z(q + lambda, u - a), (u, a, 0))",
        f"(q + lambda)/(lambda*{P})*exp(-{P}*a) - ({D1})",
        PROCESS,
        "a < 0",
    )
    page.claim(
        "The sum of the two is the lemma:",
        f"Integral(exp(-{P}*z)*Zscript(q, lambda, z, a), (z, 0, oo))",
        f"(q + lambda)/(lambda*{P})*exp(-{P}*a)",
        PROCESS,
        "a < 0",
    )
