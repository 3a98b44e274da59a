"""Diffusions: Theorem 4.2, Proposition B.1, and the Green functions of Appendix C.1.

The paper's φ and ψ are `decreasing` and `increasing`, and its m(dz) is speed(z) dz. `double_integral` is the last term
of its H(x; f), with the factor λ². Theorem 4.2 is taken at R(x) = x, and Proposition B.1 at h(x) = exp(x/4).
"""

from symgittins.verify.catalogue.models import BM, OU, RBM
from symgittins.verify.identity import Identity

IDENTITIES = (
    Identity(
        "theorem-4.2",
        "Theorem 4.2",
        "(x*(1 - lambda*Integral(decreasing(q, z)/decreasing(q, x)*Green(q + lambda, x, z)*speed(z), (z, x, oo)))"
        " + lambda*Integral(z*Green(q + lambda, x, z)*speed(z), (z, x, oo))"
        " + double_integral(x, q, lambda, x))"
        "/(1 - lambda*Integral(decreasing(q, z)/decreasing(q, x)*Green(q + lambda, x, z)*speed(z), (z, x, oo))"
        " + lambda*Integral(Green(q + lambda, x, z)*speed(z), (z, x, oo))"
        " + double_integral(1, q, lambda, x))",
        "Index(identity, q, lambda, x)",
        check_on=(RBM, OU),
        digits=8,
        points=1,
        spread=0.2,
        how="the double integral as printed against the single one",
    ),
    Identity(
        "prop-B.1",
        "Proposition B.1, with m(dz) in its first integral",
        "(Integral(exp(z/4)*Green(q + lambda, x, z)*speed(z), (z, -oo, oo))"
        " + double_integral(exp(x/4), q, lambda, x)/lambda)"
        "/(1 - lambda*Integral(decreasing(q, z)/decreasing(q, x)*Green(q + lambda, x, z)*speed(z), (z, x, oo)))",
        "2/speed(x)"
        "*(Integral(exp(u/4)*decreasing(q, u)*speed(u), (u, x, oo))/decreasing(q, x)"
        " + Integral(exp(u/4)*increasing(q + lambda, u)*speed(u), (u, -oo, x))/increasing(q + lambda, x))"
        "/(-decreasing'(q, x)/decreasing(q, x) + increasing'(q + lambda, x)/increasing(q + lambda, x))",
        check_on=(OU,),
        digits=8,
        points=1,
        spread=0.2,
        how="the double integral as printed against the single one",
    ),
    Identity(
        "green-BM",
        "Appendix C.1, BM, for x ≥ y",
        "Green(q, x, y)",
        "sigma/(2*sqrt(2*q))*exp(-sqrt(2*q)/sigma*(x - y))",
        check_on=("BM(sigma)",),
        prove_on=("BM(sigma)",),
        where=("y real", "x > y"),
    ),
    Identity(
        "green-RBM",
        "Appendix C.1, RBM, for x ≥ y",
        "Green(q, x, y)",
        "sigma/(2*sqrt(2*q))*(exp(-sqrt(2*q)/sigma*(x - y)) + exp(sqrt(2*q)/sigma*(2*a - x - y)))",
        check_on=("RBM(a, sigma)",),
        prove_on=("RBM(a, sigma)",),
        where=("a < 0", "y > a", "x > y"),
    ),
    Identity(
        "green-OU",
        "Appendix C.1, OU, for x ≥ y",
        "Green(q, x, y)",
        "gamma(q)/(2*sqrt(pi))*exp((x^2 + y^2)/2)*pcfd(-q, x*sqrt(2))*pcfd(-q, -y*sqrt(2))",
        check_on=(OU,),
        where=("y real", "x > y"),
    ),
    Identity(
        "green-resolvent",
        "Appendix B.3: the Green function is the density of the potential measure",
        "Integral(Green(q, x, y)*speed(y), (y, c, oo))",
        "occupation(1, q, 0, x, x, c)",
        check_on=(BM, RBM, OU),
        digits=9,
        points=1,
        spread=0.3,
        how="against the generator equation, solved numerically",
    ),
    Identity(
        "RBM-two-ways",
        "RBM as a diffusion (Theorem 4.2) and as a reflected Lévy process (Proposition 4.2)",
        "1 - atom(q, lambda, x)",
        "lambda*(-decreasing'(q, x)/decreasing(q, x))"
        "/(q*increasing'(q + lambda, x)/increasing(q + lambda, x)"
        " + (q + lambda)*(-decreasing'(q, x)/decreasing(q, x)))",
        check_on=("RBM(b, sigma)",),
        prove_on=("RBM(b, sigma)",),
        where=("b < 0", "x > b"),
    ),
)
