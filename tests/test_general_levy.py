"""Exponents that are not rational, and holding times that are not exponential."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from oracles import agree, inverse, phi

import symgittins as sg
from symgittins.evaluation.signs import rough
from symgittins.expressions.substitution import substitute
from symgittins.gittins.routes import contour
from symgittins.models.process import Process

KOU = "Levy(theta/5 + theta**2/2 + 2*theta/(3 - theta) - theta/(2 + theta))"
HALF = sp.S.Half


@pytest.mark.parametrize(
    ("process", "reward", "holding"),
    [
        (KOU, "sigmoid", "Erlang(4, 3)"),
        (KOU, "-softplus(-x/2)", "HyperExp([1/4, 3/4], [1, 5])"),
        (KOU, "x^3 + exp(x/10)", "continuous"),
        (KOU, "x", "PhaseType([1, 0, 0], [[-2, 2, 0], [0, -3, 2], [1, 0, -4]])"),
        ("JumpDiffusion(-2, 0, up=(1, Erlang(3, 2)))", "x", "Erlang(5, 1)"),
        ("BM(1)", "Max(x - 1, 0) + Heaviside(x - 1/2)", "Erlang(2, 1)"),
        ("Stable(3/2, down=0, up=1)", "sigmoid", "Exp(1)"),  # a heavy tail
    ],
)
def test_the_contour_integral_against_the_closed_form(process, reward, holding):
    arm = sg.Arm(process, reward, holding)
    index = sg.gittins_index(arm, HALF)
    assert "contour" not in index.route
    other = contour.index_route(arm, HALF).branches[0][0].mean_of(arm.payoff)
    assert agree(
        rough(substitute(other, {sp.Symbol("x"): sp.Rational(1, 4)}), 12), index.evaluate(x=0.25, digits=20), 12
    )


@pytest.mark.parametrize(
    ("process", "holding"),
    [
        (KOU, "Erlang(2, 1)"),
        ("JumpDiffusion(-2, 0, up=(1, Exp(1)))", "continuous"),
        ("Levy(2*theta/(3 - theta) - theta/(1 + theta))", "Exp(1)"),  # it only waits and jumps
        ("Stable(3/2, down=0, up=1)", "Exp(1)"),
        ("Stable(1/2, down=0, up=1, mu=-1)", "continuous"),
    ],
)
def test_atoms_both_ways(process, holding):
    arm = sg.Arm(process, holding=holding)
    other = contour.index_route(arm, HALF).branches[0][0].atom
    assert agree(rough(other, 12), sg.index_measure(arm, HALF).atom.evaluate(), 12)


def test_the_measure_for_fixed_times_by_spitzers_series():
    measure = sg.index_measure("Arm(BM(1), x, Fixed(1))", 2)

    def transform(s):  # E[exp(-s S_n) - 1; S_n > 0] is known for Brownian motion
        terms = (
            mp.exp(-2 * n) / n * (mp.exp(s * s * n / 2) * mp.erfc(s * mp.sqrt(n / 2)) - 1) / 2
            for n in map(mp.mpf, range(1, 22))
        )
        return mp.exp(mp.fsum(terms))

    with mp.workdps(20):
        assert agree(measure.atom.evaluate(), mp.sqrt(1 - mp.exp(-2)), 15)
        assert agree(measure.transform.evaluate(theta=1), transform(1), 15)
        assert measure.transform.evaluate(theta=0) == 1
        for formula, function in ((measure.density, transform), (measure.distribution, lambda s: transform(s) / s)):
            assert agree(formula.evaluate(y=0.5, digits=10), mp.invertlaplace(function, 0.5, method="dehoog"), 10)


def test_fixed_times_without_a_brownian_part():
    """The kernel then oscillates for ever. Spitzer's series needs E (n - Gamma(k, 2))⁺, by the number k of jumps."""

    def positive_part(n):
        def given(k):
            return (
                n * mp.gammainc(k, 0, 2 * n, regularized=True) - k * mp.gammainc(k + 1, 0, 2 * n, regularized=True) / 2
            )

        return mp.exp(-n) * (n + mp.fsum(mp.mpf(n) ** k / mp.factorial(k) * given(k) for k in range(1, 60)))

    with mp.workdps(20):
        want = mp.fsum(mp.exp(-3 * n) * positive_part(n) / n for n in range(1, 14))
    assert agree(sg.gittins_index("Arm(SNLP(1, 0, 1, 2), x, Fixed(1))", 3).evaluate(x=0), want, 15)


