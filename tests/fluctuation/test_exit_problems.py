"""Two-sided exit and the resolvent density, against the generator equation."""

import mpmath as mp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matching import CONTINUOUS, exponential_jumps, ornstein_uhlenbeck, solve
from oracles import agree

import symgittins as sg

MODELS = {
    "SNLP(1, 1, 6, 2)": exponential_jumps(1, 1, 6, 2),
    "SNLP(4, 0, 3, 2)": exponential_jumps(4, 0, 3, 2),
    "OU(1)": ornstein_uhlenbeck(),
    "JumpDiffusion(4, 0, down=(3, Gamma(1 + 1e-25, 2)))": exponential_jumps(4, 0, 3, 2),  # by inversion
    "Diffusion(-x + 1e-25*sin(x), 1)": ornstein_uhlenbeck(),  # by the Riccati equation
}


@pytest.mark.parametrize("process", MODELS)
@pytest.mark.parametrize(("q", "rate"), [(0, None), (0.5, None), pytest.param(0, 3, marks=pytest.mark.slow), (0.5, 3)])
def test_both_sides(process, q, rate):
    for side in ("up", "down"):
        formula = sg.exit_transform(process, -1, 2, side, q, rate and sg.Exp(rate))
        for x in (0.25, -1) if rate or "4" in process else (0.25,):
            assert agree(formula(x), solve(MODELS[process], -1, 2, q, rate or CONTINUOUS, x, side), 15)
        assert [formula(-1.5), formula(2.5)] == ([0, 1] if side == "up" else [1, 0])


@pytest.mark.parametrize("process", list(MODELS)[:4])
@pytest.mark.parametrize(("q", "rate"), [(0, None), (0.5, 3)])
def test_the_resolvent(process, q, rate):
    density = sg.resolvent(process, -1, 2, q, rate and sg.Exp(rate))
    for y in (-0.5, 1, -1.5, 2.5):
        if rate or -1 < y < 2:
            assert agree(density(0.25, y), solve(MODELS[process], -1, 2, q, rate or CONTINUOUS, 0.25, y=y), 15)
        else:
            assert density(0.25, y) == 0


scales = st.integers(-6, 6).map(lambda power: 2.0**power)


@settings(max_examples=12)
@given(scales, st.sampled_from([0, 0.125, 4]), scales, scales, st.sampled_from([0, 0.01, 8]), st.none() | scales)
def test_drawn_parameters(mu, sigma, ell, r, q, rate):
    model, process = exponential_jumps(mu, sigma, ell, r), sg.SNLP(mu, sigma, ell, r)
    formula = sg.exit_transform(process, 0, 3, "down", q, rate and sg.Exp(rate))
    assert agree(formula(1), solve(model, 0, 3, q, rate or CONTINUOUS, 1, "down"), 15)


def test_jumps_upwards_are_the_mirror_image():
    process, model = "JumpDiffusion(-4, 0, up=(3, Exp(2)))", MODELS["SNLP(4, 0, 3, 2)"]
    assert agree(sg.exit_transform(process, -2, 1, "up", 0.5)(1), solve(model, -1, 2, 0.5, CONTINUOUS, -1, "down"), 15)
    assert agree(sg.resolvent(process, -2, 1, 0.5, "Exp(3)")(0, 1.5), solve(model, -1, 2, 0.5, 3, 0, y=-1.5), 15)


@pytest.mark.parametrize(
    ("process", "observed"),
    [
        ("JumpDiffusion(0.1, 0.5, down=(1, Exp(3)), up=(2, Exp(5)))", None),
        ("Refracted(SNLP(2, 0, 1, 1), level=1, delta=0.5)", "Exp(2)"),
        ("SNLP(2, 0, 1, 1)", "Erlang(2, 3)"),
        ("SparreAndersen(2, Erlang(2, 3), Exp(1))", None),
        ("RSNLP(-2, 1, 1, 6, 2)", "Exp(2)"),
    ],
)
def test_one_of_the_two_exits_is_certain(process, observed):
    up, down = (sg.exit_transform(process, -1, 2, side, 0, observed) for side in ("up", "down"))
    assert [up(-1.5), down(-1.5), up(2.5), down(2.5)] == [0, 1, 1, 0]
    for x in (-0.75, 1.5):
        assert 0 < up(x) < 1
        assert agree(up(x) + down(x), 1, 14)


def test_a_process_that_moves_one_way():
    """Of the jumps, a Poisson number lands within the distance 1, and each takes a mean discount of 2/3."""
    process = "JumpDiffusion(0, 0, up=(2, Exp(3)))"
    assert agree(sg.exit_transform(process, 0, 2, "up", 1)(1), mp.exp(-1) * 2 / 3, 15)
    assert sg.exit_transform(process, 0, 2, "down", 1)(1) == 0


