import json
from dataclasses import replace
from pathlib import Path

import mpmath as mp
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg
from symgittins.bandit import brownian_value
from symgittins.bandit.experiments import rows

REFERENCE = json.loads((Path(__file__).parent / "data/tables.json").read_text())
POLICIES = ("gittins", "myopic", "continuous")


@pytest.mark.parametrize(
    ("row", "known"), list(zip(rows(), REFERENCE, strict=True)), ids=lambda r: getattr(r, "model", "")
)
def test_the_optimal_values_of_the_tables(row, known):
    assert (row.setting, row.model, row.reward) == (known["setting"], known["model"], known["reward"])
    assert abs(row.bandit.value().evaluate(digits=9) - known["optimal_value"]) < 1e-7


@pytest.mark.parametrize(("number", "value"), [(2, "0.2397001030"), (17, "0.3153908107")])
def test_known_myopic_values(number, value):
    assert str(rows()[number].bandit.value("myopic").evaluate(digits=10)) == value


def test_the_inhomogeneous_row_with_its_rates_reversed_is_near_the_printed_one():
    arms = rows()[-1].bandit.arms
    bandit = sg.Bandit([replace(arm, holding=other.holding) for arm, other in zip(arms, arms[::-1], strict=True)], 0.5)
    assert str(bandit.value().evaluate(digits=6)) == "1.56647"
    assert bandit.simulate(paths=20000).sd == pytest.approx(0.4739, rel=0.05)


@pytest.mark.parametrize("policy", POLICIES)
def test_quadrature_against_the_closed_form(policy, monkeypatch):
    arms = [
        "Arm(BM(1), 2*x + 1, Exp(1), start=-1/2)",
        "Arm(SNLP(-1, 2, 0, 1), x, Exp(3))",
        "Arm(BM(3), x, continuous, start=-1)",
    ]
    bandit = sg.Bandit([*arms, arms[1]], 0.5)
    closed = bandit.value(policy)
    monkeypatch.setattr(brownian_value, "_MOST_ARMS", 0)
    numerical = bandit.value(policy)
    assert ("closed form" in closed.route, "closed form" in numerical.route) == (True, False)
    assert agree(numerical.evaluate(digits=25), closed.evaluate(digits=30), 24)


def test_two_equal_arms_with_symbols():
    """V = (M - k²/2a)/q with a = Φ(q), k = 1 - Φ(q)/Φ(q + λ) and M = k/a."""
    value = sg.Bandit([sg.Arm("BM(sigma)")] * 2).value()
    assert (
        sg.check(value, "(1 - sqrt(q/(q + lambda)))*(1 + sqrt(q/(q + lambda)))/2*sigma/sqrt(2*q)/q").status == "proved"
    )
    assert agree(value.lambdify()(sigma=1, q=0.5, lambda_=1.5), 0.75, 12)


@pytest.mark.parametrize(
    ("arm", "want"),
    [
        # One arm is never left, so the value is a resolvent. For R(x) = x, a decision-time state counts for 1/(q + λ).
        ("Arm(SNLP(1, 1, 6, 2), x, Exp(1), start=3)", "2/3"),  # 3/q + mean * λ/(q² (q + λ))
        ("Arm(SNLP(1, 1, 6, 2), x, Erlang(3, 2), start=3, running=True)", "-2"),  # 3/q + mean/q²
        ("Arm(OU(2), x, Exp(1), start=5, running=True)", "2"),  # 5/(q + γ)
        ("Arm(RBM(0, 1), x, Exp(1), running=True)", "2"),  # 1/(q Φ)
        ("Arm(Reflected(Levy(-theta), lower=0), x, Exp(1), start=-4)", "0"),
    ],
)
def test_one_arm(arm, want):
    assert agree(sg.Bandit([arm], 0.5).value("myopic").evaluate(digits=20), mp.mpmathify(want), 20)


