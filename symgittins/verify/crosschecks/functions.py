"""The second routes as functions of the catalogue's language."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from symgittins.bandit.policies import POLICIES
from symgittins.evaluation.evaluator import Evaluator
from symgittins.export.module import array_function
from symgittins.expressions.definitions import Definition
from symgittins.expressions.special import Computed
from symgittins.expressions.symbols import THETA, X
from symgittins.fluctuation.laplace_exponent import levy_exponent
from symgittins.gittins.routes import contour
from symgittins.gittins.routes.selection import derive_measure
from symgittins.models.laws.fixed import Fixed
from symgittins.models.laws.gamma import Gamma
from symgittins.models.process import Process
from symgittins.numerics.ball import Ball, Undefined, to_fraction
from symgittins.numerics.precision import mp
from symgittins.verify.crosschecks.double_integral import double_integral
from symgittins.verify.crosschecks.generator import Generator, numerical_problem
from symgittins.verify.crosschecks.generator_equation import Estimate, index_by_generator, solve
from symgittins.verify.crosschecks.random_bandits import random_value
from symgittins.verify.crosschecks.spitzer_series import fourier_inversion, spitzer_mean, spitzer_series
from symgittins.verify.crosschecks.stopping_rules import index_by_search
from symgittins.verify.judge import Dialect
from symgittins.verify.language import Call, bind, with_function
from symgittins.verify.process_functions import arm_of


def _ball(estimate: Estimate) -> Ball:
    return Ball(mp.mpf(estimate.value), math.ceil(math.log2(estimate.error + 1e-300)))


def _problem(process: Process, reward: sp.Lambda, *balls: Ball) -> tuple[Any, ...]:
    q, rate, x = (sp.S(ball.exact or to_fraction(ball.mid)) for ball in balls)
    return numerical_problem(arm_of(process, rate, reward(X)), q, x)


def _by_generator(*arguments: Any) -> Ball:
    return _ball(index_by_generator(*_problem(*arguments)))


def _by_search(*arguments: Any) -> Ball:
    estimate, threshold = index_by_search(*_problem(*arguments))
    if not threshold:
        raise Undefined("the best rule on the grid is not the threshold")
    return _ball(estimate)


def _occupation(process: Process, function: sp.Lambda, *balls: Ball) -> Ball:
    """E_x ∫ exp(-qt) f(Y(t)) dt over Y(t) > above, up to the first Poisson time at which Y ≤ level."""
    q, rate, x, level, above = (float(ball.mid) for ball in balls)
    f = array_function(function(X), X)
    sources = [lambda y: np.where(y > above, f(y), 0)]
    marks = [level, *([above] if above > -1e9 else [])]
    return _ball(solve(Generator.of(process), lambda y: q + rate * (y <= level), sources, x, marks, float))


def _double_integral(process: Process, function: sp.Lambda, *balls: Ball) -> Ball:
    return _ball(double_integral(process, array_function(function(X), X), *(float(ball.mid) for ball in balls)))


def _ladder(way: int, process: Process, *balls: Ball) -> Ball:
    """E exp(-q T_N - θ S_N) for the first Poisson time at which Y > 0 (way 1) or Y ≤ 0 (way -1)."""
    q, rate, theta = (float(ball.mid) for ball in balls)
    sources = [lambda y: np.where(way * y > 0, rate * np.exp(-theta * y), 0)]
    return _ball(solve(Generator.of(process), lambda y: q + rate * (way * y > 0), sources, 0.0, [], float))


def _spitzer(process: Process, *balls: Ball) -> Ball:
    psi = Evaluator(levy_exponent(process).psi, [THETA])
    return spitzer_series(lambda z: psi(Ball.rounded(mp.convert(z))).mid, *(ball.mid for ball in balls))


def _numerical(route: Callable[..., Ball], fixed: int = 0) -> Callable[..., sp.Expr]:
    """A route that takes the process and `fixed` more arguments as they are, and balls for the rest."""
    return lambda process, *arguments: Computed.of(partial(route, process, *arguments[:fixed]), *arguments[fixed:])


def _function_call(name: str, function: sp.Expr, *arguments: sp.Expr) -> sp.Expr:
    return Call.of(name, sp.Lambda(*bind(function, X)), *arguments)


def _held(route: Any, law: Any, process: Process, reward: sp.Lambda, q: sp.Expr, *rest: sp.Expr) -> sp.Expr:
    """The index by this route, for holding times of this family. `rest` are its parameters, then the state."""
    arm = arm_of(process, law(*rest[:-1]), reward(X))
    return Definition("", (X,), route(arm, q).branches[0][0].mean_of(arm.payoff))(rest[-1])


SECOND_ROUTES = Dialect(
    {
        "by_generator": (partial(with_function, "by_generator"), (4,)),
        **{f"{p}_value": (partial(Call.of, f"{p}_value"), (1,)) for p in POLICIES},
        "gamma_index": (partial(with_function, "gamma_index"), (5,)),
        "contour_index": (partial(with_function, "contour_index"), (5,)),
        "fixed_index": (partial(with_function, "fixed_index"), (4,)),
        "by_search": (partial(with_function, "by_search"), (4,)),
        "double_integral": (partial(_function_call, "double_integral"), (4,)),
        "occupation": (partial(_function_call, "occupation"), (6,)),
        "fourier": (lambda f, y: Call.of("fourier", sp.Lambda(*bind(f, THETA)), y), (2,)),
        **{name: (partial(Call.of, name), (3,)) for name in ("ladder_up", "ladder_down", "spitzer", "spitzer_mean")},
    },
    {
        "by_generator": _numerical(_by_generator, 1),
        **{f"{p}_value": partial(lambda p, _, seed: Computed.of(partial(random_value, p), seed), p) for p in POLICIES},
        "gamma_index": partial(_held, derive_measure, Gamma),
        "contour_index": partial(_held, contour.index_route, Gamma),
        "fixed_index": partial(_held, derive_measure, Fixed),
        "spitzer_mean": _numerical(lambda _, *balls: spitzer_mean(*(ball.mid for ball in balls))),
        "by_search": _numerical(_by_search, 1),
        "double_integral": _numerical(_double_integral, 1),
        "occupation": _numerical(_occupation, 1),
        "fourier": _numerical(lambda _, transform, y: fourier_inversion(transform, y.mid)),
        "ladder_up": _numerical(partial(_ladder, 1)),
        "ladder_down": _numerical(partial(_ladder, -1)),
        "spitzer": _numerical(_spitzer),
    },
)
