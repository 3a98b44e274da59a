"""Processes: their exponents, their samplers, and what is refused."""

import dataclasses

import mpmath as mp
import numpy as np
import pytest
from oracles import agree

import symgittins as sg
from symgittins.models.process import Process


@pytest.mark.parametrize(
    ("process", "message"),
    [
        ("BM(-1)", "sigma = -1, but it must be positive"),
        ("SNLP(1, -1, 6, 2)", "sigma = -1, but it must be non-negative"),
        ("OU(0)", "gamma = 0"),
        ("BM(x)", "x is the state"),
        ("SNLP(1, 1)", r"does not fit SNLP\(mu, sigma, ell, r\)"),
        ("SNPL(1, 1, 6, 2)", "such as SNLP"),
        ("SNLP(0, 0, 0, 1)", "never moves"),
        ("Levy(theta**3)", "faster than theta"),
        ("Levy(theta + 1)", "must be 0 at theta = 0"),
        ("Levy(theta - theta**2)", "variance"),
        ("Levy(theta + theta/(1 + theta))", "downward jumps would be negative"),
        ("Levy(theta + 1/(1 + theta**2) - 1)", "imaginary axis"),
        ("Levy(theta + 2/((theta + 1)**2 + 1) - 1)", "negative at size"),  # exp(-y) sin(y)
        ("Levy(theta + 4/(2 + theta) - 1/(1 + theta) - 1)", "negative at size"),  # negative only far out
        ("Reflected(BM(1), lower=1, upper=0)", "out of order"),
        ("JumpDiffusion(1, 1, down=Exp(2))", "pair"),
        ("JumpDiffusion(1, 1, down=(1, HyperExp([0.5, 0.6], [1, 2])))", "sum to 1"),
        ("JumpDiffusion(1, 1, down=(1, PhaseType([1, 0], [[-1, 2], [0, -1]])))", "cannot be negative"),
        ("JumpDiffusion(1, 1, down=(1, PhaseType([1, 0], [[-1, 1], [1, -1]])))", "never ends"),
    ],
)
def test_a_bad_process_is_refused(process, message):
    with pytest.raises(sg.InputError, match=message):
        sg.Arm(process)


def test_models_are_immutable_values_that_print_as_they_are_typed():
    arm = sg.Arm(sg.Reflected(sg.JumpDiffusion(1, "s", down=(2, sg.Erlang(2, 3))), lower=-1), "softplus", start=0.5)
    assert sg.Arm.read(repr(arm)) == arm
    assert len({arm, sg.Arm.read(repr(arm))}) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        arm.start = 1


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


@pytest.mark.parametrize("text", ["Arm(Diffusion(0, 1/(1 + t)))", "Arm(BM(1, mu=t))", "Arm(BM(1), x*exp(-time))"])
def test_t_is_said_to_be_a_constant(text):
    with pytest.warns(sg.InputWarning, match="constant parameter, and not as time"):
        sg.Arm.read(text)
