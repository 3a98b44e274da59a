"""Derivatives of the package's expressions. Names are kept, and at a kink the derivative is the one from the right."""

from dataclasses import replace
from functools import lru_cache

import sympy as sp

from symgittins.errors import InputError, brief
from symgittins.evaluation.kinks import linear_zero, own_switches, switches
from symgittins.evaluation.signs import clear_sign
from symgittins.expressions.definitions import Alias, Definition, Use, everywhere, walk
from symgittins.expressions.equations import LinearSolve
from symgittins.expressions.indexed_sums import ProductOver, SumOver
from symgittins.expressions.inverse_laplace import InverseLaplace
from symgittins.expressions.roots import Crossing, PolyRoot
from symgittins.expressions.special import Slope, Special
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import cases, integral, rebuilt, substitute
from symgittins.expressions.symbols import THETA


def as_cases(node: sp.Expr) -> sp.Expr:
    """Max, Min, Abs, sign or Heaviside as a Piecewise."""
    u, *others = node.args
    if isinstance(node, sp.Max | sp.Min):
        beats, parts = sp.Ge if isinstance(node, sp.Max) else sp.Le, node.args
        return cases(*((a, sp.And(*(beats(a - b, 0) for b in parts[k + 1 :]))) for k, a in enumerate(parts)))
    above, below = (u, -u) if isinstance(node, sp.Abs) else (1, -1 if isinstance(node, sp.sign) else 0)
    return cases((sp.S(above), u > 0), (sp.S(below), u < 0), (others[0] if others else sp.S.Zero, True))


@lru_cache(maxsize=4096)
def _inversions(expr: sp.Basic) -> frozenset[InverseLaplace]:
    """Those with kinks, which no condition shows."""
    parts = [*expr.args, *([expr.definition.body] if isinstance(expr, Use) else [])]
    return frozenset([expr] if isinstance(expr, InverseLaplace) and expr.delays else []).union(*map(_inversions, parts))


def _just_above(condition: sp.Basic, symbol: sp.Symbol) -> sp.Basic:
    """The condition as it holds for slightly larger values of the symbol."""
    if symbol not in condition.free_symbols:
        return condition
    if not isinstance(condition, sp.Rel):
        return condition.func(*(_just_above(part, symbol) for part in condition.args))
    if isinstance(condition, sp.Eq | sp.Ne):
        return sp.S(isinstance(condition, sp.Ne))
    high, low = condition.gts, condition.lts
    slope = derivative(high - low, symbol)
    if not slope.free_symbols and (way := clear_sign(slope)):
        return high >= low if way > 0 else high > low
    if (high - low).is_polynomial(symbol):
        rises = _just_above(type(condition.reversed if condition.lhs == low else condition)(slope, 0), symbol)
    else:  # without a value where the slope vanishes too
        rises = slope > 0 if slope.is_positive else slope / (abs(slope) + abs(high - low)) > 0
    return sp.Or(high > low, sp.And(sp.Eq(high, low), rises))


def _of_root(d: Definition, symbol: sp.Symbol) -> sp.Expr | None:
    """From the equation by which a root is defined."""
    if not (len(d.note) == 2 and isinstance(d.note[1], sp.Eq) and d.body.has(PolyRoot, Crossing)):
        return None
    gap = d.note[1].lhs - d.note[1].rhs
    (unknown,) = (s for s in gap.free_symbols - {*d.parameters, *d.captured} if s.is_Dummy or s == THETA)
    return substitute(-derivative(gap, symbol) / derivative(gap, unknown), {unknown: d(*d.parameters)})


@lru_cache(maxsize=1024)
def _partial(d: Definition, symbol: sp.Symbol) -> sp.Expr:
    """The derivative of a named quantity at its own parameters, under a name of its own unless it is short."""
    if symbol not in d.body.free_symbols:
        return sp.S.Zero
    if (found := _of_root(d, symbol)) is not None:
        return found
    head, is_primed = d(*d.parameters), d.parameters[d.indexed :] == (symbol,)
    name = d.name if is_primed or not d.name else f"{d.name}{chr(39) * d.primes}_{symbol.name}".replace("'", "d")
    stable = None if d.stable is None else derivative(d.stable, symbol)
    note: tuple[object, ...] = ()
    if isinstance(d.body, LinearSolve):
        body = d.body.differentiated(lambda part: derivative(part, symbol), lambda k: d(k, *d.parameters[1:]))
        note = ("{0} solve",)
    else:
        body = derivative(d.body, symbol)
        if is_primed and (d.note or (d.name == "psi" and d.tag is None)):
            note = d.note if d.primes and d.note else ("", head)
        elif d.note and body.has(Special):
            note = ("{0} is the derivative of {1} in {2}", head, symbol)
    if body.is_Atom:
        return body
    primes = d.primes + 1 if is_primed else 0
    return replace(d, name=name, body=body, primes=primes, note=note, stable=stable)(*d.parameters)


