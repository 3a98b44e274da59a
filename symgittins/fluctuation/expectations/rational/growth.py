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
from symgittins.fluctuation.expectations.choices import Choices
from symgittins.fluctuation.expectations.problem import Regime
from symgittins.fluctuation.expectations.rational.generator import Generator
from symgittins.fluctuation.expectations.rational.resolvent import is_zero
from symgittins.fluctuation.expectations.rational.solutions import Payment
from symgittins.models.law import Law
from symgittins.models.rational_exponent import RationalExponent

_MOMENT = "the jumps have no such exponential moment. Use a payment that grows less"
_DISCOUNT = "it outgrows the discount. Use a payment that grows less, or a larger q"
_NO_END = "without discount, it is paid for too long. Give a positive q, or add a Stop there"


def _infinite(regime: Regime, way: int, reason: str) -> InputError:
    return InputError(f"the value is infinite: for {regime.payers}, as x {'rises' if way > 0 else 'falls'}, {reason}")


def _positive(expr: sp.Expr, error: InputError) -> Condition:
    if is_zero(expr) or (not expr.free_symbols and sign(expr) != 1):
        raise error
    return expr > 0 if expr.free_symbols else True


def _real_parts(groups: list[Roots] | tuple[Roots, ...], way: int) -> list[sp.Expr]:
    """Those of `way` times the roots. Without symbols, only the least."""
    values = dict.fromkeys(group.each()[end] for group in groups for end in (0, -1))  # a family is sorted by them
    found = [RealPart(way * value) if value.has(Use) else way * value for value in values]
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
    if payment.rest == 0 and all(term.rate == 0 for term in payment.closed.terms):
        return
    poles, error = _poles(jumps, way), _infinite(regime, way, _MOMENT)
    for rate in dict.fromkeys(way * term.rate for term in payment.closed.terms if term.rate != 0):
        yield from (_positive(pole - rate, error) for pole in poles)
    yield from _integrable(payment.rest, poles, way, error)


def over_time(
    payment: Payment, generator: Generator, ending: list[Law], regime: Regime, way: int, choices: Choices
) -> Iterator[Condition]:
    """For a piece on which the process lives. exp(ax) must grow more slowly than each root's exponential that way.

    The slowest of those is real, and by convexity it is the first zero of E(s(a)). So no root is needed. Each
    timer of `ending` adds the rate at which its tail falls to the discount.
    """
    growing = [f.roots for f in generator.families if f.side in (way, 0)]
    is_endless = any(roots.value == 0 for roots in growing)
    error = _infinite(regime, way, _NO_END if is_endless else _DISCOUNT)
    for rate in dict.fromkeys(term.rate for term in payment.closed.terms):
        if (growth := choices.sign(way * rate, 1)) >= 0 and is_endless:
            raise error
        if growth <= 0:
            continue
        for pole in _poles(generator.claims or generator.exponent, way):
            yield _positive(pole - way * rate, _infinite(regime, way, _MOMENT))
        symbol = generator.about(rate)
        for s in (symbol.s[0] + sum(decays) for decays in product(*map(_decays, ending))):
            if generator.claims:
                waits = generator.resolvent.phases.timers[0]
                yield from (_positive(s + decay, error) for decay in _decays(waits.law))
                s = waits.characteristic(s, symbol.claim[0])
            yield _positive(s, error)
    if payment.rest != 0:
        yield from _integrable(payment.rest, _real_parts(growing, way), way, error)
