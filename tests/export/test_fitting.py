"""Chebyshev fits, where NumPy cannot compute a formula."""

import math

import mpmath as mp
import pytest
from oracles import EXPONENTS, agree, inverse, phi

import symgittins as sg


def test_a_fit_leaves_the_closed_form_in_use_beyond_it():
    """Next to the kink the closed form cancels in floats."""
    index = sg.gittins_index(sg.Arm("BM(1)", "Min(x, 0)", "Exp(1.5)"), 0.5)
    for x in (-1e-9, -3, -1000):
        assert agree(index.lambdify()(x), x - mp.expm1(x) / 2, 12)


def test_a_fit_states_its_error_and_is_never_left_in_silence():
    formula = sg.scale_function("InverseGaussianProcess(2, 0, 1, 1)", 0.5)
    w, psi = formula.lambdify(interval=(0, 3)), EXPONENTS["InverseGaussianProcess(2, 0, 1, 1)"]
    assert "largest relative" in " ".join(w.__doc__.split())
    assert list(w([-100, 0])) == [0, 0.5]
    for x in (1e-15, 0.123, 3):
        assert agree(w(x), inverse(lambda s: 1 / (psi(s) - 0.5), x, phi(psi, 0.5)), 12)
    with pytest.raises(ArithmeticError, match=r"3\.5.*, 3\].*interval="):
        w([1, 3.5])


def test_a_fit_leaves_out_where_the_formula_is_not_real():
    assert sg.laplace_exponent("CGMY(1, 2, 6, 0)").lambdify()(1) == pytest.approx(-math.log(5 / 6 * 3 / 2), rel=1e-12)


@pytest.mark.parametrize(("unit", "q", "far"), [(10**6, 0, 150), (mp.mpf(2) ** -20, 0.5, 100)])
def test_the_range_of_a_scale_function_follows_the_size_of_the_claims(unit, q, far):
    def psi(s):
        return 1.75 * s + (1 + s) ** -1.5 - 1

    root = phi(psi, q) if q else 0
    function = sg.scale_function(f"JumpDiffusion(1.75*{unit}, 0, down=(1, Gamma(1.5, 1/{unit})))", q).lambdify()
    for x in (0.001, 3, far):
        expected = mp.exp(root * x) * mp.invertlaplace(lambda s: 1 / (psi(s + root) - q), x) / unit
        assert function(float(x * unit)) == pytest.approx(float(expected), rel=1e-12)