def _one_sided(expr: sp.Basic, y: sp.Symbol, place: sp.Expr, way: int) -> sp.Basic:
    """With each switch that changes at y = place decided just above (`way` = 1) or just below it."""
    if y not in expr.free_symbols or not expr.args:
        return expr
    if isinstance(expr, Use) and switches(expr):
        return _one_sided(expr.unfold(), y, place, way)
    if isinstance(expr, sp.sign | sp.Heaviside):
        return _one_sided(as_cases(expr), y, place, way)
    if isinstance(expr, sp.Rel):
        zero = linear_zero(gap := expr.lhs - expr.rhs, y)
        if zero is not None and sp.expand(zero - place) == 0:
            return expr.func(way * gap.diff(y), 0)
    parts = [_one_sided(part, y, place, way) for part in expr.args]
    return cases(*(part.args for part in parts)) if isinstance(expr, sp.Piecewise) else rebuilt(expr, parts)


def _of_integral(f: sp.Expr, limits: sp.Tuple, symbol: sp.Symbol) -> sp.Expr:
    """Leibniz's rule, with a term for each jump of the integrand that moves with the symbol."""
    y, low, high = limits

    def beside(place: sp.Expr, way: int) -> sp.Expr:
        return substitute(_one_sided(f, y, place, way), {y: place})

    if (inner := derivative(f, symbol)) != 0 and any(part.may_jump for part in _inversions(f)):
        raise InputError(
            f"the integrand {brief(f)} jumps at the sizes of the claims, so it is not differentiated. Use a lower order"
        )
    parts = [] if inner == 0 else [integral(inner, y, low, high)]
    for end, way in ((low, 1), (high, -1)):
        if symbol in end.free_symbols:
            parts.append(-way * derivative(end, symbol) * _from_above(beside(end, way), symbol))
    if any(isinstance(part, sp.Piecewise | sp.sign | sp.Heaviside) for part in walk(f)):
        moving = {switch: linear_zero(switch, y) for switch in switches(f) if switch.has(y) and switch.has(symbol)}
        if None in moving.values():
            raise InputError(
                f"the integral of {brief(f)} has a jump at a place that is not explicit, so it is not differentiated"
            )
        for place in sorted(set(moving.values()), key=sp.default_sort_key):
            jump = derivative(place, symbol) * (beside(place, -1) - beside(place, 1))
            inside = sp.And(
                *(
                    _just_above(way * (place - end) > 0, symbol)
                    for end, way in ((low, 1), (high, -1))
                    if abs(end) is not sp.oo
                )
            )
            parts.append(cases((jump, inside), (sp.S.Zero, True)))
    return sp.Add(*parts)


def _from_above(expr: sp.Basic, symbol: sp.Symbol) -> sp.Basic:
    """The limit from the right."""
    if symbol not in expr.free_symbols or not (switches(expr) or any(part.may_jump for part in _inversions(expr))):
        return expr
    if isinstance(expr, InverseLaplace):
        return expr.approached(derivative(expr.args[1], symbol))
    if isinstance(expr, Use | sp.sign | sp.Heaviside):
        return _from_above(expr.unfold() if isinstance(expr, Use) else as_cases(expr), symbol)
    if isinstance(expr, sp.Piecewise):
        return cases(*((_from_above(value, symbol), _just_above(where, symbol)) for value, where in expr.args))
    return (
        rebuilt(expr, [_from_above(part, symbol) for part in expr.args])
        if isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Function) and not isinstance(expr, Special)
        else expr
    )


