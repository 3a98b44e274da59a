"""Replace the calls in a claim by the formulas of one process."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.derivatives import derivative
from symgittins.expressions.definitions import everywhere
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import integral, rebuilt, substitute
from symgittins.expressions.symbols import X, unused
from symgittins.fluctuation.laplace_exponent import levy_exponent
from symgittins.models.domains import Real
from symgittins.models.process import LevyProcess, Process
from symgittins.verify.calls import Call, LimitOf
from symgittins.verify.limit_values import limit_value


@dataclass(frozen=True, repr=False)
class _Changed(LevyProcess, abstract=True):
    """The Esscher transform of a Lévy process at `tilt`, with `drift` added."""

    process: Annotated[Process, Process.read]
    drift: Real
    tilt: Real

    def laplace_exponent(self, theta: sp.Expr) -> sp.Expr:
        exponent = levy_exponent(self.process)
        return exponent.at(theta + self.tilt) - (exponent.at(self.tilt) if self.tilt != 0 else 0) + self.drift * theta

    @property
    def directions(self) -> tuple[bool, bool]:
        exponent = levy_exponent(self.process)
        return exponent.jumps_up, exponent.jumps_down

    def check(self) -> None:
        if self.tilt != 0 and self.directions[0]:
            raise InputError(f"{self.process} jumps upwards, but a tilt is taken only of a process that does not")
        if self.tilt.is_negative:
            raise InputError(f"tilt = {self.tilt}, but it must not be negative")

    def __repr__(self) -> str:
        return f"{self.process} with drift={self.drift}, tilt={self.tilt}"


@lru_cache(maxsize=256)
def with_values(family: Process, values: tuple[tuple[str, sp.Expr], ...]) -> Process:
    return family.subs(dict(values)) if any(value != sp.Symbol(name) for name, value in values) else family


_changed = lru_cache(maxsize=64)(_Changed)


@lru_cache(maxsize=256)
def _meaning(call: Call, family: Process | None) -> sp.Expr:
    """A value that a model cannot hold, such as a bound variable, enters the finished formula through a symbol."""
    arguments = [realize(argument, family) for argument in call.arguments]
    if family is None:
        return call.function.meaning(None, *arguments)
    later: dict[sp.Symbol, sp.Expr] = {}
    taken = {symbol.name for symbol in call.free_symbols | family.free_symbols}

    def held(name: str, value: sp.Expr) -> sp.Expr:
        if not value.has(Call, Slope, LimitOf, sp.Integral) and (not value.free_symbols or value == sp.Symbol(name)):
            return value
        later[symbol := sp.Symbol(unused(name, taken | {name}))] = realize(value, family)
        taken.add(symbol.name)
        return symbol

    process = with_values(family, tuple((name, held(name, value)) for name, value in call.parameters.items()))
    if call.function.of_exponent:
        if process.dynamics.refraction:
            raise InputError(
                f"{process} is refracted, so it has no {call.name} of its own. "
                f"Use {process.dynamics.free}, and write drift=-delta for the process above the level"
            )
        process = process.dynamics.free
        if call.drift != 0 or call.tilt != 0:
            process = _changed(process, held("drift", call.drift), held("tilt", call.tilt))
    elif not call.function.crosscheck:  # the rate and the reward become parts of an arm
        bound = sorted((s for s in sp.Tuple(*arguments).free_symbols if s.is_Dummy), key=sp.default_sort_key)
        arguments = list(everywhere(sp.Tuple(*arguments), {s: held(s.name, s) for s in bound}))
    found = call.function.meaning(process, *arguments)
    return everywhere(found, later) if later else found


def _check_range(expr: sp.Integral, family: Process) -> None:
    """An integral over a parameter must stay among the values that the model allows. An end may lie on their edge."""
    y, *ends = expr.limits[0]
    bounds = [c for c in family.conditions if isinstance(c, sp.Gt | sp.Ge | sp.Lt | sp.Le)]
    moving = {pair for call in expr.function.atoms(Call) for pair in call.parameters.items() if pair[1].has(y)}
    for name, value in moving:
        for there in (value.xreplace({y: end}) for end in ends):
            if there.free_symbols or there.has(Call, sp.nan, sp.zoo):
                continue
            margins = [(c.gts - c.lts).xreplace({sp.Symbol(name): there}) for c in bounds]
            if any(margin.is_negative for margin in margins):
                raise InputError(
                    f"an integral takes {name} to {there}, but {family} needs {', '.join(map(str, bounds))}. "
                    "Change its limits"
                )
            if abs(there) is not sp.oo and 0 not in margins:
                family.subs({name: there})


def _in_a_parameter(slope: Slope, family: Process | None) -> sp.Expr | None:
    """A derivative in a parameter of the process. A bound variable inside its names would print as another symbol."""
    (t,), body, (point, order) = slope.args[0].variables, slope.args[0].expr, slope.args[1:]
    is_inside = any(sp.Tuple(*call.args[-2:]).has(t) for call in body.atoms(Call))
    if family is None or not is_inside or point.has(sp.Dummy, X) or body.has(Slope, LimitOf):
        return None
    own = sp.Symbol(unused(t.name, (symbol.name for symbol in body.free_symbols - {t})))
    with suppress(InputError):
        found = realize(substitute(body, {t: own}), family)
        for _ in range(order):
            found = derivative(found, own)
        return everywhere(found, {own: realize(point, family)})
    return None


def realize(expr: sp.Basic, family: Process | None) -> sp.Basic:
    """With each call replaced by its formula for `family`, at the parameters that the call gives."""
    if not expr.has(Call, Slope, LimitOf):
        return expr
    if isinstance(expr, Call):
        return _meaning(expr, family)
    if isinstance(expr, sp.Integral):
        if family is not None:
            _check_range(expr, family)
        return integral(realize(expr.function, family), *realize(expr.limits[0], family))
    if isinstance(expr, Slope) and (found := _in_a_parameter(expr, family)) is not None:
        return found
    parts = [realize(part, family) for part in expr.args]
    if isinstance(expr, Slope | LimitOf):
        (t,), body, point = parts[0].variables, parts[0].expr, parts[1]
        if isinstance(expr, LimitOf):
            return limit_value(body, t, point)
        with suppress(InputError):
            for _ in range(parts[2]):
                body = derivative(body, t)
            return substitute(body, {t: point})
        return Slope(*parts)
    return rebuilt(expr, parts)
