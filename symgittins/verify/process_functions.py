"""The table of the functions of a process that a claim may use: ψ, Φ, scale functions, indices and Green functions.

To add a function, add one `ProcessFunction` to `FUNCTIONS`. How it is read, printed, evaluated and proved follows from
that record. The meanings here are the package's own derivations; `crosschecks.functions` has the independent ones.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp

from symgittins.errors import InputError
from symgittins.evaluation.pieces import Piece
from symgittins.evaluation.signs import proved_sign, sign
from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.definitions import Definition
from symgittins.expressions.substitution import cases, integral, substitute
from symgittins.expressions.symbols import X
from symgittins.fluctuation.diffusion_functions import diffusion_trees
from symgittins.fluctuation.exponent_roots import psi
from symgittins.fluctuation.laplace_exponent import levy_exponent, spectrally_negative, xi_values
from symgittins.fluctuation.scale_functions import ScaleFunctions, on_the_line, scale_functions
from symgittins.gittins.measures.base import Measure
from symgittins.gittins.passage_time import passage_time
from symgittins.gittins.routes.selection import derive_measure
from symgittins.models.arm import Arm
from symgittins.models.laws.exponential import Continuous, Exp
from symgittins.models.process import Process
from symgittins.models.reward import Reward, read_reward
from symgittins.verify.calls import Call, FiniteIf, ProcessFunction, as_lambda
from symgittins.verify.limit_values import limit_value


def call(name: str, *arguments: sp.Expr) -> Call:
    """The call of a function in the table."""
    return FUNCTIONS[name](*arguments)


# The Laplace exponent and its roots


def _psi(process: Process, theta: sp.Expr) -> sp.Expr:
    return psi(levy_exponent(process))(theta)


def _phi(process: Process, q: sp.Expr) -> sp.Expr:
    return _scale_functions(process, q).Phi


def _xi(process: Process, k: sp.Expr, q: sp.Expr) -> sp.Expr:
    values = xi_values(process, q)
    if not k.is_Integer or not 1 <= k <= len(values):
        raise InputError(f"xi({k}, q) was asked for, but {process} has {len(values)} such roots, counted from 1")
    return values[k - 1]


# Scale functions


def _scale_functions(process: Process, q: sp.Expr) -> ScaleFunctions:
    if q.is_negative:
        raise InputError(f"a scale function is taken at q = {q}, but q must not be negative")
    return scale_functions(spectrally_negative(process), q)


def _scale(kind: str, process: Process, q: sp.Expr, x: sp.Expr, *theta: sp.Expr) -> sp.Expr:
    """W, dW, Wbar or Z at x. At x = ∞ it is the limit."""
    functions = _scale_functions(process, q)
    if x is sp.oo:
        t = sp.Dummy("t")
        return limit_value(on_the_line(functions, kind, t, *theta), t, x)
    return on_the_line(functions, kind, x, *theta)


def _z_bar(process: Process, q: sp.Expr, x: sp.Expr) -> sp.Expr:
    return cases((_scale_functions(process, q).Zbar(x), x > 0), (x, True))


def _z_bar_from_z(q: sp.Expr, x: sp.Expr) -> sp.Expr:
    y = sp.Dummy("y", real=True)
    return integral(call("Z", q, y), y, 0, x)


def _z_script(process: Process, q: sp.Expr, rate: sp.Expr, x: sp.Expr, a: sp.Expr) -> sp.Expr:
    return on_the_line(_scale_functions(process, q), "Zscript", x, rate, a)


def _q_not_negative(q: sp.Expr, *others: sp.Expr) -> list[Condition]:
    return [q >= 0]


def _z_script_conditions(q: sp.Expr, rate: sp.Expr, x: sp.Expr, a: sp.Expr) -> list[Condition]:
    return [q >= 0, a <= 0]


def _w_bar_from_w(q: sp.Expr, x: sp.Expr) -> sp.Expr:
    y = sp.Dummy("y", real=True)
    return integral(call("W", q, y), y, 0, x)


def _z_from_w(q: sp.Expr, x: sp.Expr, theta: sp.Expr = sp.S.Zero) -> sp.Expr:
    y = sp.Dummy("y", real=True)
    area = integral(sp.exp(-theta * y) * call("W", q, y), y, 0, x)
    return sp.exp(theta * x) * (1 + (q - call("psi", theta)) * area)


def _z_script_from_w(q: sp.Expr, rate: sp.Expr, x: sp.Expr, a: sp.Expr) -> sp.Expr:
    y = sp.Dummy("y", real=True)
    convolution = integral(call("W", q, x - y) * call("Z", q + rate, y - a), y, 0, x)
    return call("Z", q + rate, x - a) - rate * convolution


# An arm with exponential holding times


def as_reward(reward: sp.Expr) -> sp.Lambda:
    """A reward, given by its name or as an expression in x, as a function."""
    return as_lambda(read_reward(reward, "the reward"), X)


def arm_of(process: Process, rate: sp.Expr, reward: sp.Expr = X) -> Arm:
    """The arm with Exp(rate) holding times. The rate ∞ means a decision at every instant."""
    holding = Continuous() if rate is sp.oo else Exp(rate)
    return Arm(process, reward, holding)


def _rates_positive(q: sp.Expr, rate: sp.Expr, *others: sp.Expr) -> list[Condition]:
    return [q > 0, rate > 0]


def _index_conditions(reward: sp.Lambda, q: sp.Expr, rate: sp.Expr, x: sp.Expr) -> list[Condition]:
    """The reward must not decrease. Where that has no formula, `_margins` has it tested at numbers."""
    rising: tuple[Condition, ...] = ()
    with suppress(InputError):  # it may rise on the state space, which `_index` knows
        rising = Reward.on(reward(X), -sp.oo, sp.oo).conditions if reward.free_symbols and not reward.has(Call) else ()
    return [*_rates_positive(q, rate), *(c for c in rising if isinstance(c, sp.Rel))]


def _of_measure(value: Callable[[Measure], sp.Expr], arm: Arm, q: sp.Expr, x: sp.Expr) -> sp.Expr:
    """A functional of the index measure of the state x."""
    if proved_sign(q) in (-1, 0):
        raise InputError(f"a function of an arm is taken at q = {q}, but q must be positive")
    branches = [(value(measure), where) for measure, where in derive_measure(arm, q).branches]
    return Definition("", (X,), cases(*branches))(x)


def _margins(measure: Measure, reward: Reward) -> list[sp.Expr]:
    """What must be positive for the index to exist and be finite, as `FiniteIf` takes it."""
    try:
        conditions = measure.finiteness(reward)
    except InputError:  # it is infinite
        return [sp.S.NegativeOne]
    margins = [c.gts - c.lts for c in conditions if isinstance(c, sp.Gt | sp.Lt)]
    return margins + [sp.nan] * any(isinstance(c, Unverified) for c in (*conditions, *reward.conditions))


def _finite_if(value: sp.Expr, margins: list[sp.Expr]) -> sp.Expr:
    return FiniteIf(value, *margins) if margins else value


def _atom(process: Process, q: sp.Expr, rate: sp.Expr, x: sp.Expr) -> sp.Expr:
    return _of_measure(lambda measure: measure.atom, arm_of(process, rate), q, x)


def _density(process: Process, q: sp.Expr, rate: sp.Expr, x: sp.Expr, y: sp.Expr) -> sp.Expr:
    t = sp.Dummy("t")

    def density(measure: Measure) -> sp.Expr:
        return cases((measure.density(t), t >= 0), (sp.S.Zero, True))

    return substitute(_of_measure(density, arm_of(process, rate), q, x), {t: y})


def _transform(process: Process, q: sp.Expr, rate: sp.Expr, x: sp.Expr, theta: sp.Expr) -> sp.Expr:
    """For θ < 0 it is the mean of a reward that grows exponentially, which may be infinite."""
    t, growth = sp.Dummy("t"), sp.Dummy("a", positive=True) if theta.free_symbols else -theta

    def transform(measure: Measure) -> sp.Expr:
        if not theta.free_symbols and sign(theta) != -1:
            return measure.transform(t)
        reward = Reward(sp.exp(growth * X), (Piece(*process.dynamics.interval, sp.exp(growth * X)),))
        margins = [m.xreplace({growth: -t}) if growth.is_Dummy else m for m in _margins(measure, reward)]
        return _finite_if(measure.transform(t), [cases((sp.S.One, t >= 0), (m, True)) for m in margins])

    return substitute(_of_measure(transform, arm_of(process, rate), q, x), {t: theta})


def _index(
    process: Process, reward: sp.Lambda, q: sp.Expr, rate: sp.Expr, x: sp.Expr, running: bool = False
) -> sp.Expr:
    arm = replace(arm_of(process, rate, reward(X)), running=running)
    return _of_measure(lambda m: _finite_if(m.mean_of(arm.payoff), _margins(m, arm.payoff)), arm, q, x)


def _passage(process: Process, q: sp.Expr, rate: sp.Expr, x: sp.Expr, z: sp.Expr) -> sp.Expr:
    formula = passage_time(arm_of(process, rate), q)
    return Definition("", formula.variables, formula._tree)(x, z)


# Diffusions


def _diffusion(part: str, process: Process, q: sp.Expr, *states: sp.Expr) -> sp.Expr:
    """A field of DiffusionFunctions at one state, or at two for the Green function."""
    variables = (sp.Dummy("x"), sp.Dummy("y"))
    tree = diffusion_trees(process, q, *variables)[part]
    return Definition("", variables[: len(states)], tree)(*states)


def _speed(process: Process, x: sp.Expr) -> sp.Expr:
    return _diffusion("speed", process, sp.S.One, x)  # any q will do


_of_exponent = partial(ProcessFunction, of_exponent=True)
_scale_function = partial(_of_exponent, levels=1, requires=_q_not_negative)
_of_arm = partial(ProcessFunction, requires=_rates_positive)
_of_reward = partial(ProcessFunction, read_first=as_reward, requires=_index_conditions, may_diverge=True)

FUNCTIONS: dict[str, ProcessFunction] = {
    function.name: function
    for function in (
        _of_exponent("psi", (1,), _psi, primes=True),
        _of_exponent("Phi", (1,), _phi, requires=_q_not_negative, primes=True),
        _of_exponent("xi", (2,), _xi, indexed=True, requires=lambda k, q: [q >= 0]),
        _scale_function("W", (2,), partial(_scale, "W"), primes=True),
        _scale_function("dW", (2,), partial(_scale, "dW"), derivative_of="W"),
        _scale_function("Wbar", (2,), partial(_scale, "Wbar"), definition=_w_bar_from_w, primes=True),
        _scale_function("Z", (2, 3), partial(_scale, "Z"), definition=_z_from_w, primes=True),
        _scale_function("Zbar", (2,), _z_bar, definition=_z_bar_from_z, primes=True),
        _of_exponent("Zscript", (4,), _z_script, levels=2, requires=_z_script_conditions, definition=_z_script_from_w),
        _of_reward("Index", (4,), _index),
        _of_reward("RunningIndex", (4,), partial(_index, running=True)),
        _of_arm("atom", (3,), _atom),
        _of_arm("density", (4,), _density),
        _of_arm("transform", (4,), _transform, may_diverge=True),
        _of_arm("passage", (4,), _passage),
        ProcessFunction("speed", (1,), _speed, of_diffusion=True),
        ProcessFunction("increasing", (2,), partial(_diffusion, "increasing"), of_diffusion=True, primes=True),
        ProcessFunction("decreasing", (2,), partial(_diffusion, "decreasing"), of_diffusion=True, primes=True),
        ProcessFunction("Green", (3,), partial(_diffusion, "green"), of_diffusion=True),
    )
}
