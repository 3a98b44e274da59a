"""Rational Lévy arms by the generator equation, as a first-order system: no scale function, no Wiener-Hopf factor.

In each phase of the holding time the unknowns are g, g', and for each kind of jump the mean h of g after it.
Jumps of the law Exp(|r|), upwards if r > 0, give h' = r (h - g). A barrier gives g' = 0, and h = g for jumps into it.
"""

from bisect import bisect_left
from itertools import pairwise, product
from typing import NamedTuple

import mpmath as mp

from sweep.draws import Case, Reward, call, integral, text

ONE = Reward("1", 0, lambda y: 1)


class Model(NamedTuple):
    text: str
    mu: object
    sigma: object
    jumps: list
    lower: object = -mp.inf
    upper: object = mp.inf
    level: object = mp.inf
    delta: object = 0


def modes(model, q, law, drift, goes_on, running):
    """The eigenvalues and eigenvectors of the system, and its source per unit of reward in that basis."""
    (alpha, T), width, half = law, 2 + len(model.jumps), model.sigma**2 / 2
    M, source = mp.zeros(width * len(T)), mp.zeros(width * len(T), 1)
    for i, row in enumerate(T):
        g, ends = i * width, -sum(row) * goes_on
        M[g, g + 1], M[g + 1, g + 1], source[g + 1] = 1, -drift / half, -(1 if running else ends) / half
        M[g + 1, g] = (q + sum(ell for ell, _ in model.jumps)) / half
        for j, rate in enumerate(row):
            M[g + 1, j * width] -= (rate + ends * alpha[j]) / half
        for h, (ell, r) in enumerate(model.jumps, g + 2):
            M[g + 1, h], M[h, h], M[h, g] = -ell / half, r, -r
    rates, vectors = mp.eig(M)
    return rates, vectors, mp.lu_solve(vectors, source)


def gathered(reward, z, end, reach):
    """∫ exp(z (end - y)) R(y) dy from end - reach to end."""
    kinks = [(end - kink) / reach for kink in reward.kinks]
    return reach * integral(lambda u: mp.exp(z * reach * u) * reward.f(end - reach * u), mp.mpf(0), 1, kinks, 30)


def earned(model, q, law, reward, x, stop, running=False):
    """The discounted rewards from x, until the first later decision at which the state is at most `stop`."""
    marks = sorted({model.lower, model.upper, x, *(m for m in (stop, model.level) if model.lower < m < model.upper)})
    n, width = len(law[0]) * (2 + len(model.jumps)), 2 + len(model.jumps)
    sides = []  # at both ends of each piece, the solution as a matrix on (all the free constants, 1)
    size = n * (len(marks) - 1)
    equations = []
    for piece, (a, b) in enumerate(pairwise(marks)):
        rates, vectors, source = modes(model, q, law, model.mu - model.delta * (a >= model.level), a >= stop, running)
        at = {a: mp.zeros(n, size + 1), b: mp.zeros(n, size + 1)}
        for i, z in enumerate(rates):
            origin, end, way = (b, a, -1) if z.real > 0 else (a, b, 1)  # each mode decays from its origin
            at[origin][i, piece * n + i] = 1
            if mp.isinf(origin):
                equations.append(at[origin][i, :])
            if mp.isfinite(end):
                at[end][i, piece * n + i] = mp.exp(z * (end - origin)) if mp.isfinite(origin) else 0
                at[end][i, size] = source[i] and source[i] * gathered(
                    reward, z, end, way * min(b - a, 180 / abs(z.real))
                )
        sides.append((vectors * at[a], vectors * at[b]))
    equations += [(left[1] - right[0])[i, :] for left, right in pairwise(sides) for i in range(n)]
    barriers = (model.lower, sides[0][0], -1), (model.upper, sides[-1][1], 1)
    for (barrier, v, way), g in product(barriers, range(0, n, width)):
        if mp.isfinite(barrier):
            into = [h for h, (_, r) in enumerate(model.jumps, g + 2) if r * way > 0]
            equations += [v[g + 1, :], *(v[h, :] - v[g, :] for h in into)]
    system = mp.matrix([list(row) for row in equations])
    constants = mp.matrix([*mp.lu_solve(system[:, :size], -system[:, size]), 1])
    v = sides[bisect_left(marks, x) - 1][1] * constants
    return mp.re(mp.fdot(law[0], list(v)[::width])) + (0 if running else reward.f(x))


def index(model, q, law, reward, x, running=False):
    return earned(model, q, law, reward, x, x, running) / earned(model, q, law, ONE, x, x, running)


