"""Prove a trial: for every spectrally negative process if that can be done, and else for its own model.

A claim is judged wherever both sides are defined. What a proof needs beyond that and the user's conditions is
discharged by proving the claim where it fails, or else it stays in the proof as an open need.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import sympy as sp

from symgittins.errors import SymgittinsError
from symgittins.expressions.definitions import inline
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import substitute
from symgittins.models.process import LevyProcess
from symgittins.models.processes.spectrally_negative import is_general
from symgittins.verify.calculus.readable import tidy
from symgittins.verify.calculus.reducer import GeneralReducer
from symgittins.verify.calls import Call, guarded
from symgittins.verify.provers.cases import Case, Reducer
from symgittins.verify.provers.inequalities import Facts, expanded
from symgittins.verify.provers.needs import OpenSign
from symgittins.verify.provers.rational_exponent import RationalReducer
from symgittins.verify.provers.zero_test import GiveUp
from symgittins.verify.realization import realize
from symgittins.verify.side_conditions import Finite, Smooth, is_met_by, with_mean
from symgittins.verify.steps import lines
from symgittins.verify.trial import Trial

FAILURES = (GiveUp, OpenSign, SymgittinsError, NotImplementedError, TypeError, sp.PolynomialError)
EVERY_PROCESS = "every spectrally negative Lévy process"
_MOST_FAILURES, _DEEPEST_BOUNDARY = 3, 2
Label = tuple[sp.Basic, ...]


@dataclass(frozen=True)
class Proof:
    """What the prover showed. It is true only if that is the whole claim.

    Attributes:
        scope: The processes for which it holds, in words.
        defined: The conditions without which a side has no value.
        needs: The conditions that it used besides, and could not show.
        shown: The cases in which the claim holds, each as a list of conditions.
        gaps: Cases in which the prover failed. There may be others.
        steps: Gives its lines.
    """

    scope: str
    defined: tuple[sp.Basic, ...]
    needs: tuple[sp.Basic, ...]
    shown: tuple[Label, ...]
    gaps: tuple[Label, ...]
    steps: Callable[[], Iterator[dict[str, str]]]

    def __bool__(self) -> bool:
        return bool(self.shown and not self.needs and not self.gaps)


def _denominators(expr: sp.Basic, in_branches: bool) -> Iterator[sp.Expr]:
    """Those that are written in a claim. Outside the branches of a Piecewise, it has no value where one vanishes."""
    if isinstance(expr, Slope):
        (t,), body = expr.args[0].variables, expr.args[0].expr
        yield from (substitute(part, {t: expr.args[1]}) for part in _denominators(body, in_branches))
    if isinstance(expr, sp.log) or (expr.is_Pow and expr.exp.is_negative):
        yield from (part.base if part.is_Pow else part for part in sp.Mul.make_args(expr.args[0]))
    for part in expr.args if in_branches or not isinstance(expr, sp.Piecewise) else ():
        yield from _denominators(part, in_branches)


class _NamedProcess:
    """The `Particulars` of the process of a trial. `is_used` says whether a proof has come to depend on them."""

    def __init__(self, trial: Trial, names: dict[sp.Symbol, sp.Symbol]) -> None:
        self._trial, self._names, self.is_used = trial, names, False
        self._process = None if trial.process is None or is_general(trial.process) else trial.process
        self._values: dict[sp.Expr, sp.Expr | None] = {}

    def value(self, constant: sp.Expr) -> sp.Expr | None:
        if not constant.has(Call):
            return constant
        if self._process is not None and constant not in self._values:
            self._values[constant] = None
            with suppress(SymgittinsError):
                given = self._trial.for_its_process(constant)
                found = realize(with_mean(given, self._process), self._trial.family)
                self._values[constant] = substitute(inline(found), self._names) if found.free_symbols else found
                self.is_used = True
        return self._values.get(constant)

    def meets(self, condition: Finite | Smooth) -> bool:
        is_met = self._process is not None and is_met_by(self._process, condition)
        self.is_used |= is_met
        return is_met


class Work:
    """One reducer at work on one trial. Its symbols are replaced by ones that carry their signs."""

    def __init__(self, trial: Trial, general: bool) -> None:
        self.trial, self.general, signed = trial, general, trial.assumptions.signed
        self.names = {
            s: sp.Dummy(s.name, **{"real" if s in signed else "positive": True}) for s in trial.assumptions.symbols
        }
        self._named = _NamedProcess(trial, self.names)
        self.reducer: Reducer = (
            GeneralReducer(trial.family, trial.parameters, self._named)
            if general
            else RationalReducer(trial.family, trial.parameters, trial.process, self.names, self._named)
        )
        self.conditions = sp.Tuple(*map(self._condition, trial.assumptions.conditions))

    @property
    def is_for_every_process(self) -> bool:
        return self.general and not self._named.is_used

    def _condition(self, condition: sp.Basic) -> sp.Basic:
        """One that cannot be used is left out, which only makes the proof harder."""
        with suppress(*FAILURES):
            return self.prepared(condition)
        return sp.true

    def _written(self, in_branches: bool) -> list[sp.Ne]:
        claim = self.trial.claim
        found = (d for d in dict.fromkeys(_denominators(claim, in_branches)) if not d.is_Rational)
        return [sp.Ne(d, 0, evaluate=False) for d in found if d.free_symbols <= claim.free_symbols]

    @cached_property
    def _where_defined(self) -> sp.Tuple:
        return sp.Tuple(*self.conditions, *map(self._condition, self._written(in_branches=False)))

    @property
    def defined(self) -> list[sp.Ne]:
        """That each written denominator is not 0, unless that is known."""
        return [condition for condition in self._written(in_branches=True) if not self._is_non_zero(condition.lhs)]

    def prepared(self, expr: sp.Basic) -> sp.Basic:
        return substitute(inline(self.reducer.prepared(expr)), self.names)

    def cases(self, expr: sp.Basic) -> Iterator[Case]:
        """Of a part of the claim, where the claim is defined."""
        return self.reducer.cases(self.prepared(guarded(expr, Call)), self._where_defined)

    def in_claim(self, expr: sp.Basic) -> sp.Basic:
        """In the user's symbols again, and with the calls for the process of the trial."""
        found = substitute(expr, {new: old for old, new in self.names.items()})
        return self.trial.for_its_process(found)

    def written(self, value: sp.Expr, facts: Facts) -> sp.Expr:
        return self.in_claim(tidy(self.reducer.readable(tidy(value), facts)))

    def as_given(self, expr: sp.Basic, facts: Facts) -> sp.Basic:
        return self.in_claim(self.reducer.readable(expr, facts))

    def holds(self, case: Case, relation: str) -> bool:
        """For a case of a pair of sides."""
        if case.value is None:
            return False
        lhs, rhs = case.value
        gap = rhs - lhs if relation.startswith("<") else lhs - rhs
        with suppress(GiveUp):
            if relation.endswith("=") and self.reducer.algebra.vanishes(gap):
                return True
            if relation == "=" or not all(self.reducer.is_real(side, case.facts) for side in (lhs, rhs)):
                return False
            return any(self.reducer.shows(form, case.facts, len(relation) == 1) for form in (gap, expanded(gap)))
        return False

    def _is_non_zero(self, expr: sp.Expr) -> bool:
        """Whether its sign is known in every case, without any need."""
        with suppress(*FAILURES):
            is_general = has_general_calculus(self.trial) and all(c.function.of_exponent for c in expr.atoms(Call))
            work = Work(self.trial, is_general)
            cases = work.reducer.cases(work.prepared(expr), work.conditions)
            return all(c.value is not None and not c.needs and work.reducer.way(c.value, c.facts, True) for c in cases)
        return False

    def _discharged(
        self, sides: sp.Tuple, cases: list[Case], conditions: sp.Tuple, depth: int = 0
    ) -> tuple[list[Case], list[sp.Basic]]:
        """Further cases, which prove the claim where a divisor vanishes; and the needs that are left."""
        more, left, relation = list[Case](), list[sp.Basic](), self.trial.identity.relation
        for condition in dict.fromkeys(n.condition for case in cases for n in case.needs if not n.is_removable):
            if isinstance(condition, sp.Ne) and depth < _DEEPEST_BOUNDARY:
                with suppress(*FAILURES):
                    there = list(self.reducer.on_boundary(sides, conditions, condition.lhs))
                    if all(self.holds(case, relation) for case in there):
                        narrowed = sp.Tuple(*conditions, self.reducer.prepared(sp.Eq(*condition.args, evaluate=False)))
                        inner, open_ = self._discharged(sides, there, narrowed, depth + 1)
                        if not any(isinstance(need, sp.Ne) for need in open_):
                            more, left = more + there + inner, left + open_
                            continue
            left.append(condition)
        return more, list(dict.fromkeys(left))

    def proof(self) -> Proof:
        trial, relation = self.trial, self.trial.identity.relation
        self.reducer.needs_only_signs = relation != "="
        shown: list[Case] = []
        failed: list[Case] = []
        for case in self.cases(trial.claim):
            (shown if self.holds(case, relation) else failed).append(case)
            if len(failed) == _MOST_FAILURES:
                break
        more, needs = self._discharged(self.prepared(guarded(trial.claim, Call)), shown, self._where_defined)
        scope = "" if trial.family is None else str(trial.family)
        if self.is_for_every_process and trial.family and trial.claim.has(Call):
            scope = EVERY_PROCESS + f", as {scope}" * (is_general(trial.family) and not trial.family.dynamics.is_free)
        granted = dict.fromkeys(condition for case in shown + more for condition in case.granted)
        if not all(self.in_claim(need).free_symbols <= set(trial.assumptions.symbols) for need in needs):
            raise GiveUp  # it is about a root that has no name
        return Proof(
            scope,
            (*(self.defined if shown else ()), *map(self.in_claim, granted)),
            tuple(map(self.in_claim, needs)),
            tuple(tuple(map(self.in_claim, case.label)) for case in shown),
            tuple(tuple(map(self.in_claim, case.label)) for case in failed),
            partial(lines, shown + more, relation, self.written, self.as_given),
        )


def has_general_calculus(trial: Trial) -> bool:
    """Whether the process is spectrally negative, or there is none."""
    free = trial.process.dynamics.free if trial.process else None
    return free is None or (isinstance(free, LevyProcess) and not free.exponent.jumps_up and free.exponent.moves_up)


def works(trial: Trial) -> Iterator[Work]:
    """One for each prover that applies, the general one first."""
    if has_general_calculus(trial):
        yield Work(trial, general=True)
    if not (trial.family and is_general(trial.family)):
        yield Work(trial, general=False)


def prove(trial: Trial) -> Proof | None:
    """The whole proof if a prover finds one, or else the best part of one. A failure says nothing about the claim."""
    found = []
    for work in works(trial):
        with suppress(*FAILURES):
            found.append(work.proof())
            if found[-1]:
                break
    return min(found, key=lambda p: (not p.shown, bool(p.gaps), len(p.needs), -len(p.shown)), default=None)
