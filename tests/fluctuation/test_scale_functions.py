"""Scale functions against Talbot's inversion of their transforms, and against their definitions."""

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree, inverse, phi, snlp

import symgittins as sg

MODELS = {
    "SNLP(1, 1, 6, 2)": (snlp(1, 1, 6, 2), ["0", "0.5"]),
    "SNLP(4, 0, 6, 2)": (snlp(4, 0, 6, 2), ["0", "0.5"]),
    "SNLP(3, 1, 6, 2)": (snlp(3, 1, 6, 2), ["0", "1e-20"]),  # mean zero
    "BM(2)": (snlp(0, 2, 0, 1), ["0", "3"]),
    "JumpDiffusion(2, 1, down=(1, Erlang(3, 3)))": (lambda t: 2 * t + t * t / 2 + 27 / (3 + t) ** 3 - 1, ["0", "0.1"]),
    # -4 is a double root at q = 8
    "JumpDiffusion(0, 1, down=(4, Erlang(2, 2)))": (
        lambda t: t * t / 2 + 16 / (2 + t) ** 2 - 4,
        ["8", "8.00000000000001"],
    ),
}
CASES = [(process, psi, q) for process, (psi, levels) in MODELS.items() for q in levels]


@pytest.mark.parametrize(("process", "psi", "q"), CASES)
@pytest.mark.parametrize("kind", ["W", "dW", "Wbar", "Z", "Ztheta"])
def test_against_inversion(process, psi, q, kind):
    level = mp.mpf(q)
    start = mp.mpf(1) / 4 if process.startswith("SNLP(4") else 0
    transform = {
        "W": lambda s: 1 / (psi(s) - level),
        "dW": lambda s: s / (psi(s) - level) - start,
        "Wbar": lambda s: 1 / (psi(s) - level) / s,
        "Z": lambda s: psi(s) / (psi(s) - level) / s,
        "Ztheta": lambda s: (psi(s) - psi(mp.mpf(0.75))) / (s - 0.75) / (psi(s) - level),
    }[kind]
    options = {"kind": "Z", "theta": 0.75} if kind == "Ztheta" else {"kind": kind}
    formula = sg.scale_function(process, q, **options)
    exported, general = formula.lambdify(), sg.scale_function(process, "q", **options).lambdify()
    for x in ("1e-9", "0.03", "1.5"):
        want = inverse(transform, mp.mpf(x), 8)
        assert agree(formula.evaluate(x=x, digits=40), want, 40)
        assert agree(exported(float(x)), want, 12)
        assert agree(general(float(x), q=float(q)), want, 12)


@pytest.mark.parametrize(("kind", "below", "at_zero"), [("W", 0, 0), ("dW", 0, 0.5), ("Wbar", 0, 0), ("Z", 1, 1)])
def test_at_zero_and_below(kind, below, at_zero):
    formula = sg.scale_function("SNLP(1, 2, 6, 2)", 0.5, kind)
    assert list(formula.evaluate(x=[-1, 0])) == [below, pytest.approx(at_zero, rel=1e-15)]
    assert list(formula.lambdify()([-1e300, 0])) == [below, pytest.approx(at_zero, rel=1e-12)]


def test_z_at_a_root_is_an_exponential():
    theta = sg.right_inverse("SNLP(1, 1, 6, 2)", 0.5)
    got = sg.scale_function("SNLP(1, 1, 6, 2)", 0.5, "Z", theta=theta).evaluate(x=2, digits=30)
    assert agree(got, mp.exp(2 * phi(snlp(1, 1, 6, 2), 0.5)), 30)
    assert agree(sg.scale_function("BM(1)", 2, "Z", theta="theta").evaluate(x=1, theta=2, digits=30), mp.exp(2), 30)


@pytest.mark.parametrize("x", [-2, -0.5, 1.25])
def test_script_z_from_its_definition(x):
    def z(t):  # for BM(1) at q + lambda = 2
        return mp.cosh(2 * max(t, 0))

    want = z(x + 1) - (1.5 * mp.quad(lambda u: 2 * mp.sinh(x - u) * z(u + 1), [0, x]) if x > 0 else 0)
    formula = sg.scale_function("BM(1)", 0.5, "Zscript")
    assert agree(formula.evaluate(x=x, a=-1, lambda_=1.5, digits=40), want, 40)
    assert agree(formula.lambdify()(x, a=-1, lambda_=1.5), want, 12)


def test_a_published_ruin_probability():
    """Gerber (1979), as given in R's actuar: (24 exp(-u) + exp(-6u))/35."""
    w = sg.scale_function(sg.JumpDiffusion(1, 0, down=(3, sg.HyperExp([0.5, 0.5], [3, 7]))), 0).expr
    u = sp.Symbol("u", positive=True)
    assert sp.expand(1 - sp.Rational(2, 7) * w.subs("x", u) - (24 * sp.exp(-u) + sp.exp(-6 * u)) / 35) == 0


@pytest.mark.parametrize("process", ["OU(1)", "RBM(0, 1)", "Levy(-theta + theta/(1 - theta))", "SNLP(-1, 0, 1, 1)"])
def test_only_spectrally_negative_processes_have_one(process):
    with pytest.raises(sg.InputError, match="scale function"):
        sg.scale_function(process)
