"""Laws of holding times and of jump sizes."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from oracles import agree

import symgittins as sg

theta = sp.Symbol("theta")


@pytest.mark.parametrize(
    ("law", "transform"),
    [
        (sg.Erlang(2, 3), 9 / (3 + theta) ** 2),
        (
            sg.HyperExp(np.array([0.25, 0.75]), (1, "r")),
            1 / (4 + 4 * theta) + 3 * sp.Symbol("r") / (sp.Symbol("r") + theta) / 4,
        ),
        (sg.PhaseType([1, 0], np.array([[-1, 0.5], [0, -2]])), (1 + 2 / (2 + theta)) / (2 + 2 * theta)),
    ],
)
def test_exponents_from_jump_laws(law, transform):
    psi = sg.laplace_exponent(sg.JumpDiffusion(1, 2, down=(3, law))).expr
    assert sp.cancel(psi - theta - 2 * theta**2 - 3 * (transform - 1)) == 0
    psi = sg.laplace_exponent(sg.JumpDiffusion(1, 0, up=(3, law))).expr
    assert sp.cancel(psi - theta - 3 * (transform.subs(theta, -theta) - 1)) == 0


@pytest.mark.parametrize("law", ["HyperExp([0.6001, 0.4], [1, 2])", "PhaseType([0.6001, 0.4], [[-1, 0], [0, -2]])"])
def test_rounded_weights_are_normalised_with_a_warning(run, law):
    result = run("scale", f"JumpDiffusion(1, 0, down=[1, {law}])", "--q", 0, "--x", 1000, "--json")
    assert "1.0001" in result.err
    mean = (mp.mpf("0.6001") + mp.mpf("0.2")) / mp.mpf("1.0001")
    assert agree(result.json["values"][0]["value"], 1 / (1 - mean), 14)


def test_weights_that_are_far_off_are_refused():
    with pytest.raises(sg.InputError, match="sum"):
        sg.HyperExp([0.7, 0.4], [1, 2])
