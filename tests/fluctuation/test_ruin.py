"""Ruin: ever, discounted, before a horizon and at renewal times. The adjustment coefficient."""

import mpmath as mp
import numpy as np
import pytest
from matching import CONTINUOUS, exponential_jumps, solve
from oracles import agree, phi, weibull_half

import symgittins as sg

HAIR = "1e-25"
"""Added to a whole shape, it makes a gamma law take the routes of a transform that is not rational."""


def claims(premium, law, sigma=0):
    return f"JumpDiffusion({premium}, {sigma}, down=(1, {law}))"


def pareto(shape, scale):
    return lambda s: mp.mpf(shape) * mp.exp(scale * s) * mp.expint(mp.mpf(shape) + 1, scale * s)


def rayleigh(s):
    return 1 - s * mp.sqrt(mp.pi) / 2 * mp.exp(s * s / 4) * mp.erfc(s / 2)


def half_normal(s):
    return mp.exp(s * s / 2) * mp.erfc(s / mp.sqrt(2))


def inverted(transform, x, method="talbot"):
    with mp.workdps(50):
        return mp.invertlaplace(transform, x, method=method, degree=70 if method == "talbot" else 30)


@pytest.mark.parametrize(
    ("premium", "sigma", "law", "transform", "mean", "x", "method"),
    [
        (3, 1, "Pareto(5/2, 3)", pareto(2.5, 3), 2, 7, "talbot"),
        (12, 0, "Pareto(9/8, 1)", pareto(1.125, 1), 8, 1000, "talbot"),
        (2, 0, "Pareto(5, 4)", pareto(5, 4), 1, 10**6, "talbot"),
        (2, 0, "FromDensity(5/4*(1 + y/4)^-6)", pareto(5, 4), 1, 50, "talbot"),
        (3, 0, "Weibull(1/2, 1)", weibull_half, 2, 50, "dehoog"),
        (1, 0, "Weibull(2, 1)", rayleigh, lambda: mp.sqrt(mp.pi) / 2, 3, "dehoog"),
        (1, 0, "FromDensity(sqrt(2/pi)*exp(-y^2/2))", half_normal, lambda: mp.sqrt(2 / mp.pi), 4, "dehoog"),
    ],
)
def test_heavy_and_other_tails(premium, sigma, law, transform, mean, x, method):
    def pollaczek_khinchine(s):
        profit = premium - (mean() if callable(mean) else mean)
        return 1 / s - profit / (premium * s + sigma**2 * s * s / 2 + transform(s) - 1)

    value = sg.ruin_probability(claims(premium, law, sigma))(x)
    assert agree(value, inverted(pollaczek_khinchine, x, method), 15)
    assert not value.certified


def test_discounted_ruin_with_claims_that_have_no_mean():
    def psi(s):
        return 12 * s + pareto(0.5, 1)(s) - 1

    root = phi(psi, 0.25)
    want = inverted(lambda s: 1 / s - (s - root) / (4 * root * s * (psi(s) - 0.25)), 10)
    assert agree(sg.ruin_probability(claims(12, "Pareto(1/2, 1)"), q=0.25)(10), want, 15)


@pytest.mark.parametrize(
    "process",
    [
        "BM(1)",
        "SNLP(3, 0, 6, 2)",
        "Stable(3/2)",
        claims(2, "Weibull(1/2, 1)"),
        claims(100, "Pareto(1, 1)"),
        claims(100, "FromDensity(1/(1 + y)^2)"),
        claims(100, "FromTransform(exp(-sqrt(s)))"),
        "JumpDiffusion(-1, 0, up=(1, Exp(1)))",
    ],
)
def test_ruin_is_certain_if_the_mean_is_not_positive(process):
    assert sg.ruin_probability(process)(1e6) == 1
    with pytest.raises(sg.InputError, match="mean is not positive"):
        sg.adjustment_coefficient(process)


def test_a_process_that_never_falls_is_never_ruined():
    assert list(sg.ruin_probability("JumpDiffusion(1, 0, up=(1, Pareto(2, 1)))", horizon=3)([-1, 0, 1])) == [1, 0, 0]


