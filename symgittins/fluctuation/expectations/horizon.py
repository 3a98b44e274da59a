"""What the rules pay before a time T. Its Laplace transform in T, at p, is v at the discount rate q + p, over p."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp
from sympy.simplify.fu import TR8

from symgittins.errors import InputError
from symgittins.evaluation.derivatives import derivative
from symgittins.evaluation.kinks import linear_zero
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.definitions import everywhere
from symgittins.expressions.inverse_laplace import InverseOfSmallTotal
from symgittins.expressions.special_functions import RealPart
from symgittins.expressions.substitution import cases, substitute
from symgittins.expressions.symbols import THETA, X, bound
from symgittins.fluctuation.expectations.endings import pays
from symgittins.fluctuation.expectations.paths import DiffusionPaths, LevyPaths, Paths, RenewalPaths
from symgittins.fluctuation.expectations.problem import Piece, Problem, Regime, Solved
from symgittins.fluctuation.expectations.routes import solved
from symgittins.fluctuation.expectations.statement import problem_of
from symgittins.models.base import symbols_in
from symgittins.models.laws.fixed import Fixed
from symgittins.models.process import Process
from symgittins.models.rules import Earn, Push, Rule, Stop

_p = bound("p")
Near = Mapping[sp.Symbol, sp.Expr] | None


def _at_rate(process: Process, rules: Sequence[Rule], q: sp.Expr, near: Near) -> tuple[Problem, Solved]:
    problem = problem_of(process, rules, q + _p, near, is_complex=True)
    return problem, solved(problem)


def _least_rate(condition: Condition) -> sp.Expr | None:
    """The a for which a condition says just that p > a."""
    if not (isinstance(condition, sp.Gt | sp.Lt) and _p in condition.free_symbols):
        return None
    rest = sp.expand(condition.gts - condition.lts - _p)
    return None if _p in rest.free_symbols else -rest


def _payments(regime: Regime) -> list[sp.Expr]:
    return [] if regime.at_once else [regime.earns, regime.ring_pays, *(action.pays for action in regime.actions)]


def _may_grow(problem: Problem) -> bool:
    """Whether the total can grow faster than a power of the time."""
    payments = [*_payments(problem.pieces[0].regime), *_payments(problem.pieces[-1].regime)]
    is_levy = isinstance(problem.paths, LevyPaths | RenewalPaths)
    return any(part.has(X) and not (is_levy and part.is_polynomial(X)) for part in payments)


def _growth(process: Process, rules: Sequence[Rule], q: sp.Expr, horizon: sp.Expr, near: Near) -> sp.Expr:
    """About how much more discount makes v finite. An inversion can spare half a unit over the horizon."""
    for more in (0, *(sp.ceiling(sp.Rational(3, 2) ** k) for k in range(17))):
        try:
            solved(problem_of(process, rules, q + (more + sp.S.Half) / horizon, near))
        except InputError as error:
            failure = error
        else:
            return more / horizon
    raise InputError(
        f"a horizon needs some discount rate at which the value without one is finite. Even at a high one, {failure}"
    )


def _earliest(problem: Problem, k: int) -> sp.Expr:
    """A time before which nothing is paid from piece k: that of the drift to a payment which no jump brings nearer."""
    paths, pieces = problem.paths, problem.pieces
    if paths.is_rough is not False or not (way := paths.heading(pieces[k].regime.drift)) or paths.jumps(way):
        return sp.S.Zero

    def is_idle(piece: Piece) -> bool:
        pushes = [action for action in piece.regime.actions if action.target is not None]
        return not pays(piece.regime) and (not pushes or piece.reflects_at(piece.end(way)))

    behind, ahead = (pieces[:k], pieces[k:]) if way > 0 else (pieces[k + 1 :], pieces[k::-1])
    time, start = sp.S.Zero, X
    for piece in ahead if all(map(is_idle, behind)) else ():
        drift, end = piece.regime.drift, piece.end(way)
        if piece.regime.at_once or not is_idle(piece) or abs(end) is sp.oo or paths.heading(drift) != way:
            break
        if (speed := _drift(problem)) is None:
            break
        time, start = time + (end - start) / (speed + drift), end
    return time


def _delay(problem: Problem) -> sp.Expr:
    """A fixed delay, if nothing is paid but at its end."""
    regimes = [piece.regime for piece in problem.pieces if pays(piece.regime)]
    laws = {regime.delay for regime in regimes}
    if len(laws) != 1 or any(pays(replace(regime, delayed=None)) for regime in regimes):
        return sp.S.Zero
    return law.moment(1) if isinstance(law := laws.pop(), Fixed) else sp.S.Zero


def _drift(problem: Problem) -> sp.Expr | None:
    paths = problem.paths
    return paths.process.c if isinstance(paths, RenewalPaths) else getattr(paths.exponent, "drift", None)  # type: ignore[attr-defined]


def _cycles(process: Process, rules: Sequence[Rule], q: sp.Expr, near: Near) -> Iterator[sp.Expr]:
    """The transforms of the times that may repeat: of clocks and waits, and from one push to the next."""
    laws = [getattr(model, name, None) for model in (*rules, process.dynamics.free) for name in ("observed", "waits")]
    yield from (law.transform(q + _p) for law in dict.fromkeys(laws) if law and law.exponential_rate is None)
    leaps = [rule for rule in rules if isinstance(rule, Push) and rule.target not in rule.region.edges]

    def timing(rule: Rule) -> Rule:
        if isinstance(rule, Push):
            return Stop(rule.region, 1, rule.observed) if rule in leaps else replace(rule, price=0, fee=0)
        return replace(rule, pays=0) if isinstance(rule, Stop) else rule

    if leaps:
        problem, found = _at_rate(process, [timing(rule) for rule in rules if not isinstance(rule, Earn)], q, near)
        yield from (substitute(problem.joined(found.values), {X: rule.target}) for rule in leaps)


def _symbol(paths: Paths, theta: sp.Expr) -> sp.Expr:
    """ψ(θ). If there is none, that of the drift and the volatility at the state stands for it."""
    if isinstance(paths, LevyPaths):
        return substitute(paths.exponent.psi, {THETA: theta})
    if isinstance(paths, RenewalPaths):
        return paths.process.c * theta + (paths.process.sigma * theta) ** 2 / 2
    assert isinstance(paths, DiffusionPaths)
    drift, variance = paths.process.coefficients(X)
    return drift * theta + variance * theta**2 / 2


def _waves(problem: Problem, horizon: sp.Expr) -> Iterator[sp.Expr]:
    """A payment that is periodic in x repeats as the process drifts through it. These are the transforms of a period.

    The mean of exp(iux) turns and fades like exp(tψ(iu)).
    """
    for regime in (piece.regime for piece in problem.pieces):
        for wave in sp.Tuple(*map(TR8, _payments(regime))).atoms(sp.sin, sp.cos, sp.tan):
            if (u := derivative(wave.args[0], X)) == 0:
                continue
            rate = _symbol(problem.paths, sp.I * u)
            turning = sp.Abs(RealPart(-sp.I * rate) + u * regime.drift) + 1 / horizon
            yield sp.exp(-2 * sp.pi * (_p - RealPart(rate)) / turning)


def before(
    horizon: sp.Expr, process: Process, rules: Sequence[Rule], q: sp.Expr, near: Near = None
) -> tuple[Problem, Solved]:
    """The problem, and its solution up to the horizon. A total that grows exponentially has that growth taken out."""
    problem, found = _at_rate(process, rules, q, near)
    fixed = [rule for rule in rules if isinstance(getattr(rule, "delay", None), Fixed)]
    if fixed and (problem.paths.jumps(1) or problem.paths.jumps(-1)):
        raise InputError(
            f"{fixed[0]} has a fixed delay, which with jumps is not supported before a horizon: both would need an "
            "inversion in time. Use Erlang(n, n/r) for the delay r, or no horizon"
        )
    rates = [rate for condition in found.conditions if (rate := _least_rate(condition)) is not None]
    shift = sp.Max(0, *(rate for rate in rates if rate.free_symbols or sign(rate) == 1))
    others = [c for c in found.conditions if _least_rate(c) is None and c is not True]
    if _may_grow(problem) and not symbols_in((process, tuple(rules), q, horizon)) - set(near or ()):
        shift += _growth(process, rules, q + shift, horizon, near)
        others = [condition for condition in others if _p not in sp.S(condition).free_symbols]
    if shift != 0:
        problem, found = _at_rate(process, rules, q + shift, near)
    theta = bound("theta")
    psi = problem.paths.exponent.psi.xreplace({THETA: theta}) if isinstance(problem.paths, LevyPaths) else theta
    cycles = [*_cycles(process, rules, q + shift, near), *dict.fromkeys(_waves(problem, horizon))]
    searched = sp.Lambda(_p, sp.Tuple(*cycles)), sp.Lambda(theta, psi)
    values, steps = {}, []
    for k, value in found.values.items():
        start = _earliest(problem, k) + _delay(problem)
        transform = sp.Lambda(_p, value * sp.exp((_p + shift) * start) / (_p + shift))
        values[k] = sp.exp(shift * (horizon - start)) * InverseOfSmallTotal(transform, horizon - start, *searched)
        if start != 0:
            values[k] = cases((values[k], start < horizon), (sp.S.Zero, True))
            steps += [linear_zero(start - horizon, X)] * start.has(X)
    conditions = tuple(everywhere(condition, {_p: 1 / (2 * horizon) + shift}) for condition in others)
    problem.paths.choices.assumed[:] = [c for c in problem.paths.choices.assumed if _p not in sp.S(c).free_symbols]
    route = f"{found.route}, and Laplace inversion in time" if values else found.route
    return problem, Solved(route, values, conditions, (*found.landmarks, *steps))
