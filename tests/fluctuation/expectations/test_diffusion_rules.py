"""Expectations for diffusions, against the rational back end, classical formulas and mpmath."""

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg
from symgittins.fluctuation.expectations import routes

DISGUISED = "Diffusion((x^2 + 1)/(2*x^2 + 2), 1)"
"""BM(1, mu=1/2), written so that it is solved numerically."""
WRIGHT_FISHER, MUTATION = "Diffusion(0, sqrt(x*(1 - x)))", "Diffusion((1 - 2*x)/8, sqrt(x*(1 - x)))"
MIXED = "HyperExp([0.5, 0.5], [1, 3])"
slow = pytest.mark.slow


@pytest.fixture(autouse=True)
def _digits():
    with mp.workdps(25):
        yield


def value(process, rules, q, x, digits=12, **more):
    return sg.expectation(process, rules, q, **more).evaluate(x=x, digits=digits)


@pytest.mark.parametrize("process", ["BM(1, mu=1/2)", pytest.param(DISGUISED, marks=slow)])
@pytest.mark.parametrize(
    ("rules", "q", "x"),
    [
        (
            ["Stop(x < 0, pays=1)", "Push(x > 2, to=1, price=1, fee=0.2)", "Kill(x > 1, rate=1)", "Earn(rate=x^2)"],
            0.3,
            1.5,
        ),
        (["Stop(x < 0)", "Push(x > 2, price=1, observed=Exp(0.7))", "Drift(x > 1, by=-1)"], 0.1, 3),
        (["Stop(x < 0)", "Push(x > 2, to=1, price=1, observed=Exp(0.7))"], 0, 3),
        (["Stop(x < 0, pays=1)", "Earn(rate=exp(-x^2))"], 0, 1),
        (["Stop(x > 1)", "Earn(rate=x^2)"], 0, -1),
        (["Push(x < 0, price=-2)", "Push(x > 2, price=1)", "Earn(rate=sigmoid(x))"], 0.2, 2),
        (["Stop(x < 0, pays=-x, observed=Erlang(2, 2))"], 0.5, 1),
        (["Stop(x < 0)", "Push(x > 2, price=1, observed=Erlang(3, 3))"], 0.5, 1),
        ([f"Stop(x < 0, observed={MIXED})", f"Earn(x > 0, pays=sigmoid(x), observed={MIXED})"], 0.5, 1),
        (["Stop(x < 0, pays=1, delay=Erlang(2, 1))"], 0, 1),
        (["Stop(x < 0, pays=exp(x), delay=Erlang(2, 1))", "Push(x < -1)", "Push(x > 1, to=-1/2, price=1)"], 0.1, -0.25),
    ],
)
def test_brownian_motion_by_two_back_ends(process, rules, q, x, monkeypatch):
    back_ends = routes.BACK_ENDS
    monkeypatch.setattr(routes, "BACK_ENDS", {"rational": back_ends["rational"]})
    want = value("BM(1, mu=1/2)", rules, q, x, 15)
    monkeypatch.setattr(routes, "BACK_ENDS", {"diffusions": back_ends["diffusions"]})
    assert agree(value(process, rules, q, x), want, 11)


def _cir_mean_time(shape):
    """From 1 to 2, for CIR(1, shape/2, 1): the integral of s' times the speed measure below."""
    return mp.quad(lambda y: y**-shape * mp.exp(2 * y) * 2 * mp.gammainc(shape, 0, 2 * y) / 2**shape, [1, 2])


def _cylinder(x):
    return mp.exp((x - 2) ** 2 / 2) * mp.pcfd(-0.5, mp.sqrt(2) * (x - 2))


def _fixation_transform():
    """x (1 - x) u''/2 = u is hypergeometric, with a solution that vanishes at 0. At 1/2 the two ends are alike."""
    a, b = (1 + 1j * mp.sqrt(7)) / 2, (1 - 1j * mp.sqrt(7)) / 2
    return (mp.hyp2f1(a, b, 2, 0.5) / 2 / mp.hyp2f1(a, b, 2, 1)).real


ENDS = ["Stop(x < 0)", "Stop(x > 1)"]
KIMURA = "Diffusion(0.01*x*(1 - x), sqrt(x*(1 - x)/2000))"


