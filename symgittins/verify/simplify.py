"""`simplify`: do the integrals, derivatives and limits of an expression in scale functions, and make it a Formula."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import sympy as sp

from symgittins.derivation import Derivation
from symgittins.errors import InputError
from symgittins.evaluation.signs import sign
from symgittins.expressions.assumptions import Condition, Unverified
from symgittins.expressions.printing import heading, text_of
from symgittins.expressions.special import Slope
from symgittins.expressions.substitution import cases, rebuilt, substitute
from symgittins.expressions.symbols import X
from symgittins.formula import Formula
from symgittins.models.process import Process
from symgittins.models.processes.spectrally_negative import SpectrallyNegative, is_general
from symgittins.models.rational_exponent import RationalExponent
from symgittins.numerics.precision import exclusive
from symgittins.parsing.exact import Scalar
from symgittins.verify.calls import Call, LimitOf, Primed
from symgittins.verify.claims import as_list, own_conditions
from symgittins.verify.identity import Identity
from symgittins.verify.proof import EVERY_PROCESS, FAILURES, Work, has_general_calculus
from symgittins.verify.realization import realize
from symgittins.verify.trial import Trial


@dataclass(frozen=True, eq=False, repr=False)
class _ForEveryProcess(Formula):
    """It is written in W, Z and Φ, and has no values."""

    def _needs_a_process(self) -> None:
        raise InputError(f"this formula holds for {EVERY_PROCESS}, so it has no value. Give a process")

    @cached_property
    def assumptions(self) -> tuple[sp.Basic, ...]:
        return (*self._conditions, *self._domain)


def _burden(expr: sp.Expr) -> tuple[int, int, int]:
    """What makes a formula hard: integrals and limits, then derivatives, then length."""
    slopes = [part for part in expr.atoms(Slope) if not isinstance(part, Primed)]
    return len(expr.atoms(sp.Integral, LimitOf)), len(slopes), len(text_of(expr))


def _at_once(expr: sp.Expr, trial: Trial) -> tuple[sp.Expr, list[Condition]]:
    """The reduced expression, with what that assumes. In a case that fails it stays as it is."""
    work = Work(trial, general=True)
    found = list(work.cases(expr))
    done = [case for case in found if case.value is not None]
    branches = [(work.written(case.value, case.facts), sp.And(*map(work.in_claim, case.label))) for case in done]
    assumed = [sp.Ne(work.in_claim(divisor), 0, evaluate=False) for divisor in sorted(work.reducer.divisors, key=str)]
    assumed += [Unverified.of(words, expr.free_symbols) for words in sorted(work.reducer.conditions)]
    if not branches or max(_burden(value) for value, _ in branches) >= _burden(expr):
        return expr, []
    if len(done) < len(found):
        return cases(*branches, (expr, True)), assumed
    same = (value for value, _ in branches if not branches[1:] or all(_agrees(Work(trial, True), expr, value)))
    result = next(same, cases(*branches[:-1], (branches[-1][0], True)))
    return (
        (result, assumed)
        if max(_burden(value)[:2] for value, _ in branches) < _burden(expr)[:2] or _burden(result) < _burden(expr)
        else (expr, [])
    )


def _reduced(expr: sp.Expr, trial: Trial) -> tuple[sp.Expr, list[Condition]]:
    """As a whole, or part by part if that leaves less to do."""
    ways = [(expr, list[Condition]())]
    with suppress(*FAILURES):
        ways = [_at_once(expr, trial)]
    if ways[0][0].has(sp.Integral, LimitOf) and not isinstance(
        expr, sp.Integral | Slope | LimitOf | sp.Piecewise | Call
    ):
        parts = [_reduced(part, trial) if part.has(sp.Integral, Slope, LimitOf) else (part, []) for part in expr.args]
        ways.append((rebuilt(expr, [part for part, _ in parts]), [c for _, assumed in parts for c in assumed]))
    return min(ways, key=lambda way: _burden(way[0]))


def _agrees(work: Work, expr: sp.Expr, value: sp.Expr) -> Iterable[bool]:
    """For each case, whether the two are shown equal."""
    try:
        for case in work.cases(expr - value):
            yield case.value is not None and work.reducer.algebra.vanishes(case.value)
    except FAILURES:
        yield False


@dataclass(frozen=True)
class _Problem:
    """The arguments of `simplify`, with the `values` that its parameters have been given since."""

    identity: Identity
    process: Process
    values: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)

    def trial(self, *conditions: str) -> Trial:
        return Trial(
            replace(self.identity, where=(*self.identity.where, *conditions)), self.process, values=self.values
        )

    @cached_property
    def free_symbols(self) -> frozenset[sp.Symbol]:
        return frozenset(self.trial().assumptions.symbols) - {X}

    def subs(self, values: Mapping[str, sp.Expr]) -> _Problem:
        new = {sp.Symbol(name): value for name, value in values.items()}
        return replace(self, values=new | {symbol: substitute(value, new) for symbol, value in self.values.items()})


def _decided(expr: sp.Basic, positive: set[sp.Symbol], state: sp.Expr = X) -> sp.Basic:
    """With each relation replaced by its truth, if that follows for x = `state` from the symbols being positive."""
    if isinstance(expr, sp.Rel):
        gap = substitute(expr.lhs - expr.rhs, {X: state})
        side = sign(gap) if gap.free_symbols <= positive else None
        return expr if side is None else expr.func(side, 0)
    parts = [_decided(part, positive, state) if part.has(sp.Rel) else part for part in expr.args]
    return cases(*(part.args for part in parts)) if isinstance(expr, sp.Piecewise) else rebuilt(expr, parts)


def _by_sign_of_x(tree: sp.Expr, trial: Trial) -> sp.Expr:
    """One formula for each sign of x, in place of one for each scale function."""
    positive = set(trial.assumptions.symbols) - trial.assumptions.signed
    if X not in trial.assumptions.signed:
        return _decided(tree, positive)
    above, at_zero, below = (_decided(tree, positive | {X}, state) for state in (X, sp.S.Zero, -X))
    below = at_zero if (X >= 0) in trial.assumptions.conditions else below
    branches = (
        [(above, X >= 0)] if above == at_zero else [(above, X > 0), *[(at_zero, sp.Eq(X, 0))] * (at_zero != below)]
    )
    return above if above == at_zero == below else cases(*branches, (below, True))


def _widest(problem: _Problem, trial: Trial, result: sp.Expr) -> Trial:
    """x is positive by default, but the result may hold for any x."""
    if X in trial.assumptions.symbols and not any(c.has(X) for c in trial.stated):
        for wider in map(problem.trial, ("x real", "x >= 0")):
            has_values = not _by_sign_of_x(realize(result, wider.family), wider).has(sp.nan, sp.zoo)
            if has_values and (result == trial.lhs or all(_agrees(Work(wider, general=True), trial.lhs, result))):
                return wider
    return trial


def _is_rational(process: Process) -> bool:
    return isinstance(process.dynamics.free.exponent, RationalExponent)


def _derived(problem: _Problem) -> Formula:
    trial, is_open = problem.trial(), is_general(problem.process)
    result, assumed = _reduced(trial.lhs, trial) if has_general_calculus(trial) else (trial.lhs, [])
    if not is_open:  # W' of one process is computed from the right, but its moments must be known to be finite
        if any("finite" in str(c) for c in assumed) and not _is_rational(problem.process):
            result, assumed = trial.lhs, []
        assumed = [realize(c, trial.family) for c in assumed if not isinstance(c, Unverified)]
        is_void = any(c is sp.false or (isinstance(c, sp.Ne) and sign(c.lhs) == 0) for c in assumed)
        if is_void or _by_sign_of_x(realize(result, trial.family), trial).has(sp.nan, sp.zoo):
            result, assumed = trial.lhs, []
        assumed = assumed if trial.lhs.has(LimitOf) else []  # an integral is continuous where a divisor vanishes
    is_same, trial = result == trial.lhs, _widest(problem, trial, result)
    conditions = [*trial.assumptions.conditions, *assumed]
    if is_open:
        tree = Call.everywhere(result, lambda call: call if call.function.of_exponent else realize(call, trial.family))
    else:
        tree = _by_sign_of_x(realize(result, trial.family), trial)
        for condition in (c for c in conditions if _decided(realize(c, trial.family), set()) is sp.false):
            raise InputError(f"the formula needs {text_of(condition)}, which does not hold. Choose other values")
        conditions = [realize(c, trial.family) for c in conditions]
        conditions += [c for c in trial.process.conditions if not isinstance(c, sp.Rel)] if trial.process else []
    how = "as it is written" if is_same else f"reduced for {EVERY_PROCESS}"
    formula = Derivation(_derived, (problem,)).formula(
        heading("f", *[X] * (X in trial.assumptions.symbols)),
        tree,
        name="formula",
        title=text_of(trial.lhs) + ("" if trial.process == SpectrallyNegative() else f", for {trial.process}"),
        route=how if is_open or is_same or result.has(sp.Piecewise) else f"{how}, to {text_of(result)}",
        conditions=[c for c in map(sp.S, conditions) if X not in c.free_symbols or isinstance(c, Unverified)],
        domain=[c for c in map(sp.S, conditions) if X in c.free_symbols and not isinstance(c, Unverified)],
        view=(0, 3),
    )
    if not (is_open and trial.lhs.has(Call)):
        return formula
    kept: dict[str, Any] = {f.name: getattr(formula, f.name) for f in fields(formula)}
    kept["_conditions"] += tuple(c for c in map(sp.S, conditions) if c.has(Call, Unverified) and not c.free_symbols)
    return _ForEveryProcess(**kept)


@exclusive()
def simplify(
    expr: Scalar,
    process: Process | str | None = None,
    where: str | sp.Basic | Iterable[str | Condition] = (),
    let: str | Iterable[str] = (),
) -> Formula:
    """An expression in scale functions as a Formula, with its integrals, derivatives and limits done where that can be.

    They are done for every spectrally negative Lévy process at once. What cannot be done stays, and is computed
    numerically. The `route` of the result says which happened.

    Args:
        expr: Text, LaTeX or a SymPy expression, in the language of `check`.
        process: The process that its functions belong to. Without one, the answer is in W, Z and Φ, and has no digits.
        where: A condition on the symbols, or a list of them, as for `check`. Symbols are otherwise positive.
        let: A definition such as "f(x) = W(q, x)/W(q, b)", or a list of them.

    Returns:
        A Formula. Its variable is x, if that occurs, and every other symbol is a parameter.

    >>> simplify("Integral(exp(-Phi(q + lambda)*y)*W(q, x + y), (y, 0, oo))")
    f(x) = Z(q, x, Phi(q + lambda))/lambda
    >>> simplify("1 + q*Integral(W(q, y), (y, 0, x))", "BM(1)").evaluate(x=1, q=2, digits=10)  # cosh(2x)
    3.762195691
    """
    conditions, _ = own_conditions([expr], as_list(where))
    identity = Identity("simplify", "", expr, 0, check_on=(), where=conditions, let=tuple(as_list(let)))
    return _derived(_Problem(identity, SpectrallyNegative() if process is None else Process.read(process)))
