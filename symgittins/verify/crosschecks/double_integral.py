"""The double integral of Theorem 4.2 and Proposition B.1 as printed, by Gauss's rule in floats."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symgittins.fluctuation.diffusion_functions import diffusion_functions
from symgittins.models.process import Process
from symgittins.verify.crosschecks.generator_equation import Estimate


def double_integral(process: Process, f: Callable[..., Any], q: float, rate: float, x: float) -> Estimate:
    """λ² ∫ G_{q+λ}(x, z) ∫ f(u) (G_q(z, u) - φ_q(z)/φ_q(x) G_q(x, u)) m(du) m(dz), both from x to ∞."""
    slow, fast = (diffusion_functions(process, level) for level in (q, q + rate))
    speed, phi, psi, fast_phi = (g.lambdify() for g in (slow.speed, slow.decreasing, slow.increasing, fast.decreasing))
    wronskian, at_x = float(slow.wronskian), float(fast.green.evaluate(x, x)) / fast_phi(x)

    def green(a: Any, b: Any) -> Any:
        return psi(np.minimum(a, b)) * phi(np.maximum(a, b)) / wronskian

    def weight(u: float) -> Any:
        return phi(u) * speed(u) * (1 + abs(f(u)))

    def attempt(order: int, end: float) -> float:
        nodes, weights = np.polynomial.legendre.leggauss(order)
        nodes, weights = (nodes + 1) / 2, weights / 2
        z, inner = x + (end - x) * nodes[:, None], 0.0
        for low, high in ((x, z), (z, end)):  # the Green function has a kink at u = z
            u = low + (high - low) * nodes
            inner += (f(u) * (green(z, u) - phi(z) / phi(x) * green(x, u)) * speed(u) * (high - low)) @ weights
        return float((inner * at_x * (fast_phi(z) * speed(z)).ravel()) @ weights * (end - x) * rate**2)

    reach = 1.0
    while weight(x + reach) > 1e-16 * weight(x):
        reach *= 1.2
    coarse, fine = attempt(60, x + reach), attempt(80, x + 1.2 * reach)
    return Estimate(fine, 3 * abs(fine - coarse) + 1e-12 * abs(fine))
