"""The package's own nodes under SymPy's diff, evalf, latex and lambdify."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from model_table import TABLE
from oracles import agree, scale_w, snlp
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.functions.special.hyper import TupleArg

import symgittins as sg
from symgittins import ParabolicCylinderD

y, R = sp.Symbol("y"), sp.Rational


def test_parabolic_cylinder_in_sympy():
    d = ParabolicCylinderD(R(-1, 2), y)
    assert sp.latex(d) == r"D_{- \frac{1}{2}}\!\left(y\right)"
    assert agree(d.diff(y).subs(y, 1).evalf(35), mp.diff(lambda z: mp.pcfd(-0.5, z), 1), 30)
    assert agree(sp.lambdify(y, d, "mpmath")(mp.mpf(1)), mp.pcfd(-0.5, 1), 30)


def test_named_roots_differentiate():
    slope = sg.scale_function("SNLP(1, 1, 6, 2)").expr.subs("x", 1).diff("q").subs("q", sp.S.Half).evalf(25)
    step = mp.mpf(10) ** -15
    want = (scale_w(snlp(1, 1, 6, 2), 0.5 + step, 1) - scale_w(snlp(1, 1, 6, 2), 0.5 - step, 1)) / (2 * step)
    assert agree(slope, want, 22)


@pytest.mark.parametrize(
    "row", [*TABLE[:-1], pytest.param(TABLE[-1], marks=pytest.mark.slow)], ids=lambda row: row.text
)
def test_sympys_tools_take_every_expression(row):
    formula, numbers, x = row.formula(), row.numbers(), sp.Symbol("x")
    want = formula.evaluate(x="3/4", digits=10, **numbers)
    assert sp.latex(formula) == sp.latex(sp.sympify(formula))
    assert "x" in sp.pretty(formula.expr)
    fixed = formula.expr.subs({name: R(value) for name, value in numbers.items()}, simultaneous=True)
    assert agree(fixed.subs(x, R(3, 4)).evalf(10), want, 9)
    assert agree(sp.lambdify(x, fixed, "numpy")(np.array([0.75]))[0], want, 9)
    with mp.workdps(10):
        general = sp.lambdify([x, *map(sp.Symbol, numbers)], formula.expr, "mpmath")
        assert agree(general(mp.mpf(0.75), *(mp.mpf(float(R(v))) for v in numbers.values())), want, 8)
    above, below = (formula.evaluate(x=R(3, 4) + R(way, 10**4), digits=12, **numbers) for way in (1, -1))
    assert agree(fixed.diff(x).subs(x, R(3, 4)).evalf(8), (above - below) * 5000, 6)


@pytest.mark.parametrize("row", [row for row in TABLE if row.is_closed], ids=lambda row: row.text)
def test_numeric_has_only_sympys_classes(row):
    formula = row.formula().subs(row.numbers())
    numeric = formula.numeric()
    assert all(type(part).__module__.startswith("sympy.") for part in sp.preorder_traversal(numeric))
    again = eval(sp.srepr(numeric), vars(sp) | {"ExprCondPair": ExprCondPair, "TupleArg": TupleArg})
    with mp.workdps(20):
        value = sp.lambdify("x", again, "mpmath")(mp.mpf(0.75))
    assert agree(value, formula.evaluate(x=0.75), 2 if numeric.has(sp.Integral) else 12)  # mpmath's quad misses kinks
    if not numeric.has(sp.hyper, sp.Integral, sp.I):
        assert all(printer(numeric) for printer in (sp.ccode, sp.rcode, sp.octave_code, sp.julia_code))


def test_numeric_refuses_a_numerical_route_and_symbols():
    with pytest.raises(sg.InputError, match="no closed form"):
        sg.scale_function("GammaProcess(1, 1, 2, 3)", 1).numeric()
    with pytest.raises(sg.InputError, match="no value for q"):
        sg.scale_function("BM(1)").numeric()