BANDITS = {
    "running rewards, different laws": [
        "Arm(RSNLP(-1, 1, 1, 2, 2), sigmoid, Exp(1), running=True)",
        "Arm(JumpDiffusion(0, 1, up=(1, Exp(2))), x/4 + 1/4, Erlang(2, 1), running=True)",
        "Arm(OU(1), softplus, Exp(2), start=-0.5, running=True)",
    ],
    "flat rewards that tie": [
        "Arm(BM(2), Min(Max(x, 0), 1), Exp(1), start=2)",
        "Arm(SNLP(1, 1, 1, 1), Min(Max(x - 1, 0), 1), Exp(2), start=0.5)",
        "Arm(BM(1), Heaviside(x - 1), Exp(1/2))",
    ],
    "atoms at barriers": [
        "Arm(Reflected(JumpDiffusion(-1, 0, up=(1, Exp(1))), lower=0), x, Exp(1), start=1)",
        "Arm(Reflected(SNLP(1, 0, 1, 1), upper=1), x, Exp(1), start=1)",
        "Arm(Levy(2*theta/(3 - theta) - theta/(1 + theta)), x^3, Exp(1), start=1)",
    ],
    "jumps that are typed": ["Arm(Levy(theta + 2/(1 + theta)/(2 + theta) - 1), x, HyperExp([0.5, 0.5], [1, 3]))"] * 3,
}


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("name", BANDITS)
def test_simulation_agrees_with_the_exact_value(name, policy):
    bandit = sg.Bandit(BANDITS[name], 1)
    result = bandit.simulate(policy, paths=60_000, horizon=14)
    assert abs(result.mean - bandit.value(policy).evaluate(digits=6)) < 3.5 * result.se


@pytest.mark.parametrize("number", [0, 1, 3, 4, 30])
def test_simulation_agrees_with_an_independent_one(number):
    for policy, name in zip(POLICIES, ("GI", "Myopic", "GI-cts"), strict=True):
        if known := REFERENCE[number]["simulated"].get(name):
            result = rows()[number].bandit.simulate(policy, paths=20_000, horizon=50)
            assert abs(result.mean - known["mean"]) < 3.5 * result.se
            assert result.sd == pytest.approx(known["sd"], rel=0.1)


@pytest.mark.slow
def test_a_hundred_arms():
    arms = [sg.Arm(sg.BM(1 + sp.Rational(j, 50)), "x", "Exp(1)") for j in range(100)]
    with mp.workdps(20):  # V = (M - ∫ ∏ h_j dm)/q
        k = 1 - 1 / mp.sqrt(3)
        sigmas = [1 + mp.mpf(j) / 50 for j in range(100)]

        def product(m):
            return mp.fprod(k * mp.exp(m / s - k) for s in sigmas if m < k * s)

        want = 2 * (k * sigmas[-1] - mp.quad(product, [k * s for s in sigmas[60:]], method="gauss-legendre"))
    assert agree(sg.Bandit(arms, 0.5).value().evaluate(digits=12), want, 12)


def test_choosing_an_arm():
    bandit = sg.Bandit(["Arm(BM(1), x, Exp(1.5))", "Arm(RBM(-9, 1), x, Exp(1.5))", "Arm(BM(4), x, Exp(1.5))"], 0.5)
    assert bandit.choose().arm == 2
    assert [str(index) for index in bandit.choose([1, -20, 0], digits=3).indices] == ["1.50", "-8.25", "2.00"]
    assert bandit.choose(policy="myopic").arm == 0
    assert bandit.choose([0, 0, -3], "continuous").arm == 0
    assert bandit.choose([0, 0, -3]).arm == 1  # ahead by about exp(-36)


def test_passage_times():
    h = sg.passage_time("Arm(RBM(-1, 1), x, Exp(1.5))", 0.5)
    slope = 2 * mp.tanh(2)  # B at z = 0
    assert agree(h.evaluate(x=1, z=0, digits=30), mp.exp(-1) * 0.75 * slope / (1 + slope), 30)
    assert agree(h.lambdify()(1, 0), mp.exp(-1) * 0.75 * slope / (1 + slope), 12)
    assert list(h.evaluate(x=[0, -5, 0, -5], z=[0, -1, -2, -2])) == [1, 1, 0, 0]


