"""The Gittins index and its measure, as Formulas."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError
from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.printing import heading
from symgittins.expressions.special_functions import RealPart, Unknown
from symgittins.expressions.substitution import cases
from symgittins.expressions.symbols import X, variable
from symgittins.formula import Formula
from symgittins.gittins.measures.base import finite_at_barrier, finite_if
from symgittins.gittins.routes.results import Derived
from symgittins.gittins.routes.selection import derive_measure
from symgittins.models.arm import Arm
from symgittins.models.domains import positive
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar


@exclusive()
def gittins_index(arm: Arm | str, q: Scalar = "q") -> Formula:
    """The Gittins index Γ(x) of an arm that can be stopped only at the ends of its holding times.

    Γ(x) is the highest ratio of expected discounted reward to expected discounted time that a stopping rule achieves
    from the state x.

    Args:
        arm: An Arm, or its text "Arm(process, reward, holding law)". Any parameter may be a symbol.
        q: The discount rate: a positive number or a symbol.

    Returns:
        A Formula in the state x. Its `route` names the method.

    Raises:
        InputError: If the index is infinite, or no route serves this process with this holding law.

    >>> index = gittins_index("Arm(BM(1), identity, Exp(1.5))", q=0.5)
    >>> index.evaluate(x=2, digits=5)  # x + 1/√(2q) - 1/√(2(q + λ))
    2.5000
    >>> gittins_index("Arm(BM(1), identity, Exp(0.1))", q=0.5).evaluate(x=0, digits=20)
    0.087129070824723144238
    """
    arm, q = Arm.read(arm), positive(q, "q")
    derived = derive_measure(arm, q)
    finite = [condition for measure, _ in derived.branches for condition in measure.finiteness(arm.payoff)]
    finite += [Unverified.of("the index is finite", arm.reward.free_symbols - {X})] * arm.reward.has(Unknown)
    dynamics = arm.process.dynamics
    for barrier, way in ((dynamics.upper, 1), (dynamics.lower if arm.is_running else None, -1)):
        finite += finite_if(finite_at_barrier(arm.payoff, barrier, way), arm.payoff, f"it has a pole at {barrier}")
    return Derivation(gittins_index, (arm, q)).formula(
        heading("Gamma", X),
        cases(*((measure.mean_of(arm.payoff), where) for measure, where in derived.branches)),
        name="gittins_index",
        title=f"Gittins index of {arm} at q = {q}",
        route=derived.route,
        conditions=[*arm.conditions, *arm.process.direction_conditions, positive.condition(q), *finite],
        domain=derived.domain,
        landmarks=[*derived.landmarks, *arm.payoff.kinks],
    )


@dataclass(frozen=True, repr=False)
class IndexMeasure:
    """The law μ_x on [0, ∞) with Γ(x) = ∫ R(x + y) μ_x(dy). Each part is a Formula, in x too where μ depends on it."""

    arm: Arm
    q: sp.Expr
    _derived: Derived

    @property
    def title(self) -> str:
        return f"Index measure of {self.arm.process}, held for {self.arm.holding}, at q = {self.q}"

    def _formula(
        self, part: str, name: str, argument: str, value: Callable[..., sp.Expr], below: sp.Expr | None = None
    ) -> Formula:
        """One part, from its `value` for each measure. `argument` may be empty; `below` is the value for y < 0."""
        derivation = Derivation(index_measure, (self.arm, self.q), part)
        arguments = [variable(argument, derivation.symbols)] if argument else []
        with exclusive():
            tree = cases(*((value(measure, *arguments), where) for measure, where in self._derived.branches))
            if below is not None:
                tree = cases((tree, arguments[0] >= 0), (below, True))
            variables = list(arguments)
            domain: list[Condition] = []
            if X in tree.free_symbols:
                variables.append(X)
                domain += self._derived.domain
            if part == "transform":
                domain.append(sp.Ge(RealPart(arguments[0]), 0, evaluate=False))
            return derivation.formula(
                heading(name, *variables),
                tree,
                name=f"index_{part}",
                title=f"{self.title}: the {part}",
                route=self._derived.route,
                conditions=[*self.arm.conditions, *self.arm.process.direction_conditions, positive.condition(self.q)],
                domain=domain,
                landmarks=self._derived.landmarks,
            )

    @cached_property
    def atom(self) -> Formula:
        """The mass at y = 0."""
        return self._formula("atom", "atom", "", lambda measure: measure.atom)

    @cached_property
    def density(self) -> Formula:
        """The density in y, continuous from the right at 0."""
        return self._formula("density", "density", "y", lambda measure, y: measure.density(y), sp.S.Zero)

    @cached_property
    def distribution(self) -> Formula:
        """μ[0, y]."""
        return self._formula("distribution", "F", "y", lambda measure, y: measure.distribution(y), sp.S.Zero)

    @cached_property
    def transform(self) -> Formula:
        """∫ exp(-θy) μ(dy), for Re θ ≥ 0."""
        return self._formula("transform", "transform", "theta", lambda measure, theta: measure.transform(theta))

    def __reduce__(self) -> tuple[Any, ...]:
        return index_measure, (self.arm, self.q)

    def __repr__(self) -> str:
        return "\n\n".join(map(str, (self.atom, self.density, self.transform)))

    def _repr_latex_(self) -> str:
        return "\n\n".join(part._repr_latex_() for part in (self.atom, self.density, self.transform))


@exclusive()
def index_measure(arm: Arm | str, q: Scalar = "q") -> IndexMeasure:
    """The probability law μ_x on [0, ∞) with Γ(x) = ∫ R(x + y) μ_x(dy), for every non-decreasing reward R.

    Args:
        arm: An Arm or its text. Its reward plays no part, but a running reward is refused.
        q: The discount rate: a positive number or a symbol.

    Returns:
        An object with the Formulas `atom` (the mass at 0), `density` and `distribution` (in y), and `transform`
        (the Laplace transform, in theta). They take x too, where the law depends on the state.

    >>> law = index_measure("Arm(BM(1), identity, Exp(1.5))", q=0.5)
    >>> law.atom.evaluate(digits=5)  # √(q/(q + λ))
    0.50000
    >>> law.density.evaluate(y=1, digits=5)  # exp(-y)/2
    0.18394
    """
    arm, q = Arm.read(arm), positive(q, "q")
    if arm.running:
        raise InputError(f"{arm} has a running reward, whose index is no integral over [0, oo). Leave running out")
    return IndexMeasure(Arm(arm.process, holding=arm.holding), q, derive_measure(arm, q))