def erlang_sum(premium, x):
    """Claims of size 1 at the rate 1."""
    with mp.workdps(700):
        load = 1 / mp.mpf(premium)
        terms = ((load * (k - x)) ** k / mp.factorial(k) * mp.exp(load * (x - k)) for k in range(int(x) + 1))
        return 1 - (1 - load) * mp.fsum(terms)


@pytest.mark.parametrize(("premium", "x"), [(1.25, 0), (1.25, 0.5), (1.25, 5), (1.25, 12.5), (1.25, 600), (50, 40)])
def test_claims_of_one_size(premium, x):
    assert agree(sg.ruin_probability(claims(premium, "Fixed(1)"))(x), erlang_sum(premium, x), 15)


def test_uniform_claims_satisfy_the_renewal_equation():
    ruin = sg.ruin_probability(claims(2, "Uniform(1, 2)"))
    nodes, weights = np.polynomial.legendre.leggauss(9)

    def on(low, tail):
        sizes = low + (nodes + 1) / 2
        return sum(w / 2 * tail(y) * float(ruin(4 - y)) for y, w in zip(sizes, weights, strict=True))

    assert agree(ruin(4), (on(0, lambda y: 1) + on(1, lambda y: 2 - y)) / 2, 13)


class TestFarTails:
    @staticmethod
    def cramer_lundberg(transform, premium, mean, guess, x):
        def psi(s):
            return premium * s + transform(s) - 1

        root = mp.findroot(lambda t: psi(-t) / t, (guess, 1.01 * guess))
        return root, (mean - premium) / mp.diff(psi, -root) * mp.exp(-root * x)

    @pytest.mark.parametrize(
        ("law", "transform", "mean", "guess", "x"),
        [
            ("Gamma(1/2, 1/2)", lambda s: (1 + 2 * s) ** -0.5, 1, 0.3, 1900),
            ("Uniform(0, 2)", lambda s: -mp.expm1(-2 * s) / (2 * s), 1, 0.9, 650),
            ("Weibull(2, 1)", rayleigh, mp.sqrt(mp.pi) / 2, 1.1, 520),
        ],
    )
    def test_light(self, law, transform, mean, guess, x):
        root, want = self.cramer_lundberg(transform, 2, mean, guess, x)
        assert 1e-300 < want < 1e-230
        assert agree(sg.ruin_probability(claims(2, law))(x), want, 14)
        assert agree(sg.adjustment_coefficient(claims(2, law))(), root, 14)

    def test_a_fitted_export_goes_as_far(self):
        _, want = self.cramer_lundberg(lambda s: (1 + s / 2.5) ** -2.5, 2, 1, 0.8, 750)
        assert want < 1e-240
        assert agree(sg.ruin_probability(claims(2, "Gamma(5/2, 5/2)")).lambdify()(750), want, 12)

    def test_so_does_that_of_fifty_phases(self):
        _, want = self.cramer_lundberg(lambda s: (1 + s / 50) ** -50, 2, 1, 1.2, 490)
        assert want < 1e-250
        assert agree(sg.ruin_probability(claims(2, "Erlang(50, 50)")).lambdify()(490), want, 12)

    def test_heavy(self):
        """It is the integrated tail of the claims over the profit."""
        assert agree(sg.ruin_probability(claims(2, "Pareto(5, 4)"))(1e65), (4 / mp.mpf(10) ** 65) ** 4, 15)

    def test_without_an_adjustment_coefficient(self):
        def transform(s):
            return mp.exp(1 - mp.sqrt(1 + 2 * s))

        with mp.workdps(200):
            want = mp.invertlaplace(lambda s: 1 / s - 3 / (4 * s + transform(s) - 1), 300, method="talbot", degree=220)
        assert agree(sg.ruin_probability(claims(4, "InverseGaussian(1, 1)"))(300), want, 15)
        with pytest.raises(sg.InputError, match=r"too heavy.*0\.5"):
            sg.adjustment_coefficient(claims(4, "InverseGaussian(1, 1)"))

    def test_the_stable_formula_gives_way_where_it_cancels(self):
        ruin = sg.ruin_probability("Stable(3/2)", q=1)
        for x in (2, 10**5):
            assert agree(ruin(x), inverted(lambda s: 1 / s - (s - 1) / (s * (s**1.5 - 1)), x), 15)
        assert ruin(2).certified


