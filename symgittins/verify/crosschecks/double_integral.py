"""The double integral of Theorem 4.2 and Proposition B.1, by nested Gauss-Legendre quadrature in floats.

The package derives the index of a diffusion from single integrals; this keeps the paper's form. It needs a smooth
integrand and a state space that is unbounded above. The error is estimated from rules of 60 and 80 nodes.
"""

import numpy as np

from symgittins.fluctuation.diffusion_functions import diffusion_functions
from symgittins.models.process import Process
from symgittins.verify.crosschecks.generator import Function
from symgittins.verify.crosschecks.generator_equation import Estimate


def double_integral(process: Process, f: Function, q: float, rate: float, x: float) -> Estimate:
    """λ² ∫ G_{q+λ}(x, z) ∫ f(u) (G_q(z, u) - φ_q(z)/φ_q(x) G_q(x, u)) m(du) m(dz), both from x to ∞."""
    slow = diffusion_functions(process, q)
    fast = diffusion_functions(process, q + rate)
    speed = slow.speed.lambdify()
    phi = slow.decreasing.lambdify()
    psi = slow.increasing.lambdify()
    fast_phi = fast.decreasing.lambdify()
    wronskian = float(slow.wronskian)
    at_x = float(fast.green.evaluate(x, x)) / fast_phi(x)  # for z ≥ x, G_{q+λ}(x, z) is this times φ_{q+λ}(z)

    def green(a: np.ndarray | float, b: np.ndarray) -> np.ndarray:
        return psi(np.minimum(a, b)) * phi(np.maximum(a, b)) / wronskian

    def weight(u: float) -> float:
        return phi(u) * speed(u) * (1 + abs(f(u)))

    def attempt(order: int, end: float) -> float:
        nodes, weights = np.polynomial.legendre.leggauss(order)
        nodes, weights = (nodes + 1) / 2, weights / 2
        z = x + (end - x) * nodes[:, None]
        inner = np.zeros(order)
        for low, high in ((x, z), (z, end)):  # the Green function has a kink at u = z
            u = low + (high - low) * nodes
            inner += (f(u) * (green(z, u) - phi(z) / phi(x) * green(x, u)) * speed(u) * (high - low)) @ weights
        outer = inner * at_x * (fast_phi(z) * speed(z)).ravel()
        return float(outer @ weights * (end - x) * rate**2)

    reach = 1.0
    while weight(x + reach) > 1e-16 * weight(x):
        reach *= 1.2
    coarse = attempt(60, x + reach)
    fine = attempt(80, x + 1.2 * reach)
    return Estimate(fine, 3 * abs(fine - coarse) + 1e-12 * abs(fine))
