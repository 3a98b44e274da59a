"""What the benchmarks share. They are run by hand, and are no part of the tests."""

import json
import subprocess
import sys
import time


def best(job, repeats=5):
    """The shortest of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def cold(setup, job, repeats=3, timeout=300):
    """The same in fresh processes, so that no cache is warm. Imports are not timed, nor is the one that SymPy puts off
    until its first sum.
    """
    program = (
        f"import time, numpy as np, sympy.tensor.tensor, symgittins as sg\nsg.Arm\n{setup}\n"
        f"start = time.perf_counter()\n{job}\nprint(time.perf_counter() - start)"
    )
    runs = (
        subprocess.run([sys.executable, "-c", program], capture_output=True, check=True, timeout=timeout)
        for _ in range(repeats)
    )
    return min(json.loads(run.stdout.splitlines()[-1]) for run in runs)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def seconds(value):
    return f"{value:.3g} s" if value >= 0.1 else f"{1000 * value:.3g} ms" if value >= 1e-4 else f"{1e6 * value:.3g} µs"