@pytest.mark.parametrize("law", ["Pareto(5, 4)", "LogNormal(0, 1)", "Weibull(1/2, 1)", "FromDensity(3/(1 + y)^4)"])
def test_a_heavy_tail_has_no_adjustment_coefficient(law):
    with pytest.raises(sg.InputError, match="tail of its claims is heavy"):
        sg.adjustment_coefficient(claims(3, law))


def test_a_typed_exponent_whose_mean_is_a_limit():
    """Its scale function is known: W(x) is the square root of 1 - exp(-x) (Kuznetsov, Kyprianou and Rivero, 2012)."""
    process = sg.Levy("gamma(theta + 3/2)/(gamma(theta)*gamma(3/2))", jumps="down")
    assert agree(sg.scale_function(process, 0)(2), mp.sqrt(1 - mp.exp(-2)), 15)
    assert agree(sg.ruin_probability(process)(50), 1 - mp.sqrt(1 - mp.exp(-50)), 15)


@pytest.mark.parametrize(
    ("process", "psi", "guess"),
    [
        (
            'Levy(2*theta + beta(3 + theta, 1/2) - beta(3, 1/2), jumps="down")',
            lambda s: 2 * s + mp.beta(3 + s, 0.5) - mp.beta(3, 0.5),
            2.8,
        ),
        (
            claims(2, "FromTransform((1 - exp(-s - 1))/((s + 1)*(1 - exp(-1))))"),
            lambda s: 2 * s + mp.expm1(-s - 1) / ((s + 1) * mp.expm1(-1)) - 1,
            4,
        ),
    ],
)
def test_a_point_that_only_looks_singular_does_not_end_the_exponential_moments(process, psi, guess):
    assert agree(sg.adjustment_coefficient(process)(), mp.findroot(lambda t: psi(-t), (guess, 1.01 * guess)), 15)


def test_a_long_decimal_shape_does_not_hang():
    root = mp.findroot(lambda t: -2 * t + (1 - t) ** -mp.mpf("1.2345678901234567") - 1, 0.3)
    assert agree(sg.adjustment_coefficient(claims(2, "Gamma(1.2345678901234567, 1)"))(), root, 15)


@pytest.mark.slow
def test_the_oscillation_of_nearly_fixed_claims_is_found_by_quadrature_too():
    narrow = f"FromDensity(100^100*y^99*exp(-100*y - {HAIR}*y^2)/gamma(100))"
    with mp.workdps(60):
        roots = mp.polyroots(
            np.polysub(np.polymul([1.25, -1], [mp.binomial(100, k) / 100**k for k in range(100, -1, -1)]), [-1])[:-1],
            maxsteps=400,
            extraprec=400,
            roots_init=[100 * (0.97 * mp.expjpi((2 * k + 0.5) / 100) - 1) for k in range(100)],
        )
        want = mp.fsum(-0.25 * mp.exp(14 * r) / (1.25 - (1 + r / 100) ** -101) for r in roots).real
    assert agree(sg.ruin_probability(claims(1.25, narrow))(14), want, 15)


