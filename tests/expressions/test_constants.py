"""Constants that SymPy, by its own two digits, holds to be 0 or of the wrong sign."""

from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg
from symgittins.evaluation.signs import proved_sign
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import exact

FAINT = {
    "log(1 - exp(-20))": lambda: mp.log1p(-mp.exp(-20)),
    "log(1 + exp(-100))": lambda: mp.log1p(mp.exp(-100)),
    "log(tanh(30))": lambda: mp.log(mp.tanh(30)),
    "log(cos(1e-9))": lambda: mp.log(mp.cos(mp.mpf("1e-9"))),
    "acosh(1.0000001)": lambda: mp.acosh(mp.mpf("1.0000001")),
    "acosh(1.0000001) - 1/5000": lambda: mp.acosh(mp.mpf("1.0000001")) - mp.mpf(1) / 5000,
    "1/5000 - acos(0.9999999)": lambda: mp.mpf(1) / 5000 - mp.acos(mp.mpf("0.9999999")),
    "loggamma(1 + exp(-30))": lambda: mp.loggamma(1 + mp.exp(-30)),
}


def ruin(capital):
    """Of SNLP(4, 0, 3, 2), by Cramér's formula."""
    return 1 if capital < 0 else 3 * mp.exp(-5 * capital / 4) / 8


@pytest.mark.parametrize("text", FAINT)
def test_what_is_folded_is_folded_by_the_true_sign(text):
    value, c = FAINT[text](), exact(text)
    side = int(mp.sign(value))
    assert proved_sign(c) == side
    assert exact(f"sign({text})") == side
    assert exact(f"Heaviside({text})") == (side > 0)
    assert exact(f"abs({text})") == exact(f"sqrt(({text})^2)") == side * c
    assert exact(f"max({text}, 0)") == (c if side > 0 else 0)
    assert exact(f"Piecewise((0, {text} == 0), (-1, {text} < 0), (1, True))") == side
    with exclusive():
        assert sp.floor(c) == int(mp.floor(value))
        assert agree(float(c), value, 15)


@pytest.mark.parametrize("text", FAINT)
def test_a_faint_state_and_a_faint_parameter(text):
    value = FAINT[text]()
    assert agree(sg.ruin_probability("SNLP(4, 0, 3, 2)").evaluate(x=text, digits=20), ruin(value), 19)
    psi = sg.laplace_exponent("BM(sigma)")
    if value > 0:
        assert agree(psi.evaluate(theta=1, sigma=text), value**2 / 2, 14)
    else:
        with pytest.raises(sg.InputError, match="must be positive"):
            psi.subs(sigma=text)


def test_a_constant_that_arises_from_a_substitution():
    index = sg.gittins_index("Arm(BM(1), x + abs(log(1 - exp(-a))), Exp(3/2))", "1/2")
    assert agree(index.evaluate(x="-1/2", a=25), -mp.log1p(-mp.exp(-25)), 14)


def test_what_sympy_guessed_for_the_user_is_not_reused():
    c = sp.log(1 - sp.exp(-23))
    _ = c.is_negative, c.is_zero, sp.Abs(c), sp.sign(c), sp.exp(c)
    assert exact("sign(log(1 - exp(-23)))") == -1
    assert sg.ruin_probability("SNLP(4, 0, 3, 2)").evaluate(x=c) == 1
    with pytest.raises(sg.InputError, match="must be positive"):
        sg.BM(c)


def test_other_code_keeps_sympys_own_ways(fresh_python):
    program = """
import sympy as sp
{}
c, y = sp.log(1 - sp.exp(-21)), sp.Symbol("y")
print(c.evalf(2), sp.acosh(1 + sp.exp(-21)).evalf(2), sp.zeta(3) > 1, sp.Integral(y, (y, 0, 1)) > 0)
"""
    work = "import symgittins as sg; sg.scale_function('BM(sqrt(2))', 1).evaluate(x='log(2)')"
    assert fresh_python(program.format(work)) == fresh_python(program.format(""))
    with ThreadPoolExecutor(1) as pool, exclusive():
        assert pool.submit(lambda: sp.LambertW(3).evalf(2) > 1 and sp.Integral(1, ("y", 0, 1)).is_number).result()


def test_a_sign_that_nothing_shows_stays_open():
    zero = "atan(1/2) + atan(1/3) - pi/4"
    assert exact(f"sign({zero})").func is sp.sign
    assert proved_sign(exact(zero)) is None
    assert proved_sign(exact("sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2)")) == 0
    assert proved_sign(exact("log(1 - exp(-8000))")) is None
    assert proved_sign(1 + sp.I * sp.log(1 - sp.exp(-8000))) is None


