"""Two-sided exit and the resolvent density of an interval, as Formulas."""

from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError, brief
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition
from symgittins.expressions.printing import heading
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import X, variable
from symgittins.fluctuation.diffusion_exit import DiffusionExit
from symgittins.fluctuation.levy_exit import LevyExit
from symgittins.fluctuation.one_sided_passage import OneSided
from symgittins.fluctuation.ruin import observation_law, watching
from symgittins.formula import Formula
from symgittins.models.domains import choice, non_negative, real
from symgittins.models.law import Law
from symgittins.models.process import LevyProcess, Process
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar, is_infinite


@dataclass(frozen=True)
class _Problem:
    process: Process
    low: sp.Expr
    high: sp.Expr
    q: sp.Expr
    law: Law
    side: str = "up"

    @staticmethod
    def read(process: Process | str, lower: Scalar, upper: Scalar, q: Scalar, observed: Law | str | None) -> "_Problem":
        if infinite := [end for end in (lower, upper) if is_infinite(end)]:
            raise InputError(
                f"an end is {infinite[0]}, but both must be finite. For one end, use ruin_probability or passage_time"
            )
        ends = real(lower, "lower"), real(upper, "upper")
        problem = _Problem(Process.read(process), *ends, non_negative(q, "q"), observation_law(observed))
        if any(not gap.free_symbols and sign(gap) != 1 for gap in problem._gaps):
            low, high = problem.process.dynamics.interval
            raise InputError(
                f"lower = {brief(lower)} and upper = {brief(upper)}, but they must be in increasing order, strictly "
                f"inside the state space ({low}, {high}). Choose such levels"
            )
        if problem.law.exponential_rate is None:
            raise InputError(f"observed = {brief(problem.law)}, but exit needs Poisson times. Use Exp(rate), or none")
        return problem

    @property
    def _gaps(self) -> list[sp.Expr]:
        bottom, top = self.process.dynamics.interval
        return [gap for gap in (self.low - bottom, self.high - self.low, top - self.high) if not gap.has(sp.oo)]

    @property
    def conditions(self) -> list[Condition]:
        order = [gap > 0 for gap in self._gaps if gap.free_symbols]
        order += self.process.path_conditions
        return [*self.process.conditions, *self.law.conditions, non_negative.condition(self.q), *order]

    @property
    def mirror(self) -> int:
        """-1 if the formulas are those of -Y, which has no upward jumps. Without any jumps, they are the shorter."""
        if not isinstance(self.process, LevyProcess):
            return 1
        return -1 if self.process.exponent.jumps_up or (self.side == "down" and self.process.as_diffusion()) else 1

    @cached_property
    def solver(self) -> LevyExit | DiffusionExit:
        process, rate = self.process, self.law.exponential_rate
        if not isinstance(process, LevyProcess):
            if process.dynamics.free.as_diffusion() is None:
                raise InputError(f"{process} has barriers or refraction, which exit covers only for diffusions")
            return DiffusionExit(process.dynamics, self.q, rate, self.low, self.high)
        exponent = process.exponent if self.mirror > 0 else process.exponent.dual()
        if exponent.jumps_up or not exponent.moves_up:
            problem = "jumps both ways" if exponent.jumps_up else "moves only one way"
            problem += " if its symbols are positive" * (exponent.has_symbols and not exponent.jumps_up)
            raise InputError(f"{process} {problem}, so it has no scale function for exit. Use ruin_probability")
        ends = (self.mirror * self.low, self.mirror * self.high)[:: self.mirror]
        return LevyExit(OneSided(exponent, self.q, rate), *ends)

    @property
    def _kinks(self) -> list[sp.Expr]:
        """The starts from which some jumps lead exactly to an end."""
        if not isinstance(self.process, LevyProcess) or (width := self.high - self.low).free_symbols:
            return []
        is_up = self.process.exponent.jumps_up
        lengths = (self.process.exponent.dual() if is_up else self.process.exponent).kinks
        return [self.high - kink if is_up else self.low + kink for kink in lengths if sign(width - kink) == 1]

    def with_ends(self, inside: sp.Expr, below: int, above: int) -> sp.Expr:
        """With its values for a start beyond the ends, and on those that are left at once."""
        is_low, is_high = (self.solver.leaves_at_once(way * self.mirror) for way in (-1, 1))
        return cases(
            (sp.S(below), self.low >= X if is_low else self.low > X),
            (sp.S(above), self.high <= X if is_high else self.high < X),
            (inside, True),
        )

    def __str__(self) -> str:
        return f"{self.process} from [{self.low}, {self.high}]{watching(self.law)}{f' at q = {self.q}' * (self.q != 0)}"

    def formula(self, derivation: Derivation, head: sp.Expr, tree: sp.Expr, title: str) -> Formula:
        return derivation.formula(
            head,
            tree,
            name=derivation.function.__name__,
            title=f"{title} {self}",
            route=self.solver.route,
            conditions=self.conditions,
            landmarks=[self.low, *self._kinks, self.high],
            view=(self.low, self.high),
        )


@exclusive()
def exit_transform(
    process: Process | str,
    lower: Scalar,
    upper: Scalar,
    side: str = "up",
    q: Scalar = 0,
    observed: Law | str | None = None,
) -> Formula:
    """E_x[exp(-qτ); the exit is on this side], where τ is the first time outside [lower, upper].

    Args:
        process: A Lévy process with jumps one way at most, or a diffusion, as a model or as text.
        lower: The lower end of the interval.
        upper: Its upper end.
        side: "up" or "down".
        q: The discount rate, 0 or more. With 0 the result is a probability.
        observed: Exp(rate), if the process is seen only at time 0 and at Poisson times. That holds for both ends.

    Returns:
        A Formula in x. Beyond the ends it is 0 or 1.

    >>> exit_transform("BM(1)", 0, 4).evaluate(x=1, digits=5)
    0.25000
    >>> exit_transform("BM(1)", 0, 2, "down", q=0.5).evaluate(x=1, digits=10)  # sinh(1)/sinh(2)
    0.3240271368
    """
    side = choice("up", "down")(side, "side")
    problem = replace(_Problem.read(process, lower, upper, q, observed), side=side)
    is_up, mirror = side == "up", problem.mirror
    tree = problem.with_ends(problem.solver.transform(mirror if is_up else -mirror, mirror * X), 1 - is_up, int(is_up))
    derivation = Derivation(exit_transform, (problem.process, problem.low, problem.high, side, problem.q, problem.law))
    return problem.formula(derivation, heading(side, X), tree, f"{side.capitalize()}ward exit of")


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
    problem = _Problem.read(process, lower, upper, q, observed)
    derivation = Derivation(resolvent, (problem.process, problem.low, problem.high, problem.q, problem.law))
    y = variable("y", derivation.symbols)
    tree = problem.with_ends(problem.solver.density(problem.mirror * X, problem.mirror * y), 0, 0)
    return problem.formula(derivation, heading("r", X, y), tree, "Resolvent density up to the exit of")
