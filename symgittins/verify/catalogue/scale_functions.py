"""The scale functions: their defining transform and their limits."""

from symgittins.verify.catalogue.models import NEGATIVE, SYMBOLIC
from symgittins.verify.identity import Identity, Limit

IDENTITIES = (
    Identity(
        "W-transform",
        "Section 4.3, the definition of W",
        "Integral(exp(-s*x)*W(q, x), (x, 0, oo))",
        "1/(psi(s) - q)",
        NEGATIVE,
        SYMBOLIC,
        where=("s > Phi(q)",),
        points=1,
    ),
    Identity(
        "W-limit-shift",
        "Appendix B.1, the first limit of W",
        "W(q, y + x)/W(q, y)",
        "exp(Phi(q)*x)",
        NEGATIVE,
        SYMBOLIC[:1],
        limit=Limit("y", "oo"),
    ),
    Identity(
        "W-limit-Z",
        "Appendix B.1, the second limit of W",
        "W(q, y)/Z(q, y)",
        "Phi(q)/q",
        NEGATIVE,
        SYMBOLIC[:1],
        limit=Limit("y", "oo"),
    ),
    Identity(
        "Z-theta",
        "Section 4.3, the definition of Z(x, Φ(q))",
        "Z(q + lambda, x, Phi(q))",
        "exp(Phi(q)*x)*(1 + lambda*Integral(exp(-Phi(q)*z)*W(q + lambda, z), (z, 0, x)))",
        NEGATIVE,
        points=1,
        how="the closed form against quadrature",
    ),
)
