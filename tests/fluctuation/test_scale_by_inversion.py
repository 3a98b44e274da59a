"""Scale functions of exponents that are not rational."""

import mpmath as mp
import pytest
from oracles import EXPONENTS, agree, inverse, phi

import symgittins as sg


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


@pytest.mark.parametrize("x", ["0.5", "1", "2", "3", "7.25"])
def test_jumps_of_a_fixed_size_at_and_between_their_kinks(x):
    """The series of the M/D/1 queue."""
    w, x = sg.scale_function("JumpDiffusion(2, 0, down=(1, Fixed(1)))", 0.5).evaluate(x, digits=20), mp.mpf(x)
    assert agree(
        w, sum(((k - x) / 2) ** k / mp.factorial(k) * mp.exp(0.75 * (x - k)) for k in range(int(x) + 1)) / 2, 20
    )


@pytest.mark.parametrize(
    "process", ["Stable(0.999, 1, 0, 2)", "Stable(1 - 1e-15, 1, 0, 2)", "TemperedStable(0.001, 1, 0.999, 2)"]
)
def test_variation_is_bounded_just_below_index_one(process):
    assert agree(sg.scale_function(process, 0.5).evaluate(0), 0.5, 15)  # 1/drift