def exponential(draw, may_be_continuous=True):
    """The text of a law, and its initial law and sub-generator. The rate 1e70 is continuous time to 35 digits."""
    rate = draw.between(0.2, 5)
    if may_be_continuous and draw.random() < 0.3:
        return "continuous", ([1], [[-(mp.mpf(10) ** 70)]])
    return call("Exp", rate), ([1], [[-rate]])


def phase_type(draw):
    a, b, p = draw.between(0.5, 2), draw.between(2.1, 5), draw.between(0.1, 0.4)
    A, B, P, rest = map(text, (a, b, p, 1 - p))
    return draw.choice([
        (f"Erlang(2, {A})", ([1, 0], [[-a, a], [0, -a - mp.mpf(10) ** -50]])),  # parted, to have eigenvectors
        (f"HyperExp([{P}, {rest}], [{A}, {B}])", ([p, 1 - p], [[-a, 0], [0, -b]])),
        (f"PhaseType([{P}, {rest}], [[-{A}, {P}], [1, -{B}]])", ([p, 1 - p], [[-a, p], [1, -b]])),
    ])  # fmt: skip


def free(draw, x):
    mu, sigma = draw.between(-1, 1), draw.between(0.4, 2)
    ways = draw.choice([[], [-1], [1], [-1, 1]])
    jumps = [(draw.between(0.2, 1.5), way * draw.between(2, 6)) for way in ways]
    named = {"up" if r > 0 else "down": f"({text(ell)}, Exp({text(abs(r))}))" for ell, r in jumps}
    return Model(call("JumpDiffusion", mu, sigma, **named), mu, sigma, jumps)


def reflected(draw, x, sides=(["lower"], ["upper"]), inner=free):
    model, barriers = inner(draw, x), {"lower": x - draw.between(0.1, 2), "upper": x + draw.between(0.7, 2)}
    barriers = {side: barriers[side] for side in draw.choice(sides)}
    return model._replace(text=call("Reflected", model.text, **barriers), **barriers)


def two_barriers(draw, x, inner=free):
    return reflected(draw, x, [["lower", "upper"]], inner)


def refracted(draw, x):
    model, bend = free(draw, x), {"level": x + draw.between(-0.6, 0.6), "delta": draw.between(0.1, 1)}
    return model._replace(text=call("Refracted", model.text, **bend), **bend)


def refracted_within_barriers(draw, x):
    model = reflected(draw, x, (["lower"], ["upper"], ["lower", "upper"]), refracted)
    return model if model.lower < model.level else refracted_within_barriers(draw, x)


def step_drift(draw, x):
    model = refracted(draw, x)
    drift = f"{text(model.mu)} - {text(model.delta)}*Heaviside(x - ({text(model.level)}))"
    return model._replace(text=call("Diffusion", drift, model.sigma), jumps=[])


def any_rational(draw, x):
    return draw.choice([free, reflected, two_barriers, refracted])(draw, x)


def arm(draw, process=free, holding=exponential, running=False, digits=20):
    x, q = draw.between(-2, 2), draw.between(0.5, 2)
    model, (name, law), reward = process(draw, x), holding(draw), draw.reward(x)
    request = call("Arm", model.text, reward.text, name, running=running or None), text(q)
    return Case(request, text(x), index(model, q, law, reward, x, running), digits)


def brownian_value(draw):
    """One arm, which is never stopped."""
    x, q, sigma, slope = draw.between(-2, 2), draw.between(0.5, 2), draw.between(0.4, 2), draw.between(0.5, 2)
    model, reward = Model(call("BM", sigma), 0, sigma, []), Reward(f"{text(slope)}*x + 1", 1, lambda y: slope * y + 1)
    name, law = exponential(draw, may_be_continuous=False)
    request = [call("Arm", model.text, reward.text, name, start=x)], text(q)
    return Case(request, None, earned(model, q, law, reward, x, -mp.inf) / (q - law[1][0][0]), 20, "Bandit")


def value(draw):
    """Against an arm that pays the constant c, it is optimal to stop for good at the state whose index is c."""
    x, q = draw.between(-2, 2), draw.between(0.5, 2)
    model, reward = any_rational(draw, x), draw.reward(x)
    (name, law), stop = exponential(draw, may_be_continuous=False), x - draw.between(0.01, 0.09)
    c = mp.mpf(mp.nstr(index(model, q, law, reward, stop), 20))
    gain = earned(model, q, law, reward, x, stop) - c * earned(model, q, law, ONE, x, stop)
    arms = [call("Arm", model.text, reward.text, name, start=x), call("Arm", "BM(1)", c, name)]
    return Case((arms, text(q)), None, c / q + gain / (q - law[1][0][0]), 10, "Bandit")
