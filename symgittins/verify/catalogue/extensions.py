"""What the paper's theory covers but does not work out: each kind of arm against an independent route."""

from typing import Any

from symgittins.verify.identity import Identity

_KOU = "Levy(theta/5 + theta**2/2 + 2*theta/(3 - theta) - theta/(2 + theta))"
_UP, _DOWN = "JumpDiffusion(-4, 1, up=[6, Exp(2)])", "SNLP(4, 1, 6, 2)"
_ONE: dict[str, Any] = {"points": 1, "spread": 0.3}


def _by_generator(name: str, source: str, *models: str, reward: str = "sigmoid") -> Identity:
    sides = (f"{route}({reward}, q, lambda, x)" for route in ("Index", "by_generator"))
    how = "against the generator equation, solved numerically"
    return Identity(
        name, source, next(sides), next(sides), models, digits=8, near=("x < 9/10", "q > 1/2"), how=how, **_ONE
    )


IDENTITIES = (
    _by_generator("two-sided", "Section 3: rational exponents with jumps both ways", _KOU),
    _by_generator(
        "barriers",
        "Section 4.3: jumps away from the barrier, an upper barrier, and two barriers",
        f"Reflected({_UP}, lower=-1)",
        f"Reflected({_DOWN}, upper=1)",
        f"Reflected({_KOU}, lower=-1, upper=1)",
        "Reflected(SNLP(4, 0, 6, 2), upper=1)",
    ),
    _by_generator("refraction", "Section 4.3: refraction", f"Refracted({_DOWN}, level=1, delta=2)"),
    _by_generator(
        "diffusions",
        "Theorem 4.2: GBM, CIR, a reflected diffusion, and one without closed forms",
        "GBM(-1/2, 1/5)",
        "CIR(1, 2, 1)",
        "Reflected(OU(1), lower=-1)",
        "Reflected(Diffusion(x - x**3, 1), lower=-1, upper=1)",
        reward="identity",
    ),
    Identity(
        "holding-erlang",
        "Section 3: Erlang holding times",
        "gamma_index(identity, q, 3, lambda, x)",
        "contour_index(identity, q, 3, lambda, x)",
        (_KOU,),
        how="the roots of the holding law against the contour integral",
        **_ONE,
    ),
    Identity(
        "holding-fixed",
        "Proposition 3.2: fixed holding times",
        "fixed_index(identity, q, d, 0)",
        "sigma*sqrt(d/(2*pi))*polylog(1/2, exp(-q*d))",
        ("BM(sigma)",),
        how="the contour integral against Spitzer's series",
        **_ONE,
    ),
    Identity(
        "holding-gamma",
        "Proposition 3.2: gamma holding times",
        "gamma_index(identity, q, 3/2, lambda, 0)",
        "spitzer_mean(q, 3/2, lambda)",
        ("BM(1)",),
        how="the contour integral against Spitzer's series",
        **_ONE,
    ),
    Identity(
        "stable-two-sided",
        "Proposition 3.2: a symmetric stable process, for which Spitzer's series can be summed",
        "Index(identity, q, lambda, 0)",
        "2^(1/3)*gamma(1/3)*gamma(2/3)/pi*(q^(-2/3) - (q + lambda)^(-2/3))",
        ("Stable(3/2, up=1)",),
        digits=20,
        **_ONE,
    ),
    Identity(
        "stable-one-sided",
        "Examples 4.1 and 4.2 for exponents that are not rational",
        "Index(identity, q, lambda, 0)",
        "contour_index(identity, q, 1, lambda, 0)",
        ("Stable(3/2)", "JumpDiffusion(-1, 1, up=[1, Gamma(1/2, 2)])"),
        digits=20,
        how="the closed form against the contour integral",
        **_ONE,
    ),
    Identity(
        "W-mittag-leffler",
        "The definition of W, for a stable process",
        "Integral(exp(-s*x)*W(q, x), (x, 0, oo))",
        "1/(psi(s) - q)",
        ("Stable(3/2)",),
        where=("s > Phi(q)",),
        near=("s > 2*Phi(q)",),
        digits=20,
        **_ONE,
    ),
    Identity(
        "W-inversion",
        "The definition of W, inverted numerically, against a known inverse",
        "W(0, x)",
        "exp(x)*erfc(-sqrt(x))",
        ('Levy(theta - sqrt(theta), jumps="down")',),
        spread=2,
    ),
)