class TestObserved:
    @pytest.mark.parametrize("law", ["Exp(2)", f"Gamma(1 + {HAIR}, 2)"])
    @pytest.mark.parametrize("rate", [None, 3])
    @pytest.mark.parametrize("q", [0, 0.5])
    def test_poisson_times(self, law, rate, q):
        ruin = sg.ruin_probability(f"JumpDiffusion(4, 0, down=(3, {law}))", q, observed=rate and sg.Exp(rate))
        for x in (0, 2):
            assert agree(ruin(x), solve(exponential_jumps(4, 0, 3, 2), 0, 100, q, rate or CONTINUOUS, x, "down"), 15)
        assert ruin(-0.1) == 1

    @pytest.mark.parametrize(
        ("law", "times"), [("Exp(1)", "3"), (f"Gamma(1 + {HAIR}, 1)", "3"), ("Exp(1)", f"3 + {HAIR}")]
    )
    def test_erlang_times(self, law, times):
        """From 0, Spitzer's series gives the chance that the walk never falls below its start."""

        def kernel(u):
            z = mp.mpc(-0.3, u)
            return (mp.log(1 - (3 / (3 - 2 * z + z / (1 + z))) ** 3) / z).real

        with mp.workdps(22):
            want = 1 - mp.exp(-mp.quad(kernel, [0, 0.3, 1, 3, 10, mp.inf]) / mp.pi)
        assert agree(sg.ruin_probability(claims(2, law), observed=f"Gamma({times}, 3)")(0), want, 15)

    def test_fixed_times(self):
        want = 1 - mp.exp(-mp.fsum(mp.ncdf(-mp.sqrt(n)) / n for n in range(1, 100)))
        assert agree(sg.ruin_probability("BM(1, mu=1)", observed="Fixed(1)")(0), want, 15)

    def test_heavy_tails_by_roots_and_by_the_contour(self):
        by_roots, by_contour = (
            sg.ruin_probability(claims(1.2, "Pareto(5, 4)"), observed=f"Gamma({shape}, 3)")(3, digits=8)
            for shape in ("3", f"3 + {HAIR}")
        )
        assert agree(by_roots, by_contour, 8)


