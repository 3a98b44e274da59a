"""What holds for every arm, on seeded random ones of each family."""

import mpmath as mp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import agree

import symgittins as sg

# {t} speeds up time, and {s} shifts the state.
FAMILIES = [
    "BM(sqrt({t})*{a})",
    "RBM({s} - {b}, sqrt({t})*{a})",
    "Diffusion(-{t}*{a}*(x - {s}), sqrt({t}))",
    "SNLP({t}*{a}, sqrt({t}), {t}*{b}, 2)",
    "RSNLP({s} - 1, {t}*{a}, 0, {t}*{b}, 2)",
    "JumpDiffusion(-{t}*{a}, 0, up=[{t}*{b}, Erlang(2, 3)])",
    "JumpDiffusion(0, sqrt({t}), up=[{t}*{a}, Exp(3)], down=[{t}*{b}, Exp(2)])",
    "Reflected(SNLP({t}*{a}, sqrt({t}), {t}*{b}, 2), lower={s} - 2, upper={s} + 3)",
    "Refracted(SNLP({t}*{a}, sqrt({t}), {t}*{b}, 2), level={s} + 1/2, delta={t})",
    "Stable(3/2, down={t}*{a})",
]
sizes = st.integers(1, 60).map(lambda k: f"({k}/10)")
states = st.integers(-9, 90).map(lambda k: mp.mpf(k) / 128)
rewards = st.sampled_from(["X", "sigmoid(X)", "softplus(X)", "max(X, 1/2)"])
every_family = pytest.mark.parametrize("family", FAMILIES)


def arm(family, a, b, reward="X", rate=1, t=1, s=0):
    return sg.Arm(family.format(a=a, b=b, t=t, s=s), reward.replace("X", f"(x - {s})"), f"Exp({t}*{rate})")


@every_family
@settings(max_examples=2)
@given(sizes, sizes, sizes, states)
def test_the_measure_has_mass_one(family, a, b, q, x):
    measure = sg.index_measure(arm(family, a, b), q)
    state = {"x": x} if "x" in map(str, measure.density.variables) else {}
    with mp.workdps(8):
        cuts = [0, 3 - x] if "upper" in family else sorted({0, max(0.5 - x, 0), 2, 10, 60, 400, 3000})
        rest = mp.quad(lambda y: measure.density.evaluate(y=y, digits=8, **state), cuts, method="gauss-legendre")
    assert agree(measure.atom.evaluate(**state) + rest, 1, 6)


@every_family
@settings(max_examples=2)
@given(sizes, sizes, sizes, sizes, rewards, states)
def test_the_index_exceeds_the_reward_and_rises_with_state_and_rate(family, a, b, q, rate, reward, x):
    here, higher = sg.gittins_index(arm(family, a, b, reward, rate), q).evaluate(x=[x, x + 0.125])
    faster = sg.gittins_index(arm(family, a, b, reward, f"2*{rate}"), q).evaluate(x=x)
    now = {"X": x, "sigmoid(X)": 1 / (1 + mp.exp(-x)), "softplus(X)": mp.log1p(mp.exp(x))}.get(reward, max(x, 0.5))
    assert now < here < higher
    assert here < faster


@every_family
@settings(max_examples=2)
@given(sizes, sizes, sizes, rewards, states, st.sampled_from([4, 10**6]), st.integers(1, 300))
def test_a_shift_and_a_change_of_time_scale_change_nothing(family, a, b, q, reward, x, t, s):
    moved = sg.gittins_index(arm(family, a, b, reward, t=t, s=s), f"{t}*{q}").evaluate(x=x + s, digits=20)
    assert str(moved) == str(sg.gittins_index(arm(family, a, b, reward), q).evaluate(x=x, digits=20))


@every_family
@settings(max_examples=2)
@given(sizes, sizes, sizes, rewards, states, st.integers(3, 20))
def test_digits_are_a_prefix_of_more_digits_and_the_export_agrees(family, a, b, q, reward, x, n):
    index = sg.gittins_index(arm(family, a, b, reward), q)
    few, many = (mp.mpf(str(index.evaluate(x=x, digits=digits))) for digits in (n, 2 * n + 10))
    assert abs(few - many) <= mp.mpf(10) ** (mp.floor(mp.log10(abs(many))) + 1 - n) / 2
    assert agree(index.lambdify()(float(x)), many, 12)
