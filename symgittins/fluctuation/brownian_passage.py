"""The passage of a Brownian motion below 0 before a horizon, in closed form."""

import sympy as sp

from symgittins.expressions.definitions import Definition
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import X, bound


def brownian_ruin(drift: sp.Expr, variance: sp.Expr, q: sp.Expr, horizon: sp.Expr) -> sp.Expr:
    """The reflection principle, after a change of measure that takes up the discount."""
    speed = drift if q == 0 else Definition("nu", (), sp.sqrt(drift**2 + 2 * q * variance))()
    spread = sp.sqrt(2 * variance * horizon)
    a, z = bound("a"), bound("z")
    series = sp.Add(*(sp.rf(sp.S.Half, k) * (-(z**-2)) ** k for k in range(8)))
    term = sp.exp(a) * sp.erfc(z)
    stable = cases((term, z < 25), (sp.exp(a - z**2) * series / (sp.sqrt(sp.pi) * z), True))  # erfc would underflow
    tilted = Definition("", (a, z), term, stable=stable)
    return sp.Add(*(tilted(-(drift + v) * X / variance, (X - v * horizon) / spread) for v in (speed, -speed))) / 2
