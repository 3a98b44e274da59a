"""Which arm each policy chooses."""

import symgittins as sg


def test_choosing_an_arm():
    bandit = sg.Bandit(["Arm(BM(1), x, Exp(1.5))", "Arm(RBM(-9, 1), x, Exp(1.5))", "Arm(BM(4), x, Exp(1.5))"], 0.5)
    assert bandit.choose().arm == 2
    assert [str(index) for index in bandit.choose([1, -20, 0], digits=3).indices] == ["1.50", "-8.25", "2.00"]
    assert bandit.choose(policy="myopic").arm == 0
    assert bandit.choose([0, 0, -3], "continuous").arm == 0
    assert bandit.choose([0, 0, -3]).arm == 1  # ahead by about exp(-36)
