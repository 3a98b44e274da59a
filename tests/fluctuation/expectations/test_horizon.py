"""Expected values come from the laws of passage times, or from a series in the delays that is inverted term by term."""

import mpmath as mp
import pytest
from oracles import agree

import symgittins as sg

slow = pytest.mark.slow
CLAIMS, UP = "SNLP(2, 0, 1, 1)", ["Stop(x < 0)", "Stop(x > 3, pays=1)"]


def passed(distance, mu, sigma, t):
    """The chance that a Brownian motion has risen so far by the time t."""
    spread = sigma * mp.sqrt(t)
    mirrored = mp.exp(2 * mu * distance / sigma**2) * mp.ncdf((-distance - mu * t) / spread)
    return mp.ncdf((mu * t - distance) / spread) + mirrored


def exit_up(horizon):
    """For CLAIMS from 1: W(1)/W(3) as a geometric series. exp(-Φd) holds the delay d/2, which is taken out."""

    def term(p, length, rest, power):
        root = mp.sqrt(p + 3 - mp.sqrt(8)) * mp.sqrt(p + 3 + mp.sqrt(8))
        phi, xi = (root + p - 1) / 4, (root - p + 1) / 4
        return ((1 - xi) / (1 + phi)) ** power * mp.exp((p / 2 - phi) * length - xi * rest) / p

    terms = [(1 - 2 * k, 2 + k + 3 * n, k + 3 * n, n + k) for n in range(int(horizon)) for k in (0, 1)]
    with mp.workdps(25):
        return sum(
            sign * mp.invertlaplace(lambda p, own=own: term(p, *own), horizon - mp.mpf(own[0]) / 2)
            for sign, *own in terms
            if own[0] < 2 * horizon
        )


@pytest.mark.parametrize(
    "horizon", ["1.000000001", "1.5", "1.53", *(pytest.param(t, marks=slow) for t in ("2.45", "2.5", "3", "7"))]
)
def test_at_and_near_the_kinks_of_bounded_variation(horizon):
    value = sg.exit_transform(CLAIMS, 0, 3, horizon=horizon).evaluate(x=1)
    assert agree(value, exit_up(mp.mpf(horizon)), 15)
    assert value.rests_on == ("Laplace inversion",)


def test_nothing_is_paid_before_the_drift_arrives():
    value = sg.expectation(CLAIMS, UP, 0, "T")
    assert list(value.evaluate(x=1, T=[0.5, 1])) == [0, 0]
    assert value.evaluate(x=4, T=1) == 1


@slow
@pytest.mark.parametrize("horizon", ["2", "2 + 1e-12", "2 - 1e-5"])
def test_a_step_is_refused_even_for_two_digits(horizon):
    value = sg.expectation(CLAIMS, ["Stop(x < 0)", "Push(x > 3, to=1, price=1)"], 0, horizon)
    with pytest.raises(sg.PrecisionError, match="a step, a kink"):
        value.evaluate(x=1, digits=2)


@pytest.mark.parametrize("horizon", ["2.9", pytest.param("20.25", marks=slow)])
def test_a_staircase(horizon):
    value = sg.expectation("Levy(theta)", "Push(x > 1, to=0, price=1)", 0.01, horizon).evaluate(x=0, digits=8)
    assert agree(value, sum(mp.exp(-mp.mpf(n) / 100) for n in range(1, int(float(horizon)) + 1)), 8)


@pytest.mark.parametrize(
    ("sigma", "horizon"), [("1", "3"), ("0.05", "40.25"), pytest.param("0.01", "100.25", marks=slow)]
)
def test_pushes_that_come_almost_periodically(sigma, horizon):
    value = sg.expectation(f"BM({sigma}, mu=1)", "Push(x > 1, to=0, price=1)", 0, horizon).evaluate(x=0, digits=12)
    assert agree(value, sum(passed(n, 1, mp.mpf(sigma), mp.mpf(horizon)) for n in range(1, 150)), 12)


@slow
def test_a_clock_that_rings_almost_periodically():
    value = sg.expectation("BM(1)", "Earn(pays=1, observed=Erlang(30, 30))", 0, 25.2).evaluate(x=0)
    assert agree(value, sum(mp.gammainc(30 * n, 0, 756, regularized=True) for n in range(1, 60)), 15)


