"""Each job beside the usual way to do it. It needs scipy, markovianbandit-pkg and numba.

python tests/benchmarks/alternatives.py [JOB ...]
"""

import subprocess
import sys

import mpmath as mp
import numpy as np
from timing import best, cold, row, seconds

import symgittins as sg

Q, RATE = 0.5, 0.1


def report(job, ours, theirs, note=""):
    row(job, seconds(ours), seconds(theirs), f"{theirs / ours:.0f} times faster{note}")


def index(process, reward="sigmoid"):
    return f"sg.gittins_index(sg.Arm('{process}', '{reward}', 'Exp({RATE})'), {Q})"


def million():
    x, ratios, firsts = np.random.default_rng(0).uniform(-20, 20, 10**6), [], []
    for process in ("BM(1)", "RBM(-10, 1)", "OU(1)", "SNLP(1, 1, 6, 2)", "RSNLP(-10, 1/2, 1, 6, 2)"):
        for reward in ("identity", "sigmoid", "softplus"):
            function = sg.gittins_index(sg.Arm(process, reward, sg.Exp(RATE)), Q).lambdify()
            firsts.append(best(lambda f=function: f(x), 1))
            ratios.append((best(lambda f=function: f(x), 15), best(lambda: np.exp(x), 15)))
    ours, theirs = max(ratios, key=lambda pair: pair[0] / pair[1])
    note = f"{ours / theirs:.1f} times as long (the first call takes up to {seconds(max(firsts))})"
    row("a million unsorted points, worst of 15 indices, against `numpy.exp`", seconds(ours), seconds(theirs), note)


def grid():
    import markovianbandit

    x = np.linspace(-1, 19, 2001)
    generator = (np.eye(x.size, k=1) + np.eye(x.size, k=-1) - 2 * np.eye(x.size)) / (2 * (x[1] - x[0]) ** 2)
    generator[0, 1] *= 2
    generator[-1, -2] *= 2
    found = []

    def theirs():
        moves = (Q + RATE) * np.linalg.inv((Q + RATE) * np.eye(x.size) - generator)
        arm = markovianbandit.rested_bandit_from_P1_R1(moves, 1 / (1 + np.exp(-x)))
        found.append(arm.gittins_indices(discount=RATE / (Q + RATE)))

    other = best(theirs, 2)  # the first run compiles
    error = np.abs(
        found[0] / sg.gittins_index(sg.Arm("RBM(-1, 1)", "sigmoid", sg.Exp(RATE)), Q).lambdify()(x) - 1
    ).max()
    ours = cold("", index("RBM(-1, 1)") + ".lambdify()(np.linspace(-1, 19, 2001))")
    report("RBM at 2,001 states, against markovianbandit-pkg", ours, other, f" (its error is {error:.0e})")


def printed():
    from scipy.integrate import quad
    from scipy.special import expit, gamma, pbdv

    def phi(rate, x):
        return np.exp(x * x / 2) * pbdv(-rate, np.sqrt(2) * x)[0]

    def green(rate, x, y):
        return gamma(rate) / (2 * np.sqrt(np.pi)) * phi(rate, max(x, y)) * phi(rate, -min(x, y))

    def over(f, x, *kinks):
        return quad(lambda z: f(z) * 2 * np.exp(-z * z), x, 8, points=kinks or None)[0]

    def h(f, x):
        def killed(z):
            return over(lambda u: f(u) * (green(Q, z, u) - phi(Q, z) / phi(Q, x) * green(Q, x, u)), x, z)

        def outer(g):
            return RATE * over(lambda z: g(z) * green(Q + RATE, x, z), x)

        return f(x) * (1 - outer(lambda z: phi(Q, z) / phi(Q, x))) + outer(f) + RATE * outer(killed)

    states, found = np.linspace(-3, 3, 5), []
    each = best(lambda: found.extend(h(expit, x) / h(lambda _: 1, x) for x in states), 1) / states.size
    np.testing.assert_allclose(
        found, sg.gittins_index(sg.Arm("OU(1)", "sigmoid", sg.Exp(RATE)), Q).lambdify()(states), 1e-5
    )
    ours = cold("", index("OU(1)") + ".lambdify()(np.linspace(-3, 3, 1000))")
    report("OU at 1,000 states, against Theorem 4.2 by SciPy's `quad` (timed on 5)", ours, 1000 * each)


def fifty_digits():
    def theirs():
        with mp.workdps(50):

            def weight(y):
                return mp.exp(-y * y / 2) * mp.pcfd(-0.5, mp.sqrt(2) * y)

            return mp.quad(lambda y: weight(y) / (1 + mp.exp(-y)), [1, 3, 6, mp.inf]) / mp.quad(
                weight, [1, 3, 6, mp.inf]
            )

    ours = cold("", index("OU(1)") + ".evaluate(x=1, digits=50)")
    report("OU at one state to 50 digits, against mpmath's `quad` over `pcfd`", ours, best(theirs, 1))


def scale():
    def theirs():
        with mp.workdps(50):
            return [
                mp.invertlaplace(lambda s: 1 / (s + s * s / 2 - 6 * s / (2 + s) - 0.5), x / 20) for x in range(1, 101)
            ]

    ours = cold("", "sg.scale_function('SNLP(1, 1, 6, 2)', 0.5).evaluate(x=np.arange(1, 1001) / 200, digits=50)")
    report("W at 1,000 points to 50 digits, against `invertlaplace` (timed on 100)", ours, 10 * best(theirs, 1))


def symbolic():
    setup = "import sympy as sp; s, x, mu, sigma, ell, r, q = sp.symbols('s x mu sigma ell r q', positive=True)"
    try:
        job = "sp.inverse_laplace_transform(1/(mu*s + sigma**2*s**2/2 - ell*s/(r + s) - q), s, x)"
        other, note = cold(setup, job, 1, timeout=41), ""
    except subprocess.TimeoutExpired:
        other, note = 40, " than that time-out"
    ours = cold("", "str(sg.scale_function('SNLP(mu, sigma, ell, r)'))")
    report("W with every parameter a symbol, against `inverse_laplace_transform`", ours, other, note)


JOBS = {job.__name__: job for job in (million, grid, printed, fifty_digits, scale, symbolic)}

if __name__ == "__main__":
    row("job", "symgittins", "baseline", "ratio")
    row(*["---"] * 4)
    for name in sys.argv[1:] or JOBS:
        JOBS[name]()