def test_a_law_by_its_transform():
    """Uniform on (0, 1): for BM(1) the terms of Spitzer's series are E[exp(-q T_n) √(T_n/2π)]/n."""
    index = sg.gittins_index("Arm(BM(1), x, FromTransform((1 - exp(-s))/s))", 4)
    with mp.workdps(20):  # √t = ∫ (1 - exp(-u² t))/u² du/√π, and the sum over n is a logarithm

        def k(s):
            return -mp.log(1 + mp.expm1(-s) / s)

        want = (
            mp.quad(lambda u: (k(4) - k(4 + u * u)) / u**2, [0, 1, 10, mp.inf], method="gauss-legendre")
            / mp.pi
            / mp.sqrt(2)
        )
    assert agree(index.evaluate(x=0), want, 13)


EXPONENTS = {
    "Stable(3/2, down=2)": lambda t: 2 * t**1.5,
    "Stable(1/2, mu=1)": lambda t: t - mp.sqrt(t),
    "TemperedStable(1, 2, 3/2, mu=-1)": lambda t: -t + mp.gamma(-1.5) * ((2 + t) ** 1.5 - mp.sqrt(8)),
    "GammaProcess(1, 1, 2, 3)": lambda t: t + t * t / 2 - 2 * mp.log(1 + t / 3),
    "InverseGaussianProcess(2, 0, 1, 1)": lambda t: 2 * t + 1 - mp.sqrt(1 + 2 * t),
}


@pytest.mark.parametrize("process", EXPONENTS)
@pytest.mark.parametrize(("kind", "x"), [("W", 60), ("W", 0.001), ("Wbar", 1), ("Z", 2), ("dW", 1.5)])
def test_scale_functions_against_talbots_method(process, kind, x):
    psi, x = EXPONENTS[process], mp.mpf(str(x))
    factor = {"W": lambda s: 1, "Wbar": lambda s: 1 / s, "Z": lambda s: psi(s) / s, "dW": lambda s: s}[kind]
    want = inverse(lambda s: factor(s) / (psi(s) - 0.5), x, phi(psi, 0.5))
    assert agree(sg.scale_function(process, 0.5, kind).evaluate(x=x, digits=20), want, 20)


def test_scale_functions_at_zero():
    assert sg.scale_function("GammaProcess(1, 1, 2, 3)", 1).evaluate(x=0) == 0
    assert agree(sg.scale_function("GammaProcess(1, 1, 2, 3)", 1, "dW").evaluate(x=0), 2, 15)
    assert agree(sg.scale_function("InverseGaussianProcess(2, 0, 1, 1)", 1).evaluate(x=0), 0.5, 15)
    assert agree(sg.scale_function("JumpDiffusion(2, 0, down=(3, Gamma(1/2, 1)))", 1, "dW").evaluate(x=0), 1, 15)
    with pytest.raises(sg.InputError, match="infinite"):
        sg.scale_function("Stable(3/2)", 1, "dW").evaluate(x=0)


def test_jumps_of_a_fixed_size_give_the_digits_that_hold():
    w = sg.scale_function("JumpDiffusion(2, 0, down=(1, Fixed(1)))", 0.5)
    assert agree(w.evaluate(x=0.5, digits=20), mp.exp(0.375) / 2, 20)
    with pytest.raises(sg.PrecisionError) as refusal:
        w.evaluate(x=1, digits=20)  # a kink
    assert not refusal.value.digits or agree(refusal.value.value, mp.exp(0.75) / 2, refusal.value.digits - 1)


def test_mittag_leffler_functions_export_in_closed_form():
    w = sg.scale_function("Stable(alpha)", "q").lambdify()
    for x in (1e-9, 1, 30, 200):
        assert agree(w(x, alpha=1.25, q=2), inverse(lambda s: 1 / (s**1.25 - 2), x, mp.mpf(2) ** 0.8), 12)


def test_a_fit_states_its_error_and_is_never_left_in_silence():
    formula = sg.scale_function("InverseGaussianProcess(2, 0, 1, 1)", 0.5)
    w, psi = formula.lambdify(interval=(0, 3)), EXPONENTS["InverseGaussianProcess(2, 0, 1, 1)"]
    assert "largest relative" in " ".join(w.__doc__.split())
    assert list(w([-100, 0])) == [0, 0.5]
    for x in (1e-15, 0.123, 3):
        assert agree(w(x), inverse(lambda s: 1 / (psi(s) - 0.5), x, phi(psi, 0.5)), 12)
    with pytest.raises(ArithmeticError, match=r"3\.5"):
        w([1, 3.5])


