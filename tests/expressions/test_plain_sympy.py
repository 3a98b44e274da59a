"""The package's own nodes under SymPy's diff, evalf, latex and lambdify."""

import mpmath as mp
import sympy as sp
from oracles import agree, scale_w, snlp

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
