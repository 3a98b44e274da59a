"""The roots of ψ = q."""

import mpmath as mp
from oracles import agree

import symgittins as sg


def test_the_roots():
    roots = sorted(mp.polyroots([1, 4, -9, -2], extraprec=100))  # 2 (2 + t)(psi(t) - 1/2)
    assert agree(sg.right_inverse("SNLP(1, 1, 6, 2)").evaluate(q=0.5, digits=50), roots[2], 50)
    for formula, root in zip(sg.negative_roots("SNLP(1, 1, 6, 2)"), roots[1::-1], strict=True):
        assert agree(formula.evaluate(q=0.5, digits=50), -root, 50)


def test_a_drift_that_wins_only_far_out():
    """ψ = θ/2 - θ**0.999 has Φ(s) = 2**1000 + 2000 s + ..., and the index is 1/Φ(q) - 1/Φ(q + λ)."""
    index = sg.gittins_index("Arm(Stable(0.999, 1, 0, 0.5), x, Exp(1))", 0.5)
    assert agree(index.evaluate(0, digits=5), 2000 / mp.mpf(2) ** 2000, 4)
    assert agree(sg.right_inverse("Stable(1.001, 1, 0, -0.5)", 0).evaluate(), mp.mpf(2) ** -1000, 14)
