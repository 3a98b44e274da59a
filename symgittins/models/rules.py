"""The rules of an expectation: what stops the process, moves it, slows it or pays while it is in a region."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Annotated, Any

import sympy as sp

from symgittins.algebra.standard_forms import with_logistics
from symgittins.errors import InputError, brief
from symgittins.expressions.special_functions import Unknown
from symgittins.expressions.symbols import X
from symgittins.models.base import Model
from symgittins.models.domains import NonNegative, Real
from symgittins.models.law import Law
from symgittins.models.laws.exponential import Continuous
from symgittins.models.regions import Region, read_region
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import function_of


def _payoff(value: Any, what: str) -> sp.Expr:
    expr = function_of(value, X, what)
    if expr.has(Unknown):
        raise InputError(f"{what} = {brief(value)}, but it must be a formula in x. Write the function out")
    return with_logistics(expr, X)


def _law(value: Any, what: str) -> Law | None:
    """Watching at every instant is the same as having no clock."""
    law = Law.read(value, what)
    if law.atom != 0:
        raise InputError(f"{what} = {brief(law)}, but it must have no atom at zero. Make its masses sum to 1")
    return None if isinstance(law, Continuous) else law


_Region = Annotated[Region, read_region]
_Payoff = Annotated[sp.Expr, _payoff]
_Times = Annotated[Law | None, _law]
EVERYWHERE = Region()


@dataclass(frozen=True, repr=False)
class Rule(Model, abstract=True):
    """Something that happens while the state x is in `region`."""

    noun = "a rule"
    variable = X

    region: _Region

    @exclusive()
    def __repr__(self) -> str:
        others = [(field.name, getattr(self, field.name), field.default) for field in fields(self)[1:]]
        shown = [f"{name}={value}" for name, value, default in others if value != default]
        return f"{type(self).__name__}({', '.join([str(self.region)] * bool(self.region.edges) + shown)})"


@dataclass(frozen=True, repr=False)
class Stop(Rule):
    """The process ends as soon as it is in the region.

    Args:
        region: "x < a", "x > b" or "a < x < b". With <= or >=, the edge belongs to it.
        pays: What is received then, as a formula in the state x at which it landed.
        observed: The law of the times between the rings of a clock, if the rule acts only at those. Time 0 is none.
        delay: The law of a delay. The process then ends only if a single stay is longer, as in Parisian ruin.

    >>> import symgittins as sg
    >>> sg.expectation("BM(1)", sg.Stop("x < 0", pays=1), q=2).evaluate(x=1, digits=5)  # exp(-2x)
    0.13534
    """

    pays: _Payoff = sp.S.Zero
    observed: _Times = None
    delay: _Times = None

    def check(self) -> None:
        if self.observed and self.delay:
            raise InputError(f"{self} has both a clock and a delay, but a rule may have only one. Leave one out")
        if self.delay and (self.region.has_low or self.region.has_high):
            raise InputError(f"{self} has a delay, so its region must not hold its edges. Write it with < or >")


@dataclass(frozen=True, repr=False)
class Push(Rule):
    """A state in the region is put at `to`, and price * distance - fee is received. By default it is reflected.

    Args:
        region: "x < a", "x > b" or "a < x < b". With <= or >=, the edge belongs to it.
        to: Where the state is put. By default it is the edge, if the region has just one.
        price: What each unit of distance pays. A cost is negative.
        fee: What each push costs.
        observed: The law of the times between the rings of a clock, if the rule acts only at those. Time 0 is none.

    >>> import symgittins as sg
    >>> rules = [sg.Stop("x < 0"), sg.Push("x > 2", price=1)]
    >>> sg.expectation("BM(1)", rules, q=0.5).evaluate(x=1, digits=5)  # sinh(1)/cosh(2)
    0.31237
    """

    to: Real = None
    price: Real = sp.S.Zero
    fee: Real = sp.S.Zero
    observed: _Times = None

    @property
    def target(self) -> sp.Expr:
        return self.region.edges[0] if self.to is None else self.to

    def check(self) -> None:
        if self.to is None and len(self.region.edges) != 1:
            raise InputError(f"{self} does not say where to, and its region has no single edge. Give to=")


@dataclass(frozen=True, repr=False)
class Earn(Rule):
    """A payment per unit of time in the region, or at each ring of a clock that finds the state there.

    Args:
        region: "x < a", "x > b" or "a < x < b". By default it is everywhere.
        rate: What is paid per unit of time, as a formula in the state x.
        pays: With `observed`, what is paid at each ring, as a formula in x.
        observed: The law of the times between the rings. Time 0 is none.

    >>> import symgittins as sg
    >>> rules = [sg.Stop("x < 0"), sg.Stop("x > 3"), sg.Earn(rate=1)]
    >>> sg.expectation("BM(1)", rules, q=0).evaluate(x=1, digits=5)  # the mean exit time x (3 - x)
    2.0000
    """

    region: _Region = EVERYWHERE
    rate: _Payoff = None
    pays: _Payoff = None
    observed: _Times = None

    def check(self) -> None:
        if (self.rate is None) == (self.pays is None) or (self.pays is None) != (self.observed is None):
            raise InputError(
                f"{self} must pay either over time or at the rings of a clock. Give rate=, or pays= with observed="
            )


@dataclass(frozen=True, repr=False)
class Kill(Rule):
    """While it is in the region, the process dies at a rate, and nothing is received. That adds to the discount.

    Args:
        region: "x < a", "x > b" or "a < x < b". By default it is everywhere.
        rate: The rate, 0 or more.

    >>> import symgittins as sg
    >>> rules = [sg.Stop("x < 0", pays=1), sg.Kill(rate=2)]
    >>> sg.expectation("BM(1)", rules, q=0).evaluate(x=1, digits=5)  # exp(-2x)
    0.13534
    """

    region: _Region = EVERYWHERE
    rate: NonNegative = None

    def check(self) -> None:
        if self.rate is None:
            raise InputError(f"{self} has no rate. Give rate=")


@dataclass(frozen=True, repr=False)
class Drift(Rule):
    """An addition to the drift while the state is in the region.

    Args:
        region: "x < a", "x > b" or "a < x < b". By default it is everywhere.
        by: What is added. It is negative for dividends that are paid at a rate.

    >>> import symgittins as sg
    >>> rules = [sg.Stop("x < 0", pays=1), sg.Drift(by=1)]
    >>> sg.expectation("BM(1)", rules, q=0).evaluate(x=1, digits=5)  # exp(-2x)
    0.13534
    """

    region: _Region = EVERYWHERE
    by: Real = None

    def check(self) -> None:
        if self.by is None:
            raise InputError(f"{self} does not say by how much. Give by=")


def read_rules(rules: Rule | str | Iterable[Rule | str]) -> tuple[Rule, ...]:
    """One rule or several, each as a model or as text."""
    given = [rules] if isinstance(rules, Rule | str) or not isinstance(rules, Iterable) else list(rules)
    if not given:
        raise InputError("no rule was given, but an expectation needs one. Give a rule such as Stop(x < 0, pays=1)")
    return tuple(Rule.read(rule) for rule in given)
