"""Values that only algebra can tell to be zero."""

import symgittins as sg


def test_an_index_that_is_exactly_zero():
    assert sg.gittins_index(sg.Arm("BM(1)", "x", "continuous"), 0.5).evaluate(x=-1) == 0
    assert sg.gittins_index(sg.Arm("BM(1)", "x", "continuous"), 1).evaluate(x="-1/sqrt(2)") == 0
