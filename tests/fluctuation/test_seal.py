"""Ruin before a horizon, for claims with atoms and with steps in their density."""

import math

import mpmath as mp
import numpy as np
import pytest
from flint import fmpq
from oracles import agree

import symgittins as sg
from symgittins.numerics.certified.seal import seal
from symgittins.numerics.estimated.long_horizon import _by_contour, _Surplus
from symgittins.numerics.precision import precision


def claims(premium, law, rate=1):
    return f"JumpDiffusion({premium}, 0, down=({rate}, {law}))"


def on_the_lattice(chances, rate, x, periods):
    """With whole claims and the premium 1, the claims up to each whole time k must stay below x + k."""
    top = x + periods
    step = [mp.exp(-rate)]
    for n in range(1, top):  # Panjer's recursion
        step.append(rate / n * sum(size * p * step[n - size] for size, p in chances.items() if size <= n))
    alive = [mp.mpf(1)]
    for k in range(1, periods + 1):
        alive = [sum(p * step[n - j] for j, p in enumerate(alive[: n + 1])) for n in range(x + k)]
    return 1 - sum(alive)


@pytest.mark.parametrize(("x", "periods"), [(0, 1), (0, 7), (3, 20), (10, 45), (70, 4)])
def test_whole_claims(x, periods):
    law = "Mixture([1/2, 1/4, 1/4], [Fixed(1), Fixed(2), Fixed(5)])"
    value = sg.ruin_probability(claims(1, law, "3/8"), horizon=periods)(x, digits=25)
    assert agree(value, on_the_lattice({1: 0.5, 2: 0.25, 5: 0.25}, mp.mpf(0.375), x, periods), 25)
    assert value.certified


@pytest.mark.parametrize(
    ("q", "x", "premium", "horizon"), [(0, 0, 1, 1.75), (0.5, 1.25, 0.5, 1), (3, 0.5, "sqrt(2)", 1), (1, 1, 2, 0.5)]
)
def test_uniform_claims_of_which_the_second_always_ruins(q, x, premium, horizon):
    c, decay = mp.sqrt(2) if premium == "sqrt(2)" else mp.mpf(premium), mp.mpf(1) + q

    def first_at(t):
        survives = max(x + c * t - 1, 0) / 2
        return mp.exp(-decay * t) * (1 - survives - survives * mp.expm1(-decay * (horizon - t)) / decay)

    expected = mp.quad(first_at, [0, max((1 - x) / c, 0), horizon])
    assert agree(sg.ruin_probability(claims(premium, "Uniform(1, 3)"), q, horizon)(x, digits=25), expected, 25)


def test_a_long_horizon_with_a_discount_is_none():
    def transform(s):
        return 2 * s + (-mp.expm1(-s) / s) ** 2 - 1

    q = 4
    slope = q / mp.findroot(lambda s: transform(s) - q, 2)
    expected = 1 + mp.invertlaplace(lambda s: (q / s - slope) / (2 * s + s**-2 - 1 - q), 0.75)  # no delay acts before 1
    assert agree(sg.ruin_probability(claims(2, "FromDensity(max(1 - abs(y - 1), 0))"), q, 9)(0.75), expected, 15)


def test_the_same_for_claims_of_one_size():
    q, rising = 4, mp.exp(mp.mpf(5) / 4)  # below 1, W(x) is exp(5x/2)/2
    root = mp.findroot(lambda s: 2 * s + mp.expm1(-s) - q, 2)
    expected = 1 + q * (rising - 1) / 5 - q / root * rising / 2
    assert agree(sg.ruin_probability(claims(2, "Fixed(1)"), q, 12)(0.5), expected, 15)


def test_an_export_covers_the_kinks_that_the_horizon_makes():
    function = sg.ruin_probability(claims(1, "Mixture([1/2, 1/2], [Fixed(1), Fixed(2)])"), horizon=0.3).lambdify((0, 1))
    first = 1 - mp.exp(-0.3)  # from 0.7 on, a claim of 1 is survived if it comes late enough
    expected = [first, first, first - mp.exp(-0.3) * 0.1 / 2]
    assert function([0.5, 0.7, 0.8]) == pytest.approx([*map(float, expected)], rel=1e-12)