@pytest.mark.parametrize(
    ("process", "rate", "q", "mean"),
    [
        ("BM(1)", "exp(2*x)", 0, lambda t: mp.exp(2 + 2 * t)),
        ("BM(1)", "exp(x)", 0.5, lambda t: mp.e),
        ("BM(1, mu=-1)", "x^2", 0, lambda t: (1 - t) ** 2 + t),
        ("BM(1, mu=-1)", "x", 0, lambda t: 1 - t),
        ("GBM(1, 1)", "x", 0.25, lambda t: mp.exp(3 * t / 4)),
        pytest.param("OU(1)", "x", 0, lambda t: mp.exp(-t), marks=slow),
        pytest.param("GammaProcess(2, 1, 1, 1)", "exp(x)", 0, lambda t: mp.exp(1 + (2.5 - mp.log(2)) * t), marks=slow),
    ],
)
def test_a_total_that_is_infinite_without_a_horizon(process, rate, q, mean):
    assert agree(sg.expectation(process, f"Earn(rate={rate})", q, 10).evaluate(x=1), mp.quad(mean, [0, 5, 10]), 15)


def test_a_moment_that_does_not_exist_stays_infinite():
    with pytest.raises(sg.InputError, match="infinite"):
        sg.expectation(CLAIMS, "Earn(rate=exp(-2*x))", 0, 1)


def test_a_small_value_keeps_its_digits():
    assert agree(sg.expectation("BM(1)", "Stop(x < 0, pays=1)", 0, 0.01).evaluate(x=2), 2 * mp.ncdf(-20), 15)


def test_derivatives_in_the_horizon_and_in_a_level():
    value = sg.expectation("BM(1)", "Stop(x > b, pays=1)", 0, "T")
    assert agree(value.diff("T").evaluate(x=0, b=2, T=1), 2 * mp.npdf(2), 15)
    assert agree(value.diff("b").evaluate(x=0, b=2, T=1), -2 * mp.npdf(2), 15)


def test_the_commands(run):
    """By the images of the start in the two ends; and the dividends of a straight path."""
    want = 2 * sum(mp.ncdf(-(1 + 4 * n)) - mp.ncdf(-(3 + 4 * n)) for n in range(9))
    found = run("exit", "BM(1)", "--lower", 0, "--upper", 2, "--side", "up", "--horizon", 1, "--x", 1, "--json").json
    assert agree(mp.mpf(found["values"][0]["value"]), want, 15)
    found = run("dividends", "Levy(2*theta)", "--barrier", 3, "--q", 0, "--horizon", 5, "--x", 1, "--json").json
    assert agree(mp.mpf(found["values"][0]["value"]), 8, 15)
    assert "Give one" in run("dividends", "BM(1)", "--q", 1, "--horizon", 5).err
    assert "horizon = 0" in run("expect", "BM(1)", "Earn(rate=1)", "--horizon", 0).err


@slow
def test_jumps_that_are_not_phase_type():
    """Kendall's identity, for a gamma process with a drift."""

    def density(t):
        return 1 / t * (2 * t - 1) ** (t - 1) * mp.exp(1 - 2 * t) / mp.gamma(t)

    value = sg.expectation("GammaProcess(2, 0, 1, 1)", "Stop(x > 1, pays=1)", 0, 3).evaluate(x=0, digits=12)
    assert agree(value, mp.quad(density, [0.5, 1, 3]), 12)


def test_a_fixed_delay():
    """Up to twice the delay r, the first long excursion below 0 starts at t with the density 1/(2π√(rt))."""
    rule = "Stop(x < 0, pays=1, delay=Fixed(2))"
    value = sg.expectation("BM(1)", rule, 0, "T")
    assert value.evaluate(x=0, T=1.5) == 0
    assert agree(value.evaluate(x=0, T=3), mp.sqrt(mp.mpf(1) / 2) / mp.pi, 15)
    with pytest.raises(sg.InputError, match="Use Erlang"):
        sg.expectation(CLAIMS, rule, 0, 5)


@pytest.mark.parametrize(
    ("process", "u", "psi", "horizon"),
    [
        ("BM(0.01, mu=1)", 10, lambda s: s + s**2 / 20000, 50),
        pytest.param(CLAIMS, 100, lambda s: 2 * s - s / (1 + s), 3, marks=slow),
    ],
)
def test_a_payment_that_is_periodic_in_the_state_oscillates_in_time(process, u, psi, horizon):
    rate = psi(mp.mpc(0, u))
    value = sg.expectation(process, f"Earn(rate=cos({u}*x))", q=0, horizon=horizon).evaluate(x=0, digits=10)
    assert agree(value, (mp.expm1(rate * horizon) / rate).real, 10)
