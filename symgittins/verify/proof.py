"""Prove a trial: for every spectrally negative process if that can be done, and else for its own model."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import sympy as sp

from symgittins.errors import SymgittinsError
from symgittins.expressions.definitions import inline
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import substitute
from symgittins.models.process import LevyProcess
from symgittins.models.processes.spectrally_negative import is_general
from symgittins.verify.calculus.readable import tidy
from symgittins.verify.calculus.reducer import GeneralReducer
from symgittins.verify.calls import Call, LimitOf, as_lambda
from symgittins.verify.provers.cases import Case, Reducer
from symgittins.verify.provers.inequalities import Facts, expanded
from symgittins.verify.provers.rational_exponent import RationalReducer
from symgittins.verify.provers.zero_test import GiveUp
from symgittins.verify.steps import lines
from symgittins.verify.trial import Trial

FAILURES = (GiveUp, SymgittinsError, NotImplementedError, TypeError, sp.PolynomialError)
EVERY_PROCESS = "every spectrally negative Lévy process"


class Proof(NamedTuple):
    """It holds for `scope`, if no divisor vanishes and the `conditions` in words hold. `steps` gives its lines."""

    scope: str
    divisors: tuple[sp.Expr, ...]
    conditions: tuple[str, ...]
    steps: Callable[[], Iterator[dict[str, str]]]


def _denominators(expr: sp.Basic) -> Iterator[sp.Expr]:
    """Those that are written in a claim, and must not vanish for it to have a meaning."""
    if isinstance(expr, Slope):
        (t,), body = expr.args[0].variables, expr.args[0].expr
        yield from (substitute(part, {t: expr.args[1]}) for part in _denominators(body))
    if expr.is_Pow and expr.exp.is_negative:
        yield from (part.base if part.is_Pow else part for part in sp.Mul.make_args(expr.base))
    for part in expr.args:
        yield from _denominators(part)


class Work:
    """One reducer at work on one trial. Its symbols are replaced by ones that carry their signs."""

    def __init__(self, trial: Trial, general: bool) -> None:
        self.trial, self.general, signed = trial, general, trial.assumptions.signed
        self.names = {
            s: sp.Dummy(s.name, **{"real" if s in signed else "positive": True}) for s in trial.assumptions.symbols
        }
        self.reducer: Reducer = (
            GeneralReducer(trial.family, trial.parameters)
            if general
            else RationalReducer(trial.family, trial.parameters, trial.process, self.names)
        )
        self.conditions = sp.Tuple(*map(self._condition, trial.assumptions.conditions))

    def _condition(self, condition: sp.Basic) -> sp.Basic:
        """One that cannot be used is left out, which only makes the proof harder."""
        with suppress(GiveUp):
            return self.prepared(condition)
        return sp.true

    def prepared(self, expr: sp.Basic) -> sp.Basic:
        return substitute(inline(self.reducer.prepared(expr)), self.names)

    def cases(self, expr: sp.Basic) -> Iterator[Case]:
        return self.reducer.cases(self.prepared(expr), self.conditions)

    def in_claim(self, expr: sp.Basic) -> sp.Basic:
        """In the user's symbols again, and with the calls for the process of the trial."""
        found = substitute(expr, {new: old for old, new in self.names.items()})
        return Call.everywhere(found, lambda call: call.given(self.trial.parameters))

    def written(self, value: sp.Expr, facts: Facts) -> sp.Expr:
        return self.in_claim(tidy(self.reducer.readable(tidy(value), facts)))

    def as_given(self, expr: sp.Basic, facts: Facts) -> sp.Basic:
        return self.in_claim(self.reducer.readable(expr, facts))

    def _holds(self, case: Case) -> bool:
        if case.value is None:
            return False
        (lhs, rhs), relation = case.value, self.trial.identity.relation
        gap = rhs - lhs if relation.startswith("<") else lhs - rhs
        if relation.endswith("=") and self.reducer.algebra.vanishes(gap):
            return True
        forms = () if relation == "=" else (gap, expanded(gap))
        return any(self.reducer.shows(form, case.facts, strict=len(relation) == 1) for form in forms)

    def _all_hold(self, cases: Iterator[Case]) -> list[Case] | None:
        found = []
        for case in cases:
            if not self._holds(case):
                return None
            found.append(case)
        return found

    def is_non_zero(self, expr: sp.Expr) -> bool:
        """Whether its sign is known in every case, without any divisor being taken as non-zero."""
        with suppress(*FAILURES):
            work = Work(
                self.trial,
                has_general_calculus(self.trial) and all(call.function.of_exponent for call in expr.atoms(Call)),
            )
            signs = (c.value is not None and work.reducer.way(c.value, c.facts, True) for c in work.cases(expr))
            return all(signs) and not work.reducer.divisors
        return False

    def _divisors(self, sides: sp.Tuple, cases: list[Case]) -> list[sp.Expr]:
        """Those that are written, and those of the proof, unless a case can be added for their zeros."""
        reducer, claim = self.reducer, sp.Tuple(self.trial.lhs, self.trial.rhs)
        found = [d for d in dict.fromkeys(_denominators(claim)) if d.free_symbols <= claim.free_symbols]
        found = [d for d in found if not self.is_non_zero(d)]
        own, reducer.divisors = sorted(reducer.divisors, key=str), set()

        def is_new(divisor: sp.Expr) -> bool:
            return not any(sp.cancel(self.in_claim(divisor) / other).is_Rational for other in found)

        for divisor in filter(is_new, own):
            before, more = set(reducer.divisors), None
            with suppress(*FAILURES):
                more = self._all_hold(reducer.on_boundary(sides, self.conditions, divisor)) if len(own) < 5 else None
            cases += more or []
            reducer.divisors = before | {divisor} if more is None else reducer.divisors
        for divisor in filter(is_new, sorted(reducer.divisors, key=str)):
            if not divisor.free_symbols:
                raise GiveUp  # such as Φ(0) or W(0), which vanish for whole classes of processes
            found.append(self.in_claim(divisor))
        return found

    def proof(self) -> Proof | None:
        trial, limit = self.trial, self.trial.identity.limit
        lhs = LimitOf(as_lambda(trial.lhs, sp.Symbol(limit.variable)), sp.S(limit.to)) if limit else trial.lhs
        sides = self.prepared(sp.Tuple(lhs, trial.rhs))
        self.reducer.needs_only_signs = trial.identity.relation != "="
        if not (cases := self._all_hold(self.reducer.cases(sides, self.conditions))):
            return None
        divisors = [d for d in self._divisors(sides, cases) if not (limit and d.has(sp.Symbol(limit.variable)))]
        scope = "" if trial.family is None else str(trial.family)
        if self.general and trial.family and sp.Tuple(trial.lhs, trial.rhs).has(Call):
            scope = EVERY_PROCESS + f", as {scope}" * (is_general(trial.family) and not trial.family.dynamics.is_free)
        return Proof(
            scope,
            tuple(divisors),
            tuple(sorted(self.reducer.conditions)),
            partial(lines, cases, trial.identity.relation, self.written, self.as_given),
        )


def has_general_calculus(trial: Trial) -> bool:
    """Whether the process is spectrally negative, or there is none."""
    free = trial.process.dynamics.free if trial.process else None
    return free is None or (isinstance(free, LevyProcess) and not free.exponent.jumps_up and free.exponent.moves_up)


def prove(trial: Trial, general: bool = True) -> Proof | None:
    """A failure says nothing about the claim. For a given process, a proof that needs no conditions is preferred."""
    found = None
    if general and has_general_calculus(trial):
        with suppress(*FAILURES):
            found = Work(trial, general=True).proof()
    if (found is None or found.conditions) and not (trial.family and is_general(trial.family)):
        with suppress(*FAILURES):
            found = Work(trial, general=False).proof() or found
    return found
