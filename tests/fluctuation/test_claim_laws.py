"""Ruin and W for the claims that actuaries fit: typed laws, rare large claims and many phases."""

import itertools

import mpmath as mp
import numpy as np
import pytest
from oracles import agree

import symgittins as sg


def surplus(premium, law, sigma=0):
    return f"JumpDiffusion({premium}, {sigma}, down=(1, {law}))"


def by_trapezoids(tail, mean, premium, x, n):
    """The renewal equation c u(x) = ∫ₓ^∞ tail + ∫₀ˣ u(x - y) tail(y) dy, on a fine grid."""
    step, k = x / n, tail(np.linspace(0, x, n + 1))
    beyond = mean - step * (np.cumsum(k) - (k[0] + k) / 2)
    u = np.full(n + 1, mean / premium)
    for i in range(1, n + 1):
        u[i] = (beyond[i] + step * (k[1:i] @ u[i - 1 : 0 : -1] + k[i] * u[0] / 2)) / (premium - step * k[0] / 2)
    return u[-1]


@pytest.mark.parametrize(
    ("law", "tail", "mean"),
    [
        ("FromDensity(7.5*y^1.5/(1 + y^2.5)^4)", lambda y: (1 + y**2.5) ** -3, 3 * mp.beta(2.6, 1.4)),
        ("FromTransform(exp(s^2/4)*(1 - erf(s/2)))", np.vectorize(lambda y: float(mp.erfc(y))), mp.pi**-0.5),
        (
            "FromTransform(1 - s*sqrt(pi/2)*exp(s^2/2)*erfc(s/sqrt(2)))",
            lambda y: np.exp(-y * y / 2),
            (mp.pi / 2) ** 0.5,
        ),
    ],
    ids=["Burr", "half-normal", "Rayleigh"],
)
def test_typed_laws(law, tail, mean):
    coarse, fine = (by_trapezoids(tail, float(mean), 1.5, 2, n) for n in (1000, 2000))
    assert agree(sg.ruin_probability(surplus(1.5, law))(2, digits=9), (4 * fine - coarse) / 3, 9)


@pytest.mark.parametrize(("a", "b", "end"), [(0.5, 0.5, 1), (1.25, 2.5, 1000)])
def test_beta_claims(a, b, end):
    def psi(s):
        """Below the end only the power series of the density counts. The unit of length is `end`."""
        return 2 * s - 1 + mp.fsum(c / s ** (a + k) for k, c in enumerate(series))

    series = [mp.rf(1 - b, k) / mp.factorial(k) * mp.gamma(a + k) / mp.beta(a, b) for k in range(20)]
    law = f"FromDensity(Piecewise((y^({a} - 1)*({end} - y)^({b} - 1)/beta({a}, {b})/{end}^({a + b} - 1), y < {end})))"
    expected = 1 - (2 - mp.mpf(a) / (a + b)) * mp.invertlaplace(lambda s: 1 / psi(s), 0.125)
    assert agree(sg.ruin_probability(surplus(2 * end, law))(end / 8), expected, 15)


def scale_of_atoms(premium, atoms, q, x):
    """The series of W, with one term for each number of claims of each size."""
    total = 0
    with mp.workdps(200):
        for counts in itertools.product(*(range(int(x / size) + 1) for size in atoms)):
            if (t := (x - mp.fdot(counts, atoms)) / premium) >= 0:
                terms = ((-t * p / 128) ** n / mp.factorial(n) for n, p in zip(counts, atoms.values(), strict=True))
                total += mp.exp((1 + q) * t) * mp.fprod(terms)
        return total / premium


