"""Every entry of the catalogue holds, and is refuted once its statement is changed a little."""

from dataclasses import replace

import pytest

import symgittins as sg
from symgittins.verify.crosschecks.functions import CROSSCHECKS
from symgittins.verify.crosschecks.value_iteration import best_value
from symgittins.verify.judge import judge
from symgittins.verify.paper import CATALOGUE
from symgittins.verify.proof import prove
from symgittins.verify.trial import Trial


def changed(identity, rhs):
    return replace(identity, rhs=rhs, check_on=identity.check_on[:1], prove_on=())


def slightly_wrong(identity, size):
    """An equation gets a factor close to 1, and an inequality is turned round."""
    if identity.relation != "=":
        return replace(changed(identity, identity.rhs), relation="<=")
    return changed(identity, f"({identity.rhs})*(1 + 1e-{size})")


@pytest.mark.parametrize("name", CATALOGUE)
def test_it_holds(name):
    assert sg.verify_paper(name)[0].status == ("proved" if CATALOGUE[name].prove_on else "checked")


COSTLY = ("lemma-B.1", "lemma-B.1-double", "lemma-B.1-D2", "dividends-best")


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in COSTLY)) for name in CATALOGUE]
)
def test_a_factor_close_to_one_is_refuted(name):
    identity = CATALOGUE[name]
    if name == "prop-4.1-positive":  # no prover finds this limit, and points far out cannot refute one
        verdict = judge(slightly_wrong(identity, 20), CROSSCHECKS)
        assert (verdict.status, "far out" in verdict.method) == ("undecided", True)
    elif identity.digits > 3:
        assert judge(slightly_wrong(identity, min(20, identity.digits - 3)), CROSSCHECKS).status == "refuted"
    else:  # the error of a simulation is too wide to refute, but it no longer agrees
        assert judge(changed(identity, f"({identity.rhs})*1.02"), CROSSCHECKS).status == "undecided"


@pytest.mark.parametrize("name", [name for name, identity in CATALOGUE.items() if identity.prove_on])
def test_the_prover_alone_does_not_prove_a_changed_statement(name):
    identity = CATALOGUE[name]
    assert not prove(Trial(slightly_wrong(identity, 60), identity.prove_on[0], CROSSCHECKS))


def test_value_iteration_tells_the_gittins_policy_from_the_myopic_one():
    bandit = sg.Bandit(["Arm(BM(1/2), x, Exp(1), start=0.1)", "Arm(BM(2), x, Exp(1))"], q=1)
    best, error = best_value(bandit)
    assert abs(best - float(bandit.value())) < error < (best - float(bandit.value("myopic"))) / 100


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("lemma-B.1-closed-form", "exp(-Phi(q + lambda)*a)", "exp(Phi(q + lambda)*a)"),
        ("lemma-B.1-closed-form", "(q + lambda)/", "q/"),
        ("prop-4.2", "Z(q + lambda, x + 1)", "Z(q, x + 1)"),
        ("example-4.1", "Phi(q + lambda) + theta", "Phi(q + lambda) - theta"),
        ("prop-3.1", "lambda, 0)", "2*lambda, 0)"),
        ("prop-4.3", "Phi(q) + theta", "Phi(2*q) + theta"),
    ],
)
def test_a_slip_is_refuted(name, old, new):
    identity = CATALOGUE[name]
    assert old in identity.rhs
    assert judge(changed(identity, identity.rhs.replace(old, new)), CROSSCHECKS).status == "refuted"


def test_a_wrong_rate_of_convergence_does_not_pass():
    identity = CATALOGUE["prop-4.3"]
    wrong = replace(identity, limit=replace(identity.limit, orders=dict.fromkeys(identity.check_on, 1)))
    assert "not at order 1" in (verdict := judge(wrong, CROSSCHECKS)).method
    assert verdict.status == "undecided"


def test_the_command(run):
    result = run("verify", "Prop 4.3", "green-*", "--json")
    assert result.code == 0
    assert result.json["results"][0]["name"] == "prop-4.3"
    assert "order 0.5000" in result.json["results"][0]["method"]
    assert "[5/5]" in result.err
    assert run("verify", "lemma-B.2").code == 2


class TestWhereThePaperNeedsCare:
    RATIO = "exp((x^2 - y^2)/2)*pcfd(-RATE, x*sqrt(2))/pcfd(-RATE, y*sqrt(2))"

    @pytest.mark.parametrize(("rate", "status"), [("alpha", "refuted"), ("q", "proved")])
    def test_the_ou_ratio_has_q_for_alpha(self, rate, status):
        assert sg.check("decreasing(q, x)/decreasing(q, y)", self.RATIO.replace("RATE", rate), "OU(1)").status == status

    @pytest.mark.parametrize("name", ["green-BM", "green-RBM", "green-OU"])
    def test_the_green_functions_need_x_above_y(self, name):
        identity = replace(CATALOGUE[name], where=("a < 0", "x < y"))
        assert judge(identity, CROSSCHECKS).status == "refuted"

    def test_phi_of_zero_is_the_largest_root(self):
        assert sg.check("Phi(0)", "0", "SNLP(1, 1, 6, 2)").status == "refuted"
        assert sg.check("Integral(exp(-2*x)*W(0, x), (x, 0, oo))", "1/psi(2)", "SNLP(1, 1, 6, 2)")
        assert not sg.check("Integral(exp(-x)*W(0, x), (x, 0, oo))", "1/psi(1)", "SNLP(1, 1, 6, 2)")  # 0 < 1 < Phi(0)

    def test_prop_b1_needs_the_speed_measure_in_its_first_integral(self):
        first = "Integral(Green(q, x, z){}, (z, -oo, oo))"  # with h = 1 and no decisions, it must be 1/q
        assert sg.check(first.format("*speed(z)"), "1/q", "BM(1)")
        assert sg.check(first.format(""), "1/q", "BM(1)").status == "refuted"
