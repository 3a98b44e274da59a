"""Sums of terms c t**k exp(r t), against SymPy's own calculus."""

from math import cos

import pytest
import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Stretch, Term
from symgittins.algebra.root_groups import INDEX
from symgittins.algebra.standard_forms import as_expsum
from symgittins.evaluation.signs import rough
from symgittins.expressions.definitions import inline

t, u = sp.symbols("t u", positive=True)
FUNCTIONS = [3 * t**2 - 1, t**3 * sp.exp(-2 * t) + 5, (1 + t) ** 2 * sp.exp(t / 3 - 1) - sp.exp(-t)]


def same(got, want):
    return sp.expand(got - want) == 0


@pytest.mark.parametrize("f", FUNCTIONS, ids=str)
def test_calculus(f):
    total = as_expsum(f, t)
    assert same(total(t), f)
    assert same(total.derivative()(t), f.diff(t))
    assert same(total.integral()(t), sp.integrate(f.subs(t, u), (u, 0, t)))
    assert same(total.laplace(sp.S(2)), sp.integrate(sp.expand(f * sp.exp(-2 * t)), (t, 0, sp.oo)))


@pytest.mark.parametrize("f", FUNCTIONS, ids=str)
def test_changes_of_variable_and_products(f):
    total = as_expsum(f, t)
    assert same(total.shifted(u)(t), f.subs(t, t + u))
    assert same(total.mirrored()(t), f.subs(t, -t))
    assert same(total.tilted(u)(t), f * sp.exp(u * t))
    assert same(total.times(total)(t), f**2)


def test_a_product_keeps_the_complex_flag_and_the_index_of_either_factor():
    cosine = ExpSum((Term(sp.S.Half, sp.I * (2 * INDEX - 3), count=2),), complex=True)
    ramp = ExpSum((Term(sp.S.One, power=1),))
    for product, want in [
        (ramp.times(cosine), 2 * cos(2)),
        (cosine.times(ramp), 2 * cos(2)),
        (cosine.times(cosine), cos(2) ** 2),
    ]:
        assert product.complex
        assert float(rough(product(sp.S(2)))) == pytest.approx(want, rel=1e-14)


@pytest.mark.parametrize(("direction", "length"), [(1, sp.oo), (-1, sp.oo), (1, sp.S(2)), (-1, sp.S(2))])
def test_an_integral_against_a_stretch_of_density(direction, length):
    f = t**2 + sp.exp(t)
    stretch = Stretch(ExpSum((Term(sp.S(9), sp.S(-3), 1),)), direction, sp.S.One, length)
    want = sp.integrate(sp.expand(9 * u * sp.exp(-3 * u) * f.subs(t, 1 + direction * u)), (u, 0, length))
    assert same(inline(stretch.integrate(as_expsum(f, t))), want)


@pytest.mark.parametrize("f", [sp.exp(t**2), 1 / (1 + t), sp.sqrt(t), t + sp.atan(t)], ids=str)
def test_other_functions_are_not_taken_for_such_sums(f):
    assert as_expsum(f, t) is None