@pytest.mark.parametrize(
    ("atoms", "x"),
    [({1: 127, 200: 1}, 200), ({1: 127, 200: 1}, 203), ({1: 127, 200: 1}, 450.5), ({1: 119, 12: 8, 150: 1}, 170)],
)
def test_a_rare_large_claim(atoms, x):
    law = f"Mixture([{', '.join(f'{p}/128' for p in atoms.values())}], [{', '.join(f'Fixed({d})' for d in atoms)}])"
    mean = 4 - mp.fdot(atoms, atoms.values()) / 128
    assert agree(sg.ruin_probability(surplus(4, law))(x, digits=20), 1 - mean * scale_of_atoms(4, atoms, 0, x), 20)
    assert agree(sg.scale_function(surplus(4, law), 0.125)(x, digits=20), scale_of_atoms(4, atoms, 0.125, x), 20)


def test_far_slopes_of_a_bounded_scale_function():
    def psi(s):
        return 3 * s + (1 + s) ** -1.5 - 1

    root = mp.findroot(psi, (-0.9, -0.1), solver="anderson")
    slope, residue = sg.scale_function(surplus(3, "Gamma(1.5, 1)"), 0, "dW"), mp.exp(5000 * root) / mp.diff(psi, root)
    assert agree(slope(5000, digits=20), root * residue, 20)
    assert agree(slope.diff("x")(5000, digits=20), root**2 * residue, 20)


def test_a_far_slope_for_a_heavy_tail():
    slope = sg.scale_function(surplus(3, "Pareto(3, 2)"), 0, "dW")
    assert agree(slope(10**40), mp.mpf(2) / 10**120, 15)  # the tail of one claim, over the square of the mean 2


@pytest.mark.slow
def test_far_slopes_for_a_heavy_tail_by_quadrature():
    slope = sg.scale_function(surplus(3, "FromDensity(24/(2 + y)^4)"), 0, "dW")
    closed = sg.scale_function(surplus(3, "Pareto(3, 2)"), 0, "dW")  # by inversion, with no renewal equation
    assert agree(slope(10**9, digits=10), closed(10**9, digits=12), 10)
    assert agree(slope.diff("x")(10**60, digits=10), -mp.mpf(6) / 10**240, 10)


def by_phases(phases, premium, x, horizon):
    """Seal's formula for Erlang claims of the mean 1, by Gauss's rule in doubles."""
    counts, whole = np.arange(1, 40), np.arange(1, 40 * phases + 2)
    log_factorials = np.append(0, np.cumsum(np.log(whole)))

    def poisson(k, mean):
        return np.exp(k * np.log(mean) - mean - log_factorials[k])

    def above(y, extra=0):
        """For each count, the chance that its phases, and `extra` more, outlast y."""
        return np.cumsum(poisson(whole - 1, phases * y))[counts * phases - 1 + extra]

    def survival(t):
        y = premium * t
        return np.exp(-t) + poisson(counts, t) @ (1 - above(y) - counts / y * (1 - above(y, 1)))

    def rising(t):
        return premium * phases * poisson(counts, t) @ poisson(counts * phases - 1, phases * (x + premium * t))

    nodes, weights = np.polynomial.legendre.leggauss(150)
    rises = [rising(t) * survival(horizon - t) for t in horizon * (nodes + 1) / 2]
    return poisson(counts, horizon) @ above(x + premium * horizon) + horizon / 2 * weights @ rises


@pytest.mark.parametrize(
    ("phases", "premium", "x", "horizon"),
    [(30, 1.2, 2, 1), (50, 1.5, 3, 2), (60, 0.5, 0, 3), pytest.param(200, 1, 6, 0.5, marks=pytest.mark.slow)],
)
def test_a_horizon_with_many_phases(phases, premium, x, horizon):
    value = sg.ruin_probability(surplus(premium, f"Erlang({phases}, {phases})"), horizon=horizon)(x, digits=9)
    assert agree(value, by_phases(phases, premium, x, horizon), 9)


def test_the_most_phases_leave_room_for_a_drift_and_a_brownian_part():
    psi = sg.laplace_exponent(surplus(2, "Erlang(200, 100)", sigma=1))
    assert agree(psi(1), 1.5 + (mp.mpf(100) / 101) ** 200, 15)
