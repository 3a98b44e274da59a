"""Chebyshev fits, where NumPy cannot compute a formula."""

import mpmath as mp
import pytest
from oracles import agree, inverse, phi

import symgittins as sg


def test_a_fit_leaves_the_closed_form_in_use_beyond_it():
    """Next to the kink the closed form cancels in floats."""
    index = sg.gittins_index(sg.Arm("BM(1)", "Min(x, 0)", "Exp(1.5)"), 0.5)
    for x in (-1e-9, -3, -1000):
        assert agree(index.lambdify()(x), x - mp.expm1(x) / 2, 12)


EXPONENTS = {
    "Stable(3/2, down=2)": lambda t: 2 * t**1.5,
    "Stable(1/2, mu=1)": lambda t: t - mp.sqrt(t),
    "TemperedStable(1, 2, 3/2, mu=-1)": lambda t: -t + mp.gamma(-1.5) * ((2 + t) ** 1.5 - mp.sqrt(8)),
    "GammaProcess(1, 1, 2, 3)": lambda t: t + t * t / 2 - 2 * mp.log(1 + t / 3),
    "InverseGaussianProcess(2, 0, 1, 1)": lambda t: 2 * t + 1 - mp.sqrt(1 + 2 * t),
}


def test_a_fit_states_its_error_and_is_never_left_in_silence():
    formula = sg.scale_function("InverseGaussianProcess(2, 0, 1, 1)", 0.5)
    w, psi = formula.lambdify(interval=(0, 3)), EXPONENTS["InverseGaussianProcess(2, 0, 1, 1)"]
    assert "largest relative" in " ".join(w.__doc__.split())
    assert list(w([-100, 0])) == [0, 0.5]
    for x in (1e-15, 0.123, 3):
        assert agree(w(x), inverse(lambda s: 1 / (psi(s) - 0.5), x, phi(psi, 0.5)), 12)
    with pytest.raises(ArithmeticError, match=r"3\.5.*, 3\].*interval="):
        w([1, 3.5])
