"""Whether what is paid far out has a finite mean. If symbols leave that open, the conditions are returned."""

from collections.abc import Iterator
from itertools import product

import sympy as sp

from symgittins.algebra.root_groups import Roots
from symgittins.errors import InputError
from symgittins.evaluation.growth import Approach
from symgittins.evaluation.signs import rough, sign
from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.definitions import Use
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.symbols import X
from symgittins.fluctuation.expectations.problem import Problem, Regime
from symgittins.fluctuation.expectations.rational.generator import Generator
from symgittins.fluctuation.expectations.rational.resolvent import is_zero
from symgittins.fluctuation.expectations.rational.solutions import Payment
from symgittins.fluctuation.expectations.rational.waves import rate_and_frequency
from symgittins.models.law import Law
from symgittins.models.rational_exponent import RationalExponent

_MOMENT = "the jumps have no such exponential moment. Use a payment that grows less"
_DISCOUNT = "it outgrows the discount. Use a payment that grows less, or a larger q"
_NO_END = "without discount, it is paid for too long. Give a positive q, or add a Stop there"


def _infinite(payment: Payment, regime: Regime, way: int, reason: str) -> InputError:
    what = "infinite or undefined" if any(term.rate.has(sp.I) for term in payment.closed.terms) else "infinite"
    return InputError(f"the value is {what}: for {regime.payers}, as x {'rises' if way > 0 else 'falls'}, {reason}")


def _rates(payment: Payment) -> list[sp.Expr]:
    """At which its terms grow. Waves of distinct frequencies cannot cancel, so each must have a finite mean size."""
    return list(dict.fromkeys(rate_and_frequency(term.rate)[0] for term in payment.closed.terms))


def _positive(expr: sp.Expr, error: InputError) -> Condition:
    if is_zero(expr) or (not expr.free_symbols and sign(expr) != 1):
        raise error
    if not expr.free_symbols:
        return True
    return -expr < 0 if expr.is_Mul and expr.could_extract_minus_sign() else expr > 0


def _real_parts(groups: list[Roots] | tuple[Roots, ...], way: int, are_real: bool = False) -> list[sp.Expr]:
    """Those of `way` times the roots. Without symbols, only the least."""
    values = dict.fromkeys(group.each()[end] for group in groups for end in (0, -1))  # a family is sorted by them
    found = [RealPart(way * value) if value.has(Use) and not are_real else way * value for value in values]
    return found if not found or any(part.free_symbols for part in found) else [min(found, key=rough)]


def _poles(jumps: RationalExponent, way: int) -> list[sp.Expr]:
    return _real_parts(jumps.up_poles if way > 0 else jumps.down_poles, way)


def _decays(law: Law) -> list[sp.Expr]:
    assert isinstance(law.as_jumps, RationalExponent)
    return _poles(law.as_jumps, 1)


def _integrable(rest: sp.Expr, rates: list[sp.Expr], way: int, error: InputError) -> Iterator[Condition]:
    """What the expansions leave open is left to the integral, which has no digits unless its tail is bounded."""

    def converges(weight: sp.Expr) -> bool | None:
        return Approach(rest * weight, X, way * sp.oo, way).is_integrable()

    if rest == 0 or not rates or (0 not in rates and converges(X**-64)):
        return
    if symbols := sp.Tuple(rest, *rates).free_symbols - {X}:
        yield Unverified.of("the payments have a finite mean", (s for s in symbols if not s.is_Dummy))
    elif any(converges(sp.exp(-way * rate * X)) is False for rate in rates):
        raise error


def after_jumps(payment: Payment, jumps: RationalExponent, regime: Regime, way: int) -> Iterator[Condition]:
    """For a rule that acts at once, on a piece that is infinite that way."""
    rates = [way * rate for rate in _rates(payment) if rate != 0]
    if payment.rest == 0 and not rates:
        return
    poles, error = _poles(jumps, way), _infinite(payment, regime, way, _MOMENT)
    for rate in rates:
        yield from (_positive(pole - rate, error) for pole in poles)
    yield from _integrable(payment.rest, poles, way, error)


def over_time(
    payment: Payment, generator: Generator, ending: list[Law], regime: Regime, way: int, problem: Problem
) -> Iterator[Condition]:
    """For a piece on which the process lives. exp(ax) must grow more slowly than each root's exponential that way.

    The slowest of those is real, and by convexity it is the first zero of E(s(a)). So no root is needed, though
    for a symbol a, one root gives the condition for both its signs. Each timer of `ending` adds the rate at which its
    tail falls to the discount.
    """
    growing = [f.roots for f in generator.families if f.side in (way, 0)]
    is_endless = any(roots.value == 0 for roots in growing)
    error = _infinite(payment, regime, way, _NO_END if is_endless else _DISCOUNT)
    for rate in _rates(payment):
        if (
            rate.free_symbols
            and not problem.is_complex
            and len(limits := _real_parts(growing, way, generator.has_real_roots)) < 2
        ):
            yield from (_positive(limit - way * rate, error) for limit in limits)
            continue
        if (growth := problem.paths.choices.sign(way * rate, 1)) >= 0 and is_endless:
            raise error
        if growth <= 0:
            continue
        for pole in _poles(generator.claims or generator.exponent, way):
            yield _positive(pole - way * rate, _infinite(payment, regime, way, _MOMENT))
        symbol = generator.about(rate)
        for s in (symbol.s[0] + sum(decays) for decays in product(*map(_decays, ending))):
            if generator.claims:
                waits = generator.resolvent.phases.timers[0]
                yield from (_positive(s + decay, error) for decay in _decays(waits.law))
                s = waits.characteristic(s, symbol.claim[0])
            yield _positive(s, error)
    if payment.rest != 0:
        yield from _integrable(payment.rest, _real_parts(growing, way), way, error)
