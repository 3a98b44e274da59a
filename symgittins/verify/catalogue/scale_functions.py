"""The scale functions of Section 4.3 and Appendix B.1: the Laplace transform of W, its limits at ∞, and Z(x, θ)."""

from symgittins.verify.catalogue.models import EVERY, NEGATIVE
from symgittins.verify.identity import Identity, Limit

IDENTITIES = (
    Identity(
        "W-transform",
        "Section 4.3, the definition of W",
        "Integral(exp(-s*x)*W(q, x), (x, 0, oo))",
        "1/(psi(s) - q)",
        check_on=NEGATIVE,
        prove_on=EVERY,
        where=("s > Phi(q)",),
        points=1,
    ),
    Identity(
        "W-limit-shift",
        "Appendix B.1, the first limit of W",
        "W(q, y + x)/W(q, y)",
        "exp(Phi(q)*x)",
        check_on=NEGATIVE,
        prove_on=EVERY,
        limit=Limit("y", "oo"),
    ),
    Identity(
        "W-limit-Z",
        "Appendix B.1, the second limit of W",
        "W(q, y)/Z(q, y)",
        "Phi(q)/q",
        check_on=NEGATIVE,
        prove_on=EVERY,
        limit=Limit("y", "oo"),
    ),
    Identity(
        "Z-theta",
        "Section 4.3, the definition of Z(x, Φ(q))",
        "Z(q + lambda, x, Phi(q))",
        "exp(Phi(q)*x)*(1 + lambda*Integral(exp(-Phi(q)*z)*W(q + lambda, z), (z, 0, x)))",
        check_on=NEGATIVE,
        points=1,
        how="the closed form against quadrature",
        kind="transcription",
    ),
)
