"""The lengths over which the scale functions of a process change. They set the range of a fit, and no digit."""

import math

import sympy as sp

from symgittins.evaluation.evaluator import Evaluator
from symgittins.evaluation.signs import rough
from symgittins.expressions.symbols import THETA
from symgittins.fluctuation.exponent_roots import right_inverse_of
from symgittins.models.exponent import Exponent
from symgittins.numerics.ball import ONE, held_bits
from symgittins.numerics.precision import precision

_OCTAVES = range(-56, 57)


def _bends(exponent: Exponent) -> dict[float, float]:
    """ψ(2θ) - 2ψ(θ) for θ at each octave. It leaves out the drift, and needs no moment to be finite."""
    psi = Evaluator(exponent.psi, [THETA])
    with precision(200):
        values = {k: psi((2 * ONE) ** k) for k in _OCTAVES}
        found = {2.0**k: values[k + 1] - 2 * values[k] for k in _OCTAVES[:-1]}
        return {theta: float(bend) for theta, bend in found.items() if held_bits(bend) > 10}


def extent(exponent: Exponent, q: sp.Expr) -> tuple[float, float]:
    """About the size of the large jumps, and a capital by which W has long met its asymptote."""
    bends = _bends(exponent)
    powers = {theta: math.log2(bends[2 * theta] / bend) for theta, bend in bends.items() if 2 * theta in bends}
    first = next(iter(powers.values()), 0)
    unit = next((1 / (16 * theta) for theta, power in powers.items() if abs(power - first) > 0.25), 1.0)
    if (root := right_inverse_of(exponent, q)) != 0:  # W grows like exp(Φx), and soon beyond any double
        length = 1 / float(rough(root, 3))
        return min(unit, 16 * length), max(100 * length, min(max(64 * unit, 40), 709 * length))
    # Over the length at which the mean comes to outweigh the bend, ruin falls by a factor like e.
    mean = float(rough(exponent.mean, 3))
    length = next((1 / theta for theta, bend in bends.items() if bend > mean * theta), 0) if mean else 8 * unit
    return unit, max(128 * length, 128 * unit, 40)
