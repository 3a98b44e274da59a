"""Free Lévy arms with jumps one way, any exponent, and exponential holding times: Examples 4.1 and 4.2.

Without upward jumps the index measure is an atom Φ(q)/Φ(q + λ) and an exponential law of rate Φ(q). Without downward
jumps its transform has a closed form, which is inverted numerically. Running rewards are left out.
"""

import sympy as sp

from symgittins.algebra.exponential_sums import ExpSum, Stretch, Term
from symgittins.expressions.definitions import Definition
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.expressions.transforms import AtInfinity
from symgittins.fluctuation.exponent_roots import psi, right_inverse_of
from symgittins.gittins.measures.by_transform import TransformMeasure
from symgittins.gittins.measures.exponential_mixture import ExponentialMixture
from symgittins.gittins.measures.tail_decay import TailDecay
from symgittins.gittins.routes.results import Derived, Passage
from symgittins.models.arm import Arm, free_exponent
from symgittins.models.exponent import Exponent


def _without_jumps_up(exponent: Exponent, q: sp.Expr, rate: sp.Expr) -> ExponentialMixture:
    if not exponent.moves_up:
        return ExponentialMixture(sp.S.One, [])
    phi = right_inverse_of(exponent, q)
    atom = sp.S.Zero if rate is sp.oo else Definition("p", (), phi / right_inverse_of(exponent, q + rate))()
    return ExponentialMixture(atom, [Stretch(ExpSum((Term((1 - atom) * phi, -phi),)))], decay=phi)


def _without_jumps_down(exponent: Exponent, q: sp.Expr, rate: sp.Expr) -> TransformMeasure:
    """The ratio of the Wiener-Hopf factors E exp(θ sup) = s/(s - ψ(θ)) (1 + θ/ξ(s)) at s = q and at s = q + λ."""
    t = bound("theta")
    falls = exponent.dual().moves_up
    levels = [(q, 1)] if rate is sp.oo else [(q, 1), (q + rate, -1)]
    roots = {s: right_inverse_of(exponent, s, "xi", -1) if falls else sp.oo for s, _ in levels}
    body = sp.Mul(*((s / (s - psi(exponent)(t)) * (1 + t / roots[s])) ** power for s, power in levels))
    generating = Definition("M", (t,), body)

    def cumulant(k: int) -> sp.Expr:
        series = sp.Add(*(exponent.derivative_at_zero(j) * THETA**j / sp.factorial(j) for j in range(1, k + 1)))
        parts = [power * (sp.log(1 + THETA / roots[s]) - sp.log(s - series)) for s, power in levels]
        return sp.Add(*parts).diff(THETA, k).xreplace({THETA: sp.S.Zero})

    def atom() -> sp.Expr:
        if rate is sp.oo and exponent.has_bounded_variation is False:
            return sp.S.Zero
        if rate is not sp.oo and falls:
            return q / roots[q] * roots[q + rate] / (q + rate)
        return AtInfinity(sp.Lambda(bound("u"), generating(-bound("u"))))

    return TransformMeasure(
        lambda theta, *_: generating(theta),
        cumulant,
        atom,
        TailDecay(exponent, q),
        lambda theta: (q - psi(exponent)(theta),),
    )


def _measure(exponent: Exponent | None, arm: Arm, q: sp.Expr) -> ExponentialMixture | TransformMeasure | None:
    rate = arm.holding.exponential_rate
    if exponent is None or rate is None or (exponent.jumps_up and exponent.jumps_down):
        return None
    if exponent.jumps_up:
        return _without_jumps_down(exponent, q, rate)
    return _without_jumps_up(exponent, q, rate)


def passage_from(dual: ExponentialMixture | TransformMeasure, z: sp.Symbol) -> sp.Expr:
    """The tail at x - z of the index measure of -Y."""
    if isinstance(dual, ExponentialMixture):
        return dual.survival(X - z)
    return cases((dual.survival(X - z), X - z > 0), (1 - dual.atom, True))


def index_route(arm: Arm, q: sp.Expr) -> Derived | None:
    measure = None if arm.is_running else _measure(free_exponent(arm), arm, q)
    if measure is None:
        return None
    how = (
        "Example 4.1, in closed form"
        if isinstance(measure, ExponentialMixture)
        else "Example 4.2, with its transform inverted numerically"
    )
    return Derived(how, ((measure, True),))


def passage_route(arm: Arm, q: sp.Expr, z: sp.Symbol) -> Passage | None:
    exponent = free_exponent(arm)
    if exponent is None:
        return None
    dual = _measure(exponent.dual(), arm, q)
    if dual is None:
        return None
    return Passage("the Wiener-Hopf factors of a process with one-sided jumps", passage_from(dual, z))
