"""From the normal form of the calculus back to W, Z, Φ and ψ, as one would write them."""

from collections import defaultdict
from collections.abc import Callable
from math import factorial
from typing import NamedTuple

import sympy as sp

from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import integral, rebuilt
from symgittins.verify.calculus.exponent import W0, Phi, Psi
from symgittins.verify.calculus.inverses import Bromwich, Places
from symgittins.verify.calculus.kernels import Kernels, Monomial
from symgittins.verify.calls import Call, Primed
from symgittins.verify.process_functions import call
from symgittins.verify.provers.zero_test import GiveUp
from symgittins.verify.side_conditions import psi_slope


class Signs(NamedTuple):
    """`shows(e, strict)` says whether e is known to be positive, or not negative. `divide` is told of each divisor."""

    shows: Callable[[sp.Expr, bool], bool]
    divide: Callable[[sp.Expr], None]


def _in_level(function: Callable[[sp.Expr], sp.Expr], level: sp.Expr, order: int) -> sp.Expr:
    s = sp.Dummy(level.name if level.is_Symbol else "s", real=True)
    return Slope(sp.Lambda(s, function(s)), level, order) / factorial(order) if order else function(level)


def _convolution(pole: sp.Expr, times: int, end: sp.Expr, others: Callable[[sp.Symbol], sp.Expr], name: str) -> sp.Expr:
    y = sp.Dummy(name, real=True)
    return integral(y ** (times - 1) / factorial(times - 1) * sp.exp(pole * y) * others(y), y, 0, end)


def _scale_function(level: sp.Expr, drift: sp.Expr, x: sp.Expr, slopes: int = 0) -> sp.Expr:
    if slopes < 2:
        return call("dW" if slopes else "W", level, x).changed(drift=drift)
    t = sp.Dummy("t", real=True)
    return Primed(sp.Lambda(t, call("W", level, t).changed(drift=drift)), x, slopes)


def _written(monomial: Monomial, places: Places, signs: Signs, depth: int = 0) -> sp.Expr:
    """By the factors of the outermost variable. A pole that has no function of its own becomes an integral."""
    if not places:
        return sp.S.One
    algebra, (*_, (t, x)) = Kernels(tuple(places), lambda _: None), places.items()
    own = sorted(((f, k) for f, k in monomial if f.has(t)), key=lambda pair: sp.default_sort_key(pair[0]))
    with_psi = [(f, k) for f, k in own if isinstance(algebra.leader(f), Psi)]
    linear, power = next((pair for pair in own if pair not in with_psi), (t, 0))
    (factor, order), *more = with_psi
    argument, slopes = algebra.leader(factor).args
    if slopes or order > 0 or (argument != t and power > 0):
        raise GiveUp
    parts, shift, name = algebra.parts(factor), argument - t, "yuvw"[depth % 4]
    drift, pole = parts.get(t, sp.S.Zero), algebra.zero(linear, t)
    level, fixed = drift * shift - parts.get(sp.S.One, sp.S.Zero), pole.xreplace(dict.fromkeys(places, sp.S.Zero))

    def without(pair: tuple[sp.Expr, int], y: sp.Expr) -> sp.Expr:
        slope = {s: -1 if s == t else pole.diff(s) * (pair[0] == linear) for s in places}
        return _written(monomial - {pair}, {s: place + slope[s] * y for s, place in places.items()}, signs, depth + 1)

    if power < 0 and pole == fixed and order == -1 and not more and shift == 0:
        others = _written(monomial - set(own), dict(list(places.items())[:-1]), signs, depth)

        def named(function: str, *theta: sp.Expr) -> sp.Expr:
            return call(function, level, x, *theta).changed(drift=drift)

        gap = sp.expand(level - Psi(pole, 0) - drift * pole)
        if pole == 0 and power == -1:
            return others * ((named("Z") - 1) / level if signs.shows(level, True) else named("Wbar"))
        if pole == 0 and power == -2 and signs.shows(level, True):
            return others * (named("Zbar") - x) / level
        if power == -1 and gap != 0 and signs.shows(pole, False):
            signs.divide(gap)
            return others * (named("Z", pole) - sp.exp(pole * x)) / gap
    if power < 0:
        return _convolution(fixed, -power, x, lambda y: without((linear, power), y), name)
    if order < -1 and not (more or power or signs.shows(level, True)):  # at 0 the roots may have no derivative
        first = frozenset({(factor, -1)})
        rest = monomial - {(factor, order)} | {(factor, order + 1)}
        return _convolution(
            sp.S.Zero,
            1,
            x,
            lambda y: _written(first, {t: y}, signs) * _written(rest, places | {t: x - y}, signs, depth + 1),
            name,
        )
    if more:
        first = frozenset({(factor, order)})
        return _convolution(
            sp.S.Zero, 1, x, lambda y: _written(first, {t: y}, signs) * without((factor, order), y), name
        )
    others = _written(monomial - set(own), dict(list(places.items())[:-1]), signs, depth)
    return others * sp.exp(-shift * x) * _in_level(lambda s: _scale_function(s, drift, x, power), level, -order - 1)


