"""What the functions of the language mean for a given process: the package's own derivations."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from symgittins.errors import InputError
from symgittins.expressions.definitions import Definition, inline, walk
from symgittins.expressions.substitution import cases, integral, substitute
from symgittins.expressions.symbols import X
from symgittins.expressions.transforms import AtInfinity
from symgittins.fluctuation.diffusion_functions import diffusion_trees
from symgittins.fluctuation.exponent_roots import psi
from symgittins.fluctuation.laplace_exponent import levy_exponent, spectrally_negative, xi_values
from symgittins.fluctuation.scale_functions import on_the_line, scale_functions
from symgittins.gittins.passage_time import passage_time
from symgittins.gittins.routes.selection import derive_measure
from symgittins.models.arm import Arm
from symgittins.models.laws.exponential import Continuous, Exp
from symgittins.models.process import Process
from symgittins.verify.language import Call, Slope

Meaning = Callable[..., sp.Expr]
"""From the process and the arguments to an expression."""


def _functions(process: Process, q: sp.Expr) -> Any:
    if q.is_negative:
        raise InputError(f"a scale function is taken at q = {q}, but q must not be negative")
    return scale_functions(spectrally_negative(process.dynamics.free), q)


def _scale(kind: str, process: Process, q: sp.Expr, x: sp.Expr, *extra: sp.Expr) -> sp.Expr:
    return on_the_line(_functions(process, q), kind, x, *extra)


def _xi(process: Process, k: sp.Expr, q: sp.Expr) -> sp.Expr:
    values = xi_values(process.dynamics.free, q)
    if not k.is_Integer or not 1 <= k <= len(values):
        raise InputError(f"xi({k}, q) was asked for, but {process} has {len(values)} such roots, counted from 1")
    return values[k - 1]


def arm_of(process: Process, holding: Any, reward: sp.Expr = X) -> Arm:
    """`holding` is a rate, ∞, or a Law."""
    law = Continuous() if holding is sp.oo else Exp(holding) if isinstance(holding, sp.Expr) else holding
    return Arm(process, reward, law)


def of_measure(value: Callable[..., sp.Expr], arm: Arm, q: sp.Expr, x: sp.Expr) -> sp.Expr:
    tree = cases(*((value(measure), where) for measure, where in derive_measure(arm, q).branches))
    return Definition("", (X,), tree)(x)


def _measure(part: str, process: Process, q: sp.Expr, rate: sp.Expr, x: sp.Expr, *argument: sp.Expr) -> sp.Expr:
    t = sp.Dummy("t")

    def value(measure: Any) -> sp.Expr:
        if part == "density":
            return cases((measure.density(t), t >= 0), (sp.S.Zero, True))
        return measure.atom if part == "atom" else measure.transform(t)

    tree = of_measure(value, arm_of(process, rate), q, x)
    return substitute(tree, {t: argument[0]}) if argument else tree


def index_of(
    process: Process, reward: sp.Lambda, q: sp.Expr, holding: Any, x: sp.Expr, running: bool = False
) -> sp.Expr:
    arm = replace(arm_of(process, holding, reward(X)), running=running)
    return of_measure(lambda measure: measure.mean_of(arm.payoff), arm, q, x)


def _passage(process: Process, q: sp.Expr, rate: sp.Expr, x: sp.Expr, z: sp.Expr) -> sp.Expr:
    formula = passage_time(arm_of(process, rate), q)
    return Definition("", formula.variables, formula._tree)(x, z)


def _diffusion(part: str, process: Process, *arguments: sp.Expr) -> sp.Expr:
    q, points = (sp.S.One, arguments) if part == "speed" else (arguments[0], arguments[1:])
    states = (sp.Dummy("x"), sp.Dummy("y"))
    return Definition("", states[: len(points)], diffusion_trees(process, q, *states)[part])(*points)


MEANINGS: dict[str, Meaning] = {
    **{kind: partial(_scale, kind) for kind in ("W", "dW", "Wbar", "Z")},
    "Zscript": lambda process, q, rate, x, a: _scale("Zscript", process, q, x, rate, a),
    "Phi": lambda process, q: _functions(process, q).Phi,
    "xi": _xi,
    "psi": lambda process, theta: psi(levy_exponent(process.dynamics.free))(theta),
    **{part: partial(_measure, part) for part in ("atom", "density", "transform")},
    "Index": index_of,
    "RunningIndex": partial(index_of, running=True),
    "passage": _passage,
    **{name: partial(_diffusion, name.lower()) for name in ("speed", "increasing", "decreasing", "Green")},
}


def implied_conditions(expr: sp.Basic) -> list[Any]:
    """What the calls need of their arguments: the levels q are not negative, and 𝒵 has a ≤ 0."""
    found = []
    for call in expr.atoms(Call):
        if call.name in ("W", "dW", "Wbar", "Z", "Zscript", "Phi"):
            found += [call.args[1] >= 0, *([call.args[4] <= 0] if call.name == "Zscript" else [])]
    return sorted((c for c in found if c.free_symbols and c.free_symbols <= expr.free_symbols), key=str)


def _from_the_right(expr: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """At a kink, take the branch that holds just above it: a derivative is the one from the right, as W' is."""

    def after(relation: Any) -> Any:
        if isinstance(relation, sp.Eq | sp.Ne):
            return sp.S(isinstance(relation, sp.Ne))
        slope = (relation.gts - relation.lts).diff(t)
        return (sp.Ge if slope > 0 else sp.Gt)(relation.gts, relation.lts) if slope.is_Rational else relation

    return expr.replace(lambda part: isinstance(part, sp.Rel) and part.has(t), after)


def realize(expr: Any, process: Process | None, extra: Mapping[str, Meaning]) -> Any:
    """The expression with the process's own formulas for the calls."""
    if not expr.has(Call, Slope):
        return expr
    if isinstance(expr, sp.Integral):
        return integral(realize(expr.function, process, extra), *realize(expr.limits[0], process, extra))
    parts = [realize(part, process, extra) for part in expr.args]
    if isinstance(expr, Call) and expr.name in ("W", "dW", "Wbar", "Z") and parts[2] is sp.oo:
        t = sp.Dummy("t")
        return AtInfinity(sp.Lambda(t, MEANINGS[expr.name](process, parts[1], t, *parts[3:])))
    if isinstance(expr, Call):
        return {**MEANINGS, **extra}[expr.name](process, *parts[1:])
    if isinstance(expr, Slope) and not any(
        isinstance(p, sp.Integral) or getattr(p, "costly", 0) for p in walk(parts[0])
    ):
        (t,), body = parts[0].variables, _from_the_right(inline(parts[0].expr), parts[0].variables[0])
        return substitute(body.diff(t, parts[2]), {t: parts[1]})
    return expr.func(*parts)