def in_doubles(chances, rate, x, periods):
    """The same recursion as `on_the_lattice`, for many periods. It adds up what is ruined, so nothing cancels."""
    step = [math.exp(-rate)]
    for n in range(1, 80):
        step.append(rate / n * sum(size * p * step[n - size] for size, p in chances.items() if size <= n))
    alive, ruined = np.ones(1), 0
    for k in range(1, periods + 1):
        alive, lost = np.split(np.convolve(alive, step), [x + k])
        ruined += lost.sum()
    return ruined


@pytest.mark.parametrize(
    ("rate", "x", "unit"), [(0.3, 0, 1), (4 / 11, 40, 10**5), pytest.param(0.5, 400, 0.001, marks=pytest.mark.slow)]
)
def test_a_thousand_whole_claims(rate, x, unit):
    law = f"Mixture([1/4, 1/2, 1/4], [Fixed({unit}), Fixed(5*{unit}/2), Fixed(5*{unit})])"
    value = sg.ruin_probability(claims(unit, law, rate), horizon=2000)(x * unit, digits=10)
    assert agree(value, in_doubles({2: 0.25, 5: 0.5, 10: 0.25}, rate / 2, 2 * x, 4000), 10)
    assert value.rests_on == ("a contour integral",)


@pytest.mark.parametrize(("rate", "x", "periods"), [(2, 300, 60), pytest.param(0.75, 450, 400, marks=pytest.mark.slow)])
def test_a_large_capital_that_a_negative_loading_uses_up(rate, x, periods):
    law = "Mixture([1/4, 1/2, 1/4], [Fixed(2), Fixed(3), Fixed(4)])"
    value = sg.ruin_probability(claims(1, law, rate), horizon=periods)(x, digits=10)
    assert agree(value, in_doubles({2: 0.25, 3: 0.5, 4: 0.25}, rate, x, periods), 10)
    assert value.certified


@pytest.mark.parametrize(
    ("pieces", "premium", "q", "x"),
    [
        ([(2, 0, "1/2"), (3, 0, "1/2")], "3", "1/20", "22/7"),
        pytest.param([(2, 0, "1/2"), (3, 0, "1/2")], "2", "1/100", "200", marks=pytest.mark.slow),
        ([(1, 1, "1/2"), (3, 1, "-1/2")], "5/2", "0", "3"),
        pytest.param([(1, 1, "1/2"), (3, 1, "-1/2")], "2", "1/50", "26", marks=pytest.mark.slow),
        ([(0, 1, "1/2"), (2, 1, "-1/2")], "4/5", "1/10", "0"),
    ],
)
def test_the_contour_meets_seals_sum(pieces, premium, q, x):
    pieces, premium, q, x = [(fmpq(d), m, fmpq(a)) for d, m, a in pieces], fmpq(premium), fmpq(q), fmpq(x)
    with precision(130):
        found = _by_contour(_Surplus(premium, fmpq(1), pieces), x, fmpq(75, 2), q)
    with precision(160):
        assert found.contains(seal(x, fmpq(75, 2), premium, fmpq(1), q, pieces))
    assert found.rad() < 1e-16


def test_thousands_of_uniform_claims_leave_no_later_ruin():
    value = sg.ruin_probability(claims(2 * 10**6, "Uniform(10^5, 3*10^5)", 5), horizon=365)(60_000, digits=20)
    assert agree(value, 1 - mp.exp(mp.mpf("0.15")) / 2, 20)  # below the least claim, W(x) is exp(λx/c)/c


def test_too_fine_a_lattice_is_refused():
    with pytest.raises(sg.PrecisionError, match="larger common unit"):
        sg.ruin_probability(claims(2, "Mixture([1/2, 1/2], [Fixed(1), Fixed(2.718281828)])"), horizon=500)(1)


def test_a_derivative_and_a_value_beyond_reach_are_refused():
    ruin = sg.ruin_probability(claims(1, "Uniform(0, 1)"), horizon=2)
    with pytest.raises(sg.InputError, match="not differentiated"):
        ruin.diff("x")
    with pytest.raises(sg.PrecisionError, match="it is below"):
        ruin(1000)