def readable(expr: sp.Basic, signs: Signs) -> sp.Basic:
    if isinstance(expr, Bromwich):
        if len(expr.places) > 1 and any(power > 0 for _, power in expr.monomial):
            raise GiveUp  # it may hold the mass of dW at 0
        return readable(_written(expr.monomial, expr.places, signs), signs)
    if expr == W0:
        return call("W", sp.S.Zero, sp.S.Zero)
    parts = [readable(part, signs) for part in expr.args]
    if isinstance(expr, Phi):
        return call("Phi", parts[0]).changed(drift=parts[1])
    if isinstance(expr, Psi):
        return psi_slope(*parts) if parts[1] else call("psi", parts[0])
    return rebuilt(expr, parts)


def _is_of_a_state(part: sp.Basic) -> bool:
    return isinstance(part, sp.exp | sp.Integral) or any(c.name not in ("psi", "Phi") for c in part.atoms(Call))


def tidy(expr: sp.Expr) -> sp.Expr:
    """The shortest of a few equal forms: as it is, factored, or collected by its functions of the state."""
    stand_ins: dict[sp.Expr, sp.Symbol] = defaultdict(sp.Dummy)

    def hidden(part: sp.Expr) -> sp.Expr:
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            return part.func(*map(hidden, part.args))
        if isinstance(part, sp.exp):
            terms = [term.as_coeff_Mul() for term in sp.Add.make_args(sp.expand(part.args[0], deep=False))]
            return sp.Mul(*(stand_ins[sp.exp(u / c.q)] ** c.p for c, u in terms))
        return part if part.is_Atom else stand_ins[part]

    plain = hidden(expr)
    if sp.count_ops(plain) > 1500:
        return expr
    functions = [symbol for part, symbol in stand_ins.items() if _is_of_a_state(part)]
    forms = [factored := sp.factor(plain)]
    top, bottom = sp.fraction(factored)
    if functions and not bottom.is_Add:
        collected = sp.Poly(top, *functions).as_dict().items()
        forms.append(sp.Add(*(sp.factor(c / bottom) * sp.Mul(*map(sp.Pow, functions, ks)) for ks, c in collected)))
    forms = [form.xreplace({symbol: part for part, symbol in stand_ins.items()}) for form in forms]
    return min([*(_joined_exponentials(form) for form in forms), expr], key=lambda form: len(str(form)))


def _joined_exponentials(expr: sp.Expr) -> sp.Expr:
    def joined(product: sp.Expr) -> sp.Expr:
        exponent = sp.Add(*(part.args[0] for part in product.args if isinstance(part, sp.exp)))
        return sp.Mul(
            *(part for part in product.args if not isinstance(part, sp.exp)), sp.exp(sp.factor_terms(exponent))
        )

    if expr.is_Mul:
        return joined(expr)
    return sp.Add(*map(_joined_exponentials, expr.args)) if expr.is_Add else expr