@pytest.mark.parametrize(
    ("process", "rules", "q", "x", "want", "certified"),
    [
        ("OU(1, mean=2)", ["Stop(x < 0, pays=1)"], 0.5, 1, lambda: _cylinder(1) / _cylinder(0), True),
        ("OU(1)", ["Stop(x < 0, pays=1)", "Drift(by=2)"], 0.5, 1, lambda: _cylinder(1) / _cylinder(0), True),
        # From 0, X(t) is normal with the variance (1 - exp(-2t))/2.
        ("OU(1)", ["Earn(rate=sqrt(abs(x)))"], 2, 0, lambda: mp.gamma(0.75) / mp.sqrt(mp.pi) * 2 / 5, True),
        (
            "OU(1)",
            ["Stop(x > 6)", "Earn(rate=1)"],
            0,
            0,
            lambda: mp.sqrt(mp.pi) * mp.quad(lambda y: mp.exp(y * y) * mp.erfc(-y), [0, 3, 5, 6]),
            False,
        ),
        ("GBM(0, 1)", ["Stop(x > 2, pays=1)"], 0, 1, lambda: 0.5, True),
        ("GBM(1, 1)", ["Stop(x > 2)", "Earn(rate=1)"], 0, 1, lambda: 2 * mp.log(2), True),
        ("GBM(1, 1)", ["Earn(rate=log(x))"], 1, 1, lambda: 0.5, True),
        ("Diffusion(x, 1)", ["Stop(x < 0, pays=1)"], 0, 1, lambda: mp.erfc(1), True),
        ("Diffusion(1/x, 1, around=1)", ["Stop(x < 1, pays=1)"], 0, 2, lambda: 0.5, True),
        ("Diffusion(1/(2*x), 1, around=1)", ["Stop(x < 1, pays=1)"], 0, 2, lambda: 1, True),
        (KIMURA, ["Stop(x < 0)", "Stop(x > 1, pays=1)"], 0, 0.0005, lambda: mp.expm1("-0.02") / mp.expm1(-40), True),
        (WRIGHT_FISHER, [*ENDS, "Earn(rate=1)"], 0, 0.5, lambda: 2 * mp.log(2), True),
        (WRIGHT_FISHER, [*ENDS, "Earn(rate=x*(1 - x))"], 2, 0.25, lambda: mp.mpf(1) / 16, True),
        (WRIGHT_FISHER, ["Stop(x < 0, pays=1)", "Stop(x > 1)"], 1, 0.5, _fixation_transform, False),
        (WRIGHT_FISHER, ["Push(x < 0, to=1/2, fee=-1)", "Stop(x > 1)"], 0, 0.25, lambda: 1.5, True),
        (WRIGHT_FISHER, ["Stop(x <= 0, pays=3)", "Stop(x >= 1)"], 1, 0, lambda: 3, True),
        pytest.param(
            MUTATION,
            ["Push(x < 0)", "Push(x > 1, price=1)", "Earn(rate=x)"],
            1,
            0.25,
            lambda: mp.mpf("0.3"),
            False,
            marks=slow,
        ),
        ("CIR(1, 1/4, 1)", ["Stop(x < 0, pays=1)"], 0.5, 1, lambda: mp.hyperu(0.5, 0.5, 2) / mp.sqrt(mp.pi), True),
        ("CIR(1, 1/4, 1)", ["Earn(rate=x)"], 1, 1, lambda: 0.625, True),
        ("CIR(1, 1/4, 1)", ["Stop(x > 2)", "Earn(rate=1)"], 0, 1, lambda: _cir_mean_time(mp.mpf(0.5)), False),
        ("CIR(1, 1/2, 1)", ["Stop(x > 2)", "Earn(rate=1)"], 0, 1, lambda: _cir_mean_time(1), False),
    ],
)
def test_classical_values(process, rules, q, x, want, certified):
    found = value(process, rules, q, x)
    assert agree(found, want(), 11)
    assert found.certified == certified


@pytest.mark.parametrize(("process", "level"), [("CIR(1, 1/2, 1)", 0), ("GBM(-1, 1)", 0), ("CIR(1, 1/4, 1)", -1)])
def test_a_rule_that_is_not_reached_never_acts(process, level):
    assert value(process, [f"Stop(x < {level}, pays=1)"], 0, 1) == 0


def test_dividends_of_a_typed_diffusion_against_its_taylor_series():
    solution = mp.odefun(lambda x, v: [v[1], 2 * (v[0] / 5 - (1 + x / 10) * v[1])], 0, [0, 1])
    found = value("Diffusion(1 + x/10, 1)", ["Stop(x < 0)", "Push(x > 3, price=1)"], 0.2, 1)
    assert agree(found, solution(1)[0] / solution(3)[1], 11)


@pytest.mark.parametrize("process", ["OU(1)", pytest.param("Diffusion(-x*(2*x^2 + 2)/(x^2 + 1)/2, 1)", marks=slow)])
def test_a_horizon_against_a_time_changed_brownian_motion(process):
    found = value(process, ["Stop(x < 0, pays=1)"], 0, 1, 10, horizon=1)
    assert agree(found, mp.erfc(1 / mp.sqrt(mp.e**2 - 1)), 9)


@pytest.mark.parametrize("z", [-1, 0, 2])
def test_the_cylinder_function_of_a_complex_order(z):
    found = mp.mpc(sg.ParabolicCylinderD(-23 - 6 * sp.I, z).evalf(15))
    assert abs(found / mp.pcfd(-23 - 6j, z) - 1) < 1e-13


