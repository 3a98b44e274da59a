"""Ruin, exit and dividends for the catalogue: the package's formulas, and second routes in floats.

λ is the rate of Poisson observations, or oo for continuous watching, and a `way` is 1 for up and -1 for down.

    ruin(q, λ, x), ruin_before(q, T, λ, x)    the package's own formulas
    ruin_gamma(q, shape, rate, x)             the same for observations after gamma times
    exit(way, q, λ, a, b, x), resolvent(q, λ, a, b, x, y), dividends(q, b, x), best_dividends(q, x), adjustment(q)

    left(way, q, λ, a, b, x)                  exit, from the generator equation. b may be oo
    stayed(f, q, λ, a, b, x)                  the discounted integral of f(Y) up to exit, likewise
    paid(q, b, x), most_paid(q, x)            the dividends above b, and above the best of many barriers, likewise
    ruined(q, T, shape, rate, x)              ruin on simulated paths. T and the rate of the gamma times may be oo
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp

from symgittins.export.module import array_function
from symgittins.expressions.definitions import Definition
from symgittins.expressions.special import Computed
from symgittins.expressions.symbols import X
from symgittins.fluctuation.risk.dividends import dividends
from symgittins.fluctuation.risk.exit_problems import exit_transform
from symgittins.fluctuation.risk.resolvent import resolvent
from symgittins.fluctuation.risk.ruin import adjustment_coefficient, ruin_probability
from symgittins.formula import Formula
from symgittins.models.laws.gamma import Gamma
from symgittins.models.process import Process
from symgittins.models.regions import Region
from symgittins.models.rules import Stop
from symgittins.numerics.ball import Ball, midpoint
from symgittins.verify.calls import ProcessFunction, as_lambda
from symgittins.verify.crosschecks.generator import Function, Generator
from symgittins.verify.crosschecks.generator_equation import Estimate, solve
from symgittins.verify.crosschecks.simulation.estimate import simulated


def _killing(q: float, rate: float, low: float, high: float) -> Function:
    return lambda y: np.where((y < low) | (y > high), q + rate, q)


def _left(process: Process, way: float, q: float, rate: float, low: float, high: float, x: float) -> Estimate:
    def source(y: np.ndarray) -> np.ndarray:
        return np.where(y > high if way > 0 else y < low, 1 if rate == math.inf else rate, 0.0)

    ends = [end for end in (low, high) if end < math.inf]
    return solve(Generator.of(process), _killing(q, rate, low, high), [source], x, ends, float)


def _stayed(process: Process, f: sp.Lambda, q: float, rate: float, low: float, high: float, x: float) -> Estimate:
    killing, function = _killing(q, rate, low, high), array_function(f(X), X)
    sources = [lambda y: np.where(np.isinf(killing(y)), 0, function(y))]
    return solve(Generator.of(process), killing, sources, x, [low, high], float)


def _paid(process: Process, q: float, barrier: float, x: float) -> Estimate:
    """The value less the state has no slope at the barrier, and so solves the equation of the reflected process."""
    generator = replace(Generator.of(process), ends=(-math.inf, barrier), barriers=(False, True))
    claims = sum(c * math.factorial(k + 1) / p ** (k + 2) for c, p, k in generator.jumps[-1]).real
    sources = [lambda y: np.where(y < 0, -y, generator.drift(y) - claims - q * y)]
    killing = _killing(q, math.inf, 0, math.inf)
    return solve(generator, killing, sources, min(x, barrier), [0, barrier], lambda g: x + g)


def _most_paid(process: Process, q: float, x: float) -> Estimate:
    """The best of barriers from 1/8 to 16, and then of ever closer neighbours."""
    best, step = max(2 ** np.arange(-3, 4.1, 0.5), key=lambda b: _paid(process, q, b, x).value), 2**0.5
    value = _paid(process, q, best, x)
    for _ in range(8):
        step **= 0.5
        trials = [(_paid(process, q, b, x), b) for b in (best / step, best * step)]
        value, best = max([(value, best), *trials])
    return Estimate(value.value, value.error + 1e-6 * value.value)


def _ruined(process: Process, q: float, horizon: float, shape: float, rate: float, x: float) -> Estimate:
    """The error is 3 standard errors."""
    rule = Stop(Region(high=sp.S.Zero), pays=1, observed=None if rate == math.inf else Gamma(shape, rate))
    found = simulated(process, (rule,), q, x, horizon, paths=600_000)
    return Estimate(found.value, 3 * found.error)


def _on_balls(route: Callable[..., Estimate], *arguments: Ball | sp.Expr) -> Ball:
    return route(*(math.inf if a is sp.oo else float(midpoint(a)) for a in arguments)).ball


def _second_route(name: str, count: int, route: Callable[..., Estimate], has_function: bool = False) -> ProcessFunction:
    def meaning(process: Process, *arguments: sp.Expr) -> sp.Expr:
        bound = partial(route, process, *arguments[:has_function])
        return Computed.of(partial(_on_balls, bound), *arguments[has_function:])

    first = {"read_first": partial(as_lambda, variable=X)} if has_function else {}
    return ProcessFunction(name, (count,), meaning, crosscheck=True, **first)  # type: ignore[arg-type]


def _own(name: str, count: int, derive: Callable[..., Formula], states: int = 1) -> ProcessFunction:
    """The last arguments are the variables of the formula, and the others go to `derive`."""

    def meaning(process: Process, *arguments: sp.Expr) -> sp.Expr:
        formula = derive(process, *arguments[: count - states])
        return Definition("", formula.variables, formula._tree)(*arguments[count - states :])

    return ProcessFunction(name, (count,), meaning, crosscheck=True)


def _poisson(rate: sp.Expr) -> Gamma | None:
    return None if rate is sp.oo else Gamma(sp.S.One, rate)


FUNCTIONS = (
    _own("ruin", 3, lambda p, q, rate: ruin_probability(p, q, None, _poisson(rate))),
    _own("ruin_before", 4, lambda p, q, horizon, rate: ruin_probability(p, q, horizon, _poisson(rate))),
    _own("ruin_gamma", 4, lambda p, q, shape, rate: ruin_probability(p, q, None, Gamma(shape, rate))),
    _own(
        "exit", 6, lambda p, way, q, rate, a, b: exit_transform(p, a, b, "up" if way > 0 else "down", q, _poisson(rate))
    ),
    _own("resolvent", 6, lambda p, q, rate, a, b: resolvent(p, a, b, q, _poisson(rate)), states=2),
    _own("dividends", 3, dividends),
    _own("best_dividends", 2, dividends),
    _own("adjustment", 1, adjustment_coefficient, states=0),
    _second_route("left", 6, _left),
    _second_route("stayed", 6, _stayed, has_function=True),
    _second_route("paid", 3, _paid),
    _second_route("most_paid", 2, _most_paid),
    _second_route("ruined", 5, _ruined),
)