def test_fixation_at_an_end_of_the_state_space():
    formula = sg.exit_transform("Diffusion(0.01*x*(1 - x), sqrt(x*(1 - x)/2000))", 0, 1)
    assert agree(formula(0.25), mp.expm1(-10) / mp.expm1(-40), 15)


def test_an_end_that_is_left_at_once_has_an_exact_value():
    assert list(sg.exit_transform("SNLP(1, 1, 6, 2)", 0, 2, "up", 1)([0, 2])) == [0, 1]
    assert "x <= a" not in str(sg.exit_transform("SpectrallyNegative", "a", "b", "down", "q"))


def test_an_end_that_the_diffusion_reaches_does_not_matter_inside():
    want = mp.quad(lambda y: mp.exp(-(y**4) / 2), [0, 1]) / mp.quad(lambda y: mp.exp(-(y**4) / 2), [0, 2])
    for q in (0, 1e-25):
        assert agree(sg.exit_transform("Diffusion(x^3, 1)", 0, 2, "up", q)(1), want, 15)


@pytest.mark.parametrize(("mu", "want"), [(1, 2 / 3), (0.5, 1 / 2)])
def test_geometric_brownian_motion_with_symbols(mu, want):
    formula = sg.exit_transform("GBM(mu, 1)", "a", "b")
    assert agree(formula.lambdify()(2, a=1, b=4, mu=mu), want, 12)
    assert agree(formula(2, a=1, b=4, mu=mu), want, 15)


def test_powers_with_long_exponents_are_not_expanded():
    power = 1 - 2 * mp.mpf("0.6928") / mp.mpf("0.84") ** 2
    low, high = mp.mpf("2.53") ** power, mp.mpf("6.22") ** power
    assert agree(sg.exit_transform("GBM(0.6928, 0.84)", 2.53, 6.22)(6), (6**power - low) / (high - low), 15)
    nudged, plain = (
        sg.exit_transform(f"JumpDiffusion(-0.4884, 0, up=(1.48, Gamma({shape}, 4)))", 0, 1.87, "up", 0.34)(1)
        for shape in ("3 + 1e-30", 3)
    )
    assert agree(nudged, plain, 14)


def test_exports_neither_cancel_nor_overflow_in_a_wide_interval():
    model, process = exponential_jumps(4, 1, 3, 2), "SNLP(4, 1, 3, 2)"
    for side, x in (("up", 1000), ("down", 300)):
        function = sg.exit_transform(process, 0, 2000, side, 1, "Exp(2)").lambdify()
        assert agree(function(x), solve(model, 0, 2000, 1, 2, x, side), 12)
    for q in (0, 1):
        assert agree(sg.resolvent(process, 0, 60, q).lambdify()(50, 2), solve(model, 0, 60, q, CONTINUOUS, 50, y=2), 12)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("BM(1)", 1, 1), "increasing order"),
        (("GBM(0, 1)", -1, 1), r"state space \(0, oo\)"),
        (("NIG(2, 1, 1)", 0, 1), "jumps one way or phase-type jumps"),
        (("BM(1)", 0, 1, "left"), "up, down"),
        (("BM(1)", 0, 1, "up", 0, "Fixed(1)"), "phase-type"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(sg.InputError, match=words):
        sg.exit_transform(*arguments)


@pytest.mark.parametrize("lower", [0, -1])
def test_a_reflected_process_never_leaves_at_its_barrier(lower):
    assert agree(sg.exit_transform("RBM(0, 1)", lower, 2, "up", 0.5)(1), mp.cosh(1) / mp.cosh(2), 15)
    assert sg.exit_transform("RBM(0, 1)", lower, 2, "down", 0.5)(1) == 0
    seen = sg.exit_transform("RBM(0, 1)", lower, 2, "up", 0.5, "Exp(1.5)")  # beyond 2 it is 3/4 - C exp(-2x)
    assert agree(seen(-5), 1.5 / (2 * mp.cosh(2) + mp.sinh(2)), 15)
    assert seen(3) == 1
    with pytest.raises(sg.InputError, match="strictly inside"):
        sg.resolvent("RBM(0, 1)", lower, 2)


@pytest.mark.parametrize("side", ["up", "down"])
def test_poisson_exit_is_printed_in_scale_functions_that_have_its_value(side):
    formula = sg.exit_transform("SNLP(3, 1, 2, 1)", 0, 2, side, "q", "Exp(1)")
    assert "Z(q, x, Phi(q + 1))" in str(formula)
    assert "Integral" not in str(formula) and "C_1" not in str(formula)
    assert agree(formula.expr.subs({"q": 1, "x": 1}).evalf(15), formula.evaluate(x=1, q=1), 13)
    assert agree(formula.lambdify()(1, q=0), formula.evaluate(x=1, q=0), 11)
