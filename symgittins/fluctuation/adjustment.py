"""The adjustment coefficient R, with ψ(-R) = q: the rate at which the probability of ruin falls."""

import math
from functools import lru_cache

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.signs import rough, sign
from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.definitions import Definition
from symgittins.expressions.roots import Crossing
from symgittins.expressions.substitution import substitute
from symgittins.expressions.symbols import THETA, bound
from symgittins.fluctuation.exponent_roots import psi
from symgittins.fluctuation.wiener_hopf import slowest_root
from symgittins.models.compound_exponent import CompoundExponent
from symgittins.models.exponent import Exponent
from symgittins.models.law import Law
from symgittins.models.process import Process
from symgittins.models.processes.sparre_andersen import SparreAndersen
from symgittins.models.rational_exponent import RationalExponent


def _claims(dual: Exponent) -> list[Law]:
    """The law of the downward jumps, if the process is a jump diffusion that has some."""
    return [law for _, law, way in dual.jumps if way > 0] if isinstance(dual, CompoundExponent) else []


def _beyond_the_root(dual: Exponent, q: sp.Expr) -> sp.Expr | None:
    """A θ at which ψ is finite and above q, or else the end of its range if it passes q only just before that.

    Steps are short, for a transform by quadrature may be out of reach soon after the root.
    """
    sizes = [law.moment(1) for law in _claims(dual)]
    if not sizes and dual.reach is sp.oo:
        return sp.oo
    return _where_positive(dual.psi - q, dual.reach, sizes)


def _where_positive(function: sp.Expr, end: sp.Expr, sizes: list[sp.Expr]) -> sp.Expr | None:
    """A θ up to `end`, for a convex function."""
    reach = math.inf if end is sp.oo else float(rough(end))
    theta = start = min(float(rough(1 / sizes[0], 3)) if sizes else reach, reach) / 4
    named = Definition("", (THETA,), function)  # SymPy would take exact roots of the numbers in a power
    while theta < 0.999 * min(reach, 1e300, start * 1e200):
        if sign(named(trial := sp.Rational(f"{theta:.5g}"))) == 1:
            return trial
        theta = min(1.5 * theta, (theta + reach) / 2)
    return end if Approach(function, THETA, end).sign() == 1 else None


@lru_cache(maxsize=64)
def lundberg_root(exponent: Exponent, q: sp.Expr) -> sp.Expr | None:
    """R, or None if the tail of the downward jumps is too heavy. With symbols, it is taken to exist.

    The process must move down, and have a positive mean if q is 0.
    """
    if isinstance(exponent, RationalExponent):
        return slowest_root(exponent, q, -1)
    dual = exponent.dual()
    is_open = exponent.has_symbols or bool(q.free_symbols)
    reach = dual.reach if not is_open or dual.has_known_reach else sp.oo
    if reach == 0 or (high := reach if is_open else _beyond_the_root(dual, q)) is None:
        return None
    return _root_below(exponent, q, high)


def has_adjustment(process: Process) -> bool:
    """Whether it is of a kind for which Lundberg's inequality holds."""
    return process.as_levy() is not None or (isinstance(process, SparreAndersen) and process.sigma == 0)


def renewal_root(process: SparreAndersen, q: sp.Expr, lacks: str) -> tuple[sp.Expr, list[Condition]]:
    """R for the random walk of the capital after each claim, and what that assumes. `lacks` begins an error."""
    (c, waits, claims), t = (process.c, process.waits, process.claims), bound("theta")
    is_open, gain = bool(process.free_symbols | q.free_symbols), c * waits.moment(1) - claims.moment(1)
    if claims.reach == 0:
        raise InputError(f"{lacks}: the tail of its claims is heavy. Use ruin_probability, which needs none")
    if sign(c) in (-1, 0) or (q == 0 and gain is not sp.oo and sign(gain) in (-1, 0)):
        raise InputError(f"{lacks}: its premiums are too low, so ruin is certain. Raise c")
    moment = waits.transform(q + c * THETA) * claims.transform(-THETA)
    if (high := claims.reach if is_open else _where_positive(moment - 1, claims.reach, [claims.moment(1)])) is None:
        raise InputError(f"{lacks}: Lundberg's equation has no positive root. Use ruin_probability, which needs none")
    moment = substitute(moment, {THETA: t})
    note = ("{0} is the positive root of {1}", sp.Eq(moment, 1, evaluate=False))
    exists = [Unverified.of("the root exists", process.free_symbols | q.free_symbols)] * is_open
    return Definition("R", (), Crossing(sp.Lambda(t, moment - 1), 0, high), note=note)(), [*process.conditions, *exists]


def _root_below(exponent: Exponent, q: sp.Expr, high: sp.Expr) -> sp.Expr:
    function = psi(exponent)(-(t := bound("theta")))
    note = ("{0} is the positive root of {1}", sp.Eq(function, q, evaluate=False))
    return Definition("R", (), Crossing(sp.Lambda(t, function - q), 0, high), note=note)()


def decay_rate(exponent: Exponent, q: sp.Expr) -> sp.Expr:
    """A rate at which discounted ruin is sure to fall. Taking it out of an inversion keeps the far tail well scaled."""
    if exponent.has_symbols or q.free_symbols or (q == 0 and not has_net_profit(exponent)):
        return sp.S.Zero
    if isinstance(exponent, RationalExponent):  # it is inverted only where to find all its roots takes too long
        return _root_below(exponent, q, exponent.dual().reach)
    found = lundberg_root(exponent, q)
    return exponent.dual().reach if found is None else found


def has_net_profit(exponent: Exponent) -> bool:
    """Whether the mean is positive, for an exponent without symbols."""
    return exponent.mean is sp.oo or (exponent.mean is not -sp.oo and sign(exponent.mean) == 1)