def test_the_commands(run):
    arms = ("Arm(BM(1), identity, Exp(1.5))",) * 2
    assert run("value", *arms, "--q", 0.5, "--digits", 4, "--json").json["value"] == "0.7500"
    first, again, other = (
        run("simulate", *arms, "--q", 0.5, "--paths", "2e3", "--seed", s, "--json").json for s in (1, 1, 2)
    )
    assert first == again != other
    assert first["se"] == pytest.approx(first["sd"] / 2000**0.5)
    assert first["ci"][0] < 0.75 < first["ci"][1]
    for bad in (
        ("--paths", 1),
        ("--horizon", 0),
        ("--policy", "best"),
        ("Arm(BM(1), x, continuous)",),
        ("Arm(BM(s))",),
    ):
        assert run("simulate", *bad[: len(bad) == 1], *arms, "--q", 0.5, *bad[len(bad) == 1 :]).code == 2


def test_reproduce(run, tmp_path, monkeypatch):
    monkeypatch.setattr("symgittins.cli.reproduction.rows", lambda: [rows()[2], rows()[30]])
    result = run("reproduce", "--out", tmp_path / "out", "--paths", 2000)
    assert (
        "inhomogeneous row does not follow from Table 3: for the gittins policy the exact value is 1.46876985"
        in result.out
    )
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "figure1.png",
        "tables.csv",
        "tables.tex",
        "tables.txt",
    ]
    assert len((tmp_path / "out/tables.csv").read_text().splitlines()) == 7


@pytest.mark.parametrize(
    ("arm", "want"),
    [
        ("Arm(BM(1), Min(x, 0), Exp(1))", "-2/3"),  # nothing is at stake at the start, but much later on
        ("Arm(Reflected(BM(3), upper=0), x, Exp(1))", "-4"),
        ("Arm(RBM(0, 1), sign(x), Exp(1))", "4/3"),  # the first decision is on the barrier, where the reward is 0
        ("Arm(BM(1), 0, Exp(1))", "0"),
    ],
)
def test_values_that_start_at_nothing(arm, want):
    assert agree(sg.Bandit([arm], 0.5).value().evaluate(), mp.mpmathify(want), 15)


def test_a_loss_that_grows_far_out():
    want = 2 - mp.exp(-20) / (mp.mpf(3) / 2) / (1 - 1 / (1.5 - mp.mpf("0.9") ** 2 / 2))  # a geometric series
    assert agree(sg.Bandit(["Arm(BM(1), 1 - exp(-0.9*x - 20), Exp(1))"], 0.5).value().evaluate(), want, 15)
    with pytest.raises(sg.InputError, match="infinite"):
        sg.Bandit(["Arm(BM(1), 1 - exp(-2*x - 80), Exp(1))"], 0.5).value().evaluate()


@pytest.mark.parametrize("flags", [(), ("--latex",), ("--json",)])
def test_the_value_command_without_a_closed_form(run, flags):
    result = run("value", *(f"Arm(BM({s}), sigmoid, Exp(0.1))" for s in (1, 5, 10)), "--q", 0.5, "--digits", 8, *flags)
    assert "1.0751288" in result.out


def test_tiny_rewards_keep_their_spread():
    tiny, usual = (sg.Bandit([f"Arm(BM(1), x*{unit}, Exp(1))"], 0.5).simulate(paths=100) for unit in ("1e-200", 1))
    assert tiny.sd == pytest.approx(usual.sd * 1e-200, rel=1e-9, abs=0)


def test_a_symbolic_value_for_arms_that_differ():
    """A barrier too far away to matter sends the same bandit through the general method."""
    arms = ["Arm(BM(1), x, Exp(lambda))", "Arm(BM(5), x, Exp(lambda))"]
    closed = sg.Bandit(arms, "q").value().expr
    general = sg.Bandit([f"Arm(RBM(-900, {sigma}), x, Exp(0.1))" for sigma in (1, 5)], 0.5).value().evaluate(digits=10)
    values = {symbol: {"q": 0.5, "lambda": 0.1}[symbol.name] for symbol in closed.free_symbols}
    assert float(closed.subs(values)) == pytest.approx(float(general), rel=1e-9)