def with_sided_floors(expr: sp.Basic, symbol: sp.Symbol) -> sp.Basic:
    """Each floor as it is for slightly larger values of the symbol. `derivative` takes floors as they stand."""
    if symbol not in expr.free_symbols or not any(isinstance(part, sp.floor) for part in walk(expr)):
        return expr
    if isinstance(expr, Use):
        return expr if (found := with_sided_floors(body := expr.unfold(), symbol)) == body else found
    found = rebuilt(expr, [with_sided_floors(part, symbol) for part in expr.args])
    if not (isinstance(expr, sp.floor) and found.has(symbol)):
        return found
    u, whole = with_sided_floors(expr.args[0], symbol), sp.Dummy()
    if not (slope := derivative(u, symbol)).free_symbols and (slope == 0 or (way := clear_sign(slope))):
        return found if slope == 0 or way > 0 else -sp.floor(-u) - 1
    return cases((found, _just_above(u >= whole, symbol).xreplace({whole: found})), (found - 1, True))


def derivative(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """All symbols are taken as real.

    >>> x = sp.Symbol("x")
    >>> derivative(sp.Max(x, 0) ** 3 + sp.Abs(x), x).subs(x, 0)
    1
    """
    if symbol not in expr.free_symbols or expr == symbol:
        return sp.S(int(expr == symbol))
    if isinstance(expr, Use):
        d, values = expr.definition, expr.values
        partials = [(s, derivative(value, symbol)) for s, value in values.items()]
        partials += [(symbol, sp.S.One)] * (symbol not in values)
        falling = {s for s, slope in partials if slope != 0 and (slope.free_symbols or clear_sign(slope) != 1)}
        if falling and (_inversions(d.body) or any(switch.has(*falling) for switch in switches(d.body))):
            return derivative(expr.unfold(), symbol)  # its own derivative is from the wrong side of a kink
        return sp.Add(*(substitute(_partial(d, s), values) * slope for s, slope in partials if slope != 0))
    if expr.is_Add:
        return sp.Add(*(derivative(term, symbol) for term in expr.args))
    if isinstance(expr, SumOver):
        return SumOver(sp.Lambda(expr.index, derivative(expr.term, symbol)), *expr.args[1:])
    if isinstance(expr, ProductOver):
        return expr * SumOver(sp.Lambda(expr.index, derivative(expr.term, symbol) / expr.term), *expr.args[1:])
    if isinstance(expr, sp.Piecewise):
        slopes = [(derivative(value, symbol), _just_above(where, symbol)) for value, where in expr.args]
        return slopes[0][0] if len({slope for slope, _ in slopes}) == 1 and slopes[-1][1] is sp.true else cases(*slopes)
    if isinstance(expr, sp.floor):
        return sp.S.Zero
    if own_switches(expr):
        return derivative(as_cases(expr), symbol)
    if isinstance(expr, sp.Integral):
        return _of_integral(expr.function, expr.limits[0], symbol)
    if isinstance(expr, RealPart | sp.re | sp.im):
        return expr.func(derivative(expr.args[0], symbol))
    if isinstance(expr, Alias):
        return derivative(expr.args[-1], symbol)
    if isinstance(expr, Special):
        found = expr.slope(lambda part: derivative(part, symbol), symbol)
        if found.has(Slope) and any(symbol in use.definition.free_symbols for use in expr.atoms(Use)):
            own = sp.Dummy(f"{symbol.name}0")  # finite differences must move it inside the names too
            return substitute(derivative(everywhere(expr, {symbol: own}), own), {own: symbol})
        return _from_above(found, symbol)
    if not all(isinstance(part, sp.Expr) for part in expr.args):
        return expr.diff(symbol)
    moving = {k: _from_above(part, symbol) for k, part in enumerate(expr.args) if symbol in part.free_symbols}
    inner = {k: derivative(expr.args[k], symbol) for k in moving}
    if expr.is_Mul:
        steady = sp.Mul(*(part for k, part in enumerate(expr.args) if k not in moving))
        return steady * sp.Add(*(sp.Mul(*(moving[j] for j in moving if j != k)) * inner[k] for k in moving))
    if expr.is_Pow and list(moving) == [0]:  # SymPy's form divides by the base
        return expr.exp * moving[0] ** (expr.exp - 1) * inner[0]
    if isinstance(expr, sp.exp):
        return sp.exp(moving[0]) * inner[0]
    stand_ins = {k: sp.Dummy() for k in moving}
    general = expr.func(*(stand_ins.get(k, part) for k, part in enumerate(expr.args)))
    back = {stand_ins[k]: part for k, part in moving.items()}
    return sp.Add(*(general.diff(stand_in).xreplace(back) * inner[k] for k, stand_in in stand_ins.items()))