def test_a_clock_that_only_pays_does_not_change_the_mean():
    """At the rings of Erlang(2, 2), E X = exp(-t) sums to L(q + 1)/(1 - L(q + 1))."""
    assert agree(value("OU(1)", ["Earn(pays=x, observed=Erlang(2, 2))"], 1, 1), mp.mpf(1) / 3, 11)


@slow
def test_a_state_space_far_from_zero_and_a_clock_with_a_symbol():
    """By symmetry a ring pays 1/2 on average. The rings sum to L(1)/(1 - L(1)) = 4/5, or 27/37 for three phases."""
    rule = "Earn(pays=sigmoid(x - 1000), observed=Erlang(2, r))"
    formula = sg.expectation("OU(1, mean=1000)", [rule, "Stop(x > 1008, observed=Erlang(2, r))"], 1)
    assert agree(formula.evaluate(x=1000, r=2, digits=10), mp.mpf("0.4"), 9)
    assert agree(value("OU(1, mean=1000)", [rule.replace("2, r", "3, 3")], 1, 1000), mp.mpf(27) / 74, 11)


def test_symbols_state_their_case():
    put = sg.expectation("GBM(mu, sigma)", ["Stop(x < b, pays=K - x)", "Earn(rate=x)"])
    with pytest.raises(sg.InputError, match="infinite"):
        put.subs(mu=1, sigma=1, q=1)
    assert agree(put.evaluate(x=2, mu=0, sigma=1, q=1, b=1, K=5), 2 + mp.mpf(3) / 2, 14)
    k, m, s = sp.symbols("k m s")
    assert (2 * k * m - s**2 < 0) in sg.expectation("CIR(k, m, s)", "Stop(x < 0, pays=1)").assumptions


@pytest.mark.parametrize(
    ("process", "rules"),
    [
        ("OU(1)", ["Stop(x < a, pays=1)", "Stop(x > b)"]),
        pytest.param("OU(1)", ["Stop(x < a)", "Earn(x < b, rate=sigmoid(x))"], marks=slow),
        pytest.param("Diffusion(-x^3, 1)", ["Stop(x < a, pays=1)", "Push(x > b, price=1)"], marks=slow),
    ],
)
def test_export_with_symbols(process, rules):
    formula, numbers = sg.expectation(process, rules), {"a": 0, "b": 2, "q": 0.3}
    assert formula.lambdify()(1.0, **numbers) == pytest.approx(float(formula.evaluate(x=1, **numbers)), rel=1e-12)


@pytest.mark.parametrize(
    ("process", "rules", "q", "message"),
    [
        (WRIGHT_FISHER, ["Stop(x < 0, pays=1)"], 1, "reaches 1 in finite time.*Stop"),
        ("Diffusion(x^2, 1)", ["Stop(x < 0, pays=1)"], 1, "reaches oo"),
        ("CIR(1, 1/4, 1)", ["Earn(rate=x)", "Drift(x < 1, by=-1)"], 1, "reaches 0"),
        (WRIGHT_FISHER, ["Push(x < 0)", "Stop(x > 1, pays=1)"], 1, "exit boundary"),
        (WRIGHT_FISHER, [*ENDS, "Earn(rate=1/x)"], 0, r"infinite: for Earn\(rate=1/x\)"),
        ("CIR(1, 1, 1)", ["Stop(x < 0)", "Earn(rate=1)"], 0, "infinite"),
        ("CIR(1, 1/4, 1)", ["Earn(rate=exp(3*x))"], 1, "outgrows the discount"),
        ("GBM(1, 1)", ["Stop(x < 1/2)", "Earn(rate=x)"], 1, "outgrows the discount"),
        ("GBM(0, 1)", ["Stop(x > 2)", "Earn(rate=1)"], 0, "paid for too long"),
        (DISGUISED, ["Stop(x < 0)", "Earn(rate=1/(1 + x))"], 0, "paid for too long"),
        ("Diffusion(1 + sin(x), 1)", ["Stop(x < 1, pays=1)"], 0, "cannot be decided"),
    ],
)
def test_refusals(process, rules, q, message):
    with pytest.raises(sg.InputError, match=message):
        sg.expectation(process, rules, q)


@pytest.mark.parametrize(("region", "m"), [("x < 1", 0), ("x > 4", 1)])
def test_with_symbols_the_case_of_a_finite_mean_time_is_taken(region, m):
    time = sg.expectation("GBM(m, 1)", [f"Stop({region})", "Earn(rate=1)"], q=0)
    assert agree(time.evaluate(x=2, m=m), 2 * mp.log(2), 14)  # the distance of log x, over its drift


def test_an_infinite_value_names_the_case_of_the_symbols():
    with pytest.raises(sg.InputError, match=r"infinite if .*m > 0"):
        sg.expectation("GBM(m, 1)", "Earn(rate=x)", q=0)