def test_an_extreme_of_constants_that_cannot_be_compared():
    index = sg.gittins_index("Arm(BM(1), x + max(1, atan(1/2) + atan(1/3) - pi/4 + 1), Exp(3/2))", "1/2")
    assert agree(index.evaluate(x=0), 1.5, 15)


def test_a_point_just_outside_the_domain_is_refused():
    index = sg.gittins_index("Arm(CIR(1, 1, 2), x, Exp(1))", 1)
    with pytest.raises(sg.InputError, match="holds only for"):
        index.evaluate(x="log(1 - exp(-500))")
    root = sg.right_inverse("BM(1)")
    with pytest.raises(sg.InputError):
        root.evaluate(q="log(1 - exp(-500))")


def test_a_faint_fall_of_a_reward_is_refused():
    with pytest.raises(sg.InputError, match="decreases at x = 0"):
        sg.gittins_index("Arm(BM(1), x + log(1 - exp(-500))*Heaviside(x), Exp(1))", 1)


def test_a_ball_overrules_sympys_rules_for_a_function():
    value = mp.cos(1 / mp.sqrt(-mp.gamma(mp.cbrt(2 - mp.tanh(30)) - 2)))
    assert value > 0
    assert exact("sign(cosh(1/sqrt(gamma((2 - tanh(30))^(1/3) - 2))))") == 1
    assert exact("0^abs(1/gamma(erfc(11) - 1))") == 0


def test_a_faint_parameter_in_a_simulation():
    faint, plain = (f"Arm(BM(1), x, Exp({rate}))" for rate in ("log(1 + exp(-50))*exp(50)", "1"))
    means = [sg.Bandit([arm], 1).simulate(paths=100).mean for arm in (faint, plain)]
    assert means[0] == pytest.approx(means[1], rel=1e-12)


@pytest.mark.parametrize(("level", "slope"), [(-2, 1), (0, 1), (1, 1), (2, 2)])
def test_a_condition_between_constants_that_sympy_leaves_open(level, slope):
    reward = f"Piecewise((x, {level} < asin(2) + acos(2)), (2*x, True))"  # the constant is pi/2
    assert agree(sg.gittins_index(f"Arm(BM(1), {reward}, Exp(3/2))", "1/2").evaluate(x=0), slope / 2, 15)


@pytest.mark.parametrize(
    ("switch", "place"),
    [("x - asin(2) - acos(2)", lambda: mp.pi / 2), ("exp(x) + x - 2", lambda: 2 - mp.lambertw(mp.e**2))],
)
def test_an_export_with_a_step_at_a_place_that_algebra_does_not_know(switch, place):
    function = sg.gittins_index(f"Arm(BM(1), x + Heaviside({switch}), Exp(3/2))", "1/2").lambdify()
    assert function([0, 2.75]) == pytest.approx([float(1 + mp.exp(-place())) / 2, 4.25], rel=1e-12)


@pytest.mark.parametrize("reward", ["Piecewise((x, 1 < ONE), (2*x, True))", "x*(1 + Heaviside(ONE - 1))"])
def test_a_step_between_constants_that_cannot_be_compared_is_refused(reward):
    with pytest.raises(sg.PrecisionError, match="cannot be told from zero"):
        sg.gittins_index(f"Arm(BM(1), {reward.replace('ONE', 'sin(1)^2 + cos(1)^2')}, Exp(3/2))", "1/2")


def test_a_parameter_and_a_point_that_are_real_but_complex_in_form():
    angle, process = "asin(2) + acos(2)", "JumpDiffusion(2, 0, down=(1, Gamma(0.5, 1)))"  # the constant is pi/2
    assert agree(sg.dividends("BM(1)", 0.5, barrier=angle)(1), mp.sinh(1) / mp.cosh(mp.pi / 2), 15)
    expected = mp.invertlaplace(lambda s: 1 / (2 * s + 1 / mp.sqrt(1 + s) - 1), mp.pi / 2)
    assert agree(sg.scale_function(process, 0)(angle), expected, 15)
    index = sg.gittins_index(f"Arm(BM(1), x + Heaviside(x - ({angle})), Exp(3/2))", "1/2")
    assert agree(index(angle), mp.pi / 2 + 1.25, 15)