class TestHorizon:
    @staticmethod
    def exponential_claims(premium, x, horizon):
        """From the density of the time of ruin (Dickson, Hughes and Zhang, 2005), for rates 1."""

        def density(t):
            z, reach = 2 * mp.sqrt(t * (x + premium * t)), x + premium * t
            return mp.exp(-t - reach) * (mp.besseli(0, z) - premium * t / reach * mp.besseli(2, z))

        with mp.workdps(30):
            size = density(mp.mpf(horizon))
            return size * mp.quad(lambda t: density(t) / size, mp.linspace(0, horizon, 11), method="gauss-legendre")

    @pytest.mark.parametrize(("law", "x"), [("Exp(1)", 0), ("Exp(1)", 3), (f"Gamma(1 + {HAIR}, 1)", 3)])
    def test_exponential_claims(self, law, x):
        assert agree(sg.ruin_probability(claims(1.25, law), horizon=10)(x), self.exponential_claims(1.25, x, 10), 15)

    @pytest.mark.parametrize("digits", [4, 15])
    def test_a_tail_that_is_far_larger_at_a_later_horizon_is_not_aliased(self, digits):
        ruin, want = sg.ruin_probability(claims(1.25, "Exp(1)"), horizon=10), self.exponential_claims(1.25, 600, 10)
        assert agree(ruin(600, digits=digits), want, digits)
        assert agree(ruin.lambdify()(600), want, 12)

    @pytest.mark.parametrize("process", ["BM(2, mu=-1)", "JumpDiffusion(-1, 2, up=(1e-30, Pareto(3, 1)))"])
    def test_brownian_motion_with_a_discount(self, process):
        def density(t):
            return 3 / (2 * mp.sqrt(2 * mp.pi * t**3)) * mp.exp(-((3 - t) ** 2) / (8 * t) - t / 4)

        assert agree(sg.ruin_probability(process, q=0.25, horizon=5)(3), mp.quad(density, [0, 1, 5]), 15)

    def test_the_export_for_a_brownian_motion_does_not_overflow(self):
        want = mp.ncdf(-10) + mp.exp(1200) * mp.ncdf(-50)
        assert agree(sg.ruin_probability("BM(1, mu=m)", horizon=1).lambdify()(30, m=-20), want, 12)

    def test_seals_formula_has_a_derivative(self):
        """Before a short horizon, survival needs no claim before 1 - x, and one at most after that."""
        slope = sg.ruin_probability(claims(1, "Fixed(1)"), horizon=1).diff()
        assert agree(slope(0.25), -mp.exp(-1), 15)

    def test_a_drift_takes_time_to_ruin(self):
        ruin = sg.ruin_probability("JumpDiffusion(-1, 0, up=(2, Exp(3)))", horizon=4)

        def density(t):  # Kendall's identity
            z = 6 * t * (t - 3)
            return 3 / t * mp.exp(-2 * t - 3 * (t - 3)) * 6 * t * mp.hyp0f1(2, z)

        assert agree(ruin(3), mp.exp(-6) + mp.quad(density, [3, 4]), 15)
        assert ruin(4) == 0

    def test_claims_of_one_size(self):
        """Path by path: the n-th claim ruins if it comes before (n - x)/premium."""
        alive, start = [mp.mpf(1)], 0
        for end in (0.25, 0.75, 1.25, 1.5):  # from 1/2, at the premium rate 2, until 3/2
            arrivals = [mp.exp(start - end) * mp.mpf(end - start) ** k / mp.factorial(k) for k in range(5)]
            alive, start = np.convolve(alive, arrivals)[: int(0.5 + 2 * start) + 1], end
        value = sg.ruin_probability(claims(2, "Fixed(1)"), horizon=1.5)(0.5, digits=30)
        assert agree(value, 1 - sum(alive), 30)
        assert value.certified

    @pytest.mark.slow
    def test_nearly_fixed_claims_oscillate_in_time(self):
        """Seal's formula, with the laws of the sums of the claims in floats."""
        shape, premium, x, horizon = 300.5, 1.05, 1, 30
        n = np.arange(1, 90)[:, None]
        log_gamma = np.vectorize(lambda a: float(mp.loggamma(a)))

        def poisson(t):
            return np.exp(n * np.log(t) - t - log_gamma(n + 1))

        def density(y, t):
            logarithm = (n * shape - 1) * np.log(shape * y) - shape * y - log_gamma(n * shape)
            return (poisson(t) * shape * np.exp(logarithm)).sum(axis=0)

        nodes, weights = np.polynomial.legendre.leggauss(20)

        def rule(end):
            edges = np.linspace(0, end, int(4 * end) + 2)
            return (edges[:-1, None] + edges[1] * (nodes + 1) / 2).ravel(), np.tile(
                weights * edges[1] / 2, edges.size - 1
            )

        def below(level, t, weight):
            y, w = rule(level)
            return np.exp(-t) + w @ (density(y, t) * weight(y))

        times, w = rule(horizon)
        survival = [below(premium * t, t, lambda y, t=t: 1 - y / (premium * t)) for t in horizon - times]
        want = 1 - below(x + premium * horizon, horizon, np.ones_like)
        want += premium * w @ (density(x + premium * times, times) * survival)
        ruin = sg.ruin_probability(claims(premium, f"Gamma({shape}, {shape})"), horizon=horizon)
        assert agree(ruin(x, digits=9), want, 9)

    @pytest.mark.parametrize(
        ("process", "observed", "words"),
        [
            (claims(1, "Uniform(0, 1)", 1), None, "atoms or steps"),
            ("NIG(2, 1, 1)", None, "jumps one way"),
            ("BM(1)", "Fixed(1)", "phase-type"),
        ],
    )
    def test_what_is_refused(self, process, observed, words):
        with pytest.raises(sg.InputError, match=words):
            sg.ruin_probability(process, horizon=2, observed=observed)

    def test_a_time_of_ruin_on_a_lattice_is_not_smoothed_over(self):
        with pytest.raises(sg.PrecisionError):
            sg.ruin_probability("JumpDiffusion(-1, 0, up=(1, Fixed(1)))", horizon=100.5)(1, digits=6)


def test_symbols_cover_both_signs_of_the_mean():
    ruin = sg.ruin_probability("SNLP(c, 0, lambda, r)")
    want = [mp.exp(-4) * 0.6, 1, 1]
    got = ruin.lambdify()(2, c=1, lambda_=[3, 5, 6], r=5)
    assert all(agree(a, b, 12) for a, b in zip(got, want, strict=True))
    assert agree(sg.adjustment_coefficient("BM(sigma, mu)").lambdify()(mu=3, sigma=2), 1.5, 14)


