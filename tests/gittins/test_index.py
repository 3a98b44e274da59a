"""Indices and their measures against the paper's formulas, worked by mpmath."""

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree, inverse, one_sided_index, phi, sigmoid, snlp

import symgittins as sg

HALF, TENTH = mp.mpf(1) / 2, mp.mpf(1) / 8
with mp.workdps(60):
    LOG9, LOG4_3 = mp.log(9), mp.log(4) / 3
REWARDS = {
    "x^3 + 2*x - 1": (lambda x: x**3 + 2 * x - 1, []),
    "x^3*exp(x/5) + 1000*x - exp(-2*x)": (lambda x: x**3 * mp.exp(x / 5) + 1000 * x - mp.exp(-2 * x), []),
    "2^x": (lambda x: 2**x, []),
    "3*sigmoid(2*x - 1)": (lambda x: 3 * sigmoid(2 * x - 1), []),
    "-sigmoid(-x) - softplus(-x/2)": (lambda x: -sigmoid(-x) - mp.log1p(mp.exp(-x / 2)), []),
    "exp(x)/(2 + exp(x)) + log(1 + e^x)": (lambda x: mp.exp(x) / (2 + mp.exp(x)) + mp.log1p(mp.exp(x)), []),
    "Min(Max(x, -1), 2)": (lambda x: min(max(x, -1), 2), [-1, 2]),
    "Max(exp(x/2) - 3, 0)": (lambda x: max(mp.exp(x / 2) - 3, 0), [LOG9]),
    "Heaviside(x - 1/4) + x*Abs(x)": (lambda x: (mp.sign(x - 0.25) + 1) / 2 + x * abs(x), [0, 0.25]),
    "Min(exp(3*x), 4)": (lambda x: min(mp.exp(3 * x), 4), [LOG4_3]),
    "atan(x) + erf(x)": (lambda x: mp.atan(x) + mp.erf(x), []),
    "sqrt(Max(x - 1, 0))": (lambda x: mp.sqrt(max(x - 1, 0)), [1]),
    "Max(x, tanh(x) + 1)": (lambda x: max(x, mp.tanh(x) + 1), "crossing"),
}
CLOSED = list(REWARDS)[:9]


@pytest.mark.parametrize("reward", REWARDS)
def test_any_reward(reward):
    function, kinks = REWARDS[reward]
    kinks = [mp.findroot(lambda x: x - mp.tanh(x) - 1, 2)] if kinks == "crossing" else kinks
    index = sg.gittins_index(sg.Arm("SNLP(1, 1, 6, 2)", reward, "Exp(1/8)"), 0.5)
    assert index.expr.has(sp.Integral) == (reward not in CLOSED)
    exported = index.lambdify()
    assert "_PANELS" not in index.source()
    for x in (-3, 0.25, 2.5):
        want = one_sided_index(snlp(1, 1, 6, 2), HALF, TENTH, function, mp.mpf(x), kinks)
        assert agree(index.evaluate(x=x, digits=30), want, 30)
        assert agree(exported(x), want, 12)


@pytest.mark.parametrize("q", ["1/2", "8", "8.000000000001"])  # at 8 a root is double
def test_spectrally_positive_against_example_4_2(q):
    def psi(t):
        return t * t / 2 + 16 / (2 + t) ** 2 - 4

    level = mp.mpmathify(q)
    a, b = phi(psi, level), phi(psi, level + 2)

    def transform(t):
        return (t - a) / (psi(t) - level) * (2 + level - psi(t)) / (b - t) * level / a * b / (level + 2)

    arm = sg.Arm("JumpDiffusion(0, 1, up=(4, Erlang(2, 2)))", holding="Exp(2)")
    measure, atom = sg.index_measure(arm, q), level / a * b / (level + 2)
    density = inverse(lambda s: transform(s) - atom, HALF, 0)
    assert agree(measure.atom.evaluate(digits=40), atom, 40)
    assert agree(measure.transform.evaluate(theta=0.75, digits=40), transform(mp.mpf(0.75)), 40)
    assert agree(measure.transform.evaluate(theta=2j, digits=40), transform(mp.mpc(0, 2)), 40)
    assert agree(measure.density.evaluate(y=0.5, digits=30), density, 30)
    assert agree(measure.density.lambdify()(0.5), density, 12)
    assert agree(measure.distribution.evaluate(y=0.5, digits=30), inverse(lambda s: transform(s) / s, HALF, 0), 30)
    assert agree(sg.gittins_index(arm, q).evaluate(x=0, digits=30), -mp.diff(transform, 0), 30)


