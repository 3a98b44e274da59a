"""Rewards and models at which algebra, limits or samples are easily misled."""

import mpmath as mp
import pytest
from oracles import agree, one_sided_index, sigmoid, snlp

import symgittins as sg


def index(process, reward, holding, x, digits=12, **options):
    return sg.gittins_index(sg.Arm(process, reward, holding, **options), 0.5).evaluate(x, digits=digits)


@pytest.mark.parametrize(
    ("text", "level"), [("sigmoid(1)", lambda: sigmoid(1)), ("pcfd(-1, 1)", lambda: mp.pcfd(-1, 1))]
)
def test_a_crossing_at_a_constant_that_sympy_does_not_know_to_be_real(text, level):
    s, found = level(), index("RBM(0, 1)", f"max(x^2, {text})", "continuous", 0)
    assert agree(found, s + 2 * (1 + mp.sqrt(s)) * mp.exp(-mp.sqrt(s)), 12)


@pytest.mark.parametrize(
    "reward",
    [
        "(x - 5)^3/3 - sigmoid(1)*x",
        "x + 2/(1 + exp(1/x))",
        "x + sigmoid(-1/(x - 1))",
        "Piecewise((x + 5, x == 1), (x, True))",
        "x + Heaviside(-(x - 1)^2, 1)",
        "x - sign(exp(x) - x - 1)",
    ],
)
def test_a_fall_in_one_place_is_refused(reward):
    with pytest.raises(sg.InputError, match="decreases"):
        sg.Arm("BM(1)", reward)


def curve(y):
    return mp.exp(y) + y - 3


@pytest.mark.parametrize(
    ("reward", "function", "kink"),
    [
        ("x + sigmoid(1/x)", lambda y: y + sigmoid(1 / y), lambda: 0),
        ("x + atan(1/(x - 1))", lambda y: y + mp.atan(1 / (y - 1)), lambda: 1),
        ("x + abs(exp(x) + x - 3)/(exp(x) + x - 3)", lambda y: y + mp.sign(curve(y)), lambda: mp.findroot(curve, 1)),
        (
            "max(coth(-1 - exp(x)), -1.1)",
            lambda y: max(mp.coth(-1 - mp.exp(min(y, 9))), mp.mpf("-1.1")),
            lambda: mp.log(mp.acoth("1.1") - 1),
        ),
    ],
)
def test_steps_and_kinks_in_disguise(reward, function, kink):
    with mp.workdps(20):
        want = one_sided_index(snlp(0, 1, 0, 1), 0.5, 1, lambda y: function(y + mp.mpf("1e-18")), -1, [kink()])
    assert agree(index("BM(1)", reward, "Exp(1)", -1), want, 12)


@pytest.mark.parametrize(
    ("process", "reward", "running"),
    [
        ("Reflected(Diffusion(-x^3, 1), upper=5)", "x + 1/(5 - x)", False),
        ("Reflected(OU(1), upper=10)", "tan(pi*max(x, 0)/20)", False),
        ("Reflected(SNLP(1, 1, 1, 2), upper=100)", "1/(100 - x)", False),
        ("Reflected(Diffusion(-x^3, 1), lower=-5)", "x - 1/(5 + x)", True),
    ],
)
def test_a_pole_at_a_barrier(process, reward, running):
    with pytest.raises((sg.InputError, sg.PrecisionError), match=r"infinite|converge|not bounded"):
        index(process, reward, "Exp(1)", 0, running=running)


@pytest.mark.parametrize(
    "arm", ["Arm(BM(1), x - exp(-x - 60), Exp(1))", "Arm(OU(1), x - exp(2*min(x, 0)^2 - 99), Exp(1))"]
)
def test_an_infinite_loss_that_starts_far_down(arm):
    with pytest.raises(sg.InputError, match="infinite"):
        sg.Bandit([arm], 0.5).value()


@pytest.mark.slow
def test_a_narrow_bump_that_recurs():
    """Within its reach, the drift is that of the bump in data/faults.json, moved by 0.37."""
    found = index("Diffusion(10*exp(-1e8*sin((x - 0.37)/100)^2), 1)", "x", "continuous", "-0.63", 6)
    assert agree(found, mp.mpf("0.37") + mp.mpf("0.0797956521"), 6)


def test_a_mean_that_is_only_just_negative():
    root = sg.right_inverse("TemperedStable(1, 1, 1/2, mu=sqrt(pi) - 1e-80)", 0).evaluate(digits=10)
    assert agree(root, 4 * mp.mpf("1e-80") / mp.sqrt(mp.pi), 10)


@pytest.mark.parametrize("psi", ["theta^1.5 - 1e-6*theta^1.9", "theta^2 + theta^1.5 - 1e-3*theta^1.2"])
def test_an_exponent_that_fails_only_at_extreme_arguments(psi):
    with pytest.raises(sg.InputError, match="no Laplace exponent"):
        sg.Levy(psi, jumps="down")


def test_delays_just_before_a_kink_and_as_a_power():
    slope = sg.scale_function("JumpDiffusion(2, 0, down=(1, Fixed(1)))", 0.5, "dW")
    assert agree(slope.evaluate("1 - exp(-100)"), mp.exp(0.75) * 3 / 8, 15)
    w, rest = sg.scale_function("JumpDiffusion(2, 0, down=(1, FromTransform(2^(-s))))", 0.5), mp.mpf("0.7") - mp.log(2)
    assert agree(w.evaluate("0.7"), mp.exp(mp.mpf("0.525")) / 2 - rest * mp.exp(0.75 * rest) / 4, 15)