class TestSymbolsInAnExponentThatIsNotRational:
    """The derivative in a parameter and the export use the symbolic formula, so it must say what it assumes."""

    TWO_SIDED = "JumpDiffusion(c, 0, up=(1, Gamma(1/2, 1)), down=(1, Exp(1)))"

    def test_bounded_variation_is_seen(self):
        def from_zero(c):  # the overshoot is exponential
            return 1 - mp.findroot(lambda t: -c * t + (1 + t) ** -0.5 + 1 / (1 - t) - 3, (0.7, 0.75))

        slope = sg.ruin_probability(self.TWO_SIDED, q=1).diff("c")
        assert agree(slope(0, c=3, digits=6), mp.diff(from_zero, 3), 6)
        with pytest.raises(sg.InputError, match="only for c > 0"):
            slope(0, c=-3)

    def test_a_process_that_moves_one_way_is_seen(self):
        assert "l/(l + 1)" in str(sg.ruin_probability("JumpDiffusion(0, 0, down=(l, Gamma(1/2, 1)))", q=1))
        assert sg.ruin_probability("JumpDiffusion(1, 0, up=(l, Gamma(1/2, 1)))", q=1).lambdify()(1) == 0
        with pytest.raises(ValueError, match="c > 0"):
            sg.dividends(claims("c", "Gamma(1/2, 1)"), 1, 0).lambdify()(2, c=-1)

    def test_a_mean_is_not_continued_to_where_it_is_infinite(self):
        slope = sg.ruin_probability(claims(3, "Pareto(a, 1)")).diff("a")
        assert agree(slope(0, a=3), -mp.mpf(1) / 12, 15)
        with pytest.raises(sg.InputError, match="only for a > 1"):
            slope(0, a=0.5)

    def test_a_root_at_zero_in_an_export(self):
        ruin = sg.ruin_probability("JumpDiffusion(c, 1, up=(1, Gamma(1/2, 1)))", "q").lambdify()
        assert agree(ruin(1, c=-1, q=0), 1, 12)


def test_a_pole_that_cancels_is_not_exported_as_the_adjustment_coefficient():
    root = sg.adjustment_coefficient(claims(3, "HyperExp([p, 1 - p], [1, 2])"))
    assert agree(root(p=0), mp.mpf(5) / 3, 15)
    with pytest.raises(ValueError, match="p > 0"):
        root.lambdify()(p=0)


def test_a_density_that_starts_with_a_step_has_its_digits_at_the_kinks():
    """Up to the least claim, survival grows exponentially. The renewal equation takes it one step further."""
    ruin = sg.ruin_probability(claims(3, "FromDensity(Piecewise((2/y^3, y > 1)))"))
    assert agree(ruin(1), 1 - mp.exp(mp.mpf(1) / 3) / 3, 15)
    lost = mp.quad(
        lambda x: mp.exp((2 - x) / 3) * mp.quad(lambda y: mp.exp((x - y) / 3) * 2 / y**3, [1, x]),
        [1, 2],
        maxdegree=3,
        method="gauss-legendre",
    )
    assert agree(ruin(2), 1 - mp.exp(mp.mpf(2) / 3) / 3 + lost / 9, 13)


def test_every_spectrally_negative_process():
    assert "Z(q, x) - q*W(q, x)/Phi(q)" in str(sg.ruin_probability("SpectrallyNegative", "q"))
    assert "1 - psi'(0)*W(0, x)" in str(sg.ruin_probability("SpectrallyNegative"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("BM(1)", -1), "q = -1"),
        (("BM(1)", 0, 0), "horizon = 0"),
        (("BM(1)", 0, None, "BM(1)"), "observed"),
        (("Stable(1/2, up=1)",), "no mean"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(sg.InputError, match=words):
        sg.ruin_probability(*arguments)
