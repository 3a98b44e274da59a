"""The resolvent density of an interval, watched continuously or at Poisson times. No rule pays a density.

Move the interval to [0, b], and let `up` be the transform of the exit upwards. With no jumps up,

    r(x, y) = up(x) A(b - y) - W(x - y)   for y ≥ 0,

where A is W, or under observation at the rate λ its mean A(t) = E W(t + e) = p/λ Z(t, p) over an exponential e with the
rate p = Φ(q + λ) (Albrecher, Ivanovs and Zhou, 2016).
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError, brief
from symgittins.evaluation.derivatives import derivative
from symgittins.expressions.definitions import Definition
from symgittins.expressions.printing import heading
from symgittins.expressions.substitution import cases, integral, substitute
from symgittins.expressions.symbols import X, bound, variable
from symgittins.fluctuation.exponent_roots import ExponentRoots
from symgittins.fluctuation.fundamental_solutions import Solution, coefficients
from symgittins.fluctuation.one_sided_passage import OneSided
from symgittins.fluctuation.risk.exit_problems import Exit
from symgittins.fluctuation.scale_functions import named, on_the_line, scale_functions
from symgittins.formula import Formula
from symgittins.models.law import Law
from symgittins.models.process import LevyProcess, Process
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar

_t = bound("t")
_INSTEAD = "For its integral against f, give expectation two Stop rules and Earn(rate=f)"


@dataclass(frozen=True)
class _OneWay:
    """For a process with no jumps up. `_up` is a function of the height above `low`."""

    passage: OneSided
    low: sp.Expr
    high: sp.Expr
    _up: Definition

    @cached_property
    def _ahead(self) -> Definition:
        """A."""
        passage = self.passage
        if passage.rate is sp.oo:
            return Definition("", (_t,), passage.named("W")(_t))
        if isinstance(passage.exponent, RationalExponent):
            return Definition("A", (_t,), passage.residues(1)(_t))
        return Definition("A", (_t,), passage.p / passage.rate * on_the_line(passage.functions, "Z", _t, passage.p))

    def _continued(self, x: sp.Expr, y: sp.Expr) -> sp.Expr:
        """The density for y < x."""
        return self._up(x - self.low) * self._ahead(self.high - y) - self.passage.named("W")(x - y)

    def _below_the_start(self, x: sp.Expr, y: sp.Expr) -> sp.Expr:
        """For export, the terms in exp(Φ ...) of a rational exponent are cancelled by hand."""
        passage, e, z = self.passage, self.passage.exponent, bound("z")
        if not isinstance(e, RationalExponent) or passage.q == 0:
            return self._continued(x, y)
        phi, (start, width) = passage.functions.Phi, (x - self.low, self.high - self.low)

        def rest(times: int, t: sp.Expr) -> sp.Expr:
            return passage.residues(times).map(lambda term: [term] * (term.rate != phi))(t)

        share = sp.exp(-phi * z) * (1 if passage.rate is sp.oo else 1 - phi / passage.p)
        stable = self._up(_t) * (rest(1, width - z) - share * rest(2, width)) + share * rest(1, _t) - rest(0, _t - z)
        return Definition("", (_t, z), self._continued(self.low + _t, self.low + z), stable=stable)(start, y - self.low)

    def _below_the_interval(self, x: sp.Expr, y: sp.Expr) -> sp.Expr:
        """k(y) + λ ∫ k(z) W^(q+λ)(z - y) dz from y to `low`, where k is `_continued`. Only decaying terms remain."""
        passage, e, s = self.passage, self.passage.exponent, bound("s")
        if not e.dual().moves_up:
            return sp.S.Zero
        if isinstance(e, RationalExponent):
            ahead = passage.residues(1).shifted(self.high - self.low).laplace(s)
            whole = self._up(_t) * ahead - passage.residues(0).shifted(_t).laplace(s)
            transform = Definition("L", (s, _t), passage.rate * whole)
            found = ExponentRoots(e).resolvent(passage.q + passage.rate, lambda r: transform(r, x - self.low), True)
            return found(self.low - y)
        z, faster = bound("z"), named(scale_functions(e, passage.q + passage.rate), "W")
        return self._continued(x, y) + passage.rate * integral(self._continued(x, z) * faster(z - y), z, y, self.low)

    def density(self, x: sp.Expr, y: sp.Expr) -> sp.Expr:
        passage, up = self.passage, self._up(x - self.low)
        inside = cases((up * self._ahead(self.high - y), x <= y), (self._below_the_start(x, y), True))
        if passage.rate is sp.oo:
            return cases((inside, (self.low < y) & (y < self.high)), (sp.S.Zero, True))
        above = up * passage.p / passage.rate * sp.exp(passage.p * (self.high - y))
        return cases((above, y > self.high), (self._below_the_interval(x, y), y < self.low), (inside, True))


def _of_one_way(problem: Exit, way: int, up: sp.Expr, y: sp.Expr) -> sp.Expr:
    """With `way` -1 the formulas are those of -Y. `up` is the transform of the exit that way."""
    assert isinstance(problem.process, LevyProcess)
    exponent = problem.process.exponent if way > 0 else problem.process.exponent.dual()
    if exponent.jumps_up or not exponent.moves_up:
        fault = "jumps both ways" if exponent.jumps_up else "moves only one way"
        fault += " if its symbols are positive" * (exponent.has_symbols and not exponent.jumps_up)
        raise InputError(f"{problem.process} {fault}, so it has no scale function for a resolvent. {_INSTEAD}")
    low, high = (way * problem.low, way * problem.high)[::way]
    passage = OneSided(exponent, problem.q, problem.law.exponential_rate)
    return _OneWay(passage, low, high, Definition("", (_t,), substitute(up, {X: way * (low + _t)}))).density(
        way * X, way * y
    )


def _of_diffusion(problem: Exit, up: sp.Expr, y: sp.Expr) -> sp.Expr:
    """The Green function. Each transform of exit solves the equation, and meets the condition at the other end."""
    dynamics, rate, low, high = problem.process.dynamics, problem.law.exponential_rate, problem.low, problem.high
    u, v = (
        Definition(name, (_t,), substitute(tree, {X: _t}))
        for name, tree in (("u", up), ("v", problem.inside(problem.value(-1).tree)))
    )
    wronskian = substitute(derivative(u(_t), _t) * v(_t) - u(_t) * derivative(v(_t), _t), {_t: y})
    weight = 2 / (coefficients(dynamics, y)[1] * wronskian)
    inside = cases((u(X) * v(y) * weight, y >= X), (v(X) * u(y) * weight, True))
    if rate is sp.oo:
        return cases((inside, (low < y) & (y < high)), (sp.S.Zero, True))
    bottom, top = dynamics.interval
    above, below = (
        leaves(X) / rate * Solution(dynamics, problem.q + rate, way).weight(y, end)
        for leaves, way, end in ((u, 1, high), (v, -1, low))
    )
    beyond = sp.Or(*(y >= top,) * (top is not sp.oo), *(y <= bottom,) * (bottom is not -sp.oo))
    return cases((sp.S.Zero, beyond), (above, y > high), (below, y < low), (inside, True))


@exclusive()
def resolvent(
    process: Process | str, lower: Scalar, upper: Scalar, q: Scalar = 0, observed: Law | str | None = None
) -> Formula:
    """The resolvent density r(x, y): the discounted time per unit of length spent at y before leaving [lower, upper].

    Args:
        process: A Lévy process with jumps one way at most, or a diffusion, as a model or as text.
        lower: The lower end of the interval.
        upper: Its upper end.
        q: The discount rate, 0 or more.
        observed: Exp(rate), if the process is seen only at time 0 and at Poisson times. It is then outside at times.

    Returns:
        A Formula in the start x and the place y, so that E_x ∫₀^τ exp(-qt) f(Y(t)) dt = ∫ r(x, y) f(y) dy.

    >>> resolvent("BM(1)", 0, 4).evaluate(x=1, y=2, digits=5)  # 2 x (4 - y)/4
    1.0000
    """
    problem = Exit.read(process, lower, upper, q, observed)
    process, rate = problem.process, problem.law.exponential_rate
    derivation = Derivation(resolvent, (process, problem.low, problem.high, problem.q, problem.law))
    y = variable("y", derivation.symbols)
    bottom, top = process.dynamics.interval
    if sp.false in (bottom < problem.low, problem.high < top):
        raise InputError(
            f"the ends are {problem.low} and {problem.high}, but for a resolvent they must lie strictly inside the "
            f"state space ({bottom}, {top}). {_INSTEAD}"
        )
    if rate is None:
        raise InputError(f"observed = {brief(problem.law)}, but a resolvent needs Poisson times. {_INSTEAD}")
    if not isinstance(process, LevyProcess) and process.dynamics.free.as_diffusion() is None:
        raise InputError(f"{process} is neither a Lévy process nor a diffusion, as a resolvent needs. {_INSTEAD}")
    way = -1 if isinstance(process, LevyProcess) and process.exponent.jumps_up else 1
    value = problem.value(way)
    if isinstance(process, LevyProcess):
        inside = _of_one_way(problem, way, problem.inside(value.tree), y)
    else:
        inside = _of_diffusion(problem, problem.inside(value.tree), y)
    branches = value.tree.args if value.tree.is_Piecewise and problem.is_continuous else ()
    ends = [(sp.S.Zero, where) for part, where in branches[:1]] + [(sp.S.Zero, ~where) for _, where in branches[-2:-1]]
    tree = cases(*ends, (inside, True)) if ends else problem.with_ends(inside, 0, 0)  # an end may be left at once
    head = heading("r", X, y)
    return problem.formula(value._replace(tree=tree), derivation, head, "Resolvent density up to the exit of")
