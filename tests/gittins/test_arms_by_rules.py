"""Arms as lists of rules, the refracted Brownian motion, and Lévy processes that are written in other families."""

import mpmath as mp
import pytest
from oracles import agree

import symgittins as sg
from symgittins.gittins.routes import barriers, by_rules, selection

STEPS = "max(x, 1) + Heaviside(x - 3, 1) + Heaviside(x - 1/2) + Heaviside(x, 0)"
slow = pytest.mark.slow


def index(process, reward, holding, states, running=False):
    return sg.gittins_index(sg.Arm(process, reward, holding, running=running), 0.5).evaluate(x=states, digits=12)


def all_agree(found, want):
    return all(agree(a, b, 11) for a, b in zip(found, want, strict=True))


def test_reflected_brownian_motion_with_erlang_holding_times():
    """The value is from the generator equation as a first-order system, by matrix exponentials."""
    found = sg.gittins_index("Arm(RBM(0, 1), x, Erlang(2, 2))", 0.5).evaluate(x=0.25, digits=20)
    assert found.certified
    assert str(found) == "0.81486338536070466593"


@pytest.mark.parametrize(("reward", "running"), [(STEPS, False), pytest.param("sigmoid", True, marks=slow)])
@pytest.mark.parametrize(
    "process",
    [
        "Reflected(JumpDiffusion(-1, 0, up=(2, Exp(1))), 0, 3)",
        pytest.param("Reflected(Refracted(SNLP(2, 0, 1, 1), 1, 1), 0, 3)", marks=slow),
        pytest.param("Reflected(JumpDiffusion(0, 0, up=(2, Exp(1)), down=(1, Exp(2))), 0, 3)", marks=slow),
        pytest.param("Reflected(OU(1), 0, 3)", marks=slow),
    ],
)
def test_the_quotient_against_the_measure(process, reward, running, monkeypatch):
    states = [-1, 0, 0.5, 1, 1.5, 3, 4]
    want = index(process, reward, "Exp(2)", states, running)
    monkeypatch.setattr(selection, "_FOR_INDICES", (by_rules,))
    assert all_agree(index(process, reward, "Exp(2)", states, running), want)


@pytest.mark.filterwarnings("ignore:PhaseType")
@pytest.mark.parametrize(("reward", "running"), [("sigmoid", False), ("max(x, 0)", True)])
def test_a_far_barrier_against_wiener_hopf_factors(reward, running):
    law = "PhaseType([0.5, 0.25], [[-2, 1], [0, -3]])"
    found = index("Reflected(SNLP(2, 1, 1, 1), -100)", reward, law, [0, 1], running)
    assert all_agree(found, index("SNLP(2, 1, 1, 1)", reward, law, [0, 1], running))


@pytest.mark.parametrize("law", ["HyperExp([0.5, 0.5], [1, 2])", pytest.param("Erlang(3, 3)", marks=slow)])
def test_a_geometric_brownian_motion_against_its_logarithm(law):
    assert all_agree(index("GBM(1/8, 1)", "x", law, [1]), index("BM(1, mu=-3/8)", "exp(x)", law, [0]))


@slow
def test_the_passage_time_of_a_refracted_diffusion_against_the_rational_route():
    found, want = (
        sg.passage_time(f"Arm(Refracted({process}, 1, 1), x, Erlang(2, 2))", 0.5).evaluate(
            x=2, z=[0, 1, 1.5], digits=12
        )
        for process in ("Diffusion((x^2 + 1)/(2*x^2 + 2), 1)", "BM(1, mu=1/2)")
    )
    assert all_agree(found, want)


def test_refusals():
    with pytest.raises(sg.InputError, match=r"index for the reward exp\(2\*x\) is infinite"):
        index("RBM(0, 1)", "exp(2*x)", "Erlang(2, 3)", [1])
    with pytest.raises(sg.InputError, match=r"reward = R\(x\)"):
        sg.gittins_index("Arm(OU(1), R(x), Erlang(2, 2))")
    with pytest.raises(sg.InputError, match="Ask for the index"):
        repr(sg.index_measure("Arm(RBM(0, 1), x, Erlang(2, 2))", 0.5))


@pytest.mark.parametrize(("holding", "running"), [("Exp(2)", False), ("Exp(2)", True), ("continuous", False)])
def test_glued_solutions_against_the_potential_measure(holding, running, monkeypatch):
    arguments = "Refracted(BM(2, mu=1/2), 1, -3)", "x + sigmoid(x)", holding, [-1, 1, 2], running
    found = index(*arguments)
    monkeypatch.setattr(selection, "_FOR_INDICES", (barriers,))
    assert all_agree(found, index(*arguments))
    assert all(value.certified for value in found)


@pytest.mark.parametrize(
    "process", ["RSNLP(0, 1, 1, 1, 2)", "Reflected(Diffusion(-x^3, 1), 0, 3)", "Reflected(SNLP(2, 0, 1, 1), 0, 3)"]
)
def test_no_decision_finds_the_arm_on_a_barrier_that_it_leaves_at_once(process):
    passage = sg.passage_time(sg.Arm(process, "x", "Exp(2)"), 0.5)
    assert list(passage.evaluate(x=[0, 2, 3], z=0)) == [1, 0, 0]


def test_a_barrier_that_holds_the_arm_is_found():
    """It drifts down to 0 in the time x, and waits there for a decision."""
    passage = sg.passage_time("Arm(Reflected(JumpDiffusion(-1, 0), 0), x, Exp(2))", 0.5)
    assert agree(passage.evaluate(x=2, z=0), mp.exp(-1) * 2 / 2.5, 14)


def test_constant_coefficients_make_a_levy_process():
    assert sg.laplace_exponent("Diffusion(1, 2)").evaluate(theta=3) == 21
    assert agree(sg.ruin_probability(sg.Diffusion(1, 1)).evaluate(x=1), mp.exp(-2), 14)
    assert agree(sg.scale_function("Diffusion(0, 1)", 0.5).evaluate(x=1), 2 * mp.sinh(1), 14)
    assert sg.check("psi(1) = 3/2", process="Diffusion(1, 1)").status == "proved"
    assert sg.laplace_exponent("SparreAndersen(2, Exp(3), Exp(1))").evaluate(theta=1) == 0.5


@pytest.mark.parametrize("use", [sg.Arm, sg.scale_function, sg.laplace_exponent, sg.diffusion_functions])
def test_renewal_claims_are_refused_where_the_state_must_be_markov(use):
    with pytest.raises(sg.InputError, match="no Markov process"):
        use("SparreAndersen(2, Erlang(2, 2), Exp(1))")