@pytest.mark.parametrize(
    "process",
    [
        *("NIG(3, -1, 1, mu=1)", "VarianceGamma(1, 1/2, -1/5)", "Merton(0, 1, 3, -1/5, 1/2)", "Stable(3/2, up=1/2)"),
        *("Stable(1/2, mu=1)", "GammaProcess(1, 1, 2, 3)", "InverseGaussianProcess(2, 0, 1, 2)"),
        "JumpDiffusion(1, 0, down=(1, InverseGaussian(1, 2)), up=(2, PhaseType([1, 0], [[-1, 1], [1, -3]])))",
    ],
)
def test_samplers_have_the_characteristic_function_of_the_exponent(process):
    y = Process.read(process).transition()(np.random.default_rng(0), np.zeros(200_000), np.full(200_000, 0.5))
    for u in (0.5, 2):
        want = mp.exp(sg.laplace_exponent(process).evaluate(theta=1j * u) / 2)
        assert abs(np.exp(1j * u * y).mean() - want) < 0.008


def test_cgmy_from_its_levy_density():
    with mp.workdps(20):
        want = mp.quad(
            lambda y: (mp.expm1(2 * y) * mp.exp(-4 * y) + mp.expm1(-2 * y) * mp.exp(-3 * y)) / y**1.5, [0, 1, 40]
        )
    assert agree(sg.laplace_exponent("CGMY(1, 3, 4, 1/2)").evaluate(theta=2), want, 12)


@pytest.mark.parametrize(
    ("arm", "message"),
    [
        ("Arm(Levy(theta^1.5))", "state its jumps"),
        ('Arm(Levy(theta^2.5, jumps="down"))', "no Laplace exponent"),
        ('Arm(Levy(sqrt(theta), jumps="down"))', "no Laplace exponent"),
        ('Arm(Levy(theta^1.5 + 1, jumps="down"))', "must be 0"),
        ('Arm(Levy(theta^2 + exp(theta^2) - 1, jumps="down"))', "has jumps up"),
        ("Arm(BM(1), x, FromTransform(exp(-s^2)))", "not the Laplace transform"),
        ("Arm(BM(1), x, FromTransform((1 + exp(-s))/2))", "not the Laplace transform"),
        ("Arm(NIG(1, 2, 1))", "beta"),
        ("Arm(Stable(1/2, up=1), x, Exp(1))", "infinite"),
        ("Arm(Stable(3/2, up=1), x^3, Exp(1))", "infinite"),
        ("Arm(NIG(3, -1, 1), exp(5*x), Exp(1))", "infinite"),
        ("Arm(BM(1), exp(x), Fixed(1))", "infinite"),
        ("Arm(RBM(0, 1), x, Erlang(2, 1))", "not supported"),
        ("Arm(OU(1), x, Fixed(1))", "not supported"),
        ("Arm(Reflected(NIG(3, -1, 1), lower=0), x, Exp(1))", "not supported"),
        ("Arm(Refracted(Stable(3/2), 0, 1), x, Exp(1))", "not supported"),
        ("Arm(NIG(3, -1, 1), x, Exp(1), running=True)", "not supported"),
    ],
)
def test_refusals(arm, message):
    with pytest.raises(sg.InputError, match=message):
        sg.gittins_index(arm, 0.5)


@pytest.mark.parametrize("process", ["Stable(0.999, 1, 0, 2)", "TemperedStable(0.001, 1, 0.999, 2)"])
def test_variation_is_bounded_just_below_index_one(process):
    assert agree(sg.scale_function(process, 0.5).evaluate(0), 0.5, 15)  # 1/drift


def test_a_drift_that_wins_only_far_out():
    """ψ = θ/2 - θ**0.999 has Φ(s) = 2**1000 + 2000 s + ..., and the index is 1/Φ(q) - 1/Φ(q + λ)."""
    index = sg.gittins_index("Arm(Stable(0.999, 1, 0, 0.5), x, Exp(1))", 0.5)
    assert agree(index.evaluate(0, digits=5), 2000 / mp.mpf(2) ** 2000, 4)
    assert agree(sg.right_inverse("Stable(1.001, 1, 0, -0.5)", 0).evaluate(), mp.mpf(2) ** -1000, 14)


def test_an_index_too_close_to_one_is_refused():
    with pytest.raises(sg.InputError, match="too close"):
        sg.scale_function("Stable(1 - 1e-15, 1, 0, 2)", 0.5).evaluate(0)


def test_a_slope_that_is_infinite_at_zero_exports():
    slope = sg.scale_function("Stable(3/2)", 0, "dW").lambdify()
    assert agree(slope(4.0), 1 / (2 * mp.sqrt(mp.pi)), 13)
    with pytest.raises(ArithmeticError):
        slope(0.0)