def test_the_continuous_limit_keeps_an_atom_if_the_process_starts_downwards():
    """The supremum of the Cramér-Lundberg claims surplus: an atom, and one exponential."""
    measure = sg.index_measure(sg.Arm("JumpDiffusion(-2, 0, up=(1, Exp(1)))", holding="continuous"), 0.5)
    root = mp.findroot(lambda t: -2 * t + t / (1 - t) - HALF, 0.6)
    assert agree(measure.atom.evaluate(digits=40), root, 40)
    assert agree(measure.density.evaluate(y=1, digits=40), (1 - root) * root * mp.exp(-root), 40)


@pytest.mark.parametrize(("process", "mean"), [("SNLP(-1, 0, 1, 1)", 0), ("Levy(2*theta)", "0.8")])
def test_monotone_processes(process, mean):
    assert agree(sg.gittins_index(sg.Arm(process, "x", "Exp(1/8)"), 0.5).evaluate(x=1, digits=30), 1 + mp.mpf(mean), 30)


@pytest.mark.slow
def test_a_thin_layer_at_the_far_end_of_a_range():
    steep = sg.gittins_index(sg.Arm("BM(1)", "sigmoid(100000*x)^2", "continuous"), 0.5)
    t = mp.mpf(1) / 100000
    assert agree(steep.evaluate(x=-3, digits=30), mp.exp(-3) * (1 - t) * mp.pi * t / mp.sinpi(t), 30)
    # Far below, the index of OU(1) at q = 1/2 falls like |x|**(-1/2).
    index = sg.gittins_index(sg.Arm("OU(1)", "sigmoid", "continuous"), 0.5)
    assert agree(index.evaluate(x=-(10**8), digits=16) * 100, index.evaluate(x=-(10**4), digits=16), 7)


def test_a_fast_part_of_the_density_under_a_reward_that_vanishes():
    process = "JumpDiffusion(-1, 1e-3, up=(1, Exp(1)))"
    index, density = (
        sg.gittins_index(sg.Arm(process, "atan(x)", "continuous"), 1),
        sg.index_measure(sg.Arm(process, holding="continuous"), 1).density,
    )
    with mp.workdps(25):
        want = mp.quad(lambda y: mp.atan(y) * density.evaluate(y, digits=25), [0, 1e-6, 1e-5, 1e-4, 1e-2, 1, 10, 200])
    assert agree(index.evaluate(x=0, digits=20), want, 20)
    assert agree(index.lambdify()(0), want, 12)


@pytest.mark.parametrize(
    ("process", "reward"),
    [
        ("BM(1)", "exp(x)"),
        ("RBM(0, 1)", "2**(2*x)"),
        ("BM(1)", "exp(x)*sigmoid(x)"),
        ("BM(1)", "exp(exp(x))"),
        ("OU(1)", "exp(x**3)"),
    ],
)
def test_an_infinite_index_is_refused(process, reward):
    with pytest.raises(sg.InputError, match="infinite"):
        sg.gittins_index(sg.Arm(process, reward, "Exp(1)"), 0.5)


@pytest.mark.parametrize("reward", ["x", "max(x - 1, 0)"])
def test_a_geometric_brownian_motion_that_grows_at_the_discount_rate(reward):
    with pytest.raises(sg.InputError, match="infinite"):
        sg.gittins_index(sg.Arm("GBM(1/2, 1)", reward, "Exp(1)"), 0.5)


def test_a_kinked_reward_under_a_sum_over_roots():
    """The index of the roots stands inside a product of sums. The value is from the generator equation."""
    arm = "Arm(JumpDiffusion(0.36, 1.03, up=(1.1, Exp(3.77))), max(exp(0.03*(x + 0.005)) - 1, 0), Exp(1.69))"
    assert str(sg.gittins_index(arm, "1.68").evaluate(x="-0.59", digits=18)) == "0.00444869041423109340"
