"""flint's enclosures hold mpmath's values: at points, on intervals, on complex boxes and on half-lines."""

import random
from fractions import Fraction

import flint
import mpmath as mp
import pytest
import sympy as sp
from flint import acb, arb
from oracles import sigmoid

import symgittins as sg
from symgittins.evaluation.evaluator import Evaluator
from symgittins.expressions import special_functions as special
from symgittins.expressions.operations import Argument
from symgittins.numerics.ball import Inexact, from_mpmath, inexact, rational
from symgittins.numerics.certified.asymptotics import HalfLine
from symgittins.numerics.precision import precision

z, R = sp.Symbol("z"), sp.Rational
SAME_NAME = "exp log sqrt sin cos tan cot sinh cosh tanh coth atan asinh acosh erf erfc erfi gamma loggamma".split()  # noqa: SIM905
FUNCTIONS = {getattr(sp, name)(z): getattr(mp, name) for name in SAME_NAME} | {
    z ** R(-7, 3): lambda t: t ** (mp.mpf(-7) / 3),
    sp.digamma(z): mp.digamma,
    special.sigmoid(z): sigmoid,
    special.softplus(z): lambda t: t + mp.log1p(mp.exp(-t)),
    special.KummerM(R(3, 4), R(5, 2), z): lambda t: mp.hyp1f1(0.75, 2.5, t),
    special.KummerU(R(9, 4), R(1, 2), z): lambda t: mp.hyperu(2.25, 0.5, t),
    special.FallingCylinder(R(1, 4), z): lambda t: mp.exp(t * t / 4) * mp.pcfd(-0.25, t),
    special.FallingCylinder(R(7, 2), z): lambda t: mp.exp(t * t / 4) * mp.pcfd(-3.5, t),
    special.RisingCylinder(R(3, 2), z): lambda t: mp.exp(-t * t / 4) * mp.pcfd(-1.5, -t),
}
UNEXPANDED = (sp.tan, sp.cot, sp.erfi, special.KummerM, special.RisingCylinder)
each_function = pytest.mark.parametrize("expr", FUNCTIONS, ids=str)


def holds(ball, value):
    """Up to the rounding of mpmath's 60 digits."""
    return acb(ball).overlaps(acb(from_mpmath(value, mp.mag(value) - 180)))


@each_function
def test_at_points(expr):
    for point in map(Fraction, ("9/8", "11/4", "83/2")):
        with precision(160):
            ball = inexact(Evaluator(expr, [z])(rational(point)))
            assert holds(ball, FUNCTIONS[expr](mp.mpmathify(point)))
            assert ball.rel_accuracy_bits() > 130


@each_function
@pytest.mark.parametrize("kind", [Argument.BALL, Argument.BOX])
def test_on_intervals_and_boxes(expr, kind):
    draw, evaluator, enclosed = random.Random(1), Evaluator(expr, [z], kind), 0
    for _ in range(12):
        centre, width = 1 + 10 ** draw.uniform(-1, 1.3), 10 ** draw.uniform(-3, 0)
        height = width * draw.uniform(0, 3) * (kind is Argument.BOX)
        with precision(100):
            try:
                ball = evaluator(acb(arb(centre, width), arb(0, height)) if height else arb(centre, width))
            except Inexact:
                continue
            enclosed += 1
            for u, v in ((-1, 1), (1, -1), (draw.uniform(-1, 1), 0)):
                assert holds(ball, FUNCTIONS[expr](mp.mpf(centre) + u * mp.mpf(width) + mp.mpc(0, v * height)))
    assert enclosed > 5


@pytest.mark.parametrize("expr", [f for f in FUNCTIONS if f.func not in UNEXPANDED], ids=str)
@pytest.mark.parametrize("order", [1, 4])
def test_on_a_half_line(expr, order):
    """The remainder of an expansion covers the function, from the start of its half-line on."""
    with precision(100):
        line = HalfLine(arb(3), order)
        terms = Evaluator(expr, [z], Argument.EXPANSION)(line.variable()).terms

        def monomial(m, t):
            return t.log() ** arb(m.power) * sum((c * monomial(inner, t) for c, inner in m.exponent), arb(0)).exp()

        for t in (20.125, 31, 300):
            assert holds(sum(c * monomial(m, arb(t)) for c, m in terms), FUNCTIONS[expr](mp.mpf(t)))


def test_the_precision_of_flint_is_put_back(monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 17)
    assert str(sg.scale_function("BM(1)", 0.5).evaluate(1, digits=30)) == mp.nstr(2 * mp.sinh(1), 30, strip_zeros=False)
    with pytest.raises(sg.InputError):
        sg.scale_function("Stable(3/2)", 1, "dW").evaluate(0)
    assert flint.ctx.prec == 17
