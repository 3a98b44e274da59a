"""Theorem 4.2 and Proposition B.1 as printed, and the Green functions of Appendix C.1."""

from typing import Any

from symgittins.verify.catalogue.models import BM, OU, RBM
from symgittins.verify.identity import Identity


def _double(f: str) -> str:
    """λ² times the double integral."""
    return f"double_integral({f}, q, lambda, x)"


def _outer(integrand: str, low: str = "x") -> str:
    return f"Integral(({integrand})*Green(q + lambda, x, z)*speed(z), (z, {low}, oo))"


GREEN_OU = "gamma(q)/(2*sqrt(pi))*exp((x^2 + y^2)/2)*pcfd(-q, x*sqrt(2))*pcfd(-q, -y*sqrt(2))"
THETA = f"(1 - lambda*{_outer('decreasing(q, z)/decreasing(q, x)')})"


def _h(f: str) -> str:
    return f"({f.format('x')}*{THETA} + lambda*{_outer(f.format('z'))} + {_double(f.format('x'))})"


def _weighted(solution: str, ends: str) -> str:
    return f"Integral(exp(u/4)*{solution.format('u')}*speed(u), (u, {ends}))/{solution.format('x')}"


_WHOLE_LINE = "Integral(exp(z/4)*Green(q + lambda, x, z)*speed(z), (z, -oo, oo))"
PROP_B1 = f"({_WHOLE_LINE} + {_double('exp(x/4)')}/lambda)/{THETA}"
_A, _B = "(-decreasing'(q, x)/decreasing(q, x))", "(increasing'(q + lambda, x)/increasing(q + lambda, x))"
_DOUBLE: dict[str, Any] = {
    "digits": 8,
    "points": 1,
    "spread": 0.2,
    "how": "the double integral as printed against the single one",
}

IDENTITIES = (
    Identity(
        "theorem-4.2", "Theorem 4.2", f"{_h('{}')}/{_h('1')}", "Index(identity, q, lambda, x)", (RBM, OU), **_DOUBLE
    ),
    Identity(
        "prop-B.1",
        "Proposition B.1, with m(dz) in its first integral",
        PROP_B1,
        f"2/speed(x)*({_weighted('decreasing(q, {})', 'x, oo')} + {_weighted('increasing(q + lambda, {})', '-oo, x')})"
        f"/({_A} + {_B})",
        (OU,),
        **_DOUBLE,
    ),
    Identity(
        "green-BM",
        "Appendix C.1, BM, for x ≥ y",
        "Green(q, x, y)",
        "sigma/(2*sqrt(2*q))*exp(-sqrt(2*q)/sigma*(x - y))",
        ("BM(sigma)",),
        ("BM(sigma)",),
        where=("y real", "x > y"),
    ),
    Identity(
        "green-RBM",
        "Appendix C.1, RBM, for x ≥ y",
        "Green(q, x, y)",
        "sigma/(2*sqrt(2*q))*(exp(-sqrt(2*q)/sigma*(x - y)) + exp(sqrt(2*q)/sigma*(2*a - x - y)))",
        ("RBM(a, sigma)",),
        ("RBM(a, sigma)",),
        where=("a < 0", "y > a", "x > y"),
    ),
    Identity("green-OU", "Appendix C.1, OU, for x ≥ y", "Green(q, x, y)", GREEN_OU, (OU,), where=("y real", "x > y")),
    Identity(
        "green-resolvent",
        "Appendix B.3: the Green function is the density of the potential measure",
        "Integral(Green(q, x, y)*speed(y), (y, c, oo))",
        "occupation(1, q, 0, x, x, c)",
        (BM, RBM, OU),
        digits=9,
        points=1,
        spread=0.3,
        how="against the generator equation, solved numerically",
    ),
    Identity(
        "RBM-two-ways",
        "RBM as a diffusion (Theorem 4.2) and as a reflected Lévy process (Proposition 4.2)",
        "1 - atom(q, lambda, x)",
        f"lambda*{_A}/(q*{_B} + (q + lambda)*{_A})",
        ("RBM(b, sigma)",),
        ("RBM(b, sigma)",),
        where=("b < 0", "x > b"),
    ),
)
