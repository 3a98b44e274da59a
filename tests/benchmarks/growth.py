"""How cost grows with ten times the digits, jump phases, points, arms and paths.

python tests/benchmarks/growth.py [JOB ...]
"""

import sys
import tracemalloc

import numpy as np
from timing import best, cold, row, seconds

import symgittins as sg
from symgittins.bandit.experiments import rows


def index(process, reward="sigmoid"):
    return f"sg.gittins_index(sg.Arm({process}, '{reward}', 'Exp(0.1)'), 0.5)"


def grows(name, job, small, large):
    a, b = (cold("", job(size), 1) for size in (small, large))
    row(f"{name}: {small} to {large}", seconds(a), seconds(b), f"{b / a:.1f}")


def digits():
    for process in ("RSNLP(-10, 1/2, 1, 6, 2)", "OU(1)"):
        grows(
            f"digits of {process}, sigmoid",
            lambda n, p=process: index(repr(p)) + f".evaluate(x=1, digits={n})",
            50,
            500,
        )


def phases():
    laws = {
        "Erlang": "sg.Erlang({0}, {0})",
        "hyperexponential": "sg.HyperExp(['1/{0}'] * {0}, list(range(1, {0} + 1)))",
    }
    for name, law in laws.items():
        down, up = (f"sg.JumpDiffusion(1, 1, {way}=(1, {law}))" for way in ("down", "up"))
        grows(
            f"{name} phases, W to 50 digits",
            lambda n, p=down: f"sg.scale_function({p.format(n)}, 0.5).evaluate(1, digits=50)",
            5,
            50,
        )
        grows(f"{name} phases up, index and export", lambda n, p=up: index(p.format(n)) + ".lambdify()", 5, 50)


def points():
    function, costs = sg.gittins_index(sg.Arm("RSNLP(-10, 1/2, 1, 6, 2)", "sigmoid", "Exp(0.1)"), 0.5).lambdify(), []
    for size in (10**6, 10**7):
        x = np.random.default_rng(0).uniform(-20, 20, size)
        tracemalloc.start()
        function(x)
        memory = tracemalloc.get_traced_memory()[1] / x.nbytes
        tracemalloc.stop()
        costs.append(best(lambda x=x: function(x)))
    row(
        f"exported points: 1e6 to 1e7 (peak memory {memory:.2f} times the input)",
        *map(seconds, costs),
        f"{costs[1] / costs[0]:.1f}",
    )


def arms():
    arm = "sg.Arm(sg.SNLP(1, 1 + j / 100, 1, 2), 'sigmoid', 'Exp(1)')"
    grows(
        "distinct arms, value to 10 digits",
        lambda n: f"sg.Bandit([{arm} for j in range({n})], 0.5).value().evaluate(digits=10)",
        10,
        100,
    )


def paths():
    bandit = rows()[4].bandit
    bandit.simulate(paths=2)
    small = best(lambda: bandit.simulate(paths=10**4), 3)
    tracemalloc.start()
    large = best(lambda: bandit.simulate(paths=10**5), 1)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    row(
        f"paths of the RSNLP row: 1e4 to 1e5 (peak memory {memory / 1e6:.0f} MB)",
        seconds(small),
        seconds(large),
        f"{large / small:.1f}",
    )


JOBS = {job.__name__: job for job in (digits, phases, points, arms, paths)}

if __name__ == "__main__":
    row("what grows", "before", "after", "ratio")
    row(*["---"] * 4)
    for name in sys.argv[1:] or JOBS:
        JOBS[name]()
